# SPDX-License-Identifier: GPL-3.0-or-later
import pickle

import numpy as np
import pytest
from gnuradio.memfec import source_model


def random_chain(order, seed=1):
    return source_model.markov(np.random.default_rng(seed).uniform(0.05, 0.95, 2**order))


def states_before(bits, order):
    windows = np.lib.stride_tricks.sliding_window_view(bits[:-1], order)
    return windows @ (1 << np.arange(order))[::-1]


def test_stay_is_the_symmetric_chain_of_order_one():
    model = source_model.markov(stay=0.75)
    assert model == source_model.markov([0.75, 0.25])
    assert model != source_model.markov([0.25, 0.75])
    assert model.order == 1
    assert model.entropy_rate == pytest.approx(2 - 0.75 * np.log2(3))


@pytest.mark.parametrize("order", [1, 2, 5, 12])
def test_a_step_leaves_the_steady_state_unchanged(order):
    model = random_chain(order)
    share, zero = np.array(model.steady_state), np.array(model.probabilities)
    after = np.column_stack([share * zero, share * (1 - zero)]).reshape(2, -1).sum(axis=0)
    assert share.sum() == pytest.approx(1)
    np.testing.assert_allclose(after, share, rtol=1e-9)


@pytest.mark.parametrize(
    "probabilities, expected",
    [
        ([0.3], [1]),
        ([0, 1], [0.5, 0.5]),
        ([1, 0], [0.5, 0.5]),
        ([1, 0.2], [1, 0]),
        ([1 - 2**-40, 3 * 2**-40], [0.75, 0.25]),
        ([1, 1, 1, 0], [0.75, 0, 0, 0.25]),
        ([0, 1, 1, 1], [1 / 3, 1 / 3, 1 / 3, 0]),
    ],
)
def test_steady_state_of_periodic_reducible_and_slow_chains(probabilities, expected):
    assert source_model.markov(probabilities).steady_state == pytest.approx(expected)


@pytest.mark.parametrize("order", [1, 2, 4])
def test_generated_bits_match_the_transition_rates(order):
    model = random_chain(order)
    bits = model.generate(400_000, seed=3)
    states = states_before(bits, order)
    visits = np.bincount(states)
    zeros = np.bincount(states, weights=1 - bits[order:])
    assert np.all(np.abs(zeros / visits - model.probabilities) < 2.5 / np.sqrt(visits))
    np.testing.assert_allclose(visits / visits.sum(), model.steady_state, atol=0.01)


def test_generated_runs_have_the_models_mean_length():
    bits = source_model.markov(stay=0.9).generate(400_000)
    assert bits.size / np.count_nonzero(np.diff(bits)) == pytest.approx(10, rel=0.03)


def test_the_first_bit_comes_from_the_steady_state():
    model = source_model.markov([0.999, 0.003])
    ones = sum(int(model.generate(1, seed)[0]) for seed in range(2000))
    assert ones == pytest.approx(500, abs=90)


def test_certain_transitions_are_never_missed():
    assert not source_model.markov([1]).generate(100_000).any()
    assert np.diff(source_model.markov(stay=0).generate(100_000)).all()


@pytest.mark.parametrize("order", [0, 1, 3, 6])
def test_counting_finds_the_order_and_the_probabilities(order):
    model = random_chain(order)
    counted = source_model.count(model.generate(500_000))
    assert counted.order == order
    assert np.dot(np.abs(np.subtract(counted.probabilities, model.probabilities)),
                  model.steady_state) < 0.01


def test_counting_rules_out_nothing():
    counted = source_model.count(np.zeros(1000), order=2)
    assert counted.order == 2
    assert 0.99 < counted.probabilities[0] < 1
    assert counted.probabilities[3] == 0.5


def test_models_survive_pickling_and_repr():
    model = random_chain(2)
    assert pickle.loads(pickle.dumps(model)) == model
    assert eval(repr(model)) == model
    assert len({model, random_chain(2), random_chain(3)}) == 2
    assert "order 8" in repr(random_chain(8))


@pytest.mark.parametrize(
    "make, named",
    [
        (lambda: source_model.markov([0.5, 1.5]), r"probabilities\[1\] is 1.5"),
        (lambda: source_model.markov([np.nan]), r"probabilities\[0\] is nan"),
        (lambda: source_model.markov([0.5] * 3), "not 3"),
        (lambda: source_model.markov([]), "not 0"),
        (lambda: source_model.markov([0.5] * 8192), "not 8192"),
        (lambda: source_model.markov(stay=-0.1), "stay is -0.1"),
        (lambda: source_model.markov(), "either"),
        (lambda: source_model.markov([0.5], stay=0.5), "either"),
        (lambda: source_model.count([0, 256]), "unpackbits"),
        (lambda: source_model.count([0, 1], order=13), "order is 13"),
    ],
)
def test_bad_parameters_are_named(make, named):
    with pytest.raises(ValueError, match=named):
        make()
