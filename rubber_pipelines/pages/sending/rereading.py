"""What saving answers would do to the files that were sent earlier, since a run reads those again."""

import math
import os
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from plant_feeds.archive.blobs import Blobs, sha256
from plant_feeds.archive.inbox import list_files
from plant_feeds.archive.inputs import Inputs, Version
from plant_feeds.archive.ledger import Ledger
from plant_feeds.feeds.cache import counted_by_first_release, kind_of, stored_forms
from plant_feeds.feeds.feed_file import FeedReader
from plant_feeds.feeds.holding_back import FeedFile, Place
from plant_feeds.layout.answers.choices import amount_in
from plant_feeds.layout.answers.lapsed import answers_of
from plant_feeds.layout.answers.saved import Layout, answers_for
from plant_feeds.reading import limits
from plant_feeds.reading.files import SUFFIXES
from plant_feeds.registry.model import Registry
from rubber_pipelines.pages.sending.coverage import Claim
from rubber_pipelines.pages.site import Site
from schemas.problems import Problem, counted
from schemas.storage.store import Store
from schemas.tables.feeds import Throughput

Amounts = dict[tuple[str | None, str | None], float]
"""By material and unit of measure. Rows that are not throughput are only counted."""
_VERSIONS_THAT_MATTER = """
    SELECT version_id, forms FROM _read_versions JOIN input_files USING (version_id)
    WHERE gone_edition IS NULL
        OR version_id IN (SELECT version_id FROM _accepted UNION SELECT version_id FROM _held_back)
"""
_STANDING = """
    SELECT kind, plant_id, subject, month, version_id, 'counted' FROM _accepted WHERE list_contains($plants, plant_id)
    UNION ALL
    SELECT kind, plant_id, subject, month, version_id, status FROM _passed_over WHERE list_contains($plants, plant_id)
"""
_OUTRANKED = ("withdrawn", "replaced", "superseded")
_MOST_REMEMBERED = 512


class Change(NamedTuple):
    claim: Claim
    before: str
    after: str


@dataclass
class Reread:
    """An earlier file that would count differently."""

    path: str
    version_id: int | None
    """None until a run has archived it."""
    changes: list[Change] = field(default_factory=list)

    @property
    def months(self) -> list[date]:
        return sorted({each.claim.month for each in self.changes})


def _without_materials(amounts: Amounts) -> Amounts:
    sums: Amounts = defaultdict(float)
    for (_, measure), amount in amounts.items():
        sums[None, measure] += amount
    return sums


class _Reading(NamedTuple):
    amounts: dict[Claim, Amounts]
    held_back: frozenset[tuple[str | None, date | None]]

    def words(self, claim: Claim, with_materials: bool) -> str:
        if claim not in self.amounts:
            places = {(plant, month) for plant in (claim.plant_id, None) for month in (claim.month, None)}
            return "held back" if places & self.held_back else "nothing"
        sums = self.amounts[claim] if with_materials else _without_materials(self.amounts[claim])
        return " and ".join(
            amount_in(amount, measure) + f" of {material}" * bool(material) if measure else counted(int(amount), "row")
            for (material, measure), amount in sums.items()
        )


def _summed(file: FeedFile) -> _Reading:
    found: dict[Claim, Amounts] = defaultdict(lambda: defaultdict(float))
    for table, columns in file.rows:
        for at, about in enumerate(zip(columns["plant_id"], columns["subject"], columns["month"], strict=True)):
            own = found[Claim(kind_of(table), *about)]
            if table is Throughput.table:
                own[columns["material_id"][at], columns["unit"][at]] += columns["quantity"][at]
            else:
                own[None, None] += 1
    return _Reading(dict(found), frozenset((plant, month) for _, plant, month, _ in file.held_back))


def _is_same(old: Amounts, new: Amounts) -> bool:
    return old.keys() == new.keys() and all(math.isclose(old[key], new[key], rel_tol=1e-12) for key in old)


def _changes(before: _Reading, after: _Reading) -> Iterator[Change]:
    """The latest month first."""
    for claim in sorted(before.amounts.keys() | after.amounts.keys(), key=lambda each: (-each.month.toordinal(), each)):
        old, new = before.amounts.get(claim, {}), after.amounts.get(claim, {})
        if not _is_same(old, new):
            is_same_sum = _is_same(_without_materials(old), _without_materials(new))
            is_about_materials = is_same_sum or bool(old and new and {key[0] for key in old} != {key[0] for key in new})
            yield Change(claim, before.words(claim, is_about_materials), after.words(claim, is_about_materials))


