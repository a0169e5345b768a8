# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the degrees that decode at the lowest Eb/N0 in a given number of iterations.

The parity bits form a zigzag and the checks are as even as can be, so the unknowns are the
proportions of the information bits' degrees. SLSQP moves them down the threshold's gradient.
"""
from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from .. import _design
from .degrees import Degrees, accumulating

Vector = NDArray[np.float64]

LARGEST_DEGREE = 100
LARGEST_CHECK_DEGREE = 999
MOST_STEPS = 40
# Rarer degrees gain nothing that a real code would show.
LEAST_PROPORTION = 0.005
NO_THRESHOLD = 100.0
_NUDGE = 1e-3


def candidate_degrees(lowest: int, largest: int) -> list[int]:
    """Every low degree, and ever fewer high ones, whose neighbours do the same job."""
    if not 2 <= lowest <= largest <= LARGEST_DEGREE:
        raise ValueError(
            f"the degrees must rise from at least 2 to at most {LARGEST_DEGREE}, "
            f"not from {lowest} to {largest}"
        )
    degrees = [lowest]
    while degrees[-1] < largest:
        degrees.append(min(largest, degrees[-1] + max(1, degrees[-1] // 4)))
    return degrees


class _Search:
    def __init__(self, scorer: _design.scorer, rate: float, degrees: list[int], guess: float):
        self._scorer, self._rate, self._guess = scorer, rate, guess
        self._degrees = np.array(degrees, float)
        # Each check needs an information bit.
        self.least_mean = (1 - rate) / rate
        self.best: tuple[float, Vector] = (NO_THRESHOLD, np.zeros(0))
        self._latest = self.best

    def degrees(self, proportions: Vector) -> Degrees:
        counts = zip(self._degrees.astype(int), np.maximum(proportions, 0))
        return accumulating(dict(counts), self._rate)

    def is_allowed(self, proportions: Vector) -> bool:
        return bool(proportions @ self._degrees >= self.least_mean * proportions.sum() - 1e-6)

    def threshold(self, proportions: Vector) -> float:
        if not np.array_equal(proportions, self._latest[1]):
            found = None
            if self.is_allowed(proportions):
                found = self._scorer.threshold(self.degrees(proportions), self._guess)
            self._latest = (NO_THRESHOLD if found is None else found, proportions.copy())
            if self._latest[0] < self.best[0]:
                self.best, self._guess = self._latest, self._latest[0]
        return self._latest[0]

    def gradient(self, proportions: Vector) -> Vector:
        """Along the threshold the margin stays zero, so one run a degree is enough."""
        ebn0 = self.threshold(proportions)
        if ebn0 == NO_THRESHOLD:
            return np.zeros_like(proportions)

        def margin(change: Vector | float, decibels: float = 0) -> float:
            return self._scorer.margin(self.degrees(proportions + change), ebn0 + decibels)

        here = margin(0)
        changes = np.array([margin(nudge) for nudge in _NUDGE * np.eye(len(proportions))]) - here
        return -changes / max(margin(0, _NUDGE) - here, 1e-9)

    def starts(self) -> Iterator[Vector]:
        """Mixtures of the two extreme degrees, from sparse to dense."""
        low, high = self._degrees[[0, -1]]
        least = max(0, (self.least_mean - low) / max(high - low, 1))
        for part in (0.03, 0.15, 0.4):
            start = np.zeros_like(self._degrees)
            start[-1] = least + part * (1 - least)
            start[0] += 1 - start[-1]
            yield start

    def descend(self, start: Vector, on_step: Callable[[float], None]) -> None:
        minimize(
            self.threshold,
            start,
            jac=self.gradient,
            method="SLSQP",
            bounds=[(0, 1)] * len(start),
            constraints=[
                {"type": "eq", "fun": lambda x: x.sum() - 1},
                {"type": "ineq", "fun": lambda x: x @ self._degrees - self.least_mean},
            ],
            options={"maxiter": MOST_STEPS, "ftol": 2e-4},
            callback=lambda _: on_step(self.best[0]),
        )


def optimize(
    link: _design.link,
    rate: float,
    degrees: list[int],
    guess: float,
    on_step: Callable[[float], None],
) -> Degrees:
    """on_step is told the best threshold so far."""
    if degrees[-1] * rate < (1 - rate) * (1 - 1e-9):
        raise ValueError(
            f"impossible: at rate {rate:.4g}, bits of degree {degrees[-1]} cannot reach every "
            f"check; allow degree {np.ceil((1 - rate) / rate - 1e-9):.0f} or more"
        )
    if 2 + degrees[-1] * rate / (1 - rate) > LARGEST_CHECK_DEGREE:
        raise ValueError(
            f"at rate {rate:.4g}, bits of degree {degrees[-1]} need checks of a degree above "
            f"{LARGEST_CHECK_DEGREE}; lower the largest degree"
        )
    search = _Search(link.scorer(rate), rate, degrees, guess)
    for start in search.starts():
        search.descend(start, on_step)
    ebn0, best = search.best
    if ebn0 == NO_THRESHOLD:
        raise ValueError(
            "impossible: no degrees within these bounds decode in so few iterations at any "
            "Eb/N0; allow more iterations or lower the rate"
        )
    common = np.where(best < LEAST_PROPORTION, 0, best)
    return search.degrees(common if search.is_allowed(common) else best)
