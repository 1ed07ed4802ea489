"""Ten times the ticks, on the harbour, whose traffic is the same however long it runs."""

from benchmark import datasets
from benchmark.bench import Bench
from benchmark.process import Word


def joins(bench: Bench) -> list[list[Word]]:
    flags = ["--within", "100m", "--memory", "256MB"]
    return [["join", *datasets.harbour(bench, hours), *flags] for hours in (41, 410)]


def prepare(bench: Bench) -> None:
    joins(bench)


def run(bench: Bench) -> None:
    small, large = (bench.flyby(*join, peak=True).megabytes for join in joins(bench))
    short, long = bench.race(*joins(bench), rounds=2)
    what = f"{long.stats['samples']:,} samples against {short.stats['samples']:,}"
    ratio = long.seconds / short.seconds
    figures = f"{ratio:.1f} ({long.seconds:.2f} s, {short.seconds:.3f} s)"
    bench.report(f"time of {what}", figures, "11", ratio <= 11)
    figures = f"{large:.0f} MB and {small:.0f} MB"
    bench.report("their peak memory at 256MB", figures, "within 10%", large <= 1.1 * small)
