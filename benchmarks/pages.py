"""Times the staff pages on a company that large_company.py wrote and `run` has published. Dagster is not started."""

import argparse
import os
import socket
import statistics
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import httpx

from rubber_pipelines.pages.app import serving
from rubber_pipelines.pages.guard import Access
from rubber_pipelines.pages.runs import Run, Runs
from rubber_pipelines.pages.sending.uploads import FEED, Uploads
from rubber_pipelines.pages.site import Site

PLANT = "P025"
PAGES = ["/", "/send", "/plants", f"/plant?plant={PLANT}", f"/figure?plant={PLANT}", "/close", "/files", "/set-up"]


class NoRuns(Runs):
    def latest(self) -> tuple[Run | None, Run | None]:
        return None, None


def timed(ask: Callable[[], httpx.Response]) -> tuple[float, float]:
    wall, processor = time.perf_counter(), time.process_time()
    ask().raise_for_status()
    return time.perf_counter() - wall, time.process_time() - processor


def until_quiet() -> float:
    """Waits while the server works ahead, and returns the processor time that this took."""
    start, last = time.process_time(), -1.0
    while time.process_time() - last > 0.02:
        last = time.process_time()
        time.sleep(1)
    return time.process_time() - start


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder, listener = parser.parse_args().folder.resolve(), socket.create_server(("127.0.0.1", 0))
    site = Site(folder, Access(), NoRuns("", {}), 3000)
    address = f"http://127.0.0.1:{listener.getsockname()[1]}"
    with serving(site, listener), httpx.Client(base_url=address, follow_redirects=True, timeout=300) as client:
        print(f"Working ahead at the start took {until_quiet():.2f} s of processor.")
        with site.published() as store:
            limit = store.value("SELECT min(limit_id) FROM limit_status WHERE plant_id = $plant", plant=PLANT)
        correction = max((folder / "feeds" / PLANT).iterdir()).read_bytes().replace(b",lb", b"0,lb", 1)
        asks = {page: partial(client.get, page) for page in [*PAGES, f"/limit?plant={PLANT}&limit={limit}"]}
        asks["a file's preview"] = partial(client.post, "/send", files={"files": ("correction.csv", correction)})
        first = {name: timed(ask)[1] for name, ask in asks.items()}
        print(f"{'Seconds':32}{'warm':>6}{'of processor':>14}{'first visit':>13}{'just after a run':>18}")
        for name, ask in asks.items():
            for upload in (uploads := Uploads(folder)).waiting(FEED):
                uploads.discard(upload)
            wall, processor = (statistics.median(each) for each in zip(*(timed(ask) for _ in range(5)), strict=True))
            os.utime(site.company.published)  # as a run leaves it, and before the server has worked ahead
            after = timed(ask)[1]
            print(f"{name:32}{wall:6.2f}{processor:14.2f}{first[name]:13.2f}{after:18.2f}")
            until_quiet()
    for upload in (uploads := Uploads(folder)).waiting(FEED):
        uploads.discard(upload)
