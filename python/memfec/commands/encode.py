# SPDX-License-Identifier: GPL-3.0-or-later
"""Encode a file or a pipe, into one of GNU Radio's raw formats.

The last frame records the file's length, so that `memfec decode` restores it exactly.

  memfec encode --code wifi-1944-972 photo.png sent.f32
"""
from __future__ import annotations

import argparse
import sys

from .._codetools.arguments import add_link_arguments, link_code
from .._filelink import files, framing, raw_formats

_SAMPLES_A_BATCH = 2**21


def add_arguments(parser: argparse.ArgumentParser) -> None:
    files.add_path_arguments(parser, "any file", "the coded stream")
    add_link_arguments(parser)
    raw_formats.add_format_arguments(parser)


def run(args: argparse.Namespace) -> int:
    code = link_code(args)
    name = raw_formats.chosen_format(args, args.output)
    if args.output == "-" and sys.stdout.isatty():
        raise ValueError("the output is binary; name an output file, or use a pipe")
    chunk_size = max(1, _SAMPLES_A_BATCH * code.k // code.n // 8)
    with files.opened(args, chunk_size) as (chunks, write):
        frames = framing.cut_frames(chunks, code.k, trailer=not args.raw)
        for data in raw_formats.coded_bytes(map(code.encode, frames), name, args.modulation):
            write(data)
    return 0
