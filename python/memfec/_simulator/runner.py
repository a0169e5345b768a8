# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps the workers busy with the units that the curves need next."""
from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .journal import Journal
from .plans import Plan
from .points import Point
from .workers import Workers

# Idle workers run ahead of a point's likely end, up to this many times its frames.
MOST_SURPLUS = 2


class Runner:
    def __init__(self, plans: list[Plan], workers: Workers, journal: Journal) -> None:
        self._plans = plans
        self._workers = workers
        self._journal = journal
        self._under_way: dict[Any, tuple[Plan, Point, range]] = {}

    def run(self, report: Callable[[], None]) -> None:
        """Runs every plan to its end, calling `report` as things change."""
        while True:
            self._hand_out()
            report()
            if not self._under_way:
                return
            future = self._workers.next_done()
            if future in self._under_way:
                plan, point, frames = self._under_way.pop(future)
                counts = self._workers.result(future)
                self._journal.add(point.job, frames, counts)
                point.finish_unit(frames, counts)
                self._settle(plan)

    def _neediest(self) -> Plan | None:
        """Curves go in order, so that workers stay with one receiver and results come early."""
        unfinished = [plan for plan in self._plans if not plan.is_done]
        for most in (1, MOST_SURPLUS):
            for plan in unfinished:
                if plan.current.surplus() < most:
                    return plan
        return None

    def _hand_out(self) -> None:
        while len(self._under_way) < self._workers.room() and (plan := self._neediest()):
            point = plan.current
            frames = point.take_unit()
            counts = self._journal.find(point.job, frames)
            if counts is None:
                self._under_way[self._workers.submit(point.job, frames)] = plan, point, frames
            else:
                point.finish_unit(frames, counts)
                self._settle(plan)

    def _settle(self, plan: Plan) -> None:
        while not plan.is_done and plan.current.settle():
            for future, (_, point, frames) in list(self._under_way.items()):
                if point is plan.current:
                    del self._under_way[future]
                    self._workers.drop(future)
                    point.return_unit(frames)
            plan.advance()
