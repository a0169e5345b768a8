# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts a file into numbered packets of one frame each, and joins them again."""
from __future__ import annotations

import struct
import zlib
from dataclasses import dataclass, field

VERSION = 1
PACKET_BYTES = 128
MOST_FILE_BYTES = 2**26
# The version and the packet's number; then the file's length and its CRC.
HEADER = struct.Struct(">III")
CHECK = struct.Struct(">I")
PAYLOAD_BYTES = PACKET_BYTES - HEADER.size - CHECK.size
# The number of packets that only keep the signal on the air.
FILLER = 2**24 - 1
LEAD_IN, LEAD_OUT = 32, 2


def count_for(length: int) -> int:
    return -(-length // PAYLOAD_BYTES)


def _packet(number: int, payload: bytes, length: int, file_check: int) -> bytes:
    header = HEADER.pack(VERSION << 24 | number, length, file_check)
    body = header + payload.ljust(PAYLOAD_BYTES, b"\0")
    return body + CHECK.pack(zlib.crc32(body))


def transmission(data: bytes) -> bytes:
    """The file's packets, between fillers that let a receiver lock, learn and drain."""
    payloads = [data[i : i + PAYLOAD_BYTES] for i in range(0, len(data), PAYLOAD_BYTES)]
    fillers = [(FILLER, payloads[i % len(payloads)]) for i in range(LEAD_IN)]
    check = zlib.crc32(data)
    return b"".join(
        _packet(number, payload, len(data), check)
        for number, payload in (*fillers, *enumerate(payloads), *fillers[:LEAD_OUT])
    )


@dataclass
class Assembly:
    """Collects the packets of the first file that it hears."""

    length: int = 0
    file_check: int = 0
    payloads: dict[int, bytes] = field(default_factory=dict)

    def add(self, packet: bytes) -> None:
        body, (check,) = packet[: -CHECK.size], CHECK.unpack(packet[-CHECK.size :])
        word, length, file_check = HEADER.unpack_from(body)
        version, number = divmod(word, 2**24)
        if check != zlib.crc32(body) or version != VERSION or not 0 < length <= MOST_FILE_BYTES:
            return
        if not self.length:
            self.length, self.file_check = length, file_check
        if (length, file_check) == (self.length, self.file_check) and number < self.expected:
            self.payloads[number] = body[HEADER.size :]

    @property
    def expected(self) -> int:
        return count_for(self.length)

    @property
    def complete(self) -> bool:
        return 0 < len(self.payloads) == self.expected

    def data(self) -> bytes:
        """The file, with zeros for what is missing."""
        gap = bytes(PAYLOAD_BYTES)
        return b"".join(self.payloads.get(i, gap) for i in range(self.expected))[: self.length]

    @property
    def intact(self) -> bool:
        return self.complete and zlib.crc32(self.data()) == self.file_check
