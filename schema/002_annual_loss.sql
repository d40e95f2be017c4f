-- Format 2: the wind hazard and annual loss as macros, and retrofit studies.
--
-- The macros give the numbers of `vawsdb compare`. Each takes the hazard as one of
--     region := 'C'                                    an AS/NZS 1170.2 region: A, B, C or D
--     curve := [[10, 40], [100, 56], [1000, 70]]       pairs of return period in years and gust speed in m/s
-- and site_factor := 0.9 multiplies its speeds. A run is an id, NAME or NAME@3.
--
-- A macro's arguments are pasted into its body, where a caller's `run_id` would come to mean the body's own column.
-- So each body first reads its arguments in a subquery, `given`, in which none of its tables is in scope.

-- Finding a run ------------------------------------------------------------------------------------------------------

CREATE MACRO version_of(ref) AS (
    SELECT coalesce(
        arg_max({scenario: s.scenario, version: s.version}, s.version) FILTER (s.version IS NOT NULL),
        error('there is no scenario ' || coalesce(any_value(given.wanted), 'NULL'))
    )
    FROM (SELECT ref::VARCHAR AS wanted) given
    LEFT JOIN scenarios s ON given.wanted IN (s.scenario, s.scenario || '@' || s.version)
);
COMMENT ON MACRO version_of IS 'The scenario and version that NAME (its newest version) or NAME@3 means';

CREATE MACRO run_of(ref) AS (
    SELECT coalesce(max(r.run_id), error('there is no run ' || coalesce('for ' || any_value(given.wanted), 'yet')))
    FROM (SELECT ref::VARCHAR AS wanted) given
    LEFT JOIN (
        SELECT run_id, unnest([run_id::VARCHAR, scenario || '@' || version, if(version = newest, scenario, '')]) AS name
        FROM runs JOIN (SELECT scenario, max(version) AS newest FROM scenarios GROUP BY scenario) USING (scenario)
    ) r ON given.wanted IS NULL OR (given.wanted = r.name AND r.name <> '')
);
COMMENT ON MACRO run_of IS 'The run that an id means, the newest run of NAME or NAME@3, or for NULL the newest of all';

CREATE MACRO runs_of(refs) AS TABLE
WITH given AS (SELECT refs::VARCHAR AS wanted)
SELECT run_of(trim(listed)) AS run_id FROM (SELECT unnest(string_split(wanted, ',')) AS listed FROM given)
WHERE listed IS NOT NULL
UNION
SELECT arg_max(r.run_id, (r.version, r.run_id)) FROM given, runs r WHERE wanted IS NULL GROUP BY r.scenario;
COMMENT ON MACRO TABLE runs_of IS 'The runs that a text lists between commas, or for NULL the newest of each scenario';

CREATE MACRO base_run_of(run) AS (
    SELECT coalesce(
        arg_max(b.run_id, (b.seed = r.seed AND b.n_models = r.n_models, b.overrides = r.overrides, b.run_id)),
        error('the run has no run of a parent scenario to be compared with: name the base')
    )
    FROM (SELECT run_of(run) AS wanted) given
    JOIN runs r ON r.run_id = given.wanted
    JOIN scenarios s USING (scenario, version)
    JOIN runs b ON b.scenario = s.parent_scenario AND b.version = s.parent_version
);
COMMENT ON MACRO base_run_of IS 'The newest run of the parent of a run''s scenario, a paired one if there is any';

CREATE MACRO runs_are_paired(base, other) AS (
    SELECT b.seed = o.seed AND b.n_models = o.n_models AND (b.source = 'drawn' AND o.source = 'drawn' OR b.n_models = (
        SELECT count(*)
        FROM house_samples x JOIN house_samples y USING (model, wind_direction, profile_index)
        WHERE x.run_id = b.run_id AND y.run_id = o.run_id
            AND x.terrain_height_multiplier::FLOAT = y.terrain_height_multiplier::FLOAT
            AND x.shielding_multiplier::FLOAT = y.shielding_multiplier::FLOAT
    ))
    FROM (SELECT run_of(base) AS first_id, run_of(other) AS second_id) given
    JOIN runs b ON b.run_id = given.first_id
    JOIN runs o ON o.run_id = given.second_id
);
COMMENT ON MACRO runs_are_paired IS 'Whether model i of one run is the same house as model i of another';

