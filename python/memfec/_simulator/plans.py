# SPDX-License-Identifier: GPL-3.0-or-later
"""Which points a curve needs: a sweep over its values, or a search for a target FER."""
from __future__ import annotations

import dataclasses
import math
from collections.abc import Generator, Iterator

from .experiment import Curve
from .inputs import Inputs
from .jobs import Job, make_job
from .points import Point, StopRule

DEFAULT_ERRORS = 100
DEFAULT_FRAMES = 1_000_000


class Plan:
    """Gives a curve's points one at a time; which comes next depends on those before."""

    def __init__(self, curve: Curve, inputs: Inputs) -> None:
        self.curve = curve
        self._inputs = inputs
        self.target: float | None = curve.settings["run"].get("target_fer")
        # Bad settings should show now, not after hours on the curves before.
        for value in curve.values[:: max(1, len(curve.values) - 1)]:
            self._job(value).simulator()
        for value in curve.values[1:-1] if self.target is None else []:
            self._job(value)
        if self.target is not None and len(curve.values) < 2:
            raise ValueError("target_fer needs a range of values to search, as in 0:6:0.1")
        # Finished points for the results, in the order of the values.
        self.points: list[Point] = []
        self.is_done = False
        self._steps_done = 0
        self._steps = self._sweep() if self.target is None else self._search(self.target)
        self.current = next(self._steps)

    def _job(self, value: float) -> Job:
        return make_job(self.curve.at(value), self._inputs)

    def advance(self) -> None:
        self._steps_done += 1
        following = next(self._steps, None)
        self.is_done = following is None
        self.current = following or self.current

    def progress(self) -> float:
        """Roughly, from 0 to 1."""
        if self.is_done:
            return 1
        values = len(self.curve.values)
        steps = values if self.target is None else 4 + math.log2(values)
        share = self.current.counts["frames"] / self.current.frames_needed()
        return min(0.99, (self._steps_done + share) / steps)

    def _point(self, value: float) -> Point:
        job = self._job(value)
        run = self.curve.at(value)["run"]
        errors = int(run.get("errors", DEFAULT_ERRORS))
        # Real files change along their length, so a point sees all of one.
        least = int(run.get("min_frames", job.frames_in_loop))
        most = run.get("frames", max(DEFAULT_FRAMES, least))
        if self.target is not None:
            most = min(run.get("frames", math.inf), max(least, 1.5 * errors / self.target))
        return Point(value, job, math.ceil(most), StopRule(errors, least))

    def _sweep(self) -> Iterator[Point]:
        for value in self.curve.values:
            point = self._point(value)
            yield point
            self.points.append(point)
            if point.fer < self.curve.settings["run"].get("min_fer", 0):
                return

    def _search(self, target: float) -> Iterator[Point]:
        """Bisects with short probes, then measures the two values around the target in full."""
        values = sorted(self.curve.values)
        seen: dict[int, Point] = {}

        def is_worse(index: int, probe: float | None) -> Generator[Point, None, bool]:
            if index not in seen:
                seen[index] = self._point(values[index])
            seen[index].rule = dataclasses.replace(seen[index].rule, probe=probe)
            yield seen[index]
            return seen[index].fer >= target

        worse, better = 0, len(values) - 1
        ends = [(yield from is_worse(worse, target)), (yield from is_worse(better, target))]
        if ends == [False, True]:
            worse, better = better, worse
        while ends[0] != ends[1] and abs(worse - better) > 1:
            middle = (worse + better) // 2
            if (yield from is_worse(middle, target)):
                worse = middle
            else:
                better = middle
        step = better - worse
        while abs(step) == 1:
            if not (yield from is_worse(worse, None)):
                shift = -step
            elif (yield from is_worse(better, None)):
                shift = step
            else:
                break
            if not 0 <= min(worse, better) + shift < len(values) - 1:
                break
            worse, better = worse + shift, better + shift
        self.points = [seen[index] for index in sorted({worse, better})]
