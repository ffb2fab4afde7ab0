SELECT *, stack_kg + fugitive_kg AS emitted_kg, as_lb(stack_kg + fugitive_kg) AS emitted_lb, as_short_tons(stack_kg + fugitive_kg) AS emitted_short_tons
FROM (
    SELECT
        plant_id, unit_id, process, month, pollutant_id,
        mass_sum(uncontrolled_kg) AS uncontrolled_kg, mass_sum(stack_kg) AS stack_kg, mass_sum(fugitive_kg) AS fugitive_kg
    FROM emission_lines
    GROUP BY plant_id, unit_id, process, month, pollutant_id
)
