"""The private DuckDB file that a run works in, and its publication."""
