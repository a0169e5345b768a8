# SPDX-License-Identifier: GPL-3.0-or-later
"""Degree distributions, and the way from them to a code and back."""
from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from .._codetools.layout import layout_of
from ..codes import code, load_code, peg_code

Shares = dict[int, float]

# Growing a code edge by edge takes time that rises with the square of its length.
LONGEST_WITHOUT_CIRCULANTS = 8192
FEWEST_BLOCKS = 64


class Degrees(NamedTuple):
    """Shares of the edges. Without `parity`, `bits` covers the parity bits too."""

    bits: Shares
    checks: Shares
    parity: Shares
    zigzag: bool


def edge_shares(*classes: Mapping[int, float]) -> list[Shares]:
    """From the number of nodes of each degree, for classes that share one side's edges."""
    edges = sum(degree * count for nodes in classes for degree, count in nodes.items())
    return [
        {int(d): float(d * count / edges) for d, count in sorted(nodes.items()) if count > 0}
        for nodes in classes
    ]


def accumulating(information: Mapping[int, float], rate: float) -> Degrees:
    """Information bits in these proportions, a zigzag of degree 2, and even checks."""
    scale = rate / sum(information.values())
    bits = {degree: count * scale for degree, count in information.items()}
    # Rounding must not make a check that holds parity bits alone.
    mean = max(3.0, 2 + sum(degree * count for degree, count in bits.items()) / (1 - rate))
    low = math.floor(mean)
    (checks,) = edge_shares({low: low + 1 - mean, low + 1: mean - low})
    bit_shares, parity = edge_shares(bits, {2: 1 - rate})
    return Degrees(bit_shares, checks, parity, zigzag=True)


def as_flag(shares: Shares) -> str:
    return ",".join(f"{degree}:{share:.5f}" for degree, share in shares.items())


def _counted(degrees: Iterable[int], least: int, name: str) -> Counter[int]:
    counts = Counter(map(int, degrees))
    short = sum(counts.pop(degree, 0) for degree in range(least))
    # A zigzag's ends fall short, which a long code does not feel.
    if short > 2:
        raise ValueError(f"density evolution does not cover {name} of degree below {least}")
    counts[least] += short
    return counts


def degrees_of(chosen: code, zigzag: bool) -> Degrees:
    layout = layout_of(chosen)
    rows, columns = layout.checks.shape
    if columns != chosen.n or layout.zero_columns.size:
        raise ValueError("density evolution does not cover punctured or shortened codes")
    of_bits = layout.checks.getnnz(axis=0)
    parity = np.delete(of_bits, layout.information_columns)
    zigzag = zigzag or bool(parity.max() <= 2)
    bits, parity_shares = edge_shares(
        _counted(of_bits[layout.information_columns], 2, "bits"), _counted(parity, 2, "bits")
    )
    (checks,) = edge_shares(_counted(layout.checks.getnnz(axis=1), 2 + zigzag, "checks"))
    return Degrees(bits, checks, parity_shares, zigzag)


def lifting_size_for(n: int, k: int, largest_degree: int) -> int:
    """The largest circulants that leave enough blocks to follow the degrees closely."""
    if n <= LONGEST_WITHOUT_CIRCULANTS:
        return 1
    most = min(k, n - k) // max(FEWEST_BLOCKS, 2 * largest_degree)
    return max((z for z in range(1, most + 1) if n % z == k % z == 0), default=1)


def build_code(degrees: Degrees, n: int, k: int, lifting_size: int, seed: int) -> code:
    """A code whose first k bits carry the information."""
    return peg_code(
        n,
        k,
        dict(Counter(degrees.bits) + Counter(degrees.parity)),
        check_degrees=degrees.checks,
        lifting_size=lifting_size,
        zigzag=True,
        seed=seed,
    )


def with_neighbours_apart(built: code, lifting_size: int) -> code:
    """Deals the information bits out to the blocks in turn.

    A source's memory helps a weak bit most if its neighbours are strong, but all the bits
    of a block have one degree.
    """
    dealt = np.arange(built.k).reshape(-1, lifting_size).T.ravel()
    return load_code(layout_of(built).checks[:, np.r_[dealt, built.k : built.n]])
