-- How much damage does a retrofit prevent at each wind speed?
--
-- The mean damage index of the base less that of the retrofit, house by house, with its 95 % interval. Only speeds
-- that both runs simulated are shown. Runs that are not paired are refused: `vawsdb compare --by-speed` takes those.
--
-- @param run   The retrofit: a run id, or a scenario for its newest run. Default: the newest run of a derived scenario.
-- @param base  The same, for the house without it. Default: a run of the retrofit's parent scenario.

WITH retrofit AS (
    SELECT run_of(coalesce(getvariable('run')::VARCHAR, max(run_id)::VARCHAR)) AS run_id
    FROM runs JOIN scenarios USING (scenario, version)
    WHERE parent_scenario IS NOT NULL
),
pair AS (
    SELECT run_id,
        CASE WHEN getvariable('base') IS NULL THEN base_run_of(run_id) ELSE run_of(getvariable('base')) END AS base_run_id
    FROM retrofit
),
checked AS MATERIALIZED (
    SELECT base_run_id,
        CASE WHEN runs_are_paired(base_run_id, run_id) THEN run_id
            ELSE error('runs ' || base_run_id || ' and ' || run_id || ' are not paired: they need the same seed and size')
        END AS run_id
    FROM pair
),
before AS MATERIALIZED (SELECT run_id, model, wind_speed, di FROM house_results WHERE run_id = (SELECT base_run_id FROM checked)),
after AS MATERIALIZED (SELECT run_id, model, wind_speed, di FROM house_results WHERE run_id = (SELECT run_id FROM checked)),
saved AS (
    SELECT b.run_id AS base_run_id, a.run_id, wind_speed, avg(b.di) AS base_di, avg(a.di) AS mean_di,
        avg(b.di - a.di) AS di_saved,
        t_95(count(*) - 1) * stddev_samp(b.di - a.di) / sqrt(count(*)) AS half_width
    FROM before b JOIN after a USING (model, wind_speed)
    GROUP BY b.run_id, a.run_id, wind_speed
)
SELECT * EXCLUDE (half_width), di_saved - half_width AS di_saved_low, di_saved + half_width AS di_saved_high
FROM saved
ORDER BY wind_speed;
