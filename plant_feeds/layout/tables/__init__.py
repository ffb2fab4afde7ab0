"""From a sheet to tables whose rows, columns and titles are labelled. Nothing here depends on an answer."""