-- Intervals and money ------------------------------------------------------------------------------------------------

-- The Cornish-Fisher series, which is within 0.01 % from 6 degrees of freedom. Below that, the table's lower entry.
CREATE MACRO t_95(freedom) AS CASE
    WHEN freedom < 1 THEN NULL
    WHEN freedom < 6 THEN [12.706204736, 4.302652730, 3.182446305, 2.776445105, 2.570581836][floor(freedom)::INTEGER]
    ELSE 1.959963985 + 2.372271230 / freedom + 2.822498616 / freedom ** 2 + 2.555849680 / freedom ** 3
        + 1.589534054 / freedom ** 4
END::DOUBLE;
COMMENT ON MACRO t_95 IS 'Standard errors on each side of a 95 % interval: Student''s t for these degrees of freedom';

-- With debris on and debris_vulnerability off, a cohort's own damage drives its debris, so its houses are not
-- independent. Intervals are then taken between the cohorts, provided that there are at least four.
CREATE MACRO independent_units(run) AS (
    SELECT if(bool_and(coalesce(changed, s.value) = if(s.key = 'debris', 'True', 'False')), min(cohorts), min(n_models))
    FROM (SELECT run_of(run) AS wanted) given
    JOIN (
        SELECT *, if(n_models > 3000 AND source <> 'imported', (n_models + 999) // 1000, n_models) AS cohorts FROM runs
    ) r ON r.run_id = given.wanted
    JOIN settings s USING (scenario, version),
    LATERAL (SELECT nullif(regexp_extract(r.overrides, '"options\.' || s.key || '": "(\w+)"', 1), '') AS changed)
    WHERE s.section = 'options' AND s.key IN ('debris', 'debris_vulnerability')
);
COMMENT ON MACRO independent_units IS 'The number of parts of a run that intervals are taken over: models, or cohorts';

CREATE MACRO unit_of(model, n_models, units) AS ((model::BIGINT + 1) * units - 1) // n_models;
COMMENT ON MACRO unit_of IS 'The part, from 0, that a model is in when a run is split into so many units';

CREATE MACRO present_value_factor(discount := 0.04, life := 50) AS CASE
    WHEN discount = 0 THEN life::DOUBLE
    ELSE (1 - (1 + discount::DOUBLE) ** -life) / discount
END;
COMMENT ON MACRO present_value_factor IS 'What a dollar at the end of each year of life is worth today';

-- The hazard ---------------------------------------------------------------------------------------------------------

CREATE MACRO vaws_store.region_constants(region) AS CASE upper(region::VARCHAR)
    WHEN 'A' THEN [67, 41, 1.0]
    WHEN 'B' THEN [106, 92, 1.0]
    WHEN 'C' THEN [122, 104, 1.05]
    WHEN 'D' THEN [156, 142, 1.10]
    ELSE error('the wind region must be A, B, C or D')
END::DOUBLE[];

CREATE MACRO gust_speed(return_period, region, site_factor := 1) AS
    site_factor * vaws_store.region_constants(region)[3]
    * (vaws_store.region_constants(region)[1] - vaws_store.region_constants(region)[2] * return_period::DOUBLE ** -0.1);
COMMENT ON MACRO gust_speed IS 'The gust in m/s with a return period in years: F·(a − b·R^−0.1) of AS/NZS 1170.2';

CREATE MACRO vaws_store.region_rate(speed, constants) AS
    (greatest(constants[1] - speed / constants[3], 0) / constants[2]) ** 10;

-- ln R is linear in the speed between the points of a curve, and the end segments go on beyond it.
CREATE MACRO vaws_store.curve_rate(speed, points) AS (
    SELECT CASE
        WHEN bool_and(coalesce(r0 > 0 AND r1 > r0 AND v1 >= v0, false)) AND bool_or(v1 > v0)
        THEN exp(least(700, -coalesce(
            arg_max(ln_period, v0) FILTER (v1 > v0 AND v0 <= gust), arg_min(ln_period, v0) FILTER (v1 > v0)
        )))
        ELSE error('a hazard curve needs two or more pairs [return period, speed] in which both rise')
    END
    FROM (
        SELECT gust, pairs[i][1] AS r0, pairs[i][2] AS v0, pairs[i + 1][1] AS r1, pairs[i + 1][2] AS v1,
            ln(r0) + (gust - v0) / (v1 - v0) * ln(r1 / r0) AS ln_period
        FROM (SELECT speed AS gust, points AS pairs) given, range(1, len(pairs)) segments (i)
    )
);

CREATE MACRO annual_exceedance(wind_speed, region := NULL, curve := NULL, site_factor := 1) AS 1 - exp(-CASE
    WHEN (region IS NULL) = (curve IS NULL) THEN error('give the hazard as either region or curve')
    WHEN NOT coalesce(site_factor > 0, false) THEN error('site_factor must be above 0')
    WHEN curve IS NULL THEN vaws_store.region_rate(wind_speed / site_factor, vaws_store.region_constants(region))
    ELSE vaws_store.curve_rate(wind_speed / site_factor, list_sort(coalesce(curve::DOUBLE[][], [[1, 0], [2, 1]])))
END);
COMMENT ON MACRO annual_exceedance IS 'The chance that a year''s largest gust exceeds a speed in m/s: 1 − exp(−1/R)';

-- Annual loss --------------------------------------------------------------------------------------------------------

-- The damage index is linear between a run's speeds, 0 below the first and flat above the last. By parts, its integral
-- against the hazard P is a weighted sum: a speed's weight is the mean of P over the step before it (at the first
-- speed, P itself) less the mean over the step after it (at the last, 0). The means are taken by Gauss's rule, on
-- pieces of at most 0.25 m/s within which P is smooth.
CREATE MACRO loss_weights(run, region := NULL, curve := NULL, site_factor := 1) AS TABLE
WITH given AS (SELECT run_of(run) AS id, region AS letter, curve::DOUBLE[][] AS points, site_factor AS factor),
speeds AS (
    SELECT s.run_id, s.wind_speed, lead(s.wind_speed) OVER (ORDER BY s.wind_speed) AS next_speed
    FROM given JOIN vaws_store.run_speeds s ON s.run_id = given.id
),
cuts AS (
    SELECT wind_speed AS cut FROM speeds
    UNION SELECT quarter / 4 FROM range(4001) quarters (quarter)
    UNION SELECT unnest(points)[2] * factor FROM given
),
pieces AS (SELECT cut, (lead(cut) OVER (ORDER BY cut) - cut) / 2 AS half FROM cuts),
nodes AS (
    SELECT wind_speed, false AS is_first, cut + half * (1 + node) AS gust,
        share * half / (next_speed - wind_speed) AS share
    FROM speeds
    JOIN pieces ON cut >= wind_speed AND cut < next_speed
    CROSS JOIN (VALUES (-sqrt(0.6), 5 / 9), (0, 8 / 9), (sqrt(0.6), 5 / 9)) gauss (node, share)
    UNION ALL
    SELECT min(wind_speed), true, min(wind_speed), 1 FROM speeds
),
means AS (
    SELECT wind_speed, sum(chance) FILTER (is_first) AS at_first, sum(chance) FILTER (NOT is_first) AS after
    FROM (SELECT *, share * annual_exceedance(gust, letter, points, factor) AS chance FROM nodes, given)
    GROUP BY wind_speed
)
SELECT run_id, wind_speed, coalesce(at_first, lag(after) OVER (ORDER BY wind_speed)) - coalesce(after, 0) AS weight
FROM speeds LEFT JOIN means USING (wind_speed);
COMMENT ON MACRO TABLE loss_weights IS 'Per speed of a run, the weight that turns any cost by speed into a yearly cost';

