"""Set-up: the registry as one workbook, out and back in."""

from starlette.responses import Response

from rubber_pipelines.pages.company_name import rename
from rubber_pipelines.pages.sending.uploads import FEED, REGISTRY, Upload, Uploads
from rubber_pipelines.pages.views.send import look_over
from rubber_pipelines.pages.visit import NotFound, Visit, attachment, route
from rubber_pipelines.setup.applying import apply_workbook
from rubber_pipelines.setup.effects import effects_of
from rubber_pipelines.setup.proposals import Proposal, propose
from rubber_pipelines.setup.review import review_workbook
from rubber_pipelines.setup.workbook import registry_workbook
from schemas.problems import UserError


def _proposal(visit: Visit) -> Proposal | None:
    """What the waiting files name and the registry lacks."""
    uploads = Uploads(visit.site.folder)
    files = {each.name: uploads.content(each) for each in uploads.waiting(FEED)}
    return propose(visit.site.company, files) if files and not visit.site.access.is_read_only else None


def _upload(visit: Visit) -> Upload:
    if not (upload := Uploads(visit.site.folder).get(visit.text("upload"), REGISTRY)):
        raise NotFound("This workbook is no longer waiting: someone has applied or discarded it.")
    return upload


def set_up_page(visit: Visit) -> Response:
    registry, proposal, problem = None, None, None
    try:
        registry, proposal = visit.site.registry(), _proposal(visit)
    except UserError as error:
        problem = error
    uploads = Uploads(visit.site.folder)
    return visit.page(
        "set_up.html",
        registry=registry,
        counts={kind.table.name: len(rows) for kind, rows in registry.tables.items() if rows} if registry else {},
        proposal=proposal,
        problem=problem,
        feeds=uploads.waiting(FEED),
        workbooks=uploads.waiting(REGISTRY),
    )


def workbook(visit: Visit) -> Response:
    proposal = _proposal(visit) if visit.text("proposed") else None
    return attachment("set-up.xlsx", registry_workbook(visit.site.company, proposal))


def receive(visit: Visit) -> Response:
    if len(files := list(visit.files())) != 1:
        raise UserError("Choose one workbook: the set-up that you downloaded and filled in.")
    uploads = Uploads(visit.site.folder)
    upload = uploads.add(REGISTRY, *files[0], visit.signed_in)
    if mended := uploads.get(visit.text("instead_of"), REGISTRY):
        uploads.discard(mended)
    return visit.go("/set-up/review", upload=upload.token)


def review_page(visit: Visit) -> Response:
    company, upload, uploads = visit.site.company, _upload(visit), Uploads(visit.site.folder)
    try:
        review = review_workbook(company, upload.name, uploads.content(upload))
        effects = effects_of(company, review) if review.can_apply else None
    except UserError as error:
        return visit.page("set_up_review.html", upload=upload, review=None, problem=error)
    return visit.page("set_up_review.html", upload=upload, review=review, effects=effects)


def apply(visit: Visit) -> Response:
    uploads = Uploads(visit.site.folder)
    with uploads.taking_turn():
        upload = _upload(visit)
        apply_workbook(visit.site.company, upload.name, uploads.content(upload), visit.text("seen") or "none")
        uploads.discard(upload)
        look_over(visit.site, uploads.waiting(FEED))
    return visit.count_files()


def discard(visit: Visit) -> Response:
    uploads = Uploads(visit.site.folder)
    with uploads.taking_turn():
        uploads.discard(_upload(visit))
    return visit.go("/set-up")


def name(visit: Visit) -> Response:
    with Uploads(visit.site.folder).taking_turn():
        rename(visit.site.company, visit.text("name"))
    return visit.go("/set-up")


ROUTES = [
    route("/set-up", set_up_page),
    route("/set-up", receive, "POST", takes_files=True),
    route("/set-up/name", name, "POST"),
    route("/set-up/workbook", workbook),
    route("/set-up/review", review_page),
    route("/set-up/apply", apply, "POST"),
    route("/set-up/discard", discard, "POST"),
]
