"""Send files: take them, show what each would count, and confirm."""

from collections import Counter, defaultdict
from contextlib import suppress
from typing import Any

from starlette.responses import Response

from plant_feeds.archive.blobs import sha256
from plant_feeds.feeds.preview import LEFT_OUT, Preview
from plant_feeds.layout.answers.choices import Choice
from plant_feeds.layout.answers.questions import Question
from plant_feeds.reading.files import SUFFIXES
from rubber_pipelines.pages import plants
from rubber_pipelines.pages.grid import grid_of
from rubber_pipelines.pages.sending.coverage import claims_of
from rubber_pipelines.pages.sending.placing import WHICH_PLANT, plants_in
from rubber_pipelines.pages.sending.review import Review, Reviewer
from rubber_pipelines.pages.sending.uploads import FEED, REGISTRY, Upload, Uploads, safe_name
from rubber_pipelines.pages.site import Site
from rubber_pipelines.pages.views.files import archived
from rubber_pipelines.pages.visit import NotFound, Visit, route
from rubber_pipelines.setup.workbook import ORIGIN
from schemas.problems import Problem, UserError

_ANSWER, _TYPED = "a-", "t-"
_MOST_CHOICES = 14
"""Each costs one reading of the file."""
_CHANGED = "Something changed while you were looking, so nothing was confirmed. Look it over again."


def _upload(visit: Visit, token: str) -> Upload:
    if not (upload := Uploads(visit.site.folder).get(token, FEED)):
        raise NotFound(
            "This file is no longer waiting: someone has confirmed or discarded it. Files lists all that are in."
        )
    return upload


def _chosen_plant(visit: Visit, usual: str = "") -> str:
    try:
        return visit.site.registry().find_plant(text) if (text := visit.text("plant") or usual) else ""
    except Problem as problem:
        raise UserError(problem.message) from None


def _answers(visit: Visit) -> dict[str, str]:
    """What is typed outranks what is chosen."""
    named = [(start, name) for start in (_ANSWER, _TYPED) for name in visit.fields if name.startswith(start)]
    return {name.removeprefix(start): visit.text(name) for start, name in named if visit.text(name).strip()}


def _review(visit: Visit, reviewer: Reviewer, answers: dict[str, str]) -> Review:
    """Of an upload, or of a file in feeds/. Answers travel with the request, so two people do not share them."""
    given = answers if answers or visit.text("all") else None
    if version := visit.number("version"):
        file, content = archived(visit.site, version)
        if not file["source_file"].startswith("feeds/"):
            raise NotFound("That is no file from a plant.")
        return reviewer.of_feed(file["source_file"], content, given)
    upload = _upload(visit, visit.text("upload"))
    content = Uploads(visit.site.folder).content(upload)
    return reviewer.of_upload(upload.name, content, _chosen_plant(visit, upload.plant), given)


def send_page(visit: Visit) -> Response:
    site, uploads = visit.site, Uploads(visit.site.folder)
    waiting: list[tuple[Upload, Review | UserError]] = []
    with site.published_if_any() as store:
        reviewer = Reviewer(site, store)
        for upload in [] if site.access.is_read_only else uploads.waiting(FEED):
            try:
                waiting.append((upload, reviewer.of_upload(upload.name, uploads.content(upload), upload.plant)))
            except UserError as error:
                waiting.append((upload, error))
            except FileNotFoundError:  # someone has just confirmed it
                continue
    reviews = [(upload, each) for upload, each in waiting if isinstance(each, Review)]
    claimed = Counter(claim for _, each in reviews if not each.obstacle for claim in each.claims)
    rivals = {upload.token for upload, each in reviews if any(claimed[claim] > 1 for claim in each.claims)}
    return visit.page(
        "send.html",
        waiting=waiting,
        rivals=rivals,
        routine=[(upload, each) for upload, each in reviews if each.is_routine and upload.token not in rivals],
        states=site.kept(plants.month_states) if site.published_state() else None,
        registry=site.registry(),
        plant=visit.text("plant"),
        month=site.company.through(None),
        refused=visit.texts("refused"),
        notice=_CHANGED if visit.text("changed") else "",
    )


def look_over(site: Site, waiting: list[Upload]) -> None:
    """Notes what each is and whom it is about, which a change of the set-up can alter."""
    uploads = Uploads(site.folder)
    with suppress(UserError), site.published_if_any() as store:  # the next page says what is wrong
        reviewer = Reviewer(site, store)
        for upload in waiting:
            seen = reviewer.first_look(upload.name, uploads.content(upload), upload.plant)
            upload.plants = plants_in(seen)
            upload.months = sorted({f"{each.month:%Y-%m}" for each in claims_of(seen.file)})
            upload.kind = REGISTRY if any(sheet.name == ORIGIN for sheet in seen.file.sheets) else FEED
            uploads.save(upload)


