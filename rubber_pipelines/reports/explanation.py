"""The arithmetic from a limit or a rolling total down to its months, and from a month down to its rows."""

from collections.abc import Iterator
from datetime import date
from functools import partial

from plant_feeds.feeds.selection import accepted_rows
from plant_feeds.reading.values.cells import parse_cell
from plant_feeds.registry.row_rules import checked_row
from rubber_pipelines.compliance.permits.contents import makeup
from rubber_pipelines.compliance.permits.gaps import MISSING
from rubber_pipelines.compliance.permits.quantities import density
from rubber_pipelines.compliance.permits.scopes import Uses, pollutant_name
from rubber_pipelines.compliance.permits.series import Series, period_months, total
from rubber_pipelines.compliance.permits.status import spans, status_in
from rubber_pipelines.compliance.published import PublishedPlant
from rubber_pipelines.reports import limit_wording
from rubber_pipelines.reports.line_steps import LineSteps, exact
from rubber_pipelines.reports.usual_masses import METRIC, usual_masses
from schemas.federal_rules import WWWW
from schemas.limit_units import limit_unit
from schemas.measures import label
from schemas.problems import Problem, UserError, quoted, some, suggestion
from schemas.storage.store import Store
from schemas.tables.compliance import LimitStatus
from schemas.tables.feeds import OperatingHours
from schemas.tables.limits import HOURS, SINGLE_HAP, Limit, ids
from schemas.text import id_key

_PREFIX = "limit:"
_MOST_HAPS = 5


