"""Runs Flyby and each peer on one problem, and compares their pairs and their times."""

import csv
from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType

from benchmark.bench import Bench
from benchmark.peers.problem import Pairs, Problem
from benchmark.process import Word

PEERS = {"scipy": "SciPy", "duckdb": "DuckDB", "postgis": "PostGIS", "meos": "MEOS"}


def prepare_peers(bench: Bench, problem: Problem) -> list[tuple[str, ModuleType, Path]]:
    peers = []
    for name in bench.peers or PEERS:
        module = import_module(f"benchmark.peers.with_{name}")
        folder = bench.cached(f"{problem.name}-{name}", partial(module.prepare, problem), 3)
        peers.append((PEERS[name], module, folder))
    return peers


def flyby_pairs(bench: Bench, sources: list[Word], within: float) -> Pairs:
    with bench.scratch() as scratch:
        bench.flyby("join", *sources, "--within", within, "--pairs", output=scratch / "pairs")
        with (scratch / "pairs").open() as file:
            return {(int(row["a"]), int(row["b"])) for row in csv.DictReader(file)}


def contest(bench: Bench, problem: Problem, sources: list[Word], tolerance: float) -> int:
    """Returns Flyby's number of pairs. Those within `tolerance` of the limit may come or go."""
    certain = flyby_pairs(bench, sources, problem.within - tolerance)
    possible = flyby_pairs(bench, sources, problem.within + tolerance)
    (ours,) = bench.race(["join", *sources, "--within", problem.within, "--pairs"], rounds=7)
    size = f"{ours.stats['samples']:,} samples, {ours.stats['rows']:,} pairs"
    bench.report(f"Flyby, whole process: {size}", f"{ours.seconds:.3f} s")

    exact = {}
    for name, module, folder in prepare_peers(bench, problem):
        pairs, seconds = module.join(problem, folder)
        if seconds < 8:  # A quick peer is the one to beat, so it gets a second, warm run.
            seconds = min(seconds, module.join(problem, folder)[1])
        ratio = f"{seconds:.3f} s, {seconds / ours.seconds:.1f} times Flyby's"
        bench.report(f"{name}, join only: {len(pairs):,} pairs", ratio)
        missing, extra = len(certain - pairs), len(pairs - possible)
        bench.check(not (missing or extra), f"{name} lacks {missing} pairs and adds {extra}")
        if not (missing or extra):
            exact[name] = seconds / ours.seconds
    if exact:
        name = min(exact, key=exact.__getitem__)
        bench.report(f"against {name}, the fastest", f"{exact[name]:.1f}", "25", exact[name] >= 25)
    return ours.stats["rows"]
