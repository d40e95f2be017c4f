-- Which inputs differ between two versions?
--
-- One row per changed setting or cell. A blank on one side is a row that the version does not have.
--
-- @param new  A scenario: NAME for its newest version, or NAME@3. Default: the last version that was stored.
-- @param old  The same. Default: what `new` was derived from, or else its previous version.

WITH latest AS (
    -- Only this private table has the order of versions that were stored in the same second.
    SELECT arg_max(name || '@' || version, version_id) AS ref
    FROM vaws_store.versions WHERE kind = 'scenario' AND NOT removed
),
new AS MATERIALIZED (SELECT version_of(coalesce(getvariable('new')::VARCHAR, ref)) AS v FROM latest),
origin AS MATERIALIZED (
    SELECT coalesce(
        getvariable('old')::VARCHAR,
        s.parent_scenario || '@' || s.parent_version,
        s.scenario || '@' || s.previous,
        error(s.scenario || '@' || s.version || ' has no parent and no earlier version: give the parameter old')
    ) AS ref
    FROM new
    JOIN (SELECT *, lag(version) OVER (PARTITION BY scenario ORDER BY version) AS previous FROM scenarios) s
        ON s.scenario = v.scenario AND s.version = v.version
),
sides AS MATERIALIZED (
    SELECT 'new' AS side, v.scenario, v.version FROM new
    UNION ALL
    SELECT 'old', v.scenario, v.version FROM (SELECT version_of(ref) AS v FROM origin)
)
SELECT (SELECT scenario || '@' || version FROM sides WHERE side = 'old') AS old,
    (SELECT scenario || '@' || version FROM sides WHERE side = 'new') AS new,
    table_name, row_key, column_name,
    max(value) FILTER (side = 'old') AS old_value,
    max(value) FILTER (side = 'new') AS new_value
FROM input_cells JOIN sides USING (scenario, version)
GROUP BY table_name, row_key, column_name
HAVING old_value IS DISTINCT FROM new_value
ORDER BY table_name, row_key, column_name;
