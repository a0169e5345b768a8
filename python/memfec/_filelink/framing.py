# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts a stream of bytes into frames, and restores it at its exact length.

The last frame ends in a trailer of 64 bits: the byte 0xEC, the format's version, and the
stream's length in bytes (48 bits, most significant first). Zeros fill the gap before it.
"""
from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.uint8]

_MARK = bytes([0xEC, 1])
_LENGTH_BYTES = 6
_TRAILER_BITS = 8 * (len(_MARK) + _LENGTH_BYTES)


def _bits(data: bytes) -> Bits:
    return np.unpackbits(np.frombuffer(data, np.uint8))


def cut_frames(chunks: Iterable[bytes], k: int, trailer: bool) -> Iterator[Bits]:
    """Gives arrays [frames, k], each as soon as its bytes have come."""
    waiting, length = _bits(b""), 0
    for chunk in chunks:
        length += len(chunk)
        bits = np.concatenate([waiting, _bits(chunk)])
        whole, waiting = np.split(bits, [len(bits) - len(bits) % k])
        yield whole.reshape(-1, k)
    end = _bits(_MARK + length.to_bytes(_LENGTH_BYTES, "big") if trailer else b"")
    gap = np.zeros(-(len(waiting) + len(end)) % k, np.uint8)
    yield np.concatenate([waiting, gap, end]).reshape(-1, k)


class FrameJoiner:
    """Packs frames into bytes, holding back what may yet prove to be padding."""

    def __init__(self, k: int, trailer: bool) -> None:
        self._held_bits = k - 1 + _TRAILER_BITS if trailer else 0
        self._waiting = _bits(b"")
        self._given = 0
        self.found_trailer = False

    def add(self, frames: Bits) -> bytes:
        bits = np.concatenate([self._waiting, frames.ravel()])
        count = max(0, len(bits) - self._held_bits) // 8
        ready, self._waiting = np.split(bits, [8 * count])
        self._given += count
        return np.packbits(ready).tobytes()

    def finish(self) -> bytes:
        """The rest of the stream; everything that is left, if no trailer fits it."""
        rest = np.packbits(self._waiting).tobytes()
        trailer = np.packbits(self._waiting[-_TRAILER_BITS:]).tobytes()
        if not self._held_bits or not trailer.startswith(_MARK):
            return rest
        count = int.from_bytes(trailer[len(_MARK) :], "big") - self._given
        spare_bits = len(self._waiting) - 8 * count
        self.found_trailer = count >= 0 and _TRAILER_BITS <= spare_bits <= self._held_bits
        return rest[:count] if self.found_trailer else rest
