"""The record's tables of materials and controls."""

from collections import defaultdict
from datetime import date
from itertools import groupby
from typing import Any

from rubber_pipelines.reports.names import month_spans, words
from rubber_pipelines.reports.printed_cells import Figure
from rubber_pipelines.reports.printed_sheets import PrintedSheet
from rubber_pipelines.reports.record_sheets.record import Record
from schemas.measures import label
from schemas.months import month_range
from schemas.problems import place
from schemas.tables.registry import Material
from schemas.text import show


def data_sheet(record: Record, material_id: str | None) -> str | None:
    material = record.names.materials.get(material_id or "")
    return material.source if material else None


def _properties(material: Material) -> str:
    facts = [material.kind, material.tire_class and words(material.tire_class)]
    facts += [f"reference compound {material.compound}"] * bool(material.compound)
    facts += [f"reference tire {material.reference_tire}"] * bool(material.reference_tire)
    for amount, what in (
        (material.rubber_pct, "% rubber"),
        (material.weight_each, f" {label(material.weight_unit or '')} each"),
        (material.density, f" {label(material.density_unit or '')}"),
        (material.vapor_suppressant_pct, "% less with its vapor suppressant"),
    ):
        facts += [f"{show(amount, 8)}{what}"] * (amount is not None)
    return ", ".join(filter(None, facts))


def materials(record: Record, sheet: PrintedSheet) -> None:
    sheet.columns((44, 9, 12, 44, 27))
    note = (
        "Each material that the plant used in the 12 months. "
        "Of a range on a data sheet, the upper end counts; in waste, the lower."
    )
    sheet.title("Materials and their contents", note)
    rows = record.read("materials")
    if any(row["pollutant"] or data_sheet(record, row["material_id"]) for row in rows):
        sheet.header(["Content", "HAP", "% by weight", "Data sheet", "Entered in"], (2,))
    for material_id, own in groupby(rows, lambda row: row["material_id"]):
        material, contents = record.names.materials.get(material_id), [row for row in own if row["pollutant"]]
        about = _properties(material) if material else "not described in the registry"
        sheet.band(f"{record.names.material(material_id)}: {about}", record.names.material(material_id))
        source = data_sheet(record, material_id)
        for row in sorted(contents, key=lambda row: record.names.order(row["pollutant"])):
            names = [record.names.pollutant(row["pollutant"]), record.names.hap_mark(row["pollutant"], record.window)]
            entered = place(row["source_file"], row["source_sheet"], row["source_row"])
            sheet.row([*names, Figure(row["weight_pct"], digits=8), source or "Not on record.", entered])
        if source and not contents:
            sheet.row(["No contents are listed.", None, None, source, None])
    if not rows:
        sheet.line("The plant's reports name no material.")


def controls(record: Record, sheet: PrintedSheet) -> None:
    months: dict[tuple[Any, ...], list[date]] = defaultdict(list)
    for row in record.read("controls"):
        target = record.names.pollutant(row["target"]) if row["target"] else None
        key = (record.unit(row["unit_id"]), row["capture_pct"], target, row["description"] or "No device.")
        months[key] += month_range(row["first_month"], row["last_month"])
    rows = [(unit, month_spans(own), *rest) for (unit, *rest), own in months.items()]
    sheet.columns((25, 30, 12, 12, 57))
    note = "A unit that is not listed has no device, and is taken to be wholly captured."
    sheet.title("Capture and control", note * bool(rows))
    sheet.table(
        ["Unit", "Months", "Captured, %", "Acts on", "Device, share removed, and source"],
        rows,
        "No unit has a device, and each is taken to be wholly captured.",
    )
