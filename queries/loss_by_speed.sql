-- Which wind speeds does the annual loss come from?
--
-- Each speed's part of the average annual loss in dollars, and the running share. A retrofit pays where it lowers the
-- damage at these speeds. The last speed stands for all those above it.
--
-- @param run          A run id, or a scenario for its newest run. Default: the newest run.
-- @param region       The AS/NZS 1170.2:2021 wind region: A, A0 to A5, B, B1, B2, C or D. Default: C.
-- @param site_factor  A factor on the region's speeds. Without `terrain`, it must allow for the terrain itself.
-- @param terrain      The terrain category: 1, 2, 2.5, 3 or 4. Default: the run's own, unless `site_factor` is given.

WITH chosen AS (SELECT upper(coalesce(getvariable('region')::VARCHAR, 'C')) AS region),
hazard AS MATERIALIZED (
    SELECT region,
        site_factor_of(getvariable('run'), region, getvariable('site_factor')::DOUBLE, getvariable('terrain')) AS factor
    FROM chosen
)
SELECT run_id, region, wind_speed,
    annual_exceedance(wind_speed, region, site_factor := factor) AS chance_per_year,
    mean_di,
    replace_cost * mean_di * weight AS aal,
    sum(aal) OVER (ORDER BY wind_speed) / nullif(sum(aal) OVER (), 0) AS share_up_to_here,
    factor AS site_factor
FROM loss_weights(getvariable('run'), (SELECT region FROM hazard), site_factor := (SELECT factor FROM hazard))
JOIN vulnerability USING (run_id, wind_speed)
JOIN house_data USING (scenario, version)
CROSS JOIN hazard
ORDER BY wind_speed;
