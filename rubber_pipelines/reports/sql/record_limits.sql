SELECT
    state.limit_id, concat_ws(': ', state.pollutant, name), state.period, value, state.comparator, limit_value,
    state.limit_unit, status, citation
FROM limit_status AS state
JOIN limits  -- many to one
    ON limits.plant_id = state.plant_id AND limits.limit_id = state.limit_id
    AND month BETWEEN coalesce(first_month, month) AND coalesce(last_month, month)
LEFT JOIN pollutants ON pollutant_id = coalesce(highest_hap, state.pollutant) AND NOT is_total  -- many to one
WHERE state.plant_id = $plant AND month = $month
ORDER BY state.limit_id
