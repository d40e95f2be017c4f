-- Format 1: scenarios, their versions, and runs.
--
-- The tables are in the schema vaws_store, and may change between formats. The views in the main schema are the
-- public surface: their names and columns stay. A released migration is never edited; add the next number.

CREATE SCHEMA vaws_store;

CREATE TABLE vaws_store.migrations (
    format INTEGER PRIMARY KEY,
    file_name VARCHAR NOT NULL,
    engine_version VARCHAR NOT NULL,
    applied_at TIMESTAMP NOT NULL
);

-- The catalogue ------------------------------------------------------------------------------------------------------

-- The row of a removed version or run stays, marked, so that its number never comes to mean something else.
CREATE TABLE vaws_store.versions (
    version_id INTEGER PRIMARY KEY,
    kind VARCHAR NOT NULL,  -- what is versioned: 'scenario', or a kind that a later format adds
    name VARCHAR NOT NULL CHECK (name <> ''),
    version INTEGER NOT NULL CHECK (version >= 1),
    content_hash VARCHAR NOT NULL CHECK (length(content_hash) = 64),
    parent_scenario VARCHAR,
    parent_version INTEGER,
    retrofit_cost DOUBLE NOT NULL CHECK (isfinite(retrofit_cost)),
    edits VARCHAR,
    study VARCHAR,
    message VARCHAR NOT NULL,
    created_at TIMESTAMP NOT NULL,
    removed BOOLEAN NOT NULL,
    UNIQUE (kind, name, version)
);

CREATE TABLE vaws_store.version_warnings (
    version_id INTEGER NOT NULL REFERENCES vaws_store.versions (version_id),
    position INTEGER NOT NULL,
    warning VARCHAR NOT NULL,
    PRIMARY KEY (version_id, position)
);

CREATE TABLE vaws_store.settings (
    version_id INTEGER NOT NULL REFERENCES vaws_store.versions (version_id),
    section VARCHAR NOT NULL,
    key VARCHAR NOT NULL,
    value VARCHAR NOT NULL,
    PRIMARY KEY (version_id, section, key)
);

CREATE TABLE vaws_store.runs (
    run_id INTEGER PRIMARY KEY,
    version_id INTEGER NOT NULL REFERENCES vaws_store.versions (version_id),
    n_models INTEGER NOT NULL CHECK (n_models >= 1),
    seed BIGINT NOT NULL,
    overrides VARCHAR NOT NULL,
    engine_version VARCHAR NOT NULL,
    study VARCHAR,
    source VARCHAR NOT NULL CHECK (source IN ('drawn', 'samples', 'imported')),
    source_file VARCHAR,
    detail INTEGER NOT NULL CHECK (detail BETWEEN 0 AND n_models),
    trace INTEGER NOT NULL CHECK (trace BETWEEN 0 AND n_models),
    created_at TIMESTAMP NOT NULL,
    seconds DOUBLE,
    removed BOOLEAN NOT NULL
);

CREATE VIEW scenarios AS
SELECT name AS scenario, version, content_hash, parent_scenario, parent_version, retrofit_cost, edits, study, message,
    created_at
FROM vaws_store.versions
WHERE kind = 'scenario' AND NOT removed;
COMMENT ON VIEW scenarios IS 'One row per version of a scenario';
COMMENT ON COLUMN scenarios.scenario IS 'Name of the scenario';
COMMENT ON COLUMN scenarios.version IS 'Its version, from 1';
COMMENT ON COLUMN scenarios.content_hash IS 'SHA-256 of the meaning of the settings and tables';
COMMENT ON COLUMN scenarios.parent_scenario IS 'The scenario that it was derived from';
COMMENT ON COLUMN scenarios.parent_version IS 'The version that it was derived from';
COMMENT ON COLUMN scenarios.retrofit_cost IS 'Cost of all retrofits since the imported ancestor, dollars';
COMMENT ON COLUMN scenarios.edits IS 'The edits that derived it, as JSON';
COMMENT ON COLUMN scenarios.study IS 'The study that made it';
COMMENT ON COLUMN scenarios.message IS 'The note given when it was stored';
COMMENT ON COLUMN scenarios.created_at IS 'When it was stored, UTC';

CREATE VIEW scenario_warnings AS
SELECT v.name AS scenario, v.version, w.warning
FROM vaws_store.version_warnings w JOIN vaws_store.versions v USING (version_id)
WHERE v.kind = 'scenario' AND NOT v.removed;
COMMENT ON VIEW scenario_warnings IS 'What the checks warned of when a version was stored';
COMMENT ON COLUMN scenario_warnings.scenario IS 'Name of the scenario';
COMMENT ON COLUMN scenario_warnings.version IS 'Its version, from 1';
COMMENT ON COLUMN scenario_warnings.warning IS 'The warning';

CREATE VIEW settings AS
SELECT v.name AS scenario, v.version, s.section, s.key, s.value
FROM vaws_store.settings s JOIN vaws_store.versions v USING (version_id)
WHERE v.kind = 'scenario' AND NOT v.removed;
COMMENT ON VIEW settings IS 'The settings of each version, defaults included';
COMMENT ON COLUMN settings.scenario IS 'Name of the scenario';
COMMENT ON COLUMN settings.version IS 'Its version, from 1';
COMMENT ON COLUMN settings.section IS 'Section of the .cfg file';
COMMENT ON COLUMN settings.key IS 'Name of the setting';
COMMENT ON COLUMN settings.value IS 'Its value, as text';

CREATE VIEW runs AS
SELECT r.run_id, v.name AS scenario, v.version, r.n_models, r.seed, r.overrides, r.engine_version, r.study,
    r.created_at, r.seconds, r.source, r.source_file, r.detail, r.trace
FROM vaws_store.runs r JOIN vaws_store.versions v USING (version_id)
WHERE v.kind = 'scenario' AND NOT r.removed;
COMMENT ON VIEW runs IS 'One row per run';
COMMENT ON COLUMN runs.run_id IS 'Number of the run, never used again';
COMMENT ON COLUMN runs.scenario IS 'Name of the scenario';
COMMENT ON COLUMN runs.version IS 'Its version, from 1';
COMMENT ON COLUMN runs.n_models IS 'Number of houses';
COMMENT ON COLUMN runs.seed IS 'Seed of the random draws';
COMMENT ON COLUMN runs.overrides IS 'The settings changed for this run, as a JSON object';
COMMENT ON COLUMN runs.engine_version IS 'The release that made the run';
COMMENT ON COLUMN runs.study IS 'The study that it belongs to';
COMMENT ON COLUMN runs.created_at IS 'When it was stored, UTC';
COMMENT ON COLUMN runs.seconds IS 'Time taken to simulate, s';
COMMENT ON COLUMN runs.source IS 'Where the houses came from: drawn, samples (a file) or imported (VAWS''s own results)';
COMMENT ON COLUMN runs.source_file IS 'Name of that file';
COMMENT ON COLUMN runs.detail IS 'Number of houses whose component rows are stored';
COMMENT ON COLUMN runs.trace IS 'Number of houses whose loads and pressures are stored';

-- The inputs: one table per class of vaws_db/scenario/tables.py ------------------------------------------------------

CREATE TABLE vaws_store.house_data (
    version_id INTEGER NOT NULL REFERENCES vaws_store.versions (version_id),
    replace_cost DOUBLE NOT NULL CHECK (isfinite(replace_cost) AND replace_cost > 0),
    height DOUBLE NOT NULL CHECK (isfinite(height) AND height >= 0),
    length DOUBLE NOT NULL CHECK (isfinite(length) AND length >= 0),
    width DOUBLE NOT NULL CHECK (isfinite(width) AND width >= 0),
    cpe_cv DOUBLE NOT NULL CHECK (cpe_cv >= 0 AND cpe_cv <= 1),
    cpe_k DOUBLE NOT NULL CHECK (cpe_k > 0 AND cpe_k < 0.5),
    cpe_str_cv DOUBLE NOT NULL CHECK (cpe_str_cv >= 0 AND cpe_str_cv <= 1),
    cpe_str_k DOUBLE NOT NULL CHECK (cpe_str_k > 0 AND cpe_str_k < 0.5),
    PRIMARY KEY (version_id)
);
CREATE VIEW house_data AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.house_data t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW house_data IS 'The house as a whole: one row';
COMMENT ON COLUMN house_data.scenario IS 'Name of the scenario';
COMMENT ON COLUMN house_data.version IS 'Its version, from 1';
COMMENT ON COLUMN house_data.replace_cost IS 'Cost of replacing the house, dollars';
COMMENT ON COLUMN house_data.height IS 'Height at which the gust profile is read, m';
COMMENT ON COLUMN house_data.length IS 'Length, m';
COMMENT ON COLUMN house_data.width IS 'Width, m';
COMMENT ON COLUMN house_data.cpe_cv IS 'Coefficient of variation of cpe';
COMMENT ON COLUMN house_data.cpe_k IS 'Shape of the extreme value distribution of cpe';
COMMENT ON COLUMN house_data.cpe_str_cv IS 'Coefficient of variation of cpe_str and cpe_eave';
COMMENT ON COLUMN house_data.cpe_str_k IS 'Shape of the extreme value distribution of cpe_str and cpe_eave';

