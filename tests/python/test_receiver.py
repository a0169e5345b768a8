# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver on whole frames: its results, its determinism and its refusals."""

import itertools

import numpy as np
import pytest
from gnuradio import digital, memfec
from gnuradio.memfec._codetools.layout import layout_of
from gnuradio.memfec._receiver import instruction_sets
from links import PSK8, QPSK, lost, receive, transmit

PEG = memfec.load_code("peg-2048-1024").interleaved(seed=1)
SHORT = memfec.load_code("wimax-576-288").interleaved(seed=1)
STICKY = memfec.source_model.markov([0.9, 0.1])
ALL_THREE = dict(source=STICKY, bursts=True, taps=[1.0, 0.5])
GAUSSIAN = memfec.noise_model.gaussian(0.8)
FLIPS = memfec.noise_model.gilbert_elliott(0.01, 0.2, 0.03, 0.03)
STABLE = memfec.noise_model.alpha_stable(0.5, 1.5)


def assert_same(result, other, rows=slice(None)):
    for name in ("bits", "ok", "iterations", "llrs"):
        np.testing.assert_array_equal(getattr(result, name)[rows], getattr(other, name), name)


def test_each_kind_of_memory_adds_to_the_gain():
    link = transmit(PEG, -0.4, 60, **ALL_THREE)
    assert lost(receive(PEG, link), link) == 0
    for blind in (dict(source=None), dict(noise_method="average"), dict(taps=None)):
        assert lost(receive(PEG, link, **blind), link) > 15


@pytest.mark.parametrize(
    "name, ebn0, link",
    [
        ("peg-2048-1024", 1.3, {}),
        ("peg-2048-1024", -1.9, ALL_THREE),
        ("wifi-1944-972", 1.2, {}),
        ("nr-2200-1100", 0.8, {}),
        ("ccsds-c2-8160-7136", 3.5, {}),
    ],
)
def test_eight_bits_give_the_same_result_on_every_instruction_set(monkeypatch, name, ebn0, link):
    code = memfec.load_code(name).interleaved(seed=2)
    link = transmit(code, ebn0, 70 if code.n < 4000 else 12, **link)
    results = []
    for instructions in instruction_sets():
        monkeypatch.setenv("MEMFEC_ISA", instructions)
        results.append(receive(code, link, soft=True))
    assert 0 < results[0].ok.sum() < len(link.bits)
    for result in results[1:]:
        assert_same(results[0], result)


@pytest.mark.parametrize(
    "code, keywords",
    [
        (SHORT, {}),
        (SHORT, dict(precision="float", schedule="flooding")),
        (SHORT, dict(source_method="serial", iterate_channel=False)),
        (SHORT, dict(source_method="forward", noise_method="viterbi", equalizer="joint_dfe")),
        (SHORT, dict(equalizer="mmse")),
        # Large batches of these go one frame a lane, and small ones by their circulants.
        (memfec.load_code("wifi-1944-972"), None),
        (memfec.load_code("nr-2112-1056"), None),
        (SHORT, None),
    ],
)
def test_a_frame_does_not_depend_on_its_company_or_the_threads(code, keywords):
    link = transmit(
        code, 1.0, 600 if keywords is None else 150, **({} if keywords is None else ALL_THREE)
    )
    keywords = {**link.models, **(keywords or {})}
    whole = memfec.receiver(code, **keywords).decode(link.samples, soft=True)
    assert len(set(whole.iterations)) > 4
    assert_same(whole, memfec.receiver(code, threads=3, **keywords).decode(link.samples, soft=True))
    receiver = memfec.receiver(code, **keywords)
    for rows in (slice(7, 8), slice(149, 100, -1), slice(0, 5), slice(0, 0)):
        assert_same(whole, receiver.decode(link.samples[rows], soft=True), rows)


@pytest.mark.parametrize(
    "name, ebn0, frames",
    [
        ("peg-2048-1024", 1.3, 600),
        ("wifi-648-540", 3.3, 1000),
        ("nr-2200-1100", 1.1, 400),
        ("dvbs2-16200-7200", 0.8, 30),
        ("ccsds-ar4ja-2048-1024", 1.4, 400),
    ],
)
def test_the_fast_path_loses_no_more_than_sum_product_with_a_tenth_of_a_decibel_less(
    name, ebn0, frames
):
    code = memfec.load_code(name)
    better, worse = (transmit(code, level, frames) for level in (ebn0, ebn0 - 0.1))
    reference = lost(receive(code, worse, rule="sum_product"), worse)
    assert 5 < reference < frames
    assert lost(receive(code, better), better) <= reference