CREATE MACRO model_annual_loss(run, region := NULL, curve := NULL, site_factor := 1) AS TABLE
-- Summed as decimals: a sum of doubles depends on its order, and equal houses must have exactly equal losses.
SELECT h.run_id, h.model, d.replace_cost * sum((h.di * w.weight * 1e12)::DECIMAL(18, 5))::DOUBLE / 1e12 AS aal
FROM loss_weights(run, region, curve, site_factor) w
JOIN runs r USING (run_id)
JOIN house_data d USING (scenario, version)
JOIN house_results h USING (run_id, wind_speed)
GROUP BY h.run_id, h.model, d.replace_cost;
COMMENT ON MACRO TABLE model_annual_loss IS 'Per house of a run, the average annual loss in dollars';

CREATE MACRO annual_loss(run, region := NULL, curve := NULL, site_factor := 1) AS TABLE
WITH losses AS (FROM model_annual_loss(run, region, curve, site_factor)),
given AS (SELECT independent_units(run) AS units),
parts AS (
    SELECT run_id, count(*) AS models, avg(aal) AS mean
    FROM losses JOIN runs USING (run_id), given
    GROUP BY run_id, unit_of(model, n_models, units)
),
whole AS (
    SELECT run_id, weighted_avg(mean, models) AS aal, t_95(count(*) - 1) * stddev_samp(mean) / sqrt(count(*)) AS half
    FROM parts GROUP BY run_id
)
SELECT run_id, aal, aal - half AS aal_low, aal + half AS aal_high FROM whole;
COMMENT ON MACRO TABLE annual_loss IS 'The average annual loss of a run in dollars, with its 95 % interval';

