# SPDX-License-Identifier: GPL-3.0-or-later
"""Times decoders in turn on the same frames."""
from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from gnuradio import gr

from .._receiver import instruction_sets
from ..codes import code
from . import contenders
from .contenders import Contender, Frames


@dataclass(frozen=True)
class Row:
    name: str
    mbit_per_s: float
    # The first row's speed over this one's: the median of the rounds.
    times_slower: float
    frames: int
    frame_error_rate: float
    mean_iterations: float | None


def noisy_frames(link_code: code, count: int, ebn0: float, seed: int) -> Frames:
    """Random data as BPSK in Gaussian noise."""
    generator = np.random.default_rng(seed)
    bits = generator.integers(0, 2, (count, link_code.k), np.uint8)
    sent = link_code.encode(bits)
    variance = link_code.n / (2 * link_code.k) * 10 ** (-ebn0 / 10)
    noise = generator.standard_normal(sent.shape, np.float32) * math.sqrt(variance)
    return Frames(bits, sent, (2 * sent.astype(np.float32) - 1 + noise) * (2 / variance))


def field(
    link_code: code, frames: Frames, iterations: int, seconds: float
) -> tuple[list[Contender], dict[str, str]]:
    """The decoders that can take part, our fastest first, and why the others cannot."""
    count = len(frames.bits)
    sets = instruction_sets()
    entered = [
        contenders.library(f"memfec {isa}", link_code, frames, iterations, isa, count)
        for isa in sets
    ]
    entered.append(contenders.flowgraph(link_code, frames, iterations, seconds))
    entered.append(
        contenders.library("memfec, one frame a call", link_code, frames, iterations, sets[0], 1)
    )
    absent = {}
    for name, module in ((f"GNU Radio {gr.version()}", "_stock_peer"), ("IT++", "_itpp_peer")):
        try:
            decoder = contenders.peer_decoder(module, link_code, iterations)
            entered.append(contenders.peer(name, decoder, frames))
        except ValueError as reason:
            absent[name] = str(reason)
    return entered, absent


def race(entered: list[Contender], k: int, frames: int, rounds: int, seconds: float) -> list[Row]:
    """Gives each decoder `seconds` a round. Taking turns evens out a machine's moods."""
    speeds = np.zeros((len(entered), rounds))
    wrong = np.full((len(entered), frames), np.nan)
    iterations = wrong.copy()
    cursors = [0] * len(entered)
    for round_number in range(rounds):
        for i, contender in enumerate(entered):
            spent, decoded = 0.0, 0
            while spent < seconds and not (decoded and contender.once_a_round):
                part = slice(cursors[i], min(cursors[i] + contender.frames_a_call, frames))
                cursors[i] = part.stop % frames
                run = contender.run(part)
                spent += run.seconds
                decoded += run.decoded
                wrong[i, part], iterations[i, part] = run.wrong, run.iterations
            speeds[i, round_number] = decoded * k / spent / 1e6
    return [
        Row(
            contender.name,
            float(np.median(speeds[i])),
            float(np.median(speeds[0] / speeds[i])),
            int(np.isfinite(wrong[i]).sum()),
            float(np.nanmean(wrong[i])),
            float(np.nanmean(iterations[i])) if np.isfinite(iterations[i]).any() else None,
        )
        for i, contender in enumerate(entered)
    ]