def test_echoes_on_zigzag_parity_leave_no_floor_at_saturation():
    # Without their guards, 8-bit beliefs stall in 5% of these frames, and some collapse.
    code = memfec.load_code("peg-2048-1024")
    link = transmit(code, 6.0, 1500, taps=[0.407, 0.815, 0.407])
    result = receive(code, link)
    assert (result.iterations > 6).sum() > 30
    assert (~result.ok).sum() <= 6
    assert (result.bits != link.bits).sum(axis=1).max() < 30


@pytest.mark.parametrize("name", ["peg-2048-1024", "dvbs2-16200-7200", "ccsds-c2-8160-7136"])
@pytest.mark.parametrize("ebn0", [5, 10, 40])
def test_no_frame_is_lost_at_high_snr(name, ebn0):
    code = memfec.load_code(name)
    link = transmit(code, ebn0, 2_000_000 // code.n)
    result = receive(code, link)
    assert result.ok.all() and lost(result, link) == 0


@pytest.mark.parametrize(
    "shifts",
    [
        [[(0, 3, 40), (7, 90, 115)]],
        [[(0, 21), (5,), (60, 99), ()], [(33,), (2, 71), (), (0, 13, 58)]],
        [[(0,), (9, 50), (17,), ()], [(44, 101), (70,), (3,), (0,)]],
    ],
)
def test_circulants_of_any_weight_decode_as_they_do_when_hidden(shifts):
    """Block columns in one block row or two, with one to three diagonals in each."""
    eye = np.eye(131, dtype=np.uint8)
    checks = np.block(
        [[sum((np.roll(eye, s, 1) for s in block), 0 * eye) for block in row] for row in shifts]
    )
    cyclic = memfec.load_code(checks)
    hidden = memfec.load_code(np.random.default_rng(1).permutation(checks))
    assert (layout_of(cyclic).lifting_size, layout_of(hidden).lifting_size) == (131, 0)
    link = transmit(cyclic, 2.2, 1500)
    ours = receive(cyclic, link, soft=True)
    # A block row's checks are updated all at once, which lies between the two schedules.
    layered, flooding = (
        lost(receive(hidden, link, schedule=schedule), link) for schedule in ("layered", "flooding")
    )
    assert 30 < layered < 750
    assert 0.8 * layered < lost(ours, link) < 1.2 * flooding
    assert not (ours.codeword[ours.ok] @ checks.T % 2).any()


@pytest.mark.parametrize("name", ["wifi-1944-972", "dvbs2-16200-7200", "peg-2048-1024"])
def test_ok_means_that_the_decisions_are_a_codeword(name):
    code = memfec.load_code(name)
    link = transmit(code, 0.7 if code.n > 4000 else 1.1, 400_000 // code.n)
    result = receive(code, link, soft=True)
    assert 0 < result.ok.sum() < len(link.bits)
    is_codeword = (code.encode(result.bits) == result.codeword).all(1)
    np.testing.assert_array_equal(result.ok, is_codeword & result.information_llrs.all(1))
    np.testing.assert_array_equal(
        result.llrs[:, code.information_positions], result.information_llrs
    )
    assert (result.iterations[~result.ok] == memfec.receiver(code).iterations).all()
    assert result.normalized_edge_updates.max() == 1


@pytest.mark.parametrize("equalizer", ["bcjr", "joint_dfe", "joint_dfe_late", "dfe", "mmse", "zf"])
def test_every_method_works_with_every_other(equalizer):
    link = transmit(PEG, 10.0, 4, source=STICKY, bursts=True, taps=[1.0, 0.3])
    source_methods = itertools.cycle(["bcjr", "forward", "jensen", "serial"])
    for noise_method in "bcjr viterbi one_step mixture maxlog threshold clip blank genie".split():
        methods = dict(noise_method=noise_method, source_method=next(source_methods))
        assert lost(receive(PEG, link, equalizer=equalizer, **methods), link) == 0, methods


@pytest.mark.parametrize("schedule", ["layered", "flooding"])
@pytest.mark.parametrize(
    "rule", ["fast", "min_sum", "offset_min_sum", "normalized_min_sum", "approximate_min_star"]
)
def test_every_rule_and_schedule_decodes(schedule, rule):
    link = transmit(SHORT, 3.5, 40)
    result = receive(SHORT, link, schedule=schedule, rule=rule)
    assert lost(result, link) == 0
    assert (result.iterations.mean() < 3.5) == (schedule == "layered")


@pytest.mark.parametrize("method", ["clip", "blank"])
def test_the_chosen_limiter_level_is_as_good_as_any(method):
    link = transmit(SHORT, 5.5, 400, bursts=True)
    chosen, *tried = (
        lost(receive(SHORT, link, noise_method=method, clip_level=level), link)
        for level in (0, 0.5, 0.7, 1, 1.5, 2, 2.5, 3, 5)
    )
    assert max(tried) > 2 * min(tried) + 20
    assert chosen <= 1.5 * min(tried) + 5


def test_long_echoes_get_the_linear_turbo_equaliser():
    taps = np.random.default_rng(3).standard_normal(40) * np.exp(-np.arange(40) / 15)
    link = transmit(PEG, 3.5, 6, bursts=True, taps=taps / np.linalg.norm(taps))
    assert memfec.receiver(PEG, **link.models).equalizer == "mmse"
    assert lost(receive(PEG, link), link) == 0
    assert lost(receive(PEG, link, iterate_channel=False), link) >= 4


@pytest.mark.parametrize("points, ebn0", [(QPSK, 4.0), (PSK8, 6.5)])
@pytest.mark.parametrize("equalizer", ["bcjr", "mmse", "joint_dfe"])
def test_complex_links_decode(points, ebn0, equalizer):
    link = transmit(
        PEG, ebn0 + 4 * (equalizer != "bcjr"), 8, **{**ALL_THREE, "taps": [1j, 0.3]}, points=points
    )
    assert lost(receive(PEG, link, equalizer=equalizer), link) == 0


@pytest.mark.parametrize("make", [digital.constellation_qpsk, digital.constellation_16qam])
def test_stock_constellations_are_taken_as_they_are(make):
    constellation = make()
    points = np.array(constellation.points())
    link = transmit(PEG, 7.0, 8, points=points / np.sqrt(np.mean(np.abs(points) ** 2)))
    assert lost(receive(PEG, link, modulation=constellation), link) == 0


@pytest.mark.parametrize("precision", ["auto", "float"])
def test_stages_look_through_scramblers_puncturing_and_shortening(precision):
    code = memfec.load_code("wifi-1944-972").shortened(range(900, 972)).punctured(range(1800, 1860))
    code = code.scrambled("dvbs2", where="before").interleaved(seed=3).scrambled("ccsds")
    link = transmit(code, 0.6, 20, **ALL_THREE)
    result = receive(code, link, soft=True, precision=precision)
    assert lost(result, link) == 0
    np.testing.assert_array_equal(result.codeword, code.encode(link.bits))


def test_priors_on_information_bits_or_bits_sent_rescue_frames():
    link = transmit(PEG, 0.0, 10)
    receiver = memfec.receiver(PEG)
    assert not receiver.decode_llr(link.llrs).ok.any()
    for truth in (link.bits, PEG.encode(link.bits)):
        assert lost(receiver.decode_llr(link.llrs, prior=2.0 * truth - 1), link) == 0


def test_polarity_undoes_an_inverted_link():
    link = transmit(PEG, 4.0, 4, taps=[1.0, 0.2])
    assert lost(memfec.receiver(PEG, polarity=-1).decode_llr(-link.llrs), link) == 0
    assert lost(memfec.receiver(PEG, polarity=-1, **link.models).decode(-link.samples), link) == 0


@pytest.mark.parametrize("scale", [1e-6, 0.1, 0.3, 30, 1e12])
def test_badly_scaled_llrs_still_decode(scale):
    link = transmit(PEG, 2.2, 40)
    assert lost(memfec.receiver(PEG).decode_llr(scale * link.llrs), link) <= 1


def test_tiny_llrs_that_fail_still_give_a_good_guess():
    link = transmit(PEG, -1.0, 4)
    result = memfec.receiver(PEG).decode_llr(1e-4 * link.llrs)
    assert not result.ok.any() and (result.bits != link.bits).mean() < 0.25


@pytest.mark.parametrize("name", ["peg-2048-1024", "wifi-1944-972"])
@pytest.mark.parametrize("precision", ["auto", "float"])
def test_infinite_llrs_with_errors_and_erasures_decode(name, precision):
    code = memfec.load_code(name)
    link = transmit(code, 0, 10)
    llrs = np.where(code.encode(link.bits), np.inf, -np.inf)
    llrs[:, ::5] = np.nan
    llrs[:, 1::301] *= -1
    assert lost(memfec.receiver(code, precision=precision).decode_llr(llrs), link) == 0


@pytest.mark.parametrize("name", ["peg-2048-1024", "wifi-1944-972", "ccsds-c2-8160-7136"])
@pytest.mark.parametrize("precision", ["auto", "float"])
def test_an_erased_frame_is_not_ok(name, precision):
    code = memfec.load_code(name)
    assert not memfec.receiver(code, precision=precision).decode_llr(np.full(code.n, np.nan)).ok


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        dict(precision="float"),
        dict(source=None, taps=None, noise_method="average"),
        dict(equalizer="mmse"),
        dict(equalizer="joint_dfe", noise_method="viterbi", source_method="forward"),
        dict(noise_method="clip", source=memfec.source_model.markov([0.9, 0.1] * 32)),
    ],
)
def test_nan_and_infinite_samples_spoil_no_other_frame(keywords):
    link = transmit(SHORT, 6.0, 80, **ALL_THREE)
    receiver = memfec.receiver(SHORT, **{**link.models, **keywords})
    clean = receiver.decode(link.samples[1::2], soft=True)
    spoiled = link.samples.copy()
    spoiled[0::8], spoiled[2::8], spoiled[4::8, ::3], spoiled[6::8] = np.nan, np.inf, -np.inf, 3e38
    result = receiver.decode(spoiled, soft=True)
    assert_same(result, clean, slice(1, None, 2))
    assert np.isfinite(result.llrs).all() and np.isfinite(result.states).all()


