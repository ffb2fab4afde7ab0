-- A file is gone when its latest version is. One that is still in feeds/ outlasts every other.
SELECT
    version_id, file_id, source_file,
    max(version_id) OVER file AS latest_version,
    arg_max(coalesce(gone_edition, 2147483647), version_id) OVER file AS lasts_until,
    arg_max(gone_edition IS NULL, version_id) OVER file AS is_present
FROM input_files
WINDOW file AS (PARTITION BY file_id)
