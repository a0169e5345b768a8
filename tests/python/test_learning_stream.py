# SPDX-License-Identifier: GPL-3.0-or-later
"""A learning receiver takes its calls as one stream, and its models can be handed on."""
import numpy as np
import pytest
from gnuradio import memfec
from learning_data import telemetry
from learning_links import CODE, STICKY, class_a, cut_into_frames, draw_frames, gaussian, lost, send

BLIND = {"source": "learn", "noise": "learn", "taps": "learn"}


def changing_link():
    samples = send(draw_frames(STICKY, 150), class_a(-0.8), [1, 0.5])
    samples[:3] = 0
    samples[90:] *= 3
    return samples


def records_near_threshold():
    bits = cut_into_frames(telemetry(60, 100))
    return np.vstack([send(bits[:20], gaussian(2)), send(bits[20:], gaussian(-1.8))])


@pytest.mark.parametrize("make_samples", [changing_link, records_near_threshold])
def test_cuts_threads_and_soft_outputs_change_no_bit_and_no_model(make_samples):
    samples = make_samples()
    whole = memfec.receiver(CODE, **BLIND, update_every=20)
    expected = whole.decode(samples)
    assert 0.45 < expected.ok.mean() < 1
    cut = memfec.receiver(CODE, **BLIND, update_every=20, threads=2)
    parts = [cut.decode(part, soft=True) for part in np.split(samples, [1, 6, 6, 7, 30, 44])]
    for field in ("bits", "ok", "iterations"):
        joined = np.concatenate([getattr(part, field) for part in parts])
        np.testing.assert_array_equal(joined, getattr(expected, field))
    assert (cut.source, cut.noise, cut.taps) == (whole.source, whole.noise, whole.taps)


def test_models_change_only_at_doublings_and_then_every_update():
    bits = draw_frames(STICKY, 75)
    samples = send(bits, gaussian(4)) * np.linspace(1, 3, 75)[:, np.newaxis]
    rx = memfec.receiver(CODE, **BLIND, update_every=24)
    changes, before = [], None
    for count, frame in enumerate(samples, 1):
        rx.decode(frame)
        if (rx.source, rx.noise, rx.taps) != before:
            changes.append(count)
        before = (rx.source, rx.noise, rx.taps)
    assert changes == [1, 2, 4, 8, 16, 24, 48, 72]


def test_saved_models_decode_as_well_without_learning(tmp_path):
    noise = class_a(0).coloured([1, -0.5])
    bits = draw_frames(STICKY, 32)
    rx = memfec.receiver(CODE, **BLIND)
    rx.decode(send(bits, noise, [0.5, 1], delay=1))
    path = tmp_path / "link.json"
    rx.save_models(path)
    samples = send(bits, noise, [0.5, 1], delay=1, seed=2)
    for told in (
        memfec.receiver(CODE, source=rx.source, noise=rx.noise, taps=rx.taps, delay=rx.delay),
        memfec.receiver(CODE, **memfec.load_models(path)),
        memfec.receiver(CODE, source=path, noise=str(path), taps=path),
    ):
        assert not lost(told.decode(samples), bits).any()
        assert (told.source, told.noise, told.taps, told.delay) == (rx.source, rx.noise, rx.taps, 1)


@pytest.mark.parametrize(
    "keywords, named",
    [
        ({"update_every": 0}, "update_every"),
        ({"source": "lern"}, "\"learn\" or a model file.*'lern'"),
        ({"taps": "learn", "delay": 1}, "delay"),
        ({"noise_method": "genie"}, "genie needs a given noise"),
        ({"taps": "learn", "noise": memfec.noise_model.gilbert_elliott(0, 0.5, 0.1, 0.1)}, "flips"),
    ],
)
def test_what_cannot_be_learned_is_refused_with_the_reason(keywords, named):
    with pytest.raises(ValueError, match=named):
        memfec.receiver(CODE, **keywords)


def test_a_file_without_the_model_asked_for_is_refused(tmp_path):
    memfec.save_models(tmp_path / "m.json", source=STICKY)
    with pytest.raises(ValueError, match="m.json holds no noise"):
        memfec.receiver(CODE, noise=tmp_path / "m.json")


def test_a_stream_cannot_turn_from_real_to_complex():
    rx, samples = memfec.receiver(CODE), send(draw_frames(STICKY, 1), gaussian(5))
    rx.decode(samples)
    with pytest.raises(ValueError, match="real and complex"):
        rx.decode(samples + 0j)


@pytest.mark.parametrize(
    "method",
    [{"equalizer": name} for name in ("joint_dfe", "dfe", "mmse")]
    + [{"noise_method": name} for name in ("viterbi", "mixture", "threshold", "clip")]
    + [{"source_method": "forward"}, {"rule": "sum_product", "schedule": "flooding"}],
    ids=str,
)
def test_other_methods_run_on_learned_models(method):
    bits = draw_frames(STICKY, 8)
    result = memfec.receiver(CODE, **BLIND, **method).decode(send(bits, class_a(9), [1, 0.4]))
    assert not lost(result, bits).any()
