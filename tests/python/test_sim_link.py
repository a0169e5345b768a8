# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulated link and its counts, against closed forms and independent decoding."""
import math
from pathlib import Path

import numpy as np
import pytest
from gnuradio import memfec
from gnuradio.memfec import _noise
from gnuradio.memfec._simulator.experiment import Changes, lay_out
from gnuradio.memfec._simulator.inputs import Inputs, code_from
from gnuradio.memfec._simulator.jobs import make_job
from gnuradio.memfec._simulator.statistics import ber_interval, rate_interval
from scipy import stats
from simulation import SMALL_CODE, counts, curves, point

EXACT = "rule=sum_product,precision=float"
BURSTS = {"model": "class_a", "impulsive_index": 0.1, "gamma": 0.01, "burst_length": 10}


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def pairs(tmp_path):
    """Four bits, each sent twice: its error rates are those of uncoded BPSK."""
    path = tmp_path / "pairs.alist"
    memfec.save_code(memfec.load_code(np.hstack([np.eye(4, dtype=int)] * 2)), path)
    return path


def job_for(link, **receiver):
    document = {"code": SMALL_CODE, "link": link, "receiver": receiver, "run": {"positions": True}}
    (curve,) = lay_out(document, Path(), Changes())
    return make_job(curve.settings, Inputs())


def frames_of(job, first, count):
    """The bits, the symbols sent (if BPSK), the samples and the noise states."""
    simulator = job.simulator()
    simulator.run(first, count)
    bits, samples, states = simulator.latest_frames()
    return bits, 2.0 * code_from(job.code).encode(bits) - 1, samples, states


@pytest.mark.parametrize(
    "flags, ebn0",
    [
        ("--ebn0 3", 3),
        ("--ebn0 3 --modulation qpsk", 3),
        ("--ebn0 3 --set complex=true", 3),
        ("--snr 3 --modulation qpsk", 3),
        ("--snr 3", 3),
        ("--ebn0 9.0206 --taps 0.5", 3),
        ("--noise gaussian,sigma=1", 0),
    ],
)
def test_error_rates_are_the_closed_form_for_every_way_to_give_the_snr(pairs, flags, ebn0):
    found = point("--code", pairs, *flags.split(), "--errors", 8000, "--set", EXACT)
    ber = stats.norm.sf(math.sqrt(2 * 10 ** (ebn0 / 10)))
    assert found["ber"] == pytest.approx(ber, rel=0.04)
    assert found["fer"] == pytest.approx(1 - (1 - ber) ** 4, rel=0.04)
    assert found["undetected_errors"] == found["frame_errors"]


def test_the_search_finds_the_closed_form_crossing(pairs):
    (curve,) = curves("--code", pairs, "--target-fer", 0.01, "--errors", 3000, "--set", EXACT)
    exact = 10 * math.log10(stats.norm.isf(1 - 0.99**0.25) ** 2 / 2)
    (found,) = curve["crossings"]
    assert found["low"] < exact < found["high"] < found["low"] + 0.12


def test_the_search_follows_a_parameter_that_makes_things_worse(pairs):
    (curve,) = curves(
        "--code", pairs, "--sweep", "sigma=0.3:2:0.02", "--target-fer", 0.1, "--errors", 3000
    )
    exact = math.sqrt(2) / stats.norm.isf(1 - 0.9**0.25)
    assert curve["crossings"][0]["value"] == pytest.approx(exact, rel=0.015)


def test_a_target_outside_the_range_gives_no_crossing(pairs):
    (curve,) = curves("--code", pairs, "--ebn0", "0:2:0.5", "--target-fer", 1e-4)
    assert curve["crossings"] == []


def test_snr_and_average_ebn0_count_against_the_right_power():
    rate_five_sixths = {"code": "wifi-648-540", "link": {"noise": BURSTS}}
    for name, power, expected in [
        ("snr", lambda noise: noise.sigma**2, 0.1),
        ("ebn0", lambda noise: noise.sigma**2, 0.06),
        ("average_ebn0", lambda noise: noise.sigma**2 * 101, 0.06),
    ]:
        (curve,) = lay_out(rate_five_sixths, Path(), Changes([(("link", name), 10)]))
        assert power(make_job(curve.settings, Inputs()).link["noise"]) == pytest.approx(expected)


