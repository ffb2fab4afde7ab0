"""The warehouse as a Dagster resource. One session, and so one hold of the lock, spans a whole run."""

from collections.abc import Iterator
from contextlib import contextmanager

import dagster as dg
import duckdb
from dagster_duckdb import DuckDBResource

from plant_feeds.reading.values.dates import typed_month
from rubber_pipelines.company import Company
from rubber_pipelines.orchestration.asset_factory import failure
from rubber_pipelines.run.garbage import collect_rarely
from rubber_pipelines.run.session import Session
from rubber_pipelines.warehouse.database import SETTINGS
from schemas.problems import UserError


class GuardedDuckDB(DuckDBResource):
    @contextmanager
    def get_connection(self) -> Iterator[duckdb.DuckDBPyConnection]:
        """The parent leaks its connection on an exception, and retries a locked or damaged file for 103 s."""
        with duckdb.connect(self.database, config=self.connection_config) as connection:
            yield connection


@contextmanager
def as_failure() -> Iterator[None]:
    try:
        yield
    except UserError as error:
        raise failure(error) from None


def warehouse_resource(company: Company) -> dg.ResourceDefinition:
    through = dg.Field(
        str, default_value="", description="The last month to count, as YYYY-MM. Blank is the last finished month."
    )

    @dg.resource(config_schema={"through": through}, description="The company's archive and private DuckDB warehouse.")
    def warehouse(context: dg.InitResourceContext) -> Iterator[Session]:
        if context.instance and context.run and context.instance.has_run(context.run.run_id):
            # A selection of assets runs under no job of ours.
            context.instance.add_run_tags(context.run.run_id, company.run_tags)
        with as_failure():
            month = typed_month(text) if (text := context.resource_config["through"]) else None
        collect_rarely()
        say = context.log.warning if context.log else print
        database = GuardedDuckDB(database=":memory:", connection_config=SETTINGS)  # the session attaches its file
        with Session(company.folder, month, say, connect=database.get_connection) as session:
            yield session

    return warehouse
