# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo's flowgraph: one transmitter, one channel, and two receivers of its samples."""
from __future__ import annotations

import math
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr
from numpy.typing import NDArray

from .._flowgraphs import array_source, run_to_end
from ..blocks import isi_channel, ldpc_encoder, mca_channel, turbo_ldpc_decoder
from ..codes import code, load_code
from ..noises import noise_model
from ..sources import source_model

CODE_NAME = "peg-2048-1024"
TAPS = [1.0, 0.5]
IMPULSES = {"impulsive_index": 0.1, "gamma": 0.01, "burst_length": 10}
# Longer chains gain little more on most files, and each order doubles the work.
MOST_SOURCE_ORDER = 8


@dataclass(frozen=True)
class Reception:
    """What one receiver made of the file."""

    data: bytes
    lost_frames: int
    wrong_bits: int


@dataclass(frozen=True)
class Outcome:
    frames: int
    seconds: float
    ordinary: Reception
    memfec: Reception
    # The models that our receiver held at the end.
    source: source_model | None
    noise: noise_model | None
    taps: list[float]


def _reception(sent: bytes, path: Path, k: int) -> Reception:
    data = path.read_bytes()[: len(sent)]
    wrong = np.flatnonzero(
        np.unpackbits(np.frombuffer(sent, np.uint8) ^ np.frombuffer(data, np.uint8))
    )
    return Reception(data, np.unique(wrong // k).size, wrong.size)


def _counted_source(data: bytes) -> source_model:
    bits = np.unpackbits(np.frombuffer(data, np.uint8))
    model = source_model.count(bits)
    return model if model.order <= MOST_SOURCE_ORDER else source_model.count(
        bits, MOST_SOURCE_ORDER
    )


def _ordinary_receiver(link_code: code, sigma: float) -> Any:
    """A linear equaliser, then a decoder that knows only the Gaussian background."""
    return turbo_ldpc_decoder(
        link_code,
        noise=noise_model.gaussian(sigma),
        taps=TAPS,
        equalizer="mmse",
        iterate_channel=False,
        packed=True,
    )


def send(
    data: bytes, ebn0: float, recording: NDArray[Any] | None, blind: bool, seed: int
) -> Outcome:
    """Runs the flowgraph. `recording`, with a background sigma of 1, replaces the model."""
    link_code = load_code(CODE_NAME).interleaved(seed=1)
    sigma = math.sqrt(link_code.n / (2 * link_code.k) * 10 ** (-ebn0 / 10))
    noise = noise_model.class_a(sigma=sigma, **IMPULSES)  # type: ignore[arg-type]
    ordinary = _ordinary_receiver(link_code, sigma)
    if blind:
        ours = turbo_ldpc_decoder(link_code, "learn", "learn", "learn", packed=True)
    else:
        told: Any = noise if recording is None else "learn"
        ours = turbo_ldpc_decoder(link_code, _counted_source(data), told, TAPS, packed=True)

    with tempfile.TemporaryDirectory(prefix="memfec-") as scratch:
        folder = Path(scratch)
        graph = gr.top_block("memfec demo")
        channel = mca_channel(noise, seed) if recording is None else blocks.add_ff()
        graph.connect(
            array_source(np.frombuffer(data, np.uint8)),
            ldpc_encoder(link_code, packed=True, packed_output=False, pad=True),
            digital.chunks_to_symbols_bf([-1.0, 1.0]),
            isi_channel(TAPS),
            channel,
        )
        if recording is not None:
            samples = (sigma * recording).astype(np.float32)
            graph.connect(array_source(samples, repeat=True), (channel, 1))
        sinks = [blocks.file_sink(1, str(folder / name)) for name in ("ordinary", "memfec")]
        for decoder, sink in zip((ordinary, ours), sinks):
            graph.connect(channel, decoder, sink)

        start = time.perf_counter()
        run_to_end(graph)
        seconds = time.perf_counter() - start
        for sink in sinks:
            sink.close()
            sink.do_update()
        return Outcome(
            frames=ours.frames(),
            seconds=seconds,
            ordinary=_reception(data, folder / "ordinary", link_code.k),
            memfec=_reception(data, folder / "memfec", link_code.k),
            source=ours.source(),
            noise=ours.noise(),
            taps=ours.taps().tolist(),
        )
