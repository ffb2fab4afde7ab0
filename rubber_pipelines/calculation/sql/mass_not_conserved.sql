-- Adds up the very view that auditors query, by another route than the totals took.
WITH lines AS (
    SELECT plant_id, month, pollutant_id, sum(emitted_kg) AS lines_kg, sum(abs(emitted_kg)) AS scale_kg
    FROM emission_lines
    GROUP BY ALL
)

SELECT plant_id, month, pollutant_id, lines_kg, emitted_kg AS total_kg
FROM lines FULL JOIN monthly_emissions USING (plant_id, month, pollutant_id)  -- one to one
WHERE abs(coalesce(lines_kg, 0) - coalesce(emitted_kg, 0)) > 1e-9 * greatest(coalesce(scale_kg, 0), 1e-6)
LIMIT 100
