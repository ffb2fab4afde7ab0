"""Times whole processes on Linux or macOS. README.md has the method, and docs/operations/performance.md the results."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import median

import duckdb
from large_company import MONTHS, plant_ids, write_company, write_feed

PRODUCT = [Path(sys.executable).with_name("rubber-pipelines")]
SCRIPT = [sys.executable, Path(__file__).with_name("plain_pandas.py")]
SCRIPT_NAME = "plain script"
TRACKERS = [sys.executable, Path(__file__).with_name("tracking_workbooks.py")]
Reading = tuple[float, float, float]


def timed(*command: object) -> Reading:
    """Seconds on the clock, seconds of CPU, and the peak memory in MB."""
    started = time.perf_counter()
    process = subprocess.Popen([str(each) for each in command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command} failed")
    memory = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, memory


def run(folder: Path, months: int = len(MONTHS)) -> Reading:
    time.sleep(1)  # files that are under half a second old are given time to settle
    return timed(*PRODUCT, "run", folder, "--through", f"{MONTHS[months - 1]:%Y-%m}")


def megabytes(path: Path) -> float:
    return sum(each.stat().st_size for each in path.rglob("*") if each.is_file()) / 1e6


def drill_down(folder: Path) -> Reading:
    with duckdb.connect(folder / "output" / "inventory.duckdb", read_only=True) as connection:
        started = time.perf_counter()
        connection.sql("FROM emission_lines WHERE plant_id = 'P007' AND month = '2024-03-01'").fetchall()
        return time.perf_counter() - started, 0, 0


def three_runs(scratch: Path, plants: int, suffix: str = "csv") -> dict[str, Reading]:
    whole, growing = scratch / "whole", scratch / "growing"
    write_company(whole, plants, suffix=suffix)
    readings = {"first run": run(whole), "drill-down": drill_down(whole)}
    write_feed(whole, "P007", MONTHS[5], suffix, revision=1)
    readings["one corrected file"] = run(whole)
    write_company(growing, plants, MONTHS[:-1], suffix)
    run(growing, len(MONTHS) - 1)
    for plant in plant_ids(plants):
        write_feed(growing, plant, MONTHS[-1], suffix)
    return {**readings, "monthly run": run(growing)}


def speed(scratch: Path) -> dict[str, Reading]:
    readings = three_runs(scratch, 50)
    return {
        SCRIPT_NAME: timed(*SCRIPT, scratch / "whole"),
        **readings,
        "demo": timed(*PRODUCT, "demo", scratch / "demo"),
        "--help": timed(*PRODUCT, "--help"),
    }


def _proportional_megabytes(process_id: int) -> float:
    """Of a process and all that it started. A page that several share is split between them."""
    with suppress(OSError, IndexError):
        own = Path(f"/proc/{process_id}/smaps_rollup").read_text().split("Pss:")[1].split()[0]
        children = Path(f"/proc/{process_id}/task/{process_id}/children").read_text().split()
        return int(own) / 1e3 + sum(_proportional_megabytes(int(each)) for each in children)
    return 0


def sampled(*command: object) -> Reading:
    process, peak = subprocess.Popen([str(each) for each in command], stdout=subprocess.DEVNULL), 0.0
    while process.poll() is None:
        peak = max(peak, _proportional_megabytes(process.pid))
        time.sleep(0.02)
    return 0, 0, peak


def memory(scratch: Path) -> dict[str, Reading]:
    """Of all of a run's processes together. It needs Linux, and slows them, so it gives no times."""
    write_company(scratch)
    command = (*PRODUCT, "run", scratch, "--through", f"{MONTHS[-1]:%Y-%m}")
    first = sampled(*command)
    write_feed(scratch, "P007", MONTHS[5], revision=1)
    return {"script": sampled(*SCRIPT, scratch), "first run": first, "one corrected file": sampled(*command)}


def growth(scratch: Path) -> dict[str, Reading]:
    """One edition a month, for 60 months."""
    for count, month in enumerate(MONTHS, 1):
        write_company(scratch, months=[month])
        reading = run(scratch, count)
        if count in (1, 12, 36, 60):
            sizes = {
                name: round(megabytes(scratch / name), 1)
                for name in ("feeds", "archive", "warehouse", "output", ".dagster")
            }
            print(f"MB after edition {count}: {sizes}", flush=True)
    return {"edition 60": reading}


def next_trackers(folder: Path, months: int) -> dict[str, Reading]:
    timed(*TRACKERS, folder, months, months)
    reading = run(folder, months)
    published = (folder / "output" / "inventory.duckdb").stat().st_size / 1e6
    print(f"After {months} months: published {published:.1f} MB, archive {megabytes(folder / 'archive'):.1f} MB")
    return {f"month {months}": reading}


def trackers(scratch: Path) -> dict[str, Reading]:
    """Each plant sends its one workbook again every month, with one more row."""
    readings: dict[str, Reading] = {}
    for first, timed_month in ((1, 15), (16, 30), (31, 60)):
        timed(*TRACKERS, scratch, first, timed_month - 1, "--run")
        readings |= next_trackers(scratch, timed_month)
    return readings


SUITES = {
    "speed": speed,
    "memory": memory,
    "tenfold": lambda scratch: three_runs(scratch, 500),
    "xlsx": lambda scratch: three_runs(scratch, 50, "xlsx"),
    "growth": growth,
    "trackers": trackers,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("--repeat", type=int, default=1)
    options = parser.parse_args()
    rounds = []
    for _ in range(options.repeat):
        scratch = Path(tempfile.mkdtemp(prefix="rubber-benchmark-"))
        try:
            rounds.append(SUITES[options.suite](scratch))
            print(", ".join(f"{name} {each[0]:.3g} s" for name, each in rounds[-1].items()), flush=True)
        finally:
            shutil.rmtree(scratch)
    for name in rounds[0]:
        seconds, cpu, memory = zip(*(each[name] for each in rounds), strict=True)
        spread = f"({min(seconds):.3g} to {max(seconds):.3g})"
        line = f"{name:20} {median(seconds):7.3f} s {spread:20} CPU {median(cpu):5.1f} s {max(memory):6.0f} MB"
        if SCRIPT_NAME in rounds[0]:
            line += f" {median(seconds) / median(each[SCRIPT_NAME][0] for each in rounds):5.2f} times the script"
        print(line)


if __name__ == "__main__":
    main()
