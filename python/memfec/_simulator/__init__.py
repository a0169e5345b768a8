# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulator behind `memfec sim` and `memfec plot`.

An experiment is a list of curves. A curve's settings at one value of its axis make a job,
and a job's frames are cut into numbered units, which any worker can run in any order.
"""
