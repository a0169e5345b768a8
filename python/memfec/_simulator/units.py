# SPDX-License-Identifier: GPL-3.0-or-later
"""Work units: numbered runs of a job's frames, and the counts that they give."""
from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from typing import Any

from .._version import VERSION
from .jobs import Job

Counts = dict[str, Any]

# A batch goes to the receiver in one call: enough frames to keep its lanes full.
BATCH_BITS = 2**21
FIRST_UNIT_FRAMES = 64
LEARNING_UNIT_FRAMES = 1024
UNIT_BITS = 2**25


def unit_ranges(job: Job, most_frames: int) -> Iterator[range]:
    """Cuts a job into units, the same way for any workers.

    They grow, so that a point neither runs far past its errors nor pays for many small tasks.
    """
    largest = max(FIRST_UNIT_FRAMES, UNIT_BITS // job.n)
    fixed = job.unit_frames or (LEARNING_UNIT_FRAMES if job.learns else None)
    first = 0
    while first < most_frames:
        size = fixed or min(largest, FIRST_UNIT_FRAMES * (1 + first // (6 * FIRST_UNIT_FRAMES)))
        yield range(first, min(first + size, most_frames))
        first += size


def add_counts(total: Counts, more: Counts) -> None:
    for name, value in more.items():
        if isinstance(value, dict):
            histogram = total.setdefault(name, {})
            for key, count in value.items():
                histogram[int(key)] = histogram.get(int(key), 0) + count
        else:
            total[name] = total.get(name, 0) + value


class _Bench(threading.local):
    """What a worker thread built for its last unit; the next one mostly needs the same."""

    key = ""
    simulator: Any = None

    def simulator_for(self, job: Job) -> Any:
        if self.key != job.key or job.learns:
            self.simulator, self.key = job.simulator(), job.key
        return self.simulator


_bench = _Bench()


def run_unit(job: Job, frames: range, unwanted: threading.Event | None = None) -> Counts:
    """Simulates some frames. A receiver that learns starts afresh, on the frames before."""
    if job.version != VERSION:
        raise ValueError(f"a worker has gr-memfec {VERSION}; install {job.version} on it")
    simulator = _bench.simulator_for(job)
    largest = max(FIRST_UNIT_FRAMES, BATCH_BITS // job.n)
    counts: Counts = {}
    for part in (range(frames.start - job.warmup, frames.start), frames):
        counts = {}
        batch = math.ceil(len(part) / math.ceil(len(part) / largest)) if part else 1
        for first in part[::batch]:
            if unwanted and unwanted.is_set():
                return {}
            add_counts(counts, simulator.run(first, min(batch, part.stop - first)))
    return counts
