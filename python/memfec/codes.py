# SPDX-License-Identifier: GPL-3.0-or-later
"""Block codes: built in, read from a file, or made from a matrix."""
from __future__ import annotations

import numbers
import os
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _code
from ._code import code

__all__ = ["code", "load_code"]

_LARGEST_SIZE = 2**20


def _size(value: int | None, name: str) -> int:
    if value is None:
        return 0
    if not isinstance(value, numbers.Integral) or not 1 <= value <= _LARGEST_SIZE:
        raise ValueError(f"{name} must be a whole number from 1 to {_LARGEST_SIZE}, not {value!r}")
    return int(value)


def _from_matrix(matrix: Any, information_positions: ArrayLike | None) -> code:
    from scipy import sparse

    if not sparse.issparse(matrix):
        matrix = np.asarray(matrix)
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise ValueError(
            "a code is a built-in name, a file's path, or a matrix [checks, bits] of 0 and 1; "
            f"this has shape {matrix.shape} and type {matrix.dtype}"
        )
    _code.check_matrix_size(matrix.shape[0], matrix.shape[1], 0)
    rows = sparse.csr_matrix(matrix, dtype=float, copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    if others := rows.data[rows.data != 1][:1].tolist():
        raise ValueError(f"a parity-check matrix holds only 0 and 1, but this holds {others[0]:g}")
    return _code.from_rows(rows.shape[1], rows.indptr, rows.indices, information_positions)


def load_code(
    name_or_path: str | os.PathLike[str] | ArrayLike,
    *,
    information_positions: ArrayLike | None = None,
    lifting_size: int | None = None,
    length: int | None = None,
) -> code:
    """Gives the code of a built-in name, a file, or a NumPy or SciPy matrix.

    Names are family-n-k, such as "wifi-1944-972"; `memfec code list` shows them. A file's
    format is told from its content. A matrix has a row for each parity check.

    information_positions: where the information bits stand among those sent, to match
        another encoder. By default they stand as early as the matrix allows.
    lifting_size: the size of the circulants, for a file that holds a bare base matrix.
    length: the codeword length, for a file that holds a DVB address table.

    Bad input raises ValueError. A file that may have been misread gives a UserWarning.
    """
    sizes = _size(lifting_size, "lifting_size"), _size(length, "length")
    if isinstance(name_or_path, (str, bytes, os.PathLike)):
        label = os.fsdecode(name_or_path)
        loaded = _code.load(os.fsencode(os.path.expanduser(label)), information_positions, *sizes)
    elif any(sizes):
        raise ValueError("lifting_size and length are for files; give a matrix in full")
    else:
        label = "the matrix"
        loaded = _from_matrix(name_or_path, information_positions)
    for doubt in _code.warnings(loaded):
        warnings.warn(f"{label}: {doubt}", stacklevel=2)
    return loaded
