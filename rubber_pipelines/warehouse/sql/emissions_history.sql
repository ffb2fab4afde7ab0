SELECT changes.*, made.created_at AS known_from, replaced.created_at AS known_until
FROM (
    SELECT *, lead(edition) OVER (PARTITION BY plant_id, month, pollutant_id ORDER BY edition) AS until_edition
    FROM _figure_changes
) AS changes
JOIN editions AS made ON made.edition = changes.edition  -- many to one
LEFT JOIN editions AS replaced ON replaced.edition = changes.until_edition  -- many to one
WHERE NOT is_removed
