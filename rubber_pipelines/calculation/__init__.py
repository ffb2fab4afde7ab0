"""From accepted rows to totals. Python settles each distinct case once; DuckDB joins and sums the rows."""
