"""What workspace.yaml loads: the Dagster definitions for the folder in RUBBER_PIPELINES_FOLDER, or ./demo."""

import os
from pathlib import Path

from rubber_pipelines.company import FOLDER_VARIABLE, Company
from rubber_pipelines.orchestration.location import build_definitions

defs = build_definitions(Company(Path(os.environ.get(FOLDER_VARIABLE, "demo")).resolve()))
