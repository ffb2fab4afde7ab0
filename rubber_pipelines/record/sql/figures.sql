-- Every monthly figure is in some window, so rolling_emissions has every key.
SELECT
    plant_id, month, pollutant_id, uncontrolled_kg, stack_kg, fugitive_kg, monthly.emitted_kg,
    plant_months.is_complete, rolling.emitted_kg AS rolling_kg, rolling.months_missing
FROM rolling_emissions AS rolling
LEFT JOIN monthly_emissions AS monthly USING (plant_id, month, pollutant_id)  -- one to one
JOIN plant_months USING (plant_id, month)  -- many to one
