SELECT scope, month, exact_sum(if(is_throughput AND fed.activity_unit = scopes.activity_unit, activity, 0))
FROM pooled_activity AS fed JOIN limit_scopes AS scopes  -- many to many
    ON fed.plant_id = scopes.plant_id AND coalesce(fed.unit_id, '') = scopes.unit_id
GROUP BY scope, month
