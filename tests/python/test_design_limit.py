# SPDX-License-Identifier: GPL-3.0-or-later
"""Limits and information rates, against closed forms and recursions of their own."""

import json

import numpy as np
import pytest
from gnuradio import memfec
from scipy import integrate, optimize, special, stats

NOISE = memfec.noise_model
STICKY = memfec.source_model.markov(stay=0.9)
BURSTS = NOISE.class_a(sigma=1, impulsive_index=0.1, gamma=0.01, burst_length=10)


def entropy(p):
    return (special.entr(p) + special.entr(1 - p)) / np.log(2)


def binary_input_capacity(sigma):
    def loss(y):
        return stats.norm.pdf(y, 1, sigma) * np.logaddexp(0, -2 * y / sigma**2) / np.log(2)

    return 1 - integrate.quad(loss, 1 - 10 * sigma, 1 + 10 * sigma)[0]


def ebn0_where(balance, rate):
    return optimize.brentq(lambda db: balance((2 * rate * 10 ** (db / 10)) ** -0.5), -15, 10)


def gilbert_elliott_capacity(p_good, p_bad, good_to_bad, bad_to_good, bins=2000):
    """Mushkin and Bar-David's recursion on the density of P(bad | earlier errors)."""
    bad = np.linspace(0, 1, bins + 1)
    error = p_good + bad * (p_bad - p_good)
    density = np.full(bins + 1, 1 / (bins + 1))
    for _ in range(300):
        after = np.zeros(bins + 2)
        for chance, if_bad in ((error, p_bad), (1 - error, 1 - p_bad)):
            seen = bad * if_bad / np.maximum(chance, 1e-300)
            below, part = np.divmod(
                bins * (good_to_bad + seen * (1 - good_to_bad - bad_to_good)), 1
            )
            np.add.at(after, below.astype(int), density * chance * (1 - part))
            np.add.at(after, below.astype(int) + 1, density * chance * part)
        density = after[:-1]
    return 1 - density @ entropy(error)


def two_tap_rate(taps, sigma, stay):
    """I(X; Y) by a forward recursion over the last symbol, on 1000 runs side by side."""
    random = np.random.default_rng(1)
    last, belief = np.ones(1000), np.full((1000, 2), 0.5)
    means = np.add.outer(taps[1] * np.array([-1, 1]), taps[0] * np.array([-1, 1]))
    moves = np.array([[stay, 1 - stay], [1 - stay, stay]])
    gains = []
    for _ in range(550):
        symbol = last * np.where(random.random(1000) < stay, 1, -1)
        noise = random.standard_normal(1000)
        sample = taps[0] * symbol + taps[1] * last + sigma * noise
        weights = moves * np.exp(-(((sample[:, None, None] - means) / sigma) ** 2) / 2)
        belief = np.einsum("fa,fab->fb", belief, weights)
        gains.append(np.mean(-(noise**2) / 2 - np.log(belief.sum(1))) / np.log(2))
        last, belief = symbol, belief / belief.sum(1, keepdims=True)
    return np.mean(gains[50:])


def test_the_binary_input_limit_at_rate_one_half_is_0_187_db():
    assert memfec.limit(0.5) == pytest.approx(0.187, abs=0.001)


@pytest.mark.parametrize("rate", [0.05, 1 / 3, 0.9])
def test_the_limit_is_where_capacity_meets_the_sources_entropy(rate):
    exact = ebn0_where(lambda sigma: binary_input_capacity(sigma) - rate * entropy(0.1), rate)
    assert memfec.limit(rate, source=STICKY) == pytest.approx(exact, abs=0.003)


def test_systematic_codes_lose_most_of_a_decibel_on_a_sticky_source():
    ebn0 = memfec.limit(0.5, source=STICKY, systematic=True)
    assert memfec.limit(0.5, source=STICKY) == pytest.approx(-4.14, abs=0.01)
    assert ebn0 == pytest.approx(-3.25, abs=0.04)
    sigma = 10 ** (-ebn0 / 20)
    carried = two_tap_rate([1, 0], sigma, 0.9) + binary_input_capacity(sigma)
    assert carried == pytest.approx(entropy(0.1), abs=0.004)


def test_the_information_rate_through_echoes_matches_a_plain_recursion():
    rate = memfec.information_rate(noise=NOISE.gaussian(0.9), taps=[0.8, -0.6])
    assert rate == pytest.approx(two_tap_rate([0.8, -0.6], 0.9, 0.5), abs=0.005)
    assert rate < binary_input_capacity(0.9) - 0.03