CREATE TABLE vaws_store.house_notes (
    version_id INTEGER NOT NULL REFERENCES vaws_store.versions (version_id),
    key VARCHAR NOT NULL,
    value VARCHAR NOT NULL,
    PRIMARY KEY (version_id, key)
);
CREATE VIEW house_notes AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.house_notes t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW house_notes IS 'The keys of house_data.csv that the model does not use';
COMMENT ON COLUMN house_notes.scenario IS 'Name of the scenario';
COMMENT ON COLUMN house_notes.version IS 'Its version, from 1';
COMMENT ON COLUMN house_notes.key IS 'The key, in lower case';
COMMENT ON COLUMN house_notes.value IS 'Its value';

CREATE TABLE vaws_store.damage_costing_data (
    version_id INTEGER NOT NULL REFERENCES vaws_store.versions (version_id),
    name VARCHAR NOT NULL,
    surface_area DOUBLE NOT NULL CHECK (isfinite(surface_area) AND surface_area >= 0),
    envelope_repair_rate DOUBLE NOT NULL CHECK (isfinite(envelope_repair_rate) AND envelope_repair_rate >= 0),
    envelope_factor_formula_type INTEGER NOT NULL CHECK (envelope_factor_formula_type >= 1 AND envelope_factor_formula_type <= 2),
    envelope_coeff1 DOUBLE NOT NULL CHECK (isfinite(envelope_coeff1)),
    envelope_coeff2 DOUBLE NOT NULL CHECK (isfinite(envelope_coeff2)),
    envelope_coeff3 DOUBLE NOT NULL CHECK (isfinite(envelope_coeff3)),
    internal_repair_rate DOUBLE NOT NULL CHECK (isfinite(internal_repair_rate) AND internal_repair_rate >= 0),
    internal_factor_formula_type INTEGER NOT NULL CHECK (internal_factor_formula_type >= 1 AND internal_factor_formula_type <= 2),
    internal_coeff1 DOUBLE NOT NULL CHECK (isfinite(internal_coeff1)),
    internal_coeff2 DOUBLE NOT NULL CHECK (isfinite(internal_coeff2)),
    internal_coeff3 DOUBLE NOT NULL CHECK (isfinite(internal_coeff3)),
    water_ingress_order INTEGER NOT NULL,
    PRIMARY KEY (version_id, name)
);
CREATE VIEW damage_costing_data AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.damage_costing_data t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW damage_costing_data IS 'The repair cost of each damage scenario';
COMMENT ON COLUMN damage_costing_data.scenario IS 'Name of the scenario';
COMMENT ON COLUMN damage_costing_data.version IS 'Its version, from 1';
COMMENT ON COLUMN damage_costing_data.name IS 'Name of the damage scenario';
COMMENT ON COLUMN damage_costing_data.surface_area IS 'Area of the envelope that the scenario covers, m²';
COMMENT ON COLUMN damage_costing_data.envelope_repair_rate IS 'Cost of repairing the envelope, dollars per m²';
COMMENT ON COLUMN damage_costing_data.envelope_factor_formula_type IS '1 for c1·x² + c2·x + c3, 2 for c1·x^c2';
COMMENT ON COLUMN damage_costing_data.envelope_coeff1 IS 'c1 of the envelope factor';
COMMENT ON COLUMN damage_costing_data.envelope_coeff2 IS 'c2 of the envelope factor';
COMMENT ON COLUMN damage_costing_data.envelope_coeff3 IS 'c3 of the envelope factor';
COMMENT ON COLUMN damage_costing_data.internal_repair_rate IS 'Cost of repairing the interior, dollars';
COMMENT ON COLUMN damage_costing_data.internal_factor_formula_type IS '1 for c1·x² + c2·x + c3, 2 for c1·x^c2';
COMMENT ON COLUMN damage_costing_data.internal_coeff1 IS 'c1 of the internal factor';
COMMENT ON COLUMN damage_costing_data.internal_coeff2 IS 'c2 of the internal factor';
COMMENT ON COLUMN damage_costing_data.internal_coeff3 IS 'c3 of the internal factor';
COMMENT ON COLUMN damage_costing_data.water_ingress_order IS 'The damaged scenario that is lowest in this order prices the water';

CREATE TABLE vaws_store.damage_factorings (
    version_id INTEGER NOT NULL REFERENCES vaws_store.versions (version_id),
    parent_group VARCHAR NOT NULL,
    child_group VARCHAR NOT NULL,
    PRIMARY KEY (version_id, parent_group, child_group)
);
CREATE VIEW damage_factorings AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.damage_factorings t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW damage_factorings IS 'Damage that another group''s repair already pays for';
COMMENT ON COLUMN damage_factorings.scenario IS 'Name of the scenario';
COMMENT ON COLUMN damage_factorings.version IS 'Its version, from 1';
COMMENT ON COLUMN damage_factorings.parent_group IS 'The group whose damaged area is reduced';
COMMENT ON COLUMN damage_factorings.child_group IS 'The group whose damaged area is subtracted';

CREATE TABLE vaws_store.water_ingress_costing_data (
    version_id INTEGER NOT NULL REFERENCES vaws_store.versions (version_id),
    name VARCHAR NOT NULL,
    water_ingress DOUBLE NOT NULL CHECK (water_ingress >= 0 AND water_ingress <= 100),
    base_cost DOUBLE NOT NULL CHECK (isfinite(base_cost) AND base_cost >= 0),
    formula_type INTEGER NOT NULL CHECK (formula_type >= 1 AND formula_type <= 2),
    coeff1 DOUBLE NOT NULL CHECK (isfinite(coeff1)),
    coeff2 DOUBLE NOT NULL CHECK (isfinite(coeff2)),
    coeff3 DOUBLE NOT NULL CHECK (isfinite(coeff3)),
    PRIMARY KEY (version_id, name, water_ingress)
);
CREATE VIEW water_ingress_costing_data AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.water_ingress_costing_data t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW water_ingress_costing_data IS 'The cost of water ingress in each damage scenario';
COMMENT ON COLUMN water_ingress_costing_data.scenario IS 'Name of the scenario';
COMMENT ON COLUMN water_ingress_costing_data.version IS 'Its version, from 1';
COMMENT ON COLUMN water_ingress_costing_data.name IS 'A damage scenario, or `WI only`';
COMMENT ON COLUMN water_ingress_costing_data.water_ingress IS 'Water ingress, %';
COMMENT ON COLUMN water_ingress_costing_data.base_cost IS 'Cost at that ingress, dollars';
COMMENT ON COLUMN water_ingress_costing_data.formula_type IS '1 for c1·x² + c2·x + c3, 2 for c1·x^c2';
COMMENT ON COLUMN water_ingress_costing_data.coeff1 IS 'c1 of the factor on the cost';
COMMENT ON COLUMN water_ingress_costing_data.coeff2 IS 'c2 of the factor on the cost';
COMMENT ON COLUMN water_ingress_costing_data.coeff3 IS 'c3 of the factor on the cost';

CREATE TABLE vaws_store.conn_groups (
    version_id INTEGER NOT NULL REFERENCES vaws_store.versions (version_id),
    group_name VARCHAR NOT NULL,
    dist_order INTEGER NOT NULL,
    dist_dir VARCHAR NOT NULL CHECK (dist_dir IN ('col', 'row', 'patch', 'none')),
    damage_dist INTEGER NOT NULL CHECK (damage_dist >= 0 AND damage_dist <= 1),
    damage_scenario VARCHAR NOT NULL,
    trigger_collapse_at DOUBLE NOT NULL CHECK (trigger_collapse_at >= 0 AND trigger_collapse_at <= 1),
    flag_pressure VARCHAR NOT NULL CHECK (flag_pressure IN ('cpe', 'cpe_str')),
    PRIMARY KEY (version_id, group_name)
);
CREATE VIEW conn_groups AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.conn_groups t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW conn_groups IS 'Groups of connections, such as sheeting, battens and rafters';
COMMENT ON COLUMN conn_groups.scenario IS 'Name of the scenario';
COMMENT ON COLUMN conn_groups.version IS 'Its version, from 1';
COMMENT ON COLUMN conn_groups.group_name IS 'Name of the group';
COMMENT ON COLUMN conn_groups.dist_order IS 'Groups pass load on in this order';
COMMENT ON COLUMN conn_groups.dist_dir IS 'Where a failed connection''s load goes';
COMMENT ON COLUMN conn_groups.damage_dist IS '1 if the group passes load on';
COMMENT ON COLUMN conn_groups.damage_scenario IS 'The damage scenario that the group''s damage feeds; may be blank';
COMMENT ON COLUMN conn_groups.trigger_collapse_at IS 'Failed share of a section that collapses the house; 0 for never';
COMMENT ON COLUMN conn_groups.flag_pressure IS 'The zone pressure that the group is checked under';

