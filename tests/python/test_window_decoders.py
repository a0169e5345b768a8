# SPDX-License-Identifier: GPL-3.0-or-later
from pathlib import Path

import numpy as np
import pytest
from gnuradio import memfec

CC = memfec.load_convolutional_code("ieee1901-2/3")
ZERO = CC.terminated(k=3500, tail="zero")
EXACT = CC.terminated(k=3500, tail="exact")
SAMPLE = memfec.load_convolutional_code(Path(__file__).parents[1] / "data" / "polynomials-v1.txt")
METHODS = ["base", "lrl1", "lrl2", "zigzag", "pipeline", "adaptive"]


def send(code, snr, frames):
    """Random bits and their LLRs at 1/sigma^2 = snr dB."""
    rng = np.random.default_rng(7)
    bits = rng.integers(0, 2, (frames, code.k), dtype=np.uint8)
    sigma = 10 ** (-snr / 20)
    samples = 2.0 * code.encode(bits) - 1 + sigma * rng.standard_normal((frames, code.n))
    return bits, (2 / sigma**2 * samples).astype(np.float32)


def run(code, snr, frames, **keywords):
    """The block error rate, and the whole result."""
    bits, llrs = send(code, snr, frames)
    out = memfec.receiver(code, **keywords).decode_llr(llrs, soft=True)
    return (out.bits != bits).any(axis=1).mean(), out


def assert_same_rate(measured, frames, reference, reference_frames):
    pooled = (measured * frames + reference * reference_frames) / (frames + reference_frames)
    deviation = np.sqrt(pooled * (1 - pooled) * (1 / frames + 1 / reference_frames))
    assert abs(measured - reference) <= 3 * deviation


@pytest.mark.parametrize("snr, reference", [(3.25, 0.106), (4, 0.036), (5, 0.006)])
def test_the_zero_tail_has_the_error_floor_of_an_independent_decoder(snr, reference):
    rate, _ = run(ZERO, snr, 1000, rule="sum_product", iterations=50)
    assert_same_rate(rate, 1000, reference, 3000)


def test_the_exact_tail_has_no_floor():
    rate, out = run(EXACT, 4, 4000)
    assert rate == 0 and out.ok.all()


@pytest.mark.parametrize(
    "method, window, snr, frames, reference, edge_updates",
    [
        ("base", 300, 3.5, 40, 0.99, 6.0e6),
        ("base", 300, 4, 150, 0.65, 1.4e6),
        ("lrl1", 300, 3.5, 80, 0.38, 3.4e6),
        ("lrl1", 300, 4, 200, 0.045, 8.0e5),
        ("base", 700, 3.5, 400, 0.14, 2.3e5),
        ("base", 700, 4, 400, 0.04, 9e4),
    ],
)
def test_windows_match_an_independent_decoder(method, window, snr, frames, reference, edge_updates):
    rate, out = run(
        ZERO, snr, frames, window=window, window_method=method, iterations=10, rule="sum_product"
    )
    assert_same_rate(rate, frames, reference, 200)
    assert out.edge_updates.mean() == pytest.approx(edge_updates, rel=0.3)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("stop", [None, "target", "psc", "ipsc"])
@pytest.mark.parametrize("step", [None, 7])
def test_every_method_decodes_within_its_budget(method, stop, step):
    bits, llrs = send(EXACT, 4.5, 8)
    rx = memfec.receiver(
        EXACT, window=900, window_method=method, window_stop=stop, window_step=step
    )
    out = rx.decode_llr(llrs, soft=True)
    assert np.array_equal(out.bits, bits) and out.ok.all()
    assert np.array_equal(out.codeword, EXACT.encode(bits))
    assert (0 < out.edge_updates).all() and (out.edge_updates <= rx.max_edge_updates).all()


@pytest.mark.parametrize("method", ["lrl1", "lrl2", "zigzag"])
def test_going_back_rescues_frames_that_a_short_window_loses(method):
    keywords = dict(window=300, iterations=10)
    assert run(EXACT, 4, 100, **keywords)[0] > 0.4
    assert run(EXACT, 4, 100, window_method=method, **keywords)[0] < 0.15


@pytest.mark.parametrize("window, same, other", [(454, "psc", "target"), (455, "target", "psc")])
def test_ipsc_changes_its_rule_at_two_constraint_lengths(window, same, other):
    def work(stop):
        return run(ZERO, 4, 10, window=window, window_stop=stop)[1].edge_updates.tolist()

    assert work("ipsc") == work(same) != work(other)


def test_the_budget_counts_every_edge_of_every_window():
    """Equation (2.54), from the polynomials."""
    degrees = [sum(d <= t for p in CC.delays[t % 3] for d in p) for t in range(1940)]
    budget = 10 * sum(sum(degrees[first : first + 700]) for first in range(1940 - 700 + 1))
    rx = memfec.receiver(ZERO, window=700, iterations=10)
    assert rx.max_edge_updates == budget
    out = rx.decode_llr(send(ZERO, 3.5, 4)[1], soft=True)
    assert out.normalized_edge_updates == pytest.approx(out.edge_updates / budget)


def test_a_pipeline_updates_each_edge_once_in_each_processor():
    edges = 9 * EXACT.n // 3
    for step in (1, 50, None):
        keywords = dict(window=2270, window_method="pipeline", window_step=step, iterations=10)
        assert (run(EXACT, 4, 2, **keywords)[1].edge_updates == 10 * edges).all()


