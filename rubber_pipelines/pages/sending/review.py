"""What confirming a file would do, worked out before it does; and the confirming."""

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date

from plant_feeds.archive.blobs import sha256
from plant_feeds.archive.inbox import list_files
from plant_feeds.feeds.preview import Preview, preview
from plant_feeds.layout.answers.questions import Question
from plant_feeds.layout.answers.saved import Layout
from plant_feeds.reading import limits
from plant_feeds.reading.files import SUFFIXES
from rubber_pipelines.pages.plants import latest_versions
from rubber_pipelines.pages.sending import placing
from rubber_pipelines.pages.sending.comparison import Compared, compare, summed
from rubber_pipelines.pages.sending.coverage import (
    Claim,
    Earlier,
    claims_of,
    counting_now,
    files_that_meet,
    places_of,
    present_files,
)
from rubber_pipelines.pages.sending.rereading import Reread, Rereader
from rubber_pipelines.pages.site import Site
from schemas.problems import Finding, UserError, some
from schemas.storage.files import file_sha256, write_file
from schemas.storage.store import Store

_FED = "throughput"
_WITHDRAWN = """
    SELECT count(*) > 0 FROM (
        SELECT source_file FROM withdrawals GROUP BY source_file, month
        HAVING arg_max(action, recorded_at) = 'withdrawal'
    ) SEMI JOIN (FROM input_files WHERE sha256 = $digest) USING (source_file)
"""


@dataclass
class Review:
    seen: Preview
    content: bytes
    is_in_feeds: bool
    plants: list[str] = field(default_factory=list)
    is_plant_assumed: bool = False
    layout: Layout | None = None
    claims: dict[Claim, int] = field(default_factory=dict)
    totals: list[Compared] = field(default_factory=list)
    updates: Earlier | None = None
    """The file of which it becomes a new version."""
    displaces: list[Earlier] = field(default_factory=list)
    """Files that leave feeds/, so that they yield to it. Their other rows go on counting, from the archive."""
    may_displace: list[Earlier] = field(default_factory=list)
    """Held-back files, of which only a person can tell whether this one mends them."""
    replaced: set[Claim] = field(default_factory=set)
    dropped: set[Claim] = field(default_factory=set)
    staying: set[Claim] = field(default_factory=set)
    lacking: set[Claim] = field(default_factory=set)
    """The units for which nothing would count in its latest month, even with it."""
    reread: list[Reread] = field(default_factory=list)
    """Earlier files that its answers would have counted differently."""
    named_month: str = ""
    """For a correction: the month in its name, if it has no figure for that month."""
    obstacle: str = ""
    """Why it cannot be confirmed."""

    @property
    def needs_plant(self) -> bool:
        """Once it is in a plant's folder, what is still unclear is a question like any other."""
        is_loose = not self.is_in_feeds and placing.folder_of(self.seen.path) == placing.FEEDS
        return is_loose and any(each.key == placing.WHICH_PLANT for each in self.seen.questions)

    @property
    def unanswered(self) -> list[Question]:
        return [each for each in self.seen.questions if all(each.id != given.id for given, _ in self.seen.given)]

    @property
    def errors(self) -> list[Finding]:
        """Those that are not questions."""
        asked = [each.text for each in self.seen.questions]
        errors = (each for each in self.seen.file.findings if each.is_error)
        return [each for each in errors if not any(text in each.message for text in asked)]

    @property
    def warnings(self) -> list[Finding]:
        return [each for each in self.seen.file.findings if not each.is_error]

    @property
    def months(self) -> list[date]:
        return sorted({each.month for each in self.claims})

    @property
    def sums(self) -> list[Compared]:
        return summed(self.totals)

    def mends(self, held: Earlier) -> bool:
        """Whether it is known to have every unit and month that the other has held back."""
        return bool(held.held) and held.held <= self.claims.keys()

    @property
    def is_correction(self) -> bool:
        changed = any(each.now is not None and not each.is_same for each in self.totals)
        return changed or bool(self.dropped) or any(each.kind != "throughput" for each in self.replaced)

    @property
    def is_whole(self) -> bool:
        return bool(self.claims) and not (self.seen.questions or self.errors or self.obstacle)

    @property
    def is_routine(self) -> bool:
        """It may be confirmed along with others."""
        return self.is_whole and not (self.is_correction or self.may_displace)

    @property
    def fingerprint(self) -> str:
        """Of what a person saw. A number in its name may differ, if another file took that name meanwhile."""
        displaced = [each.sha256 for each in filter(None, [self.updates, *self.displaces])]
        figures = [(each.total, each.now and f"{each.now:.9g}") for each in self.totals]
        return sha256(repr((sha256(self.content), sorted(self.claims), figures, displaced, self.reread)).encode())[:20]


