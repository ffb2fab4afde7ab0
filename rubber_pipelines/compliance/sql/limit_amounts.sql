-- Each limit's monthly kg, over the units in its scope. A component is the pollutant, or for SINGLE_HAP each HAP.
WITH components AS (
    SELECT pollutant_id AS limited, pollutant_id, pollutant_id AS component, NULL AS first_month, NULL AS last_month
    FROM pollutants
    UNION ALL
    SELECT hap_group, pollutant_id, hap_group, NULL, NULL FROM pollutants WHERE hap_group <> pollutant_id  -- isomers
    UNION ALL
    SELECT 'SINGLE_HAP', pollutant_id, coalesce(hap_group, pollutant_id), hap_first_month, hap_last_month
    FROM pollutants
    WHERE is_hap
),

by_unit AS (
    SELECT scope, limited, month, factor_group, control_group, activity
    FROM pooled_activity AS fed JOIN limit_scopes AS scopes  -- many to many
        ON fed.plant_id = scopes.plant_id AND coalesce(fed.unit_id, '') = scopes.unit_id
    WHERE NOT is_in_totals
),

masses AS (
    SELECT scope, component, month, first_month, last_month, activity * (stack_rate + fugitive_rate) AS kg
    FROM by_unit
    JOIN (_rates JOIN components USING (pollutant_id)) USING (limited, factor_group, control_group)  -- one to many
    UNION ALL
    SELECT scope, component, month, first_month, last_month, emitted_kg
    FROM (SELECT DISTINCT scope, plant_id, limited FROM limit_scopes WHERE is_in_totals)
    JOIN (monthly_emissions JOIN components USING (pollutant_id)) USING (plant_id, limited)  -- one to many
    WHERE emitted_kg IS NOT NULL
),

monthly AS (
    SELECT scope, component, month, mass_sum(kg) AS kg
    FROM masses
    WHERE coalesce(month >= first_month, true) AND coalesce(month <= last_month, true)
    GROUP BY scope, component, month
)

SELECT scope, component, list(month), list(kg) FROM monthly GROUP BY scope, component ORDER BY scope, component
