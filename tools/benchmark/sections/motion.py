"""Pages read by the indexes of motion tables, in the experiments of their two papers."""

import json
import subprocess

from benchmark.bench import Bench

# Table 1 of Elbassioni, Elmasry and Kamel, for normal speeds: MB-index and packed R-tree.
PAPER = {
    0.08: {
        1: (31.9, 68.3),
        2: (56.2, 128.5),
        3: (83.4, 190.9),
        4: (100.4, 252.5),
        5: (140.5, 306.7),
    },
    0.01: {1: (8.6, 14.6), 2: (13.9, 24.3), 3: (19.0, 34.0), 4: (22.9, 45.2), 5: (26.8, 54.1)},
}
# Aggarwal and Agrawal's share of the data read, at 200,000 objects.
SHARES = {"parabolic": 0.0038, "elliptical": 0.0079}


def prepare(bench: Bench) -> None:
    """Each table is built when it is measured."""


def experiment(
    bench: Bench, workload: str, dimensions: int, objects: int, hint: bool
) -> list[dict[str, float]]:
    program = bench.programs / "benchmark_motion_indexes"
    words = [workload, str(dimensions), str(bench.scaled(objects)), "hint" if hint else "none"]
    with bench.scratch(0.2) as folder:
        output = subprocess.check_output([str(program), str(folder), *words], text=True)
    return [json.loads(line) for line in output.splitlines()]


def dual_space(bench: Bench, speeds: str, dimensions: int, hundreds: int, hint: bool) -> None:
    objects = hundreds * 100_000
    for row in experiment(bench, speeds, dimensions, objects, hint):
        what = f"{dimensions}D, {speeds}, {bench.scaled(objects):,}, {row['size']:.0%} queries"
        what += ", --query-times" * hint
        bench.check(bool(row["same"]), what)
        figures = f"dual {row['dual']:.1f}, rtree {row['rtree']:.1f}, answer {row['answer']:.1f}"
        if dimensions > 1 or hint:
            bench.report(what, figures)
            continue
        if speeds == "normal":
            figures += " (paper: {} and {})".format(*PAPER[row["size"]][hundreds])
        target, met = "dual below rtree", row["dual"] < row["rtree"]
        if row["size"] == 0.08:
            target += " and 1.5 answers"
            met = met and row["dual"] <= 1.5 * row["answer"]
        if hundreds == 5:
            bench.report(what, figures, target, met)
        else:
            bench.report(what, figures)


def nonlinear(bench: Bench, shape: str, objects: int, hint: bool) -> None:
    rows = experiment(bench, shape, 3 if shape == "linear" else 2, objects, hint)
    what = f"{shape}, {bench.scaled(objects):,}" + ", --query-times" * hint
    (now,) = (row for row in rows if row["time"] == 1)
    figures = f"{now['data']:.2%} of objects, {now['pages']:.2%} of pages"
    if hint and objects == 200_000 and shape in SHARES:
        met = max(now["data"], now["pages"]) < SHARES[shape]
        bench.report(f"{what}, t = 1", figures, f"{SHARES[shape]:.2%}", met)
    else:
        bench.report(f"{what}, t = 1", figures)
    if objects == 200_000:
        bench.report(f"{what}, by t", ", ".join(f"{r['time']}: {r['data']:.2%}" for r in rows))


def run(bench: Bench) -> None:
    for speeds in ("uniform", "normal"):
        for hundreds in range(1, 6):
            dual_space(bench, speeds, 1, hundreds, hint=False)
        dual_space(bench, speeds, 1, 5, hint=True)
    for dimensions in (2, 3):
        dual_space(bench, "uniform", dimensions, 5, hint=False)
    for shape in ("linear", "parabolic", "elliptical"):
        for hint in (True, False):
            for objects in (10_000, 50_000, 100_000, 200_000):
                nonlinear(bench, shape, objects, hint)
