SELECT plant_id, year(month + INTERVAL 6 MONTH) AS year, material_id, activity_unit, exact_sum(activity)
FROM activity
WHERE plant_id IN (SELECT unnest($plants)) AND is_throughput
    AND process IN ('solvent_use', 'open_molding', 'natural_gas_combustion')
GROUP BY ALL
UNION ALL
SELECT plant_id, year(month + INTERVAL 6 MONTH), NULL, 'fuel_kg', exact_sum(fuel_kg)
FROM (
    -- One fuel may be analysed for several pollutants; gas is counted from its throughput.
    SELECT plant_id, unit_id, month, max(kg) AS fuel_kg
    FROM (
        SELECT plant_id, unit_id, month, pollutant_id, exact_sum(quantity * unit_conversion) AS kg
        FROM _measured_activity JOIN _applied_factors USING (factor_group)  -- one to many
        WHERE method = 'fuel_analysis' AND pollutant_id <> 'HAP' AND process <> 'natural_gas_combustion'
        GROUP BY ALL
    )
    GROUP BY ALL
)
GROUP BY ALL
