-- Format 4: the terrain of the site, and the wind regions of AS/NZS 1170.2:2021.
--
-- The macros give the numbers of `vawsdb compare`. Each takes the hazard as one of
--     region := 'C'                                    A, A0 to A5, B, B1, B2, C or D
--     curve := [[10, 40], [100, 56], [1000, 70]]       pairs of return period in years and gust speed in m/s
-- The multiplier of terrain := 3 and site_factor := 0.9 both multiply its speeds. With a region and neither of these,
-- a macro that takes a run uses the terrain of that run. A run is an id, NAME or NAME@3.
--
-- A macro's arguments are pasted into its body, where a caller's `run_id` would come to mean the body's own column.
-- So each body first reads its arguments in a subquery, `given`, in which none of its tables is in scope.

-- Intervals ----------------------------------------------------------------------------------------------------------

-- Welch's interval between a few cohorts has few degrees of freedom, and they are not whole. The first five terms are
-- the Cornish-Fisher series. The last four are fitted to what it leaves, so that it is within 0.0002 % from 1 upwards.
CREATE OR REPLACE MACRO t_95(freedom) AS CASE
    WHEN freedom < 1 THEN NULL
    WHEN freedom IN (1, 2, 3, 4, 5)
        THEN [12.706204736, 4.302652730, 3.182446305, 2.776445105, 2.570581836][freedom::INTEGER]
    ELSE 1.959963985 + 2.372271230 / freedom + 2.822498616 / freedom ** 2 + 2.555849680 / freedom ** 3
        + 1.589534054 / freedom ** 4
        + 0.7535682 / freedom ** 5 + 0.5316289 / freedom ** 6 - 0.0589853 / freedom ** 7 + 0.1798982 / freedom ** 8
END::DOUBLE;
COMMENT ON MACRO t_95 IS 'Standard errors on each side of a 95 % interval: Student''s t for these degrees of freedom';

COMMENT ON COLUMN vulnerability.se_di IS
    'Standard error of the mean; NULL for one house. Too small where debris is on and debris_vulnerability is off';

-- The site -----------------------------------------------------------------------------------------------------------

-- The value that a run used: its override, or else that of its version. `name` is section.key.
CREATE MACRO vaws_store.setting_of(id, name) AS (
    SELECT coalesce(
        nullif(regexp_extract(split_part(any_value(r.overrides), '"' || name || '": "', 2), '^[^"]*'), ''),
        any_value(s.value)
    )
    FROM (SELECT id AS wanted) given
    JOIN vaws_store.runs r ON r.run_id = given.wanted
    LEFT JOIN vaws_store.settings s ON s.version_id = r.version_id AND s.section || '.' || s.key = name
);

CREATE MACRO houses_share_debris(run) AS (
    SELECT vaws_store.setting_of(chosen, 'options.debris') = 'True'
        AND vaws_store.setting_of(chosen, 'options.debris_vulnerability') = 'False'
    FROM (SELECT run_of(run) AS chosen) given
);
COMMENT ON MACRO houses_share_debris IS
    'Whether the damage to the houses of a run drove their debris. If so, se_di is too small';

-- Every number that follows a word such as "cat" or "TC". Its point may be written as _, p, - or a comma.
CREATE MACRO vaws_store.numbers_in_name(file_name) AS list_distinct([
    regexp_replace(regexp_replace(number, '[_p,-]', '.'), '\.0$', '')
    FOR number IN regexp_extract_all(
        regexp_replace(lower(file_name), '([^a-z0-9])([a-z])', '\1\1\2', 'g'),
        '(?:^|[^a-z]|terrain)(?:category|cat|tc|terrain)[ _.-]*([0-9]+(?:[._p,-][0-9])?)(?:[^0-9]|$)',
        1
    )
]);

CREATE MACRO vaws_store.category_in_name(file_name) AS (
    SELECT CASE WHEN len(numbers) = 1 AND numbers[1] IN ('1', '2', '2.5', '3', '4') THEN numbers[1] END
    FROM (SELECT vaws_store.numbers_in_name(named) AS numbers FROM (SELECT file_name AS named) given)
);

