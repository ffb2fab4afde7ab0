"""What can be taken away. All of it comes from the company's folder, or is made on the spot."""

import io
import re
import tempfile
import zipfile
from collections.abc import Mapping
from datetime import date
from pathlib import Path

from starlette.responses import FileResponse, Response

from rubber_pipelines.company import Company
from rubber_pipelines.pages.views.files import archived
from rubber_pipelines.pages.visit import NotFound, Visit, attachment, route
from rubber_pipelines.run.plant_records import make_records, records_as_closed, records_folder
from rubber_pipelines.scaffolding.feed_template import write_template
from rubber_pipelines.warehouse.publishing import newest
from schemas.problems import UserError
from schemas.storage.file_names import file_stem, readable_name

_REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"


def _is_within(company: Company, path: Path, folder: Path) -> bool:
    """Also once links are followed."""
    try:
        real = path.resolve()
        return real.is_relative_to(company.folder) and real.is_relative_to(folder.resolve()) and real.is_file()
    except (OSError, ValueError, RuntimeError):
        return False


def records_of(company: Company, month: date, edition: int) -> list[Path]:
    found = sorted(records_folder(company, month).glob("[!.~]*"))
    own = [each for each in found if re.search(rf"-edition-{edition}( \(\d+\))?$", each.stem)]
    return [each for each in own if _is_within(company, each, company.reports)]


def _zipped(name: str, files: Mapping[str, bytes]) -> Response:
    files = {readable_name(each): content for each, content in files.items()}
    if len(files) == 1:
        return attachment(*next(iter(files.items())))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for each, content in files.items():
            archive.writestr(each, content)
    return attachment(name, packed.getvalue())


def records(visit: Visit) -> Response:
    """As a close wrote them, if an edition is named; or else made now, with the current figures."""
    company, month, edition = visit.site.company, visit.month(), visit.number("edition")
    if month is None:
        raise UserError("Choose a month.")
    if edition:
        files = {each.name: each.read_bytes() for each in records_of(company, month, edition)}
        files = files or {path.name: content for path, content in records_as_closed(company, month, edition).items()}
    else:
        with visit.site.published() as store:
            files = {path.name: content for path, content in make_records(store, month, company).items()}
    if not files:
        raise NotFound(f"There are no such records for {month:%B %Y}.")
    return _zipped(f"records-{month:%Y-%m}{f'-edition-{edition}' if edition else ''}.zip", files)


def report(visit: Visit) -> Response:
    company = visit.site.company
    if not _is_within(company, path := company.reports / visit.text("name"), company.reports):
        raise NotFound("There is no such report.")
    if path.suffix != ".html" or visit.text("download"):
        return attachment(readable_name(path.name), path.read_bytes())
    return Response(path.read_bytes(), media_type="text/html", headers={"content-security-policy": _REPORT_POLICY})


def _published(company: Company) -> Path:
    if not _is_within(company, path := newest(company.published), company.published.parent):
        raise NotFound("Nothing has been published yet.")
    return path


def auditors_file(visit: Visit) -> Response:
    company = visit.site.company
    return FileResponse(_published(company), filename=company.published.name, media_type="application/octet-stream")


def auditors_file_zipped(visit: Visit) -> Response:
    company, packed = visit.site.company, io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(_published(company), company.published.name)
    return attachment(company.published.with_suffix(".zip").name, packed.getvalue())


def as_sent(visit: Visit) -> Response:
    file, content = archived(visit.site, visit.number("version"))
    return attachment(file["source_file"].rpartition("/")[2], content)


def template(visit: Visit) -> Response:
    site, plant = visit.site, visit.text("plant")
    month = visit.month() or site.company.through(None)
    with tempfile.TemporaryDirectory(prefix="rubber-pipelines-") as folder:
        write_template(site.registry(), site.company.published, plant, month, path := Path(folder) / "template.xlsx")
        return attachment(readable_name(f"{file_stem(plant)}-{month:%Y-%m}.xlsx"), path.read_bytes())


ROUTES = [
    route("/records", records),
    route("/reports/{name:path}", report),
    route("/inventory.duckdb", auditors_file),
    route("/inventory.zip", auditors_file_zipped),
    route("/files/{version}/download", as_sent),
    route("/template", template),
]
