# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver, for arrays of frames."""
from ._receiver import decode_result, receiver

__all__ = ["decode_result", "receiver"]
