SELECT month, CASE WHEN is_total THEN pollutant_id ELSE name END, closed_kg, current_kg, closed_rolling_kg, current_rolling_kg, cause
FROM restatements LEFT JOIN pollutants USING (pollutant_id)  -- many to one
WHERE plant_id = $plant AND month BETWEEN $first AND $month
ORDER BY month, NOT is_total, name
