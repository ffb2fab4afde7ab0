"""The command line. Each command imports what it needs when it runs, so that --help is quick."""

import atexit
import gc
import os
import sys

import typer

from rubber_pipelines import __version__
from rubber_pipelines.cli import audit, compliance, factors, files, inventory, outputs, setup, ui

_app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for _commands in (setup.app, files.app, inventory.app, ui.app, compliance.app, audit.app, outputs.app):
    _app.add_typer(_commands)
_app.add_typer(factors.app, name="factors")


@_app.callback(invoke_without_command=True)
def _options(version: bool = typer.Option(False, "--version", help="Show the version.")) -> None:
    """Rolling 12-month HAP, VOC and PM inventories for rubber plants. Start with `demo`."""
    if version:
        print(__version__)
        raise typer.Exit


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and exit with its status."""
    from rubber_pipelines.run.errors import in_plain_words
    from rubber_pipelines.run.garbage import collect_rarely

    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # as a scheduler may leave them
            setattr(sys, name, open(os.devnull, "w"))  # noqa: PTH123, SIM115
    os.environ.setdefault("DAGSTER_DISABLE_TELEMETRY", "1")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or NumPy starts threads that spin, and that nothing uses
    collect_rarely()
    atexit.register(gc.freeze)  # the last collection takes a fifth of a small run
    try:
        _app(arguments, prog_name="rubber-pipelines")
    except Exception as error:
        from rubber_pipelines.cli.terminal import complain

        if os.environ.get("RUBBER_PIPELINES_DEBUG"):
            raise
        fault = (
            f"This is a fault in rubber-pipelines: {error!r}. "
            "Set RUBBER_PIPELINES_DEBUG=1 for the details, and report them."
        )
        complain(in_plain_words(error) or fault)
        sys.exit(2)
