"""Makes a Dagster asset of a stage, with its checks, column schema, row count and preview."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import dagster as dg

from schemas.problems import UserError
from schemas.storage.stages import SCHEMA_CHECK, FailedCheck, Stages, Verdict
from schemas.table import Table

_ROWS_SHOWN = 100


def _cell(value: object) -> str | int | float | bool | None:
    if isinstance(value, float):
        return float(f"{value:.6g}")
    return value if value is None or isinstance(value, (str, int)) else str(value)


def as_table(rows: Sequence[Mapping[str, Any]]) -> dg.TableMetadataValue:
    """A table and not Markdown, so that users' text stays text."""
    records = [dg.TableRecord({name: _cell(value) for name, value in row.items()}) for row in rows[:_ROWS_SHOWN]]
    return dg.MetadataValue.table(records, schema=dg.TableSchema([dg.TableColumn(name) for name in rows[0]]))


def column_schema(table: Table) -> dg.TableSchema:
    return dg.TableSchema([dg.TableColumn(each.name, each.sql_type, each.description) for each in table.columns])


def _check_result(name: str, verdict: Verdict, severity: dg.AssetCheckSeverity) -> dg.AssetCheckResult:
    count = len(verdict.offenders)
    return dg.AssetCheckResult(
        check_name=name,
        passed=not count,
        severity=severity,
        description=f"{count:,} {verdict.complaint}." if count else None,
        metadata={"offending rows": as_table(verdict.offenders)} if count else {},
    )


def stage_asset(
    name: str,
    group: str,
    description: str,
    deps: Sequence[str] = (),
    tables: Sequence[Table] = (),
    checks: Mapping[str, str] | None = None,
    freshness_policy: dg.FreshnessPolicy | None = None,
) -> dg.AssetsDefinition:
    """`tables` are those that the stage writes; the first is the one shown. `checks` has each check's description."""
    stored = [table.name for table in tables if not table.is_view]
    described = {SCHEMA_CHECK: f"Pandera validated {', '.join(stored)} before writing."} if stored else {}

    @dg.asset(
        name=name,
        group_name=group,
        description=description,
        deps=list(deps),
        kinds={"duckdb"} if tables else None,
        metadata={"dagster/column_schema": column_schema(tables[0])} if tables else None,
        check_specs=[
            dg.AssetCheckSpec(check, asset=name, description=text)
            for check, text in {**described, **(checks or {})}.items()
        ],
        required_resource_keys={"warehouse"},
        output_required=False,
        freshness_policy=freshness_policy,
    )
    def build(context: dg.AssetExecutionContext) -> Iterator[Any]:
        stages: Stages = context.resources.warehouse
        selected = {key.name for key in context.selected_asset_check_keys}
        try:
            outcome = stages.build(name)
        except UserError as error:
            if isinstance(error, FailedCheck) and error.name in selected:
                yield _check_result(error.name, error.verdict, dg.AssetCheckSeverity.ERROR)
            problems = [{"where": each.where, "problem": each.message} for each in error.findings]
            raise dg.Failure(str(error), metadata={"problems": as_table(problems)} if problems else {}) from None
        metadata: dict[str, Any] = {"preview": as_table(outcome.preview)} if outcome.preview else {}
        metadata |= {label: _cell(value) for label, value in outcome.facts.items()}
        if tables:
            metadata["dagster/row_count"] = stages.store.value(f"SELECT count(*) FROM {tables[0].name}")
        verdicts = {SCHEMA_CHECK: Verdict([], ""), **outcome.verdicts}
        results = [
            _check_result(check, each, dg.AssetCheckSeverity.WARN)
            for check, each in verdicts.items()
            if check in selected
        ]
        yield dg.MaterializeResult(metadata=metadata, check_results=results)

    return build
