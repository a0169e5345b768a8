# SPDX-License-Identifier: GPL-3.0-or-later
import json
import re

import numpy as np
import pytest
from gnuradio.memfec._receiver import instruction_sets
from matplotlib.image import imread
from scipy.io import wavfile

QUICK = ["--frames", 64, "--rounds", 1, "--seconds", 0.02]


def demo(command, *arguments):
    return json.loads(command("demo", *arguments, "--json").stdout)


def test_the_demo_learns_the_link_and_draws_errors_only_for_the_ordinary_receiver(
    command, tmp_path
):
    printed = command("demo").stdout
    assert "every byte intact" in printed
    taps = json.loads(re.search(r"taps (\[.*?\])", printed)[1])
    assert taps == pytest.approx([1, 0.5], abs=0.03)
    assert (tmp_path / "memfec-demo/received.pbm").read_bytes().startswith(b"P4\n")
    picture = imread(tmp_path / "memfec-demo/comparison.png")
    red = [third.mean() for third in np.array_split(picture[..., 0] > picture[..., 1] + 0.2, 3, 1)]
    assert red[0] == 0 and red[1] > 0.1 and red[2] == 0


@pytest.mark.parametrize("flags", [[], ["--told"]])
def test_a_real_file_arrives_where_the_ordinary_receiver_loses_most_frames(
    command, shared, tmp_path, flags
):
    path = shared("data/real/hakuto_r_frames.u8")
    result = demo(command, path, *flags)
    assert (tmp_path / result["received"]).read_bytes() == path.read_bytes()
    assert result["ordinary"]["lost_frames"] > 0.9 * result["frames"]


def test_a_recording_is_the_noise_and_odd_text_is_drawn_as_it_is(command, tmp_path):
    generator = np.random.default_rng(1)
    noise = generator.standard_normal(50_000) * np.repeat(
        np.where(generator.random(5000) < 0.05, 30, 1), 10)
    wavfile.write(tmp_path / "noise.wav", 8000, (200 * noise).astype(np.int16))
    text = b"costs $\\frac{ or $5\r\n" * 99
    (tmp_path / "a $b$.txt").write_bytes(text)
    result = demo(command, "a $b$.txt", "--noise-recording", "noise.wav", "--ebn0", 5)
    assert (tmp_path / result["received"]).read_bytes() == text
    assert result["ordinary"]["lost_frames"] > result["frames"] / 2


def test_too_little_signal_is_reported_as_lost_frames(command, tmp_path):
    (tmp_path / "one").write_bytes(bytes(range(200)))
    result = demo(command, "one", "--told", "--ebn0", -10)
    assert result["memfec"]["lost_frames"] == result["frames"] == 2


@pytest.mark.parametrize("arguments, words", [
    (["demo", "empty"], "empty"),
    (["demo", "received", "--output", "."], "overwrite"),
    (["bench", "--frames", 0], "--frames"),
])
def test_bad_input_is_named(command, tmp_path, arguments, words):
    (tmp_path / "empty").touch()
    (tmp_path / "received").write_bytes(b"keep")
    assert words in command(*arguments, status=2).stderr


def test_the_bench_decodes_the_same_frames_with_every_decoder(command):
    result = json.loads(command("bench", "--code", "wifi-648-324", "--ebn0", 3.5, *QUICK,
                                "--json").stdout)
    rows = {row["name"]: row for row in result["decoders"]}
    assert {f"memfec {name}" for name in instruction_sets()} <= rows.keys()
    assert any(name.startswith("GNU Radio") for name in rows)
    assert "IT++" in {*rows, *result["left_out"]}
    for row in rows.values():
        assert row["frame_error_rate"] == 0 and 1.5 < row["mean_iterations"] < 8


def test_the_bench_says_why_a_decoder_is_left_out(command):
    printed = command("bench", "--code", "ccsds-ar4ja-1280-1024", *QUICK).stdout
    assert "left out: it cannot decode a punctured" in printed
