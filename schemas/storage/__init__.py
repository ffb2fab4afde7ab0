"""Safe writes: validated tables in DuckDB, and files that appear whole or not at all."""
