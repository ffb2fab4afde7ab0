"""Makes a Dagster asset of a declaration, with its checks, column schema, row count and preview."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol

import dagster as dg

from rubber_pipelines.company import Company
from rubber_pipelines.orchestration.links import file_link, page_link
from rubber_pipelines.run.calculation import Outcome
from rubber_pipelines.run.errors import in_one_sentence
from schemas.assets import Asset
from schemas.problems import UserError, counted
from schemas.storage.checks import SCHEMA_CHECK, FailedCheck, Verdict
from schemas.table import Table

_ROWS_SHOWN = 100


class Inspector(Protocol):
    """What a step needs of the session."""

    def inspect(self, name: str) -> Outcome: ...


def _cell(value: object) -> str | int | float | bool | None:
    """A figure keeps every digit: rounded, one just under a limit could read as the limit."""
    return value if value is None or isinstance(value, (str, int, float)) else str(value)


def as_table(rows: Sequence[Mapping[str, Any]]) -> dg.TableMetadataValue:
    """A table and not Markdown, so that users' text stays text."""
    records = [dg.TableRecord({name: _cell(value) for name, value in row.items()}) for row in rows[:_ROWS_SHOWN]]
    return dg.MetadataValue.table(records, schema=dg.TableSchema([dg.TableColumn(name) for name in rows[0]]))


def column_schema(table: Table) -> dg.TableSchema:
    return dg.TableSchema([dg.TableColumn(each.name, each.sql_type, each.description) for each in table.columns])


def failure(error: Exception) -> dg.Failure:
    """Its cause in a sentence, and every problem behind it in a table."""
    findings = error.findings if isinstance(error, UserError) else []
    problems = [{"where": each.where, "problem": each.message} for each in findings]
    return dg.Failure(in_one_sentence(error), metadata={"problems": as_table(problems)} if problems else {})


def _check_result(name: str, verdict: Verdict, is_error: bool) -> dg.AssetCheckResult:
    count = len(verdict.offenders)
    return dg.AssetCheckResult(
        check_name=name,
        passed=not count,
        severity=dg.AssetCheckSeverity.ERROR if is_error else dg.AssetCheckSeverity.WARN,
        description=f"{verdict.complaint[0].upper()}{verdict.complaint[1:]}: {count:,}." if count else None,
        metadata={"offending rows": as_table(verdict.offenders)} if count else {},
    )


def _check_results(asset: Asset, outcome: Outcome) -> Iterator[dg.AssetCheckResult]:
    for check in asset.checks:
        yield _check_result(check.name, outcome.verdicts[check.name], check.on_failure != "warn")
    if stored := _stored(asset):
        rows = [{"table": name, "rows validated": outcome.validated.get(name, 0)} for name in stored]
        total = sum(outcome.validated.values())
        yield dg.AssetCheckResult(
            check_name=SCHEMA_CHECK,
            passed=True,
            description=f"This run wrote {counted(total, 'row')}, each validated first.",
            metadata={"tables": as_table(rows), "rows validated": total},
        )


def _stored(asset: Asset) -> list[str]:
    return [table.name for table in asset.tables if not table.is_view]


def _metadata(outcome: Outcome, company: Company) -> dict[str, Any]:
    metadata: dict[str, Any] = {"preview": as_table(outcome.preview)} if outcome.preview else {}
    if path := outcome.facts.get("path"):
        metadata |= file_link(company, Path(str(path)))
    metadata |= outcome.facts
    return metadata if outcome.row_count is None else {**metadata, "dagster/row_count": outcome.row_count}


def asset_events(asset: Asset, outcome: Outcome, company: Company) -> Iterator[Any]:
    """What the asset's step would log, for an op that has built it."""
    yield dg.AssetMaterialization(asset.name, metadata=_metadata(outcome, company))
    for each in _check_results(asset, outcome):
        yield dg.AssetCheckEvaluation(
            asset_key=dg.AssetKey(asset.name),
            check_name=each.check_name or "",
            passed=each.passed,
            severity=each.severity,
            description=each.description,
            metadata=each.metadata,
        )


def dagster_asset(
    asset: Asset, company: Company, freshness_policy: dg.FreshnessPolicy | None = None
) -> dg.AssetsDefinition:
    checks = {SCHEMA_CHECK: f"Pandera validates {', '.join(_stored(asset))} before writing."} if _stored(asset) else {}
    checks |= {check.name: check.description for check in asset.checks}
    schema = {"dagster/column_schema": column_schema(asset.tables[0])} if asset.tables else {}

    @dg.asset(
        name=asset.name,
        group_name=asset.group,
        description=asset.description,
        deps=asset.reads,
        kinds={"duckdb"} if asset.tables else None,
        metadata={**schema, **page_link(company, asset.name)},
        check_specs=[dg.AssetCheckSpec(name, asset=asset.name, description=text) for name, text in checks.items()],
        required_resource_keys={"warehouse"},
        output_required=False,
        freshness_policy=freshness_policy,
    )
    def build(context: dg.AssetExecutionContext) -> Iterator[Any]:
        session: Inspector = context.resources.warehouse
        selected = {key.name for key in context.selected_asset_check_keys}
        try:
            outcome = session.inspect(asset.name)
        except Exception as error:
            if isinstance(error, FailedCheck) and error.name in selected:
                yield _check_result(error.name, error.verdict, is_error=True)
            # Only a fault in the product needs its traceback.
            raise failure(error) from (None if isinstance(error, UserError) else error)
        results = [each for each in _check_results(asset, outcome) if each.check_name in selected]
        yield dg.MaterializeResult(metadata=_metadata(outcome, company), check_results=results)

    return build
