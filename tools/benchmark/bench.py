"""What a section works with: sizes, cached data, the command and the table of results."""

import contextlib
import math
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from benchmark.process import Run, Word, measure

CORES = len(os.sched_getaffinity(0))


class Bench:
    def __init__(
        self, work: Path, programs: Path, plots: Path, scale: float, peers: list[str] | None
    ) -> None:
        self.folder = work.resolve() / f"scale-{scale:g}"
        self.folder.mkdir(parents=True, exist_ok=True)
        self.programs = programs.resolve()
        self.plots = plots
        self.scale = scale
        self.peers = peers
        self.failed = False
        self._new_data: list[Path] = []

    def scaled(self, count: float, least: int = 1) -> int:
        return max(least, round(count * self.scale))

    def side(self, count: float) -> int:
        """One of two factors, such as objects and ticks, whose product follows the scale."""
        return max(2, round(count * math.sqrt(self.scale)))

    def cached(self, name: str, make: Callable[[Path], object], gigabytes: float = 0) -> Path:
        """A folder that `make` fills once. `gigabytes` is the most it needs at full scale."""
        folder = self.folder / name
        if not (folder / ".complete").exists():
            shutil.rmtree(folder, ignore_errors=True)
            self.need_disk(gigabytes)
            self.log(f"preparing {name}")
            folder.mkdir()
            self._new_data.append(folder)
            make(folder)
            (folder / ".complete").touch()
        return folder

    @contextlib.contextmanager
    def scratch(self, gigabytes: float = 0) -> Iterator[Path]:
        self.need_disk(gigabytes)
        with tempfile.TemporaryDirectory(dir=self.folder) as folder:
            yield Path(folder)

    def need_disk(self, gigabytes: float) -> None:
        needed, free = gigabytes * self.scale + 1, shutil.disk_usage(self.folder).free / 1e9
        if free < needed:
            sys.exit(f"{self.folder} has {free:.1f} GB free, and {needed:.1f} GB are needed.")

    def remove_new_data(self) -> None:
        for folder in self._new_data:
            shutil.rmtree(folder, ignore_errors=True)

    def flyby(
        self,
        *words: Word,
        peak: bool = False,
        limit: float | None = None,
        output: Path | None = None,
        feed: bytes = b"",
    ) -> Run:
        """One whole run of the command. See `measure` for the options."""
        command = [self.programs / "flyby", *words, "--quiet", "--temp-dir", self.folder]
        with self.scratch() as scratch:
            return measure(command, scratch, peak=peak, limit=limit, output=output, feed=feed)

    def race(self, *commands: Sequence[Word], rounds: int = 5) -> list[Run]:
        """The fastest run of each command. They take turns, so that noise falls on all alike."""
        table = [[self.flyby(*command) for command in commands] for _ in range(rounds)]
        return [min(runs, key=lambda run: run.seconds) for runs in zip(*table, strict=True)]

    def heading(self, title: str) -> None:
        print(f"\n## {title}\n\n| what | measured | target | |\n|---|---|---|---|", flush=True)

    def report(self, what: str, measured: str, target: str = "", met: bool | None = None) -> None:
        verdict = "" if met is None else "met" if met else "MISSED"
        print(f"| {what} | {measured} | {target} | {verdict} |", flush=True)

    def check(self, right: bool, what: str) -> None:
        """A wrong answer fails the benchmark. A missed target does not."""
        if not right:
            self.failed = True
            print(f"| {what} | | | WRONG |", flush=True)

    def log(self, message: str) -> None:
        print(f"[{message}]", file=sys.stderr, flush=True)
