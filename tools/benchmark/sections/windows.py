"""The adaptive join against fixed windows and the other three algorithms."""

from benchmark import datasets
from benchmark.bench import Bench
from benchmark.process import Word

BASELINES = ("layered", "sweep", "rtree")
LIMIT = 10  # Seconds, after which a baseline is stopped.
NOISE = 1.05


def cases(bench: Bench) -> list[tuple[str, list[Word], tuple[int, int], int]]:
    """Each workload's sources, its two distances, and its shortest fixed window."""
    return [
        ("collision", datasets.clouds(bench, "collision", 10_000, 1000), (10, 50), 1),
        ("injection", datasets.clouds(bench, "injection", 10_000, 1000), (2, 10), 1),
        ("harbour", datasets.harbour(bench), (100, 300), 15),
    ]


def compare(bench: Bench, what: str, join: list[Word], shortest: int) -> None:
    (first,) = bench.race(join, rounds=2)

    # One run of each finds the contenders. A window that has clearly lost is stopped.
    limit = 3 * first.seconds + 0.2
    lengths = [shortest * 2**doublings for doublings in range(9)]
    fixed = {length: bench.flyby(*join, "--window", length, limit=limit) for length in lengths}
    others = {name: bench.flyby(*join, "--algorithm", name, limit=LIMIT) for name in BASELINES}
    for name, trial in (*fixed.items(), *others.items()):
        bench.check(trial.digest in ("", first.digest), f"{what}: {name} gives other rows")

    best = sorted(lengths, key=lambda length: fixed[length].seconds)[:2]
    close = [name for name in BASELINES if others[name].seconds < 1.5 * first.seconds]
    adaptive, *finals = bench.race(
        join,
        *([*join, "--window", length] for length in best),
        *([*join, "--algorithm", name] for name in close),
    )
    others.update(zip(close, finals[2:], strict=True))
    seconds, length = min(zip((final.seconds for final in finals[:2]), best, strict=True))
    ratio = adaptive.seconds / seconds
    figures = f"{ratio:.2f} ({adaptive.seconds:.3f} s; {seconds:.3f} s at {length})"
    bench.report(f"{what}: time against the best fixed window", figures, "1.1", ratio <= 1.1)

    times = ", ".join(
        f"{name} {other.seconds:.3f} s" if other.finished else f"{name} over {LIMIT} s"
        for name, other in others.items()
    )
    fastest = all(adaptive.seconds <= other.seconds * NOISE for other in others.values())
    bench.report(f"{what}: the other algorithms", times, "none faster", fastest)


def prepare(bench: Bench) -> None:
    cases(bench)


def run(bench: Bench) -> None:
    for workload, sources, distances, shortest in cases(bench):
        for within in distances:
            join: list[Word] = ["join", *sources, "--within", within]
            compare(bench, f"{workload} within {within}", join, shortest)
