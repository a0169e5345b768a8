# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the degrees that decode at the lowest Eb/N0 in a given number of iterations.

The parity bits form a zigzag and the checks are as even as can be, so the unknowns are the
proportions of the information bits' degrees. SLSQP moves them down the threshold's gradient,
once for each share of those bits that is punctured.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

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
# A source's memory can stand in for the samples of some bits, which frees room for parity.
PUNCTURED_SHARES = (0, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4)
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
    """The unknowns are the proportions among the bits sent, then among any punctured."""

    def __init__(
        self, scorer: _design.scorer, rate: float, degrees: list[int], share: float, guess: float
    ) -> None:
        self._scorer, self._rate, self._degrees, self._guess = scorer, rate, degrees, guess
        self._class_sizes = np.array([1 - share, share] if share else [1])
        # Each check needs an information bit.
        self.fewest_edges = 1 / rate - 1 + share
        self.best: tuple[float, Vector] = (NO_THRESHOLD, np.zeros(0))
        self._latest = self.best

    def _counts(self, proportions: Vector) -> Vector:
        """[class, degree], for one information bit."""
        rows = np.maximum(proportions, 0).reshape(len(self._class_sizes), -1) + 1e-300
        return rows * (self._class_sizes / rows.sum(axis=1))[:, None]

    def degrees(self, proportions: Vector) -> Degrees:
        sent, *punctured = (
            {degree: count for degree, count in zip(self._degrees, row) if count > 1e-12}
            for row in self._counts(proportions)
        )
        return accumulating(sent, punctured[0] if punctured else {}, self._rate)

    def _spare_edges(self, proportions: Vector) -> float:
        return float(self._counts(proportions).sum(axis=0) @ self._degrees - self.fewest_edges)

    def is_allowed(self, proportions: Vector) -> bool:
        return self._spare_edges(proportions) > -1e-6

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

    def _starts(self) -> Iterator[Vector]:
        """Mixtures of the two extreme degrees, with the high one mostly in each class in turn."""
        low, high = self._degrees[0], self._degrees[-1]
        least = max(0, (self.fewest_edges - low) / max(high - low, 1))
        two_classes = len(self._class_sizes) == 2
        for parts in [[0.05, 0.4], [0.4, 0.05]] if two_classes else [[0.03], [0.15], [0.4]]:
            start = np.zeros((len(parts), len(self._degrees)))
            start[:, -1] = least + np.array(parts) * (1 - least)
            start[:, 0] += 1 - start[:, -1]
            yield start.ravel()

    def run(self, on_step: Callable[[], None]) -> None:
        classes = len(self._class_sizes)
        for start in self._starts():
            minimize(
                self.threshold,
                start,
                jac=self.gradient,
                method="SLSQP",
                bounds=[(0, 1)] * len(start),
                constraints=[
                    {"type": "eq", "fun": lambda x: x.reshape(classes, -1).sum(axis=1) - 1},
                    {"type": "ineq", "fun": self._spare_edges},
                ],
                options={"maxiter": MOST_STEPS, "ftol": 2e-4},
                callback=lambda _: on_step(),
            )


def optimize(
    link: _design.link,
    rate: float,
    degrees: list[int],
    punctured_shares: Sequence[float],
    guess: float,
    on_step: Callable[[float], None],
) -> Degrees:
    """on_step is told the best threshold so far."""
    scorer = link.scorer(rate)
    searches = [_Search(scorer, rate, degrees, share, guess) for share in punctured_shares]
    needed = math.ceil(min(search.fewest_edges for search in searches) - 1e-9)
    if degrees[-1] < needed:
        raise ValueError(
            f"impossible: at rate {rate:.4g}, bits of degree {degrees[-1]} cannot reach every "
            f"check; allow degree {needed} or more"
        )
    if 2 + degrees[-1] * rate / (1 - rate) > LARGEST_CHECK_DEGREE:
        raise ValueError(
            f"at rate {rate:.4g}, bits of degree {degrees[-1]} need checks of a degree above "
            f"{LARGEST_CHECK_DEGREE}; lower the largest degree"
        )
    for search in searches:
        if search.fewest_edges <= degrees[-1] + 1e-9:
            search.run(lambda: on_step(min(each.best[0] for each in searches)))
    search = min(searches, key=lambda each: each.best[0])
    ebn0, best = search.best
    if ebn0 == NO_THRESHOLD:
        raise ValueError(
            "impossible: no degrees within these bounds decode in so few iterations at any "
            "Eb/N0; allow more iterations or lower the rate"
        )
    common = np.where(best < LEAST_PROPORTION, 0, best)
    return search.degrees(common if search.is_allowed(common) else best)
