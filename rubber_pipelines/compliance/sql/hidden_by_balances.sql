-- A facility's balance takes the place of the units' lines, so a limit on some units cannot be judged from them.
SELECT DISTINCT plant_id, month, unnest([pollutant_id, hap_group, if(counts_as_hap, 'SINGLE_HAP', NULL)])
FROM _measured_activity
JOIN _applied_factors USING (factor_group)  -- one to many
JOIN pollutants USING (pollutant_id)  -- many to one
WHERE unit_id IS NULL AND method = 'mass_balance' AND factor > 0