CREATE MACRO annual_loss_saved(base, other, region := NULL, curve := NULL, site_factor := 1) AS TABLE
WITH b AS (FROM model_annual_loss(base, region, curve, site_factor)),
o AS (FROM model_annual_loss(other, region, curve, site_factor)),
given AS (SELECT runs_are_paired(base, other) AS paired, independent_units(base) AS ub, independent_units(other) AS uo),
-- Paired runs make one sample, of differences. Others make two, for Welch's interval.
terms AS (
    SELECT 0 AS side, b.run_id, model, b.aal - o.aal AS term, least(ub, uo) AS units
    FROM b JOIN o USING (model), given WHERE paired
    UNION ALL SELECT 1, run_id, model, aal, ub FROM b, given WHERE NOT paired
    UNION ALL SELECT 2, run_id, model, -aal, uo FROM o, given WHERE NOT paired
),
parts AS (
    SELECT side, count(*) AS models, avg(term) AS mean
    FROM terms JOIN runs USING (run_id)
    GROUP BY side, unit_of(model, n_models, units)
),
sides AS (
    SELECT weighted_avg(mean, models) AS mean, var_samp(mean) / count(*) AS variance, count(*) - 1 AS freedom
    FROM parts GROUP BY side
),
whole AS (
    SELECT sum(mean) AS aal_saved, CASE
        WHEN min(freedom) = 0 THEN NULL
        WHEN sum(variance) = 0 THEN 0
        ELSE t_95(round(sum(variance) ** 2 / sum(variance ** 2 / freedom), 9)) * sqrt(sum(variance))
    END AS half
    FROM sides
)
SELECT (SELECT max(run_id) FROM b) AS base_run_id, (SELECT max(run_id) FROM o) AS run_id, paired,
    aal_saved, aal_saved - half AS aal_saved_low, aal_saved + half AS aal_saved_high
