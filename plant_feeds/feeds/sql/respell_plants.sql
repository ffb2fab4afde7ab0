WITH spellings AS (
    SELECT lower(plant_id) AS id_key, first(plant_id ORDER BY version_id, plant_id) AS spelling
    FROM (SELECT version_id, plant_id FROM _claims UNION SELECT version_id, plant_id FROM new_rows)
    GROUP BY ALL
)
SELECT new_rows.* REPLACE (spelling AS plant_id)
FROM new_rows JOIN spellings ON lower(plant_id) = id_key  -- many to one