@pytest.mark.parametrize("chain", [(0, 0.5, 0.1, 0.1), (0.01, 0.2, 0.02, 0.06)])
def test_gilbert_elliott_capacities_match_the_recursion_and_the_closed_forms(chain):
    noise = NOISE.gilbert_elliott(*chain)
    shares, flips = np.array([chain[3], chain[2]]) / sum(chain[2:]), np.array(chain[:2])
    hidden, known, interleaved = (
        memfec.information_rate(noise=noise, states=states)
        for states in ("hidden", "known", "interleaved")
    )
    assert hidden == pytest.approx(gilbert_elliott_capacity(*chain), abs=0.003)
    assert known == pytest.approx(1 - shares @ entropy(flips), abs=1e-6)
    assert interleaved == pytest.approx(1 - entropy(shares @ flips), abs=1e-6)
    assert interleaved + 0.01 < hidden < known - 0.01


def test_flipping_noise_is_scaled_as_hard_decisions():
    exact = ebn0_where(lambda sigma: 0.5 - entropy(stats.norm.sf(1 / sigma)), 0.5)
    noise = NOISE.gilbert_elliott(0.2, 0.2, 0.5, 0.5)
    assert memfec.limit(0.5, noise=noise) == pytest.approx(exact, abs=0.003)


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk"])
def test_known_states_give_the_mean_of_their_capacities(modulation):
    scale = 2**0.5 if modulation == "qpsk" else 1
    mean = BURSTS.steady_state @ np.array([binary_input_capacity(s * scale) for s in BURSTS.sigmas])
    rate = memfec.information_rate(noise=BURSTS, modulation=modulation, states="known")
    assert rate == pytest.approx(mean, abs=0.003)


def test_a_gain_shifts_the_limit_and_colour_acts_as_echoes():
    assert memfec.limit(0.5, taps=[0, -2, 0]) == pytest.approx(0.187 - 6.021, abs=0.003)
    assert memfec.limit(0.5, taps=[2j]) == pytest.approx(0.187 - 6.021, abs=0.03)
    white = NOISE.gaussian(1.2)
    assert memfec.information_rate(noise=white.coloured([1, -0.5])) == pytest.approx(
        two_tap_rate([1, -0.5], 1.2, 0.5), abs=0.005
    )


def test_saved_models_are_taken_by_path_or_as_keywords(tmp_path):
    path = tmp_path / "link.json"
    memfec.save_models(path, source=STICKY, taps=[2.0], delay=0)
    expected = memfec.limit(0.5, source=STICKY, taps=[2])
    assert memfec.limit(0.5, **memfec.load_models(path)) == expected
    assert memfec.limit(0.5, source=path, taps=str(path)) == expected


@pytest.mark.parametrize(
    "rate, keywords, cause",
    [
        (1, {}, "less than 1"),
        (float("nan"), {}, "less than 1"),
        (0.5, {"taps": [0]}, "zero"),
        (0.5, {"taps": [0.1] * 40}, "fewer taps"),
        (0.5, {"noise": "learn"}, "memfec fit"),
        (0.5, {"states": "genie"}, "hidden"),
        (0.5, {"source": memfec.source_model.markov(stay=1)}, "no information"),
        (0.5, {"noise": NOISE.gilbert_elliott(0, 0.5, 0.1, 0.1)}, "has an Eb/N0 only"),
        (0.5, {"noise": NOISE.gilbert_elliott(0.1, 0.2, 0.1, 0.1), "taps": [1, 1]}, "no echoes"),
        (0.6, {"noise": NOISE.gilbert_elliott(0.1, 0.5, 0.5, 0.5)}, "any Eb/N0"),
    ],
)
def test_a_link_without_a_limit_is_refused_with_the_cause(rate, keywords, cause):
    with pytest.raises(ValueError, match=cause):
        memfec.limit(rate, **keywords)


def test_the_command_prints_ratzers_three_capacities(command):
    noise = "gilbert_elliott,p_good=0,p_bad=0.5,good_run=10,bad_run=10"
    figures = json.loads(command("design", "limit", "--noise", noise, "--json").stdout)
    assert figures == pytest.approx(
        {
            "capacity": gilbert_elliott_capacity(0, 0.5, 0.1, 0.1),
            "capacity_known_states": 0.5,
            "capacity_interleaved": 1 - entropy(0.25),
        },
        abs=0.003,
    )


def test_the_command_prints_a_limit_in_decibels(command):
    assert "0.19 dB" in command("design", "limit", "--rate", "1/2").stdout
    assert "--rate" in command("design", "limit", status=2).stderr
