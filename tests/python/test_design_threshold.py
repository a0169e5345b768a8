# SPDX-License-Identifier: GPL-3.0-or-later
"""Density evolution, against published thresholds and against the receiver itself."""

import json

import numpy as np
import pytest
from gnuradio import memfec
from gnuradio.memfec import _noise
from gnuradio.memfec._designer.degrees import degrees_of

STICKY = memfec.source_model.markov(stay=0.9)
BURSTS = memfec.noise_model.class_a(sigma=1, impulsive_index=0.1, gamma=0.1, burst_length=10)
REGULAR = {3: 1.0}, {6: 1.0}
REFERENCE = (
    {2: 0.23802, 3: 0.20997, 4: 0.03492, 5: 0.12015, 7: 0.01587, 14: 0.0048, 15: 0.37627},
    {8: 0.98, 9: 0.02},
)


@pytest.fixture(scope="module")
def long_code():
    return memfec.peg_code(32000, 16000, {3: 1}, lifting_size=100).interleaved()


def frames_lost(code, ebn0, source=None, noise=None, taps=(1.0,), **keywords):
    """The share of 16 frames that the receiver gets wrong."""
    bits = (source or memfec.source_model.markov(stay=0.5)).generate(16 * code.k, 3).reshape(16, -1)
    sigma = (2 * code.k / code.n * 10 ** (ebn0 / 10)) ** -0.5
    noise = (noise or memfec.noise_model.gaussian(1)).with_sigma(sigma)
    clean = np.convolve(2.0 * code.encode(bits).ravel() - 1, taps)[: 16 * code.n]
    samples = _noise.disturb(noise, clean.astype(np.float32), 3)[0].reshape(16, -1)
    receiver = memfec.receiver(code, source=source, noise=noise, taps=taps, **keywords)
    return (receiver.decode(samples).bits != bits).any(axis=1).mean()


@pytest.mark.parametrize("degrees, published", [(REGULAR, 1.11), (REFERENCE, 0.3347)])
def test_thresholds_match_the_published_ones(degrees, published):
    assert memfec.threshold(*degrees) == pytest.approx(published, abs=0.015)


def test_a_cycle_codes_threshold_is_its_stability_bound():
    # exp(-1 / (2 sigma^2)) = 1 / 3, and Eb/N0 = 1 / sigma^2 at rate 1/2.
    exact = 10 * np.log10(2 * np.log(3))
    assert memfec.threshold({2: 1}, {4: 1}) == pytest.approx(exact, abs=0.01)


def test_a_source_without_redundancy_changes_nothing():
    fair = memfec.source_model.markov(stay=0.5)
    assert memfec.threshold(*REGULAR, source=fair) == pytest.approx(1.10, abs=0.01)


@pytest.mark.parametrize(
    "link",
    [
        {"source": STICKY},
        {"source": STICKY, "source_method": "forward"},
        {"source": memfec.source_model.markov([0.95, 0.6, 0.7, 0.3])},
        {"taps": [0.407, 0.815, 0.407]},
        {"taps": [0.407, 0.815, 0.407], "iterate_channel": False},
        {"noise": BURSTS},
    ],
    ids=["source", "forward", "biased", "echoes", "echoes once", "bursts"],
)
def test_a_long_code_starts_to_decode_at_its_threshold(long_code, link):
    ebn0 = memfec.threshold(*REGULAR, iterations=15, **link)
    assert frames_lost(long_code, ebn0 - 0.25, iterations=15, **link) >= 0.8
    assert frames_lost(long_code, ebn0 + 0.35, iterations=15, **link) <= 0.2


def test_a_punctured_zigzag_code_starts_to_decode_at_its_threshold():
    code = memfec.load_code("markov-32768-16384")
    bits, checks, parity, punctured, zigzag = degrees_of(code, zigzag=False)
    assert zigzag and punctured
    ebn0 = memfec.threshold(
        bits,
        checks,
        parity_degrees=parity,
        punctured_degrees=punctured,
        zigzag=True,
        source=STICKY,
        iterations=30,
    )
    assert frames_lost(code, ebn0 - 0.3, source=STICKY, iterations=30) >= 0.8
    assert frames_lost(code, ebn0 + 0.4, source=STICKY, iterations=30) <= 0.2


def test_fewer_iterations_and_flooding_cost_decibels():
    layered = memfec.threshold(*REGULAR, iterations=10)
    assert memfec.threshold(*REGULAR, iterations=10, schedule="flooding") > layered + 0.3
    assert layered > memfec.threshold(*REGULAR, iterations=100) + 0.2


@pytest.mark.parametrize(
    "bits, checks, keywords, cause",
    [
        ({3: 0.5}, {6: 1}, {}, "sum to 0.5"),
        ({3: float("nan")}, {6: 1}, {}, "not to 1"),
        ({3: 1.5, 4: -0.5}, {6: 1}, {}, "negative"),
        ({1: 0.1, 3: 0.9}, {6: 1}, {}, "degree 1"),
        ({6: 1}, {3: 1}, {}, "as many checks"),
        ([0, 0, 1], {6: 1}, {}, "must map degrees"),
        ({3: 0.9}, {6: 1}, {"parity_degrees": {2: 0.1}}, "one parity bit for each check"),
        ({3: 0.4}, {12: 1}, {"punctured_degrees": {3: 0.6}}, "puncture fewer"),
        ({3: 1}, {6: 1}, {"iterations": 0}, "iterations"),
        ({3: 1}, {6: 1}, {"iterations": 5, "bit_error_rate": 0}, "bit error rate"),
        ({3: 1}, {6: 1}, {"source_method": "serial"}, "bcjr and forward"),
        (
            {3: 0.1},
            {6: 1},
            {
                "parity_degrees": {2: 0.334},
                "punctured_degrees": {6: 0.566},
                "zigzag": True,
                "iterations": 1,
            },
            "do not decode",
        ),
    ],
)
def test_impossible_ensembles_are_refused_with_the_cause(bits, checks, keywords, cause):
    with pytest.raises(ValueError, match=cause):
        memfec.threshold(bits, checks, **keywords)


def test_the_chart_shows_a_closed_tunnel_below_the_threshold_and_obeys_the_area_rule(
    command, tmp_path
):
    figures = json.loads(
        command(
            "design",
            "threshold",
            "--bit-degrees",
            3,
            "--check-degrees",
            6,
            "--source",
            "stay=0.9",
            "--chart",
            "exit.png",
            "--ebn0",
            -2,
            "--json",
        ).stdout
    )
    chart = {name: np.array(values) for name, values in figures["chart"].items()}
    assert figures["threshold_db"] > -1.8
    assert (chart["from_bits"] - chart["given"]).min() < -0.002
    assert chart["course_from_bits"][-1] < 0.8
    # The areas are 1 / degree and the source's redundancy; exactly so for erasures.
    assert np.trapz(chart["from_checks"], chart["given"]) == pytest.approx(1 / 6, abs=0.015)
    assert np.trapz(chart["from_source"], chart["given"]) == pytest.approx(0.531, abs=0.03)
    assert (tmp_path / "exit.png").read_bytes().startswith(b"\x89PNG")
