# SPDX-License-Identifier: GPL-3.0-or-later
"""Block codes: built in, read from a file, or made from a matrix."""
from __future__ import annotations

import os

from numpy.typing import ArrayLike

from . import _code
from ._code import code

__all__ = ["code", "load_code"]


def load_code(
    name_or_path: str | os.PathLike[str], *, information_positions: ArrayLike | None = None
) -> code:
    """Loads a built-in code by name (family-n-k), or a code file."""
    return _code.load(os.fsencode(name_or_path), information_positions, 0, 0)
