SELECT plant_id, list(unit_id ORDER BY unit_id)
FROM units JOIN plants USING (plant_id)  -- many to one
WHERE units.last_month < least(plants.last_month, $through)
GROUP BY plant_id
