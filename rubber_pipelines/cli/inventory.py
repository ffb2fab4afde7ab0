"""The commands that change a company's folder."""

import getpass
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from rubber_pipelines.cli.arguments import Folder, Month, Through, company_at, month_from, optional_month

if TYPE_CHECKING:
    from rubber_pipelines.company import Company
from schemas.problems import UserError, quoted

app = typer.Typer()


def run_inventory(company: "Company", through: date | None) -> None:
    from rubber_pipelines.cli.terminal import complain, working
    from rubber_pipelines.orchestration.command_run import run_inventory_job

    with working("Starting") as activity:
        run_inventory_job(company.folder, through, complain, activity.track)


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
    from rubber_pipelines.orchestration.command_run import execute_job
    from rubber_pipelines.run.session import Session

    company = company_at(folder)
    with working("Withdrawing") as activity, Session(company.folder, say=complain, progress=activity.track) as session:
        publish = partial(execute_job, session, complain)
        done = session.withdraw(file, optional_month(month), reason, by or getpass.getuser(), undo, publish)
    say(f"{done}\n")
    print_summary(company)
