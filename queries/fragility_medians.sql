-- At what speed do half of the houses reach each damage state?
--
-- The median in m/s as simulated (interpolated; blank if it lies outside the run's speeds), beside the median and the
-- log standard deviation of the lognormal curve fitted by maximum likelihood.
--
-- @param runs  Run ids or scenarios, separated by commas. Default: the newest run of each scenario.

WITH points AS (
    SELECT *, lag(wind_speed) OVER curve AS speed_before, lag(probability) OVER curve AS probability_before
    FROM fragility
    WHERE run_id IN (FROM runs_of(getvariable('runs')))
    WINDOW curve AS (PARTITION BY run_id, state ORDER BY wind_speed)
),
simulated AS (
    SELECT run_id, scenario, version, state, threshold,
        arg_min_null(
            speed_before
            + (wind_speed - speed_before) * (0.5 - probability_before) / (probability - probability_before),
            wind_speed
        ) FILTER (probability >= 0.5) AS simulated_median
    FROM points
    GROUP BY run_id, scenario, version, state, threshold
)
SELECT s.*, f.param1 AS fitted_median, f.param2 AS fitted_log_sd, f.failure AS fit_failure
FROM simulated s
LEFT JOIN curve_fits f ON f.run_id = s.run_id AND f.curve = s.state AND f.method = 'MLE'
ORDER BY s.run_id, s.threshold;
