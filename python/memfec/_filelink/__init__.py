# SPDX-License-Identifier: GPL-3.0-or-later
"""Carries a file through a code, for `memfec encode` and `memfec decode`."""
