"""A small range query and the 10 nearest on 100 million samples, by R-tree and by scan."""

import csv
import random
from datetime import datetime
from pathlib import Path
from statistics import fmean

from benchmark import datasets
from benchmark.bench import Bench
from benchmark.process import Word

PROBES = 20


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


def rows_of(bench: Bench, *words: Word) -> list[dict[str, str]]:
    with bench.scratch() as folder:
        bench.flyby(*words, output=folder / "rows.csv")
        with (folder / "rows.csv").open() as rows:
            return list(csv.DictReader(rows))


def probes(bench: Bench, source: Word) -> list[tuple[float, str]]:
    """Times spread evenly over a history, each with the position of some object."""
    (info,) = rows_of(bench, "info", source)
    start, end = (
        datetime.fromisoformat(time).timestamp() if info["time"] == "calendar" else float(time)
        for time in (info["from"], info["to"])
    )
    choice = random.Random(1).choice
    found = []
    for probe in range(PROBES):
        time = start + (end - start) * (probe + 0.5) / PROBES
        row = choice(rows_of(bench, "locate", source, "--at", time))
        found.append((time, ",".join(row[a] for a in ("lon", "lat", "x", "y", "z") if a in row)))
    return found


def compare(bench: Bench, name: str, queries: list[list[Word]]) -> None:
    runs = [bench.race(query, rounds=3)[0] for query in queries]
    middle = len(queries) // 2
    (scan,) = bench.race([*queries[middle], "--index", "scan"], rounds=2)
    rows = fmean(run.stats["rows"] for run in runs)
    what = f"{queries[0][0]}, {scan.stats['samples']:,} samples of {name}, {rows:.0f} rows"
    bench.check(runs[middle].digest == scan.digest, what)

    pages, total = [run.stats["pages_read"] for run in runs], scan.stats["pages_total"]
    figures = f"{fmean(pages):.0f} of {total:,} pages ({fmean(pages) / total:.3%})"
    bench.report(what, f"{figures}, at most {max(pages)}", "0.1%", fmean(pages) < total / 1000)
    for part, tree_time, scan_time in (
        ("the query", fmean(run.stats["seconds"] for run in runs), scan.stats["seconds"]),
        ("the whole command", fmean(run.seconds for run in runs), scan.seconds),
    ):
        ratio = scan_time / tree_time
        figures = f"{ratio:.0f} ({tree_time * 1000:.1f} ms, {scan_time:.2f} s)"
        bench.report(f"times faster than a scan: {part}", figures, "100", ratio >= 100)


def run(bench: Bench) -> None:
    for name, source, radius, duration in (
        ("stars", stars(bench), "200", 10),
        ("ships", ships(bench), "500m", 600),
    ):
        ranges: list[list[Word]] = []
        neighbours: list[list[Word]] = []
        for time, place in probes(bench, source):
            times: list[Word] = ["--from", time, "--to", time + duration]
            ranges.append(["range", source, "--near", place, "--within", radius, *times])
            neighbours.append(["nearest", source, "--near", place, "--at", time, "-k", 10])
        compare(bench, name, ranges)
        compare(bench, name, neighbours)
