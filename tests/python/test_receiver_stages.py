# SPDX-License-Identifier: GPL-3.0-or-later
"""What each stage believes of a tiny frame, against enumeration and closed forms."""

import itertools

import numpy as np
import pytest
from gnuradio import memfec
from gnuradio.memfec._receiver import instruction_sets
from links import PSK8, QPSK, modulate, uncoded
from scipy.special import expit, logsumexp

BPSK = np.array([-1.0, 1.0])
GAUSSIAN = memfec.noise_model.gaussian(0.9)
TWO_STATES = memfec.noise_model.hmm([0.8, 3.0], [[0.9, 0.1], [0.3, 0.7]])
THREE_STATES = memfec.noise_model.hmm(
    [0.8, 1.5, 4.0], [[0.8, 0.15, 0.05], [0.3, 0.2, 0.5], [0.0, 0.4, 0.6]]
)
FLIPS = memfec.noise_model.gilbert_elliott(0.02, 0.3, 0.1, 0.2)


def words(length, base=2):
    return np.array(list(itertools.product(range(base), repeat=length)))


def bit_llrs(log_weights, bits):
    return np.array(
        [logsumexp(log_weights[b == 1]) - logsumexp(log_weights[b == 0]) for b in bits.T]
    )


def log_densities(noise, residuals):
    """[..., states]"""
    sigmas = np.array(noise.sigmas)
    dimensions = 2 if np.iscomplexobj(residuals) else 1
    return -(np.abs(residuals[..., None]) ** 2) / (2 * sigmas**2) - dimensions * np.log(sigmas)


def log_chain(noise, paths):
    with np.errstate(divide="ignore"):
        steps = np.log(noise.transitions)[paths[:, :-1], paths[:, 1:]].sum(axis=1)
    return np.log(noise.steady_state)[paths[:, 0]] + steps


def enumerate_link(samples, prior, noise, taps, delay, points):
    """The LLRs of the frame's bits and the posteriors of its noise states."""
    width, count = int(np.log2(len(points))), len(samples)
    before = (len(taps) - 1 - delay) * width
    bits = words((count + len(taps) - 1) * width)
    bits = bits[~bits[:, before + len(prior) : before + count * width].any(axis=1)]
    own = bits[:, before : before + len(prior)]
    clean = np.array([np.convolve(row, taps, "valid") for row in modulate(bits, points)])
    if noise.flip_probabilities:
        flips = np.array(noise.flip_probabilities)
        each = np.log(np.where((clean * samples < 0)[..., None], flips, 1 - flips))
    else:
        each = np.nan_to_num(log_densities(noise, samples - clean))
    paths = words(count, noise.states)
    joint = each[:, np.arange(count), paths].sum(axis=2)
    joint += log_chain(noise, paths) + (own @ prior)[:, None]
    weights = np.exp(logsumexp(joint, axis=0) - logsumexp(joint))
    states = np.einsum("p,pts->ts", weights, np.eye(noise.states)[paths])
    return bit_llrs(logsumexp(joint, axis=1), own), states


def draw(count, complex_samples=False, seed=1):
    rng = np.random.default_rng(seed)
    real = 1.3 * rng.standard_normal(count)
    return real + 1j * rng.standard_normal(count) if complex_samples else real


def first_beliefs(samples, n=None, prior=None, states=None, **keywords):
    keywords = {"precision": "float", "iterations": 1, **keywords}
    receiver = memfec.receiver(uncoded(n or len(samples)), **keywords)
    return receiver.decode(samples, prior=prior, states=states, soft=True)


@pytest.mark.parametrize("instructions", instruction_sets())
@pytest.mark.parametrize(
    "n, noise, taps, delay, points",
    [
        (6, GAUSSIAN, [-0.7], 0, None),
        (6, GAUSSIAN, [1.0, 0.5], 0, None),
        (6, GAUSSIAN, [0.4, 0.8, -0.3], 1, None),
        (6, TWO_STATES, [1.0], 0, None),
        (6, TWO_STATES, [0.5, 1.0], 1, None),
        (5, THREE_STATES, [1.0, 0.5], 0, None),
        (6, FLIPS, [-2.0], 0, None),
        (5, TWO_STATES, [1j, 0.4 - 0.2j], 0, BPSK),
        (5, GAUSSIAN, [0.6 + 0.8j], 0, BPSK),
        (7, GAUSSIAN, [0.6 + 0.8j], 0, QPSK),
        (7, TWO_STATES, [1.0, 0.5j], 0, QPSK),
        (8, TWO_STATES, [1.0, 0.3], 0, PSK8),
    ],
)
def test_the_channel_trellis_agrees_with_enumeration(
    monkeypatch, instructions, n, noise, taps, delay, points
):
    monkeypatch.setenv("MEMFEC_ISA", instructions)
    table = BPSK if points is None else points
    samples = draw(len(modulate(np.zeros(n, int), table)), points is not None)
    prior = draw(n, seed=2)
    link = dict(noise=noise, taps=taps, delay=delay, modulation=points)
    llrs, states = enumerate_link(samples, prior, noise, taps, delay, table)
    exact = first_beliefs(samples, n, prior, **link)
    np.testing.assert_allclose(exact.llrs, llrs, atol=1e-3)
    np.testing.assert_allclose(exact.states, states, atol=1e-3)
    fast = first_beliefs(samples, n, prior, precision="auto", **link)
    np.testing.assert_allclose(fast.llrs, llrs, atol=0.6)