CREATE MACRO terrain_of(run) AS (
    SELECT coalesce(category, vaws_store.category_in_name(profile_file))
    FROM (
        SELECT vaws_store.setting_of(chosen, 'main.terrain_category') AS category,
            vaws_store.setting_of(chosen, 'main.wind_profiles') AS profile_file
        FROM (SELECT run_of(run) AS chosen) given
    )
);
COMMENT ON MACRO terrain_of IS
    'The terrain category of a run, from main.terrain_category or the name of its gust profile file; NULL if unknown';

-- Mz,cat at a height of 10 m. Without a terrain it is 1, as it is throughout region A0.
CREATE MACRO vaws_store.terrain_multiplier(terrain, region) AS CASE
    WHEN terrain IS NULL THEN 1
    ELSE CASE try_cast(regexp_replace(lower(trim(terrain::VARCHAR)), '^(tc|category|cat) ?', '') AS DOUBLE)
        WHEN 1 THEN 1.08
        WHEN 2 THEN 1.00
        WHEN 2.5 THEN 0.92
        WHEN 3 THEN 0.83
        WHEN 4 THEN 0.75
        ELSE error('the terrain category must be 1, 2, 2.5, 3 or 4')
    END::DOUBLE ** if(upper(trim(region::VARCHAR)) = 'A0', 0, 1)
END::DOUBLE;

CREATE MACRO vaws_store.whole_factor(region, site_factor, terrain) AS CASE
    WHEN site_factor::DOUBLE <= 0 OR NOT isfinite(site_factor::DOUBLE) THEN error('site_factor must be above 0')
    ELSE vaws_store.terrain_multiplier(terrain, region) * coalesce(site_factor::DOUBLE, 1)
END;

CREATE MACRO site_factor_of(run, region := NULL, site_factor := NULL, terrain := NULL) AS (
    SELECT vaws_store.whole_factor(
        letter, factor, coalesce(category, CASE WHEN letter IS NOT NULL AND factor IS NULL THEN own END)
    )
    FROM (SELECT terrain_of(run) AS own, region AS letter, site_factor AS factor, terrain::VARCHAR AS category) given
);
COMMENT ON MACRO site_factor_of IS
    'The whole factor on the hazard''s speeds, terrain included, that the annual loss of a run uses with these options';

-- The hazard ---------------------------------------------------------------------------------------------------------

-- a, b and Mc.
CREATE OR REPLACE MACRO vaws_store.region_constants(region) AS CASE
    WHEN upper(trim(region::VARCHAR)) IN ('A', 'A0', 'A1', 'A2', 'A3', 'A4', 'A5') THEN [67, 41, 1.0]
    WHEN upper(trim(region::VARCHAR)) IN ('B', 'B1') THEN [106, 92, 1.0]
    WHEN upper(trim(region::VARCHAR)) = 'B2' THEN [106, 92, 1.05]
    WHEN upper(trim(region::VARCHAR)) = 'C' THEN [122, 104, 1.05]
    WHEN upper(trim(region::VARCHAR)) = 'D' THEN [156, 142, 1.05]
    ELSE error('the wind region must be A, B, C or D, or one of A0 to A5, B1 and B2')
END::DOUBLE[];

CREATE OR REPLACE MACRO gust_speed(return_period, region, site_factor := 1, terrain := NULL) AS
    vaws_store.whole_factor(region, site_factor, terrain) * vaws_store.region_constants(region)[3]
    * (vaws_store.region_constants(region)[1] - vaws_store.region_constants(region)[2] * return_period::DOUBLE ** -0.1);
COMMENT ON MACRO gust_speed IS
    'The gust in m/s with a return period in years: Mc·(a − b·R^−0.1) of AS/NZS 1170.2:2021, times the factors given';

