"""A half-year under one federal rule, as a workbook: every month's result, and each deviation or "no deviations"."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from rubber_pipelines.compliance.permits.scopes import pollutant_name
from rubber_pipelines.compliance.permits.series import Series, period_months, total
from rubber_pipelines.compliance.permits.status import spans
from rubber_pipelines.compliance.published import PublishedPlant
from rubber_pipelines.reports import limit_wording
from rubber_pipelines.reports.record_sheets.limits import value as limit_figure
from rubber_pipelines.reports.spreadsheets import Book, new_book
from schemas.federal_rules import BBB, TITLES, WWWW, XXXX
from schemas.measures import label
from schemas.months import add_months, month_range
from schemas.problems import counted
from schemas.storage.file_names import file_stem
from schemas.storage.store import Store
from schemas.tables.compliance import LimitStatus
from schemas.tables.limits import SINGLE_HAP
from schemas.text import show

_RESULTS = {"exceeded": "deviation", "incomplete": "incomplete", "approaching": "met", "ok": "met"}
_DUE = {
    BBB: "Every 6 months (60.546(f)). The rule names no day: take it from the permit.",
    XXXX: "By July 31 for January to June, and by January 31 for July to December, through CEDRI, unless a Title V "
    "permit sets other dates (63.6010).",
    WWWW: "Take the date from the permit. The rule's section on reports was not read for this product.",
}
_TO_ADD = {
    BBB: "Each 3-hour period in which a device ran outside its tested conditions (60.545, 60.546(f)). The feeds do not "
    "hold them.",
    XXXX: "For each deviation, its dates, times, duration, cause and corrective action; and any deviation from an "
    "operating limit or a monitoring duty. For the purchase alternative, the list of materials and suppliers.",
    WWWW: "Operations that comply by another option than 63.5810(c), and work practices.",
}
_CAUTION = (
    "The equations were rebuilt from the rule's text, which prints them as images, and the limits were compiled from "
    "unofficial copies. Months are calendar months. This is not the agency's form."
)


def half_of(month: date) -> list[date]:
    first = month.replace(month=1 if month.month <= 6 else 7)
    return month_range(first, add_months(first, 5))


@dataclass
class _Summary:
    plant: PublishedPlant
    rule: str
    series: list[Series]
    months: list[date]
    results: list[LimitStatus]

    def _series_of(self, result: LimitStatus) -> Series:
        own = (each for each in self.series if each.limit.limit_id == result.limit_id)
        return next(each for each in own if each.limit.in_force(result.month))

    def _statement(self) -> str:
        deviations = sum(each.status == "exceeded" for each in self.results)
        lacking = {each.month for each in self.results if not each.is_complete}
        for series in self.series:  # a month that the inventory does not cover has no result at all
            is_open = series.plant.last_month is None or series.plant.source_file == "feeds"
            last = date.max if is_open else series.plant.last_month or date.max
            first = series.plant.first_month if series.plant.is_new_plant else date.min
            due = {month for month in self.months if series.limit.in_force(month) and first <= month <= last}
            lacking |= due - {each.month for each in self.results if each.limit_id == series.limit.limit_id}
        found = f"{counted(deviations, 'deviation')} in the monthly results; see the sheet Deviations."
        if not lacking:
            return found if deviations else "No deviations in the monthly results."
        opening = found if deviations else "None is known, but this summary cannot say that there were none."
        return f"Not ready to sign. {opening} Results are incomplete or lacking for {spans(sorted(lacking))}."

    def cover(self, book: Book, company: str) -> None:
        store, plant = self.plant.store, self.series[0].plant
        edition, made = store.tuples("SELECT edition, created_at FROM editions ORDER BY edition DESC LIMIT 1")[0]
        rows = dict.fromkeys(row for each in self.series for row in each.rules if any(map(row.in_force, self.months)))
        chosen = [
            f"{row.rule_id}: {label(row.operation)}, {label(row.option)}, at {row.unit_ids.replace(';', ', ')}"
            + (f", for {row.material_ids.replace(';', ', ')}" if row.material_ids else "")
            for row in rows
        ]
        facts = {
            "Company": company,
            "Plant": f"{plant.name} ({plant.plant_id})",
            "Address": plant.address,
            "Permit": plant.permit,
            "Period": f"{self.months[0]:%B} to {self.months[-1]:%B %Y}",
            "Options chosen": "\n".join(chosen),
            "Deviations": self._statement(),
            "Due": _DUE[self.rule],
            "Add before signing": _TO_ADD[self.rule],
            "Basis": f"Edition {edition} of the inventory, made on {made:%Y-%m-%d}. {_CAUTION}",
        }
        sheet = book.printed("Summary", (24, 110))
        sheet.title(f"Half-yearly summary: {TITLES[self.rule]}")
        for name, text in facts.items():
            sheet.row([name, text], first_style="label")
        sheet.gap()
        sheet.keep(4)
        for name in ("Responsible official", "Title", "Signature", "Date"):
            sheet.row([name, None], "box", least=2, first_style="label")

    def monthly(self, book: Book) -> None:
        names = {name: about.name for name, about in self.plant.registry.pollutants.by_id.items()}
        columns = {
            "Limit": 15,
            "Month": 10,
            "Of": 28,
            "Value": 9,
            "Must be": 14,
            "Result": 11,
            "Section": 20,
            "Note": 29,
        }
        rows = [
            (
                each.limit_id,
                each.month,
                limit_wording.subject(each, names),
                limit_figure(each),
                limit_wording.allowed(each),
                _RESULTS[each.status],
                each.citation,
                each.note,
            )
            for each in self.results
        ]
        book.table("Monthly results", columns, rows)

    def _excess(self, result: LimitStatus) -> tuple[str | None, float | None, str]:
        """The HAP that are over, the kg beyond the limit, and how that was estimated."""
        series, months = self._series_of(result), period_months(result.period, result.month)
        limit, per = result.limit_value * series.size, total(series.per or {}, months)
        if result.basis == "content" or series.is_quantity or series.rules[0].option == "equipment_standard":
            allowed, method = (limit if result.basis == "content" else math.inf), "Not estimated: this limits no mass."
        elif result.basis == "reduction":
            allowed, method = (1 - limit) * per, f"Emitted, less {show(100 * (1 - limit))}% of the VOC used."
        elif series.per is None:
            allowed, method = limit, "VOC used, less the cap; before control."
        else:
            allowed, method = limit * per, "Emitted in the period, less the limit times what it is divided by."
        over = {name: kg - allowed for name, each in series.amounts.items() if (kg := total(each, months)) > allowed}
        haps = [pollutant_name(name, self.plant.registry) for name in over] if result.pollutant == SINGLE_HAP else []
        is_mass = not method.startswith("Not")
        return ", ".join(haps) or None, math.fsum(over.values()) if is_mass else None, method

    def deviations(self, book: Book) -> None:
        columns = {"Limit": 28, "Month": 10, "Value": 14, "Must be": 22, "HAP over": 18, "Excess, kg": 14, "Method": 30}
        rows = [
            (each.limit_id, each.month, limit_figure(each), limit_wording.allowed(each), *self._excess(each))
            for each in self.results
            if each.status == "exceeded"
        ]
        to_fill = dict.fromkeys(("Dates, times, duration", "Cause", "Corrective action"), 24)
        book.table("Deviations", columns | to_fill, rows, empty=self._statement())

    def _steps(self) -> Iterator[tuple[Any, ...]]:
        for series in self.series:
            in_force = [month for month in self.months if series.limit.in_force(month)]
            for month in sorted({each for last in in_force for each in period_months(series.limit.period, last)}):
                if month in series.activity or month in series.gaps:
                    yield from ((series.limit.limit_id, month, step) for step in series.workings.get(month, ()))

    def write(self, path: Path, company: str) -> None:
        plant = self.series[0].plant
        heading = ", ".join(filter(None, [f"{plant.name} ({plant.plant_id})", company]))
        with new_book(path, heading, f"{TITLES[self.rule]}, {self.months[0]:%B} to {self.months[-1]:%B %Y}") as book:
            self.cover(book, company)
            self.monthly(book)
            self.deviations(book)
            book.table("Arithmetic", {"Limit": 36, "Month": 10, "Step": 120}, list(self._steps()))


def write_summaries(store: Store, month: date, folder: Path, company: str = "") -> list[Path]:
    """One for each plant and rule in the half-year that holds the month. The edition is in each name."""
    months, paths = half_of(month), []
    query = (
        "FROM limit_status WHERE rule IS NOT NULL AND month BETWEEN $first AND $last ORDER BY plant_id, limit_id, month"
    )
    results = store.records(LimitStatus, query, first=months[0], last=months[-1])
    edition = store.value("SELECT max(edition) FROM editions")
    for plant_id in dict.fromkeys(each.plant_id for each in results):
        plant = PublishedPlant.open(store, plant_id)
        series = plant.rule_series()
        for rule in TITLES:
            if own := [each for each in results if (each.plant_id, each.rule) == (plant_id, rule)]:
                half = f"{month:%Y}-H{1 + (month.month > 6)}"
                paths.append(folder / f"{file_stem(plant_id)}-{rule}-{half}-edition-{edition}.xlsx")
                chosen = [each for each in series if each.rules[0].rule == rule]
                _Summary(plant, rule, chosen, months, own).write(paths[-1], company)
    return paths