class _Explanation:
    def __init__(self, plant: PublishedPlant, series: Series, month: date) -> None:
        self.store, self.registry, self.series = plant.store, plant.registry, series
        self.limit, self.plant_id = series.limit, series.plant.plant_id
        self.status, self.component = status_in(series, month), series.value(month)[1] or ""
        self.months = period_months(self.limit.period, month)
        # The federal tire rules are written in metric units.
        is_metric = series.rules and series.rules[0].rule != WWWW
        self.masses = METRIC if is_metric else usual_masses(self.store)[self.plant_id]
        self.lines = partial(LineSteps, self.store, self.plant_id, self.masses)

    def _side(self, amount: float, base: str, at: int) -> str:
        """One side of the limit, in the limit's own unit if it has one for that side."""
        names = self.series.unit.name.split("/")
        name = self.masses.small if base == "%" or (self.limit.limit_id == "" and base == "kg") else names[at]
        size = limit_unit(name, partial(self.registry.find_measure, self.plant_id), base == "MMscf").size
        return f"{exact(amount / size)} {label(name)}"

    def _amounts(self, months: list[date]) -> str:
        series, amounts = self.series, self.series.amounts.get(self.component, {})
        if self.limit.basis == "content":
            [month] = months
            found = limit_wording.quantity(amounts.get(month, 0) / series.size, self.limit.limit_unit, 7)
            return f"{found} in {series.materials[self.component, month]}" if month in amounts else "none"
        text = self._side(total(amounts, months), series.unit.amount, 0)
        if series.per is None:
            return text
        divisor = self._side(total(series.per, months), series.unit.per or "%", 1)
        return (
            f"{text} emitted of {divisor} before control" if self.limit.basis == "reduction" else f"{text} / {divisor}"
        )

    def heading(self) -> Iterator[str]:
        status, series, when = self.status, self.series, f"{self.status.month:%Y-%m}"
        names = {self.component: pollutant_name(self.component, self.registry)}
        if self.limit.limit_id:
            yield f"{self.plant_id}, limit {self.limit.limit_id}, {when}: {status.status}"
            yield f"{limit_wording.subject(status, names)}: {limit_wording.figures(status)}"
            yield f"From {self.limit.where}" + (f"; {self.limit.citation}" if self.limit.citation else "")
        else:
            figure = limit_wording.quantity(status.value, self.limit.limit_unit, 7)
            if status.value is not None and series.unit.amount == "kg":
                kg = status.value * series.size
                figure += f" = {self._side(kg, 'kg', 0)}" + f" = {exact(kg)} kg" * (self.masses.small != "kg")
            mark = limit_wording.marks(status) and f" ({limit_wording.marks(status)})"
            yield f"{self.plant_id}, {limit_wording.subject(status, names)}, through {when}: {figure}{mark}"
        if status.note:
            yield "Incomplete, so the true figure may be worse:"
            yield from (f"  {line}" for line in [*status.note.splitlines(), limit_wording.estimate(status)] if line)

    def by_month(self) -> Iterator[str]:
        series = self.series
        yield ""
        if early := [month for month in self.months if month < series.plant.first_month]:
            yield f"    {spans(early)}  before the plant's records"
        for month in self.months[len(early) :]:
            gaps = series.gaps.get(month, [])
            if gaps and (month not in series.activity or month in series.undivided):
                figure = "no data"
            else:
                figure = self._amounts([month])
            missing = [why.removeprefix(MISSING).strip(" .") for why in gaps if why.startswith(MISSING)]
            gap = f" (missing: {', '.join(missing)})" if missing else " (incomplete)" * bool(gaps)
            is_added = month > self.months[0] and self.limit.basis != "content"
            yield f"  {'+' if is_added else ' '} {month:%Y-%m}  {figure}{gap}"
        if series.per is not None and self.status.value is not None:
            counted = [month for month in self.months if month not in series.undivided]
            value = limit_wording.quantity(self.status.value, self.limit.limit_unit, 7)
            yield f"  = {self._amounts(counted)}: {value}"

    def other_haps(self) -> Iterator[str]:
        totals = {name: total(each, self.months) for name, each in self.series.amounts.items()}
        ranked = sorted(totals, key=totals.__getitem__, reverse=True)[:_MOST_HAPS]
        yield "\nThe highest HAP over the period, with a listed group as one:" + " none" * (not ranked)
        yield from (f"  {pollutant_name(name, self.registry)}: {self._side(totals[name], 'kg', 0)}" for name in ranked)
        if unknown := total(self.series.unspeciated, self.months):
            yield f"  Unspeciated, which could be any of them: {self._side(unknown, 'kg', 0)}"

    def _contents(self, month: date) -> Iterator[str]:
        wanted = {(self.plant_id, unit) for unit in self.series.units}
        uses = Uses.load(self.store, wanted).of(self.plant_id, self.series.units, self.limit.material_ids)
        names = [self.component] if self.limit.pollutant == SINGLE_HAP else ids(self.limit.pollutant)
        for name in sorted({use.material_id or "" for use in uses if use.month == month and use.is_throughput}):
            if rows := self.registry.contents.get(name):
                shares = makeup(name, month, self.registry).shares
                kg_per_litre = density(self.registry.materials.get(name)) if self.series.unit.per == "L" else None
                yield (
                    f"  {name} holds {exact(100 * sum(shares.get(each, 0) for each in names))}%"
                    + (f", at {exact(kg_per_litre)} kg/L" if kg_per_litre else "")
                    + f" ({rows[0].source_file}, row {some(row.source_row for row in rows)})"
                )

    def _hours(self, month: date) -> Iterator[str]:
        units = ids(self.limit.per_unit_ids) or self.series.units
        for row in accepted_rows(self.store, OperatingHours, month):
            if (row.plant_id, row.month) == (self.plant_id, month) and row.unit_id in units:
                yield f"  {row.unit_id}: {exact(row.operating_hours)} h, from {row.where}"

    def rows(self, month: date, with_species: bool) -> Iterator[str]:
        series, limit = self.series, self.limit
        lines = self.lines(series.units, limit.material_ids)
        if series.rules or series.is_quantity or limit.is_from_contents:
            yield f"\nThe rows of {month:%B %Y}"
            yield from lines.throughput(month) if limit.pollutant != HOURS else ()
            yield from self._contents(month) if limit.is_from_contents and not series.rules else ()
        else:
            single = [self.component or "HAP"]
            yield from lines.emissions(
                month, single if limit.pollutant == SINGLE_HAP else ids(limit.pollutant), with_species
            )
        if "h" in (series.unit.amount, series.unit.per):
            yield from ["\nDivided by the hours of the unit that ran longest"] * (series.unit.per == "h")
            yield from self._hours(month)
        elif limit.per_unit_ids:
            yield "\nDivided by"
            yield from list(self.lines(set(ids(limit.per_unit_ids)), None).throughput(month)) or ["  no row"]
        if series.workings.get(month):
            yield "\nThe rule's arithmetic"
            yield from (f"  {step}" for step in series.workings[month])


