# SPDX-License-Identifier: GPL-3.0-or-later
"""What each kind of memory costs in time, with each link at its own FER of 1e-2."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._noise import disturb
from ..codes import code
from ..noises import noise_model
from ..receivers import receiver
from ..sources import source_model
from .figures import Figure, seconds_in_turn

TARGET_FER = 0.01
RANDOM = source_model.markov([0.5])
STICKY = source_model.markov(stay=0.9)
GAUSSIAN = noise_model.gaussian(1.0)
BURSTS = noise_model.class_a(1.0, impulsive_index=0.1, gamma=0.01, burst_length=10)
LINKS = {
    "plain": (RANDOM, GAUSSIAN, [1.0]),
    "order-1 source": (STICKY, GAUSSIAN, [1.0]),
    "two-state noise": (RANDOM, BURSTS, [1.0]),
    "two taps": (RANDOM, GAUSSIAN, [1.0, 0.5]),
    "all three": (STICKY, BURSTS, [1.0, 0.5]),
}


@dataclass(frozen=True)
class Point:
    ebn0: float
    models: dict[str, Any]
    samples: NDArray[np.float32]


def at_target_fer(link_code: code, name: str, frames: int, iterations: int, seed: int) -> Point:
    """Bisects on Eb/N0, with the same bits and the same noise at every level."""
    source, noise, taps = LINKS[name]
    bits = source.generate(frames * link_code.k, seed).reshape(frames, -1)
    symbols: NDArray[Any] = 2 * link_code.encode(bits).ravel().astype(np.float32) - 1
    clean = np.convolve(symbols, np.array(taps, np.float32))[: symbols.size].reshape(frames, -1)
    unit_noise = disturb(noise, np.zeros_like(symbols), seed)[0].reshape(frames, -1)
    low, high = -4.0, 12.0
    while True:
        ebn0 = (low + high) / 2
        sigma = (2 * link_code.k / link_code.n * 10 ** (ebn0 / 10)) ** -0.5
        models = {"source": source, "noise": noise.with_sigma(sigma), "taps": taps}
        point = Point(ebn0, models, clean + sigma * unit_noise)
        if high - low < 0.04:
            return point
        decoded = receiver(link_code, iterations=iterations, **models).decode(point.samples).bits
        if (decoded != bits).any(axis=1).mean() > TARGET_FER:
            low = ebn0
        else:
            high = ebn0


def measure(link_code: code, frames: int, iterations: int, rounds: int, seed: int) -> list[Figure]:
    link_code = link_code.interleaved(seed=1)
    points = {name: at_target_fer(link_code, name, frames, iterations, seed) for name in LINKS}
    jobs = {}
    for name, point in points.items():
        told = receiver(link_code, iterations=iterations, **point.models)
        jobs[name] = functools.partial(told.decode, point.samples)
    learners = ("plain", "all three")
    for name in learners:
        blind = receiver(link_code, "learn", "learn", "learn", iterations=iterations)
        blind.decode(points[name].samples)
        jobs[f"{name}, learned"] = functools.partial(blind.decode, points[name].samples)
    seconds = dict(zip(jobs, seconds_in_turn(list(jobs.values()), rounds)))

    def ratio(name: str, base: str) -> float:
        return float(np.median(seconds[name] / seconds[base]))

    figures = []
    for name, point in points.items():
        label = f"{name}, at {point.ebn0:.2f} dB"
        speed = frames * link_code.k / float(np.median(seconds[name])) / 1e6
        figures.append(Figure(label, speed, "Mbit/s"))
        if name != "plain":
            figures.append(Figure(label, ratio(name, "plain"), "times plain's time"))
    for name in learners:
        label = f"{name}, learned"
        figures.append(Figure(label, ratio(label, name), "times the time when told"))
    return figures
