# SPDX-License-Identifier: GPL-3.0-or-later
"""Looking into codes, and writing them out."""
