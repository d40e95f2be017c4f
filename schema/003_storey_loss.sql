-- Format 3: storey loss functions.
--
-- An inventory is a row of vaws_store.versions of the kind 'inventory', and its runs are rows of vaws_store.runs with
-- the realisations in n_models. So they are numbered, removed and verified as scenarios and their runs are.

CREATE VIEW slf_inventories AS
SELECT name AS inventory, version, content_hash, message, created_at
FROM vaws_store.versions
WHERE kind = 'inventory' AND NOT removed;
COMMENT ON VIEW slf_inventories IS 'One row per version of a storey''s inventory';
COMMENT ON COLUMN slf_inventories.inventory IS 'Name of the inventory';
COMMENT ON COLUMN slf_inventories.version IS 'Its version, from 1';
COMMENT ON COLUMN slf_inventories.content_hash IS 'SHA-256 of the meaning of the inventory and its tree';
COMMENT ON COLUMN slf_inventories.message IS 'The note given when it was stored';
COMMENT ON COLUMN slf_inventories.created_at IS 'When it was stored, UTC';

-- The inputs: one table per class of vaws_db/slf/tables.py ------------------------------------------------------------

CREATE TABLE vaws_store.slf_components (
    version_id INTEGER NOT NULL REFERENCES vaws_store.versions (version_id),
    item INTEGER NOT NULL CHECK (item >= 0),
    label VARCHAR,
    edp_type VARCHAR NOT NULL CHECK (edp_type IN ('PSD', 'PFA')),
    component VARCHAR CHECK (component IN ('S', 'NS')),
    performance_group INTEGER CHECK (performance_group >= 0),
    quantity DOUBLE NOT NULL CHECK (isfinite(quantity) AND quantity >= 0),
    PRIMARY KEY (version_id, item)
);
CREATE VIEW slf_components AS
SELECT v.name AS inventory, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.slf_components t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW slf_components IS 'The component types of a storey';
COMMENT ON COLUMN slf_components.inventory IS 'Name of the inventory';
COMMENT ON COLUMN slf_components.version IS 'Its version, from 1';
COMMENT ON COLUMN slf_components.item IS 'The number that the tree refers to';
COMMENT ON COLUMN slf_components.label IS 'Free label, such as a FEMA P-58 code';
COMMENT ON COLUMN slf_components.edp_type IS 'The demand that damages it';
COMMENT ON COLUMN slf_components.component IS 'S structural, NS non-structural; NULL if unclassified';
COMMENT ON COLUMN slf_components.performance_group IS 'The user''s performance group';
COMMENT ON COLUMN slf_components.quantity IS 'Number of costing units';

CREATE TABLE vaws_store.slf_damage_states (
    version_id INTEGER NOT NULL,
    item INTEGER NOT NULL,
    state INTEGER NOT NULL CHECK (state >= 1),
    median_demand DOUBLE NOT NULL CHECK (isfinite(median_demand) AND median_demand > 0),
    dispersion DOUBLE NOT NULL CHECK (isfinite(dispersion) AND dispersion > 0),
    repair_cost DOUBLE NOT NULL CHECK (isfinite(repair_cost) AND repair_cost >= 0),
    cost_cov DOUBLE NOT NULL CHECK (isfinite(cost_cov) AND cost_cov >= 0),
    cost_distribution VARCHAR NOT NULL CHECK (cost_distribution IN ('normal', 'lognormal')),
    PRIMARY KEY (version_id, item, state),
    FOREIGN KEY (version_id, item) REFERENCES vaws_store.slf_components (version_id, item)
);
CREATE VIEW slf_damage_states AS
SELECT v.name AS inventory, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.slf_damage_states t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW slf_damage_states IS 'The fragility and repair cost of each damage state';
COMMENT ON COLUMN slf_damage_states.inventory IS 'Name of the inventory';
COMMENT ON COLUMN slf_damage_states.version IS 'Its version, from 1';
COMMENT ON COLUMN slf_damage_states.item IS 'The component';
COMMENT ON COLUMN slf_damage_states.state IS 'The damage state, from 1';
COMMENT ON COLUMN slf_damage_states.median_demand IS 'Median demand: drift as a ratio, or acceleration in g';
COMMENT ON COLUMN slf_damage_states.dispersion IS 'Total dispersion of the demand';
COMMENT ON COLUMN slf_damage_states.repair_cost IS 'Mean cost of repairing one unit from this state';
COMMENT ON COLUMN slf_damage_states.cost_cov IS 'Coefficient of variation of the cost';
COMMENT ON COLUMN slf_damage_states.cost_distribution IS 'Distribution of the cost';

