# SPDX-License-Identifier: GPL-3.0-or-later
"""Models of the information bits."""
from ._sources import source_model

__all__ = ["source_model"]
