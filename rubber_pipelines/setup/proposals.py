"""Plants, units and materials that files name and the registry lacks, as rows for someone to finish and confirm."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import PurePosixPath

from plant_feeds.layout.figures import Figure
from plant_feeds.layout.labels.fields import field_of
from plant_feeds.layout.labels.label import Label
from plant_feeds.layout.labels.tokens import words
from plant_feeds.layout.reading import FileTables
from plant_feeds.layout.tables.finder import TableFinder
from plant_feeds.reading.tables.table_file import TableReader
from plant_feeds.registry.model import Registry
from rubber_pipelines.company import Company
from rubber_pipelines.setup.state import State
from schemas.problems import Problem, place, quoted, some
from schemas.processes import PROCESSES
from schemas.tables.common import InputRow
from schemas.tables.feeds import FEED_ROWS, Throughput
from schemas.tables.registry import Alias, Material, Plant, Unit
from schemas.text import id_key
from schemas.trade_words import kind_in, process_in, variant_in

_TITLED = re.compile(r"((?:[A-Z][\w.]+ ){0,2}[A-Z]\w+) (?:Plant|Facility|Works|Site)\b")
_KIND_AT = {"solvent_use": "solvent", "natural_gas_combustion": "fuel"}


@dataclass
class Proposed:
    row_type: type[InputRow]
    name: str
    seen_in: str
    cells: dict[str, str]
    hints: dict[str, str] = field(default_factory=dict)
    """What to do about each column that the files do not settle."""

    @property
    def table(self) -> str:
        return self.row_type.table.name

    @property
    def open_columns(self) -> list[str]:
        return [name for name in self.hints if name not in self.cells]

    @property
    def to_do(self) -> str:
        return " ".join(filter(None, dict.fromkeys(self.hints[name] for name in self.open_columns)))


@dataclass
class Proposal:
    rows: list[Proposed] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def _is_known(find: Callable[..., str], *names: str) -> bool:
    try:
        return bool(find(*names))
    except Problem:
        return False


def _plant_of(figure: Figure, has_tabs: bool) -> str | None:
    """What the file calls the plant. `has_tabs` says that its tabs have names which mean nothing else."""
    context, reader = figure.table.context, figure.table.reader
    if label := figure.row.by_field.get("plant"):
        return figure.plant or label.text
    # The reader takes a company's only plant for granted, but this may be the first file of its second.
    if figure.plant and any(each.plant for each in (*figure.own_labels, *figure.row.headings, *context.everything)):
        return figure.plant
    for text in (each.text for each in context.everything):
        name, _, value = text.partition(":")
        if value.strip() and field_of(name, reader) == "plant":
            return value.strip()
        if titled := _TITLED.match(text):
            return titled[1]
    return context.tab.text if has_tabs and context.tab else None


def _plant_in(file: str, figure: Figure) -> str:
    """The words of a file's name that mean nothing else, as Lima in `Lima gas bills`."""
    unknown = figure.table.reader.read(stem := PurePosixPath(file).stem.replace("_", " ")).unknown
    return next((word for word in re.findall(r"[^\W\d]{3,}", stem) if set(words(word)) & set(unknown)), "PLANT")


def _unit_of(figure: Figure) -> Label | None:
    """The label that names the machine or, failing that, the process."""
    if label := figure.row.by_field.get("unit"):
        return label
    own = [
        each for each in (*figure.own_labels, *figure.row.headings) if each is not figure.row.by_field.get("material")
    ]
    named = [each for each in own if each.processes] or [each for each in own if each.unknown]
    around = (each for each in figure.table.context.for_figures if each.processes)
    return figure.row.by_field.get("process") or next(iter(named), None) or next(around, None)


def _name_in(label: Label, figure: Figure) -> str:
    """Without the month and the measure, which a header or a title often has too."""
    if label in figure.row.labels.values() and not label.measure:
        return label.text
    kept = [word for word in (label.rest or label.text).split() if set(words(word)) & set(label.name)]
    return " ".join(kept).strip(" ,:;-") or label.text


