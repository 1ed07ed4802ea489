"""Pruning tests and seconds of MT-1 to MT-5, as in the experiments of Kubica and others."""

from benchmark.bench import Bench
from benchmark.detections import STEPS, Swarm


def experiments(bench: Bench) -> dict[str, Swarm]:
    swarms = {}
    for pace, speed in {"fast": 0.1, "slow": 0.01}.items():
        for objects in (50, 500, 2000, 5000):
            swarms[f"{pace} quadratic, {objects} objects"] = Swarm(
                bench.scaled(objects), side=10, tolerance=0.01, speed=speed, acceleration=speed / 2
            )
    for spacing in (1, 4, 16):
        swarms[f"linear, 5000 objects, spacing {spacing}"] = Swarm(
            bench.scaled(5000), side=10, tolerance=0.01, speed=0.1, spacing=spacing
        )
    return swarms


def prepare(bench: Bench) -> None:
    for swarm in experiments(bench).values():
        swarm.file(bench)


def run(bench: Bench) -> None:
    for name, swarm in experiments(bench).items():
        commands = [[*swarm.command(bench), "--trees", k] for k in range(1, STEPS + 1)]
        runs = bench.race(*commands, rounds=1)
        bench.check(len({run.digest for run in runs}) == 1, f"{name}: one output for all trees")
        costs = (
            f"MT-{k} {run.stats['pruning_tests']:,.0f} in {run.stats['link_seconds']:.3f} s"
            for k, run in enumerate(runs, 1)
        )
        bench.report(f"{name}, {runs[0].stats['feasible_tracks']:,.0f} tracks", "; ".join(costs))
