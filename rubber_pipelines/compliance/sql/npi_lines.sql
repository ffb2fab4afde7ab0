-- A year's masses by pollutant and method. What an estimate gives before control is taken as produced, and so as used.
SELECT
    plant_id, year(month + INTERVAL 6 MONTH) AS year, pollutant_id, factors.method,
    exact_sum(activity * stack_rate) AS point_kg,
    exact_sum(activity * fugitive_rate) AS fugitive_kg,
    exact_sum(greatest(activity * uncontrolled_rate, 0)) AS produced_kg
FROM pooled_activity
JOIN _rates USING (factor_group, control_group)  -- one to many
JOIN _applied_factors AS factors USING (factor_group, pollutant_id)  -- many to one
WHERE list_contains($plants, plant_id)
GROUP BY ALL
