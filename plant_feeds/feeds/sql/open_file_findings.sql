-- A version's findings show while it is in feeds/. After that, its warnings show while any of its rows count,
-- and its errors if a change to the registry has put out rows that once counted and nothing has taken their place.
WITH once_counted AS (
    SELECT DISTINCT version_id, file_id, kind, plant_id, subject, month
    FROM _accepted_changes JOIN file_versions USING (version_id)  -- many to one
    WHERE edition < $edition AND version_id IN (SELECT version_id FROM _file_findings WHERE severity = 'error')
),

lost AS (
    SELECT DISTINCT once_counted.version_id FROM once_counted
    WHERE NOT EXISTS (
        FROM _accepted JOIN file_versions AS later USING (version_id)  -- many to one
        WHERE _accepted.plant_id = once_counted.plant_id AND _accepted.month = once_counted.month
            AND _accepted.kind = once_counted.kind AND _accepted.version_id >= once_counted.version_id
            -- Lost throughput shows as missing data. Lost downtime or measurements would not show at all.
            AND (_accepted.kind = 'throughput' OR _accepted.subject = once_counted.subject OR later.file_id = once_counted.file_id)
    )
)

SELECT finding.* EXCLUDE (version_id)
FROM _file_findings AS finding JOIN file_versions USING (version_id)  -- many to one
WHERE NOT EXISTS (
        FROM withdrawn
        WHERE withdrawn.version_id = finding.version_id AND (withdrawn.month IS NULL OR withdrawn.month = finding.month)
    )
    AND (
        (is_present AND version_id = latest_version)
        OR (severity = 'warning' AND version_id IN (SELECT version_id FROM _accepted))
        OR (severity = 'error' AND version_id IN (FROM lost))
    )
