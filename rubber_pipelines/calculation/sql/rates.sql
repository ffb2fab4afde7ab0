-- The core formula, for one unit of activity. Lists are sorted before they are reduced, so results never vary.
WITH factors AS MATERIALIZED (
    SELECT
        factor_group, control_group, pollutant_id, control_class, counts_as_hap, is_after_control, release,
        factor * adjustment AS uncontrolled_rate,
        CASE release WHEN 'stack' THEN 1 WHEN 'fugitive' THEN 0 ELSE capture_pct / 100 END AS capture_fraction
    FROM (SELECT DISTINCT factor_group, control_group FROM pooled_activity)
    JOIN _captures USING (control_group)  -- many to one
    JOIN _applied_factors USING (factor_group)  -- one to many
),

-- A device's row for one pollutant replaces its row for the class. Fine PM follows a row for PM.
devices AS (
    SELECT
        control_group, pollutant_id, device_id,
        CASE target WHEN pollutant_id THEN 1 WHEN control_class THEN 3 ELSE 2 END AS closeness,
        1 - efficiency_pct / 100 * (1 - coalesce(down_hours / nullif(operating_hours, 0), 0)) AS pass_fraction,
        description
    FROM (SELECT DISTINCT control_group, pollutant_id, control_class FROM factors)
    JOIN _control_devices USING (control_group)  -- many to many
    WHERE target IN (pollutant_id, control_class) OR (target = 'PM' AND pollutant_id IN ('PM10', 'PM2.5'))
    QUALIFY closeness = min(closeness) OVER (PARTITION BY control_group, pollutant_id, device_id)
),

in_series AS (
    SELECT
        control_group, pollutant_id,
        list_product(list_sort(list(pass_fraction))) AS pass_fraction,
        list_sort(list(description)) AS descriptions
    FROM devices
    GROUP BY ALL
),

species AS MATERIALIZED (
    SELECT
        factor_group, control_group, pollutant_id, counts_as_hap, capture_fraction, uncontrolled_rate,
        NOT is_after_control AND release <> 'fugitive' AS is_controlled,
        CASE WHEN is_controlled THEN coalesce(pass_fraction, 1) ELSE 1 END AS control_pass_fraction,
        CASE WHEN is_controlled THEN descriptions END AS descriptions,
        uncontrolled_rate * capture_fraction * control_pass_fraction AS stack_rate,
        uncontrolled_rate * (1 - capture_fraction) AS fugitive_rate
    FROM factors LEFT JOIN in_series USING (control_group, pollutant_id)  -- many to one
    WHERE pollutant_id <> 'HAP'
),

-- HAP is the sum of its species after their controls.
hap_sums AS (
    SELECT
        factor_group, control_group,
        list_sum(list_sort(list(uncontrolled_rate))) AS uncontrolled,
        list_sum(list_sort(list(stack_rate))) AS stack,
        list_sum(list_sort(list(fugitive_rate))) AS fugitive,
        list_sum(list_sort(list(uncontrolled_rate * capture_fraction))) AS captured,
        list_sort(list_distinct(flatten(list(descriptions)))) AS descriptions
    FROM species
    WHERE counts_as_hap
    GROUP BY ALL
)

SELECT
    factor_group, control_group, pollutant_id, capture_fraction, control_pass_fraction,
    array_to_string(descriptions, '; ') AS controls, uncontrolled_rate, stack_rate, fugitive_rate
FROM species
UNION ALL
SELECT
    factor_group, control_group, pollutant_id,
    least(coalesce(captured / nullif(uncontrolled, 0), capture_fraction), 1),
    coalesce(stack / nullif(captured, 0), 1),
    nullif(array_to_string(descriptions, '; '), ''),
    coalesce(uncontrolled, 0), coalesce(stack, 0), coalesce(fugitive, 0)
FROM factors LEFT JOIN hap_sums USING (factor_group, control_group)  -- one to one
WHERE pollutant_id = 'HAP'
