"""Checks rows against their table's declaration with pandera, before they are written."""

import sys
from functools import cache
from typing import TYPE_CHECKING

import pyarrow as pa

from schemas.storage.checks import SCHEMA_CHECK, FailedCheck, Verdict
from schemas.table import NUMERIC_KINDS, Column, Kind, Table

if TYPE_CHECKING:
    import pandera.pandas

_ARROW_TYPES = {
    "DATE": pa.date32(),
    "DOUBLE": pa.float64(),
    "INTEGER": pa.int32(),
    "BOOLEAN": pa.bool_(),
    "TIMESTAMP": pa.timestamp("us"),
    "VARCHAR": pa.string(),
}
_ROWS_SHOWN = 20


@cache
def arrow_schema(table: Table) -> pa.Schema:
    return pa.schema([(column.name, _ARROW_TYPES[column.sql_type]) for column in table.columns])


def _checks(column: Column) -> "list[pandera.pandas.Check]":
    from pandera.pandas import Check

    if column.kind is Kind.CHOICE:
        return [Check.isin(column.choices)]
    if column.kind in (Kind.PERCENT, Kind.PERCENT_RANGE):
        return [Check.in_range(0, 100)]
    if column.kind in NUMERIC_KINDS and (column.sql_type == "DOUBLE" or column.high is not None):
        largest = sys.float_info.max  # which also keeps out NaN and infinity
        return [Check.in_range(-largest if column.low is None else column.low, column.high or largest)]
    return []


@cache
def pandera_schema(table: Table) -> "pandera.pandas.DataFrameSchema":
    import pandera.pandas as pandera

    # The Arrow schema has fixed the types by now. A plant that is inferred from feeds has no country.
    columns = {
        column.name: pandera.Column(checks=_checks(column), nullable=column.optional or column.name == "country")
        for column in table.columns
    }
    return pandera.DataFrameSchema(columns, unique=list(table.key) or None, strict=True, name=table.name)


def validate(table: Table, rows: pa.Table) -> None:
    import pandas as pd
    from pandera.errors import SchemaErrors

    frame = rows.to_pandas(types_mapper=pd.ArrowDtype)
    try:
        pandera_schema(table).validate(frame, lazy=True, inplace=True)
    except SchemaErrors as errors:
        cases = errors.failure_cases.head(_ROWS_SHOWN).to_dict("records")
        offenders = [
            {
                "failed": f"{case['column']}: {case['check']}",
                **(rows.slice(int(case["index"]), 1).to_pylist()[0] if pd.notna(case["index"]) else {}),
            }
            for case in cases
        ]
        raise FailedCheck(SCHEMA_CHECK, Verdict(offenders, f"rows of {table.name} break its schema")) from None
