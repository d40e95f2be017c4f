-- How do the storey losses of two inventories compare?
--
-- The mean repair cost of all groups together, by type of demand and demand (a drift ratio, or g). The groups are
-- added up, so the two need not be grouped alike. A blank is a demand that a run did not simulate.
--
-- @param base   A storey loss run's id, or an inventory for its newest run. Default: the run before `other`.
-- @param other  The same, for the one to compare with it. Default: the newest run.

WITH references_to_runs AS (
    SELECT slf_run_id, unnest([
        slf_run_id::VARCHAR,
        inventory || '@' || version,
        CASE WHEN version = (SELECT max(version) FROM slf_inventories i WHERE i.inventory = r.inventory) THEN inventory END
    ]) AS ref
    FROM slf_runs r
), other AS (
    SELECT coalesce(max(slf_run_id), error('there is no storey loss run for the parameter other')) AS slf_run_id
    FROM references_to_runs
    WHERE getvariable('other') IS NULL OR ref = getvariable('other')::VARCHAR
), base AS (
    SELECT coalesce(max(slf_run_id), error('there is no storey loss run for the parameter base')) AS slf_run_id
    FROM references_to_runs
    WHERE ref = getvariable('base')::VARCHAR OR (getvariable('base') IS NULL AND slf_run_id < (FROM other))
), means AS (
    SELECT edp_type, edp,
        sum(loss) FILTER (slf_run_id = (FROM base)) AS base_loss,
        sum(loss) FILTER (slf_run_id = (FROM other)) AS other_loss
    FROM slf_curves
    WHERE statistic = 'mean' AND slf_run_id IN (FROM base UNION FROM other)
    GROUP BY edp_type, edp
), names AS (
    SELECT slf_run_id, inventory || '@' || version || ' (run ' || slf_run_id || ')' AS name FROM slf_runs
)
SELECT b.name AS base, o.name AS other, edp_type, edp, base_loss, other_loss, other_loss - base_loss AS difference,
    100 * (other_loss - base_loss) / nullif(base_loss, 0) AS percent
FROM (FROM base LEFT JOIN names USING (slf_run_id)) b, (FROM other LEFT JOIN names USING (slf_run_id)) o, means
ORDER BY edp_type DESC, edp;