_remembered: dict[object, _Reading] = {}
"""Each choice of an answer, and then the confirming, needs the same files read again."""


class Rereader:
    def __init__(self, site: Site, store: Store | None, registry: Registry, layout: Layout) -> None:
        self._site, self._store, self._layout = site, store, layout
        saved = [*(each for each in registry.layouts if each.path != layout.path), layout]
        self._registries = registry, replace(registry, layouts=sorted(saved, key=lambda each: each.path))
        self._readers = [FeedReader(each) for each in self._registries]

    def _may_differ(self, path: str, forms: str) -> bool:
        """From the forms that the last run found in a file, without reading it."""
        in_use = stored_forms(forms)
        if not self._layout.covers(path):
            return len({each.layouts_fingerprint(path, in_use) for each in self._readers}) > 1
        try:
            old, new = (answers_for(each.layouts, path) for each in self._registries)
        except Problem:  # the layouts would disagree, which holds the file back
            return True
        return any(answers_of(form, old, (), True) != answers_of(form, new, (), True) for form, _ in in_use)

    def _compared(self, path: str, content: bytes, received_on: date, early: Collection[Place] = ()) -> list[Change]:
        readings = []
        for registry, reader in zip(self._registries, self._readers, strict=True):
            key = (path, sha256(content), received_on, registry.reading_fingerprint, repr(registry.layouts), *early)
            if (reading := _remembered.get(key)) is None:
                if len(_remembered) >= _MOST_REMEMBERED:
                    _remembered.clear()
                reading = _remembered[key] = _summed(reader.read(path, content, received_on, early))
            readings.append(reading)
        return list(_changes(*readings))

    def _archived(self, store: Store, inputs: Inputs, skipped: Version | None) -> Iterator[Reread]:
        """The latest version first."""
        forms, blobs = dict(store.tuples(_VERSIONS_THAT_MATTER)), Blobs(self._site.company.archive)
        own = [each for each in inputs.versions if each.id in forms and self._may_differ(each.path, forms[each.id])]
        early = counted_by_first_release(store, own)
        found = {
            each.id: self._compared(each.path, blobs.read(each.sha256), each.received_on, early.get(each.id, ()))
            for each in own
            if each is not skipped
        }
        plants = list({change.claim.plant_id for changes in found.values() for change in changes})
        rows = store.tuples(_STANDING, plants=plants) if plants else []
        statuses = {(Claim(*row[:4]), row[4]): row[5] for row in rows}
        taken = {claim for (claim, _), status in statuses.items() if status == "counted"}
        withdrawn = set(inputs.withdrawn())
        for version in (each for each in reversed(own) if each.id in found):
            file = Reread(version.path, version.id)
            for change in found[version.id]:
                status = statuses.get((change.claim, version.id))
                # A file that has left feeds/ counts only where no other does.
                may_count = version.gone_edition is None or change.claim not in taken
                is_withdrawn = not withdrawn.isdisjoint({(version.id, None), (version.id, change.claim.month)})
                if status == "counted" or (may_count and not is_withdrawn and status not in _OUTRANKED):
                    file.changes.append(change)
                    taken.add(change.claim)
            yield file

    def _not_archived(self, inputs: Inputs, own_path: str) -> Iterator[Reread]:
        """Files that have come since the last run."""
        root, today = self._site.folder, self._site.company.today()
        for path, real, status in list_files(root, "feeds"):
            is_new = path not in inputs.current and path != own_path and path.lower().endswith(SUFFIXES)
            is_readable = isinstance(status, os.stat_result) and status.st_size <= limits.FILE_BYTES
            if is_new and is_readable and self._layout.covers(path):
                yield Reread(path, None, self._compared(path, (root / real).read_bytes(), today))

    def files(self, path: str, claims: Collection[Claim]) -> list[Reread]:
        """`path` and `claims` are those of the file that is being confirmed, whose own totals are shown apart."""
        inputs = Inputs(Ledger(self._site.company.archive).entries)
        found = list(self._not_archived(inputs, path))
        found += self._archived(self._store, inputs, inputs.current.get(path)) if self._store else []
        for each in found:
            each.changes = [change for change in each.changes if change.claim not in claims]
        return sorted((each for each in found if each.changes), key=lambda each: each.months[-1], reverse=True)
