# SPDX-License-Identifier: GPL-3.0-or-later
"""Algorithm 4 of Islam's thesis: degrees for the forward decoder, under Gaussian noise.

Messages are taken to be Gaussian, except for the left neighbour's. `snr` is 1/sigma^2 in dB.
Information is tracked as the entropy that is left, which keeps its precision near the end.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from .degrees import Degrees, Shares

Array = NDArray[np.float64]

CHECK_DEGREES = {8: 0.98, 9: 0.02}
LARGEST_DEGREE = 30
SNR_RANGE = (-10.0, 12.0)

_LLRS = np.arange(-160, 161) / 4
_MEANS = np.r_[0, np.geomspace(1e-5, 120, 1500)]


def _surprise(llrs: Array) -> Array:
    return np.logaddexp(0, -llrs) / np.log(2)


def _entropies_of_means() -> Array:
    """One minus J of (2.47), at _MEANS."""
    z = np.linspace(-12, 12, 241)
    weights = np.exp(-(z**2) / 2)
    return _surprise(_MEANS[:, None] + np.sqrt(2 * _MEANS)[:, None] * z) @ weights / weights.sum()


def _gaussians(means: Array) -> Array:
    """Consistent densities on _LLRS, along a new last axis. The last value takes the rest."""
    means = means[..., None]
    masses = np.exp(-((_LLRS - means) ** 2) / (4 * means)) / np.sqrt(4 * np.pi * means) / 4
    masses[..., -1] += np.maximum(1 - masses.sum(-1), 0)
    return masses


class Programme:
    """The constraints of section 4.2, for a symmetric source of order 1."""

    def __init__(
        self, stay: float, checks: Shares, largest_degree: int, inverted_stability: bool = False
    ) -> None:
        if not 3 <= largest_degree <= LARGEST_DEGREE:
            raise ValueError(f"the thesis's method takes a largest degree of 3 to {LARGEST_DEGREE}")
        if abs(sum(checks.values()) - 1) > 0.01 or min(checks) < 3 or min(checks.values()) < 0:
            raise ValueError("check degrees must be 3 or more, with shares that sum to 1")
        self._checks = checks
        self._inverted = inverted_stability
        self._degrees = np.arange(2, largest_degree + 1)
        self._table = _entropies_of_means()
        self._before = np.r_[np.linspace(0.99, 0.02, 98), np.geomspace(0.015, 1e-3, 8)]
        # (2.49)
        dual = self._mean_of(1 - self._before)
        answers = [share * self._entropy_of((d - 1) * dual) for d, share in checks.items()]
        self._check_means = self._mean_of(1 - np.sum(answers, axis=0))
        # (3.3). On real sequences, a bit differs from its neighbour with chance 1 - stay.
        sure = 1 / (1 + np.exp(-_LLRS))
        alike = np.clip(stay * sure + (1 - stay) * (1 - sure), 1e-12, 1 - 1e-12)
        priors = np.log(alike / (1 - alike))
        self._with_prior = stay * _surprise(_LLRS[:, None] + priors)
        self._with_prior += (1 - stay) * _surprise(_LLRS[:, None] - priors)

    def _entropy_of(self, means: Array) -> Array:
        return np.exp(np.interp(means, _MEANS, np.log(self._table)))

    def _mean_of(self, entropies: Array) -> Array:
        return np.interp(-np.log(np.maximum(entropies, 1e-300)), -np.log(self._table), _MEANS)

    def _progress(self, snr: float) -> Callable[[Array], Array]:
        """The convergence constraint: positive wherever an iteration lowers the entropy."""
        channel = 2 * 10 ** (snr / 10)
        outgoing = channel + np.outer(self._check_means, self._degrees - 1)
        decided = outgoing + self._check_means[:, None]
        # (4.7): [point, degree, the left neighbour's degree]
        informed = _gaussians(outgoing) @ self._with_prior @ _gaussians(decided).swapaxes(1, 2)
        plain = self._entropy_of(outgoing)

        def progress(shares: Array) -> Array:
            information, parity = shares.reshape(2, -1)
            neighbours = information / max(information.sum(), 1e-9)
            # (4.8) and (2.48)
            return 1 - (informed @ neighbours @ information + plain @ parity) / self._before

        return progress

    def highest_rate(self, snr: float) -> tuple[float, Degrees] | None:
        """The best degrees that converge at this SNR, and their rate; None if none do."""
        if not SNR_RANGE[0] <= snr <= SNR_RANGE[1]:
            raise ValueError("the SNR must lie between {:g} and {:g} dB".format(*SNR_RANGE))
        none = np.zeros(len(self._degrees))
        information_nodes = np.r_[1 / self._degrees, none]
        parity_nodes = np.r_[none, 1 / self._degrees]
        check_nodes = sum(share / degree for degree, share in self._checks.items())
        # (4.5)
        growth = np.exp((-1 if self._inverted else 1) * 10 ** (snr / 10) / 2)
        most_of_degree_2 = growth / sum(s * (d - 1) for d, s in self._checks.items())
        progress = self._progress(snr)

        def equalities(shares: Array) -> Array:
            return np.array([shares.sum() - 1, shares @ parity_nodes - check_nodes])  # (4.2), (4.3)

        def inequalities(shares: Array) -> Array:
            return np.r_[progress(shares), most_of_degree_2 - shares[0] - shares[len(none)]]

        shares = minimize(
            lambda shares: -shares @ information_nodes,
            np.full(2 * len(none), 0.5 / len(none)),
            jac=lambda _: -information_nodes,
            method="SLSQP",
            bounds=[(0, 1)] * (2 * len(none)),
            constraints=[{"type": "eq", "fun": equalities}, {"type": "ineq", "fun": inequalities}],
            options={"maxiter": 200, "ftol": 1e-9},
        ).x
        nodes = shares @ information_nodes
        if max(*abs(equalities(shares)), *-inequalities(shares)) > 1e-5 or nodes < 1e-4:
            return None
        information, parity = (
            {int(degree): float(s) for degree, s in zip(self._degrees, part) if s > 1e-5}
            for part in shares.reshape(2, -1)
        )
        rate = nodes / (nodes + check_nodes)
        return rate, Degrees(information, self._checks, parity, {}, False)

    def lowest_snr(self, rate: float, on_step: Callable[[float], None]) -> tuple[float, Degrees]:
        """Meets (4.4) by finding the SNR whose highest rate is the one wanted."""
        low, high = SNR_RANGE
        best = self.highest_rate(high)
        while best and best[0] >= rate and high - low > 0.002:
            middle = (low + high) / 2
            found = self.highest_rate(middle)
            if found and found[0] >= rate:
                high, best = middle, found
            else:
                low = middle
            on_step(high)
        if not best or not rate <= best[0] <= rate + 0.005:
            raise ValueError(
                f"impossible: no bit degrees up to {self._degrees[-1]} give rate {rate:.4g} with "
                "these check degrees; give others with --check-degrees"
            )
        return high, best[1]
