SELECT plant_id, month, list_sort(list(DISTINCT unit_id))
FROM pooled_activity
WHERE control_group IN (SELECT control_group FROM _control_devices WHERE down_hours > 0)
    AND factor_group IN (SELECT factor_group FROM _applied_factors WHERE is_after_control AND method <> 'monitor')
GROUP BY ALL
