WITH months AS (
    SELECT plant_id, month, sum(CAST(fingerprint AS HUGEINT)) AS fingerprint, min(version_id) AS version_id
    FROM _claims SEMI JOIN _accepted USING (version_id, kind, plant_id, subject, month)
    WHERE kind = 'throughput'
    GROUP BY ALL
)

SELECT this.plant_id, this.month, source_file
FROM months AS this
JOIN months AS previous  -- one to one
    ON this.plant_id = previous.plant_id AND this.fingerprint = previous.fingerprint
    AND this.month = CAST(previous.month + INTERVAL 1 MONTH AS DATE)
JOIN input_files ON input_files.version_id = this.version_id  -- many to one
SEMI JOIN (FROM pooled_activity WHERE activity > 0) AS working ON working.plant_id = this.plant_id AND working.month = this.month
