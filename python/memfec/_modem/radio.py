# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the modem's samples go to and come from: a SoapySDR device or a SigMF file."""
from __future__ import annotations

import argparse
import json
import math
import shutil
from pathlib import Path
from typing import Any

from gnuradio import blocks, filter, gr

from .._flowgraphs import array_source
from .._recordings import read_recording
from .._version import VERSION

DC_AVERAGING = 1e-4


def add_arguments(parser: argparse.ArgumentParser, file_help: str) -> None:
    place = parser.add_mutually_exclusive_group(required=True)
    place.add_argument("--sigmf", type=Path, metavar="NAME", help=file_help)
    place.add_argument("--device", metavar="ARGS", help="a SoapySDR device, such as driver=hackrf")
    parser.add_argument("--frequency", type=float, metavar="HZ", help="required with --device")
    parser.add_argument("--rate", type=float, default=1e6, metavar="HZ",
                        help="samples a second, two a symbol (default: 1e6)")
    parser.add_argument("--gain", type=float, metavar="DB", help="(default: the device's)")
    parser.add_argument("--antenna", metavar="NAME", help="(default: the device's)")
    parser.add_argument("--json", action="store_true", help="print the results as JSON")


def check_arguments(args: argparse.Namespace) -> None:
    for name in ("rate", "frequency"):
        value = getattr(args, name)
        if value is not None and not 0 < value < math.inf:
            raise ValueError(f"--{name} is {value:g}; it must be positive")
    if args.device is not None and not args.device.strip():
        raise ValueError("--device is empty; name the driver, as in driver=hackrf")
    if args.device and args.frequency is None:
        raise ValueError("a device needs --frequency")


def _device(kind: str, args: argparse.Namespace) -> Any:
    try:
        from gnuradio import soapy
    except ImportError as error:
        raise ValueError("this GNU Radio was built without gr-soapy; use --sigmf") from error
    try:
        device = getattr(soapy, kind)(args.device, "fc32", 1, "", "", [""], [""])
        device.set_sample_rate(0, args.rate)
        device.set_frequency(0, args.frequency)
        if args.antenna is not None:
            device.set_antenna(0, args.antenna)
        if args.gain is not None:
            device.set_gain(0, args.gain)
    except RuntimeError as error:
        raise ValueError(f"cannot use the device {args.device!r} ({error}); is it plugged in, "
                         "and its SoapySDR module installed?") from error
    return device


def sigmf_paths(name: Path) -> tuple[Path, Path]:
    """The metadata's and the samples' paths, from either or from their common stem."""
    stem = name.with_suffix("") if name.suffix in (".sigmf-meta", ".sigmf-data") else name
    return Path(f"{stem}.sigmf-meta"), Path(f"{stem}.sigmf-data")


def sink(args: argparse.Namespace) -> Any:
    if args.device:
        return _device("sink", args)
    if args.sigmf.suffix == ".sigmf":
        raise ValueError(f"{args.sigmf} would be an archive; leave out the .sigmf")
    metadata, samples = sigmf_paths(args.sigmf)
    capture = {"core:sample_start": 0}
    if args.frequency is not None:
        capture["core:frequency"] = args.frequency
    description = {
        "global": {
            "core:datatype": "cf32_le",
            "core:sample_rate": args.rate,
            "core:version": "1.0.0",
            "core:recorder": f"gr-memfec {VERSION}",
        },
        "captures": [capture],
        "annotations": [],
    }
    metadata.write_text(json.dumps(description, indent=2) + "\n")
    # The block would report a path that it cannot write less clearly.
    samples.write_bytes(b"")
    return blocks.file_sink(gr.sizeof_gr_complex, str(samples))


def source(graph: gr.top_block, args: argparse.Namespace) -> Any:
    """Gives the samples, less the constant offset that most radios add."""
    if args.device:
        samples = _device("source", args)
    else:
        path = args.sigmf if args.sigmf.is_file() else sigmf_paths(args.sigmf)[0]
        recorded = read_recording(path).samples
        if recorded.dtype.kind != "c":
            raise ValueError(f"{path} holds real samples, and the modem needs complex ones")
        samples = array_source(recorded)
    centred = blocks.sub_cc()
    graph.connect(samples, (centred, 0))
    graph.connect(samples, filter.single_pole_iir_filter_cc(DC_AVERAGING), (centred, 1))
    return centred


def require_room(name: Path, samples: int) -> None:
    """A file sink that runs out of room would leave its flowgraph waiting for ever."""
    needed, free = samples * gr.sizeof_gr_complex, shutil.disk_usage(name.parent).free
    if (replaced := sigmf_paths(name)[1]).is_file():
        free += replaced.stat().st_size
    if needed > free:
        raise ValueError(f"the recording needs {needed >> 20} MiB, and {free >> 20} are free")
