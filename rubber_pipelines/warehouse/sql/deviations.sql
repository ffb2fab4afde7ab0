-- Consecutive months keep the same distance from their rank, which marks each unbroken run.
WITH exceeded AS (
    SELECT *, year(month) * 12 + month(month) - row_number() OVER (PARTITION BY plant_id, limit_id ORDER BY month) AS run
    FROM limit_status
    WHERE status = 'exceeded'
)

SELECT
    limit_id, plant_id, min(month) AS first_month, max(month) AS last_month,
    first(month ORDER BY value DESC, month) AS peak_month,
    max(value) AS peak_value,
    first(limit_value ORDER BY value DESC, month) AS limit_value,
    first(limit_unit ORDER BY value DESC, month) AS limit_unit
FROM exceeded
GROUP BY plant_id, limit_id, run