class Reviewer:
    def __init__(self, site: Site, store: Store | None) -> None:
        self._site, self._store, self._root = site, store, site.folder
        self._registry, self._today = site.registry(), site.company.today()
        self._present = site.kept(present_files) if store else {}
        self._ever_used = site.kept(latest_versions) if store else {}
        self._folders = placing.Folders(site.folder, self._registry, self._present)
        self._uncounted: dict[tuple[str, int], set[Claim]] = {}

    def _read(self, path: str, content: bytes, given: Mapping[str, str] | None) -> Preview:
        return preview(self._registry, path, content, self._today, given)

    def _in_its_folder(self, name: str, content: bytes, plant: str, given: Mapping[str, str] | None) -> Review:
        folders, is_assumed = self._folders, False
        folder = folders.for_plant(plant) if plant else placing.FEEDS
        seen = self._read(f"{folder}/{name}", content, given)
        if not plant:
            plants, alike = placing.plants_in(seen), folders.with_files_like(name)
            if len(answered := folders.with_answers_for(seen)) == 1:
                [folder] = answered
            elif len(alike) == 1 and not folders.plant_of(alike[0]):
                [folder] = alike
            elif len(plants) == 1 and not any(each.key.startswith(placing.WHICH_PLANT) for each in seen.questions):
                folder = folders.for_plant(plants[0])
            elif len(alike) == 1 and any(each.key == placing.WHICH_PLANT for each in seen.questions):
                folder, is_assumed = alike[0], True
            seen = seen if folder == placing.FEEDS else self._read(f"{folder}/{name}", content, given)
        return Review(seen, content, is_in_feeds=False, is_plant_assumed=is_assumed)

    def first_look(self, name: str, content: bytes, plant: str) -> Preview:
        return self._in_its_folder(name, content, plant, None).seen

    def of_upload(self, name: str, content: bytes, plant: str = "", given: Mapping[str, str] | None = None) -> Review:
        review = self._in_its_folder(name, content, plant, given)
        seen, claims = review.seen, set(claims_of(review.seen.file))
        earlier = files_that_meet(self._store, claims) if self._store else []
        places = places_of(claims) | {(each.plant_id, each.month) for each in seen.file.findings}
        review.updates = placing.new_version_of(seen.path, claims, places, earlier)
        path = review.updates.path if review.updates else placing.unused_path(self._root, seen.path, self._ever_used)
        review.seen = seen if path == seen.path else self._read(path, content, given)
        return self._completed(review, earlier)

    def of_feed(self, path: str, content: bytes, given: Mapping[str, str] | None) -> Review:
        review = Review(self._read(path, content, given), content, is_in_feeds=True)
        earlier = files_that_meet(self._store, claims_of(review.seen.file)) if self._store else []
        return self._completed(review, [each for each in earlier if each.path != path])

    def _completed(self, review: Review, earlier: list[Earlier]) -> Review:
        seen = review.seen
        review.plants, review.layout = placing.plants_in(seen), seen.layout(self._registry)
        claims = review.claims = claims_of(seen.file)
        review.totals = compare(self._store, self._registry, seen.totals(self._registry))
        others = [each for each in earlier if each is not review.updates]
        review.displaces = [each for each in others if each.claims & claims.keys()]
        review.may_displace = [
            each
            for each in others
            if each.is_held_back
            and each not in review.displaces
            and (each.places & places_of(claims) or not each.places)
            and (each.plants & {*review.plants} or placing.folder_of(each.path) == placing.folder_of(seen.path))
        ]
        now = counting_now(self._store, claims) if self._store else {}
        leaving = {each.path for each in review.displaces}
        review.replaced = {each for each in now.keys() & claims.keys() if now[each][0] != seen.path or review.updates}
        review.staying = {each for each in now.keys() - claims.keys() if now[each][0] in leaving}
        review.dropped = {each for each in now.keys() - claims.keys() if now[each][0] == seen.path}
        review.lacking = self._expected(claims) - claims.keys() - now.keys() if review.is_whole else set()
        if review.layout:
            review.reread = Rereader(self._site, self._store, self._registry, review.layout).files(seen.path, claims)
        if review.is_correction and not review.is_in_feeds:
            review.named_month = placing.other_month_named(seen.path, review.months, self._registry)
        outranking = {path for each, (path, revision) in now.items() if revision > claims.get(each, revision)}
        review.obstacle = self._obstacle(review, outranking - {seen.path})
        return review

    def _expected(self, claims: Collection[Claim]) -> set[Claim]:
        latest = {
            each.plant_id: each.month for each in sorted(claims, key=lambda each: each.month) if each.kind == _FED
        }
        return {
            Claim(_FED, plant, unit.unit_id, month)
            for plant, month in latest.items()
            for unit in self._registry.plant_units.get(plant, ())
            if unit.in_force(month) and unit.process != "measured"
        }

    def _obstacle(self, review: Review, outranking: set[str]) -> str:
        digest = sha256(review.content)
        if review.is_in_feeds:
            if not (file := self._root / review.seen.path).is_file() or file_sha256(file) != digest:
                return "This file has been replaced or taken out since. Files lists the ones that are in."
        else:
            if self._store and self._store.value(_WITHDRAWN, digest=digest):
                return "This very file was withdrawn. To count it again, open it under Files and bring it back."
            met = filter(None, [review.updates, *review.displaces, *review.may_displace])
            if same := next((each for each in met if each.sha256 == digest), None):
                return f"This very file is in already, as {same.path}."
        if outranking:
            return (
                f"{some(sorted(outranking))} has a higher number under `revision`, so this file would not count. "
                "Give this file a higher one, or withdraw that file first."
            )
        if ahead := self._ahead_of(review):
            return f"{ahead} has just come in, for the same months. Once it is counted, this page will compare the two."
        return ""

    def _ahead_of(self, review: Review) -> str | None:
        """A file that no run has archived. Displacing it would lose it, and leaving it would make a conflict."""
        for each in filter(None, [review.updates, *review.displaces, *review.may_displace]):
            if (file := self._root / each.path).exists() and file_sha256(file) != each.sha256:
                return each.path
        published_at = (self._site.published_state() or (0,))[0]
        for path, real, status in list_files(self._root, placing.folder_of(review.seen.path)):
            if not isinstance(status, os.stat_result) or path == review.seen.path:
                continue
            is_new = path not in self._present or status.st_mtime_ns > published_at
            if is_new and path.lower().endswith(SUFFIXES) and status.st_size <= limits.FILE_BYTES:
                if (key := (path, status.st_mtime_ns)) not in self._uncounted:
                    self._uncounted[key] = set(claims_of(self._read(path, (self._root / real).read_bytes(), None).file))
                if self._uncounted[key] & review.claims.keys():
                    return path
        return None

    def confirm(self, review: Review, also_displaced: list[str]) -> None:
        """The new file comes last: whenever a run looks, it finds no conflict, and no question that was answered."""
        if review.obstacle:
            raise UserError(review.obstacle)
        if review.layout:
            write_file(self._root / review.layout.path, review.layout.as_toml().encode())
        for each in (*review.displaces, *(each for each in review.may_displace if each.path in also_displaced)):
            (self._root / each.path).unlink(missing_ok=True)
        if not review.is_in_feeds:
            write_file(self._root / review.seen.path, review.content)
