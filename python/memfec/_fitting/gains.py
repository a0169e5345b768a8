# SPDX-License-Identifier: GPL-3.0-or-later
"""Estimates what a model is worth, by fitting half of the data and sending the other half."""
from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._code import code as Code
from .._noise import noise_model
from .._receiver import receiver
from .._recordings import background_sigma
from .._sources import source_model

TARGET_FER = 0.1
FEWEST_FRAMES = 16
_TRIAL_BITS = 2**16
_STREAM_BITS = 2**21
_RESOLUTION_DB = 0.1


def _sigma(code: Code, ebn0: float) -> float:
    return float((2 * code.k / code.n * 10 ** (ebn0 / 10)) ** -0.5)


def _needed_ebn0(fer_at: Callable[[float], float], low: float, high: float) -> float | None:
    """By bisection. None if even the highest is not enough."""
    if fer_at(high) > TARGET_FER:
        return None
    while high - low > _RESOLUTION_DB:
        middle = (low + high) / 2
        low, high = (middle, high) if fer_at(middle) > TARGET_FER else (low, middle)
    return (low + high) / 2


def _comparison(plain: float | None, modelled: float | None) -> dict[str, float | None]:
    gain = None if plain is None or modelled is None else plain - modelled
    figures = {"plain_ebn0_db": plain, "model_ebn0_db": modelled, "gain_db": gain}
    return {name: None if db is None else round(db, 1) + 0.0 for name, db in figures.items()}


def source_gain(
    code: Code, bits: NDArray[np.uint8], fit: Callable[[NDArray[np.uint8]], source_model]
) -> dict[str, float | None] | None:
    """None if there are too few bits to tell."""
    count = min(bits.size, max(_STREAM_BITS, FEWEST_FRAMES * code.k)) // code.k
    if count < FEWEST_FRAMES:
        return None
    frames = bits[: count * code.k].reshape(count, code.k)
    model = fit(frames[: count // 2].ravel())
    trials = max(_TRIAL_BITS // code.k, FEWEST_FRAMES)
    tried = np.unique(np.linspace(count // 2, count - 1, trials).astype(int))
    # The other frames arrive clean and cost nothing, and give a record model its history.
    llrs = 20 * code.encode(frames).astype(np.float32) - 10
    symbols = llrs[tried] / 10
    noise = np.random.default_rng(1).standard_normal(symbols.shape)

    def fer_with(source: source_model | None) -> Callable[[float], float]:
        def fer_at(ebn0: float) -> float:
            sigma = _sigma(code, ebn0)
            llrs[tried] = 2 * (symbols + sigma * noise) / sigma**2
            decoded = receiver(code, source=source).decode_llr(llrs).bits
            return float(np.mean((decoded[tried] != frames[tried]).any(axis=1)))

        return fer_at

    plain = _needed_ebn0(fer_with(None), -2, 12)
    modelled = None if plain is None else _needed_ebn0(fer_with(model), plain - 12, plain + 0.6)
    return _comparison(plain, modelled)


def noise_gain(
    code: Code, noise: NDArray[Any], fit: Callable[[NDArray[Any]], noise_model]
) -> dict[str, float | None] | None:
    """None if the recording is too short to tell."""
    if noise.size < 4 * code.n:
        return None
    first, second = np.array_split(noise / background_sigma(noise), 2)
    model = fit(first)
    count = max(4 * _TRIAL_BITS // code.n, FEWEST_FRAMES)
    random = np.random.default_rng(1)
    frames = random.integers(0, 2, (count, code.k), dtype=np.uint8)
    symbols = 2 * code.encode(frames).astype(np.float32) - 1
    starts = random.integers(0, second.size - code.n, (count, 1))
    stretches = second[starts + np.arange(code.n)]

    def fer_with(told: noise_model) -> Callable[[float], float]:
        def fer_at(ebn0: float) -> float:
            sigma = _sigma(code, ebn0)
            rx = receiver(code, noise=told.with_sigma(told.sigma * sigma))
            decoded = rx.decode(symbols + sigma * stretches).bits
            return float(np.mean((decoded != frames).any(axis=1)))

        return fer_at

    return _comparison(
        _needed_ebn0(fer_with(noise_model.gaussian(1)), -10, 60),
        _needed_ebn0(fer_with(model), -20, 60),
    )
