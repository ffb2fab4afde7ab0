"""The registry's permit conditions."""

from datetime import date

from schemas.federal_rules import OPERATIONS, TITLES, rule_in
from schemas.permit_words import basis_in, comparator_in, period_in, subject_in
from schemas.table import Dated, Kind, column, like, row_of
from schemas.tables.common import FIRST_MONTH, LAST_MONTH, PLANT, InputRow

SINGLE_HAP = "SINGLE_HAP"
THROUGHPUT = "THROUGHPUT"
HOURS = "HOURS"


def ids(text: str | None) -> list[str]:
    """The members of a list as the registry stores it."""
    return text.split(";") if text else []


@row_of("limits", "One row per permit limit and period.", key=["plant_id", "limit_id", "first_month"])
class Limit(InputRow, Dated):
    limit_id: str = column(Kind.ID, "The limit's name.")
    plant_id: str = like(PLANT)
    unit_ids: str | None = column(
        Kind.ID,
        "Units, with ; or commas between. Blank is the plant.",
        default=None,
        synonyms=("units", "unit id", "emission units", "emission unit"),
    )
    pollutant: str = column(
        Kind.POLLUTANT,
        "What is limited. Several, with ; between, are added up.",
        choices=(SINGLE_HAP, THROUGHPUT, HOURS),
        wording=subject_in,
        is_list=True,
    )
    period: str = column(
        Kind.CHOICE, "What is summed.", choices=("rolling_12", "month", "calendar_year"), wording=period_in
    )
    limit: float = column(Kind.NUMBER, "The permit's figure.")
    limit_unit: str = column(
        Kind.TEXT, "A mass, volume, amount of gas, each, h or %; or one over another, such as g/each or lb/h."
    )
    comparator: str = column(
        Kind.CHOICE, "How the value must compare to the limit.", choices=("<", "<=", ">=", ">"), wording=comparator_in
    )
    first_month: date | None = like(FIRST_MONTH, default=None)
    last_month: date | None = like(LAST_MONTH, default=None)
    citation: str | None = column(Kind.TEXT, "The permit condition.", default=None)
    basis: str = column(
        Kind.CHOICE,
        "After control; before it; all that the materials used hold, with no waste credit; the share removed; the "
        "highest among the materials used; or a throughput before the rubber share or the mass removed.",
        default="emitted",
        choices=("emitted", "uncontrolled", "used", "reduction", "content", "as_reported"),
        wording=basis_in,
    )
    material_ids: str | None = column(
        Kind.ID, "Only these materials count.", default=None, synonyms=("materials", "material id", "material")
    )
    per_unit_ids: str | None = column(
        Kind.ID,
        "A ratio divides by these units' throughput, or their hours for /h. Blank is the limit's own units.",
        default=None,
        synonyms=("per units", "per unit id"),
    )

    @property
    def is_minimum(self) -> bool:
        return self.comparator.startswith(">")

    @property
    def is_from_contents(self) -> bool:
        """True if what the materials hold gives the value, whatever is emitted."""
        return self.basis in ("content", "used") and self.pollutant not in (THROUGHPUT, HOURS)


@row_of(
    "rules",
    "One row per federal rule, operation and option that a plant has chosen. docs/staff/federal-rules.md lists them.",
    key=["plant_id", "rule_id", "option", "first_month"],
)
class Rule(InputRow, Dated):
    rule_id: str = column(Kind.ID, "Your name for the operation. Its limits are named after it.")
    plant_id: str = like(PLANT)
    rule: str = column(Kind.CHOICE, "The subpart.", choices=tuple(TITLES), wording=rule_in, synonyms=("subpart",))
    operation: str = column(Kind.CHOICE, "What the rule calls it.", choices=OPERATIONS)
    option: str = column(Kind.TEXT, "The way of complying; for WWWW, the item of its Table 3.")
    unit_ids: str = column(Kind.ID, "The units, with ; or commas between.", synonyms=("units", "unit id"))
    material_ids: str | None = column(
        Kind.ID, "Only these materials count.", default=None, synonyms=("materials", "material id")
    )
    per_unit_ids: str | None = column(
        Kind.ID, "The units that report the tires, beads, compound or fabric to divide by.", default=None
    )
    control: str | None = column(
        Kind.CHOICE,
        "BBB: how the units' device earns credit.",
        default=None,
        choices=("destruction", "recovery", "none"),
    )
    is_shared: bool = column(
        Kind.FLAG, "BBB: the units are a cement system that also serves other operations.", default=False
    )
    share_pct: float | None = column(
        Kind.PERCENT, "This operation's share of a shared system, in months for which none is sent.", default=None
    )
    first_month: date | None = like(FIRST_MONTH, default=None)
    last_month: date | None = like(LAST_MONTH, default=None)
    citation: str | None = column(Kind.TEXT, "The permit condition or the notice that chose it.", default=None)


CONDITION_ROWS: tuple[type[InputRow], ...] = (Limit, Rule)