def receive(visit: Visit) -> Response:
    site, uploads, plant = visit.site, Uploads(visit.site.folder), _chosen_plant(visit)
    with uploads.taking_turn():
        held = {(each.name, each.plant, sha256(uploads.content(each))): each for each in uploads.waiting(FEED)}
    taken, refused = [], []
    for name, content in visit.files():
        if not safe_name(name).lower().endswith(SUFFIXES):
            refused.append(safe_name(name))
        else:
            again = held.get((safe_name(name), plant, sha256(content)))
            taken.append(again or uploads.add(FEED, name, content, visit.signed_in, plant))
    if not (taken or refused):
        raise UserError("No file was chosen. Choose one or more, and send them.")
    look_over(site, taken)
    if [each.kind for each in taken] == [REGISTRY]:
        return visit.go("/set-up/review", upload=taken[0].token)
    has_plants = site.registry().named_plants or (site.published_state() and site.kept(plants.month_states).statuses)
    if not (has_plants or refused):
        return visit.go("/set-up")
    if len(taken) == 1 and not refused:
        return visit.go("/send/review", upload=taken[0].token)
    return visit.go("/send", refused=refused[:20])


def _asked(seen: Preview, question: Question, answer: str | None, shows_totals: bool) -> dict[str, Any]:
    plain = [Choice(option, meaning, "") for option, meaning in question.options.items()]
    choices = seen.choices(question) if shows_totals and len(plain) <= _MOST_CHOICES else plain
    return {"question": question, "answer": answer, "choices": choices}


def review_page(visit: Visit) -> Response:
    site, answers, notice = visit.site, _answers(visit), _CHANGED if visit.text("changed") else ""
    with site.published_if_any() as store:
        reviewer = Reviewer(site, store)
        try:
            review = _review(visit, reviewer, answers)
        except UserError as error:
            answers = {key: each for key, each in answers.items() if not visit.text(f"{_TYPED}{key}")}
            review, notice = _review(visit, reviewer, answers), error.message
    seen = review.seen
    given = {question.id: answer for question, answer in seen.given}
    questions = [*seen.given, *((each, None) for each in review.unanswered)]
    source = {name: visit.text(name) for name in ("upload", "version", "plant", "all") if visit.text(name)}
    cells, left_out = seen.cells(), defaultdict(list)
    for (sheet, address), use in cells.items():
        if use.status == LEFT_OUT:
            left_out[use.why].append(f"{sheet} {address}" if len(seen.file.sheets) > 1 else address)
    return visit.page(
        "review.html",
        left_out=left_out,
        review=review,
        name=seen.path.rpartition("/")[2] if review.is_in_feeds else _upload(visit, source["upload"]).name,
        source=source,
        state=source | {f"{_ANSWER}{key}": answer for key, answer in given.items()},
        questions=[] if review.needs_plant else [_asked(seen, *pair, shows_totals=True) for pair in questions],
        settings=[
            _asked(seen, question, answer, shows_totals=False)
            for question, answer in seen.settings
            if question.id not in given and (review.is_in_feeds or question.key != WHICH_PLANT)
        ],
        grid=grid_of(seen.file.sheets, cells, visit.number("tab"), visit.number("row"), visit.number("column")),
        registry=site.registry(),
        closed=site.kept(plants.month_states).closed if site.published_state() else set(),
        through=site.company.through(None),
        notice=notice,
    )


def confirm(visit: Visit) -> Response:
    site, uploads = visit.site, Uploads(visit.site.folder)
    with uploads.taking_turn(), site.published_if_any() as store:
        reviewer = Reviewer(site, store)
        review = _review(visit, reviewer, _answers(visit))
        if review.obstacle or review.fingerprint != visit.text("seen"):
            state = {name: visit.text(name) for name in visit.fields if name not in ("seen", "displace", "path")}
            return visit.go("/send/review", **state | {"changed": 1})
        if review.named_month and not visit.text("is_correction"):
            raise UserError(f"The file's name says {review.named_month}. Go back, and tick that it is a correction.")
        reviewer.confirm(review, visit.texts("displace"))
        if not review.is_in_feeds:
            uploads.discard(_upload(visit, visit.text("upload")))
    return visit.count_files()


def confirm_many(visit: Visit) -> Response:
    """Each `seen` is a token and a fingerprint. One that has changed is left waiting."""
    site, uploads, confirmed = visit.site, Uploads(visit.site.folder), 0
    with uploads.taking_turn(), site.published_if_any() as store:
        reviewer = Reviewer(site, store)
        for token, _, fingerprint in (each.partition(" ") for each in visit.texts("seen")):
            if upload := uploads.get(token, FEED):
                review = reviewer.of_upload(upload.name, uploads.content(upload), upload.plant)
                if review.is_routine and review.fingerprint == fingerprint:
                    reviewer.confirm(review, [])
                    uploads.discard(upload)
                    confirmed += 1
    return visit.count_files() if confirmed else visit.go("/send", changed=1)


def discard(visit: Visit) -> Response:
    uploads = Uploads(visit.site.folder)
    with uploads.taking_turn():
        if upload := uploads.get(visit.text("upload"), FEED):
            uploads.discard(upload)
    return visit.go("/send")


ROUTES = [
    route("/send", send_page),
    route("/send", receive, "POST", takes_files=True),
    route("/send/review", review_page),
    route("/send/confirm", confirm, "POST"),
    route("/send/confirm-many", confirm_many, "POST"),
    route("/send/discard", discard, "POST"),
]
