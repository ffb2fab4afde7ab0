-- Such a unit's PM is all that it reports, and tends to dwarf the rest of its plant.
SELECT plant_id, unit_id, max(month) AS month
FROM pooled_activity
SEMI JOIN (
    FROM _rates JOIN _applied_factors USING (factor_group, pollutant_id)  -- many to one
    WHERE pollutant_id = 'PM' AND method = 'rubber_factor' AND factor = 1 AND controls IS NULL
) USING (factor_group, control_group)
WHERE activity > 0
GROUP BY ALL
