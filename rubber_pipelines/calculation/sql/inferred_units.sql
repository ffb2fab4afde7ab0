SELECT
    plant_id, unit_id,
    first(process ORDER BY process, variant) AS process,
    first(variant ORDER BY process, variant) AS variant,
    min(month) AS first_month, max(month) AS last_month, 'feeds' AS source_file
FROM _throughput SEMI JOIN _accepted USING (version_id, plant_id, subject, month)
GROUP BY plant_id, unit_id
ORDER BY plant_id, unit_id
