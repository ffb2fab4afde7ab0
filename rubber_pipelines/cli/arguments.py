"""Arguments that several commands take."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from rubber_pipelines.company import Company

Folder = Annotated[Path, typer.Argument(help="The company's folder.", show_default=False)]
Plant = Annotated[str, typer.Argument(help="The plant's id.", show_default=False)]
Month = Annotated[str, typer.Argument(help="The month, as YYYY-MM.", show_default=False)]
Through = Annotated[
    str | None, typer.Option(metavar="YYYY-MM", help="The last month to count. Default: the last that has finished.")
]


def company_at(folder: Path) -> "Company":
    from plant_feeds.archive.ledger import check_format
    from rubber_pipelines.company import Company

    company = Company.at(folder)
    check_format(company.archive)
    return company


def month_from(text: str) -> date:
    from plant_feeds.reading.values.dates import typed_month

    return typed_month(text)


def optional_month(text: str | None) -> date | None:
    return None if text is None else month_from(text)
