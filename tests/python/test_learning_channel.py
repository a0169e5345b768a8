# SPDX-License-Identifier: GPL-3.0-or-later
"""A receiver learns the noise and the taps with no pilots."""
import numpy as np
import pytest
from gnuradio import memfec
from learning_links import CODE, RANDOM, STICKY, class_a, draw_frames, gaussian, lost, send

BLIND = {"source": "learn", "noise": "learn", "taps": "learn"}
QPSK = np.array([-1 - 1j, 1 - 1j, -1 + 1j, 1 + 1j]) / np.sqrt(2)
QAM16 = np.add.outer([-3, -1, 3, 1], 1j * np.array([-3, -1, 3, 1])).ravel() / np.sqrt(10)


@pytest.mark.parametrize(
    "source, noise_at, ebn0, taps, allowed_db",
    [
        (RANDOM, gaussian, 1.2, [1], 0.05),
        (STICKY, gaussian, -1.4, [1], 0.1),
        (RANDOM, class_a, 2.2, [1], 0.1),
        (RANDOM, gaussian, 0.7, [1, 0.5], 0.1),
        (STICKY, class_a, -1.2, [1, 0.5], 0.25),
    ],
    ids=["nothing", "source", "noise", "echoes", "all three"],
)
def test_after_100_frames_learning_costs_little(source, noise_at, ebn0, taps, allowed_db):
    bits = draw_frames(source, 500)
    worse = noise_at(ebn0 - allowed_db)
    told = memfec.receiver(CODE, source=source, noise=worse, taps=taps)
    told_lost = lost(told.decode(send(bits, worse, taps)), bits)[100:].sum()
    blind = memfec.receiver(CODE, **BLIND).decode(send(bits, noise_at(ebn0), taps))
    assert 20 < told_lost < 300
    assert lost(blind, bits)[100:].sum() <= told_lost


def test_the_learned_models_are_the_links():
    noise = class_a(0.5)
    rx = memfec.receiver(CODE, **BLIND)
    assert (rx.source, rx.noise) == (None, None)
    rx.decode(send(draw_frames(STICKY, 64), noise, [1, 0.5]))
    assert rx.source.probabilities == pytest.approx([0.9, 0.1], abs=0.01)
    assert rx.taps == pytest.approx([1, 0.5], abs=0.02)
    assert rx.noise.sigmas == pytest.approx(noise.sigmas, rel=0.03)
    np.testing.assert_allclose(rx.noise.transitions, noise.transitions, rtol=0.15)
    assert rx.noise.whitening == [1]


def test_a_link_without_memory_gets_no_stages():
    rx = memfec.receiver(CODE, **BLIND)
    rx.decode(send(draw_frames(RANDOM, 600), gaussian(2)))
    assert (rx.source, rx.noise.kind, len(rx.taps)) == (None, "gaussian", 1)


@pytest.mark.parametrize("gain", [1e-6, -1, 3e4])
@pytest.mark.parametrize("ebn0", [2.5, 60])
def test_samples_with_no_model_decode_at_any_gain_sign_and_snr(gain, ebn0):
    bits = draw_frames(RANDOM, 8)
    rx = memfec.receiver(CODE)
    assert not lost(rx.decode(gain * send(bits, gaussian(ebn0))), bits).any()
    assert rx.taps == pytest.approx([gain], rel=0.03)
    assert rx.noise.sigma == pytest.approx(abs(gain) * gaussian(ebn0).sigma, rel=0.05)


@pytest.mark.parametrize(
    "taps, delay, ebn0",
    [
        ([0.5, 1], 0, 3),
        ([0.407, 0.815, 0.407], 0, 7),
        ([0.3, -0.4, -0.8, 0.3, 0.2], 2, 4.5),
        ([1, 0, 0, 0, 0.5], 0, 3),
        ([0, 0, 1], 0, 3),
    ],
)
def test_echoes_of_any_phase_and_delay_are_found_from_the_first_frame(taps, delay, ebn0):
    bits = draw_frames(RANDOM, 16)
    rx = memfec.receiver(CODE, taps="learn")
    assert not lost(rx.decode(send(bits, gaussian(ebn0), taps, delay)), bits).any()
    assert rx.taps == pytest.approx(taps, abs=0.03)
    assert rx.delay == delay


@pytest.mark.parametrize("points, ebn0", [(np.array([-1, 1 + 0j]), 3), (QPSK, 3), (QAM16, 6.5)])
def test_complex_links_are_learned_with_their_phase(points, ebn0):
    bits, taps = draw_frames(RANDOM, 16), [np.exp(2j), 0.3j]
    noise = gaussian(ebn0, bits_per_symbol=np.log2(points.size))
    rx = memfec.receiver(CODE, taps="learn", modulation=points)
    assert not lost(rx.decode(send(bits, noise, taps, points=points)), bits).any()
    assert rx.taps == pytest.approx(taps, abs=0.03)


