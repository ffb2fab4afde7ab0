WITH changed AS (
    SELECT
        plant_id, month, pollutant_id,
        closed.emitted_kg AS closed_kg, now.emitted_kg AS current_kg,
        closed.rolling_kg AS closed_rolling_kg, now.rolling_kg AS current_rolling_kg,
        closed.months_missing AS closed_months_missing, now.months_missing AS current_months_missing
    FROM (FROM closed_emissions WHERE month <= $through) AS closed
    FULL JOIN (FROM figures SEMI JOIN closed_months USING (month)) AS now USING (plant_id, month, pollutant_id)  -- one to one
    WHERE differs(coalesce(closed_kg, 0), coalesce(current_kg, 0))
        OR differs(coalesce(closed_rolling_kg, 0), coalesce(current_rolling_kg, 0))
        OR differs(coalesce(closed.stack_kg, 0), coalesce(now.stack_kg, 0))
        OR (pollutant_id IN ('HAP', 'VOC', 'PM') AND closed_months_missing IS DISTINCT FROM current_months_missing)
),

causes AS (
    SELECT restated.plant_id, restated.month, list_sort(list(DISTINCT (causes.edition, cause))) AS listed
    FROM (SELECT DISTINCT plant_id, month FROM changed) AS restated
    JOIN closed_months USING (month)  -- many to one
    JOIN edition_causes AS causes  -- one to many
        ON causes.plant_id = restated.plant_id AND causes.edition > closed_months.edition
        AND causes.month <= restated.month AND causes.month > restated.month - INTERVAL 12 MONTH
    GROUP BY ALL
)

SELECT
    changed.*,
    coalesce(array_to_string([concat('Edition ', each[1], ': ', each[2]) FOR each IN listed], '; '), 'See edition_causes') AS cause
FROM changed LEFT JOIN causes USING (plant_id, month)  -- many to one
ORDER BY plant_id, month, pollutant_id
