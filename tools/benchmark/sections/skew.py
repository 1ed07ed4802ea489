"""Awkward data: one object that jumps, dense clusters in empty space, and mixed rates."""

from pathlib import Path

from benchmark import datasets
from benchmark.bench import Bench
from benchmark.process import Word

KINDS = {
    "even": "evenly spread objects",
    "jumping": "one object jumps across the world at each tick",
    "clusters": "clusters of 250 in empty space",
    "rates": "one object in 1,000 is sampled 1,000 times as often",
}
SIZES = (2500, 10_000)


def archive(bench: Bench, kind: str, size: int) -> Path:
    """Objects that circle their homes, at a density that does not depend on their number."""
    objects, ticks = bench.side(size), bench.side(1000)
    times = f"SELECT id, k::DOUBLE AS time FROM range({objects}) a(id), range({ticks}) b(k)"
    if kind == "rates":
        times += f"""
            UNION ALL SELECT id, k / 1000
            FROM range(0, {objects}, 1000) a(id), range({(ticks - 1) * 1000}) b(k)
            WHERE k % 1000 > 0"""

    def coordinate(wave: str, salt: int) -> str:
        home = f"{100 * objects**0.5} * uniform(id, {salt})"
        if kind == "clusters":
            home = f"1e7 * uniform(id // 250, {salt + 1}) + 500 * uniform(id, {salt})"
        if kind == "jumping":
            home += f" + if(id = 0, 2e7 * uniform(time, {salt}) - 1e7, 0)"
        angle = "2 * pi() * uniform(id, 1) + time * (1 + uniform(id, 2)) / 100"
        return f"round({home} + 200 * {wave}({angle}), 3)"

    query = f"""
        SELECT id, time, {coordinate("cos", 10)} AS x, {coordinate("sin", 20)} AS y
        FROM ({times}) ORDER BY time"""
    return datasets.from_query(bench, f"skew-{kind}-{size}", query, gigabytes=1)


def joins(bench: Bench, kind: str) -> list[list[Word]]:
    return [["join", archive(bench, kind, size), "--within", 0.5] for size in SIZES]


def prepare(bench: Bench) -> None:
    for kind in KINDS:
        joins(bench, kind)


def run(bench: Bench) -> None:
    for kind, what in KINDS.items():
        start: list[Word] = [*joins(bench, kind)[0], "--to", 3]
        tuned, brute = bench.race(start, [*start, "--algorithm", "brute"], rounds=1)
        bench.check(tuned.digest == brute.digest, f"{what}: brute force gives other rows")

        small, large = bench.race(*joins(bench, kind), rounds=3)
        ratio = large.seconds / small.seconds
        each = large.seconds / large.stats["samples"] * 1e9
        figures = f"{ratio:.1f} ({large.seconds:.3f} s, {each:.0f} ns a sample)"
        bench.report(f"{what}: time of 4 times the objects", figures, "5", ratio <= 5)
