"""A limit with no factor, content or measurement behind it reads 0 for want of figures, which is a doubt."""

from plant_feeds.registry.model import Registry
from rubber_pipelines.compliance.permits.masses import register_scopes
from rubber_pipelines.compliance.permits.scopes import Uses, empty_series, pollutant_name
from schemas.problems import Finding
from schemas.processes import PROCESSES
from schemas.storage.store import Store, sql_file
from schemas.tables.doubts import NO_FACTOR, Doubt
from schemas.tables.limits import SINGLE_HAP


def limits_without_factors(store: Store, registry: Registry) -> list[Doubt]:
    series = [each for each in empty_series(store, registry) if not (each.is_quantity or each.limit.is_from_contents)]
    if not series:
        return []
    narrowed = {(each.plant.plant_id, unit) for each in series if each.limit.material_ids for unit in each.units}
    register_scopes(store, series, Uses.load(store, narrowed))
    doubts = []
    for number, limited, unit_id, month, is_partly_backed in store.tuples(
        sql_file(__package__, "limits_without_factors")
    ):
        limit = series[number].limit
        unit = registry.unit_in(limit.plant_id, unit_id, month)
        # In a sum such as VOC and acetone, a data sheet that lists no acetone says that there is none.
        if is_partly_backed and unit and PROCESSES[unit.process].needs_contents:
            continue
        name = "HAP" if limited in ("HAP", SINGLE_HAP) else pollutant_name(limited, registry)
        name += f" ({limited})" * limited[0].isdigit()
        doubts.append(
            Doubt(
                plant_id=limit.plant_id,
                month=month,
                unit_id=unit_id,
                pollutant_id=limited,
                code=NO_FACTOR,
                reason=f"No factor, content or measurement gives {name} for the limit {limit.limit_id}.",
                cure="Add it to the set-up sheet factors or contents, with 0 if there is none.",
                source_file=limit.source_file,
                source_sheet=limit.source_sheet,
                source_row=limit.source_row,
            )
        )
    return doubts


def unsupported_findings(store: Store) -> list[Finding]:
    """Once for each limit's row."""
    query = """
        SELECT DISTINCT
            'warning' AS severity, 'limit_without_factor' AS code, source_file, source_sheet, source_row, plant_id,
            reason || ' ' || cure AS message
        FROM doubts WHERE doubts.code = $code
    """
    return store.records(Finding, query, code=NO_FACTOR)
