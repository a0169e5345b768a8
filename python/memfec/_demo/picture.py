# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws the black-and-white picture that the demo sends when it is given no file."""
from __future__ import annotations

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import Arc, Circle

WIDTH, HEIGHT = 768, 576


def draw() -> bytes:
    """A radio mast among hills, as a PBM file."""
    figure = Figure(figsize=(WIDTH / 96, HEIGHT / 96), dpi=96)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, 8), ylim=(0, 6))
    axes.set_axis_off()

    x = np.linspace(0, 8, 400)
    axes.plot(x, 2.1 + 0.45 * np.sin(1.3 * x + 0.6) + 0.15 * np.sin(3.7 * x), "k", lw=2.5)
    axes.fill_between(x, 1.5 + 0.2 * np.cos(0.8 * x - 1.5), color="k")
    axes.text(4, 0.62, "gr-memfec", color="w", size=62, weight="bold", ha="center", va="center")

    mast, top = 2.0, 4.3
    heights = np.linspace(1.6, top, 9)
    half_widths = 0.19 * (top - heights)
    zigzag = half_widths * (-1) ** np.arange(heights.size)
    for offsets in (half_widths, -half_widths, zigzag, -zigzag):
        axes.plot(mast + offsets, heights, "k", lw=3)
    axes.add_patch(Circle((mast, top), 0.14, color="k"))
    for diameter in (0.9, 1.6, 2.3, 3.0):
        for angle in (0, 180):
            axes.add_patch(
                Arc((mast, top), diameter, diameter, angle=angle, theta1=-35, theta2=35, lw=5)
            )

    axes.fill([5.6, 6.7, 6.3, 7.0, 5.6, 6.0, 5.3], [5.8, 5.8, 4.8, 4.8, 2.8, 4.2, 4.2], "k")

    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    black = np.asarray(canvas.buffer_rgba())[..., 0] < 128
    return f"P4\n{WIDTH} {HEIGHT}\n".encode() + np.packbits(black).tobytes()
