-- What does the repair money go on?
--
-- The mean cost in dollars of each damage scenario and of water ingress, by wind speed, and its share of their sum.
-- The sum can pass the replacement cost, at which the damage index stops.
--
-- @param run    A run id, or a scenario for its newest run. Default: the newest run.
-- @param speed  One of the run's wind speeds, m/s. Default: all at which there is any cost.

WITH speeds AS MATERIALIZED (
    SELECT run_id, wind_speed FROM vulnerability
    WHERE run_id = run_of(getvariable('run')) AND wind_speed = coalesce(getvariable('speed')::DOUBLE, wind_speed)
),
chosen AS MATERIALIZED (
    SELECT coalesce(max(run_id), error('the run did not simulate that speed')) AS run_id FROM speeds
),
costs AS (
    SELECT wind_speed, damage_scenario, avg(cost) AS mean_cost
    FROM cost_results WHERE run_id = (FROM chosen)
    GROUP BY wind_speed, damage_scenario
    UNION ALL
    SELECT wind_speed, 'Water ingress', avg(water_ingress_cost)
    FROM house_results WHERE run_id = (FROM chosen)
    GROUP BY wind_speed
)
SELECT (FROM chosen) AS run_id, wind_speed, damage_scenario, mean_cost,
    mean_cost / nullif(sum(mean_cost) OVER (PARTITION BY wind_speed), 0) AS share
FROM costs
WHERE wind_speed IN (SELECT wind_speed FROM speeds)
QUALIFY share IS NOT NULL OR getvariable('speed') IS NOT NULL
ORDER BY wind_speed, mean_cost DESC, damage_scenario;
