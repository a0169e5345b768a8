# SPDX-License-Identifier: GPL-3.0-or-later
"""The input and output of a command that works on files and on pipes."""
from __future__ import annotations

import argparse
import os
import select
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager


def add_path_arguments(parser: argparse.ArgumentParser, takes: str, gives: str) -> None:
    parser.add_argument("input", nargs="?", default="-", help=f"{takes} (default: stdin)")
    parser.add_argument("output", nargs="?", default="-", help=f"{gives} (default: stdout)")


def _chunks(descriptor: int, size: int) -> Iterator[bytes]:
    """Takes up to `size` bytes at a time, but never waits for more than have arrived."""
    while chunk := os.read(descriptor, size):
        parts, missing = [chunk], size - len(chunk)
        while missing and chunk and select.select([descriptor], [], [], 0)[0]:
            parts.append(chunk := os.read(descriptor, missing))
            missing -= len(chunk)
        yield b"".join(parts)
        if not chunk:
            return


def _refuse_overwriting(source: int, output: str) -> None:
    if output != "-" and not os.path.exists(output):
        return
    target = os.stat(sys.stdout.fileno() if output == "-" else output)
    if stat.S_ISREG(target.st_mode) and os.path.samestat(os.fstat(source), target):
        raise ValueError("the output would overwrite the input; give it another name")


@contextmanager
def opened(
    args: argparse.Namespace, chunk_size: int
) -> Iterator[tuple[Iterator[bytes], Callable[[bytes], None]]]:
    """Gives the input's chunks, and a function that writes to the output at once."""
    with ExitStack() as files:
        if args.input == "-":
            source = sys.stdin.fileno()
        else:
            source = files.enter_context(open(args.input, "rb")).fileno()
        _refuse_overwriting(source, args.output)
        if args.output == "-":
            sink = sys.stdout.buffer
        else:
            sink = files.enter_context(open(args.output, "wb"))

        def write(data: bytes) -> None:
            sink.write(data)
            sink.flush()

        yield _chunks(source, chunk_size), write
