"""The asset for the overview."""

from rubber_pipelines.reports.overview import write_overview
from rubber_pipelines.reports.plant_status import PlantStatus, plant_statuses
from rubber_pipelines.run.publication import Publication
from schemas.assets import Rows, Run, asset


def _what_to_do(run: Run) -> Rows:
    statuses: list[PlantStatus] = run.result("reports")
    return [
        {"plant": each.plant.plant_id, "status": each.status, "what to do": " ".join(text for _, text in each.actions)}
        for each in statuses
    ]


@asset("published", reads=["inventory_file"], preview=_what_to_do)
def reports(run: Publication) -> list[PlantStatus]:
    """Start here: each plant's status and what to do. `open` links to the overview page, which is at `path`."""
    statuses = plant_statuses(run.store)
    try:
        run.note("path", str(write_overview(run.store, statuses, run.company.reports, run.company.name)))
    except OSError as error:  # the figures are published by now, so the run has not failed
        run.say(problem := f"The overview could not be written ({error.strerror}), so it is out of date. Run again.")
        run.note("problem", problem)
    return statuses
