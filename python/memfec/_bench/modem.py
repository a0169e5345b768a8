# SPDX-License-Identifier: GPL-3.0-or-later
"""Packet error rates of the modem on a hard channel, with our decoder and the stock one."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from gnuradio import blocks, channels, gr
from numpy.typing import NDArray

from .._flowgraphs import run_to_end
from .._modem import link, packets, waveform
from ..blocks import mca_channel_cc
from ..noises import noise_model
from .contenders import peer_decoder

CARRIER_OFFSET = 0.004
CLOCK_ERROR = 50e-6
ECHO = 0.35 + 0.35j
IMPULSIVE_INDEX, GAMMA, BURST_SYMBOLS = 0.05, 0.01, 10
STOCK_ITERATIONS = 20
CHANNEL = (
    f"a carrier offset of {CARRIER_OFFSET:.1%} of the symbol rate, a clock error of "
    f"{CLOCK_ERROR * 1e6:g} ppm, an echo of {ECHO} a symbol late, and class-A bursts "
    f"(A = {IMPULSIVE_INDEX}, gamma = {GAMMA}, {BURST_SYMBOLS} symbols long)"
)


@dataclass(frozen=True)
class Point:
    ebn0: float
    packets: int
    lost_by_memfec: int
    lost_by_stock: int


def impaired(graph: gr.top_block, samples: Any, ebn0: float, seed: int) -> Any:
    """Eb/N0 is for the direct path, against the background, at the code's rate of 1/2."""
    step = waveform.SAMPLES_PER_SYMBOL
    taps = [1, *[0] * (step - 1), ECHO]
    noise = mca_channel_cc(
        noise_model.class_a(10 ** (-ebn0 / 20), IMPULSIVE_INDEX, GAMMA, BURST_SYMBOLS * step), seed
    )
    graph.connect(
        samples, channels.channel_model(0, CARRIER_OFFSET / step, 1 + CLOCK_ERROR, taps), noise
    )
    return noise


def _stock_count(symbols: NDArray[np.complex64], starts: list[int], data: bytes) -> int:
    """How many of the file's packets the stock decoder gets from the same symbols."""
    code = link.unscrambled_code()
    decoder = peer_decoder("_stock_peer", code, STOCK_ITERATIONS)
    sent = np.unpackbits(np.frombuffer(packets.transmission(data), np.uint8)).reshape(-1, code.k)
    wanted = code.encode(sent[packets.LEAD_IN : -packets.LEAD_OUT])[:, decoder.positions]
    frames = np.array([symbols[i : i + code.n].real for i in starts if i + code.n <= symbols.size])
    if frames.size == 0:
        return 0
    frames *= 1 - 2.0 * link.link_code().encode(np.zeros(code.k, np.uint8))
    # The stock decoder is even told the true gain, and so the true noise power.
    gain = np.median((frames @ (2.0 * code.encode(sent).T - 1)).max(axis=1)) / code.n
    variance = np.mean(frames**2) - gain**2
    bits, _ = decoder.decode(2 * gain / variance * frames)
    heard = {row.tobytes() for row in bits}
    return sum(row.tobytes() in heard for row in wanted)


def measure(ebn0: float, count: int, seed: int) -> Point:
    """Sends a file of random bytes, so that only the packets' headers have memory."""
    data = np.random.default_rng(seed).bytes(count * packets.PAYLOAD_BYTES)
    graph = gr.top_block("memfec bench")
    receiver = link.Receiver(graph, impaired(graph, link.transmitter(graph, data), ebn0, seed))
    symbols = blocks.vector_sink_c()
    graph.connect(receiver.symbols, symbols)
    run_to_end(graph)
    starts = [tag.offset for tag in symbols.tags() if str(tag.key) == waveform.FRAME_TAG]
    stock = _stock_count(np.array(symbols.data(), np.complex64), starts, data)
    return Point(ebn0, count, count - len(receiver.assembly.payloads), count - stock)