CREATE TABLE vaws_store.conn_types (
    version_id INTEGER NOT NULL,
    type_name VARCHAR NOT NULL,
    strength_mean DOUBLE NOT NULL CHECK (isfinite(strength_mean) AND strength_mean >= 0),
    strength_std DOUBLE NOT NULL CHECK (isfinite(strength_std) AND strength_std >= 0),
    dead_load_mean DOUBLE NOT NULL CHECK (isfinite(dead_load_mean) AND dead_load_mean >= 0),
    dead_load_std DOUBLE NOT NULL CHECK (isfinite(dead_load_std) AND dead_load_std >= 0),
    group_name VARCHAR NOT NULL,
    costing_area DOUBLE NOT NULL CHECK (isfinite(costing_area) AND costing_area >= 0),
    PRIMARY KEY (version_id, type_name),
    FOREIGN KEY (version_id, group_name) REFERENCES vaws_store.conn_groups (version_id, group_name)
);
CREATE VIEW conn_types AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.conn_types t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW conn_types IS 'Types of connection';
COMMENT ON COLUMN conn_types.scenario IS 'Name of the scenario';
COMMENT ON COLUMN conn_types.version IS 'Its version, from 1';
COMMENT ON COLUMN conn_types.type_name IS 'Name of the type';
COMMENT ON COLUMN conn_types.strength_mean IS 'Mean strength, kN';
COMMENT ON COLUMN conn_types.strength_std IS 'Standard deviation of the strength, kN';
COMMENT ON COLUMN conn_types.dead_load_mean IS 'Mean dead load, kN';
COMMENT ON COLUMN conn_types.dead_load_std IS 'Standard deviation of the dead load, kN';
COMMENT ON COLUMN conn_types.group_name IS 'The type''s group';
COMMENT ON COLUMN conn_types.costing_area IS 'Area that counts as damaged when one connection fails, m²';

CREATE TABLE vaws_store.connections (
    version_id INTEGER NOT NULL,
    conn_name VARCHAR NOT NULL,
    type_name VARCHAR NOT NULL,
    zone_loc VARCHAR NOT NULL,
    section VARCHAR NOT NULL,
    PRIMARY KEY (version_id, conn_name),
    FOREIGN KEY (version_id, type_name) REFERENCES vaws_store.conn_types (version_id, type_name)
);
CREATE VIEW connections AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.connections t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW connections IS 'The connections of the house';
COMMENT ON COLUMN connections.scenario IS 'Name of the scenario';
COMMENT ON COLUMN connections.version IS 'Its version, from 1';
COMMENT ON COLUMN connections.conn_name IS 'Name of the connection';
COMMENT ON COLUMN connections.type_name IS 'Its type';
COMMENT ON COLUMN connections.zone_loc IS 'Its cell in the section''s grid: letters for the column, digits for the row';
COMMENT ON COLUMN connections.section IS 'Its section of the group';

CREATE TABLE vaws_store.connection_outlines (
    version_id INTEGER NOT NULL,
    conn_name VARCHAR NOT NULL,
    vertex INTEGER NOT NULL CHECK (vertex >= 0),
    x DOUBLE NOT NULL CHECK (isfinite(x)),
    y DOUBLE CHECK (isfinite(y)),
    PRIMARY KEY (version_id, conn_name, vertex),
    FOREIGN KEY (version_id, conn_name) REFERENCES vaws_store.connections (version_id, conn_name)
);
CREATE VIEW connection_outlines AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.connection_outlines t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW connection_outlines IS 'The connections'' outlines on the roof plan';
COMMENT ON COLUMN connection_outlines.scenario IS 'Name of the scenario';
COMMENT ON COLUMN connection_outlines.version IS 'Its version, from 1';
COMMENT ON COLUMN connection_outlines.conn_name IS 'The connection';
COMMENT ON COLUMN connection_outlines.vertex IS 'Position in the outline, from 0';
COMMENT ON COLUMN connection_outlines.x IS 'Plan coordinate, m';
COMMENT ON COLUMN connection_outlines.y IS 'Plan coordinate, m; NULL where the file has an odd count of numbers';

CREATE TABLE vaws_store.influences (
    version_id INTEGER NOT NULL,
    conn_name VARCHAR NOT NULL,
    source VARCHAR NOT NULL,
    coefficient DOUBLE NOT NULL CHECK (coefficient > -10 AND coefficient < 10),
    PRIMARY KEY (version_id, conn_name, source),
    FOREIGN KEY (version_id, conn_name) REFERENCES vaws_store.connections (version_id, conn_name)
);
CREATE VIEW influences AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.influences t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW influences IS 'What loads each connection';
COMMENT ON COLUMN influences.scenario IS 'Name of the scenario';
COMMENT ON COLUMN influences.version IS 'Its version, from 1';
COMMENT ON COLUMN influences.conn_name IS 'The loaded connection';
COMMENT ON COLUMN influences.source IS 'A zone''s name, else a connection''s';
COMMENT ON COLUMN influences.coefficient IS 'Share of the source''s load that the connection takes';

CREATE TABLE vaws_store.influence_patches (
    version_id INTEGER NOT NULL,
    failed_conn_name VARCHAR NOT NULL,
    conn_name VARCHAR NOT NULL,
    source VARCHAR NOT NULL,
    coefficient DOUBLE NOT NULL CHECK (coefficient > -10 AND coefficient < 10),
    PRIMARY KEY (version_id, failed_conn_name, conn_name, source),
    FOREIGN KEY (version_id, failed_conn_name) REFERENCES vaws_store.connections (version_id, conn_name),
    FOREIGN KEY (version_id, conn_name) REFERENCES vaws_store.connections (version_id, conn_name)
);
CREATE VIEW influence_patches AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.influence_patches t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW influence_patches IS 'The influences that are set when a connection fails';
COMMENT ON COLUMN influence_patches.scenario IS 'Name of the scenario';
COMMENT ON COLUMN influence_patches.version IS 'Its version, from 1';
COMMENT ON COLUMN influence_patches.failed_conn_name IS 'The connection that fails';
COMMENT ON COLUMN influence_patches.conn_name IS 'The connection whose influence is set';
COMMENT ON COLUMN influence_patches.source IS 'A zone''s name, else a connection''s';
COMMENT ON COLUMN influence_patches.coefficient IS 'The new coefficient';

CREATE TABLE vaws_store.zones (
    version_id INTEGER NOT NULL REFERENCES vaws_store.versions (version_id),
    name VARCHAR NOT NULL,
    area DOUBLE NOT NULL CHECK (isfinite(area) AND area >= 0),
    cpi_alpha DOUBLE NOT NULL CHECK (cpi_alpha >= 0 AND cpi_alpha <= 1),
    wall_dir INTEGER NOT NULL,
    PRIMARY KEY (version_id, name)
);
CREATE VIEW zones AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.zones t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW zones IS 'The areas of the envelope that wind pressure acts on';
COMMENT ON COLUMN zones.scenario IS 'Name of the scenario';
COMMENT ON COLUMN zones.version IS 'Its version, from 1';
COMMENT ON COLUMN zones.name IS 'Name of the zone';
COMMENT ON COLUMN zones.area IS 'Area, m²';
COMMENT ON COLUMN zones.cpi_alpha IS 'Share of the internal pressure that acts on the zone';
COMMENT ON COLUMN zones.wall_dir IS 'Not used by the model';

CREATE TABLE vaws_store.zone_outlines (
    version_id INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    vertex INTEGER NOT NULL CHECK (vertex >= 0),
    x DOUBLE NOT NULL CHECK (isfinite(x)),
    y DOUBLE CHECK (isfinite(y)),
    PRIMARY KEY (version_id, name, vertex),
    FOREIGN KEY (version_id, name) REFERENCES vaws_store.zones (version_id, name)
);
CREATE VIEW zone_outlines AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.zone_outlines t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW zone_outlines IS 'The zones'' outlines on the roof plan';
COMMENT ON COLUMN zone_outlines.scenario IS 'Name of the scenario';
COMMENT ON COLUMN zone_outlines.version IS 'Its version, from 1';
COMMENT ON COLUMN zone_outlines.name IS 'The zone';
COMMENT ON COLUMN zone_outlines.vertex IS 'Position in the outline, from 0';
COMMENT ON COLUMN zone_outlines.x IS 'Plan coordinate, m';
COMMENT ON COLUMN zone_outlines.y IS 'Plan coordinate, m; NULL where the file has an odd count of numbers';

CREATE TABLE vaws_store.zones_cpe_mean (
    version_id INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    wind_dir VARCHAR NOT NULL CHECK (wind_dir IN ('S', 'SW', 'W', 'NW', 'N', 'NE', 'E', 'SE')),
    cpe DOUBLE NOT NULL CHECK (isfinite(cpe)),
    PRIMARY KEY (version_id, name, wind_dir),
    FOREIGN KEY (version_id, name) REFERENCES vaws_store.zones (version_id, name)
);
CREATE VIEW zones_cpe_mean AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.zones_cpe_mean t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW zones_cpe_mean IS 'Zone pressure coefficients for cladding';
COMMENT ON COLUMN zones_cpe_mean.scenario IS 'Name of the scenario';
COMMENT ON COLUMN zones_cpe_mean.version IS 'Its version, from 1';
COMMENT ON COLUMN zones_cpe_mean.name IS 'The zone or coverage';
COMMENT ON COLUMN zones_cpe_mean.wind_dir IS 'Where the wind comes from';
COMMENT ON COLUMN zones_cpe_mean.cpe IS 'Mean external pressure coefficient; suction is negative';

