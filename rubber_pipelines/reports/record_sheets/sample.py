"""The record's sample calculations, as live formulas in the plant's own masses."""

from typing import Any

from rubber_pipelines.reports.names import words
from rubber_pipelines.reports.printed_cells import Figure, cell_at
from rubber_pipelines.reports.printed_sheets import PrintedSheet
from rubber_pipelines.reports.record_sheets.basis import data_sheet
from rubber_pipelines.reports.record_sheets.factors import factor_text
from rubber_pipelines.reports.record_sheets.record import Record
from schemas.measures import label
from schemas.problems import place

_DIGITS = 7


def _work_out(record: Record, sheet: PrintedSheet, line: dict[str, Any]) -> None:
    mass, mass_kg, sent = record.masses.small, record.masses.small_kg, label(line["unit"])
    size, activity = record.shown_unit(line["activity_unit"])
    cell = f", cell {line['source_cell']}" if line["source_cell"] else ""
    sheet_name = data_sheet(record, line["material_id"]) if "contents" in line["citation"] else None
    factor_source = "; ".join(filter(None, [factor_text(line), sheet_name, line["citation"], line["factor_note"]]))
    one = "piece" if sent == "each" else sent.removesuffix("s")
    is_rubber, is_converted = line["rubber_fraction"] != 1, line["unit"] != activity
    steps = [
        (
            f"Quantity as reported, {sent}",
            line["quantity"],
            place(line["source_file"], line["source_sheet"], line["source_row"]) + cell,
        ),
        *[(f"x {activity} per {one}", line["unit_conversion"] / size, None)] * is_converted,
        *[("x share that is rubber", line["rubber_fraction"], None)] * is_rubber,
        (f"x factor, {mass} per {activity}", line["factor"] * size / mass_kg, factor_source),
        *[("x adjustment", line["adjustment"], line["adjustment_reason"])] * (line["adjustment"] != 1),
    ]
    if not is_converted and abs(line["unit_conversion"] / size - 1) > 1e-12:  # such as one month's share of a period
        steps.insert(1, ("x share that counts", line["unit_conversion"] / size, None))
    if line["conversion_note"]:
        at = int(steps[1][2] is None)
        steps[at] = (*steps[at][:2], "; ".join(filter(None, [steps[at][2], line["conversion_note"]])))
    what = [record.unit(line["unit_id"]), words(line["process"])]
    what += [record.names.material(line["material_id"])] if line["material_id"] else []
    sheet.band(
        f"{record.names.pollutant(line['pollutant_id'])} in {line['month']:%B %Y}: {', '.join(what)}",
        rows=len(steps) + 6,
    )
    for step, amount, source in steps:
        sheet.row([step, Figure(amount, digits=_DIGITS), source])
    above = [cell_at(1, rows_up) for rows_up in range(len(steps) + 5)]
    controls = line["controls"] or (
        "The factor is after control." if line["is_after_control"] else "No device acts on it."
    )
    rest = (
        (
            f"Before control, {mass}",
            line["uncontrolled_kg"] / mass_kg,
            f"=PRODUCT({above[len(steps)]}:{above[1]})",
            None,
        ),
        ("Share captured", line["capture_fraction"], None, None),
        ("Share of that which passes the controls", line["control_pass_fraction"], None, controls),
        (
            f"Stack, {mass}",
            line["stack_kg"] / mass_kg,
            f"={above[3]}*{above[2]}*{above[1]}",
            "Before control x captured x passing.",
        ),
        (
            f"Fugitive, {mass}",
            line["fugitive_kg"] / mass_kg,
            f"={above[4]}*(1-{above[3]})",
            "Before control x not captured.",
        ),
        (f"Emitted, {mass}", line["emitted_kg"] / mass_kg, f"={above[2]}+{above[1]}", "Stack + fugitive."),
    )
    for step, amount, formula, source in rest:
        figure = Figure(amount, formula=formula, digits=_DIGITS)
        sheet.row([step, figure, source], "bold" if step.startswith("Emitted") else "row")


def sample(record: Record, sheet: PrintedSheet) -> None:
    sheet.columns((34, 14, 88))
    note = "The largest single line of VOC, of one HAP and of PM in the latest month that has any."
    sheet.title("Sample calculation", note)
    if lines := record.read("sample"):
        sheet.header(["Step", "Figure", "Source"], (1,))
    for line in lines:
        _work_out(record, sheet, line)
    if not lines:
        sheet.line("None: no VOC, HAP or PM was reported in the 12 months.")
