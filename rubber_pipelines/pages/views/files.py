"""Every input that was ever read: find it, see its cells, withdraw it."""

from typing import Any

from starlette.responses import Response

from plant_feeds.archive.blobs import Blobs
from plant_feeds.feeds.preview import COUNTED, CellUse
from plant_feeds.reading.files import read_sheets
from rubber_pipelines.pages.grid import column_of, grid_of
from rubber_pipelines.pages.site import Site
from rubber_pipelines.pages.visit import NotFound, Visit, route
from schemas.problems import Finding, Problem, UserError
from schemas.sheets import Sheet
from schemas.storage.store import Store, sql_file

_LISTED = 100
_FOLDERS = ("feeds", "registry", "library")
_COUNTED = """
    SELECT source_sheet, source_cell, concat_ws(', ', plant_id || ' ' || unit_id, strftime(month, '%Y-%m'), material_id)
    FROM activity WHERE version_id = $version AND source_cell IS NOT NULL
"""
_WITHDRAWN = """
    SELECT * FROM withdrawals WHERE source_file = $path
    QUALIFY recorded_at = max(recorded_at) OVER (PARTITION BY month)
        AND coalesce(recorded_at > max(recorded_at) FILTER (month IS NULL AND action <> 'withdrawal') OVER (), true)
"""


def all_files(store: Store) -> dict[int, dict[str, Any]]:
    return {each["version_id"]: each for each in store.dicts(sql_file(__package__, "files"))}


def archived(site: Site, version: int) -> tuple[dict[str, Any], bytes]:
    """Its bytes come from the archive by their hash, so no request names a path."""
    if not (file := site.kept(all_files).get(version)):
        raise NotFound("There is no such file.")
    return file, Blobs(site.company.archive).read(file["sha256"])


def files_page(visit: Visit) -> Response:
    words, plant, month = visit.text("find").casefold(), visit.text("plant"), visit.month()
    files = visit.site.kept(all_files).values()
    found = [
        each
        for each in files
        if words in each["source_file"].casefold()
        and (not plant or plant in each["plants"])
        and (not month or month in each["months"])
    ]
    found.sort(key=lambda each: _FOLDERS.index(each["source_file"].partition("/")[0]))
    start = visit.number("start")
    return visit.page(
        "files.html",
        files=found[start : start + _LISTED],
        total=len(found),
        start=start,
        step=_LISTED,
        query={"find": visit.text("find"), "plant": plant, "month": month},
        plants=sorted({plant for each in files for plant in each["plants"]}),
        months=sorted({month for each in files for month in each["months"]}, reverse=True),
    )


def _sheets(path: str, content: bytes) -> list[Sheet]:
    try:
        return [] if path.endswith(".toml") else read_sheets(content)[0]
    except Problem:  # its findings say why
        return []


def file_page(visit: Visit) -> Response:
    site, version = visit.site, visit.number("version")
    file, content = archived(site, version)
    path, sheets = file["source_file"], _sheets(file["source_file"], content)
    versions = [each for each in site.kept(all_files).values() if each["file_id"] == file["file_id"]]
    with site.published() as store:
        marks = {(sheet, cell): CellUse(COUNTED, why) for sheet, cell, why in store.tuples(_COUNTED, version=version)}
        query = "FROM findings WHERE source_file = $path OR (code = 'conflict' AND contains(message, $path))"
        findings = store.records(Finding, query, path=path) if file is versions[0] else []
        withdrawn = [each for each in store.dicts(_WITHDRAWN, path=path) if each["action"] == "withdrawal"]
    named = next((at for at, each in enumerate(sheets, 1) if each.name == visit.text("sheet")), 0)
    column = visit.number("column") or column_of(visit.text("cell"))
    return visit.page(
        "file.html",
        file=file,
        versions=versions,
        months=sorted({month for each in versions for month in each["months"]}, reverse=True),
        findings=findings,
        withdrawn=withdrawn,
        grid=grid_of(sheets, marks, visit.number("tab") or named, visit.number("row"), column),
        text=content.decode(errors="replace") if path.endswith(".toml") else "",
        cell=visit.text("cell"),
        row=visit.number("at"),
    )


def withdraw(visit: Visit) -> Response:
    file, _ = archived(visit.site, visit.number("version"))
    if not (reason := visit.text("reason").strip()):
        raise UserError("Give a reason. It goes into the record.")
    settings = {"file": file["source_file"], "month": visit.text("month"), "undo": bool(visit.text("undo"))}
    run = visit.site.runs.launch("withdraw_file", "withdraw", reason=reason, by=visit.signer(), **settings)
    return visit.go(f"/runs/{run}")


ROUTES = [
    route("/files", files_page),
    route("/files/{version}", file_page),
    route("/files/{version}/withdraw", withdraw, "POST"),
]
