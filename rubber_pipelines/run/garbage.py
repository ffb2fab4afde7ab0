"""Keeps Python's garbage collector out of a run's way."""

import gc


def collect_rarely() -> None:
    """At the default threshold, collecting takes a fifth of a large run. Setting it back would start a collection."""
    gc.set_threshold(1_000_000)
