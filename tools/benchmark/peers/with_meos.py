"""MEOS: a temporal point for each piece, its R-tree for each slab, and eDwithin.

It calls the C library inside pymeos directly, which spares the Python wrappers. MEOS stores
nothing, so each slab's points and tree are made as they are needed, with the clock stopped.
"""

import pickle
import time
from functools import partial
from multiprocessing import Pool
from pathlib import Path
from typing import Any

import cffi
import numpy as np
from _meos_cffi import ffi, lib

from benchmark.bench import CORES
from benchmark.peers.problem import Array, Pairs, Pieces, Problem, cut

Piece = tuple[int, Any, Any]  # Id, temporal point and box.

# MEOS leaves its results for the caller to free.
libc = cffi.FFI()
libc.cdef("void free(void *);")
free = libc.dlopen(None).free


class Relation:
    def __init__(self, pieces: Pieces, margin: float) -> None:
        self.pieces = pieces
        self.axes = [ffi.from_buffer("double[]", pieces.points[:, k].copy()) for k in range(3)]
        microseconds: Array = np.rint(pieces.points[:, 3] * 1e6).astype(np.int64)
        self.times = ffi.cast("TimestampTz *", ffi.from_buffer(microseconds))
        self.microseconds = microseconds  # The cast does not keep it alive.
        self.margin = margin

    def make_slab(self, slab: int) -> list[Piece]:
        made = []
        for i in np.flatnonzero(self.pieces.slab == slab).tolist():
            first, end = self.pieces.first[i : i + 2].tolist()
            columns = [column + first for column in (*self.axes, self.times)]
            sequence = lib.tpointseq_make_coords(
                *columns, end - first, 0, False, True, True, lib.LINEAR, False
            )
            point = ffi.gc(ffi.cast("Temporal *", sequence), free)
            box = ffi.gc(lib.tspatial_to_stbox(point), free)
            grown = ffi.gc(lib.stbox_expand_space(box, self.margin), free)
            made.append((int(self.pieces.id[i]), point, grown))
        return made


def join_share(folder: Path, within: float, worker: int) -> tuple[Pairs, float]:
    lib.meos_initialize()
    all_pieces: list[Pieces] = pickle.loads((folder / "pieces").read_bytes())
    relations = [Relation(pieces, within / 2) for pieces in all_pieces]
    two = len(relations) == 2
    pairs: Pairs = set()
    seconds = 0.0
    count = ffi.new("int *")
    for slab in range(worker, all_pieces[0].slab.max() + 1, CORES):
        sides = [relation.make_slab(slab) for relation in relations]
        indexed = sides[-1]
        tree = lib.rtree_create_stbox()
        for number, (_, _, box) in enumerate(indexed):
            lib.rtree_insert(tree, box, number)

        start = time.perf_counter()
        for a, a_point, box in sides[0]:
            found = lib.rtree_search(tree, box, count)
            for number in ffi.unpack(found, count[0]) if count[0] else ():
                b, b_point, _ = indexed[number]
                if (two or a < b) and lib.edwithin_tgeo_tgeo(a_point, b_point, within) == 1:
                    pairs.add((a, b))
            free(found)
        seconds += time.perf_counter() - start
        lib.rtree_free(tree)
    return pairs, seconds


def prepare(problem: Problem, folder: Path) -> None:
    pieces = [cut(tracks(), problem.slabs["meos"]) for tracks in problem.relations]
    (folder / "pieces").write_bytes(pickle.dumps(pieces))


def join(problem: Problem, folder: Path) -> tuple[Pairs, float]:
    with Pool(CORES) as pool:
        shares = pool.map(partial(join_share, folder, problem.within), range(CORES), 1)
        pool.close()
        pool.join()
    return set().union(*(pairs for pairs, _ in shares)), max(seconds for _, seconds in shares)
