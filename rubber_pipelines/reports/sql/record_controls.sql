SELECT unit_id, capture_pct, greatest(first_month, $first), least(last_month, $month), target, description
FROM _control_periods
JOIN _captures USING (control_group)  -- many to one
LEFT JOIN _control_devices USING (control_group)  -- many to many
WHERE plant_id = $plant AND first_month <= $month AND last_month >= $first AND control_group > 0
ORDER BY unit_id, first_month, description
