-- Which wind speeds does the annual loss come from?
--
-- Each speed's part of the average annual loss in dollars, and the running share. A retrofit pays where it lowers the
-- damage at these speeds. The last speed stands for all those above it.
--
-- @param run          A run id, or a scenario for its newest run. Default: the newest run.
-- @param region       The AS/NZS 1170.2 wind region: A, B, C or D. Default: C.
-- @param site_factor  A factor on the region's speeds. Default: 1.

WITH hazard AS (
    SELECT upper(coalesce(getvariable('region')::VARCHAR, 'C')) AS region,
        coalesce(getvariable('site_factor')::DOUBLE, 1) AS site_factor
)
SELECT run_id, region, wind_speed,
    annual_exceedance(wind_speed, region, site_factor := site_factor) AS chance_per_year,
    mean_di,
    replace_cost * mean_di * weight AS aal,
    sum(aal) OVER (ORDER BY wind_speed) / nullif(sum(aal) OVER (), 0) AS share_up_to_here
FROM loss_weights(getvariable('run'), (SELECT region FROM hazard), site_factor := (SELECT site_factor FROM hazard))
JOIN vulnerability USING (run_id, wind_speed)
JOIN house_data USING (scenario, version)
CROSS JOIN hazard
ORDER BY wind_speed;
