# SPDX-License-Identifier: GPL-3.0-or-later
"""The optimisers, and the codes that they made."""

import json

import numpy as np
import pytest
from gnuradio import memfec
from gnuradio.memfec._designer import thesis
from gnuradio.memfec._designer.construction import build_code
from gnuradio.memfec._designer.degrees import accumulating, degrees_of
from gnuradio.memfec.commands import main

STICKY = memfec.source_model.markov(stay=0.9)
REFERENCE = {2: 0.23802, 3: 0.20997, 4: 0.03492, 5: 0.12015, 7: 0.01587, 14: 0.0048, 15: 0.37627}


@pytest.fixture(scope="module")
def reference_code():
    return memfec.peg_code(2048, 1024, REFERENCE, check_degrees={8: 0.98, 9: 0.02}, zigzag=True)


@pytest.fixture
def run(capsys):
    def figures(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return figures


def frame_error_rate(code, ebn0, frames, source=None, taps=(1.0,)):
    bits = (source or memfec.source_model.markov(stay=0.5)).generate(frames * code.k, 7)
    bits = bits.reshape(frames, -1)
    sigma = 10 ** (-ebn0 / 20)
    clean = np.convolve(2.0 * code.encode(bits).ravel() - 1, taps)[: frames * code.n]
    samples = clean + sigma * np.random.default_rng(7).standard_normal(clean.size)
    noise = memfec.noise_model.gaussian(sigma)
    receiver = memfec.receiver(code, source=source, noise=noise, taps=taps)
    return (receiver.decode(samples.reshape(frames, -1)).bits != bits).any(axis=1).mean()


def test_a_code_designed_for_a_source_beats_the_reference_degrees(
    command, tmp_path, reference_code
):
    done = command("design", "optimize", "--source", "stay=0.9", "--json", "code.memfec")
    figures, code = json.loads(done.stdout), memfec.load_code(tmp_path / "code.memfec")
    assert "optimising" in done.stderr
    assert (code.n, code.k) == (2048, 1024)
    assert figures["limit_db"] < figures["threshold_db"] < -2.7
    assert max(map(int, [*figures["bit_degrees"], *figures["punctured_degrees"]])) <= 12
    designed = frame_error_rate(code, -1.9, 1500, STICKY)
    assert designed < frame_error_rate(reference_code, -1.9 + 0.3, 1500, STICKY)


def test_the_built_in_code_for_sources_gains_about_half_a_decibel(reference_code):
    designed = frame_error_rate(memfec.load_code("markov-2048-1024"), -1.8, 4000, STICKY)
    assert designed < frame_error_rate(reference_code, -1.8 + 0.4, 4000, STICKY)


def test_the_long_built_in_code_works_within_a_decibel_of_the_systematic_limit():
    assert frame_error_rate(memfec.load_code("markov-32768-16384"), -2.6, 32, STICKY) == 0


def test_the_built_in_code_for_echoes_gains_over_half_a_decibel(reference_code):
    taps = [0.407, 0.815, 0.407]
    designed = frame_error_rate(memfec.load_code("echo-2048-1024"), 2.8, 1500, taps=taps)
    assert designed < frame_error_rate(reference_code.interleaved(), 2.8 + 0.55, 1500, taps=taps)


def test_a_design_for_echoes_is_interleaved_and_has_the_threshold_that_it_claims(run, tmp_path):
    link = "--taps", "0.407,0.815,0.407", "--iterations", 10
    path = tmp_path / "code.memfec"
    designed = run("design", "optimize", *link, "--rate", "2/3", "-n", 1200, path)
    assert (designed["n"], designed["k"]) == (1200, 800)
    assert (np.diff(memfec.load_code(path).information_positions) < 0).any()
    built = run("design", "threshold", *link, "--code", path)
    assert built["threshold_db"] == pytest.approx(designed["threshold_db"], abs=0.03)


def test_a_long_code_keeps_its_degrees_and_spreads_its_punctured_bits():
    wanted = accumulating({3: 3, 9: 1}, {4: 4}, 0.5)
    code = build_code(wanted, 16384, seed=1, for_source=True)
    assert (code.n, code.k) == (16384, 8192)
    assert np.array_equal(code.information_positions < 0, np.arange(code.k) % 2)
    built = degrees_of(code, zigzag=False)
    for name in ("bits", "parity", "punctured"):
        assert getattr(built, name) == pytest.approx(getattr(wanted, name), abs=0.002)


def test_table_4_1_follows_from_an_inverted_stability_bound():
    inverted = thesis.Programme(0.7, thesis.CHECK_DEGREES, 15, inverted_stability=True)
    rate, degrees = inverted.highest_rate(0.53)
    assert rate == pytest.approx(0.5181, abs=0.004)
    assert degrees.parity[2] == pytest.approx(0.0810, abs=1e-4)
    assert thesis.Programme(0.7, thesis.CHECK_DEGREES, 15).highest_rate(0.53)[0] > rate + 0.01


def test_the_thesis_method_agrees_with_density_evolution(run, tmp_path):
    path = tmp_path / "code.memfec"
    figures = run(
        "design", "optimize", "--method", "thesis", "--source", "stay=0.9", "--max-degree", 10, path
    )
    assert figures["rate"] == pytest.approx(0.5, abs=0.001)
    assert figures["design_snr_db"] < -1.1
    assert figures["threshold_db"] == pytest.approx(figures["design_snr_db"], abs=0.2)
    assert memfec.load_code(path).k == 1024


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ("--ebn0 0", "impossible: no code of rate 0.5 works on this link below 0.19 dB"),
        ("--ebn0 0.5 --iterations 5", "impossible within these constraints"),
        ("--rate 1/10 --max-degree 5", "allow degree 9 or more"),
        ("--min-degree 9 --max-degree 4", "not from 9 to 4"),
        ("-n 10", "raise -n"),
        ("--puncture 0.9 --iterations 1", "allow more iterations"),
        ("--method thesis --rate 0.9", "give others with --check-degrees"),
        ("--method thesis --snr -9", "no degrees converge"),
        ("--method thesis --taps 1,0.5", "covers only"),
        ("--snr 1", "takes no --snr"),
        ("code.alist", "NAME.memfec"),
        ("absent/code.memfec", "does not exist"),
    ],
)
def test_impossible_constraints_are_reported_as_such(capsys, arguments, cause):
    assert main(["design", "optimize", *arguments.split()]) == 2
    assert cause in capsys.readouterr().err