def _process_in_title(label: Label) -> str | None:
    """A title such as `Lima gas bills` names a process, and no machine."""
    is_numbered = any(word.isdigit() for word in label.name)
    return next(iter(label.processes)) if len(label.processes) == 1 and not is_numbered else None


def _process_of(label: Label, name: str, figure: Figure) -> tuple[dict[str, str], str]:
    """The cells that the labels settle, or what there is to choose from."""
    stated, advice = figure.row.by_field.get("process"), ""
    for text in [stated.text] if stated else [name]:
        try:
            process, variant = process_in(text)
            with suppress(Problem):
                typed = next((each.text for at, each in figure.row.labels.items() if at.documented == "variant"), None)
                variant = variant_in(process, typed) if typed else variant
            return {"process": process.name, **({"variant": variant} if variant else {})}, ""
        except Problem as problem:
            advice = problem.message.partition(" needs a choice. ")[2]
    labels = (stated, label, *figure.own_labels, *figure.row.headings, *figure.table.context.titles)
    fitting = next((each.processes for each in labels if each and each.processes), frozenset())
    if not fitting and figure.size and figure.size.mmscf and not figure.size.litres:
        fitting = frozenset({"natural_gas_combustion"})
    if len(fitting) == 1 and not advice:
        return {"process": next(iter(fitting))}, ""
    return {}, advice or (f"Choose the process: {' or '.join(sorted(fitting))}." if fitting else "Choose the process.")


class _Proposer:
    def __init__(self, registry: Registry) -> None:
        self.registry, self.rows = registry, dict[tuple[str, ...], Proposed]()
        self.notes: dict[str, None] = {}

    def _add(self, row: Proposed, *key: str) -> Proposed:
        return self.rows.setdefault((row.table, *map(id_key, key)), row)

    def _plant(self, figure: Figure, file: str, text: str | None, seen: str) -> str:
        if text and self.registry.plants and _is_known(self.registry.find_plant, text):
            return self.registry.find_plant(text)
        if not text and figure.plant:
            self.notes[f"{quoted(file)} names no plant, and is taken to be from {figure.plant}."] = None
            return figure.plant
        plant = text or _plant_in(file, figure)
        hints = {"name": "Fill in its name and country.", "country": ""}
        hints["first_month"] = "Give the first month of its records."
        if not text:
            hints["name"] += " This id is a guess: if you change it, change it on the sheet units too."
        row = self._add(Proposed(Plant, plant, seen, {"plant_id": plant}, hints), plant)
        if figure.month:
            row.cells["first_month"] = min(row.cells.get("first_month", "9"), f"{figure.month:%Y-%m}")
        return row.name

    def _unit(self, figure: Figure, plant: str, label: Label, seen: str) -> str | None:
        """Returns the unit's process."""
        name = _name_in(label, figure)
        if label in figure.table.context.everything and label is not figure.table.context.tab:
            name = _process_in_title(label) or name
        for text in (label.text, name):
            if _is_known(self.registry.find_unit, plant, text):
                return self.registry.units[plant, self.registry.find_unit(plant, text)][0].process
        cells, advice = _process_of(label, name, figure)
        hints = {"process": advice}
        if (process := PROCESSES.get(cells.get("process", ""))) and not process.has_default_variant:
            hints["variant"] = f"Choose the variant: {', '.join(process.variants)}."
        row = Proposed(Unit, f"{plant} {name}", seen, {"plant_id": plant, "unit_id": name, **cells}, hints)
        return self._add(row, plant, name).cells.get("process")

    def _material(self, figure: Figure, unit: Label | None, process: str | None, seen: str) -> None:
        label = figure.row.by_field.get("material")
        if label is None and process in ("solvent_use", "open_molding"):
            label = next((each for each in figure.row.telling if each is not unit and each.name), None)
        if label is None or not label.text:
            return
        if self.registry.materials and _is_known(self.registry.find_material, label.text):
            return
        row = Proposed(Material, label.text, seen, {"material_id": label.text}, {"kind": "Choose its kind."})
        row, is_count = self._add(row, label.text), bool(figure.size and figure.size.pieces)
        kind = kind_in(label.text) or _KIND_AT.get(process or "")
        if process and PROCESSES[process].method == "rubber":
            kind = "tire" if process == "tire_curing" or kind == "tire" else "rubber"
        # Solvent that is sent away is reported at the same unit, and must not be taken for solvent used.
        if kind and not (kind == "solvent" and {"waste", "spent", "reclaimed"} & set(words(label.text))):
            row.cells.setdefault("kind", kind)
        if is_count:
            row.hints |= dict.fromkeys(
                ("weight_each", "weight_unit"), "It is counted in pieces: give the weight of one."
            )
        elif figure.size and figure.size.litres and kind != "fuel":
            row.hints |= dict.fromkeys(("density", "density_unit"), "It is reported by volume: give its density.")
        if process and PROCESSES[process].needs_contents:
            row.hints["contents"] = "List what is in it on the sheet contents."

    def take(self, file: str, figures: list[Figure]) -> None:
        tabs = {each.table.context.tab for each in figures}
        names = {tab.unknown for tab in tabs if tab and not (tab.places or any(map(str.isdigit, tab.unknown)))}
        has_tabs = len(names - {()}) == len({each.table.sheet.name for each in figures}) > 1
        for figure in figures:
            seen = f"{place(file, figure.table.sheet.name, None)}, cell {figure.address}"
            plant, label = self._plant(figure, file, _plant_of(figure, has_tabs), seen), _unit_of(figure)
            process = self._unit(figure, plant, label, seen) if label else None
            self._material(figure, label, process, seen)
            if label is None:
                self.notes[f"Some figures in {quoted(file)} name no unit. Add their units yourself."] = None


