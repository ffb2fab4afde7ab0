SELECT
    fed.*, files.sha256,
    factors.* EXCLUDE (factor_group),
    capture_fraction, control_pass_fraction, controls,
    fed.activity * uncontrolled_rate AS uncontrolled_kg,
    fed.activity * stack_rate AS stack_kg,
    fed.activity * fugitive_rate AS fugitive_kg,
    fed.activity * stack_rate + fed.activity * fugitive_rate AS emitted_kg
FROM activity AS fed
JOIN input_files AS files ON fed.version_id = files.version_id  -- many to one
JOIN (
    _rates AS rates JOIN _applied_factors AS factors  -- many to one
        ON rates.factor_group = factors.factor_group AND rates.pollutant_id = factors.pollutant_id
) ON fed.factor_group = rates.factor_group AND fed.control_group = rates.control_group  -- one to many
