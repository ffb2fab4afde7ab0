"""Writes the pages that come from the table declarations. Run it with `make docs`."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from rubber_pipelines.catalog import subjects
from schemas.measures import MEASURES
from schemas.processes import PROCESSES
from schemas.table import Column, Table
from schemas.tables.feeds import FEED_ROWS
from schemas.tables.library import LibraryFactor
from schemas.tables.registry import REGISTRY_ROWS

NOTICE = "<!-- Generated from schemas/ by `make docs`. -->"


def _table(headers: list[str], rows: Iterable[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [headers, ["---"] * len(headers), *rows])


def _code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _input_column(column: Column) -> list[str]:
    choices = f"{_code(column.choices[:2])}, 1-26 or A-I" if column.name == "tested" else _code(column.choices)
    holds = choices if column.kind.value == "choice" else " or ".join(filter(None, [column.kind.value, choices]))
    default = "" if column.default is None else f" (`{str(column.default).lower().removesuffix('.0')}`)"
    return [f"`{column.name}`", f"no{default}" if column.optional else "yes", holds, column.description]


def _input_table(title: str, table: Table) -> str:
    columns = _table(["Column", "Needed", "Holds", "Meaning"], map(_input_column, table.typed_columns))
    return f"### {title}\n\n{table.description}\n\n{columns}"


def input_reference() -> Iterator[str]:
    yield "# Input reference"
    yield NOTICE
    yield (
        "Every column of the [registry](#registry) (your set-up) and of the [feeds](#feeds) (what plants send), then "
        "the [processes](#processes), [units of measure](#units-of-measure) and "
        "[other names for columns](#other-names-for-columns)."
    )
    yield (
        "- Ids are text, so `007` is not `7`. Capitals and surrounding spaces make no difference.\n"
        "- A row applies from its `first_month` through its `last_month`, both included.\n"
        "- A column that ends in `_pct` runs from 0 to 100. Below 1, add the percent sign: `0.5%`.\n"
        "- Under Needed, a value in brackets is what a blank cell means."
    )
    yield "## Registry"
    yield (
        "Each table is a sheet of the [set-up workbook](setting-up.md), stored as `registry/NAME.csv` or `NAME.xlsx`. "
        "All are optional, but once a table has rows, an id that is not in it is an error."
    )
    yield (
        "- Without `plants`, each plant runs from the first to the last month that it reports.\n"
        "- Without `units`, each process and variant that is reported (or each `unit_id` that comes with a `process`) "
        "is a unit with no controls, from the first to the last month that it reports.\n"
        "- Without `materials`, every material is taken to be rubber."
    )
    yield from (_input_table(row.table.name, row.table) for row in REGISTRY_ROWS)
    yield _input_table("factor_sets/NAME", LibraryFactor.table)
    yield "## Feeds"
    yield (
        "A feed is any file that a plant sends. Its headings tell which kind it is. Throughput may also come in "
        "[the plant's own form](reading-files.md). Downtime and measurements need `registry/units`. A new company's "
        "`templates` folder has an empty file of each kind."
    )
    in_order = sorted(FEED_ROWS, key=lambda row: row.table.name not in ("_throughput", "_downtime"))
    yield from (_input_table(row.table.name.lstrip("_").replace("_", " ").capitalize(), row.table) for row in in_order)
    yield "## Processes"
    yield "A `measured` unit has no factors and takes no throughput: it reports by measurements alone."
    yield _table(
        ["Process", "Variants", "Materials"],
        (
            [
                f"`{each.name}`",
                "any name of an operation"
                if each.name == "solvent_use"
                else ("default first: " if each.has_default_variant else "needed: ") * bool(each.variants)
                + _code(each.variants),
                _code(each.material_kinds),
            ]
            for each in PROCESSES.values()
        ),
    )
    yield "## Units of measure"
    yield _table(["Unit", "Also written"], ([f"`{each.name}`", each.synonyms] for each in MEASURES.values()))
    yield "## Other names for columns"
    columns = {each.name: each for row in (*REGISTRY_ROWS, *FEED_ROWS) for each in row.table.columns if each.synonyms}
    yield _table(["Column", "Also headed"], ([f"`{name}`", ", ".join(each.synonyms)] for name, each in columns.items()))


def data_dictionary() -> Iterator[str]:
    yield "# Data dictionary"
    yield NOTICE
    yield (
        "The tables and views of `output/inventory.duckdb`. The same texts are comments in the file. Tables whose "
        "names start with `_`, and the macros, are internal and may change."
    )
    for subject, tables in subjects().items():
        if subject == "Registry":
            yield "## Registry"
            yield (
                f"{_code(table.name for table in tables)} hold the registry as it was read, with the columns of the "
                "[input reference](../staff/input-reference.md) and `source_file`, `source_sheet` and `source_row`."
            )
        elif public := [table for table in tables if table.is_public]:
            yield f"## {subject}"
            for table in public:
                yield f"### {table.name}"
                yield table.description
                rows = ([f"`{each.name}`", each.sql_type, each.description] for each in table.columns)
                yield _table(["Column", "Type", "Meaning"], rows)


def pages() -> dict[str, str]:
    made = {"staff/input-reference.md": input_reference(), "auditors/data-dictionary.md": data_dictionary()}
    return {name: "\n\n".join(parts) + "\n" for name, parts in made.items()}


if __name__ == "__main__":
    for name, text in pages().items():
        (Path(__file__).parent / name).write_text(text, encoding="utf-8", newline="\n")
