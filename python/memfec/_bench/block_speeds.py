# SPDX-License-Identifier: GPL-3.0-or-later
"""The speed of the blocks around the decoder, of a whole link, and of two threads."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr

from .._flowgraphs import array_source, run_to_end
from ..blocks import (
    isi_channel,
    ldpc_decoder,
    ldpc_encoder,
    markov_source,
    mca_channel,
    turbo_ldpc_decoder,
)
from ..codes import code
from ..receivers import receiver
from .figures import Figure, seconds_in_turn
from .memory_cost import BURSTS, STICKY
from .timing import noisy_frames

TAPS = [1.0, 0.5]
# Times round the frames, so that starting a flowgraph counts for little.
LAPS = 16


def _run_chain(make: Callable[[], list[Any]], items: int) -> None:
    """Lets `items` out of the first block, and discards what the last one gives."""
    first, *others = make()
    graph = gr.top_block("memfec bench")
    head = blocks.head(first.output_signature().sizeof_stream_item(0), items)
    last = others[-1] if others else head
    sink = blocks.null_sink(last.output_signature().sizeof_stream_item(0))
    graph.connect(first, head, *others, sink)
    run_to_end(graph)


def measure(
    link_code: code, ebn0: float, count: int, iterations: int, rounds: int, seed: int
) -> list[Figure]:
    frames = noisy_frames(link_code, count, ebn0, seed)
    noise = BURSTS.with_sigma((2 * link_code.k / link_code.n * 10 ** (ebn0 / 10)) ** -0.5)
    mixed = link_code.interleaved(seed=1)
    n, k = link_code.n, link_code.k

    def after_llrs(block: Any) -> list[Any]:
        return [array_source(frames.llrs, repeat=True), block]

    def whole_link() -> list[Any]:
        return [
            markov_source(STICKY),
            ldpc_encoder(mixed),
            digital.chunks_to_symbols_bf([-1.0, 1.0]),
            isi_channel(TAPS),
            mca_channel(noise),
            turbo_ldpc_decoder(mixed, "learn", "learn", "learn", iterations=iterations),
        ]

    chains: dict[str, tuple[Callable[[], list[Any]], int]] = {
        "ldpc_decoder": (lambda: after_llrs(ldpc_decoder(link_code, iterations=iterations)), n),
        "markov_source": (lambda: [markov_source(STICKY)], k),
        "ldpc_encoder": (lambda: [array_source(frames.bits, True), ldpc_encoder(link_code)], k),
        "isi_channel": (lambda: after_llrs(isi_channel(TAPS)), n),
        "mca_channel": (lambda: after_llrs(mca_channel(noise)), n),
        "the demo's link, blind": (whole_link, k),
    }
    jobs = [
        functools.partial(_run_chain, make, LAPS * count * each) for make, each in chains.values()
    ]
    seconds = np.median(seconds_in_turn(jobs, rounds), axis=1)
    figures = [
        Figure(name, LAPS * count * n / spent / 1e6, "million samples/s")
        for name, spent in zip(chains, seconds)
    ]

    llrs = np.tile(frames.llrs, (4, 1))
    decoders = [receiver(link_code, iterations=iterations, threads=threads) for threads in (1, 2)]
    one, two = seconds_in_turn(
        [functools.partial(d.decode_llr, llrs) for d in decoders], 3 * rounds
    )
    return [*figures, Figure("threads=2", float(np.median(one / two)), "times one thread's speed")]
