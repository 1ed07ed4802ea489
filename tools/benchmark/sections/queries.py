"""A small range query and the 10 nearest on 100 million samples, by R-tree and by scan."""

import csv
from datetime import datetime
from pathlib import Path

from benchmark import datasets
from benchmark.bench import Bench
from benchmark.process import Word


def stars(bench: Bench) -> Word:
    """Many objects over few ticks, so that time alone rules out too little."""
    size: list[Word] = ["--objects", bench.side(50_000), "--ticks", bench.side(1000)]

    def make(folder: Path) -> None:
        bench.flyby("generate", "collision", f"{folder}/archive:stars", *size)

    return bench.cached("stars", make, gigabytes=1.2) / "archive"


def ships(bench: Bench) -> Word:
    return datasets.harbour(bench, 410)[0]


def prepare(bench: Bench) -> None:
    stars(bench)
    ships(bench)


def first_row(bench: Bench, *words: Word) -> dict[str, str]:
    with bench.scratch() as folder:
        bench.flyby(*words, output=folder / "rows.csv")
        with (folder / "rows.csv").open() as rows:
            return next(csv.DictReader(rows))


def compare(bench: Bench, name: str, source: Word, radius: str, duration: int) -> None:
    """Both queries are around where some object is halfway through the history."""
    info = first_row(bench, "info", source)
    calendar = info["time"] == "calendar"
    ends = (info["from"], info["to"])
    middle = sum(datetime.fromisoformat(t).timestamp() if calendar else float(t) for t in ends) / 2
    row = first_row(bench, "locate", source, "--at", middle)
    near = ["--near", ",".join(row[axis] for axis in ("lon", "lat", "x", "y", "z") if axis in row)]
    times: list[Word] = ["--from", middle, "--to", middle + duration]
    queries: list[list[Word]] = [
        ["range", source, *near, "--within", radius, *times],
        ["nearest", source, *near, "--at", middle, "-k", 10],
    ]
    for query in queries:
        tree, scan = bench.race(query, [*query, "--index", "scan"], rounds=3)
        what = f"{query[0]}, {tree.stats['samples']:,} samples of {name}, {tree.stats['rows']} rows"
        bench.check(tree.digest == scan.digest, what)
        read, total = tree.stats["pages_read"], tree.stats["pages_total"]
        figures = f"{read} of {total:,} pages ({read / total:.3%})"
        bench.report(what, figures, "0.1%", read < total / 1000)
        ratio = scan.seconds / tree.seconds
        figures = f"{ratio:.0f} ({tree.seconds * 1000:.1f} ms, {scan.seconds:.2f} s)"
        bench.report("times faster than a scan, as a whole command", figures, "100", ratio >= 100)


def run(bench: Bench) -> None:
    compare(bench, "stars", stars(bench), "200", 10)
    compare(bench, "ships", ships(bench), "500m", 600)
