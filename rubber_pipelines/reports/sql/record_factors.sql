SELECT
    array_to_string(list_sort(list(DISTINCT coalesce(unit_id, 'Facility'))), ', ') AS units,
    CASE WHEN is_total THEN pollutant_id ELSE name END AS pollutant,
    coalesce(published_factor, 'sum of its species'), adjustment, concat_ws(', ', factor_basis, reference),
    concat_ws('; rating ', citation, rating), concat_ws(' ', adjustment_reason, factor_note)
FROM (SELECT DISTINCT unit_id, factor_group FROM activity WHERE plant_id = $plant AND month BETWEEN $first AND $month)
JOIN _applied_factors USING (factor_group)  -- many to many
JOIN pollutants USING (pollutant_id)  -- many to one
GROUP BY pollutant, is_total, published_factor, adjustment, factor_basis, reference, citation, rating, adjustment_reason, factor_note
ORDER BY units, NOT is_total, pollutant, citation, published_factor, adjustment
