WITH used AS (
    SELECT DISTINCT unit_id, factor_group, material_id, month, source_file
    FROM activity
    WHERE plant_id = $plant AND month BETWEEN $first AND $month
)

SELECT
    unit_id, pollutant_id, published_factor, adjustment, method, factor_basis, reference, is_after_control,
    factor = 0 AS is_nothing, factor,
    citation, rating, adjustment_reason, factor_note,
    list_sort(list(DISTINCT material_id)) AS materials, list_sort(list(DISTINCT month)) AS months,
    list(DISTINCT source_file) AS files
FROM used JOIN _applied_factors USING (factor_group)  -- many to many
GROUP BY ALL
ORDER BY unit_id, months, materials, citation, published_factor, adjustment