def _plant_id(store: Store, plant: str, month: date) -> str:
    rows = store.tuples("SELECT plant_id, min(month), max(month) FROM plant_months GROUP BY ALL ORDER BY ALL")
    names = [name for name, *_ in rows]
    for plant_id, first, last in rows:
        if id_key(plant_id) == id_key(plant):
            if not first <= month <= last:
                raise UserError(
                    f"{plant_id} has figures from {first:%Y-%m} to {last:%Y-%m}. Choose one of those months."
                )
            return str(plant_id)
    raise UserError(f"{quoted(plant)} is not a plant.{suggestion(plant, names)} Use one of {some(names)}.")


def _limit_series(plant: PublishedPlant, status: LimitStatus) -> Series:
    rows = [row for row in plant.registry.rows(Limit) if row.limit_id == status.limit_id]
    found = plant.rule_series() if status.rule else plant.series(rows)
    return next(each for each in found if each.limit.limit_id == status.limit_id and each.limit.in_force(status.month))


def _total_series(plant: PublishedPlant, plant_id: str, what: str) -> Series:
    """The plant's rolling total, as if it were a limit without a name. Raises `Problem`."""
    pollutant = parse_cell(Limit.table["pollutant"], plant.registry.pollutants.find, what)
    if isinstance(pollutant, Problem):
        raise Problem(pollutant.code, pollutant.message.removeprefix("pollutant").lstrip(": "))
    unit = "h" if pollutant == HOURS else usual_masses(plant.store)[plant_id].large
    limit = Limit(
        limit_id="",
        plant_id=plant_id,
        pollutant=pollutant,
        period="rolling_12",
        limit=0,
        limit_unit=unit,
        comparator="<",
    )
    return plant.series([checked_row(limit, plant.registry) if ";" in pollutant else limit])[0]


def explain(
    store: Store, plant_text: str, month: date, what: str, every_month: bool, with_species: bool = True
) -> Iterator[str]:
    """`what` is a pollutant, a group, a sum, SINGLE_HAP, THROUGHPUT, HOURS, or the name of a limit."""
    plant_id = _plant_id(store, plant_text, month)
    plant = PublishedPlant.open(store, plant_id)
    query = "FROM limit_status WHERE plant_id = $plant AND month = $month ORDER BY limit_id"
    statuses = store.records(LimitStatus, query, plant=plant_id, month=month)
    name = id_key(what.removeprefix(_PREFIX))
    # A federal rule's own name stands for all of its limits.
    named = [each for each in statuses if id_key(each.limit_id) == name] or [
        each for each in statuses if each.rule and id_key(each.limit_id).startswith(f"{name}, ")
    ]
    try:
        if what.startswith(_PREFIX):
            raise Problem("unknown_id", f"{quoted(what.removeprefix(_PREFIX))} is not a limit in force.")
        found = [_total_series(plant, plant_id, what)]
        if named:
            yield f"This is the plant's total. For the limit of the same name, write {_PREFIX}{what}.\n"
    except Problem as problem:
        if not named:
            limits = [each.limit_id for each in statuses]
            hint = f" The limits of {plant_id} in {month:%Y-%m} are: {'; '.join(limits)}." if limits else ""
            raise UserError(problem.message + hint) from None
        found = [_limit_series(plant, status) for status in named]
    for number, series in enumerate(found):
        steps = _Explanation(plant, series, month)
        yield from ["\n"] * bool(number)
        yield from steps.heading()
        yield from steps.by_month()
        yield from (
            steps.other_haps() if series.limit.pollutant == SINGLE_HAP and series.limit.basis != "content" else ()
        )
        for each in [each for each in steps.months if each >= series.plant.first_month] if every_month else [month]:
            yield from steps.rows(each, with_species)
