"""SciPy: an exact sequential search for linear tracks on k-d trees, vectorised, on all cores."""

import multiprocessing
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.bench import CORES
from benchmark.peers.with_scipy import make_tree

Tracks = NDArray[np.int64]  # [track, step]: the index of a detection within its step.

BATCH = 1000  # First detections that are searched together, so that their pairs stay in cache.


@dataclass
class Search:
    points: NDArray[np.float64]  # [step, detection, axis]
    times: NDArray[np.float64]
    tolerance: float
    max_speed: float
    trees: list[Any]

    def near(self, centres: NDArray[np.float64], step: int, radius: float) -> tuple[Any, Any]:
        pairs = make_tree(centres).sparse_distance_matrix(
            self.trees[step], radius, p=np.inf, output_type="ndarray"
        )
        return pairs["i"], pairs["j"]

    def feasible(self, tracks: Tracks) -> NDArray[np.bool_]:
        """A line passes all boxes exactly when some slope suits every two of them."""
        at = [self.points[step].take(column, axis=0) for step, column in enumerate(tracks.T)]
        low, high = np.full_like(at[0], -self.max_speed), np.full_like(at[0], self.max_speed)
        for a, b in combinations(range(len(at)), 2):
            span = self.times[b] - self.times[a]
            low = np.maximum(low, (at[b] - at[a] - 2 * self.tolerance) / span)
            high = np.minimum(high, (at[b] - at[a] + 2 * self.tolerance) / span)
        return np.asarray((low <= high).all(axis=1))

    def starting_at(self, firsts: Tracks) -> Tracks:
        points, times = self.points, self.times - self.times[0]
        reach = self.max_speed * times[1] + 2 * self.tolerance
        first, second = self.near(points[0][firsts], 1, reach)
        tracks = np.column_stack([firsts[first], second])
        for step in range(2, len(times)):
            along = times[step] / times[step - 1]
            start = points[0].take(tracks[:, 0], axis=0)
            ahead = start + along * (points[step - 1].take(tracks[:, -1], axis=0) - start)
            radius = 2 * along * self.tolerance * (1 + 1e-9)
            if step == 2:
                # Most gates are empty, and a bounded search for the nearest shows that soonest.
                distance, _ = self.trees[step].query(ahead, p=np.inf, distance_upper_bound=radius)
                tracks, ahead = tracks[distance < np.inf], ahead[distance < np.inf]
            parent, found = self.near(ahead, step, radius)
            tracks = np.column_stack([tracks[parent], found])
            tracks = tracks[self.feasible(tracks)]
        return tracks


inherited: list[Search] = []  # Forked workers share the trees through this.


def search_batch(firsts: Tracks) -> Tracks:
    return inherited[0].starting_at(firsts)


def link(
    points: NDArray[np.float64], times: NDArray[np.float64], tolerance: float, max_speed: float
) -> Tracks:
    with ThreadPoolExecutor(CORES) as threads:
        trees = list(threads.map(make_tree, points))
    inherited[:] = [Search(points, times, tolerance, max_speed, trees)]
    # In the order of the tree, each batch is one compact region.
    batches = np.array_split(trees[0].indices, len(points[0]) // BATCH + 1)
    with multiprocessing.get_context("fork").Pool(CORES) as pool:
        tracks = np.concatenate(pool.map(search_batch, batches))
        # Leaving the block would signal the workers, which inherit the benchmark's handler.
        pool.close()
        pool.join()
    return tracks
