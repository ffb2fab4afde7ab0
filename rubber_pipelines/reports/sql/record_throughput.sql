-- A measurement's rows are not throughput; the table of factors cites them.
SELECT unit_id, material_id, is_throughput, unit, month, exact_sum(quantity) AS quantity
FROM activity ANTI JOIN _measured_activity USING (version_id, source_row, plant_id, month, factor_group)
WHERE plant_id = $plant AND month BETWEEN $first AND $month
GROUP BY ALL
ORDER BY ALL
