SELECT ending.plant_id, process, ending.month, pollutant_id, months_missing = 0 AS is_complete, {emitted}
FROM plant_months AS ending JOIN monthly_unit_emissions AS summed  -- one to many
    ON ending.plant_id = summed.plant_id
    AND summed.month <= ending.month AND summed.month > ending.month - INTERVAL 12 MONTH
GROUP BY ending.plant_id, process, ending.month, pollutant_id, months_missing
