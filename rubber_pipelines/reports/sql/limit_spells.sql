-- Every unbroken run of months over a limit; and, for a limit now at 80% or more, the run of months that it has been.
WITH high AS (
    SELECT *, status = 'exceeded' AS is_exceeded FROM limit_status WHERE status = 'exceeded' OR status = 'approaching' OR used_pct >= 80
),

numbered AS (
    SELECT *, year(month) * 12 + month(month) - row_number() OVER (PARTITION BY plant_id, limit_id, is_exceeded ORDER BY month) AS spell
    FROM high
)

SELECT
    plant_id, limit_id, is_exceeded, list(month ORDER BY month) AS months,
    arg_max(value, month) AS value, arg_max(limit_value, month) AS limit_value, arg_max(limit_unit, month) AS limit_unit
FROM numbered
GROUP BY plant_id, limit_id, is_exceeded, spell
HAVING is_exceeded OR max(month) = (SELECT max(month) FROM plant_months)
ORDER BY is_exceeded DESC, plant_id, limit_id, spell