@pytest.mark.parametrize(
    "keywords, words",
    [
        (dict(taps=[]), "taps is empty"),
        (dict(taps=[0.0, 0.0]), "taps are all zero"),
        (dict(taps=[1.0, np.nan]), r"taps\[1\] is not a finite"),
        (dict(taps=[[1.0]]), "taps must be a flat list"),
        (dict(taps=[0.1] * 65), "limit is 64"),
        (dict(taps=[0.1] * 20, equalizer="bcjr"), "use equalizer mmse"),
        (dict(taps=[1.0, 0.5], delay=2), "delay must be"),
        (dict(taps=[0.0, 1.0], equalizer="dfe"), "set delay"),
        (dict(iterations=0), "iterations must"),
        (dict(iterations=2.5), "iterations must"),
        (dict(threads=0), "threads must"),
        (dict(polarity=0), "polarity must"),
        (dict(rule="minsum"), "rule must be one of fast"),
        (dict(noise=0.8), "noise must be"),
        (dict(source=[0.9, 0.1]), "source must be"),
        (dict(noise=FLIPS, taps=[1.0, 0.5]), "gilbert_elliott"),
        (dict(noise=FLIPS, noise_method="clip"), "amplitudes"),
        (dict(noise=STABLE, noise_method="average"), "needs a variance"),
        (dict(noise=STABLE, noise_method="genie"), "use mixture"),
    ],
)
def test_bad_options_are_named(keywords, words):
    with pytest.raises(ValueError, match=words):
        memfec.receiver(PEG, **{"noise": GAUSSIAN, **keywords})


