-- The units behind each plant's latest rolling HAP, VOC and PM.
WITH recent AS (
    SELECT plant_id, unit_id, process, factor_group, control_group, sum(activity) AS activity
    FROM activity JOIN (SELECT plant_id, max(month) AS latest FROM plant_months GROUP BY ALL) USING (plant_id)  -- many to one
    WHERE month > latest - INTERVAL 12 MONTH AND month >= $earliest
    GROUP BY ALL
),

by_unit AS (
    SELECT plant_id, pollutant_id, unit_id, process, sum(activity * (stack_rate + fugitive_rate)) AS kg
    FROM recent JOIN _rates USING (factor_group, control_group)  -- one to many
    WHERE pollutant_id IN ('HAP', 'VOC', 'PM')
    GROUP BY ALL
)

SELECT plant_id, pollutant_id, coalesce(unit_id, 'Facility') AS name, process, kg / sum(kg) OVER total AS share
FROM by_unit
WHERE kg > 0
WINDOW total AS (PARTITION BY plant_id, pollutant_id)
QUALIFY row_number() OVER (total ORDER BY kg DESC, unit_id) <= 3
ORDER BY plant_id, pollutant_id, share DESC
