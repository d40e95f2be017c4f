-- How much worse off is a house with a breached window?
--
-- At each speed, the houses whose window was breached at an earlier speed beside the others: a breach changes the
-- internal pressure from the next speed on. This is an association, since exposed houses both lose windows and suffer
-- more. For what protecting the windows would save, derive that retrofit and compare it.
--
-- @param run  A run id, or a scenario for its newest run. Default: the newest run.

WITH houses AS MATERIALIZED (
    SELECT run_id, model, wind_speed, di, window_breached
    FROM house_results WHERE run_id = (SELECT run_of(getvariable('run')))
),
breaches AS (SELECT model, min(wind_speed) FILTER (window_breached) AS breached_at FROM houses GROUP BY model),
split AS (SELECT *, coalesce(breached_at < wind_speed, false) AS breached FROM houses JOIN breaches USING (model))
SELECT run_id, wind_speed,
    count(*) FILTER (breached) AS houses_breached,
    count(*) FILTER (NOT breached) AS houses_intact,
    avg(di) FILTER (breached) AS di_breached,
    avg(di) FILTER (NOT breached) AS di_intact,
    di_breached - di_intact AS difference
FROM split
GROUP BY run_id, wind_speed
ORDER BY wind_speed;
