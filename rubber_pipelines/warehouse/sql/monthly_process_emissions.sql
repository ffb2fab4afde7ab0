SELECT plant_id, process, month, pollutant_id, is_complete, {parts}, {emitted}
FROM monthly_unit_emissions AS summed JOIN plant_months USING (plant_id, month)  -- many to one
GROUP BY plant_id, process, month, pollutant_id, is_complete
