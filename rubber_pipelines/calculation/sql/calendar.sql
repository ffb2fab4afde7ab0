SELECT
    plant_id, first_month, is_new_plant,
    CAST(unnest(generate_series(first_month, least(last_month, $through), INTERVAL 1 MONTH)) AS DATE) AS month
FROM plants
