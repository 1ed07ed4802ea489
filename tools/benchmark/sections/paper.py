"""The CPA paper's size: 600 million samples within 1 GB, with a warm cache and a cold one."""

import json
import os
import time
from pathlib import Path

from benchmark import datasets
from benchmark.bench import Bench
from benchmark.process import Word

MEMORY = ("--memory", "1GB")


def generated(bench: Bench) -> Path:
    size: list[Word] = ["--objects", bench.side(100_000), "--ticks", bench.side(3000), *MEMORY]

    def make(folder: Path) -> None:
        loads = [
            bench.flyby("generate", "collision", f"{folder}/a:{p}", "--part", p, *size, peak=True)
            for p in "pq"
        ]
        figures = [sum(load.seconds for load in loads), max(load.megabytes for load in loads)]
        (folder / "load.json").write_text(json.dumps(figures))

    return bench.cached("paper", make, gigabytes=8)


def evict(files: list[Path]) -> None:
    """Drops the files from the page cache. Under a virtual machine, the host's may still hit."""
    for path in files:
        with path.open("rb") as file:
            os.fdatasync(file.fileno())
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def read(files: list[Path]) -> float:
    buffer = bytearray(1 << 20)
    start = time.perf_counter()
    for path in files:
        with path.open("rb", buffering=0) as file:
            while file.readinto(buffer):
                pass
    return time.perf_counter() - start


def prepare(bench: Bench) -> None:
    generated(bench)


def run(bench: Bench) -> None:
    folder = generated(bench)
    files = datasets.files_of(folder / "a")
    join: list[Word] = ["join", f"{folder}/a:p", f"{folder}/a:q", "--within", 10, *MEMORY]
    evict(files)
    cold = bench.flyby(*join, peak=True)
    evict(files)
    plain_read = read(files)
    warm = bench.flyby(*join, peak=True)
    single = bench.flyby(*join, "--threads", 1)
    bench.check(cold.digest == warm.digest == single.digest, "the joins give different rows")

    stats = warm.stats
    gigabytes = sum(file.stat().st_size for file in files) / 1e9
    bench.report(f"archive of {stats['samples']:,} samples", f"{gigabytes:.2f} GB")
    seconds, load_peak = json.loads((folder / "load.json").read_text())
    bench.report("generating and loading, timed while preparing", f"{seconds:.1f} s")
    pages = f"{stats['pages_read']:,} of {stats['pages_total']:,} pages"
    bench.report(f"warm join: {stats['rows']:,} encounters, {pages}", f"{warm.seconds:.2f} s")
    ratio = single.seconds / warm.seconds
    bench.report("all threads against one", f"{ratio:.2f}", "1.8 with two", ratio >= 1.8)
    for what, peak in (("load", load_peak), ("join", max(cold.megabytes, warm.megabytes))):
        bench.report(f"peak memory of the {what}", f"{peak:.0f} MB", "1,250 MB", peak < 1250)
    ratio = cold.seconds / max(warm.seconds, plain_read)
    figures = f"{ratio:.2f} (cold {cold.seconds:.2f} s, plain read {plain_read:.2f} s)"
    bench.report("cold join against the slower of warm and read", figures, "1.25", ratio <= 1.25)