CREATE TABLE vaws_store.slf_tree (
    version_id INTEGER NOT NULL,
    item INTEGER NOT NULL,
    parent_item INTEGER CHECK (parent_item <> item),
    PRIMARY KEY (version_id, item),
    FOREIGN KEY (version_id, item) REFERENCES vaws_store.slf_components (version_id, item),
    FOREIGN KEY (version_id, parent_item) REFERENCES vaws_store.slf_components (version_id, item)
);
CREATE VIEW slf_tree AS
SELECT v.name AS inventory, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.slf_tree t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW slf_tree IS 'The correlation tree: a row for every component, or no rows if the inventory has no tree';
COMMENT ON COLUMN slf_tree.inventory IS 'Name of the inventory';
COMMENT ON COLUMN slf_tree.version IS 'Its version, from 1';
COMMENT ON COLUMN slf_tree.item IS 'The component';
COMMENT ON COLUMN slf_tree.parent_item IS 'The component that it depends on; NULL if none';

CREATE TABLE vaws_store.slf_minimum_states (
    version_id INTEGER NOT NULL,
    item INTEGER NOT NULL,
    parent_state INTEGER NOT NULL CHECK (parent_state >= 0),
    minimum_state INTEGER NOT NULL CHECK (minimum_state >= 0),
    PRIMARY KEY (version_id, item, parent_state),
    FOREIGN KEY (version_id, item) REFERENCES vaws_store.slf_tree (version_id, item)
);
CREATE VIEW slf_minimum_states AS
SELECT v.name AS inventory, v.version, t.* EXCLUDE (version_id)
FROM vaws_store.slf_minimum_states t JOIN vaws_store.versions v USING (version_id) WHERE NOT v.removed;
COMMENT ON VIEW slf_minimum_states IS 'The damage that a parent forces on its child';
COMMENT ON COLUMN slf_minimum_states.inventory IS 'Name of the inventory';
COMMENT ON COLUMN slf_minimum_states.version IS 'Its version, from 1';
COMMENT ON COLUMN slf_minimum_states.item IS 'The child';
COMMENT ON COLUMN slf_minimum_states.parent_state IS 'A state of its parent; 0 is undamaged';
COMMENT ON COLUMN slf_minimum_states.minimum_state IS 'The child''s lowest state when the parent is in that state';

-- The results ---------------------------------------------------------------------------------------------------------

CREATE TABLE vaws_store.slf_parameters (
    run_id INTEGER NOT NULL,
    correlated BOOLEAN NOT NULL,
    edp_type VARCHAR,
    step DOUBLE,
    maximum DOUBLE,
    fragility VARCHAR NOT NULL CHECK (fragility IN ('median', 'mean_cov')),
    regression VARCHAR NOT NULL CHECK (regression IN ('weibull', 'papadopoulos')),
    replacement_cost DOUBLE NOT NULL CHECK (replacement_cost > 0),
    cost_factor DOUBLE NOT NULL CHECK (cost_factor > 0),
    quantiles DOUBLE[] NOT NULL
);
CREATE VIEW slf_runs AS
SELECT r.run_id AS slf_run_id, v.name AS inventory, v.version, r.n_models AS realisations, r.seed,
    p.* EXCLUDE (run_id), r.engine_version, r.created_at, r.seconds
