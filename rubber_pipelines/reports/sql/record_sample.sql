FROM emission_lines
WHERE plant_id = $plant AND month BETWEEN $first AND $month AND pollutant_id = 'VOC'
ORDER BY month DESC, emitted_kg DESC, source_file, source_row
LIMIT 1
