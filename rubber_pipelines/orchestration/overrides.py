"""What the product's commands add to dagster.yaml, in memory, so that the file stays one that any Dagster can read."""

import os
from pathlib import Path
from typing import Any

import dagster as dg
import yaml
from dagster._core.instance.ref import InstanceRef

from rubber_pipelines.orchestration.event_log import PooledEventLog


def overrides(home: Path) -> dict[str, Any]:
    """Only where the settings make no choice of their own."""
    chosen = (yaml.safe_load((home / "dagster.yaml").read_bytes()) or {}).keys()
    added: dict[str, Any] = {}
    if not chosen & {"storage", "event_log_storage"}:
        added["event_log_storage"] = {
            "module": PooledEventLog.__module__,
            "class": PooledEventLog.__name__,
            "config": {"base_dir": str(home / "history" / "runs")},
        }
    if not chosen & {"run_queue", "run_coordinator"}:
        added["run_queue"] = {"dequeue_interval_seconds": 1}
    return added


def instance_option() -> list[str]:
    """How `dagster dev` hands its instance to the web server and the daemon. They hand it on to each run."""
    home = os.environ["DAGSTER_HOME"]
    return ["--instance-ref", dg.serialize_value(InstanceRef.from_dir(home, overrides=overrides(Path(home))))]
