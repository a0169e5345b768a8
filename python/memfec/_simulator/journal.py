# SPDX-License-Identifier: GPL-3.0-or-later
"""The record of finished units, from which a killed run resumes."""
from __future__ import annotations

import fcntl
import json
from pathlib import Path

from .jobs import Job
from .units import Counts

HEADER = b'{"format": "memfec-sim-journal", "version": 1}\n'


class Journal:
    """One line of JSON for each unit. With no path, it keeps nothing."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._units: dict[tuple[str, int, int], Counts] = {}
        self._stream = path.open("a+b", buffering=0) if path else None
        if self._stream is None:
            return
        try:
            fcntl.flock(self._stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ValueError(f"another run is writing {path}; choose another --output") from None
        except OSError:
            pass  # Some network file systems have no locks.
        self._stream.seek(0)
        content = self._stream.read()
        if not HEADER.startswith(content[: len(HEADER)]):
            raise ValueError(f"{path} is not a journal of this version; move it away")
        whole = content[: content.rfind(b"\n") + 1]  # A kill may have cut the last line.
        self._stream.truncate(len(whole))
        if not whole:
            self._stream.write(HEADER)
        for line in whole.splitlines()[1:]:
            try:
                key, first, end, counts = json.loads(line)
                self._units[key, first, end] = counts
            except (ValueError, TypeError):
                pass  # A damaged unit is run again.

    def __len__(self) -> int:
        return len(self._units)

    def find(self, job: Job, frames: range) -> Counts | None:
        return self._units.get((job.key, frames.start, frames.stop))

    def add(self, job: Job, frames: range, counts: Counts) -> None:
        if self._stream:
            line = json.dumps([job.key, frames.start, frames.stop, counts], separators=(",", ":"))
            self._stream.write(line.encode() + b"\n")

    def discard(self) -> None:
        """Removes the file, once the results are safe."""
        if self._path and self._stream:
            self._path.unlink(missing_ok=True)
            self._stream.close()
