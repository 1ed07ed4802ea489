"""The functions that change or check an archive."""

from typing import NamedTuple, Unpack

from flyby import options as keywords
from flyby._calls import AnySource, run, start
from flyby._errors import CorruptError, UsageError
from flyby._flags import documented
from flyby._job import show
from flyby.options import Data, Path


class LoadSummary(NamedTuple):
    added: int
    skipped: dict[str, int]  # Rows left out, by reason.


class ForecastSummary(NamedTuple):
    objects: int
    stale: int  # Objects left out for want of a recent sample.
    added: int  # These three count changes to the table's index.
    updated: int
    removed: int


@documented("load")
def load(
    target: Path, data: Data | list[Data] | tuple[Data, ...], **options: Unpack[keywords.Load]
) -> LoadSummary:
    """Adds files, folders or data frames to "ARCHIVE:RELATION": all of them, or nothing."""
    inputs = data if isinstance(data, list | tuple) else [data]
    if not inputs:
        raise UsageError("load needs at least one file or table.")
    job = start("load", [target, *inputs], options)
    run(job, "load")
    return LoadSummary(*job.summary)


@documented("forecast")
def forecast(
    source: AnySource, target: Path, **options: Unpack[keywords.Forecast]
) -> ForecastSummary:
    """Predicts where objects will be, and stores a table that the queries and the join take."""
    stats = run(start("forecast", [source, target], options), "forecast")
    return ForecastSummary(*(int(stats[name]) for name in ForecastSummary._fields))


def verify(archive: Path, **options: Unpack[keywords.General]) -> None:
    """Checks every page, index and catalog entry. Raises CorruptError, naming all the damage."""
    damage = []
    job = start("verify", [archive], options)
    job.on_message = lambda level, text: (
        damage.append(text) if level == "error" else show(level, text)
    )
    run(job, "verify")
    if damage:
        raise CorruptError("\n".join(damage))


def compact(archive: Path, **options: Unpack[keywords.General]) -> None:
    """Merges the runs that many small loads leave."""
    run(start("compact", [archive], options), "compact")


@documented("drop")
def drop(target: Path, **options: Unpack[keywords.Drop]) -> int:
    """Removes "ARCHIVE:RELATION", or its oldest part. Returns how many samples went."""
    return run(start("drop", [target], options), "drop")["samples"]