def test_counts_are_those_of_decoding_the_same_samples_by_hand():
    job = job_for({"ebn0": 2, "noise": BURSTS, "taps": [1, 0.5]}, noise_method="genie")
    found = job.simulator().run(5, 100)
    bits, symbols, samples, states = frames_of(job, 5, 100)
    receiver = memfec.receiver(code_from(job.code), **job.receiver)
    out = receiver.decode(samples, states=states, soft=True)
    wrong = np.sum(out.bits != bits, axis=1)

    def histogram(values):
        return dict(zip(*np.unique(values, return_counts=True)))

    assert 5 < found["frame_errors"] == np.count_nonzero(wrong) < 95
    assert found["bit_errors"] == wrong.sum() and found["squared_bit_errors"] == wrong @ wrong
    assert found["undetected_errors"] == np.count_nonzero(wrong * out.ok)
    assert found["edge_updates"] == out.edge_updates.sum()
    assert found["iterations"] == histogram(out.iterations)
    assert found["bad_samples"] == histogram(states.sum(axis=1))
    assert found["bad_samples_in_errors"] == histogram(states[wrong > 0].sum(axis=1))
    assert found["errors_by_position"] == histogram(np.nonzero(out.codeword != (symbols > 0))[1])


def test_a_frame_depends_on_its_number_alone():
    job = job_for({"ebn0": 3, "noise": BURSTS, "taps": [1, 0.5], "source": {"stay": 0.9}})
    for whole, part in zip(frames_of(job, -3, 10), frames_of(job, -1, 3)):
        assert np.array_equal(whole[2:5], part)
    bits = frames_of(job, 0, 100)[0]
    assert np.mean(bits[:, 1:] == bits[:, :-1]) == pytest.approx(0.9, abs=0.01)


def test_echoes_follow_the_delay_and_reach_into_random_neighbours():
    job = job_for({"ebn0": 100, "taps": [0.25, 1, 0.5], "delay": 1})
    _, symbols, samples, _ = frames_of(job, 0, 200)
    inside = 0.25 * symbols[:, 2:] + symbols[:, 1:-1] + 0.5 * symbols[:, :-2]
    assert np.allclose(samples[:, 1:-1], inside, atol=1e-3)
    before = (samples[:, 0] - symbols[:, 0] - 0.25 * symbols[:, 1]) / 0.5
    after = (samples[:, -1] - symbols[:, -1] - 0.5 * symbols[:, -2]) / 0.25
    for neighbours in (before, after):
        assert np.allclose(np.abs(neighbours), 1, atol=1e-3) and abs(neighbours.mean()) < 0.25


def test_a_file_is_sent_in_order_and_looped():
    data = np.random.default_rng(1).integers(0, 256, 100, np.uint8)
    data.tofile("data.bin")
    bits = frames_of(job_for({"ebn0": 3, "source": "data.bin"}), -2, 9)[0]
    assert np.array_equal(bits.ravel(), np.resize(np.roll(np.unpackbits(data), 648), bits.size))


def test_a_part_of_a_recording_is_looped_at_the_snr():
    recorded = np.random.default_rng(1).normal(0, 7, 2000).astype(np.float32)
    recorded.tofile("noise.f32")
    noise = {"recording": "noise.f32", "part": [0.5, 1]}
    _, symbols, samples, _ = frames_of(job_for({"snr": 20, "noise": noise}, noise="gaussian"), 0, 4)
    added = (samples - symbols).ravel()
    expected = recorded - np.median(recorded)
    expected = 0.1 * expected[1000:] / (np.median(np.abs(expected)) / 0.6745)
    start = np.argmin(np.abs(expected - added[0]))
    assert np.allclose(added, np.resize(np.roll(expected, -start), added.size), atol=1e-5)


def test_a_saved_model_in_a_recordings_own_units_is_scaled_with_the_recording():
    model = memfec.noise_model.epsilon_mixture(700, 0.2, 9000)
    _noise.disturb(model, np.zeros(200_000, np.float32), 1)[0].tofile("noise.f32")
    memfec.save_models("site.json", noise=model)
    job = job_for({"snr": 20, "noise": "noise.f32"}, noise="site.json")
    _, symbols, samples, _ = frames_of(job, 0, 300)
    assert job.receiver["noise"].variance == pytest.approx(np.var(samples - symbols), rel=0.05)


