# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames of bits to samples and back to symbols, with GNU Radio's own blocks alone."""
from __future__ import annotations

import math
from typing import Any

import numpy as np
from gnuradio import analog, blocks, digital, filter, gr
from scipy.signal import max_len_seq

SAMPLES_PER_SYMBOL = 2
ROLL_OFF = 0.5
# Long enough to be found when a burst of noise takes half of it.
PREAMBLE = (2.0 * max_len_seq(8, taps=[7, 6, 1])[0] - 1).tolist()
# The tag on each frame's first symbol.
FRAME_TAG = "corr_est"
# In cycles a symbol.
MOST_CARRIER_OFFSET = 0.005

GAIN_WINDOW = 16384
LIMIT = 2.0
TIMING_BANDWIDTH = 0.0007
TIMING_DETECTOR_GAIN = 0.5
SYMBOL_GAIN_RATE = 2e-4
CARRIER_BANDWIDTH = 0.006
PREAMBLE_THRESHOLD = 0.16


def pulse() -> list[float]:
    """A root raised cosine of unit energy."""
    taps = np.array(
        filter.firdes.root_raised_cosine(1, SAMPLES_PER_SYMBOL, 1, ROLL_OFF,
                                         12 * SAMPLES_PER_SYMBOL + 1)
    )
    return list(taps / np.linalg.norm(taps))


def modulate(graph: gr.top_block, bits: Any, n: int) -> Any:
    """Sends each n bits of a block after a preamble, as symbols of unit energy."""
    frames = blocks.stream_mux(gr.sizeof_gr_complex, [len(PREAMBLE), n])
    shaped = filter.interp_fir_filter_ccf(SAMPLES_PER_SYMBOL, pulse())
    graph.connect(blocks.vector_source_c(PREAMBLE, True), (frames, 0))
    graph.connect(bits, digital.chunks_to_symbols_bc([-1, 1]), (frames, 1))
    graph.connect(frames, shaped)
    return shaped


def _level(graph: gr.top_block, samples: Any) -> Any:
    """Divides by the geometric mean of the magnitude, which impulses hardly move."""
    gain, levelled = blocks.float_to_complex(), blocks.multiply_cc()
    graph.connect(
        samples,
        blocks.complex_to_mag(),
        blocks.nlog10_ff(-math.log(10)),
        blocks.moving_average_ff(GAIN_WINDOW, 1 / GAIN_WINDOW, GAIN_WINDOW),
        blocks.transcendental("exp"),
        gain,
        (levelled, 1),
    )
    graph.connect(samples, (levelled, 0))
    return levelled


def _limit(graph: gr.top_block, samples: Any) -> Any:
    """Keeps impulses from throwing the loops. They still stand out for the decoder."""
    split, joined = blocks.complex_to_float(), blocks.float_to_complex()
    graph.connect(samples, split)
    for part in (0, 1):
        graph.connect((split, part), analog.rail_ff(-LIMIT, LIMIT), (joined, part))
    return joined


def synchronise(graph: gr.top_block, samples: Any) -> Any:
    """Gives one sample a symbol, in phase, with FRAME_TAG where each frame starts."""
    matched = filter.fir_filter_ccf(1, pulse())
    graph.connect(samples, matched)
    timing = digital.symbol_sync_cc(
        digital.TED_GARDNER, SAMPLES_PER_SYMBOL, TIMING_BANDWIDTH, 1.0, TIMING_DETECTOR_GAIN,
        0.001 * SAMPLES_PER_SYMBOL, 1,
    )
    # The preamble's threshold needs symbols of a known size, whatever the noise.
    unit = analog.agc_cc(SYMBOL_GAIN_RATE, 1, 1)
    unit.set_max_gain(4)
    carrier = digital.costas_loop_cc(CARRIER_BANDWIDTH, 2)
    # While there is only noise, the loop must not wander out of its own pull-in range.
    carrier.set_max_freq(2.2 * math.pi * MOST_CARRIER_OFFSET)
    carrier.set_min_freq(-2.2 * math.pi * MOST_CARRIER_OFFSET)
    # The two zeros let its tags reach past the preamble, and it skips 8 symbols after a
    # peak, so that an echo is not taken for another.
    preamble = digital.corr_est_cc(PREAMBLE + [0, 0], 8, len(PREAMBLE) + 1, PREAMBLE_THRESHOLD)
    # With no bandwidth, this loop only turns each frame by its preamble's phase.
    upright = digital.costas_loop_cc(0, 2)
    limited = _limit(graph, _level(graph, matched))
    graph.connect(limited, timing, unit, carrier, preamble, upright)
    return upright
