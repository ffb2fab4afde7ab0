WITH spellings AS (
    SELECT plant_id, lower(subject) AS id_key, first(subject ORDER BY version_id, subject) AS spelling
    FROM (
        SELECT version_id, plant_id, subject FROM _claims WHERE kind = 'throughput'
        UNION SELECT version_id, plant_id, subject FROM new_rows
    )
    GROUP BY ALL
)
SELECT new_rows.* REPLACE (spelling AS unit_id, spelling AS subject)
FROM new_rows JOIN spellings  -- many to one
    ON new_rows.plant_id = spellings.plant_id AND lower(subject) = id_key
