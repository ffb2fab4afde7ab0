"""Dagster's daemon, which runs the schedule, the sensors and the queue."""

import sys

from dagster._daemon import cli

from rubber_pipelines.orchestration.overrides import instance_option

if __name__ == "__main__":
    sys.argv += instance_option()
    cli.main()
