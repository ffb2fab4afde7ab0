"""A set of rubber factors, and its values for a compound, a mean or a maximum."""

from dataclasses import dataclass, replace
from statistics import fmean

from schemas.pollutants import SUBTOTALS
from schemas.tables.library import REFERENCE_TIRES, STATISTICS, LibraryFactor

_NON_DETECT_SHARE = {"zero": 0.0, "half": 0.5, "limit": 1.0}
_POLYMERS_ONLY = ("24", "25", "26")
PRINTED_AFTER = "The printed PM is after"
"""Opens the note of a factor that is used at another value than the printed one."""


@dataclass(frozen=True)
class Value:
    """A factor ready to use, in kg per kg, with the row that it cites."""

    amount: float
    row: LibraryFactor
    printed: str
    reference: str | None = None
    is_below_detection: bool = False
    is_derived: bool = False
    note: str | None = None


Values = dict[str, Value]


def reference_name(tested: str) -> str:
    return f"tire {tested}" if tested in REFERENCE_TIRES else f"compound {tested}"


def printed(row: LibraryFactor) -> str:
    return "ND" if row.kg_per_kg is None else f"{'<' * row.is_below_detection}{row.kg_per_kg:.4G}"


def _value(row: LibraryFactor, non_detects: str, is_never_seen: bool) -> Value:
    """`is_never_seen`: the set has compounds that were tested for the pollutant, and none showed it."""
    amount, note = row.kg_per_kg or 0.0, None
    # On a sum of species, or a statistic over tests, `<` only says that some of them were not detected.
    is_partial = row.pollutant in ("HAP", *SUBTOTALS) or (row.tested in STATISTICS and not is_never_seen)
    is_undetected = row.is_below_detection and (row.kg_per_kg is None or not is_partial)
    if row.is_below_detection and not is_undetected and row.tested in STATISTICS:
        note = "The < may only mean that not every test found it, so it is counted as printed."
    if is_undetected:
        amount *= _NON_DETECT_SHARE[non_detects]
        note = (
            f"Below detection; counted as {non_detects}." if row.kg_per_kg else "Not detected, and no limit is printed."
        )
    if row.is_after_control and row.basis == "rubber_removed":
        amount, note = 1.0, f"{PRINTED_AFTER} control. Before control, all rubber removed is taken as PM."
    elif row.is_after_control:
        amount /= 1 - (row.after_control_pct or 0) / 100
        note = f"{PRINTED_AFTER} {row.after_control_pct:g}% control, and was divided by the share that passed."
    reference = None if row.tested in STATISTICS else reference_name(row.tested)
    return Value(amount, row, f"{printed(row)} kg/kg", reference, is_undetected, row.is_interpolated, note)


class FactorSet:
    def __init__(self, name: str, rows: list[LibraryFactor]) -> None:
        self.name = name
        self.rows = rows
        self._columns: dict[tuple[str, str | None], dict[str, list[LibraryFactor]]] = {}
        for row in rows:
            variant = REFERENCE_TIRES.get(row.tested, row.variant)
            self._columns.setdefault((row.process, variant), {}).setdefault(row.tested, []).append(row)

    def _table(self, process: str, variant: str | None) -> dict[str, list[LibraryFactor]]:
        """The columns that serve a unit: those of its variant or, failing that, of its process."""
        own = self._columns.get((process, variant))
        if process == "grinding":
            return own or self._columns.get((process, "sidewall" if variant == "force" else variant), {})
        general = self._columns.get((process, None), {})
        if own or process != "tire_curing":
            # A maximum over all tires holds for each class that prints none.
            return {**({"maximum": general["maximum"]} if "maximum" in general else {}), **(own or general)}
        tables = [table for (name, _), table in self._columns.items() if name == process]
        return {
            **{tested: rows for table in tables for tested, rows in table.items() if tested in REFERENCE_TIRES},
            **general,
        }

    def covers(self, process: str, variant: str | None) -> bool:
        return bool(self._table(process, variant))

    def tested(self, process: str, variant: str | None, tested: str, non_detects: str) -> Values:
        table = self._table(process, variant)
        tests = (
            [row for name, rows in table.items() if name not in STATISTICS for row in rows]
            if tested in STATISTICS
            else []
        )
        unseen = {row.pollutant for row in tests} - {row.pollutant for row in tests if not row.is_below_detection}
        values = {row.pollutant: _value(row, non_detects, row.pollutant in unseen) for row in table.get(tested, ())}
        if "ORGANIC_HAP" in values and "HAP" not in values:
            parts = [values[name] for name in ("ORGANIC_HAP", "METAL_HAP") if name in values]
            text, amount = " + ".join(each.printed for each in parts), sum(each.amount for each in parts)
            values["HAP"] = replace(
                parts[0], amount=amount, printed=text, is_derived=True, note="From the HAP subtotals."
            )
        return values

    def _across(self, process: str, variant: str | None, non_detects: str) -> dict[str, list[Value]]:
        names = [name for name in self._table(process, variant) if name not in STATISTICS]
        across: dict[str, list[Value]] = {}
        for name in [name for name in names if name not in _POLYMERS_ONLY] or names:
            for pollutant, value in self.tested(process, variant, name, non_detects).items():
                across.setdefault(pollutant, []).append(value)
        return across

    def mean(self, process: str, variant: str | None, non_detects: str) -> Values:
        """The printed mean or, where none is printed, the mean of the columns that have the pollutant."""
        derived = {
            pollutant: Value(
                fmean(value.amount for value in values),
                values[0].row,
                f"mean of {len(values)} printed values",
                is_below_detection=all(value.is_below_detection for value in values),
                is_derived=True,
            )
            for pollutant, values in self._across(process, variant, non_detects).items()
        }
        return derived | self.tested(process, variant, "mean", non_detects)

    def maximum(self, process: str, variant: str | None, non_detects: str) -> Values:
        """Never below a compound's own value. Empty for a set of means alone: a mean is never passed off as one."""
        across = self._across(process, variant, non_detects)
        highest = {pollutant: max(values, key=lambda value: value.amount) for pollutant, values in across.items()}
        for pollutant, value in self.tested(process, variant, "maximum", non_detects).items():
            own = highest.get(pollutant)
            if own is None or value.amount >= own.amount:
                highest[pollutant] = replace(value, reference=own.reference if own else None)
        return highest