CREATE TABLE vaws_store.zones_cpe_str_mean (
    version_id INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    wind_dir VARCHAR NOT NULL CHECK (wind_dir IN ('S', 'SW', 'W', 'NW', 'N', 'NE', 'E', 'SE')),
    cpe DOUBLE NOT NULL CHECK (isfinite(cpe)),
    PRIMARY KEY (version_id, name, wind_dir),
    FOREIGN KEY (version_id, name) REFERENCES vaws_store.zones (version_id, name)
);
CREATE VIEW zones_cpe_str_mean AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.zones_cpe_str_mean t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW zones_cpe_str_mean IS 'Zone pressure coefficients for the structure';
COMMENT ON COLUMN zones_cpe_str_mean.scenario IS 'Name of the scenario';
COMMENT ON COLUMN zones_cpe_str_mean.version IS 'Its version, from 1';
COMMENT ON COLUMN zones_cpe_str_mean.name IS 'The zone or coverage';
COMMENT ON COLUMN zones_cpe_str_mean.wind_dir IS 'Where the wind comes from';
COMMENT ON COLUMN zones_cpe_str_mean.cpe IS 'Mean external pressure coefficient; suction is negative';

CREATE TABLE vaws_store.zones_cpe_eave_mean (
    version_id INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    wind_dir VARCHAR NOT NULL CHECK (wind_dir IN ('S', 'SW', 'W', 'NW', 'N', 'NE', 'E', 'SE')),
    cpe DOUBLE NOT NULL CHECK (isfinite(cpe)),
    PRIMARY KEY (version_id, name, wind_dir),
    FOREIGN KEY (version_id, name) REFERENCES vaws_store.zones (version_id, name)
);
CREATE VIEW zones_cpe_eave_mean AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.zones_cpe_eave_mean t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW zones_cpe_eave_mean IS 'Zone pressure coefficients under the eaves';
COMMENT ON COLUMN zones_cpe_eave_mean.scenario IS 'Name of the scenario';
COMMENT ON COLUMN zones_cpe_eave_mean.version IS 'Its version, from 1';
COMMENT ON COLUMN zones_cpe_eave_mean.name IS 'The zone or coverage';
COMMENT ON COLUMN zones_cpe_eave_mean.wind_dir IS 'Where the wind comes from';
COMMENT ON COLUMN zones_cpe_eave_mean.cpe IS 'Mean external pressure coefficient; suction is negative';

CREATE TABLE vaws_store.zones_edge (
    version_id INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    wind_dir VARCHAR NOT NULL CHECK (wind_dir IN ('S', 'SW', 'W', 'NW', 'N', 'NE', 'E', 'SE')),
    edge INTEGER NOT NULL CHECK (edge >= 0 AND edge <= 1),
    PRIMARY KEY (version_id, name, wind_dir),
    FOREIGN KEY (version_id, name) REFERENCES vaws_store.zones (version_id, name)
);
CREATE VIEW zones_edge AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.zones_edge t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW zones_edge IS 'Which zones are on the leading edge, for differential shielding';
COMMENT ON COLUMN zones_edge.scenario IS 'Name of the scenario';
COMMENT ON COLUMN zones_edge.version IS 'Its version, from 1';
COMMENT ON COLUMN zones_edge.name IS 'The zone';
COMMENT ON COLUMN zones_edge.wind_dir IS 'Where the wind comes from';
COMMENT ON COLUMN zones_edge.edge IS '1 for an edge zone';

CREATE TABLE vaws_store.coverage_types (
    version_id INTEGER NOT NULL REFERENCES vaws_store.versions (version_id),
    name VARCHAR NOT NULL,
    failure_momentum_mean DOUBLE NOT NULL CHECK (isfinite(failure_momentum_mean) AND failure_momentum_mean >= 0),
    failure_momentum_std DOUBLE NOT NULL CHECK (isfinite(failure_momentum_std) AND failure_momentum_std >= 0),
    failure_strength_in_mean DOUBLE NOT NULL CHECK (isfinite(failure_strength_in_mean) AND failure_strength_in_mean >= 0),
    failure_strength_in_std DOUBLE NOT NULL CHECK (isfinite(failure_strength_in_std) AND failure_strength_in_std >= 0),
    failure_strength_out_mean DOUBLE NOT NULL CHECK (failure_strength_out_mean >= -1e+15 AND failure_strength_out_mean <= 0),
    failure_strength_out_std DOUBLE NOT NULL CHECK (isfinite(failure_strength_out_std) AND failure_strength_out_std >= 0),
    PRIMARY KEY (version_id, name)
);
CREATE VIEW coverage_types AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.coverage_types t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW coverage_types IS 'Types of door, window and wall cladding';
COMMENT ON COLUMN coverage_types.scenario IS 'Name of the scenario';
COMMENT ON COLUMN coverage_types.version IS 'Its version, from 1';
COMMENT ON COLUMN coverage_types.name IS 'Name of the type';
COMMENT ON COLUMN coverage_types.failure_momentum_mean IS 'Mean momentum of debris that breaches it, kg·m/s';
COMMENT ON COLUMN coverage_types.failure_momentum_std IS 'Standard deviation of that momentum, kg·m/s';
COMMENT ON COLUMN coverage_types.failure_strength_in_mean IS 'Mean inward strength, kN';
COMMENT ON COLUMN coverage_types.failure_strength_in_std IS 'Standard deviation of the inward strength, kN';
COMMENT ON COLUMN coverage_types.failure_strength_out_mean IS 'Mean outward strength, kN; not above 0';
COMMENT ON COLUMN coverage_types.failure_strength_out_std IS 'Standard deviation of the outward strength, kN';

CREATE TABLE vaws_store.coverages (
    version_id INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    description VARCHAR NOT NULL,
    wall_name VARCHAR NOT NULL,
    area DOUBLE NOT NULL CHECK (isfinite(area) AND area >= 0),
    coverage_type VARCHAR NOT NULL,
    repair_type VARCHAR NOT NULL CHECK (repair_type IN ('full', 'partial')),
    PRIMARY KEY (version_id, name),
    FOREIGN KEY (version_id, coverage_type) REFERENCES vaws_store.coverage_types (version_id, name)
);
CREATE VIEW coverages AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.coverages t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW coverages IS 'The doors, windows and cladding of the walls';
COMMENT ON COLUMN coverages.scenario IS 'Name of the scenario';
COMMENT ON COLUMN coverages.version IS 'Its version, from 1';
COMMENT ON COLUMN coverages.name IS 'Name of the coverage';
COMMENT ON COLUMN coverages.description IS 'What it is; `window` counts towards window_breached';
COMMENT ON COLUMN coverages.wall_name IS 'The wall that it is in';
COMMENT ON COLUMN coverages.area IS 'Area, m²';
COMMENT ON COLUMN coverages.coverage_type IS 'Its type';
COMMENT ON COLUMN coverages.repair_type IS 'Whether a debris breach opens all of it, or 1 m²';

CREATE TABLE vaws_store.coverages_cpe (
    version_id INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    wind_dir VARCHAR NOT NULL CHECK (wind_dir IN ('S', 'SW', 'W', 'NW', 'N', 'NE', 'E', 'SE')),
    cpe DOUBLE NOT NULL CHECK (isfinite(cpe)),
    PRIMARY KEY (version_id, name, wind_dir),
    FOREIGN KEY (version_id, name) REFERENCES vaws_store.coverages (version_id, name)
);
CREATE VIEW coverages_cpe AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.coverages_cpe t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW coverages_cpe IS 'Coverage pressure coefficients';
COMMENT ON COLUMN coverages_cpe.scenario IS 'Name of the scenario';
COMMENT ON COLUMN coverages_cpe.version IS 'Its version, from 1';
COMMENT ON COLUMN coverages_cpe.name IS 'The zone or coverage';
COMMENT ON COLUMN coverages_cpe.wind_dir IS 'Where the wind comes from';
COMMENT ON COLUMN coverages_cpe.cpe IS 'Mean external pressure coefficient; suction is negative';

CREATE TABLE vaws_store.front_facing_walls (
    version_id INTEGER NOT NULL REFERENCES vaws_store.versions (version_id),
    wind_dir VARCHAR NOT NULL CHECK (wind_dir IN ('S', 'SW', 'W', 'NW', 'N', 'NE', 'E', 'SE')),
    wall_name VARCHAR NOT NULL,
    PRIMARY KEY (version_id, wind_dir, wall_name)
);
CREATE VIEW front_facing_walls AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.front_facing_walls t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW front_facing_walls IS 'The walls that face each wind';
COMMENT ON COLUMN front_facing_walls.scenario IS 'Name of the scenario';
COMMENT ON COLUMN front_facing_walls.version IS 'Its version, from 1';
COMMENT ON COLUMN front_facing_walls.wind_dir IS 'Where the wind comes from';
COMMENT ON COLUMN front_facing_walls.wall_name IS 'A windward wall';

