-- For each pollutant that a limit names: the units and months that ran, and whether anything there speaks of it.
-- Every factor group has a HAP line. It stands for something if a total is given or the organics are named.
WITH ran AS NOT MATERIALIZED (SELECT scope, unit_id, month, factor_group FROM scoped_activity WHERE activity > 0),

groups AS MATERIALIZED (SELECT DISTINCT scope, factor_group FROM ran),

speciated AS (
    SELECT DISTINCT factor_group
    FROM _applied_factors JOIN pollutants USING (pollutant_id)  -- many to one
    WHERE is_hap OR (pollutants.control_class = 'organic' AND NOT is_total)
        OR (pollutant_id = 'HAP' AND published_factor IS NOT NULL)
),

backed AS (
    SELECT scope, limited
    FROM groups
    JOIN limit_parts USING (scope)  -- many to many
    JOIN _applied_factors USING (factor_group, pollutant_id)  -- many to one
    WHERE limited <> 'HAP'
    UNION
    SELECT scope, limited
    FROM (SELECT DISTINCT scope FROM groups SEMI JOIN speciated USING (factor_group))
    JOIN limit_subjects USING (scope)  -- one to many
    WHERE limited IN ('HAP', 'SINGLE_HAP')
)

SELECT DISTINCT scope, limited, unit_id, month, scope IN (SELECT scope FROM backed) AS is_partly_backed
FROM (FROM limit_subjects ANTI JOIN backed USING (scope, limited)) JOIN ran USING (scope)  -- many to many
ORDER BY ALL
