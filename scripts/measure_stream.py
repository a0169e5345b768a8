#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure ldpc_cc_decoder with the IEEE 1901 rate-2/3 code. SNR is 1/sigma^2 in dB."""
from __future__ import annotations

import argparse
import json
import os
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr, memfec

CC = memfec.load_convolutional_code("ieee1901-2/3")
RANDOM = np.random.default_rng(1)
# The end of a stream without a tail is weakly protected, and an endless one has none.
END_BITS = 6000


def random_bits(*shape: int) -> Any:
    return RANDOM.integers(0, 2, shape, np.uint8)


def received(sent: Any, snr: float) -> Any:
    sigma = 10 ** (-snr / 20)
    noise = sigma * RANDOM.standard_normal(sent.shape, np.float32)
    return (2 / sigma**2 * (2 * sent.astype(np.float32) - 1 + noise)).astype(np.float32)


def decode(llrs: Any, decoder: Any) -> tuple[Any, float]:
    """The bits, and the CPU seconds of the whole flowgraph, with its reading and writing."""
    with tempfile.TemporaryDirectory() as folder:
        llrs.tofile(f"{folder}/in")
        graph, sink = gr.top_block(), blocks.file_sink(1, f"{folder}/out")
        graph.connect(blocks.file_source(4, f"{folder}/in"), decoder, sink)
        start = time.process_time()
        graph.run()
        seconds = time.process_time() - start
        sink.close()
        return np.fromfile(f"{folder}/out", np.uint8), seconds


def errors(snr: float, size: int, keywords: dict[str, Any]) -> str:
    """Bit error rates of the stream, and of whole frames with the exact tail."""
    bits = random_bits(size)
    decoder = memfec.ldpc_cc_decoder(CC, **keywords)
    wrong = decode(received(CC.encode(bits), snr), decoder)[0] != bits
    text = f"stream {wrong[:-END_BITS].mean():.1e} ({decoder.edge_updates() / size:.0f} edges/bit)"
    for k in (3500, 35000):
        code, frames = CC.terminated(k, "exact"), random_bits(size // k, k)
        out = memfec.receiver(code, iterations=50).decode_llr(received(code.encode(frames), snr))
        text += f", frames of {k} {(out.bits != frames).mean():.1e}"
    return text


def speed(snr: float, size: int, keywords: dict[str, Any]) -> str:
    """The stream block against the bare block receiver of the same rate, in turns."""
    code = memfec.load_code("wifi-1944-1296")
    frames = received(code.encode(random_bits(size // code.k, code.k)), snr)
    stream = received(CC.encode(random_bits(size)), snr)
    receiver, pairs = memfec.receiver(code), []
    for _ in range(5):
        start = time.process_time()
        receiver.decode_llr(frames)
        block_seconds = time.process_time() - start
        pairs.append((block_seconds, decode(stream, memfec.ldpc_cc_decoder(CC, **keywords))[1]))
    block, endless = (size / statistics.median(seconds) / 1e6 for seconds in zip(*pairs))
    ratio = statistics.median(first / second for first, second in pairs)
    return f"stream {endless:.0f} Mbit/s, wifi-1944-1296 {block:.0f} Mbit/s, ratio {ratio:.2f}"


def outage(snr: float, size: int, keywords: dict[str, Any]) -> str:
    """How far errors reach beyond 5000 erased symbols, in information bits."""
    spacing, length = 30011, 5000
    bits = random_bits(size)
    llrs = received(CC.encode(bits), snr)
    starts = range(spacing, len(llrs) - spacing, spacing)
    for start in starts:
        llrs[start : start + length] = np.nan
    wrong = np.flatnonzero(decode(llrs, memfec.ldpc_cc_decoder(CC, **keywords))[0] != bits)
    before, after = [], []
    for start in starts:
        edges = (np.array([start, start + length]) * CC.rate).astype(int)
        near = wrong[slice(*np.searchsorted(wrong, edges + [-4000, 12000]))]
        before.append(edges[0] - near[0])
        after.append(near[-1] - edges[1])
    return (
        f"{len(starts)} outages; errors start at most {max(before)} bits before one, and stop "
        f"at most {max(after)} bits after it (median {statistics.median(after):.0f})"
    )


def memory(snr: float, size: int, keywords: dict[str, Any]) -> str:
    """Resident memory of a whole link, each time a fifth of the stream has passed."""
    noise = memfec.noise_model.gaussian(10 ** (-snr / 20))
    decoder = memfec.ldpc_cc_decoder(CC, noise=noise, **keywords)
    graph = gr.top_block()
    graph.connect(
        memfec.markov_source(memfec.source_model.markov(stay=0.5)),
        memfec.ldpc_cc_encoder(CC),
        digital.chunks_to_symbols_bf([-1, 1]),
        memfec.mca_channel(noise),
        decoder,
        blocks.null_sink(1),
    )
    graph.start()
    sizes = []
    for goal in np.linspace(size / 100, size, 6):
        while decoder.bits() < goal:
            time.sleep(0.01)
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        sizes.append(f"{pages * os.sysconf('SC_PAGE_SIZE') / 2**20:.2f}")
    graph.stop()
    graph.wait()
    return f"{', '.join(sizes)} MiB; {decoder.failed_bits()} of {decoder.bits()} bits not ok"


def main() -> None:
    measures = {measure.__name__: measure for measure in (errors, speed, outage, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=measures)
    parser.add_argument("--snr", type=float, nargs="+", default=[4.0])
    parser.add_argument("--bits", type=float, default=2e7, help="information bits for each SNR")
    parser.add_argument("--keywords", type=json.loads, default={}, help="the decoder's, as JSON")
    arguments = parser.parse_args()
    size = max(int(arguments.bits) // 2 * 2, 100000)
    for snr in arguments.snr:
        print(f"{snr:g} dB: {measures[arguments.measure](snr, size, arguments.keywords)}")


if __name__ == "__main__":
    main()
