SELECT pollutant_id, name, month, monthly.emitted_kg, rolling.emitted_kg
FROM rolling_emissions AS rolling
LEFT JOIN monthly_emissions AS monthly USING (plant_id, month, pollutant_id)  -- one to one
JOIN pollutants USING (pollutant_id)  -- many to one
WHERE plant_id = $plant AND month BETWEEN $first AND $month
QUALIFY pollutant_id IN ('HAP', 'VOC', 'PM') OR max(rolling.emitted_kg) OVER (PARTITION BY pollutant_id) > 0
ORDER BY coalesce(list_position(['HAP', 'VOC', 'PM'], pollutant_id), 4), NOT is_total, name, month
