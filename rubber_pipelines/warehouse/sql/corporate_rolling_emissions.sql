-- A window is complete if every month in it is, and no plant that is in it lacks earlier records.
WITH windows AS (
    SELECT ending.month, bool_and(part.is_complete AND (part.month < ending.month OR part.months_missing = 0)) AS is_complete
    FROM (SELECT DISTINCT month FROM plant_months) AS ending JOIN plant_months AS part  -- one to many
        ON part.month <= ending.month AND part.month > ending.month - INTERVAL 12 MONTH
    GROUP BY ending.month
)

SELECT windows.month, pollutant_id, windows.is_complete, {emitted}
FROM windows JOIN monthly_emissions AS summed  -- one to many
    ON summed.month <= windows.month AND summed.month > windows.month - INTERVAL 12 MONTH
GROUP BY windows.month, pollutant_id, windows.is_complete
