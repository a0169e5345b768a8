# SPDX-License-Identifier: GPL-3.0-or-later
"""Models of the noise on a link."""
from ._noise import noise_model

__all__ = ["noise_model"]
