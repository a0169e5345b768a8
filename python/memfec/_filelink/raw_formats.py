# SPDX-License-Identifier: GPL-3.0-or-later
"""Code bits and samples as GNU Radio's file source and file sink hold them."""
from __future__ import annotations

import argparse
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _code

HARD_FORMATS = ("bits", "packed")
# Each format's item, and the value of a noiseless +1, which leaves integers room for noise.
_ITEMS: dict[str, tuple[type[np.number[Any]], int]] = {
    "f32": (np.float32, 1),
    "cf32": (np.complex64, 1),
    "s16": (np.int16, 4096),
    "s8": (np.int8, 16),
    "bits": (np.uint8, 1),
    "packed": (np.uint8, 1),
}
_SUFFIX_ALIASES = {"cfile": "cf32", "fc32": "cf32", "c64": "cf32"}


def add_format_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format", choices=tuple(_ITEMS),
        help="of the coded stream: float, complex, short or char samples, one bit a byte, or "
        "eight (default: the file's suffix if it is one of these, else f32; cf32 for qpsk)",
    )
    parser.add_argument("--modulation", choices=("bpsk", "qpsk"), default="bpsk")
    parser.add_argument(
        "--raw", action="store_true",
        help="frames hold data alone, as the blocks' do, with no length at the end",
    )


def chosen_format(args: argparse.Namespace, coded_path: str) -> str:
    suffix = Path(coded_path).suffix[1:].lower()
    suffix = _SUFFIX_ALIASES.get(suffix, suffix)
    usual = "cf32" if args.modulation == "qpsk" else "f32"
    name = str(args.format or (suffix if suffix in _ITEMS else usual))
    if args.modulation == "qpsk" and name != "cf32":
        raise ValueError(f"qpsk needs --format cf32, not {name}")
    return name


def coded_bytes(
    batches: Iterable[NDArray[np.uint8]], name: str, modulation: str
) -> Iterator[bytes]:
    """Turns arrays [frames, n] of code bits into the format's bytes."""
    item, one = _ITEMS[name]
    waiting = np.zeros(0, np.uint8)
    for frames in batches:
        if name == "packed":
            bits = np.concatenate([waiting, frames.ravel()])
            ready, waiting = np.split(bits, [len(bits) - len(bits) % 8])
            yield np.packbits(ready).tobytes()
        elif name == "bits":
            yield frames.tobytes()
        elif modulation == "qpsk":
            yield _code.qpsk_symbols(frames).tobytes()
        else:
            yield (frames.astype(item) * item(2 * one) - item(one)).tobytes()
    yield np.packbits(waiting).tobytes()


class SampleReader:
    """Turns the format's bytes into whole frames of samples, with bits as -1 and +1."""

    def __init__(self, name: str, samples_a_frame: int) -> None:
        self._name = name
        self._width = samples_a_frame
        self._item, self._one = _ITEMS[name]
        self._bytes = b""
        self._samples: NDArray[Any] = np.zeros(0, np.float32)

    def add(self, chunk: bytes) -> NDArray[Any]:
        data = self._bytes + chunk
        items = np.frombuffer(data, self._item, len(data) // np.dtype(self._item).itemsize)
        self._bytes = data[items.nbytes :]
        samples = np.concatenate([self._samples, self._as_samples(items)])
        whole, self._samples = np.split(samples, [len(samples) - len(samples) % self._width])
        return whole.reshape(-1, self._width)

    def _as_samples(self, items: NDArray[Any]) -> NDArray[Any]:
        if self._name == "bits" and items.max(initial=0) > 1:
            raise ValueError("--format bits takes bytes of 0 and 1; this may be packed or s8")
        if self._name in HARD_FORMATS:
            bits = np.unpackbits(items) if self._name == "packed" else items
            return bits.astype(np.float32) * 2 - 1
        return items if self._one == 1 else items.astype(np.float32) / self._one

    @property
    def left_over(self) -> int:
        """The samples after the last whole frame, other than a last byte's padding."""
        count = len(self._samples) + bool(self._bytes)
        return 0 if self._name == "packed" and count < 8 else count