CREATE TABLE vaws_store.footprint (
    version_id INTEGER NOT NULL REFERENCES vaws_store.versions (version_id),
    vertex INTEGER NOT NULL CHECK (vertex >= 0),
    x DOUBLE NOT NULL CHECK (isfinite(x)),
    y DOUBLE NOT NULL CHECK (isfinite(y)),
    PRIMARY KEY (version_id, vertex)
);
CREATE VIEW footprint AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.footprint t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW footprint IS 'The outline of the house that debris strikes';
COMMENT ON COLUMN footprint.scenario IS 'Name of the scenario';
COMMENT ON COLUMN footprint.version IS 'Its version, from 1';
COMMENT ON COLUMN footprint.vertex IS 'Position in the outline, from 0';
COMMENT ON COLUMN footprint.x IS 'Plan coordinate, m';
COMMENT ON COLUMN footprint.y IS 'Plan coordinate, m';

CREATE TABLE vaws_store.debris (
    version_id INTEGER NOT NULL REFERENCES vaws_store.versions (version_id),
    region_name VARCHAR NOT NULL,
    debris_type VARCHAR NOT NULL CHECK (debris_type IN ('Compact', 'Rod', 'Sheet')),
    ratio DOUBLE NOT NULL CHECK (ratio >= 0 AND ratio <= 100),
    cdav DOUBLE NOT NULL CHECK (isfinite(cdav) AND cdav >= 0),
    mass_mean DOUBLE NOT NULL CHECK (isfinite(mass_mean) AND mass_mean >= 0),
    mass_stddev DOUBLE NOT NULL CHECK (isfinite(mass_stddev) AND mass_stddev >= 0),
    frontal_area_mean DOUBLE NOT NULL CHECK (isfinite(frontal_area_mean) AND frontal_area_mean >= 0),
    frontal_area_stddev DOUBLE NOT NULL CHECK (isfinite(frontal_area_stddev) AND frontal_area_stddev >= 0),
    flight_time_mean DOUBLE NOT NULL CHECK (isfinite(flight_time_mean) AND flight_time_mean >= 0),
    flight_time_stddev DOUBLE NOT NULL CHECK (isfinite(flight_time_stddev) AND flight_time_stddev >= 0),
    PRIMARY KEY (version_id, region_name, debris_type)
);
CREATE VIEW debris AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.debris t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW debris IS 'The windborne debris of each region';
COMMENT ON COLUMN debris.scenario IS 'Name of the scenario';
COMMENT ON COLUMN debris.version IS 'Its version, from 1';
COMMENT ON COLUMN debris.region_name IS 'Name of the region';
COMMENT ON COLUMN debris.debris_type IS 'Shape of the items';
COMMENT ON COLUMN debris.ratio IS 'Share of the region''s items, %';
COMMENT ON COLUMN debris.cdav IS 'Average drag coefficient';
COMMENT ON COLUMN debris.mass_mean IS 'Mean mass, kg';
COMMENT ON COLUMN debris.mass_stddev IS 'Standard deviation of the mass, kg';
COMMENT ON COLUMN debris.frontal_area_mean IS 'Mean frontal area, m²';
COMMENT ON COLUMN debris.frontal_area_stddev IS 'Standard deviation of the frontal area, m²';
COMMENT ON COLUMN debris.flight_time_mean IS 'Mean flight time, s';
COMMENT ON COLUMN debris.flight_time_stddev IS 'Standard deviation of the flight time, s';

CREATE TABLE vaws_store.gust_envelope_profiles (
    version_id INTEGER NOT NULL REFERENCES vaws_store.versions (version_id),
    file_name VARCHAR NOT NULL,
    profile_index INTEGER NOT NULL CHECK (profile_index >= 1),
    height DOUBLE NOT NULL CHECK (isfinite(height) AND height >= 0),
    multiplier DOUBLE NOT NULL CHECK (isfinite(multiplier) AND multiplier >= 0),
    PRIMARY KEY (version_id, file_name, profile_index, height)
);
CREATE VIEW gust_envelope_profiles AS
SELECT v.name AS scenario, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.gust_envelope_profiles t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW gust_envelope_profiles IS 'Gust speed against height';
COMMENT ON COLUMN gust_envelope_profiles.scenario IS 'Name of the scenario';
COMMENT ON COLUMN gust_envelope_profiles.version IS 'Its version, from 1';
COMMENT ON COLUMN gust_envelope_profiles.file_name IS 'The profile file, in lower case';
COMMENT ON COLUMN gust_envelope_profiles.profile_index IS 'Column of the file, from 1';
COMMENT ON COLUMN gust_envelope_profiles.height IS 'Height, m';
COMMENT ON COLUMN gust_envelope_profiles.multiplier IS 'Gust speed at that height over the gust speed at 10 m';

CREATE VIEW input_cells AS
SELECT scenario, version, 'settings' AS table_name, section AS row_key, key AS column_name, value FROM settings
UNION ALL
SELECT scenario, version, 'house_data', '', column_name, cell
FROM (UNPIVOT (SELECT scenario, version,
    COLUMNS(* EXCLUDE (scenario, version))::VARCHAR FROM house_data)
    ON COLUMNS(* EXCLUDE (scenario, version)) INTO NAME column_name VALUE cell)
UNION ALL
SELECT scenario, version, 'house_notes', key, column_name, cell
FROM (UNPIVOT (SELECT scenario, version, key,
    COLUMNS(* EXCLUDE (scenario, version, key))::VARCHAR FROM house_notes)
    ON COLUMNS(* EXCLUDE (scenario, version, key)) INTO NAME column_name VALUE cell)
UNION ALL
SELECT scenario, version, 'damage_costing_data', name, column_name, cell
FROM (UNPIVOT (SELECT scenario, version, name,
    COLUMNS(* EXCLUDE (scenario, version, name))::VARCHAR FROM damage_costing_data)
    ON COLUMNS(* EXCLUDE (scenario, version, name)) INTO NAME column_name VALUE cell)
UNION ALL
SELECT scenario, version, 'damage_factorings', concat_ws(', ', parent_group, child_group), 'child_group', child_group FROM damage_factorings
UNION ALL
SELECT scenario, version, 'water_ingress_costing_data', concat_ws(', ', name, water_ingress), column_name, cell
FROM (UNPIVOT (SELECT scenario, version, name, water_ingress,
    COLUMNS(* EXCLUDE (scenario, version, name, water_ingress))::VARCHAR FROM water_ingress_costing_data)
    ON COLUMNS(* EXCLUDE (scenario, version, name, water_ingress)) INTO NAME column_name VALUE cell)
UNION ALL
SELECT scenario, version, 'conn_groups', group_name, column_name, cell
FROM (UNPIVOT (SELECT scenario, version, group_name,
    COLUMNS(* EXCLUDE (scenario, version, group_name))::VARCHAR FROM conn_groups)
    ON COLUMNS(* EXCLUDE (scenario, version, group_name)) INTO NAME column_name VALUE cell)
UNION ALL
SELECT scenario, version, 'conn_types', type_name, column_name, cell
FROM (UNPIVOT (SELECT scenario, version, type_name,
    COLUMNS(* EXCLUDE (scenario, version, type_name))::VARCHAR FROM conn_types)
    ON COLUMNS(* EXCLUDE (scenario, version, type_name)) INTO NAME column_name VALUE cell)
UNION ALL
SELECT scenario, version, 'connections', conn_name, column_name, cell
FROM (UNPIVOT (SELECT scenario, version, conn_name,
    COLUMNS(* EXCLUDE (scenario, version, conn_name))::VARCHAR FROM connections)
    ON COLUMNS(* EXCLUDE (scenario, version, conn_name)) INTO NAME column_name VALUE cell)
UNION ALL
SELECT scenario, version, 'connection_outlines', concat_ws(', ', conn_name, vertex), column_name, cell
FROM (UNPIVOT (SELECT scenario, version, conn_name, vertex,
    COLUMNS(* EXCLUDE (scenario, version, conn_name, vertex))::VARCHAR FROM connection_outlines)
    ON COLUMNS(* EXCLUDE (scenario, version, conn_name, vertex)) INTO NAME column_name VALUE cell)
UNION ALL
SELECT scenario, version, 'influences', concat_ws(', ', conn_name, source), column_name, cell
FROM (UNPIVOT (SELECT scenario, version, conn_name, source,
    COLUMNS(* EXCLUDE (scenario, version, conn_name, source))::VARCHAR FROM influences)
    ON COLUMNS(* EXCLUDE (scenario, version, conn_name, source)) INTO NAME column_name VALUE cell)
UNION ALL
SELECT scenario, version, 'influence_patches', concat_ws(', ', failed_conn_name, conn_name, source), column_name, cell
FROM (UNPIVOT (SELECT scenario, version, failed_conn_name, conn_name, source,
    COLUMNS(* EXCLUDE (scenario, version, failed_conn_name, conn_name, source))::VARCHAR FROM influence_patches)
    ON COLUMNS(* EXCLUDE (scenario, version, failed_conn_name, conn_name, source)) INTO NAME column_name VALUE cell)
