"""Does ahead of a visit what its page would otherwise wait for: as the server starts, and after each run."""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from rubber_pipelines.pages import plants
from rubber_pipelines.pages.rendering import compile_templates
from rubber_pipelines.pages.sending.coverage import present_files
from rubber_pipelines.pages.site import Site
from rubber_pipelines.pages.views.files import all_files
from rubber_pipelines.pages.views.plant import pollutant_names
from rubber_pipelines.reports.explanation import explain

Step = Callable[[], object]
_SECONDS_BETWEEN_LOOKS = 0.25
_SUMMARIES = (plants.month_states, present_files, plants.latest_versions, plants.trends, pollutant_names, all_files)
"""Those of the first pages first."""


def _explain_one_total(site: Site) -> None:
    """The first explanation loads libraries that no other page needs."""
    status = site.kept(plants.month_states).statuses[0]
    with site.published() as store:
        next(explain(store, status.plant.plant_id, status.month, "VOC", every_month=False))


def keep_warm(site: Site, has_stopped: threading.Event) -> None:
    """One step at a time, and none while someone waits for a page."""
    after_a_run: list[Step] = [*(partial(site.kept, each) for each in _SUMMARIES), site.registry]
    once: list[Step] = [compile_templates, partial(_explain_one_total, site)]
    due: list[Step] = []
    state: object = ()
    while not has_stopped.wait(0 if due and not site.open_visits else _SECONDS_BETWEEN_LOOKS):
        with suppress(Exception):  # the page that needs it says what is wrong
            if state != (state := site.published_state()):
                due = [*after_a_run, *once]
            if due and not site.open_visits:
                (step := due.pop(0))()
                once = [each for each in once if each is not step]
