# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file by radio, or into a SigMF recording, for `memfec rx` to receive.

The signal is BPSK at half the sample rate, and fills three quarters of the sampled band.
Transmit only where you are allowed to.
"""
from __future__ import annotations

import argparse
import json
from pathlib import Path

from gnuradio import blocks, gr

from .._flowgraphs import read_to_send, run_to_end
from .._modem import link, packets, radio, waveform

# Keeps the peaks of the shaped pulses inside a converter's range.
AMPLITUDE = 0.7


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="up to 64 MiB")
    radio.add_arguments(parser, "write NAME.sigmf-meta and NAME.sigmf-data")
    parser.add_argument("--repeat", type=int, default=1, metavar="TIMES",
                        help="a receiver fills its gaps from the later passes (default: 1)")


def run(args: argparse.Namespace) -> int:
    radio.check_arguments(args)
    if not 1 <= args.repeat <= 10**6:
        raise ValueError(f"--repeat is {args.repeat}; it must be from 1 to 1000000")
    data = read_to_send(args.file, packets.MOST_FILE_BYTES)
    if args.sigmf and args.file.resolve() in [p.resolve() for p in radio.sigmf_paths(args.sigmf)]:
        raise ValueError(f"the recording would overwrite {args.file}; give it another name")

    count = packets.count_for(len(data))
    frames = args.repeat * (packets.LEAD_IN + count + packets.LEAD_OUT)
    symbols = frames * link.link_code().n + (frames + 1) * len(waveform.PREAMBLE)
    samples = symbols * waveform.SAMPLES_PER_SYMBOL
    if args.sigmf:
        radio.require_room(args.sigmf, samples)

    graph = gr.top_block("memfec tx")
    sink = radio.sink(args)
    graph.connect(
        link.transmitter(graph, data, args.repeat), blocks.multiply_const_cc(AMPLITUDE), sink
    )
    run_to_end(graph)

    if args.json:
        print(json.dumps({"version": 1, "bytes": len(data), "packets": count, "samples": samples,
                          "seconds": samples / args.rate}, indent=2))
    else:
        print(f"Sent {len(data)} bytes in {count} packets: {samples / args.rate:.2f} s of signal")
    return 0
