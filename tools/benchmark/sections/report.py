"""The report of a million encounters: its size, its cost beside the join, and opening it."""

import subprocess
import time
from pathlib import Path

from benchmark import datasets
from benchmark.bench import Bench
from benchmark.process import Word


def prepare(bench: Bench) -> None:
    datasets.harbour(bench)


def seconds_to_open(page: Path) -> float:
    """From starting Chromium until it has painted the page and ended."""
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--window-size=1400,900"]
    flags += ["--disable-background-networking", "--disable-component-update", "--no-first-run"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={page.parent / 'profile'}"]
    picture = f"--screenshot={page.with_suffix('.png')}"
    start = time.perf_counter()
    subprocess.run(["chromium", *flags, picture, page.as_uri()], check=True, capture_output=True)
    return time.perf_counter() - start


def run(bench: Bench) -> None:
    with bench.scratch() as scratch:
        page, blank = scratch / "report.html", scratch / "blank.html"
        for within in ("5m", "235m"):
            join: list[Word] = ["join", *datasets.harbour(bench), "--within", within]
            plain, reported = bench.race(join, [*join, "--report", page], rounds=2)
            bench.check(plain.digest == reported.digest, "--report changes the rows")
            what = f"{plain.stats['rows']:,} encounters"
            times = f"{reported.seconds:.2f} s, {plain.seconds:.2f} s"
            bench.report(f"{what}: the join with and without --report", times)
            size = page.stat().st_size / 1e6
            bench.report(f"{what}: the page", f"{size:.1f} MB", "20 MB", size < 20)

        blank.write_text("<!doctype html>")
        empty, full = (min(seconds_to_open(file) for _ in range(2)) for file in (blank, page))
        bench.report("Chromium paints it, and a blank page", f"{full:.1f} s, {empty:.1f} s")

        peak = bench.flyby(*join, "--report", page, "--memory", "64MB", peak=True).megabytes
        bench.report("peak memory with --memory 64MB", f"{peak:.0f} MB", "64 MB", peak <= 64)
