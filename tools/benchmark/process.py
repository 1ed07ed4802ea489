"""Times one process of the flyby command."""

import hashlib
import json
import math
import subprocess
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Word = str | Path | int | float


@dataclass
class Run:
    seconds: float  # Infinite when it was stopped at its limit.
    megabytes: float = math.nan  # Peak resident memory.
    digest: str = ""  # Of standard output.
    stats: dict[str, Any] = field(default_factory=dict)

    @property
    def finished(self) -> bool:
        return math.isfinite(self.seconds)


def measure(
    command: Sequence[Word],
    scratch: Path,
    *,
    peak: bool,
    limit: float | None,
    output: Path | None,
    feed: bytes,
) -> Run:
    """Runs `command` with `feed` as its input, and keeps its output in `output` if that is given.

    Either measures its `peak` memory, or stops it after `limit` seconds.
    """
    assert not (peak and limit), "stopping the wrapper would leave the command running"
    output = output or scratch / "output"
    # A child's peak starts at its parent's size, so a small wrapper stands between them.
    wrapper: list[Word] = ["/usr/bin/time", "-f", "%M", "-o", scratch / "peak"] if peak else []
    # Statistics go through a pipe, since a file would be synced inside the timing.
    words = [str(word) for word in [*wrapper, *command, "--stats", "/dev/stderr"]]
    with output.open("wb") as results:
        start = time.perf_counter()
        with subprocess.Popen(
            words, stdin=subprocess.PIPE, stdout=results, stderr=subprocess.PIPE
        ) as process:
            # A timeout given to communicate() would poll, and blur short times.
            timer = threading.Timer(limit or threading.TIMEOUT_MAX, process.kill)
            timer.start()
            try:
                _, messages = process.communicate(feed)
            finally:
                seconds = time.perf_counter() - start
                timer.cancel()
                process.terminate()
    if limit and seconds >= limit:
        return Run(math.inf)
    if process.returncode != 0:
        raise RuntimeError(f"{' '.join(words)} gave {process.returncode}: {messages.decode()}")
    with output.open("rb") as results:
        digest = hashlib.file_digest(results, "sha256").hexdigest()
    megabytes = int((scratch / "peak").read_text()) * 1024 / 1e6 if peak else math.nan
    return Run(seconds, megabytes, digest, json.loads(messages))
