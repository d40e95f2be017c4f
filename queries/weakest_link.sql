-- Which type of connection fails first, and at what speed?
--
-- For each type, the share of houses in which it is among the first to fail, and the speed at which that happens.
-- Several types can fail at the same speed, so the shares can add up to more than 1; a collapse fails them all.
-- It covers the houses whose connections were stored (`run --detail`).
--
-- @param run  A run id, or a scenario for its newest run. Default: the newest run.

WITH chosen AS MATERIALIZED (
    SELECT if(detail > 0, run_id, error('run ' || run_id || ' stored no connections: run it with --detail')) AS run_id
    FROM (SELECT run_of(getvariable('run')) AS run_id) JOIN runs USING (run_id)
),
by_type AS (
    SELECT run_id, model, group_name, type_name, min(capacity) AS speed,
        speed = min(speed) OVER (PARTITION BY model) AS is_first
    FROM connection_results
    WHERE run_id = (FROM chosen)
    GROUP BY run_id, model, group_name, type_name
)
SELECT run_id, group_name, type_name, count(*) AS houses,
    count(*) FILTER (is_first) / count(*) AS share_first,
    median(speed) FILTER (is_first) AS median_speed_when_first,
    min(speed) AS lowest_speed,
    count(speed) / count(*) AS share_ever_failing
FROM by_type
GROUP BY run_id, group_name, type_name
ORDER BY share_first DESC, lowest_speed, type_name;
