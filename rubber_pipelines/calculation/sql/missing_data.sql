WITH due AS (
    SELECT calendar.plant_id, units.unit_id, units.process, calendar.month
    FROM calendar LEFT JOIN units  -- one to many; a plant with no unit in force keeps one row
        ON calendar.plant_id = units.plant_id
        AND month BETWEEN coalesce(units.first_month, DATE '0001-01-01') AND coalesce(units.last_month, DATE '9999-12-01')
),

throughput AS (SELECT plant_id, subject AS unit_id, month FROM _accepted WHERE kind = 'throughput')

SELECT plant_id, unit_id, month FROM due ANTI JOIN throughput USING (plant_id, unit_id, month) WHERE process <> 'measured'
UNION
SELECT plant_id, unit_id, month FROM due ANTI JOIN measured_months USING (plant_id, unit_id, month) WHERE process = 'measured'
UNION
SELECT plant_id, unit_id, month FROM due ANTI JOIN measured_months USING (plant_id, month) WHERE unit_id IS NULL
UNION
SELECT plant_id, unit_id, month FROM due SEMI JOIN partly_measured USING (plant_id, unit_id, month)
ORDER BY plant_id, month, unit_id
