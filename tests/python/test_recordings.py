# SPDX-License-Identifier: GPL-3.0-or-later
import json
import tarfile

import numpy as np
import pytest
from gnuradio.memfec._recordings import Recording, prepare_noise, read_recording
from scipy.io import wavfile

VALUES = np.random.default_rng(1).integers(-100, 100, 2000)
PAIRS = VALUES[::2] + 1j * VALUES[1::2]


@pytest.mark.parametrize("dtype, unit", [("i2", 2**-15), ("i4", 2**-31), ("f4", 1), ("f8", 1)])
def test_wav_files_give_their_first_channel_or_i_and_q(tmp_path, dtype, unit):
    wavfile.write(tmp_path / "a.WAV", 8000, VALUES.astype(dtype).reshape(-1, 2))
    recording = read_recording(tmp_path / "a.WAV")
    assert recording.rate == 8000
    np.testing.assert_array_equal(recording.samples, VALUES[::2] * unit)
    np.testing.assert_array_equal(read_recording(tmp_path / "a.WAV", "iq").samples, PAIRS * unit)


@pytest.mark.parametrize(
    "name, sample_format, stored, expected",
    [
        ("a.f32", None, VALUES.astype("<f4"), VALUES),
        ("a.cfile", None, VALUES.astype("<f4"), PAIRS),
        ("a.cs16", None, VALUES.astype("<i2"), PAIRS / 2**15),
        ("a.cu8", None, (VALUES + 128).astype("u1"), (PAIRS + 0.5 + 0.5j) / 2**7),
        ("a.dat", "ri16_be", VALUES.astype(">i2"), VALUES / 2**15),
    ],
)
def test_raw_files_go_by_suffix_or_stated_format(tmp_path, name, sample_format, stored, expected):
    stored.tofile(tmp_path / name)
    np.testing.assert_array_equal(read_recording(tmp_path / name, sample_format).samples, expected)


@pytest.mark.parametrize("name", ["a.sigmf-meta", "a.sigmf-data", "a.sigmf"])
def test_sigmf_is_read_from_either_file_or_its_archive(tmp_path, name):
    fields = {"core:datatype": "ci16_le", "core:sample_rate": 2e6}
    (tmp_path / "a.sigmf-meta").write_text(json.dumps({"global": fields}))
    VALUES.astype("<i2").tofile(tmp_path / "a.sigmf-data")
    with tarfile.open(tmp_path / "a.sigmf", "w") as archive:
        for part in ("a.sigmf-meta", "a.sigmf-data"):
            archive.add(tmp_path / part, f"a/{part}")
    recording = read_recording(tmp_path / name)
    assert recording.rate == 2e6
    np.testing.assert_array_equal(recording.samples, PAIRS / 2**15)


@pytest.mark.parametrize(
    "name, content, named",
    [
        ("a.dat", bytes(4000), "--sample-format"),
        ("a.cf32", bytes(4004), "whole number"),
        ("a.f32", b"", "0 samples"),
        ("a.f32", np.full(999, np.nan, "f4").tobytes(), "not finite"),
        ("a.wav", b"fLaC" + bytes(4000), "not a plain WAV"),
        ("a.wav", b"RIFF\xff\0\0\0WAVEfmt ", "damaged"),
        ("a.sigmf-meta", b"{}", "metadata"),
        ("a.sigmf", b"text", "archive"),
    ],
)
def test_a_bad_recording_is_named_with_its_fault(tmp_path, name, content, named):
    (tmp_path / name).write_bytes(content)
    (tmp_path / "a.sigmf-data").touch()
    with pytest.raises(ValueError, match=f"{name}.*{named}"):
        read_recording(tmp_path / name)


def test_a_band_is_moved_to_baseband_and_the_rest_is_removed():
    time = np.arange(48000) / 48000
    tones = np.cos(2 * np.pi * 9000 * time) + np.cos(2 * np.pi * 500 * time)
    noise = prepare_noise(Recording(tones, 48000), (4000, 12000), complex_samples=True)
    spectrum = np.abs(np.fft.fft(noise)) ** 2
    assert noise.size == 8000
    assert spectrum[1000] > 0.999 * spectrum.sum()


def test_noise_is_scaled_by_its_background_and_not_its_impulses():
    samples = np.random.default_rng(2).normal(50, 7, 100_000)
    samples[::200] = 1e5
    noise = prepare_noise(Recording(samples, None))
    assert noise.dtype == np.float32
    assert np.sqrt(np.mean(noise[np.abs(noise) < 100] ** 2)) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(
    "recording, band, named",
    [
        (Recording(VALUES, None), (1, 2), "--rate"),
        (Recording(VALUES, 8000), (4000, 12000), "0 to 4000 Hz"),
        (Recording(np.zeros(999), None), None, "silent"),
    ],
)
def test_noise_that_cannot_be_prepared_is_refused(recording, band, named):
    with pytest.raises(ValueError, match=named):
        prepare_noise(recording, band)
