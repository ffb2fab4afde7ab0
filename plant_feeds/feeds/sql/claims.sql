-- The hashes are summed, so the fingerprint does not depend on the order of the rows.
-- Hashing twice keeps two rows that swap a value from having the same sum.
SELECT
    version_id, $kind AS kind, plant_id, subject, month,
    max(revision) AS revision,
    CAST(sum(hash(hash({columns}))) AS VARCHAR) AS fingerprint
FROM new_rows
GROUP BY version_id, plant_id, subject, month
