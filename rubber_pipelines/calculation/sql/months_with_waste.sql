WITH solvent_rows AS MATERIALIZED (FROM counted_throughput WHERE process = 'solvent_use')

SELECT plant_id, unit_id, process, variant, material_id, unit, month, exact_sum(quantity)
FROM solvent_rows
SEMI JOIN (FROM solvent_rows WHERE list_contains($wastes, material_id)) USING (plant_id, unit_id, month)
GROUP BY ALL
ORDER BY ALL
