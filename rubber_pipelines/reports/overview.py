"""The overview, and a page for each plant: HTML files that need no network and no script."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import chain
from pathlib import Path

from markupsafe import Markup

from rubber_pipelines.reports.company_totals import company_totals
from rubber_pipelines.reports.names import Names
from rubber_pipelines.reports.plant_pages import PlantPage, page_path, plant_pages
from rubber_pipelines.reports.plant_status import PlantStatus
from rubber_pipelines.reports.rendering import environment
from rubber_pipelines.reports.repeats import said_once
from schemas.problems import Finding
from schemas.storage.files import write_file
from schemas.storage.store import Store

_OF_NO_PLANT = "FROM findings WHERE severity = 'warning' AND plant_id IS NULL ORDER BY month DESC NULLS FIRST"


def write_overview(store: Store, statuses: list[PlantStatus], folder: Path, company: str = "") -> Path:
    names = Names(store)
    [edition] = store.dicts("FROM editions ORDER BY edition DESC LIMIT 1")
    pages = plant_pages(store, statuses, names, edition["through"])
    paths = [page_path(folder, each.plant.plant_id) for each in statuses]
    shared = {
        "company": company,
        "edition": edition,
        "names": names.of_pollutants,
        "last_closed": store.value("SELECT max(month) FROM closed_months"),
    }

    def section_of(page: PlantPage) -> Markup:
        return Markup(environment().get_template("plant.html").render(shared, page=page))

    def page_of(page: PlantPage, section: Markup) -> bytes:
        alone = page.alone(names)
        section = section if alone == page else section_of(alone)
        return environment().get_template("plant_page.html").render(shared, page=alone, section=section).encode()

    sections = list(map(section_of, pages))
    overview = (
        environment()
        .get_template("overview.html")
        .render(
            shared,
            statuses=statuses,
            pages=pages,
            sections=sections,
            links=[path.relative_to(folder).as_posix() for path in paths],
            totals=company_totals(store, statuses, edition["through"]),
            errors=store.records(Finding, "FROM findings WHERE severity = 'error' AND code <> 'missing_data'"),
            warnings=said_once(store.records(Finding, _OF_NO_PLANT)),
        )
    )
    contents = chain([overview.encode()], map(page_of, pages, sections))
    with ThreadPoolExecutor(1) as disk:  # so that one page is drawn while the last is synced
        list(disk.map(write_file, [folder / "overview.html", *paths], contents))
    # A page of a plant that is gone would pass for current. Ids match without regard to case, as do some disks.
    for path in (folder / "plants").glob("*.html"):
        with suppress(OSError):
            if path not in paths and not any(map(path.samefile, paths)):
                path.unlink()
    return folder / "overview.html"