UNION ALL
SELECT scenario, version, 'zones', name, column_name, cell
FROM (UNPIVOT (SELECT scenario, version, name,
    COLUMNS(* EXCLUDE (scenario, version, name))::VARCHAR FROM zones)
    ON COLUMNS(* EXCLUDE (scenario, version, name)) INTO NAME column_name VALUE cell)
UNION ALL
SELECT scenario, version, 'zone_outlines', concat_ws(', ', name, vertex), column_name, cell
FROM (UNPIVOT (SELECT scenario, version, name, vertex,
    COLUMNS(* EXCLUDE (scenario, version, name, vertex))::VARCHAR FROM zone_outlines)
    ON COLUMNS(* EXCLUDE (scenario, version, name, vertex)) INTO NAME column_name VALUE cell)
UNION ALL
SELECT scenario, version, 'zones_cpe_mean', concat_ws(', ', name, wind_dir), column_name, cell
FROM (UNPIVOT (SELECT scenario, version, name, wind_dir,
    COLUMNS(* EXCLUDE (scenario, version, name, wind_dir))::VARCHAR FROM zones_cpe_mean)
    ON COLUMNS(* EXCLUDE (scenario, version, name, wind_dir)) INTO NAME column_name VALUE cell)
UNION ALL
SELECT scenario, version, 'zones_cpe_str_mean', concat_ws(', ', name, wind_dir), column_name, cell
FROM (UNPIVOT (SELECT scenario, version, name, wind_dir,
    COLUMNS(* EXCLUDE (scenario, version, name, wind_dir))::VARCHAR FROM zones_cpe_str_mean)
    ON COLUMNS(* EXCLUDE (scenario, version, name, wind_dir)) INTO NAME column_name VALUE cell)
UNION ALL
SELECT scenario, version, 'zones_cpe_eave_mean', concat_ws(', ', name, wind_dir), column_name, cell
FROM (UNPIVOT (SELECT scenario, version, name, wind_dir,
    COLUMNS(* EXCLUDE (scenario, version, name, wind_dir))::VARCHAR FROM zones_cpe_eave_mean)
    ON COLUMNS(* EXCLUDE (scenario, version, name, wind_dir)) INTO NAME column_name VALUE cell)
UNION ALL
SELECT scenario, version, 'zones_edge', concat_ws(', ', name, wind_dir), column_name, cell
FROM (UNPIVOT (SELECT scenario, version, name, wind_dir,
    COLUMNS(* EXCLUDE (scenario, version, name, wind_dir))::VARCHAR FROM zones_edge)
    ON COLUMNS(* EXCLUDE (scenario, version, name, wind_dir)) INTO NAME column_name VALUE cell)
UNION ALL
SELECT scenario, version, 'coverage_types', name, column_name, cell
FROM (UNPIVOT (SELECT scenario, version, name,
    COLUMNS(* EXCLUDE (scenario, version, name))::VARCHAR FROM coverage_types)
    ON COLUMNS(* EXCLUDE (scenario, version, name)) INTO NAME column_name VALUE cell)
UNION ALL
SELECT scenario, version, 'coverages', name, column_name, cell
FROM (UNPIVOT (SELECT scenario, version, name,
    COLUMNS(* EXCLUDE (scenario, version, name))::VARCHAR FROM coverages)
    ON COLUMNS(* EXCLUDE (scenario, version, name)) INTO NAME column_name VALUE cell)
UNION ALL
SELECT scenario, version, 'coverages_cpe', concat_ws(', ', name, wind_dir), column_name, cell
FROM (UNPIVOT (SELECT scenario, version, name, wind_dir,
    COLUMNS(* EXCLUDE (scenario, version, name, wind_dir))::VARCHAR FROM coverages_cpe)
    ON COLUMNS(* EXCLUDE (scenario, version, name, wind_dir)) INTO NAME column_name VALUE cell)
UNION ALL
SELECT scenario, version, 'front_facing_walls', concat_ws(', ', wind_dir, wall_name), 'wall_name', wall_name FROM front_facing_walls
UNION ALL
SELECT scenario, version, 'footprint', vertex::VARCHAR, column_name, cell
FROM (UNPIVOT (SELECT scenario, version, vertex,
    COLUMNS(* EXCLUDE (scenario, version, vertex))::VARCHAR FROM footprint)
    ON COLUMNS(* EXCLUDE (scenario, version, vertex)) INTO NAME column_name VALUE cell)
UNION ALL
SELECT scenario, version, 'debris', concat_ws(', ', region_name, debris_type), column_name, cell
FROM (UNPIVOT (SELECT scenario, version, region_name, debris_type,
    COLUMNS(* EXCLUDE (scenario, version, region_name, debris_type))::VARCHAR FROM debris)
    ON COLUMNS(* EXCLUDE (scenario, version, region_name, debris_type)) INTO NAME column_name VALUE cell)
UNION ALL
SELECT scenario, version, 'gust_envelope_profiles', concat_ws(', ', file_name, profile_index, height), column_name, cell
FROM (UNPIVOT (SELECT scenario, version, file_name, profile_index, height,
    COLUMNS(* EXCLUDE (scenario, version, file_name, profile_index, height))::VARCHAR FROM gust_envelope_profiles)
    ON COLUMNS(* EXCLUDE (scenario, version, file_name, profile_index, height)) INTO NAME column_name VALUE cell);
COMMENT ON VIEW input_cells IS 'Every setting and input cell as text, for comparing versions';
COMMENT ON COLUMN input_cells.scenario IS 'Name of the scenario';
COMMENT ON COLUMN input_cells.version IS 'Its version, from 1';
COMMENT ON COLUMN input_cells.table_name IS 'The input table, or settings';
COMMENT ON COLUMN input_cells.row_key IS 'The row''s key columns, or the setting''s section';
COMMENT ON COLUMN input_cells.column_name IS 'The column, or the setting''s key';
COMMENT ON COLUMN input_cells.value IS 'The value, as text';

-- The results --------------------------------------------------------------------------------------------------------
--
-- These have no keys, because indexes slow bulk loads. `vawsdb doctor` checks them against run_row_counts instead.
-- The long tables hold a speed as its step and a name as its component number, which the views turn back.

CREATE TABLE vaws_store.run_row_counts (run_id INTEGER NOT NULL, table_name VARCHAR NOT NULL, n_rows BIGINT NOT NULL);
CREATE TABLE vaws_store.run_warnings (run_id INTEGER NOT NULL, position INTEGER NOT NULL, warning VARCHAR NOT NULL);
CREATE TABLE vaws_store.run_speeds (run_id INTEGER NOT NULL, step SMALLINT NOT NULL, wind_speed DOUBLE NOT NULL);

CREATE TABLE vaws_store.run_components (
    run_id INTEGER NOT NULL,
    kind VARCHAR NOT NULL,  -- connection, zone, coverage, group or damage_scenario
    component SMALLINT NOT NULL,
    name VARCHAR NOT NULL,
    type_name VARCHAR,
    group_name VARCHAR
);

CREATE VIEW run_warnings AS
SELECT run_id, warning FROM vaws_store.run_warnings JOIN runs USING (run_id);
COMMENT ON VIEW run_warnings IS 'What a run warned of';
COMMENT ON COLUMN run_warnings.run_id IS 'The run';
COMMENT ON COLUMN run_warnings.warning IS 'The warning';

CREATE TABLE vaws_store.house_results (
    run_id INTEGER NOT NULL,
    model INTEGER NOT NULL,
    wind_speed DOUBLE NOT NULL,
    di DOUBLE NOT NULL,
    di_except_water DOUBLE NOT NULL,
    repair_cost DOUBLE NOT NULL,
    water_ingress_cost DOUBLE NOT NULL,
    water_ingress_perc DOUBLE NOT NULL,
    qz DOUBLE NOT NULL,
    cpi DOUBLE NOT NULL,
    collapsed BOOLEAN NOT NULL,
    window_breached BOOLEAN NOT NULL,
    breached_area DOUBLE NOT NULL,
    no_debris_items INTEGER NOT NULL,
    no_debris_impacts INTEGER NOT NULL
);
CREATE VIEW house_results AS
SELECT * FROM vaws_store.house_results;
COMMENT ON VIEW house_results IS 'One row per run, house and speed';
COMMENT ON COLUMN house_results.run_id IS 'The run';
COMMENT ON COLUMN house_results.model IS 'Number of the house, from 0';
COMMENT ON COLUMN house_results.wind_speed IS 'Gust speed at 10 m, m/s';
COMMENT ON COLUMN house_results.di IS 'Damage index: repair and water cost over replace_cost, 0 to 1';
COMMENT ON COLUMN house_results.di_except_water IS 'Damage index without water ingress, 0 to 1';
COMMENT ON COLUMN house_results.repair_cost IS 'Cost of repairing the wind damage, dollars';
COMMENT ON COLUMN house_results.water_ingress_cost IS 'Cost of the water damage, dollars';
COMMENT ON COLUMN house_results.water_ingress_perc IS 'Water ingress, %';
COMMENT ON COLUMN house_results.qz IS 'Velocity pressure at the house, kPa';
COMMENT ON COLUMN house_results.cpi IS 'Internal pressure coefficient at the end of the step';
COMMENT ON COLUMN house_results.collapsed IS 'True from the collapse speed on';
COMMENT ON COLUMN house_results.window_breached IS 'Whether any window is breached';
COMMENT ON COLUMN house_results.breached_area IS 'Open area of all coverages, m²';
COMMENT ON COLUMN house_results.no_debris_items IS 'Debris items released in this step';
COMMENT ON COLUMN house_results.no_debris_impacts IS 'Those of them that hit the house';

