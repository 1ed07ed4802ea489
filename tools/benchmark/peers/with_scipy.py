"""SciPy: k-d trees of the steps' midpoints for each slab, then the closest approach in NumPy."""

import time
from collections.abc import Callable
from functools import cache, partial
from multiprocessing import Pool
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

from benchmark.bench import CORES
from benchmark.peers.problem import Array, Pairs, Problem, cut

# Unbalanced trees are built in half the time, and each is searched only once.
make_tree = partial(cKDTree, balanced_tree=False, compact_nodes=False)


@cache
def mapped(folder: Path, name: str) -> Array:
    return np.asarray(np.load(folder / f"{name}.npy", mmap_mode="r"))


def dot(a: Array, b: Array) -> Array:
    return np.einsum("ij,ij->i", a, b)


def come_within(within: float, offset: Array, velocity: Array, t0: Array, t1: Array) -> Array:
    closest = np.clip(-dot(offset, velocity) / (dot(velocity, velocity) + 1e-300), t0, t1)
    gap = offset + velocity * closest[:, None]
    return dot(gap, gap) <= within**2


def join_tick(frames: Path, within: float, tick: int) -> Array:
    """Two relations with shared ticks."""
    (p, p_end), (q, q_end) = (mapped(frames, name)[tick : tick + 2] for name in "pq")
    p_move, q_move = p_end - p, q_end - q
    reach = within + sum(np.sqrt(dot(move, move).max()) for move in (p_move, q_move)) / 2
    near = make_tree(p + p_move / 2).sparse_distance_matrix(
        make_tree(q + q_move / 2), reach, output_type="ndarray"
    )
    a, b = near["i"], near["j"]
    hits = come_within(within, p[a] - q[b], p_move[a] - q_move[b], np.zeros(1), np.ones(1))
    return a[hits] << 32 | b[hits]


def join_slab(folder: Path, within: float, slab: int) -> Array:
    """One relation with any sampling."""
    rows = slice(*mapped(folder, "first")[slab : slab + 2])
    ids, t0, t1, place, velocity = (
        mapped(folder, name)[rows] for name in ("id", "t0", "t1", "place", "velocity")
    )
    reach = within + (np.sqrt(dot(velocity, velocity)) * (t1 - t0)).max()
    middles = place + velocity * (t0 + t1)[:, None] / 2
    a, b = make_tree(middles).query_pairs(reach, output_type="ndarray").T
    start, end = np.maximum(t0[a], t0[b]), np.minimum(t1[a], t1[b])
    keep = np.flatnonzero((start <= end) & (ids[a] != ids[b]))
    a, b = a[keep], b[keep]
    offset, closing = (table.take(a, 0) - table.take(b, 0) for table in (place, velocity))
    hits = come_within(within, offset, closing, start[keep], end[keep])
    return ids[a[hits]].astype(np.int64) << 32 | ids[b[hits]]  # Steps are in order of id.


def join_slabs(join_one: Callable[[int], Array], slabs: Array) -> Array:
    return np.unique(np.concatenate([join_one(slab) for slab in slabs]))


def prepare(problem: Problem, folder: Path) -> None:
    if problem.frames:
        return
    (tracks,) = problem.relations
    steps = cut(tracks(), problem.slabs["scipy"]).steps()
    np.save(folder / "first", np.searchsorted(steps["slab"], np.arange(steps["slab"][-1] + 2)))
    np.save(folder / "place", np.column_stack([steps[axis] for axis in "xyz"]))
    np.save(folder / "velocity", np.column_stack([steps[f"v{axis}"] for axis in "xyz"]))
    for name in ("id", "t0", "t1"):
        np.save(folder / name, steps[name])


def join(problem: Problem, folder: Path) -> tuple[Pairs, float]:
    if problem.frames:
        join_one = partial(join_tick, problem.frames, problem.within)
        count = len(mapped(problem.frames, "p")) - 1
    else:
        join_one = partial(join_slab, folder, problem.within)
        count = len(mapped(folder, "first")) - 1
    with Pool(CORES) as pool:
        start = time.perf_counter()
        batches = np.array_split(np.arange(count), min(count, 32 * CORES))
        codes = np.unique(np.concatenate(pool.map(partial(join_slabs, join_one), batches, 1)))
        seconds = time.perf_counter() - start
        pool.close()
        pool.join()
    return {divmod(code, 2**32) for code in codes.tolist()}, seconds
