# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's two ends, from a file's bytes to samples and back."""
from __future__ import annotations

import threading
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from .._flowgraphs import array_source
from ..blocks import ldpc_encoder, turbo_ldpc_decoder_cb
from ..codes import code, load_code
from . import packets, waveform


def unscrambled_code() -> code:
    return load_code("peg-2048-1024").interleaved(seed=1)


def link_code() -> code:
    """Scrambling after the encoder feeds the timing loop, and keeps the data's memory."""
    return unscrambled_code().scrambled("ccsds-17")


def transmitter(graph: gr.top_block, data: bytes, repeat: int = 1) -> Any:
    """Gives the block whose output is the samples, at half the power of a symbol."""
    stream = np.frombuffer(packets.transmission(data), np.uint8)
    frames = link_code()
    encoder = ldpc_encoder(frames, packed=True, packed_output=False)
    graph.connect(array_source(stream, repeat=True), blocks.head(1, repeat * stream.size), encoder)
    return waveform.modulate(graph, encoder, frames.n)


class _packet_sink(gr.sync_block):
    def __init__(self, assembly: packets.Assembly, done: threading.Event) -> None:
        super().__init__("packet_sink", [(np.uint8, packets.PACKET_BYTES)], None)
        self._assembly, self._done = assembly, done

    def work(self, input_items: Any, output_items: Any) -> int:
        for packet in input_items[0]:
            self._assembly.add(packet.tobytes())
        if self._assembly.complete:
            self._done.set()
        return len(input_items[0])


class Receiver:
    """Adds a receiver of `samples` to a flowgraph. `done` is set once the file is whole."""

    def __init__(self, graph: gr.top_block, samples: Any) -> None:
        self.assembly = packets.Assembly()
        self.done = threading.Event()
        self.symbols = waveform.synchronise(graph, samples)
        self.decoder = turbo_ldpc_decoder_cb(
            link_code(), "learn", "learn", "learn",
            packed=True, drop_failed=True, frame_tag=waveform.FRAME_TAG,
        )
        # The flowgraph does not keep a Python block alive.
        self._sink = _packet_sink(self.assembly, self.done)
        graph.connect(
            self.symbols, self.decoder, blocks.stream_to_vector(1, packets.PACKET_BYTES), self._sink
        )
