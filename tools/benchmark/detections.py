"""The workload of the linking sections."""

from dataclasses import astuple, dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmark.bench import Bench
from benchmark.process import Word

STEPS = 5


@dataclass
class Swarm:
    """Objects in a square. Their start, velocity, acceleration and errors are all uniform."""

    objects: int
    side: float
    tolerance: float
    speed: float
    acceleration: float = 0
    spacing: float = 1

    def times(self) -> NDArray[np.float64]:
        return np.arange(STEPS, dtype=np.float64) * self.spacing

    def points(self) -> NDArray[np.float64]:
        """[step, detection, axis], shuffled within each step."""
        generator = np.random.default_rng(1)
        c, b, a = generator.uniform(-1, 1, (3, self.objects, 2))
        times = self.times()[:, None, None]
        true = c * self.side / 2 + b * self.speed * times + a * self.acceleration * times**2 / 2
        seen = true + generator.uniform(-self.tolerance, self.tolerance, true.shape)
        return np.stack([generator.permutation(step) for step in seen.round(9)])

    def file(self, bench: Bench) -> Path:
        def make(folder: Path) -> None:
            rows = np.column_stack(
                [self.times().repeat(self.objects), np.vstack(list(self.points()))]
            )
            np.savetxt(folder / "rows.csv", rows, "%g,%.9f,%.9f", header="time,x,y", comments="")

        return bench.cached("-".join(map(str, ["swarm", *astuple(self)])), make, 0.02) / "rows.csv"

    def command(self, bench: Bench) -> list[Word]:
        bounds: list[Word] = ["--tolerance", self.tolerance, "--max-speed", self.speed]
        if self.acceleration:
            bounds += ["--max-acceleration", self.acceleration]
        model = "quadratic" if self.acceleration else "linear"
        return ["link", self.file(bench), "--model", model, *bounds]
