# SPDX-License-Identifier: GPL-3.0-or-later
"""LDPC convolutional codes, for endless streams or terminated frames."""
from __future__ import annotations

import os

from . import _convolutional
from ._convolutional import convolutional_code
from ._convolutional_blocks import ldpc_cc_decoder, ldpc_cc_decoder_cb, ldpc_cc_encoder

__all__ = [
    "convolutional_code", "ldpc_cc_decoder", "ldpc_cc_decoder_cb", "ldpc_cc_encoder",
    "load_convolutional_code",
]


def load_convolutional_code(name_or_path: str | os.PathLike[str]) -> convolutional_code:
    """Loads ieee1901-2/3, memfec-1/2, memfec-3/4, memfec-4/5, or a file of polynomial delays."""
    return _convolutional.load(os.fsencode(os.path.expanduser(name_or_path)))
