#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Search for a period-3 LDPC convolutional code of girth 8 or more, and print its file.

The built-in memfec-* codes came from this search with its default seed and moves:
--block-bits 2 --memory 215, --block-bits 4 and --block-bits 5.
"""
import argparse
import math
import random

import numpy as np

PERIOD = 3


class Graph:
    """Each bit of a period joins one check of each phase; `delays[phase, bit]` says which."""

    def __init__(self, block_bits: int, memory: int, rng: random.Random) -> None:
        self.block_bits, self.memory, self.rng = block_bits, memory, rng
        bits = PERIOD * block_bits
        self.delays = np.array([[self.draw(p, b) for b in range(bits)] for p in range(PERIOD)])
        self.pairs = ~np.eye(bits, dtype=bool)
        self.triples = self.pairs[:, :, None] & self.pairs[:, None, :] & self.pairs[None, :, :]

    def draw(self, phase: int, bit: int) -> int:
        """A bit joins the check of its own block, so that the encoder is a shift register."""
        residue = (phase - bit // self.block_bits) % PERIOD
        # No other delay is short, so that a burst does not hit a check twice.
        shortest = self.memory // (4 * PERIOD) * PERIOD + residue
        return self.rng.randrange(shortest, self.memory + 1, PERIOD) if residue else 0

    def cycles(self) -> tuple[int, int]:
        """Counts that are zero without cycles of length 4 and 6, and of length 8."""
        hops = self.delays - np.roll(self.delays, 1, axis=0)
        round_trips = (hops[:, :, None] - hops[:, None, :])[:, self.pairs]
        triangles = hops[0][:, None, None] + hops[1][None, :, None] + hops[2][None, None, :]
        short = np.count_nonzero(round_trips == 0) + np.count_nonzero(triangles[self.triples] == 0)
        # Two round trips of the same length close a cycle of length 8.
        counts = np.bincount(round_trips[round_trips > 0])
        return short, int(counts @ (counts - 1)) // 2

    def cost(self) -> int:
        short, eight = self.cycles()
        return 40 * short + eight

    def anneal(self, moves: int) -> None:
        cost = self.cost()
        for move in range(moves):
            phase, bit = self.rng.randrange(PERIOD), self.rng.randrange(self.delays.shape[1])
            before = self.delays[phase, bit]
            self.delays[phase, bit] = self.draw(phase, bit)
            rise = self.cost() - cost
            temperature = 0.1 * self.block_bits**2 * (1 - move / moves)
            if rise <= 0 or self.rng.random() < math.exp(-rise / temperature):
                cost += rise
            else:
                self.delays[phase, bit] = before

    def text(self) -> str:
        lines = ["memfec-convolutional 1"]
        for row in self.delays:
            polynomials = np.sort(row.reshape(PERIOD, self.block_bits).T)[:, ::-1]
            lines.append(" | ".join(" ".join(map(str, delays)) for delays in polynomials))
        return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--block-bits", type=int, required=True, help="c, for rate (c-1)/c")
    parser.add_argument("--memory", type=int, default=226, help="the longest delay allowed")
    parser.add_argument("--moves", type=int, default=60000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if arguments.block_bits < 2 or arguments.memory < 2:
        parser.error("--block-bits and --memory must be at least 2")
    graph = Graph(arguments.block_bits, arguments.memory, random.Random(arguments.seed))
    graph.anneal(arguments.moves)
    short, eight = graph.cycles()
    if short:
        raise SystemExit("no code of girth 8 found; raise --memory or --moves")
    print(f"{graph.text()}\n# girth {'8' if eight else '10'} or more")


if __name__ == "__main__":
    main()
