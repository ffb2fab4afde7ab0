-- Each limit's monthly kg, over the units in its scope. A component is the pollutant, or for SINGLE_HAP each HAP.
WITH components AS (
    SELECT pollutant_id AS limited, pollutant_id, pollutant_id AS component, NULL AS first_month, NULL AS last_month
    FROM pollutants
    UNION ALL
    SELECT 'SINGLE_HAP', pollutant_id, coalesce(hap_group, pollutant_id), hap_first_month, hap_last_month
    FROM pollutants
    WHERE is_hap AND pollutant_id <> 'HAP_UNSPECIATED'
),

scoped AS (
    SELECT scope, limited, month, factor_group, control_group, activity
    FROM pooled_activity AS fed JOIN limit_scopes AS scopes  -- many to many
        ON fed.plant_id = scopes.plant_id AND coalesce(fed.unit_id, '') = scopes.unit_id
)

SELECT scope, component, month, mass_sum(activity * (stack_rate + fugitive_rate))
FROM scoped
JOIN (_rates JOIN components USING (pollutant_id)) USING (limited, factor_group, control_group)  -- one to many
WHERE coalesce(month >= first_month, true) AND coalesce(month <= last_month, true)
GROUP BY scope, component, month