@pytest.mark.parametrize("window", [None, 700])
def test_an_unknown_tail_leaves_errors_at_the_end_of_the_frame(window):
    bits, llrs = send(ZERO, 4.5, 100)
    known, unknown = (
        memfec.receiver(ZERO, window=window, known_tail=known).decode_llr(llrs).bits != bits
        for known in (True, False)
    )
    assert unknown[:, -400:].sum() > 20 * (known[:, -400:].sum() + 1)
    assert unknown[:, :2000].sum() == 0


@pytest.mark.parametrize("name", ["memfec-1/2", "memfec-3/4", "memfec-4/5"])
def test_our_codes_decode_1_db_above_their_thresholds(name):
    threshold = {"memfec-1/2": 1.1, "memfec-3/4": 4.0, "memfec-4/5": 4.7}[name]
    code = memfec.load_convolutional_code(name).terminated(k=5000, tail="exact")
    assert run(code, threshold + 1, 200, window=1200, window_method="adaptive")[0] == 0


def test_a_window_over_the_whole_frame_converges_to_the_same_beliefs():
    """The sample's checks of one phase share bits, so it needs more layers than phases."""
    code = SAMPLE.terminated(k=300, tail="exact")
    bits, llrs = send(code, 5, 50)
    whole = memfec.receiver(code, rule="sum_product").decode_llr(llrs)
    window = memfec.receiver(code, rule="sum_product", window=1000).decode_llr(llrs)
    assert whole.ok.mean() > 0.9 and window.ok.mean() > 0.9
    both = whole.ok & window.ok
    assert np.array_equal(whole.bits[both], window.bits[both])
    assert window.iterations.mean() == pytest.approx(whole.iterations.mean(), rel=0.3)


def test_erased_frames_are_not_ok():
    code = memfec.load_convolutional_code("memfec-1/2").terminated(k=500, tail="zero")
    assert not memfec.receiver(code, window=400).decode_llr(np.full(code.n, np.nan)).ok


def test_windows_follow_the_codes_interleaver_puncturing_and_scrambling():
    code = EXACT.shortened([3, 50]).punctured([7, 900]).scrambled("ccsds").scrambled("dvbs2")
    assert run(code.interleaved(seed=2), 4.5, 8, window=700)[0] == 0


def test_bits_do_not_depend_on_threads_or_the_instruction_set(monkeypatch):
    expected = run(ZERO, 3.25, 12, window=400, window_step=5)[1].llrs
    threaded = run(ZERO, 3.25, 12, window=400, window_step=5, threads=3)[1].llrs
    assert np.array_equal(threaded, expected)
    monkeypatch.setenv("MEMFEC_ISA", "portable")
    assert np.array_equal(run(ZERO, 3.25, 12, window=400, window_step=5)[1].llrs, expected)


@pytest.mark.parametrize(
    "code, keywords, reason",
    [
        (ZERO, dict(window=226), "memory is 226 blocks, so use at least 227"),
        (ZERO, dict(window=-5), "at least 227"),
        (ZERO, dict(window=300, window_step=75), "use 1 to 74"),
        (ZERO, dict(window=300, window_method="lrl"), "lrl1"),
        (ZERO, dict(window=300, window_stop="all"), "ipsc"),
        (ZERO, dict(window_method="lrl1"), "needs? window"),
        (ZERO, dict(window=300, schedule="flooding"), "layered"),
        (ZERO, dict(window=300, source="learn", source_method="serial"), "use bcjr"),
        (memfec.load_code("peg-2048-1024"), dict(window=300), "convolutional"),
    ],
)
def test_a_window_that_cannot_work_is_refused_with_the_reason(code, keywords, reason):
    with pytest.raises(ValueError, match=reason):
        memfec.receiver(code, **keywords)


@pytest.mark.parametrize("method", ["base", "adaptive", "pipeline"])
def test_windows_use_the_source_noise_and_echo_models(method):
    code = EXACT.interleaved()
    rng = np.random.default_rng(8)
    bits = np.cumsum(rng.random((6, code.k)) < 0.1, axis=1) % 2
    symbols = 2.0 * code.encode(bits) - 1
    impulses = np.repeat(rng.random((6, code.n // 6)) < 0.1, 6, axis=1)
    samples = symbols + 0.5 * np.roll(symbols, 1, axis=1)
    samples += np.where(impulses, 7, 0.7) * rng.standard_normal(samples.shape)
    keywords = dict(
        noise=memfec.noise_model.hmm([0.7, 7], [[0.983, 0.017], [0.15, 0.85]]),
        taps=[1, 0.5],
        window=900,
        window_method=method,
        window_step=30,
    )
    source = memfec.source_model.markov(stay=0.9)
    out = memfec.receiver(code, source=source, **keywords).decode(samples, soft=True)
    assert np.array_equal(out.bits, bits) and out.ok.all()
    assert ((out.states[..., 1] > 0.5) == impulses).mean() > 0.97
    assert not memfec.receiver(code, **keywords).decode(samples[0]).ok


def test_a_window_decoder_can_learn_the_noise():
    bits, llrs = send(EXACT, 5, 4)
    assert np.array_equal(memfec.receiver(EXACT, window=700).decode(0.01 * llrs).bits, bits)