def _figures(registry: Registry, path: str, content: bytes, today: date) -> list[Figure]:
    """By their labels, even in a plain table: one that names what the registry lacks has no valid rows."""
    file = TableReader(FEED_ROWS, registry.vocabulary).find_tables(path, content)
    if not file.sheets and file.findings:
        raise Problem(file.findings[0].code, file.findings[0].message)
    throughput = {block.sheet.name for block in file.blocks if block.row_type is Throughput}
    measurements = {block.sheet.name for block in file.blocks} - throughput
    sheets = [sheet for sheet in file.sheets if not sheet.is_hidden and sheet.name not in measurements]
    reading = FileTables(*TableFinder(registry).find(path, sheets), "", today).read({})
    return [each for each in reading.figures if not each.left_out and each.text]


def propose(company: Company, files: Mapping[str, bytes]) -> Proposal:
    """`files` are by name, which is only read as a label. Nothing is stored."""
    registry, today = State.of(company).examined.registry, company.today()
    # With units to choose from, the reader would set aside the labels that fit none of them.
    aliases = [each for each in registry.rows(Alias) if each.kind not in ("unit", "material")]
    bare = Registry(registry.pollutants, {Plant: registry.rows(Plant), Alias: aliases})
    proposer, notes = _Proposer(registry), []
    for name, content in files.items():
        try:
            figures = _figures(bare, f"feeds/{name}", content, today)
        except Problem as problem:
            notes.append(f"Nothing is proposed from {quoted(name)}. {problem.message}")
            continue
        if not figures:
            notes.append(f"Nothing is proposed from {quoted(name)}. No throughput was found in it.")
        proposer.take(name, figures)
    notes += proposer.notes
    order = [Plant, Unit, Material]
    rows = sorted(proposer.rows.values(), key=lambda each: order.index(each.row_type))
    if not (rows or notes):
        notes.append(f"The registry has every plant, unit and material that is named in {some(files)}.")
    return Proposal(rows, notes)
