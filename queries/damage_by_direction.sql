-- From which direction does the wind do most damage?
--
-- The mean damage index at one speed, by the direction that the wind comes from, with its 95 % interval.
-- The interval is too narrow where the houses share their debris: see houses_share_debris(run).
--
-- @param run    A run id, or a scenario for its newest run. Default: the newest run.
-- @param speed  One of the run's wind speeds, m/s. Default: the one whose mean damage is nearest to half its highest.

WITH curve AS (
    SELECT run_id, wind_speed, abs(mean_di - max(mean_di) OVER () / 2) AS from_half
    FROM vulnerability WHERE run_id = run_of(getvariable('run'))
),
chosen AS MATERIALIZED (
    SELECT coalesce(max(run_id), error('the run did not simulate that speed')) AS run_id,
        arg_min(wind_speed, (from_half, wind_speed)) AS wind_speed
    FROM curve WHERE wind_speed = coalesce(getvariable('speed')::DOUBLE, wind_speed)
),
by_direction AS (
    SELECT run_id, wind_speed, wind_direction, count(*) AS houses, avg(collapsed::INTEGER) AS share_collapsed,
        avg(di) AS mean_di, t_95(count(*) - 1) * stddev_samp(di) / sqrt(count(*)) AS half_width
    FROM chosen JOIN house_results USING (run_id, wind_speed) JOIN house_samples USING (run_id, model)
    GROUP BY run_id, wind_speed, wind_direction
)
SELECT * EXCLUDE (half_width), mean_di - half_width AS mean_di_low, mean_di + half_width AS mean_di_high
FROM by_direction
ORDER BY mean_di DESC, wind_direction;