CREATE TABLE vaws_store.house_samples (
    run_id INTEGER NOT NULL,
    model INTEGER NOT NULL,
    wind_direction VARCHAR NOT NULL,
    profile_index INTEGER NOT NULL,
    terrain_height_multiplier DOUBLE NOT NULL,
    shielding_multiplier DOUBLE NOT NULL,
    construction_level VARCHAR,
    collapse_speed DOUBLE
);
CREATE VIEW house_samples AS
SELECT * FROM vaws_store.house_samples;
COMMENT ON VIEW house_samples IS 'One row per run and house';
COMMENT ON COLUMN house_samples.run_id IS 'The run';
COMMENT ON COLUMN house_samples.model IS 'Number of the house, from 0';
COMMENT ON COLUMN house_samples.wind_direction IS 'Where the wind comes from';
COMMENT ON COLUMN house_samples.profile_index IS 'Column of the gust profile file, from 1';
COMMENT ON COLUMN house_samples.terrain_height_multiplier IS 'Mz, a factor on the gust speed';
COMMENT ON COLUMN house_samples.shielding_multiplier IS 'Ms, a factor on the gust speed';
COMMENT ON COLUMN house_samples.construction_level IS 'Its level of construction quality; NULL without levels';
COMMENT ON COLUMN house_samples.collapse_speed IS 'Speed at which it collapsed, m/s; NULL if it stood';

-- Damaged areas and costs seldom change from one speed to the next, so a row holds from step to last_step.
CREATE TABLE vaws_store.group_results (
    run_id INTEGER NOT NULL,
    model INTEGER NOT NULL,
    step SMALLINT NOT NULL,
    last_step SMALLINT NOT NULL,
    component SMALLINT NOT NULL,
    damaged_area DOUBLE NOT NULL,
    prop_damaged DOUBLE
);
CREATE VIEW group_results AS
SELECT t.run_id, t.model, s.wind_speed, c.name AS group_name, t.damaged_area, t.prop_damaged
FROM vaws_store.group_results t
JOIN vaws_store.run_components c ON c.run_id = t.run_id AND c.component = t.component AND c.kind = 'group'
JOIN vaws_store.run_speeds s ON s.run_id = t.run_id AND s.step BETWEEN t.step AND t.last_step;
COMMENT ON VIEW group_results IS 'One row per run, house, speed and group';
COMMENT ON COLUMN group_results.run_id IS 'The run';
COMMENT ON COLUMN group_results.model IS 'Number of the house, from 0';
COMMENT ON COLUMN group_results.wind_speed IS 'Gust speed at 10 m, m/s';
COMMENT ON COLUMN group_results.group_name IS 'A connection group, or debris (open coverages) or wall (collapsed walls)';
COMMENT ON COLUMN group_results.damaged_area IS 'Damaged area after factoring, m²; can be negative';
COMMENT ON COLUMN group_results.prop_damaged IS 'Failed share of the connections, 0 to 1; NULL for debris and wall';

CREATE TABLE vaws_store.cost_results (
    run_id INTEGER NOT NULL,
    model INTEGER NOT NULL,
    step SMALLINT NOT NULL,
    last_step SMALLINT NOT NULL,
    component SMALLINT NOT NULL,
    cost DOUBLE NOT NULL
);
CREATE VIEW cost_results AS
SELECT t.run_id, t.model, s.wind_speed, c.name AS damage_scenario, t.cost
FROM vaws_store.cost_results t
JOIN vaws_store.run_components c ON c.run_id = t.run_id AND c.component = t.component AND c.kind = 'damage_scenario'
JOIN vaws_store.run_speeds s ON s.run_id = t.run_id AND s.step BETWEEN t.step AND t.last_step;
COMMENT ON VIEW cost_results IS 'One row per run, house, speed and damage scenario';
COMMENT ON COLUMN cost_results.run_id IS 'The run';
COMMENT ON COLUMN cost_results.model IS 'Number of the house, from 0';
COMMENT ON COLUMN cost_results.wind_speed IS 'Gust speed at 10 m, m/s';
COMMENT ON COLUMN cost_results.damage_scenario IS 'The damage scenario';
COMMENT ON COLUMN cost_results.cost IS 'Its repair cost, dollars';

CREATE TABLE vaws_store.connection_results (
    run_id INTEGER NOT NULL,
    model INTEGER NOT NULL,
    component SMALLINT NOT NULL,
    strength DOUBLE NOT NULL,
    dead_load DOUBLE NOT NULL,
    capacity DOUBLE
);
CREATE VIEW connection_results AS
SELECT t.run_id, t.model, c.name AS conn_name, c.type_name, c.group_name, t.strength, t.dead_load, t.capacity
FROM vaws_store.connection_results t
JOIN vaws_store.run_components c ON c.run_id = t.run_id AND c.component = t.component AND c.kind = 'connection';
COMMENT ON VIEW connection_results IS 'One row per run, house and connection, for the first `detail` houses';
COMMENT ON COLUMN connection_results.run_id IS 'The run';
COMMENT ON COLUMN connection_results.model IS 'Number of the house, from 0';
COMMENT ON COLUMN connection_results.conn_name IS 'The connection';
COMMENT ON COLUMN connection_results.type_name IS 'Its type';
COMMENT ON COLUMN connection_results.group_name IS 'Its group';
COMMENT ON COLUMN connection_results.strength IS 'Drawn strength, kN';
COMMENT ON COLUMN connection_results.dead_load IS 'Drawn dead load, kN';
COMMENT ON COLUMN connection_results.capacity IS 'Speed at which it failed, m/s; NULL if it never did';

CREATE TABLE vaws_store.zone_results (
    run_id INTEGER NOT NULL,
    model INTEGER NOT NULL,
    component SMALLINT NOT NULL,
    cpe DOUBLE NOT NULL,
    cpe_str DOUBLE NOT NULL,
    cpe_eave DOUBLE NOT NULL,
    differential_shielding DOUBLE NOT NULL
);
CREATE VIEW zone_results AS
SELECT t.run_id, t.model, c.name AS zone_name, t.cpe, t.cpe_str, t.cpe_eave, t.differential_shielding
FROM vaws_store.zone_results t
JOIN vaws_store.run_components c ON c.run_id = t.run_id AND c.component = t.component AND c.kind = 'zone';
COMMENT ON VIEW zone_results IS 'One row per run, house and zone, for the first `detail` houses';
COMMENT ON COLUMN zone_results.run_id IS 'The run';
COMMENT ON COLUMN zone_results.model IS 'Number of the house, from 0';
COMMENT ON COLUMN zone_results.zone_name IS 'The zone';
COMMENT ON COLUMN zone_results.cpe IS 'Drawn pressure coefficient for cladding';
COMMENT ON COLUMN zone_results.cpe_str IS 'Drawn pressure coefficient for the structure';
COMMENT ON COLUMN zone_results.cpe_eave IS 'Drawn pressure coefficient under the eave';
COMMENT ON COLUMN zone_results.differential_shielding IS 'Ds, a factor on the pressure';

CREATE TABLE vaws_store.coverage_results (
    run_id INTEGER NOT NULL,
    model INTEGER NOT NULL,
    component SMALLINT NOT NULL,
    cpe DOUBLE,
    strength_positive DOUBLE NOT NULL,
    strength_negative DOUBLE NOT NULL,
    momentum_capacity DOUBLE NOT NULL,
    capacity DOUBLE
);
CREATE VIEW coverage_results AS
SELECT t.run_id, t.model, c.name AS coverage_name, t.cpe, t.strength_positive, t.strength_negative, t.momentum_capacity, t.capacity
FROM vaws_store.coverage_results t
JOIN vaws_store.run_components c ON c.run_id = t.run_id AND c.component = t.component AND c.kind = 'coverage';
COMMENT ON VIEW coverage_results IS 'One row per run, house and coverage, for the first `detail` houses';
COMMENT ON COLUMN coverage_results.run_id IS 'The run';
COMMENT ON COLUMN coverage_results.model IS 'Number of the house, from 0';
COMMENT ON COLUMN coverage_results.coverage_name IS 'The coverage';
COMMENT ON COLUMN coverage_results.cpe IS 'Drawn pressure coefficient; NULL in results imported from VAWS';
COMMENT ON COLUMN coverage_results.strength_positive IS 'Drawn inward strength, kN';
COMMENT ON COLUMN coverage_results.strength_negative IS 'Drawn outward strength, kN; not above 0';
COMMENT ON COLUMN coverage_results.momentum_capacity IS 'Drawn momentum of debris that breaches it, kg·m/s';
COMMENT ON COLUMN coverage_results.capacity IS 'Speed at which pressure breached it, m/s; NULL if it never did';

