"""What staff do by hand in the UI: close a month, withdraw a file."""

from contextlib import suppress
from datetime import date
from typing import Any

import dagster as dg
from pydantic import Field

from plant_feeds.reading.values.dates import typed_month
from rubber_pipelines import catalog
from rubber_pipelines.company import Company
from rubber_pipelines.orchestration.asset_factory import asset_events, column_schema
from rubber_pipelines.orchestration.links import page_link, with_link
from rubber_pipelines.orchestration.resource import as_failure
from rubber_pipelines.run.session import Session
from rubber_pipelines.warehouse.publishing import read_published
from schemas.months import add_months
from schemas.problems import UserError
from schemas.tables.record import CLOSED_MONTHS

_MONTHS_OFFERED = 60


class CloseSettings(dg.Config):
    by: str = Field(description="Your name. It goes into the record.")
    reason: str = Field(
        default="", description="Needed only if data is missing, held back or in doubt: why you close anyway."
    )
    plant_reasons: dict[str, str] = Field(
        default={}, description="A reason for each plant, by its id. A plant's record prints only its own."
    )
    edition: int = Field(default=0, description="If not 0, close only while this edition is the latest.")


class CloseMonthSettings(CloseSettings):
    month: str = Field(description="The month, as YYYY-MM.")


class WithdrawSettings(dg.Config):
    file: str = Field(description="The file as findings name it, such as feeds/akron/2025-03.csv.")
    reason: str = Field(description="Why. It goes into the record.")
    by: str = Field(description="Your name.")
    month: str = Field(default="", description="Only this month, as YYYY-MM. Blank is the whole file.")
    undo: bool = Field(default=False, description="Bring back what was withdrawn.")


def _first_month(company: Company) -> date:
    with suppress(UserError), read_published(company.published) as store:
        if first := store.value("SELECT min(month) FROM plant_months"):
            return date(first.year, first.month, 1)
    return add_months(company.today(), -_MONTHS_OFFERED)


def _close(session: Session, month: date, settings: CloseSettings) -> dict[str, Any]:
    with as_failure():
        records = session.close_month(month, settings.by, settings.reason, settings.plant_reasons, settings.edition)
    link = page_link(session.company, "closed_months", f"?month={month:%Y-%m}")
    return {"closed by": settings.by, **link, "workbooks": dg.MetadataValue.path(records)}


def closed_months_asset(company: Company) -> dg.AssetsDefinition:
    zone = company.settings.schedule.time_zone.key

    @dg.asset(
        group_name="record",
        deps=["inventory_file"],
        partitions_def=dg.MonthlyPartitionsDefinition(f"{_first_month(company):%Y-%m}", fmt="%Y-%m", timezone=zone),
        required_resource_keys={"warehouse"},
        metadata={"dagster/column_schema": column_schema(CLOSED_MONTHS), **page_link(company, "closed_months")},
    )
    def closed_months(context: dg.AssetExecutionContext, config: CloseSettings) -> dg.MaterializeResult[None]:
        """Months whose figures are frozen as reported. Closing one also writes each plant's Excel record."""
        return dg.MaterializeResult(
            metadata=_close(context.resources.warehouse, typed_month(context.partition_key), config)
        )

    return closed_months


@dg.op(required_resource_keys={"warehouse"})
def withdraw(context: dg.OpExecutionContext, config: WithdrawSettings) -> None:
    session: Session = context.resources.warehouse

    def publish() -> None:
        for name, asset in catalog.assets().items():
            for event in asset_events(asset, session.inspect(name), session.company):
                context.log_event(event)

    with as_failure():
        month = typed_month(config.month) if config.month else None
        context.log.info(session.withdraw(config.file, month, config.reason, config.by, config.undo, publish))


def withdraw_job(company: Company) -> dg.JobDefinition:
    blank = {"file": "", "month": "", "reason": "", "by": ""}
    about = "Takes a file, or one month of it, out of the figures, and publishes again. The archive keeps the file."

    @dg.job(
        config={"ops": {"withdraw": {"config": blank}}},
        run_tags=company.run_tags,
        description=with_link(company, about, "/files"),
    )
    def withdraw_file() -> None:
        withdraw()

    return withdraw_file


@dg.op(required_resource_keys={"warehouse"})
def close(context: dg.OpExecutionContext, config: CloseMonthSettings) -> None:
    with as_failure():
        month = typed_month(config.month)
    metadata = _close(context.resources.warehouse, month, config)
    context.log_event(dg.AssetMaterialization("closed_months", partition=f"{month:%Y-%m}", metadata=metadata))


def close_job(company: Company) -> dg.JobDefinition:
    """A plain job, since an asset job opens a dialog for backfills and hides its settings."""
    blank = {"month": "", "by": "", "reason": ""}
    about = "Freezes a month as last published, and writes each plant's Excel record. Fill in the Launchpad."

    @dg.job(
        config={"ops": {"close": {"config": blank}}},
        run_tags=company.run_tags,
        description=with_link(company, about, "/close"),
    )
    def close_month() -> None:
        close()

    return close_month