def test_an_erased_sample_tells_the_trellis_nothing():
    samples = draw(6)
    samples[2] = np.nan
    llrs, states = enumerate_link(samples, np.zeros(6), TWO_STATES, [1.0, 0.5], 0, BPSK)
    result = first_beliefs(samples, noise=TWO_STATES, taps=[1.0, 0.5])
    np.testing.assert_allclose(result.llrs, llrs, atol=1e-3)
    np.testing.assert_allclose(result.states, states, atol=1e-3)


@pytest.mark.parametrize("order", [0, 1, 2, 4, 5, 7])
def test_the_source_stage_agrees_with_enumeration(order):
    n = 8
    source = memfec.source_model.markov(np.random.default_rng(order).uniform(0.1, 0.9, 2**order))
    llrs = draw(n)
    bits = words(order + n)
    place = 1 << np.arange(order)[::-1]
    log_weights = np.log(source.steady_state)[bits[:, :order] @ place] + bits[:, order:] @ llrs
    for i in range(n):
        zero = np.array(source.probabilities)[bits[:, i : i + order] @ place]
        log_weights += np.log(np.where(bits[:, i + order], 1 - zero, zero))
    for precision, error in [("float", 1e-3), ("auto", 0.6)]:
        unit_llrs = memfec.noise_model.gaussian(np.sqrt(2))
        beliefs = first_beliefs(llrs, source=source, noise=unit_llrs, precision=precision).llrs
        np.testing.assert_allclose(beliefs, bit_llrs(log_weights, bits[:, order:]), atol=error)


@pytest.mark.parametrize("method", ["forward", "jensen"])
def test_forward_methods_follow_the_thesis(method):
    # The erased first bit keeps the frame undecided, so a second iteration runs.
    llrs = np.concatenate([[0.0], draw(5)])
    source = memfec.source_model.markov([0.9, 0.1])
    receiver = memfec.receiver(
        uncoded(6), source=source, source_method=method, precision="float", iterations=2
    )
    one = expit(llrs[:-1])
    if method == "forward":
        told = np.log((0.9 * one + 0.1 * (1 - one)) / (0.1 * one + 0.9 * (1 - one)))
    else:
        told = (2 * one - 1) * np.log(9)
    beliefs = receiver.decode_llr(llrs, soft=True).llrs
    np.testing.assert_allclose(beliefs[1:], llrs[1:] + told, atol=1e-4)


@pytest.mark.parametrize("method, combine", [("mixture", logsumexp), ("maxlog", np.max)])
def test_weighted_sums_ignore_the_memory(method, combine):
    samples = 2 * draw(40)
    shares = np.log(THREE_STATES.steady_state)
    one, zero = (
        combine(log_densities(THREE_STATES, samples - x) + shares, axis=1) for x in (1, -1)
    )
    result = first_beliefs(samples, noise=THREE_STATES, noise_method=method)
    np.testing.assert_allclose(result.llrs, one - zero, atol=1e-4)


def test_the_average_method_uses_the_mean_variance():
    samples = draw(10)
    result = first_beliefs(samples, noise=TWO_STATES, noise_method="average")
    np.testing.assert_allclose(result.llrs, 2 * samples / (0.75 * 0.8**2 + 0.25 * 9), atol=1e-4)


@pytest.mark.parametrize("method", ["threshold", "one_step", "viterbi", "genie"])
def test_hard_state_estimates_follow_the_thesis(method):
    samples = np.array([0.9, -4.0, 2.2, 5.0, -1.1, 1.0, 2.7, -0.8, 3.0, -2.7])
    residuals = samples - np.sign(samples)
    each = log_densities(TWO_STATES, residuals)
    threshold = np.sqrt(2 * 9 * 0.64 / (9 - 0.64) * np.log(0.75 * 3 / (0.25 * 0.8)))
    by_threshold = (np.abs(residuals) > threshold).astype(int)
    before = np.vstack(
        [TWO_STATES.steady_state, np.array(TWO_STATES.transitions)[by_threshold[:-1]]]
    )
    paths = words(10)
    likelihoods = each[np.arange(10), paths].sum(axis=1) + log_chain(TWO_STATES, paths)
    choices = dict(
        threshold=by_threshold,
        one_step=(each + np.log(before)).argmax(axis=1),
        viterbi=paths[likelihoods.argmax()],
        genie=np.arange(10) % 2,
    )
    assert len({tuple(choice) for choice in choices.values()}) == 4
    states = choices[method]
    known = states if method == "genie" else None
    result = first_beliefs(samples, states=known, noise=TWO_STATES, noise_method=method)
    np.testing.assert_array_equal(result.states.argmax(axis=1), states)
    np.testing.assert_allclose(result.llrs, 2 * samples / np.array([0.64, 9])[states], atol=1e-4)


