# SPDX-License-Identifier: GPL-3.0-or-later
"""Confidence intervals for error rates, and where a curve crosses a rate."""
from __future__ import annotations

import math
from typing import Any

from scipy.special import betaincinv

from .units import Counts

CONFIDENCE = 0.95


def rate_interval(
    errors: float, trials: float, confidence: float = CONFIDENCE
) -> tuple[float, float]:
    """Clopper and Pearson's interval."""
    tail = (1 - confidence) / 2
    low = betaincinv(errors, trials - errors + 1, tail) if errors > 0 else 0
    high = betaincinv(errors + 1, trials - errors, 1 - tail) if errors < trials else 1
    return float(low), float(high)


def ber_interval(counts: Counts, k: int) -> tuple[float, float]:
    """Bit errors come in clumps, so this counts clumps of their weighted mean size."""
    frames, errors = counts["frames"], counts["bit_errors"]
    if not errors:
        return rate_interval(0, frames)
    clump = counts["squared_bit_errors"] / errors
    low, high = rate_interval(errors / clump, frames)
    return low * clump / k, high * clump / k


def crossing(one: dict[str, Any], other: dict[str, Any], fer: float) -> dict[str, Any] | None:
    """Where the FER passes `fer` between two points, by its logarithm. None if it does not."""
    worse, better = sorted([one, other], key=lambda point: -point["fer"])
    if not worse["fer"] >= fer > better["fer"]:
        return None

    def between(above: float, below: float) -> float:
        share = 0.0
        if above > below > 0:
            share = math.log(above / fer) / math.log(above / below)
        return float(worse["value"] + share * (better["value"] - worse["value"]))

    low, high = sorted(between(worse[end], better[end]) for end in ("fer_low", "fer_high"))
    # With no errors at the better point, half an error is the usual guess.
    value = between(worse["fer"], better["fer"] or min(fer, 0.5 / better["frames"]))
    return {"fer": fer, "value": value, "low": min(low, value), "high": max(high, value)}
