"""The commands that answer questions."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from rubber_pipelines.cli.arguments import Folder, Month, Plant, company_at, month_from, optional_month

app = typer.Typer()


class _Format(StrEnum):
    csv = "csv"
    parquet = "parquet"


@app.command()
def check(
    folder: Folder, file: Annotated[Path, typer.Argument(help="A feed or a registry table.", show_default=False)]
) -> None:
    """Say what a run would find in a file. Changes nothing.

    Exits 0 if the file has no errors, and 1 if it has.
    """
    from rubber_pipelines.cli.terminal import say, say_all, working
    from rubber_pipelines.run.rehearsal import check_file

    with working("Checking"):
        path, findings, counts = check_file(company_at(folder), file)
    say_all(f"{finding.severity}: {finding}" for finding in findings)
    errors = sum(finding.is_error for finding in findings)
    rows = ", ".join(f"{count:,} {status.replace('_', ' ')}" for status, count in counts.items())
    say(f"{path}: errors {errors}, warnings {len(findings) - errors}." + (f" Rows: {rows}." if rows else ""))
    raise typer.Exit(int(errors > 0))


@app.command()
def explain(
    folder: Folder,
    plant: Plant,
    month: Month,
    pollutant: Annotated[str, typer.Argument(help="HAP, VOC, PM, a name or a CAS number.", show_default=False)],
    every_month: Annotated[bool, typer.Option("--all", help="Show the lines of all 12 months.")] = False,
) -> None:
    """Show the arithmetic from a rolling total down to file, row, factor and control."""
    from rubber_pipelines.cli.terminal import say_all
    from rubber_pipelines.reports import explanation
    from rubber_pipelines.warehouse.publishing import read_published

    with read_published(company_at(folder).published) as store:
        say_all(explanation.explain(store, plant, month_from(month), pollutant, every_month))


@app.command()
def diff(
    folder: Folder,
    old: Annotated[int | None, typer.Argument(help="An edition. Default: the one before the latest.")] = None,
    new: Annotated[int | None, typer.Argument(help="Another. Default: the latest.")] = None,
    every_species: Annotated[bool, typer.Option("--all", help="List every pollutant and window.")] = False,
) -> None:
    """Say what changed between two editions, and which input caused it."""
    from rubber_pipelines.cli.terminal import say_all
    from rubber_pipelines.reports.differences import describe_differences
    from rubber_pipelines.warehouse.publishing import read_published

    with read_published(company_at(folder).published) as store:
        say_all(describe_differences(store, old, new, every_species))


@app.command()
def verify(
    folder: Folder,
    every_edition: Annotated[
        bool, typer.Option("--all", help="Recalculate every edition, not only the latest and the closed.")
    ] = False,
) -> None:
    """Check the archive's hashes, recalculate from it alone, and compare with what was published and closed.

    Exits 0 only if all agree.
    """
    from rubber_pipelines.cli.terminal import say, say_all
    from rubber_pipelines.run import verification

    problems = verification.verify(company_at(folder), say, every_edition)
    say_all(
        [f"DIFFERS: {problem}" for problem in problems]
        or ["The archive, the published file and the closed months all agree."]
    )
    raise typer.Exit(int(bool(problems)))


@app.command()
def headroom(
    folder: Folder, plan: Annotated[Path | None, typer.Option(help="A production plan, laid out as a feed.")] = None
) -> None:
    """Show what each rolling limit leaves for next month, and when it would be crossed."""
    from rubber_pipelines.cli.standings import print_headroom

    print_headroom(company_at(folder), plan)


@app.command()
def screen(
    folder: Folder,
    plant: Annotated[str | None, typer.Option(help="Only this plant, with all of its HAP.")] = None,
) -> None:
    """Screen potential to emit (US) and NPI thresholds (Australia), from the folder as it stands. Changes nothing."""
    from rubber_pipelines.cli.standings import print_screen

    print_screen(company_at(folder), plant)


@app.command()
def report(
    folder: Folder, month: Annotated[str | None, typer.Argument(help="As YYYY-MM. Default: the latest.")] = None
) -> None:
    """Write each plant's Excel record for a month, from the published figures."""
    from rubber_pipelines.cli.terminal import say_all, working
    from rubber_pipelines.reports.plant_record import write_records
    from rubber_pipelines.warehouse.publishing import read_published

    company = company_at(folder)
    with working("Writing"), read_published(company.published) as store:
        wanted = optional_month(month) or store.value(
            "SELECT coalesce((SELECT max(month) FROM plant_months), max(through)) FROM editions"
        )
        paths = write_records(store, wanted, company.reports)
    say_all(paths)


@app.command()
def export(
    folder: Folder,
    file_format: Annotated[_Format, typer.Option("--format", help="The kind of file.")] = _Format.csv,
    table: Annotated[
        list[str] | None, typer.Option(help="A table; may be repeated. Default: all but the very large.")
    ] = None,
    output: Annotated[Path | None, typer.Option(help="The folder. Default: FOLDER/output/export.")] = None,
) -> None:
    """Write the published tables as CSV or Parquet."""
    from rubber_pipelines.cli.terminal import say_all
    from rubber_pipelines.reports import export as exporting
    from rubber_pipelines.warehouse.publishing import read_published

    company = company_at(folder)
    with read_published(company.published) as store:
        say_all(exporting.export(store, output or company.published.parent / "export", file_format.value, table or []))