-- ln R is linear in the speed between the rows of a curve. Beyond an end it goes on from the end row, with the slope to
-- the nearest row that is at least 1 m/s away, or else to the other end.
CREATE OR REPLACE MACRO vaws_store.curve_rate(speed, points) AS (
    SELECT CASE
        WHEN bool_and(coalesce(r0 > 0 AND r1 > r0 AND v1 >= v0, false)) AND bool_or(v1 > v0)
        THEN exp(least(700, -coalesce(
            any_value(ln(r0) + (gust - v0) / (v1 - v0) * ln(r1 / r0)) FILTER (v0 <= gust AND gust < v1),
            arg_min(ln(r_first) + (gust - v_first) / (v1 - v_first) * ln(r1 / r_first), r1)
                FILTER (gust < v_first AND (v1 - v_first >= 1 - 1e-9 OR r1 = r_last)),
            arg_max(ln(r_last) + (gust - v_last) / (v_last - v0) * ln(r_last / r0), r0)
                FILTER (gust >= v_last AND (v_last - v0 >= 1 - 1e-9 OR r0 = r_first))
        )))
        ELSE error('a hazard curve needs two or more pairs [return period, speed] in which both rise')
    END
    FROM (
        SELECT gust, pairs[i][1] AS r0, pairs[i][2] AS v0, pairs[i + 1][1] AS r1, pairs[i + 1][2] AS v1,
            pairs[1][1] AS r_first, pairs[1][2] AS v_first, pairs[-1][1] AS r_last, pairs[-1][2] AS v_last
        FROM (SELECT speed AS gust, points AS pairs) given, range(1, len(pairs)) segments (i)
    )
);

-- The pairs in rising order, without the calm ones at the start. A region passes a stand-in, which is never used.
CREATE MACRO vaws_store.windy_rows(curve) AS (
    SELECT pairs[coalesce(list_position([pair[2] IS DISTINCT FROM 0 FOR pair IN pairs], true), 1):]
    FROM (SELECT list_sort(coalesce(curve::DOUBLE[][], [[1, 1], [2, 2]])) AS pairs) given
);

CREATE OR REPLACE MACRO annual_exceedance(wind_speed, region := NULL, curve := NULL, site_factor := 1, terrain := NULL)
AS 1 - exp(-CASE
    WHEN (region IS NULL) = (curve IS NULL) THEN error('give the hazard as either region or curve')
    WHEN curve IS NULL THEN vaws_store.region_rate(
        wind_speed / vaws_store.whole_factor(region, site_factor, terrain), vaws_store.region_constants(region)
    )
    ELSE vaws_store.curve_rate(
        wind_speed / vaws_store.whole_factor(region, site_factor, terrain), vaws_store.windy_rows(curve)
    )
END);
COMMENT ON MACRO annual_exceedance IS 'The chance that a year''s largest gust exceeds a speed in m/s: 1 − exp(−1/R)';

-- Annual loss --------------------------------------------------------------------------------------------------------

-- The damage index is linear between a run's speeds, 0 below the first and flat above the last. By parts, its integral
-- against the hazard P is a weighted sum: a speed's weight is the mean of P over the step before it (at the first
-- speed, P itself) less the mean over the step after it (at the last, 0). The means are taken by Gauss's rule, on
-- pieces of at most 0.25 m/s within which P is smooth.
CREATE OR REPLACE MACRO loss_weights(run, region := NULL, curve := NULL, site_factor := NULL, terrain := NULL)
AS TABLE
WITH given AS MATERIALIZED (
    SELECT run_of(run) AS id, region AS letter, curve::DOUBLE[][] AS points,
        site_factor_of(run, region, site_factor, terrain) AS factor
),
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

CREATE OR REPLACE MACRO model_annual_loss(run, region := NULL, curve := NULL, site_factor := NULL, terrain := NULL)
AS TABLE
-- Summed as decimals: a sum of doubles depends on its order, and equal houses must have exactly equal losses.
SELECT h.run_id, h.model, d.replace_cost * sum((h.di * w.weight * 1e12)::DECIMAL(18, 5))::DOUBLE / 1e12 AS aal
FROM loss_weights(run, region, curve, site_factor, terrain) w
JOIN runs r USING (run_id)
JOIN house_data d USING (scenario, version)
JOIN house_results h USING (run_id, wind_speed)
GROUP BY h.run_id, h.model, d.replace_cost;
COMMENT ON MACRO TABLE model_annual_loss IS 'Per house of a run, the average annual loss in dollars';

CREATE OR REPLACE MACRO annual_loss(run, region := NULL, curve := NULL, site_factor := NULL, terrain := NULL)
AS TABLE
WITH losses AS (FROM model_annual_loss(run, region, curve, site_factor, terrain)),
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

CREATE OR REPLACE MACRO annual_loss_saved(base, other, region := NULL, curve := NULL, site_factor := NULL, terrain := NULL)
AS TABLE
WITH b AS (FROM model_annual_loss(base, region, curve, site_factor, terrain)),
o AS (FROM model_annual_loss(other, region, curve, site_factor, terrain)),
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