def test_clipping_flattens_and_blanking_erases_large_samples():
    samples = np.array([1.0, 2.0, 7.0, -30.0])
    clipped, blanked = (
        first_beliefs(samples, noise=TWO_STATES, noise_method=method, clip_level=2.5).llrs
        for method in ("clip", "blank")
    )
    np.testing.assert_allclose(clipped / clipped[0], [1, 2, 2.5, -2.5], atol=1e-4)
    np.testing.assert_allclose(blanked / blanked[0], [1, 2, 0, 0], atol=1e-4)


@pytest.mark.parametrize("equalizer", ["dfe", "joint_dfe", "joint_dfe_late"])
def test_decision_feedback_starts_as_the_thesis_says(equalizer):
    samples = np.array([0.6, 0.2, -1.4, -0.3, 1.2, 0.1])
    expected = samples.copy()
    for i in range(1, len(samples) if equalizer != "joint_dfe_late" else 0):
        expected[i] -= 0.5 * np.sign((expected if equalizer == "dfe" else samples)[i - 1])
    result = first_beliefs(samples, noise=GAUSSIAN, taps=[1.0, 0.5], equalizer=equalizer)
    np.testing.assert_allclose(result.llrs, 2 * expected / 0.81, atol=1e-4)


@pytest.mark.parametrize("points", [None, QPSK])
def test_the_mmse_equaliser_agrees_with_dense_algebra(points):
    count, delay = 12, 1
    taps = np.array([0.3, 0.9, -0.4, 0.2]) * (1 if points is None else np.exp(1j * np.arange(4)))
    samples = draw(count, points is not None)
    matrix = np.array([np.convolve(column, taps, "valid") for column in np.eye(count + 3)]).T
    noise_power = 0.81 * (1 if points is None else 2)
    inverse = np.linalg.inv(matrix @ matrix.conj().T + noise_power * np.eye(count))
    own = matrix[:, 3 - delay : 3 - delay + count]
    mu = np.einsum("iu,ij,ju->u", own.conj(), inverse, own).real
    scaled = own.conj().T @ inverse @ samples / (1 - mu)
    if points is None:
        expected = 2 * scaled
    else:
        expected = np.sqrt(8) * np.column_stack([scaled.imag, scaled.real]).ravel()
    link = dict(noise=GAUSSIAN, taps=taps, delay=delay, modulation=points)
    result = first_beliefs(samples, len(expected), equalizer="mmse", **link)
    np.testing.assert_allclose(result.llrs, expected, atol=1e-3)


def test_zero_forcing_inverts_the_taps_and_pays_in_noise():
    symbols = np.sign(draw(60))
    samples = np.convolve(symbols, [1.0, 0.5])[:60]
    result = first_beliefs(samples, noise=GAUSSIAN, taps=[1.0, 0.5], equalizer="zf")
    np.testing.assert_allclose(result.llrs[15:], 2 * symbols[15:] * (1 - 0.25) / 0.81, atol=1e-2)


@pytest.mark.parametrize("schedule", ["layered", "flooding"])
def test_nodes_of_degree_zero_and_one_are_decoded_exactly(schedule):
    # A forest, on which sum-product is exact: an empty check, a check on one bit, and
    # bits in no check. The last of those is erased, so that no iteration is skipped.
    checks = np.zeros((4, 9), np.uint8)
    checks[0, [0, 1, 2]] = checks[1, [2, 3, 4, 5]] = checks[2, 6] = 1
    llrs = np.append(draw(8), 0.0)
    codewords = words(9)[(words(9) @ checks.T % 2 == 0).all(axis=1)]
    expected = bit_llrs(codewords @ llrs, np.delete(codewords, 6, axis=1))
    code = memfec.load_code(checks)
    assert code.k == 6
    exact = memfec.receiver(code, rule="sum_product", schedule=schedule).decode_llr(llrs, soft=True)
    np.testing.assert_allclose(np.delete(exact.llrs, 6), expected, atol=1e-3)
    assert exact.llrs[6] < -20

    llrs = 6.0 * code.encode(np.ones(6, np.uint8)) - 3
    llrs[[3, 6]] *= -0.3
    fast = memfec.receiver(code).decode_llr(llrs)
    assert fast.ok and fast.bits.all()


@pytest.mark.parametrize("precision", ["auto", "float"])
def test_a_check_on_hundreds_of_bits_fills_an_erasure(precision):
    code = memfec.load_code(np.ones((1, 300), np.uint8))
    bits = np.random.default_rng(1).integers(0, 2, (20, 299))
    llrs = 20.0 * code.encode(bits) - 10
    llrs[:, 17] = np.nan
    result = memfec.receiver(code, precision=precision).decode_llr(llrs)
    assert result.ok.all() and (result.bits == bits).all()