def test_a_mistyped_keyword_gets_the_nearest():
    with pytest.raises(TypeError, match="nearest is 'equalizer'"):
        memfec.receiver(PEG, equaliser="dfe")


@pytest.mark.parametrize(
    "keywords, shape, call, words",
    [
        ({}, (2, 2047), {}, r"samples must have shape \(frames, 2048\)"),
        ({}, (2, 2, 2048), {}, "samples must have shape"),
        ({}, (2, 2048), dict(prior=np.zeros((2, 7))), "prior must have"),
        ({}, (2, 2048), dict(prior=np.zeros((3, 2048))), "prior has 3 frames"),
        (dict(modulation="qpsk"), (2, 1024), {}, "needs complex samples"),
        (dict(taps=[1j]), (2, 2048), {}, "complex taps"),
        (dict(noise_method="genie"), (2, 2048), {}, "needs the true noise states"),
        (dict(noise_method="genie"), (1, 2048), dict(states=[[1] * 2048]), "states holds 1"),
    ],
)
def test_bad_arrays_are_named(keywords, shape, call, words):
    with pytest.raises(ValueError, match=words):
        memfec.receiver(PEG, noise=GAUSSIAN, **keywords).decode(np.ones(shape), **call)


def test_an_unknown_instruction_set_is_refused(monkeypatch):
    monkeypatch.setenv("MEMFEC_ISA", "mmx")
    with pytest.raises(ValueError, match="MEMFEC_ISA=mmx .* one of"):
        memfec.receiver(PEG)
