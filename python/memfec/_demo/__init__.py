# SPDX-License-Identifier: GPL-3.0-or-later
"""The parts of `memfec demo`: its flowgraph, its test picture and its comparison."""
