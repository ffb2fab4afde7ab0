SELECT plant_id, unit_id, process, variant, material_id, unit, min(month), max(month)
FROM counted_throughput
GROUP BY ALL
ORDER BY ALL