def test_a_point_sees_the_whole_of_a_file_before_it_stops():
    Path("data.bin").write_bytes(bytes(range(256)) * 100)
    flags = "--source data.bin --ebn0 -5 --errors 1 --receiver source=none".split()
    found = point("--code", SMALL_CODE, *flags)
    assert found["frames"] >= 25600 * 8 / 324


def test_hard_decisions_flip_as_often_as_slicing_would():
    noise = {"model": "two_state", "separation_db": 7, "burst_length": 30}
    _, symbols, soft, states = frames_of(job_for({"average_ebn0": 0, "noise": noise}), 0, 200)
    hard = job_for({"average_ebn0": 0, "noise": noise, "hard_decisions": True}).link["noise"]
    sliced = [np.mean((soft * symbols < 0)[states == state]) for state in (0, 1)]
    assert hard.flip_probabilities == pytest.approx(sliced, rel=0.06)
    assert hard.transitions[0][1] == hard.transitions[1][0] == 1 / 30


def test_a_receivers_models_may_differ_from_the_truth():
    link = {"snr": 20, "noise": BURSTS, "taps": [1, 0.5], "source": {"stay": 0.9}}
    told = job_for(link).receiver
    assert told["noise"] == memfec.noise_model.class_a(0.1, 0.1, 0.01, 10)
    assert told["taps"] == [1, 0.5] and told["source"] == memfec.source_model.markov(stay=0.9)
    plain = job_for(link, source="none", noise="gaussian", taps="none").receiver
    assert plain == {"noise": memfec.noise_model.gaussian(0.1), "modulation": "bpsk"}
    wrong = job_for(link, noise={"sigma": 2}, taps=[1, 0.4]).receiver
    assert wrong["noise"] == memfec.noise_model.gaussian(0.2) and wrong["taps"] == [1, 0.4]


def test_receivers_see_the_same_noise():
    flags = "--code", SMALL_CODE, "--ebn0", 4, "--frames", 200, "--errors", 1000
    noise = "--noise", "two_state,separation_db=7,burst_length=30"
    one, other = curves(*flags, *noise, "--receiver", "a", "--receiver", "b,noise_method=average")
    assert one["points"][0]["bad_samples"] == other["points"][0]["bad_samples"]
    assert counts([one]) != counts([other])


def test_a_terminated_convolutional_code_loses_its_last_bits_with_the_zero_tail():
    found = point(
        *"--code ieee1901-2/3 --k 3500 --tail zero --snr 4 --modulation qpsk".split(),
        *"--errors 20 --set positions=true".split(),
    )
    assert 0.015 < found["fer"] < 0.08
    late = sum(count for place, count in found["errors_by_position"] if place > 0.85 * found["n"])
    assert late > 0.9 * sum(count for _, count in found["errors_by_position"])
    assert 0 < found["normalized_edge_updates"] < 1


def test_a_learning_receiver_starts_afresh_in_each_unit_and_gains_after_its_warm_up():
    flags = "--code", SMALL_CODE, "--source", "stay=0.9", "--ebn0", 0.5, "--frames", 256
    flags += "--errors", 1000, "--set", "unit_frames=128"
    flags += "--receiver", "source=learn", "--receiver", "source=none"
    learned, plain = counts(curves(*flags, "--workers", 1))
    assert counts(curves(*flags, "--workers", 3))[0] == learned
    assert learned[0]["frames"] == 256
    assert learned[0]["frame_errors"] < plain[0]["frame_errors"] / 5


def test_intervals_cover_the_true_rates_though_bit_errors_come_in_clumps():
    generator = np.random.default_rng(1)
    covered = np.zeros(2)
    for _ in range(1000):
        clumps = generator.geometric(1 / 40, generator.binomial(3000, 0.01))
        tally = {"frames": 3000, "bit_errors": clumps.sum(), "squared_bit_errors": clumps @ clumps}
        intervals = rate_interval(clumps.size, 3000), ber_interval(tally, 1000)
        covered += [low < true < high for (low, high), true in zip(intervals, (0.01, 4e-4))]
    assert np.all((930 < covered) & (covered < 990))
