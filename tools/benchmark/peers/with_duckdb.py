"""DuckDB: steps listed under each grid cell that they touch, and a hash join on slab and cell."""

import time
from pathlib import Path

import duckdb

from benchmark.peers.problem import Pairs, Problem, cut


def cells(problem: Problem, axis: str) -> str:
    ends = f"{axis} + v{axis} * t0, {axis} + v{axis} * t1"
    low = f"(least({ends}) - {problem.within / 2}) / {problem.cell}"
    high = f"(greatest({ends}) + {problem.within / 2}) / {problem.cell}"
    return f"unnest(generate_series(round({low})::BIGINT, round({high})::BIGINT))"


def prepare(problem: Problem, folder: Path) -> None:
    with duckdb.connect(folder / "steps.duckdb") as database:
        for number, tracks in enumerate(problem.relations):
            database.register("steps", cut(tracks(), problem.slabs["duckdb"]).steps())
            query = "SELECT * EXCLUDE slab, slab AS key FROM steps"
            for axis in "xyz":
                key = f"key * 4096 + {cells(problem, axis)}"
                query = f"SELECT * EXCLUDE key, {key} AS key FROM ({query})"
            database.execute(f"CREATE TABLE steps{number} AS {query}")


def join(problem: Problem, folder: Path) -> tuple[Pairs, float]:
    relative = ", ".join(f"a.{n} - b.{n} AS {n}" for n in ("x", "y", "z", "vx", "vy", "vz"))
    query = f"""
        WITH candidates AS (
            SELECT a.id AS a, b.id AS b, {relative},
                   greatest(a.t0, b.t0) AS t0, least(a.t1, b.t1) AS t1
            FROM steps0 a JOIN steps{len(problem.relations) - 1} b USING (key)
            WHERE a.t0 <= b.t1 AND b.t0 <= a.t1 {"AND a.id < b.id" if problem.self_join else ""}),
        closest AS (
            SELECT *, least(t1, greatest(t0,
                -(x * vx + y * vy + z * vz) / (vx * vx + vy * vy + vz * vz + 1e-300))) AS t
            FROM candidates)
        SELECT DISTINCT a, b FROM closest
        WHERE (x + vx * t) * (x + vx * t) + (y + vy * t) * (y + vy * t)
            + (z + vz * t) * (z + vz * t) <= {problem.within**2}"""
    with duckdb.connect(folder / "steps.duckdb", read_only=True) as database:
        start = time.perf_counter()
        columns = database.sql(query).fetchnumpy()
        seconds = time.perf_counter() - start
    return set(zip(columns["a"].tolist(), columns["b"].tolist(), strict=True)), seconds
