FROM {table} SEMI JOIN (FROM _accepted WHERE kind = $kind) USING (version_id, plant_id, subject, month)
WHERE month <= $through
ORDER BY plant_id, month, subject, source_sheet, source_row
