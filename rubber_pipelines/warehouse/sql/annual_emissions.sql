WITH months AS (
    SELECT plant_id, month, is_complete, 'calendar' AS year_type, make_date(year(month), 12, 1) AS year_end FROM plant_months
    UNION ALL
    SELECT plant_id, month, is_complete, 'july_to_june', make_date(year(month + INTERVAL 6 MONTH), 6, 1) FROM plant_months
),

-- Months before a new plant opened, or after any plant closed, are not missing.
years AS (
    SELECT
        plant_id, year_type, year_end,
        bool_and(is_complete)
            AND (is_new_plant OR min(month) = year_end - INTERVAL 11 MONTH)
            AND (max(month) = year_end OR (source_file <> 'feeds' AND coalesce(max(month) = last_month, false))) AS is_complete
    FROM months JOIN plants USING (plant_id)  -- many to one
    GROUP BY plant_id, year_type, year_end, is_new_plant, last_month, source_file
)

SELECT plant_id, year_type, CAST(year(year_end) AS INTEGER) AS year, pollutant_id, years.is_complete, {parts}, {emitted}
FROM monthly_emissions AS summed
JOIN months USING (plant_id, month)  -- one to two
JOIN years USING (plant_id, year_type, year_end)  -- many to one
GROUP BY plant_id, year_type, year_end, pollutant_id, years.is_complete
