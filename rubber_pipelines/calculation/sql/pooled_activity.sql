-- Rows that share their rates are added up first, so that the totals join far fewer lines.
SELECT
    plant_id, unit_id, month, factor_group, control_group, activity_unit,
    is_throughput,
    exact_sum(activity) AS activity,
    count(*) AS feed_rows
FROM activity
GROUP BY ALL
