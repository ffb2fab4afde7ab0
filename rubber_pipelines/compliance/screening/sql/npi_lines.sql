-- A year's masses by unit, pollutant and method. What arises before control is taken as produced, and so as used.
WITH yearly AS (
    SELECT plant_id, year(month + INTERVAL 6 MONTH) AS year, unit_id, factor_group, control_group, exact_sum(activity) AS activity
    FROM pooled_activity
    WHERE list_contains($plants, plant_id)
    GROUP BY ALL
)

SELECT
    plant_id, year, unit_id, pollutant_id, method,
    exact_sum(activity * stack_rate) AS point_kg,
    exact_sum(activity * fugitive_rate) AS fugitive_kg,
    -- Where only the outlet is known, work back through the rated efficiency.
    sum(activity * uncontrolled_rate / if(is_uncontrolled_unknown AND own_pass IS NULL, coalesce(pass_fraction, 1), 1) ORDER BY factor_group, control_group) AS produced_kg,
    exact_sum(if(method = 'mass_balance' AND adjustment > 0, activity * factor, 0)) AS inputs_kg,
    bool_or(is_uncontrolled_unknown AND activity > 0) AS is_uncertain
FROM yearly
JOIN _rates USING (factor_group, control_group)  -- one to many
JOIN _applied_factors USING (factor_group, pollutant_id)  -- many to one
LEFT JOIN _passes USING (control_group, pollutant_id)  -- many to one
GROUP BY plant_id, year, unit_id, pollutant_id, method
ORDER BY ALL