@pytest.mark.parametrize("name, ebn0", [("ccsds-tc-128-64", 7), ("wifi-648-540", 6.5)])
def test_short_and_high_rate_codes_learn_too(name, ebn0):
    code = memfec.load_code(name)
    bits = draw_frames(RANDOM, 200, code)
    samples = 0.1 * send(bits, gaussian(ebn0, code), [1, 0.5], code=code)
    assert lost(memfec.receiver(code, **BLIND).decode(samples), bits).sum() <= 2


@pytest.mark.parametrize("taps", [[0.6, 1], [0, 0, 1], [1, 0.6]])
def test_a_quasi_cyclic_code_is_not_decoded_a_symbol_out_of_step(taps):
    code = memfec.load_code("wifi-1944-972")
    bits = draw_frames(RANDOM, 8, code)
    samples = send(bits, gaussian(5, code), taps, code=code)
    assert not lost(memfec.receiver(code, taps="learn").decode(samples), bits).any()


def test_given_taps_keep_their_shape_and_given_noise_stays():
    noise, bits = gaussian(3), draw_frames(RANDOM, 8)
    samples = send(bits, noise, [1, 0.5])
    rx = memfec.receiver(CODE, taps=[2, 1], polarity=-1)
    assert not lost(rx.decode(-samples), bits).any()
    assert rx.taps[0] == 2 * rx.taps[1] == pytest.approx(1, abs=0.03)
    rx = memfec.receiver(CODE, noise=noise, taps="learn")
    assert not lost(rx.decode(samples), bits).any()
    assert rx.noise == noise


def test_coloured_noise_is_whitened_where_a_white_model_fails():
    noise, bits = gaussian(1.5).coloured([1, -0.7]), draw_frames(RANDOM, 32)
    samples = send(bits, noise)
    white = memfec.noise_model.gaussian(samples.std() * 0.75)
    assert lost(memfec.receiver(CODE, noise=white).decode(samples), bits).all()
    assert not lost(memfec.receiver(CODE, noise=noise).decode(samples), bits).any()
    rx = memfec.receiver(CODE)
    assert not lost(rx.decode(samples), bits).any()
    assert rx.noise.whitening == pytest.approx([1, -0.7], abs=0.02)


def test_impulses_thousands_of_times_the_noise_do_no_harm():
    bits = draw_frames(RANDOM, 16)
    samples = send(bits, class_a(4.5, gamma=1e-7), [1, 0.5])
    assert not lost(memfec.receiver(CODE, **BLIND).decode(samples), bits).any()


def test_a_first_burst_long_after_the_start_loses_no_frame():
    bits = draw_frames(RANDOM, 100)
    samples = send(bits, gaussian(3.5))
    samples[70::10, 500:700] = np.random.default_rng(1).normal(0, 1000, (3, 200))
    assert lost(memfec.receiver(CODE, noise=gaussian(3.5)).decode(samples), bits).sum() == 3
    assert not lost(memfec.receiver(CODE).decode(samples), bits).any()


def test_erasures_and_infinities_spoil_no_other_frame():
    bits = draw_frames(RANDOM, 20)
    samples = send(bits, gaussian(4), [1, 0.5])
    samples[:, ::50] = np.nan
    samples[2, 7], samples[3], samples[7], samples[15] = np.inf, np.nan, -np.inf, 3e38
    result = memfec.receiver(CODE, **BLIND).decode(samples)
    assert list(np.flatnonzero(lost(result, bits))) == [3, 7, 15]


@pytest.mark.parametrize("quiet_sigma", [0, 0.7])
def test_a_signal_is_decoded_as_soon_as_it_starts_or_returns(quiet_sigma):
    bits = draw_frames(RANDOM, 40)
    signal = send(bits, gaussian(4), [1, 0.5])
    quiet = np.random.default_rng(1).normal(0, quiet_sigma, (300, CODE.n))
    rx = memfec.receiver(CODE, **BLIND)
    for _ in range(2):
        assert not rx.decode(quiet).ok.any()
        assert not lost(rx.decode(signal), bits).any()


def test_a_jump_in_gain_loses_no_frame_and_a_change_of_echo_is_followed():
    bits = draw_frames(RANDOM, 100)
    rx = memfec.receiver(CODE, taps="learn", update_every=50)
    rx.decode(send(bits[:60], gaussian(3), [1, 0.5]))
    assert not lost(rx.decode(0.1 * send(bits, gaussian(3), [1, 0.5])), bits).any()
    rx.decode(0.1 * send(bits, gaussian(3), [1, -0.5]))
    assert rx.taps == pytest.approx([0.1, -0.05], abs=0.003)
    assert not lost(rx.decode(0.1 * send(bits, gaussian(3), [1, -0.5], seed=2)), bits).any()


def test_state_posteriors_of_learned_noise_fill_four_columns():
    samples = send(draw_frames(RANDOM, 12), class_a(4))
    states = memfec.receiver(CODE).decode(samples, soft=True).states
    assert states.shape == (12, CODE.n, 4)
    np.testing.assert_allclose(states.sum(axis=2), 1, atol=1e-3)
    assert states[np.abs(samples) > 10][:, 0].max() < 0.01
    assert not states[-1, :, 2:].any()
