"""From sheets to typed columns, for tables in the documented columns."""
