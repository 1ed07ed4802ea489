"""Finds when moving objects came close to each other.

Each function mirrors the command of its name, and takes its flags as keywords:

    encounters = flyby.join("ships.csv", within="100m", max_gap="10min")

A source is "ARCHIVE:RELATION", a file, a data frame or an Arrow stream. Results are pyarrow tables.
"""

from flyby._archive import ForecastSummary, LoadSummary, compact, drop, forecast, load, verify
from flyby._calls import Source
from flyby._engine import version as __version__
from flyby._errors import (
    BusyError,
    CancelledError,
    CorruptError,
    DataError,
    DataWarning,
    DiskError,
    Error,
    LimitError,
    NotFoundError,
    UsageError,
    VersionError,
)
from flyby._queries import backtest, export, generate, info, join, link, locate, nearest, range
from flyby._report import Report, report

__all__ = [
    "BusyError", "CancelledError", "CorruptError", "DataError", "DataWarning", "DiskError", "Error",
    "ForecastSummary", "LimitError", "LoadSummary", "NotFoundError", "Report", "Source",
    "UsageError", "VersionError", "__version__", "backtest", "compact", "drop", "export",
    "forecast", "generate", "info", "join", "link", "load", "locate", "nearest", "range", "report",
    "verify",
]  # fmt: skip
