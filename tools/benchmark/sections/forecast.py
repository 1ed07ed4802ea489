"""Forecasts: the cost of a table and of its queries, then the STP-tree paper's experiments."""

import subprocess
from pathlib import Path

from benchmark.bench import Bench
from benchmark.process import Word


def ships(bench: Bench) -> Path:
    size: list[Word] = ["--objects", bench.scaled(100_000, least=500), "--duration", "15min"]

    def make(folder: Path) -> None:
        bench.flyby("generate", "harbour", f"{folder}/archive:ships", *size)

    return bench.cached("forecast", make, gigabytes=0.1) / "archive"


def minute(number: int) -> str:
    return f"2024-06-01T00:{number}:00Z"


def prepare(bench: Bench) -> None:
    ships(bench)


def run(bench: Bench) -> None:
    with bench.scratch(gigabytes=0.2) as scratch:
        table = f"{scratch}/archive:next"
        flags = ["--step", "30s", "--horizon", "10min", "--memory", "64MB"]
        for what, at in {"a new table": minute(14), "a minute later": minute(15)}.items():
            made = bench.flyby("forecast", ships(bench), table, *flags, "--at", at, peak=True)
            changes = made.stats["added"] + made.stats["updated"]
            figures = f"{made.seconds:.1f} s, {made.megabytes:.0f} MB, {changes:,.0f} updates"
            size = f"{made.stats['objects']:,.0f} ships"
            bench.report(f"{what}, {size}", figures, "64 MB", made.megabytes <= 64)

        queries: list[list[Word]] = [
            ["range", table, "--near", "4,52", "--within", "3km"],
            ["nearest", table, "--near", "4,52", "--at", minute(20), "-k", 10],
        ]
        for query in queries:
            tree, scan = bench.race(query, [*query, "--index", "scan"], rounds=3)
            bench.check(tree.stats["rows"] == scan.stats["rows"], f"{query[0]} by tree and by scan")
            for index, result in {"stp": tree, "scan": scan}.items():
                figures = f"{result.seconds * 1000:.0f} ms, {result.stats['pages_read']:,} pages"
                bench.report(f"{query[0]}, {result.stats['rows']:,} rows, by {index}", figures)

    print(flush=True)
    sizes = [str(bench.side(count)) for count in (10_000, 200)]
    paper = subprocess.run([bench.programs / "benchmark_forecast", *sizes], check=False)
    bench.check(paper.returncode == 0, "the trees of all degrees agree")
