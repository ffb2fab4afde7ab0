"""The published tables as CSV or Parquet files."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from rubber_pipelines import catalog
from schemas.problems import UserError, quoted, suggestion
from schemas.storage.files import replacing
from schemas.storage.store import Store, literal
from schemas.table import Column, Table

_VERY_LARGE = (
    "emission_lines",
    "row_status",
    "monthly_unit_emissions",
    "rolling_unit_emissions",
    "rolling_process_emissions",
)


def _for_csv(column: Column) -> str:
    """An apostrophe keeps a spreadsheet from running a text as a formula."""
    name = f'"{column.name}"'
    return f"regexp_replace({name}, '^([=+@\\t\\r-])', '''\\1') AS {name}" if column.sql_type == "VARCHAR" else name


def _chosen(names: Sequence[str]) -> list[Table]:
    public = {table.name: table for table in catalog.tables() if table.is_public}
    for name in names:
        if name not in public:
            raise UserError(
                f"{quoted(name)} is not a table.{suggestion(name, public)} docs/auditors/data-dictionary.md lists them."
            )
    return [public[name] for name in names or public if names or name not in _VERY_LARGE]


def export(store: Store, folder: Path, file_format: str, names: Sequence[str]) -> Iterator[Path]:
    # A file that an earlier release published lacks what has been added since.
    present = set(
        store.tuples("SELECT table_name, column_name FROM duckdb_columns() WHERE database_name = 'published'")
    )
    for table in _chosen(names):
        own = [column for column in table.columns if (table.name, column.name) in present]
        if not (own or names):
            continue
        columns = ", ".join(map(_for_csv, own)) if file_format == "csv" and own else "*"
        path = folder / f"{table.name}.{file_format}"
        with replacing(path) as draft:
            store.execute(f"COPY (SELECT {columns} FROM {table.name}) TO {literal(str(draft))} (FORMAT {file_format})")
        yield path