-- A check cannot be changed in place, so the table is made again. A row is added when a sweep is complete, and the
-- newest of a name counts. There are no foreign keys, so that a study does not stop its runs from being removed.
CREATE TEMPORARY TABLE earlier_studies AS FROM vaws_store.studies;
DROP TABLE vaws_store.studies;
CREATE TABLE vaws_store.studies (
    study_id INTEGER PRIMARY KEY,
    name VARCHAR NOT NULL,
    base_version_id INTEGER NOT NULL,
    region VARCHAR CHECK (region IN ('A', 'A0', 'A1', 'A2', 'A3', 'A4', 'A5', 'B', 'B1', 'B2', 'C', 'D')),
    curve DOUBLE[][],
    hazard_file VARCHAR,
    site_factor DOUBLE NOT NULL CHECK (site_factor > 0),
    discount DOUBLE NOT NULL CHECK (discount >= 0),
    life DOUBLE NOT NULL CHECK (life > 0),
    budget DOUBLE CHECK (budget >= 0),
    created_at TIMESTAMP NOT NULL,
    given_terrain VARCHAR CHECK (given_terrain IN ('1', '2', '2.5', '3', '4')),
    given_site_factor DOUBLE CHECK (given_site_factor > 0),
    hazard_notes VARCHAR[] NOT NULL DEFAULT [],
    warnings VARCHAR[] NOT NULL DEFAULT [],
    CHECK ((region IS NULL) <> (curve IS NULL))
);

-- An earlier study keeps its factor, as if its file had given it.
INSERT INTO vaws_store.studies BY NAME
SELECT *, site_factor AS given_site_factor, list_concat(
    CASE WHEN region IS NOT NULL AND site_factor = 1 THEN [
        'an earlier release swept this study, and it keeps that release''s site factor of 1, which is for open country: '
        || 'sweep it again to allow for the terrain of the house'
    ] ELSE [] END,
    CASE WHEN region = 'D' THEN [
        'an earlier release swept this study with speeds for region D that were 4.8 % above those of '
        || 'AS/NZS 1170.2:2021, which are used here'
    ] ELSE [] END
) AS warnings
FROM earlier_studies;
DROP TABLE earlier_studies;

CREATE OR REPLACE VIEW studies AS
SELECT s.name AS study, v.name AS base_scenario, v.version AS base_version, s.region, s.curve, s.hazard_file,
    s.site_factor, s.discount, s.life, s.budget, s.created_at, s.given_terrain, s.given_site_factor
FROM vaws_store.studies s JOIN vaws_store.versions v ON v.version_id = s.base_version_id
WHERE s.study_id IN (SELECT max(study_id) FROM vaws_store.studies GROUP BY name) AND NOT v.removed;
COMMENT ON VIEW studies IS 'One row per study, as its last complete sweep defined it';
COMMENT ON COLUMN studies.study IS 'Name of the study';
COMMENT ON COLUMN studies.base_scenario IS 'The scenario that its measures are applied to';
COMMENT ON COLUMN studies.base_version IS 'The version of that scenario';
COMMENT ON COLUMN studies.region IS 'The AS/NZS 1170.2 wind region; NULL if the hazard is a curve';
COMMENT ON COLUMN studies.curve IS 'Pairs of return period in years and gust speed in m/s; NULL for a region';
COMMENT ON COLUMN studies.hazard_file IS 'The file that the curve was read from';
COMMENT ON COLUMN studies.site_factor IS
    'The whole factor on the speeds of the hazard, terrain included, for the first option without measures';
COMMENT ON COLUMN studies.discount IS 'Discount rate per year; 0.04 is 4 %';
COMMENT ON COLUMN studies.life IS 'Years over which savings count';
COMMENT ON COLUMN studies.budget IS 'The most that the best option may cost, dollars; NULL for no limit';
COMMENT ON COLUMN studies.created_at IS 'When the sweep ended, UTC';
COMMENT ON COLUMN studies.given_terrain IS 'The terrain category under [hazard]; NULL if the file gave none';
COMMENT ON COLUMN studies.given_site_factor IS 'The site_factor under [hazard]; NULL if the file gave none';
