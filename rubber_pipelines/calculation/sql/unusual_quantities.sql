-- Usual is the median of the unit's last 12 working months, once it has three.
WITH months AS (
    SELECT plant_id, unit_id, month, sum(activity) AS activity
    FROM pooled_activity
    WHERE is_throughput AND activity > 0
    GROUP BY ALL
),

unusual AS (
    SELECT plant_id, unit_id, month, activity / median(activity) OVER earlier AS ratio
    FROM months
    WINDOW earlier AS (PARTITION BY plant_id, unit_id ORDER BY month ROWS BETWEEN 12 PRECEDING AND 1 PRECEDING)
    QUALIFY count(*) OVER earlier >= 3 AND ratio NOT BETWEEN 1 / 1.9 AND 1.9
)

SELECT plant_id, unit_id, month, ratio, min(source_file) AS source_file, min(source_row) AS source_row
FROM unusual JOIN counted_throughput USING (plant_id, unit_id, month)  -- one to many
GROUP BY ALL
