"""Loading the reference workload's CSV files beside DuckDB, and the archive's size."""

import time
from pathlib import Path

import duckdb

from benchmark import datasets
from benchmark.bench import Bench


def load_duckdb(files: Path, database_file: Path) -> tuple[float, int]:
    with duckdb.connect(database_file) as database:
        start = time.perf_counter()
        rows = 0
        for galaxy in "pq":
            statement = f"CREATE TABLE {galaxy} AS FROM read_csv(?)"
            rows += database.execute(statement, [str(files / f"{galaxy}.csv")]).fetchall()[0][0]
        database.execute("CHECKPOINT")
        return time.perf_counter() - start, rows


def prepare(bench: Bench) -> None:
    datasets.reference_files(bench)


def run(bench: Bench) -> None:
    files = datasets.reference_files(bench)
    ours, theirs = [], []
    for _ in range(3):
        with bench.scratch(gigabytes=1) as scratch:
            loads = [bench.flyby("load", f"{scratch}/a:{g}", files / f"{g}.csv") for g in "pq"]
            ours.append(sum(load.seconds for load in loads))
            samples = sum(load.stats["samples"] for load in loads)
            size = sum(file.stat().st_size for file in datasets.files_of(scratch / "a"))
            seconds, rows = load_duckdb(files, scratch / "duckdb")
            theirs.append(seconds)
            their_size = (scratch / "duckdb").stat().st_size
        bench.check(rows == samples, f"DuckDB loaded {rows:,} rows, and Flyby {samples:,}")

    ratio = min(theirs) / min(ours)
    figures = f"{ratio:.2f} (Flyby {min(ours):.2f} s, DuckDB {min(theirs):.2f} s)"
    bench.report(f"load of {samples:,} rows, speed against DuckDB", figures, "1.5", ratio >= 1.5)
    figures = f"{size / samples:.2f} (DuckDB {their_size / samples:.2f})"
    bench.report("bytes a sample", figures, "at most 10", size / samples <= 10)
