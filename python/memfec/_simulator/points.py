# SPDX-License-Identifier: GPL-3.0-or-later
"""One point of a curve: its units, its counts, and the rule that ends it."""
from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass
from typing import Any

from .jobs import Job
from .statistics import rate_interval
from .units import Counts, add_counts, unit_ranges

PROBE_CONFIDENCE = 0.99


@dataclass(frozen=True)
class StopRule:
    errors: int
    min_frames: int
    # A probe also stops once the FER is clearly on one side of this.
    probe: float | None = None

    def holds(self, frames: int, errors: int) -> bool:
        if frames < max(1, self.min_frames):
            return False
        if errors >= self.errors or self.probe is None:
            return errors >= self.errors
        low, high = rate_interval(errors, frames, PROBE_CONFIDENCE)
        return not low <= self.probe <= high

    def frames_needed(self, frames: int, errors: int) -> float:
        """A guess at the total, on the short side."""
        needed = self.errors * frames / (errors + 1 + math.sqrt(errors))
        return max(self.min_frames, min(needed, 2 * frames) if self.probe else needed, self.errors)


class Point:
    """Counts the shortest run of units from the first that meets the stop rule.

    Units that finish out of order wait for those before them, and units past the end are
    never counted. So the counts do not depend on the workers.
    """

    def __init__(self, value: Any, job: Job, most_frames: int, rule: StopRule) -> None:
        self.value = value
        self.job = job
        self.rule = rule
        self.counts: Counts = {"frames": 0, "frame_errors": 0}
        self._most_frames = most_frames
        self._later_units = unit_ranges(job, most_frames)
        self._returned: deque[range] = deque()
        self._finished: dict[int, Counts] = {}
        self._handed_out = 0

    @property
    def fer(self) -> float:
        return float(self.counts["frame_errors"] / self.counts["frames"])

    def _is_met(self) -> bool:
        frames = self.counts["frames"]
        return frames >= self._most_frames or self.rule.holds(frames, self.counts["frame_errors"])

    def settle(self) -> bool:
        """Counts the finished units that come next. True once the point is done."""
        while not self._is_met():
            if self.counts["frames"] not in self._finished:
                return False
            add_counts(self.counts, self._finished.pop(self.counts["frames"]))
        return True

    def frames_needed(self) -> float:
        guess = self.rule.frames_needed(self.counts["frames"], self.counts["frame_errors"])
        return min(self._most_frames, max(guess, self.counts["frames"] + 1))

    def surplus(self) -> float:
        """The frames handed out, over those likely to be needed; infinite if none are left."""
        if self._returned:
            return 0
        if self._handed_out >= self._most_frames:
            return math.inf
        return self._handed_out / self.frames_needed()

    def take_unit(self) -> range:
        frames = self._returned.popleft() if self._returned else next(self._later_units)
        self._handed_out += len(frames)
        return frames

    def return_unit(self, frames: range) -> None:
        """Takes back a unit that was dropped, in case a stricter rule wants it."""
        self._returned = deque(sorted([*self._returned, frames], key=lambda unit: unit.start))
        self._handed_out -= len(frames)

    def finish_unit(self, frames: range, counts: Counts) -> None:
        self._finished[frames.start] = counts
