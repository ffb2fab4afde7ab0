"""Checks that a row of registry/rules chooses something that its rule offers, with all that the choice needs."""

from dataclasses import replace

from plant_feeds.registry.model import Registry
from schemas.federal_rules import BBB, LEFT_OUT, MOLDING_LIMIT, OPTIONS, WWWW, divisor_of
from schemas.problems import quoted, require, some
from schemas.tables.limits import Limit, Rule, ids
from schemas.tables.registry import Control
from schemas.text import id_key, name_key

_WITH_CREDIT = ("percent_reduction", "per_tire", "per_bead")


def _option(row: Rule) -> str:
    operations = OPTIONS[row.rule]
    require(
        row.operation in operations,
        f"{row.rule} has no {row.operation.replace('_', ' ')}. Use one of {', '.join(operations)}.",
    )
    options, typed = (*operations[row.operation], LEFT_OUT), name_key(row.option)
    for option in options:
        words = option.split("_")
        short = [words[1], f"option{words[1]}", words[-1]] if words[0] == "option" else [f"item{option}"]
        if typed in (name_key(option), *short):
            return option
    require(
        False,
        f"{quoted(row.option)} is not an option of {row.operation.replace('_', ' ')}. Use one of {', '.join(options)}.",
    )
    return ""


def _organic_devices(row: Rule, registry: Registry) -> list[str]:
    own = [
        each
        for each in registry.rows(Control)
        if each.plant_id == row.plant_id and each.unit_id in ids(row.unit_ids) and each.overlaps(row)
    ]
    return list(dict.fromkeys(each.device_id for each in own if each.target in ("organic", "VOC")))


def _check_control(row: Rule, registry: Registry) -> None:
    devices = _organic_devices(row, registry)
    is_one_device = row.option == "equipment_standard" or (row.operation == "puncture_sealant" and "1" in row.option)
    require(not is_one_device or len(ids(row.unit_ids)) == 1, "This option tests one unit's device. Give each a row.")
    if row.rule != BBB:
        require(
            not (row.control or row.is_shared or row.share_pct),
            "The columns control, is_shared and share_pct are for BBB. Clear them.",
        )
    elif row.option in _WITH_CREDIT:
        require(
            row.control or not (devices or row.option == "percent_reduction"),
            "The credit for a device depends on its kind. In the column control, choose destruction, recovery or none.",
        )
        require(
            devices or row.control != "destruction",
            "The set-up sheet controls has no device for organics or VOC on these units. "
            "Add it, with its tested efficiency.",
        )
    elif row.option == "alternate_per_tire":
        require(
            not devices and row.control in (None, "none"),
            "The alternate standard is for a line with no control system. Choose another option.",
        )


def checked_rule(row: Rule, registry: Registry) -> Rule:
    require(row.unit_ids, "No unit is named. Name the units (column unit_ids).")
    row = replace(row, option=_option(row), is_shared=row.is_shared or row.share_pct is not None)
    process = "open_molding" if row.rule == WWWW else "solvent_use"
    others = [
        name
        for name in ids(row.unit_ids)
        if any(each.process != process for each in registry.units[row.plant_id, name])
    ]
    require(
        not others,
        f"{row.rule} works from {process.replace('_', ' ')} units, and {some(others)} is not one. Correct the units "
        "(column unit_ids).",
    )
    divisor = divisor_of(row.operation, row.option)
    require(
        row.per_unit_ids or not divisor,
        f"This option divides by the {divisor}. Name the unit that reports them (column per_unit_ids); one "
        "whose process is 'count' will do.",
    )
    require(divisor or not row.per_unit_ids, "This option divides by no other unit. Clear the column per_unit_ids.")
    require(row.share_pct != 0, "The share (column share_pct) is 0. Give the share, or leave it blank.")
    _check_control(row, registry)
    own_name = id_key(MOLDING_LIMIT if row.rule == WWWW else f"{row.rule_id}, {row.option.replace('_', ' ')}")
    for limit in registry.rows(Limit):
        require(
            limit.plant_id != row.plant_id or not id_key(limit.limit_id).startswith(own_name),
            f"This row's limit would have the name of the one in {limit.where}. Rename one of them.",
        )
    return row
