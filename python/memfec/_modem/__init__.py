# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem behind `memfec tx` and `memfec rx`. docs/modem.md defines what it sends."""
