"""The commands that change a company's folder."""

import getpass
import warnings
from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from rubber_pipelines.cli.arguments import Folder, Month, Through, company_at, month_from, optional_month

if TYPE_CHECKING:
    from plant_feeds.feeds.cache import Progress
    from rubber_pipelines.company import Company
from schemas.problems import UserError, quoted

app = typer.Typer()


def _execute(company: "Company", through: date | None, progress: "Progress") -> None:
    from rubber_pipelines.cli.terminal import complain
    from rubber_pipelines.run.head_start import head_start
    from rubber_pipelines.run.session import Session

    with Session(company.folder, through, complain, progress) as session:
        session.begin_inventory()
        company.through(through)  # a month that cannot be counted is a slip of the user's, and no failure to mail
        with head_start(session) as steps:
            from rubber_pipelines.orchestration.execution import execute_inventory

            execute_inventory(session, steps, complain)


def run_inventory(company: "Company", through: date | None) -> None:
    from rubber_pipelines.cli.terminal import working
    from rubber_pipelines.run.errors import INTERRUPTED

    try:
        with working("Starting") as activity, warnings.catch_warnings(action="ignore"):
            _execute(company, through, activity.track)
    except KeyboardInterrupt:
        raise UserError(INTERRUPTED) from None


@app.command()
def run(folder: Folder, through: Through = None) -> None:
    """Read the feeds, calculate and publish.

    Exits 0 if all data is in, 1 if something is held back or missing, and 2 if nothing was published.
    """
    from rubber_pipelines.company import Company

    company = Company.at(folder)  # the run checks the archive's format itself, so as to mail what it finds
    run_inventory(company, optional_month(through))
    from rubber_pipelines.cli.summary import print_summary

    raise typer.Exit(print_summary(company))


@app.command()
def close(
    folder: Folder,
    month: Month,
    by: Annotated[str, typer.Option(metavar="NAME", help="Who closes it.", show_default=False)],
    reason: Annotated[
        str | None, typer.Option(help="Why it is closed although data is missing, held back or in doubt.")
    ] = None,
    plant_reason: Annotated[
        list[str] | None,
        typer.Option(metavar="PLANT=TEXT", help="The reason for one plant, which only its record prints; repeatable."),
    ] = None,
) -> None:
    """Freeze a month's figures as last published, and write each plant's record."""
    from rubber_pipelines.cli.terminal import complain, say, working
    from rubber_pipelines.run.session import Session

    closing, reasons = month_from(month), dict[str, str]()
    for each in plant_reason or ():
        plant, has_sign, text = each.partition("=")
        if not has_sign or plant in reasons:
            raise UserError(f'Give each plant one reason, as --plant-reason "PLANT=TEXT". {quoted(each)} is not so.')
        reasons[plant] = text
    with working("Closing"), Session(company_at(folder).folder, say=complain) as session:
        records = session.close_month(closing, by, reason, reasons)
        edition = session.store.value("SELECT max(edition) FROM editions")
    say(f"Closed {closing:%Y-%m} with the figures of edition {edition}. The plants' records are in {records}")


@app.command()
def withdraw(
    folder: Folder,
    file: Annotated[str, typer.Argument(help="The feed, such as feeds/akron/2025-03.csv.", show_default=False)],
    reason: Annotated[str, typer.Option(help="Why. It goes into the record.", show_default=False)],
    month: Annotated[str | None, typer.Option(metavar="YYYY-MM", help="Only this month of the file.")] = None,
    by: Annotated[str | None, typer.Option(metavar="NAME", help="Who withdraws it. Default: your login.")] = None,
    undo: Annotated[bool, typer.Option("--undo", help="Bring back what was withdrawn.")] = False,
) -> None:
    """Take a file, or one month of it, out of the figures, and publish again. The archive keeps it."""
    from rubber_pipelines.cli.summary import print_summary
    from rubber_pipelines.cli.terminal import complain, say, working
    from rubber_pipelines.run.session import Session

    company = company_at(folder)
    with working("Withdrawing") as activity, Session(company.folder, say=complain, progress=activity.track) as session:
        done = session.withdraw(file, optional_month(month), reason, by or getpass.getuser(), undo)
    say(f"{done}\n")
    print_summary(company)