FROM whole, given;
COMMENT ON MACRO TABLE annual_loss_saved IS 'The annual loss that a run saves on a base, with its 95 % interval';

-- Studies ------------------------------------------------------------------------------------------------------------

-- A row is added when a sweep is complete, and the newest of a name counts. There are no foreign keys, so that a
-- study does not stop its runs from being removed.
CREATE TABLE vaws_store.studies (
    study_id INTEGER PRIMARY KEY,
    name VARCHAR NOT NULL,
    base_version_id INTEGER NOT NULL,
    region VARCHAR CHECK (region IN ('A', 'B', 'C', 'D')),
    curve DOUBLE[][],
    hazard_file VARCHAR,
    site_factor DOUBLE NOT NULL CHECK (site_factor > 0),
    discount DOUBLE NOT NULL CHECK (discount >= 0),
    life DOUBLE NOT NULL CHECK (life > 0),
    budget DOUBLE CHECK (budget >= 0),
    created_at TIMESTAMP NOT NULL,
    CHECK ((region IS NULL) <> (curve IS NULL))
);

CREATE TABLE vaws_store.study_options (
    study_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    varied VARCHAR NOT NULL,
    measures VARCHAR NOT NULL,
    option_run_id INTEGER NOT NULL,
    PRIMARY KEY (study_id, position)
);

CREATE VIEW studies AS
SELECT s.name AS study, v.name AS base_scenario, v.version AS base_version, s.region, s.curve, s.hazard_file,
    s.site_factor, s.discount, s.life, s.budget, s.created_at
FROM vaws_store.studies s JOIN vaws_store.versions v ON v.version_id = s.base_version_id
WHERE s.study_id IN (SELECT max(study_id) FROM vaws_store.studies GROUP BY name) AND NOT v.removed;
COMMENT ON VIEW studies IS 'One row per study, as its last complete sweep defined it';
COMMENT ON COLUMN studies.study IS 'Name of the study';
COMMENT ON COLUMN studies.base_scenario IS 'The scenario that its measures are applied to';
COMMENT ON COLUMN studies.base_version IS 'The version of that scenario';
COMMENT ON COLUMN studies.region IS 'The AS/NZS 1170.2 wind region; NULL if the hazard is a curve';
COMMENT ON COLUMN studies.curve IS 'Pairs of return period in years and gust speed in m/s; NULL for a region';
COMMENT ON COLUMN studies.hazard_file IS 'The file that the curve was read from';
COMMENT ON COLUMN studies.site_factor IS 'Factor on the speeds of the hazard';
COMMENT ON COLUMN studies.discount IS 'Discount rate per year; 0.04 is 4 %';
COMMENT ON COLUMN studies.life IS 'Years over which savings count';
COMMENT ON COLUMN studies.budget IS 'The most that the best option may cost, dollars; NULL for no limit';
COMMENT ON COLUMN studies.created_at IS 'When the sweep ended, UTC';

CREATE VIEW study_options AS
SELECT s.name AS study, o.varied, o.measures, r.run_id, r.scenario, r.version
FROM vaws_store.study_options o
JOIN vaws_store.studies s USING (study_id)
JOIN runs r ON r.run_id = o.option_run_id
WHERE s.study_id IN (SELECT max(study_id) FROM vaws_store.studies GROUP BY name)
ORDER BY s.name, o.position;
COMMENT ON VIEW study_options IS 'One row per study, set of varied settings and combination of measures';
COMMENT ON COLUMN study_options.study IS 'Name of the study';
COMMENT ON COLUMN study_options.varied IS 'The values of the [vary] settings; empty if the study has none';
COMMENT ON COLUMN study_options.measures IS 'The measures, joined by +; none for the house as it is';
COMMENT ON COLUMN study_options.run_id IS 'Its run';
COMMENT ON COLUMN study_options.scenario IS 'Name of the scenario that was run';
COMMENT ON COLUMN study_options.version IS 'Its version, from 1';
