# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws a fitted model beside the data that it was fitted to."""
from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.signal import welch

from .._noise import disturb, noise_model
from .._recordings import background_sigma
from .._sources import source_model

_MOST_ROWS = 600
_MOST_POINTS = 1500


def draw_source(
    figure: Figure, bits: NDArray[np.uint8], model: source_model, entropy_rates: list[float]
) -> None:
    figure.set_size_inches(11, 4.6)
    along, records = figure.subplots(1, 2)
    groups = np.array_split(np.array(entropy_rates), min(len(entropy_rates), _MOST_POINTS))
    along.stairs([g.mean() for g in groups], np.linspace(0, bits.size / 8000, len(groups) + 1),
                 baseline=None, label="the model")
    along.axhline(1, color="gray", linestyle="--", label="random data")
    along.set(xlabel="kB into the file", ylabel="bits needed for each bit", ylim=(0, 1.1))
    along.legend(loc="center right")

    width = model.record_length if model.record_length >= 128 else 512
    width = min(width, bits.size)
    rows = bits[: bits.size // width * width].reshape(-1, width)
    first = max(0, (len(rows) - _MOST_ROWS) // 2)
    shown = rows[first : first + _MOST_ROWS]
    records.imshow(shown, cmap="gray_r", aspect="auto", vmin=0, vmax=1,
                   extent=(0, width, first + len(shown), first))
    name = "record" if width == model.record_length else "row"
    records.set(xlabel=f"bit of the {name}", ylabel=name, title=f"{width} bits to a {name}")
    records.grid(False)


def _loud_run_lengths(sizes: NDArray[Any]) -> NDArray[Any]:
    """Of runs of 8-sample blocks that each hold a sample beyond 4 sigma, in samples."""
    loud = (sizes[: sizes.size // 8 * 8].reshape(-1, 8) > 4).any(axis=1)
    edges = np.flatnonzero(np.diff(loud, prepend=False, append=False))
    return 8 * (edges[1::2] - edges[::2])


def _draw_survival(axes: Any, values: NDArray[Any], **style: Any) -> None:
    if values.size:
        ranks = np.unique(np.geomspace(1, values.size, 300).astype(int))
        axes.loglog(np.sort(values)[::-1][ranks - 1], ranks / values.size, **style)


def draw_noise(figure: Figure, noise: NDArray[Any], model: noise_model) -> None:
    figure.set_size_inches(11, 7.5)
    figure.subplots_adjust(hspace=0.3, wspace=0.25)
    (trace, tails), (bursts, spectrum) = figure.subplots(2, 2)
    sigma = background_sigma(noise)
    drawn = disturb(model, np.zeros_like(noise), 1)[0]
    blocks = np.array_split(np.abs(noise) / sigma, min(noise.size, _MOST_POINTS))
    trace.semilogy(np.linspace(0, noise.size, len(blocks)), [b.max() for b in blocks], lw=0.6)
    trace.set(xlabel="sample", ylabel="peak size / background σ")

    gaussian = disturb(noise_model.gaussian(sigma), np.zeros_like(noise), 1)[0]
    for label, samples in (("recording", noise), ("model", drawn), ("Gaussian", gaussian)):
        style = {"label": label, "linestyle": ":" if label == "Gaussian" else "-"}
        sizes = np.abs(samples) / sigma
        _draw_survival(tails, sizes, **style)
        if label != "Gaussian":
            _draw_survival(bursts, _loud_run_lengths(sizes), **style)
        background = np.where(sizes < 6, samples, 0) / sigma
        is_real = not np.iscomplexobj(samples)
        frequencies, power = welch(background, nperseg=64, detrend=False, return_onesided=is_real)
        order = np.argsort(frequencies)[1:-1]
        spectrum.plot(frequencies[order], 10 * np.log10(power[order] / 2 + 1e-12), **style)
    tails.set(xlabel="size / background σ", ylabel="share of samples larger")
    tails.set_xlim(left=0.3)
    tails.legend()
    bursts.set(xlabel="length of a burst, samples", ylabel="share of bursts longer")
    spectrum.set(xlabel="cycles a sample", ylabel="spectrum without impulses, dB")
