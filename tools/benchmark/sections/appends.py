"""A year of hourly appends against the same samples in one load."""

import itertools
from pathlib import Path

from benchmark.bench import Bench
from benchmark.process import Word


def hours(bench: Bench) -> int:
    return bench.scaled(365 * 24, least=3)


def hour_of(row: bytes) -> bytes:
    return row[row.index(b",") : row.index(b":")]


def archives(bench: Bench) -> Path:
    def make(folder: Path) -> None:
        year = folder / "year.csv"
        size: list[Word] = ["--objects", 20, "--duration", hours(bench) * 3600 - 1]
        bench.flyby("generate", "harbour", *size, "-o", year)
        bench.flyby("load", f"{folder}/once:ships", year)
        with year.open("rb") as rows:
            header = next(rows)
            for _, hour in itertools.groupby(rows, hour_of):
                bench.flyby("load", f"{folder}/hourly:ships", "-", feed=b"".join([header, *hour]))
        year.unlink()

    return bench.cached("appends", make, gigabytes=3)


def prepare(bench: Bench) -> None:
    archives(bench)


def run(bench: Bench) -> None:
    joins = [
        ["join", f"{archives(bench)}/{name}", "--within", "100m"] for name in ("once", "hourly")
    ]
    once, hourly = bench.race(*joins)
    bench.check(once.digest == hourly.digest, "hourly appends give other rows than one load")
    ratio = hourly.seconds / once.seconds
    what = f"join of {once.stats['samples']:,} samples in {hours(bench):,} loads, against one"
    figures = f"{ratio:.2f} ({hourly.seconds:.3f} s, {once.seconds:.3f} s)"
    bench.report(what, figures, "1.5", ratio <= 1.5)
