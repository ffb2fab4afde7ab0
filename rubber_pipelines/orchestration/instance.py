"""The Dagster instance that the product keeps in a company's folder."""

from pathlib import Path

from rubber_pipelines.company import Company
from schemas.storage.files import write_file

_SETTINGS = """\
# Written once; your changes stay.
telemetry:
  enabled: false
nux:
  enabled: false
freshness:
  enabled: true
concurrency:
  runs:
    max_concurrent_runs: 1
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
retention:
  sensor:
    purge_after_days:
      skipped: 7
"""


def dagster_home(company: Company) -> Path:
    home = company.folder / ".dagster"
    if not (home / "dagster.yaml").exists():
        write_file(home / "dagster.yaml", _SETTINGS.encode())
    return home
