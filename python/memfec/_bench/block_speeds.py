# SPDX-License-Identifier: GPL-3.0-or-later
"""The speed of the blocks around the decoder, of a whole link, and of two threads."""

from __future__ import annotations

import functools
import os
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from unittest import mock

import numpy as np
from gnuradio import blocks, digital, gr
from numpy.typing import NDArray

from .._flowgraphs import array_source, running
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
WHOLE_LINK = "the demo's link, blind"
LONGEST_SETTLING_SECONDS = 10


def _items_a_second(chain: list[Any], settling_items: int, seconds: float) -> tuple[float, float]:
    """What comes out of the chain's last block, once a learning decoder has settled: for each
    second, and for each second of that block's own work (0 if GNU Radio cannot tell)."""
    graph = gr.top_block("memfec bench")
    sink = blocks.null_sink(chain[-1].output_signature().sizeof_stream_item(0))
    graph.connect(*chain, sink)

    def counters() -> NDArray[np.float64]:
        work = chain[-1].pc_work_time_total() / gr.high_res_timer_tps()
        return np.array([sink.nitems_read(0), time.perf_counter(), work])

    with mock.patch.dict(os.environ, GR_CONF_PERFCOUNTERS_ON="True"), running(graph):
        deadline = time.perf_counter() + LONGEST_SETTLING_SECONDS
        while sink.nitems_read(0) < settling_items and time.perf_counter() < deadline:
            time.sleep(0.01)
        before = counters()
        time.sleep(seconds)
        items, elapsed, work = counters() - before
    return items / elapsed, items / work if work > 0 else 0.0


def measure(
    link_code: code,
    ebn0: float,
    count: int,
    iterations: int,
    rounds: int,
    seconds: float,
    seed: int,
) -> list[Figure]:
    frames = noisy_frames(link_code, count, ebn0, seed)
    noise = BURSTS.with_sigma((2 * link_code.k / link_code.n * 10 ** (ebn0 / 10)) ** -0.5)
    mixed = link_code.interleaved(seed=1)
    samples_a_bit = link_code.n / link_code.k

    def chains() -> dict[str, tuple[list[Any], float]]:
        """Each with the samples that one item of its output stands for."""
        decoder = ldpc_decoder(link_code, iterations=iterations)
        whole_link = [
            markov_source(STICKY),
            ldpc_encoder(mixed),
            digital.chunks_to_symbols_bf([-1.0, 1.0]),
            isi_channel(TAPS),
            mca_channel(noise),
            turbo_ldpc_decoder(mixed, "learn", "learn", "learn", iterations=iterations),
        ]
        return {
            "ldpc_decoder": ([array_source(frames.llrs, repeat=True), decoder], samples_a_bit),
            "markov_source": ([markov_source(STICKY)], samples_a_bit),
            "ldpc_encoder": ([array_source(frames.bits, repeat=True), ldpc_encoder(link_code)], 1),
            "isi_channel": ([blocks.null_source(gr.sizeof_float), isi_channel(TAPS)], 1),
            "mca_channel": ([blocks.null_source(gr.sizeof_float), mca_channel(noise)], 1),
            "GNU Radio's copy": (
                [blocks.null_source(gr.sizeof_float), blocks.copy(gr.sizeof_float)],
                1,
            ),
            WHOLE_LINK: (whole_link, samples_a_bit),
        }

    speeds = [
        {
            name: np.multiply(_items_a_second(chain, frames.bits.size, seconds), each / 1e6)
            for name, (chain, each) in chains().items()
        }
        for _ in range(rounds)
    ]
    figures = [
        Figure(name, float(np.median([row[name][column] for row in speeds])), unit)
        for column, unit in enumerate(["million samples/s", "million samples/s of its own work"])
        for name in speeds[0]
        if column == 0 or name != WHOLE_LINK
    ]
    return figures + _two_threads(link_code, np.tile(frames.llrs, (4, 1)), iterations, 3 * rounds)


def _two_threads(
    link_code: code, llrs: NDArray[np.float32], iterations: int, rounds: int
) -> list[Figure]:
    """Two receivers that share nothing show what the machine's second core is worth."""
    one, other, two = (
        receiver(link_code, iterations=iterations, threads=threads) for threads in (1, 1, 2)
    )
    half = len(llrs) // 2
    with ThreadPoolExecutor(1) as second_core:

        def side_by_side() -> None:
            other_half = second_core.submit(other.decode_llr, llrs[half:])
            one.decode_llr(llrs[:half])
            other_half.result()

        jobs = [functools.partial(decoder.decode_llr, llrs) for decoder in (one, two)]
        alone, *together = seconds_in_turn([*jobs, side_by_side], rounds)
    return [
        Figure(name, float(np.median(alone / seconds)), "times one thread's speed")
        for name, seconds in zip(("threads=2", "two receivers side by side"), together)
    ]
