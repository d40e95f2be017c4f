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
pair AS MATERIALIZED (
    SELECT run_id, run_of(coalesce(getvariable('base')::VARCHAR, base_run_of(run_id)::VARCHAR)) AS base_run_id
    FROM retrofit
),
checked AS MATERIALIZED (
    SELECT base_run_id, n_models, least(independent_units(base_run_id), independent_units(run_id)) AS units,
        if(
            runs_are_paired(base_run_id, run_id),
            run_id,
            error('runs ' || base_run_id || ' and ' || run_id || ' are not paired: they need the same seed and size')
        ) AS run_id
    FROM pair JOIN runs USING (run_id)
),
before AS (SELECT model, wind_speed, di FROM house_results WHERE run_id = (SELECT base_run_id FROM checked)),
after AS (SELECT model, wind_speed, di FROM house_results WHERE run_id = (SELECT run_id FROM checked)),
-- A part is one house, or a cohort where its houses share their debris.
parts AS (
    SELECT wind_speed, count(*) AS models, avg(b.di) AS base_di, avg(a.di) AS mean_di, avg(b.di - a.di) AS di_saved
    FROM before b JOIN after a USING (model, wind_speed), checked
    GROUP BY wind_speed, unit_of(model, n_models, units)
),
saved AS (
    SELECT wind_speed, weighted_avg(base_di, models) AS base_di, weighted_avg(mean_di, models) AS mean_di,
        weighted_avg(di_saved, models) AS di_saved,
        t_95(count(*) - 1) * stddev_samp(di_saved) / sqrt(count(*)) AS half_width
    FROM parts
    GROUP BY wind_speed
)
SELECT base_run_id, run_id, wind_speed, base_di, mean_di, di_saved,
    di_saved - half_width AS di_saved_low, di_saved + half_width AS di_saved_high
FROM saved, checked
ORDER BY wind_speed;
