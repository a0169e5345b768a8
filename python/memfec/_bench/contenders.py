# SPDX-License-Identifier: GPL-3.0-or-later
"""Each decoder that the benchmark times, behind one interface."""
from __future__ import annotations

import importlib
import os
import tempfile
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import pmt
from gnuradio import blocks, gr
from numpy.typing import NDArray

from .._flowgraphs import run_to_end, running
from ..blocks import ldpc_decoder
from ..codes import code, load_code, save_code
from ..receivers import receiver


@dataclass(frozen=True)
class Frames:
    bits: NDArray[np.uint8]
    sent: NDArray[np.uint8]
    llrs: NDArray[np.float32]


@dataclass(frozen=True)
class Run:
    """One timed call. A flowgraph may go round the frames, and so decode more than it lists."""

    seconds: float
    decoded: int
    # NaN where the decoder does not tell.
    wrong: NDArray[Any]
    iterations: NDArray[Any]


@dataclass(frozen=True)
class Contender:
    name: str
    frames_a_call: int
    run: Callable[[slice], Run]
    # Starting it takes far longer than the time that counts.
    once_a_round: bool = False


def library(
    name: str, link_code: code, frames: Frames, iterations: int, isa: str, frames_a_call: int
) -> Contender:
    with mock.patch.dict(os.environ, MEMFEC_ISA=isa):
        decoder = receiver(link_code, iterations=iterations)
        decoder.decode_llr(frames.llrs[:frames_a_call])

    def run(part: slice) -> Run:
        start = time.perf_counter()
        out = decoder.decode_llr(frames.llrs[part])
        seconds = time.perf_counter() - start
        wrong = (out.bits != frames.bits[part]).any(axis=1)
        return Run(seconds, wrong.size, wrong, out.iterations)

    return Contender(name, frames_a_call, run)


def flowgraph(link_code: code, frames: Frames, iterations: int, seconds: float) -> Contender:
    """The ldpc_decoder block between a source and a sink, with no buffer sizes set."""
    source = blocks.vector_source_f(frames.llrs.ravel().tolist())

    def graph_of(sink: Any) -> tuple[Any, Any]:
        source.rewind()
        graph = gr.top_block("memfec bench")
        decoder = ldpc_decoder(link_code, iterations=iterations)
        graph.connect(source, decoder, sink)
        return graph, decoder

    sink = blocks.vector_sink_b()
    run_to_end(graph_of(sink)[0])
    wrong = (np.array(sink.data(), np.uint8).reshape(frames.bits.shape) != frames.bits).any(axis=1)
    counts = np.array([pmt.to_long(t.value) for t in sink.tags() if str(t.key) == "iterations"])
    source.set_repeat(True)

    def run(_: slice) -> Run:
        graph, decoder = graph_of(blocks.null_sink(1))
        with running(graph):
            # The count moves a batch at a time, so the clock starts and stops on a step.
            start, first = _next_step(decoder)
            time.sleep(seconds)
            end, last = _next_step(decoder)
        return Run(end - start, last - first, wrong, counts)

    return Contender("memfec block in a flowgraph", len(wrong), run)


def _next_step(decoder: Any) -> tuple[float, int]:
    before = decoder.frames()
    while (frames := decoder.frames()) == before:
        time.sleep(0.0002)
    return time.perf_counter(), frames


def peer_decoder(module: str, link_code: code, iterations: int) -> Any:
    """Raises ValueError, with the reason, if that decoder cannot take part."""
    try:
        wrapper = importlib.import_module(f"..{module}", __package__)
    except ImportError as error:
        raise ValueError("it was not found when gr-memfec was built, or is gone") from error
    with tempfile.TemporaryDirectory(prefix="memfec-") as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        alist = Path(scratch) / "code.alist"
        save_code(link_code, alist)
        bare = load_code(alist)
        probe = link_code.encode(np.random.default_rng(1).integers(0, 2, (8, link_code.k)))
        if bare.n != link_code.n or not np.array_equal(
            bare.encode(probe[:, bare.information_positions]), probe
        ):
            raise ValueError("it cannot decode a punctured, shortened or scrambled code")
        return wrapper.decoder(bare, str(alist), iterations)


def peer(name: str, decoder: Any, frames: Frames) -> Contender:
    expected = frames.sent[:, decoder.positions]

    def run(part: slice) -> Run:
        start = time.perf_counter()
        bits, counts = decoder.decode(frames.llrs[part])
        seconds = time.perf_counter() - start
        return Run(seconds, len(bits), (bits != expected[part]).any(axis=1), counts)

    return Contender(name, 4, run)
