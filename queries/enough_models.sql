-- Were enough houses simulated?
--
-- The half-width of the 95 % interval of the mean damage index at the speed where it is widest, and the number of
-- models that would bring it down to the tolerance. A paired difference needs fewer: `compare` gives its interval.
-- It takes the houses as independent. Where `too_optimistic` is true they share their debris, and more are needed.
--
-- @param runs       Run ids or scenarios, separated by commas. Default: the newest run of each scenario.
-- @param tolerance  The half-width that is good enough, in damage index. Default: 0.01.

WITH wanted AS (
    SELECT coalesce(getvariable('tolerance')::DOUBLE, 0.01) AS given,
        if(given > 0, given, error('the tolerance must be above 0')) AS tolerance
),
widest AS (
    SELECT run_id, arg_min(wind_speed, (-sd_di, wind_speed)) AS wind_speed, max(sd_di) AS sd_di
    FROM vulnerability
    WHERE run_id IN (FROM runs_of(getvariable('runs')))
    GROUP BY run_id
)
SELECT run_id, scenario, version, n_models, wind_speed,
    t_95(n_models - 1) * sd_di / sqrt(n_models) AS half_width,
    tolerance,
    coalesce(half_width <= tolerance, false) AS enough,
    ceil(n_models * (half_width / tolerance) ** 2)::BIGINT AS models_needed,
    houses_share_debris(run_id) AS too_optimistic
FROM widest JOIN runs USING (run_id), wanted
ORDER BY run_id;
