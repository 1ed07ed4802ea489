"""Linking 100,000 detections a step, beside a sequential search on SciPy's k-d trees."""

import math
import subprocess
import time
from pathlib import Path

import numpy as np

from benchmark.bench import Bench
from benchmark.detections import STEPS, Swarm
from benchmark.peers import link_with_scipy

ROUNDS = 2


def swarms(bench: Bench) -> list[Swarm]:
    """Slow tracks in a unit square. A wider spacing gives each detection more partners."""
    return [
        Swarm(bench.scaled(100_000, 10), side=1, tolerance=1e-5, speed=0.01, spacing=spacing)
        for spacing in (1, 2, 4)
    ]


def prepare(bench: Bench) -> None:
    for swarm in swarms(bench):
        swarm.file(bench)


def tracks_in(output: Path, objects: int) -> set[tuple[int, ...]]:
    rows = np.loadtxt(output, delimiter=",", skiprows=1, usecols=1, dtype=np.int64)
    return set(map(tuple, ((rows - 1) % objects).reshape(-1, STEPS).tolist()))


def in_memory(bench: Bench, swarm: Swarm) -> tuple[float, int]:
    words = [bench.programs / "benchmark_link", swarm.file(bench), swarm.tolerance, swarm.speed]
    seconds, tracks = subprocess.check_output([str(word) for word in words]).split()
    return float(seconds), int(tracks)


def run(bench: Bench) -> None:
    for swarm in swarms(bench):
        points = swarm.points()
        command = api = peer = math.inf
        with bench.scratch() as scratch:
            for _ in range(ROUNDS):
                whole = bench.flyby(*swarm.command(bench), output=scratch / "tracks.csv")
                seconds, count = in_memory(bench, swarm)
                command, api = min(command, whole.seconds), min(api, seconds)
                start = time.perf_counter()
                theirs = link_with_scipy.link(points, swarm.times(), swarm.tolerance, swarm.speed)
                peer = min(peer, time.perf_counter() - start)
            ours = tracks_in(scratch / "tracks.csv", swarm.objects)
        same = ours == set(map(tuple, theirs.tolist())) and count == len(theirs)
        bench.check(same, "the same tracks as SciPy")

        what = f"spacing {swarm.spacing:g}, {count:,} tracks"
        bench.report(f"{what}: SciPy, arrays to arrays", f"{peer:.2f} s")
        for part, seconds in {"link(), arrays to arrays": api, "CSV to CSV": command}.items():
            ratio = peer / seconds
            bench.report(f"{what}: {part}", f"{seconds:.2f} s, {ratio:.1f}x", "10x", ratio >= 10)
