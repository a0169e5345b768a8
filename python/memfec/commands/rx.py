# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive a file that `memfec tx` sends, by radio or from a SigMF recording.

It stops once the file is whole. If packets are still missing when the recording or the
time ends, or at Ctrl-C, it writes OUTPUT.partial with zeros for them, and exits with 1.
"""
from __future__ import annotations

import argparse
import contextlib
import json
import sys
import threading
from pathlib import Path

from gnuradio import gr

from .._flowgraphs import running
from .._modem import link, radio, waveform

INCOMPLETE = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("output", type=Path, metavar="OUTPUT", help="the file to write")
    radio.add_arguments(parser, "read this recording, which must have two samples a symbol")
    parser.add_argument("--timeout", type=float, metavar="SECONDS",
                        help="give up after this long (default: never)")


def _listen(graph: gr.top_block, done: threading.Event, seconds: float | None) -> None:
    def await_end_of_samples() -> None:
        graph.wait()
        done.set()

    waiter = threading.Thread(target=await_end_of_samples)
    with running(graph):
        waiter.start()
        with contextlib.suppress(KeyboardInterrupt):
            done.wait(seconds)
        graph.stop()
        waiter.join()


def run(args: argparse.Namespace) -> int:
    radio.check_arguments(args)
    if args.timeout is not None and not 0 < args.timeout < threading.TIMEOUT_MAX:
        raise ValueError(f"--timeout is {args.timeout:g}; it must be positive")
    if args.output.is_dir() or not args.output.parent.is_dir():
        raise ValueError(f"cannot write {args.output}; give a file's path in a folder that exists")
    if args.sigmf and args.output.resolve() in [
        path.resolve() for path in (args.sigmf, *radio.sigmf_paths(args.sigmf)) if path.exists()
    ]:
        raise ValueError(f"{args.output} is the recording itself; write another file")

    graph = gr.top_block("memfec rx")
    receiver = link.Receiver(graph, radio.source(graph, args))
    _listen(graph, receiver.done, args.timeout)

    assembly = receiver.assembly
    intact = assembly.intact
    written = args.output if intact else Path(f"{args.output}.partial")
    if assembly.payloads:
        written.write_bytes(assembly.data())
    if args.json:
        print(json.dumps({"version": 1, "intact": intact, "bytes": assembly.length,
                          "packets": assembly.expected, "received": len(assembly.payloads),
                          "written": str(written) if assembly.payloads else None}, indent=2))
    elif assembly.payloads:
        print(f"Received {len(assembly.payloads)} of {assembly.expected} packets "
              f"({assembly.length} bytes) into {written}")
    if not assembly.payloads:
        print("memfec rx: no packet was heard. Check the rate and the gain; the carrier must be "
              f"within {waveform.MOST_CARRIER_OFFSET:.1%} of the symbol rate", file=sys.stderr)
    return 0 if intact else INCOMPLETE
