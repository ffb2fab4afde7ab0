-- The files behind each change of accepted rows. A move to equal rows, as after a renaming, causes nothing.
SELECT DISTINCT changes.plant_id, changes.month, changes.kind = 'stack_tests', new_file.source_file, old_file.source_file
FROM accepted_changes AS changes
LEFT JOIN input_files AS new_file ON new_file.version_id = changes.version_id  -- many to one
LEFT JOIN input_files AS old_file ON old_file.version_id = changes.earlier_version  -- many to one
ANTI JOIN (
    SELECT kind, plant_id, subject, month
    FROM (FROM accepted_changes WHERE earlier_version IS NOT NULL) AS moved
    JOIN _claims AS new USING (version_id, kind, plant_id, subject, month)  -- one to one
    JOIN _claims AS old USING (kind, plant_id, subject, month, fingerprint)  -- one to many
    WHERE old.version_id = moved.earlier_version
) AS same USING (kind, plant_id, subject, month)