CREATE TABLE vaws_store.connection_loads (
    run_id INTEGER NOT NULL,
    model INTEGER NOT NULL,
    step SMALLINT NOT NULL,
    component SMALLINT NOT NULL,
    load DOUBLE NOT NULL
);
CREATE VIEW connection_loads AS
SELECT t.run_id, t.model, s.wind_speed, c.name AS conn_name, t.load
FROM vaws_store.connection_loads t
JOIN vaws_store.run_components c ON c.run_id = t.run_id AND c.component = t.component AND c.kind = 'connection'
JOIN vaws_store.run_speeds s ON s.run_id = t.run_id AND s.step = t.step;
COMMENT ON VIEW connection_loads IS 'One row per run, house, speed and connection, for the first `trace` houses';
COMMENT ON COLUMN connection_loads.run_id IS 'The run';
COMMENT ON COLUMN connection_loads.model IS 'Number of the house, from 0';
COMMENT ON COLUMN connection_loads.wind_speed IS 'Gust speed at 10 m, m/s';
COMMENT ON COLUMN connection_loads.conn_name IS 'The connection';
COMMENT ON COLUMN connection_loads.load IS 'Load, kN; uplift is negative';

CREATE TABLE vaws_store.zone_pressures (
    run_id INTEGER NOT NULL,
    model INTEGER NOT NULL,
    step SMALLINT NOT NULL,
    component SMALLINT NOT NULL,
    pressure_cpe DOUBLE NOT NULL,
    pressure_cpe_str DOUBLE NOT NULL
);
CREATE VIEW zone_pressures AS
SELECT t.run_id, t.model, s.wind_speed, c.name AS zone_name, t.pressure_cpe, t.pressure_cpe_str
FROM vaws_store.zone_pressures t
JOIN vaws_store.run_components c ON c.run_id = t.run_id AND c.component = t.component AND c.kind = 'zone'
JOIN vaws_store.run_speeds s ON s.run_id = t.run_id AND s.step = t.step;
COMMENT ON VIEW zone_pressures IS 'One row per run, house, speed and zone, for the first `trace` houses';
COMMENT ON COLUMN zone_pressures.run_id IS 'The run';
COMMENT ON COLUMN zone_pressures.model IS 'Number of the house, from 0';
COMMENT ON COLUMN zone_pressures.wind_speed IS 'Gust speed at 10 m, m/s';
COMMENT ON COLUMN zone_pressures.zone_name IS 'The zone';
COMMENT ON COLUMN zone_pressures.pressure_cpe IS 'Pressure for cladding, kPa; suction is negative';
COMMENT ON COLUMN zone_pressures.pressure_cpe_str IS 'Pressure for the structure, kPa; suction is negative';

CREATE TABLE vaws_store.coverage_loads (
    run_id INTEGER NOT NULL,
    model INTEGER NOT NULL,
    step SMALLINT NOT NULL,
    component SMALLINT NOT NULL,
    load DOUBLE NOT NULL,
    breached_area DOUBLE NOT NULL
);
CREATE VIEW coverage_loads AS
SELECT t.run_id, t.model, s.wind_speed, c.name AS coverage_name, t.load, t.breached_area
FROM vaws_store.coverage_loads t
JOIN vaws_store.run_components c ON c.run_id = t.run_id AND c.component = t.component AND c.kind = 'coverage'
JOIN vaws_store.run_speeds s ON s.run_id = t.run_id AND s.step = t.step;
COMMENT ON VIEW coverage_loads IS 'One row per run, house, speed and coverage, for the first `trace` houses';
COMMENT ON COLUMN coverage_loads.run_id IS 'The run';
COMMENT ON COLUMN coverage_loads.model IS 'Number of the house, from 0';
COMMENT ON COLUMN coverage_loads.wind_speed IS 'Gust speed at 10 m, m/s';
COMMENT ON COLUMN coverage_loads.coverage_name IS 'The coverage';
COMMENT ON COLUMN coverage_loads.load IS 'Load, kN; outward is negative';
COMMENT ON COLUMN coverage_loads.breached_area IS 'Open area, m²';

CREATE TABLE vaws_store.vulnerability (
    run_id INTEGER NOT NULL,
    wind_speed DOUBLE NOT NULL,
    mean_di DOUBLE NOT NULL,
    sd_di DOUBLE,
    se_di DOUBLE,
    p05 DOUBLE NOT NULL,
    p50 DOUBLE NOT NULL,
    p95 DOUBLE NOT NULL
);
CREATE VIEW vulnerability AS
SELECT t.run_id, r.scenario, r.version, t.* EXCLUDE (run_id)
FROM vaws_store.vulnerability t JOIN runs r USING (run_id)
ORDER BY t.run_id, t.rowid;
COMMENT ON VIEW vulnerability IS 'The damage index over the houses of a run, per speed';
COMMENT ON COLUMN vulnerability.run_id IS 'The run';
COMMENT ON COLUMN vulnerability.scenario IS 'Name of the scenario';
COMMENT ON COLUMN vulnerability.version IS 'Its version, from 1';
COMMENT ON COLUMN vulnerability.wind_speed IS 'Gust speed at 10 m, m/s';
COMMENT ON COLUMN vulnerability.mean_di IS 'Mean damage index, 0 to 1';
COMMENT ON COLUMN vulnerability.sd_di IS 'Its sample standard deviation; NULL for one house';
COMMENT ON COLUMN vulnerability.se_di IS 'Standard error of the mean; NULL for one house';
COMMENT ON COLUMN vulnerability.p05 IS '5th percentile of the damage index';
COMMENT ON COLUMN vulnerability.p50 IS 'Median damage index';
COMMENT ON COLUMN vulnerability.p95 IS '95th percentile of the damage index';

CREATE TABLE vaws_store.fragility (
    run_id INTEGER NOT NULL,
    state VARCHAR NOT NULL,
    threshold DOUBLE NOT NULL,
    wind_speed DOUBLE NOT NULL,
    probability DOUBLE NOT NULL
);
CREATE VIEW fragility AS
SELECT t.run_id, r.scenario, r.version, t.* EXCLUDE (run_id)
FROM vaws_store.fragility t JOIN runs r USING (run_id)
ORDER BY t.run_id, t.rowid;
COMMENT ON VIEW fragility IS 'The share of houses that reach each damage state, per speed';
COMMENT ON COLUMN fragility.run_id IS 'The run';
COMMENT ON COLUMN fragility.scenario IS 'Name of the scenario';
COMMENT ON COLUMN fragility.version IS 'Its version, from 1';
COMMENT ON COLUMN fragility.state IS 'The damage state';
COMMENT ON COLUMN fragility.threshold IS 'The damage index at which it starts';
COMMENT ON COLUMN fragility.wind_speed IS 'Gust speed at 10 m, m/s';
COMMENT ON COLUMN fragility.probability IS 'Share of houses at or above the threshold, 0 to 1';

CREATE TABLE vaws_store.curve_fits (
    run_id INTEGER NOT NULL,
    curve VARCHAR NOT NULL,
    form VARCHAR NOT NULL,
    method VARCHAR NOT NULL,
    param1 DOUBLE,
    param2 DOUBLE,
    sigma1 DOUBLE,
    sigma2 DOUBLE,
    failure VARCHAR
);
CREATE VIEW curve_fits AS
SELECT t.run_id, r.scenario, r.version, t.* EXCLUDE (run_id)
FROM vaws_store.curve_fits t JOIN runs r USING (run_id)
ORDER BY t.run_id, t.rowid;
COMMENT ON VIEW curve_fits IS 'The curves fitted to a run';
COMMENT ON COLUMN curve_fits.run_id IS 'The run';
COMMENT ON COLUMN curve_fits.scenario IS 'Name of the scenario';
COMMENT ON COLUMN curve_fits.version IS 'Its version, from 1';
COMMENT ON COLUMN curve_fits.curve IS 'vulnerability, or a damage state';
COMMENT ON COLUMN curve_fits.form IS 'lognormal or weibull';
COMMENT ON COLUMN curve_fits.method IS 'OLS (least squares) or MLE (maximum likelihood)';
COMMENT ON COLUMN curve_fits.param1 IS 'lognormal: the median, m/s; weibull: 1 over the shape';
COMMENT ON COLUMN curve_fits.param2 IS 'lognormal: the standard deviation of ln V; weibull: ln of the scale in m/s';
COMMENT ON COLUMN curve_fits.sigma1 IS 'Standard error of param1; NULL for MLE';
COMMENT ON COLUMN curve_fits.sigma2 IS 'Standard error of param2; NULL for MLE';
COMMENT ON COLUMN curve_fits.failure IS 'Why the curve could not be fitted; NULL if it was';
