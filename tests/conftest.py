import os

import dagster  # noqa: F401 - so that `command` spends no time on a second process; `start` tests that
import pytest
from hypothesis import HealthCheck, settings

from plant_feeds.archive import inbox
from tests.support import Folder

os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
inbox.SETTLE_SECONDS = 0


@pytest.fixture
def company(tmp_path):
    return Folder(tmp_path / "company")
