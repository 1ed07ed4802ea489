"""What the package adds to the commands. The engine calls it from any of its threads.

Nothing here imports pyarrow before it is needed, since that takes longer than most commands.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Protocol

from flyby import _engine

if TYPE_CHECKING:
    from flyby._tables import Table

POSITION_FLAGS = ("--x", "--y", "--lon", "--lat", "--ra", "--dec")


class Rows(Protocol):
    def add(self, schema: object, array: object) -> None:
        """Takes one batch, as the capsules of Arrow's C data interface."""

    def commit(self) -> None: ...


class Host:
    """Adds Parquet, which is all that the command needs."""

    def __init__(self, flags: Iterable[str], operands: Iterable[bytes]) -> None:
        self.uses_geometry = not set(flags).intersection(POSITION_FLAGS)
        self.operands = list(operands)

    def find_table(self, name: bytes) -> Table | None:
        if name == b"-" or not is_parquet(name):
            return None
        from flyby._parquet import parquet_table

        return parquet_table(name, self.operands, self.uses_geometry)

    def find_source(self, operand: bytes) -> _engine.Source | None:
        return None

    def take_rows(self, flags: Mapping[str, bytes]) -> Rows | None:
        path = flags.get("-o", b"-")
        ending = os.path.splitext(path)[1].lower().lstrip(b".")
        if flags.get("--format") not in (None, b"parquet"):
            return None
        if "--format" not in flags and ending not in (b"parquet", b"geoparquet"):
            return None
        from flyby._parquet import ParquetRows

        return ParquetRows(path, with_geometry=ending == b"geoparquet")

    def loaded(self, added: int, skipped: dict[str, int]) -> None:
        pass


def is_parquet(path: bytes) -> bool:
    if not os.path.isfile(path):  # A look at a pipe would take its first bytes away.
        return False
    try:
        with open(path, "rb") as file:
            start = file.read(5)
    except OSError:
        return False  # The engine says why.
    return start.startswith(b"PAR1") and b"" < start[4:] < b" "
