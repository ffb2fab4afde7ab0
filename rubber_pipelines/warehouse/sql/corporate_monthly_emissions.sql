SELECT month, pollutant_id, company.is_complete, {parts}, {emitted}
FROM monthly_emissions AS summed
JOIN (SELECT month, bool_and(is_complete) AS is_complete FROM plant_months GROUP BY month) AS company USING (month)  -- many to one
GROUP BY month, pollutant_id, company.is_complete