FROM vaws_store.runs r JOIN vaws_store.versions v USING (version_id) JOIN vaws_store.slf_parameters p USING (run_id)
WHERE NOT r.removed;
COMMENT ON VIEW slf_runs IS 'One row per storey loss run';
COMMENT ON COLUMN slf_runs.slf_run_id IS 'Number of the run, from the same series as runs.run_id';
COMMENT ON COLUMN slf_runs.inventory IS 'Name of the inventory';
COMMENT ON COLUMN slf_runs.version IS 'Its version, from 1';
COMMENT ON COLUMN slf_runs.realisations IS 'Number of realisations at each demand';
COMMENT ON COLUMN slf_runs.seed IS 'Seed of the random draws';
COMMENT ON COLUMN slf_runs.correlated IS 'Whether the tree was applied';
COMMENT ON COLUMN slf_runs.edp_type IS 'The one type of demand that was run; NULL for all';
COMMENT ON COLUMN slf_runs.step IS 'The grid step asked for, % drift or g; NULL for the default';
COMMENT ON COLUMN slf_runs.maximum IS 'The grid maximum asked for, % drift or g; NULL for the default';
COMMENT ON COLUMN slf_runs.fragility IS 'How the fragility parameters were read: median or mean_cov';
COMMENT ON COLUMN slf_runs.regression IS 'The form that was fitted: weibull or papadopoulos';
COMMENT ON COLUMN slf_runs.replacement_cost IS 'What the loss ratios are a share of, in the inventory''s currency';
COMMENT ON COLUMN slf_runs.cost_factor IS 'The factor on every repair cost';
COMMENT ON COLUMN slf_runs.quantiles IS 'The quantiles that were reported, from 0 to 1';
COMMENT ON COLUMN slf_runs.engine_version IS 'The release that made the run';
COMMENT ON COLUMN slf_runs.created_at IS 'When it was stored, UTC';
COMMENT ON COLUMN slf_runs.seconds IS 'Time taken to simulate and fit, s';

CREATE VIEW slf_warnings AS
SELECT r.slf_run_id, w.warning FROM vaws_store.run_warnings w JOIN slf_runs r ON r.slf_run_id = w.run_id
ORDER BY w.run_id, w.position;
COMMENT ON VIEW slf_warnings IS 'What a storey loss run and the checks of its inventory warned of';
COMMENT ON COLUMN slf_warnings.slf_run_id IS 'The run';
COMMENT ON COLUMN slf_warnings.warning IS 'The warning';

CREATE TABLE vaws_store.slf_groups (
    run_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    group_name VARCHAR NOT NULL,
    edp_type VARCHAR NOT NULL,
    items INTEGER[] NOT NULL,
    step DOUBLE NOT NULL,
    maximum DOUBLE NOT NULL,
    unit VARCHAR NOT NULL
);
CREATE VIEW slf_groups AS
SELECT r.slf_run_id, r.inventory, r.version, t.* EXCLUDE (run_id, position)
FROM vaws_store.slf_groups t JOIN slf_runs r ON r.slf_run_id = t.run_id
ORDER BY t.run_id, t.position;
COMMENT ON VIEW slf_groups IS 'One row per run and performance group';
COMMENT ON COLUMN slf_groups.slf_run_id IS 'The run';
COMMENT ON COLUMN slf_groups.inventory IS 'Name of the inventory';
COMMENT ON COLUMN slf_groups.version IS 'Its version, from 1';
COMMENT ON COLUMN slf_groups.group_name IS 'The performance group';
COMMENT ON COLUMN slf_groups.edp_type IS 'Its demand: PSD (peak storey drift) or PFA (peak floor acceleration)';
COMMENT ON COLUMN slf_groups.items IS 'The ITEMs of its components';
COMMENT ON COLUMN slf_groups.step IS 'Step of its grid, in the unit';
COMMENT ON COLUMN slf_groups.maximum IS 'The grid''s last demand, in the unit';
COMMENT ON COLUMN slf_groups.unit IS '% or g: the unit of the step, the maximum and the fits'' demand';

CREATE TABLE vaws_store.slf_curves (
    run_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    group_name VARCHAR NOT NULL,
    edp_type VARCHAR NOT NULL,
    edp DOUBLE NOT NULL,
    statistic VARCHAR NOT NULL,
    loss DOUBLE NOT NULL,
    loss_ratio DOUBLE NOT NULL,
    fitted_loss DOUBLE,
    fitted_loss_ratio DOUBLE,
    standard_error DOUBLE
);
CREATE VIEW slf_curves AS
SELECT r.slf_run_id, r.inventory, r.version, t.* EXCLUDE (run_id, position)
FROM vaws_store.slf_curves t JOIN slf_runs r ON r.slf_run_id = t.run_id
ORDER BY t.run_id, t.position;
COMMENT ON VIEW slf_curves IS 'One row per run, performance group, statistic and demand';
COMMENT ON COLUMN slf_curves.slf_run_id IS 'The run';
COMMENT ON COLUMN slf_curves.inventory IS 'Name of the inventory';
COMMENT ON COLUMN slf_curves.version IS 'Its version, from 1';
COMMENT ON COLUMN slf_curves.group_name IS 'The performance group';
COMMENT ON COLUMN slf_curves.edp_type IS 'Its demand: PSD (peak storey drift) or PFA (peak floor acceleration)';
COMMENT ON COLUMN slf_curves.edp IS 'The demand: drift as a ratio, or acceleration in g; rounded to 9 decimals';
COMMENT ON COLUMN slf_curves.statistic IS 'mean, or a quantile over the realisations: p16, p50, p84';
COMMENT ON COLUMN slf_curves.loss IS 'Simulated repair cost of the group, in the inventory''s currency';
COMMENT ON COLUMN slf_curves.loss_ratio IS 'That loss over the replacement cost';
COMMENT ON COLUMN slf_curves.fitted_loss IS 'The fitted curve, in the inventory''s currency; NULL if the fit failed';
COMMENT ON COLUMN slf_curves.fitted_loss_ratio IS 'The fitted loss over the replacement cost';
COMMENT ON COLUMN slf_curves.standard_error IS 'Sampling error of the mean, in the inventory''s currency; NULL for quantiles';

CREATE TABLE vaws_store.slf_fits (
    run_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    group_name VARCHAR NOT NULL,
    edp_type VARCHAR NOT NULL,
    statistic VARCHAR NOT NULL,
    regression VARCHAR NOT NULL,
    alpha DOUBLE,
    beta DOUBLE,
    gamma DOUBLE,
    a DOUBLE,
    b DOUBLE,
    c DOUBLE,
    d DOUBLE,
    e DOUBLE,
    m DOUBLE,
    error_max DOUBLE,
    error_cum DOUBLE,
    failure VARCHAR
);
CREATE VIEW slf_fits AS
SELECT r.slf_run_id, r.inventory, r.version, t.* EXCLUDE (run_id, position)
FROM vaws_store.slf_fits t JOIN slf_runs r ON r.slf_run_id = t.run_id
ORDER BY t.run_id, t.position;
COMMENT ON VIEW slf_fits IS 'The curves fitted to the loss ratio, with x as drift in % or acceleration in g';
COMMENT ON COLUMN slf_fits.slf_run_id IS 'The run';
COMMENT ON COLUMN slf_fits.inventory IS 'Name of the inventory';
COMMENT ON COLUMN slf_fits.version IS 'Its version, from 1';
COMMENT ON COLUMN slf_fits.group_name IS 'The performance group';
COMMENT ON COLUMN slf_fits.edp_type IS 'Its demand: PSD (peak storey drift) or PFA (peak floor acceleration)';
COMMENT ON COLUMN slf_fits.statistic IS 'mean, or a quantile over the realisations: p16, p50, p84';
COMMENT ON COLUMN slf_fits.regression IS 'weibull, alpha·(1 − exp(−(x/beta)^gamma)); or papadopoulos, m·(e·x^a/(b^a + x^a) + (1 − e)·x^c/(d^c + x^c))';
COMMENT ON COLUMN slf_fits.alpha IS 'Weibull: the loss ratio that the curve tends to';
COMMENT ON COLUMN slf_fits.beta IS 'Weibull: the scale, % drift or g';
COMMENT ON COLUMN slf_fits.gamma IS 'Weibull: the shape';
COMMENT ON COLUMN slf_fits.a IS 'Papadopoulos: the first term''s exponent';
COMMENT ON COLUMN slf_fits.b IS 'Papadopoulos: the first term''s half-way demand, % drift or g';
COMMENT ON COLUMN slf_fits.c IS 'Papadopoulos: the second term''s exponent';
COMMENT ON COLUMN slf_fits.d IS 'Papadopoulos: the second term''s half-way demand, % drift or g';
COMMENT ON COLUMN slf_fits.e IS 'Papadopoulos: the first term''s weight';
COMMENT ON COLUMN slf_fits.m IS 'Papadopoulos: the largest simulated loss ratio';
COMMENT ON COLUMN slf_fits.error_max IS 'Largest misfit, % of the largest simulated loss';
COMMENT ON COLUMN slf_fits.error_cum IS 'Sum of the misfits in % of that loss, times the step as a drift ratio or in g';
COMMENT ON COLUMN slf_fits.failure IS 'Why the curve could not be fitted; NULL if it was';
