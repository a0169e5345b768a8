# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pytest
from gnuradio import memfec
from gnuradio.memfec import _noise
from learning_data import telemetry
from learning_links import STICKY

PNG = b"\x89PNG"


def test_a_markov_file_gets_its_chain_and_its_known_gain(command, tmp_path):
    np.packbits(STICKY.generate(200_000)).tofile(tmp_path / "runs.bin")
    report = json.loads(command("fit", "source", "runs.bin", "--json").stdout)
    model = memfec.load_models(tmp_path / "runs-source.json")["source"]
    assert model.probabilities == pytest.approx([0.9, 0.1], abs=0.01)
    assert report["entropy_rate"] == pytest.approx(0.469, abs=0.01)
    assert report["estimate"]["gain_db"] == pytest.approx(2.7, abs=0.35)
    assert (tmp_path / "runs-source.png").read_bytes().startswith(PNG)


def test_a_short_file_of_records_is_described_with_no_estimate(command, tmp_path):
    np.packbits(telemetry(50, 30)).tofile(tmp_path / "a $b$.bin")
    text = command("fit", "source", "a $b$.bin", "-o", "m.json").stdout
    assert "records of 240 bits (30 bytes)" in text and "too little data" in text
    assert memfec.load_models(tmp_path / "m.json")["source"].record_length == 240


@pytest.mark.parametrize("name, dtype", [("n.f32", np.float32), ("n.cf32", np.complex64)])
def test_a_recording_gets_the_model_that_made_it(command, tmp_path, name, dtype):
    truth = memfec.noise_model.class_a(0.02, 0.1, 0.01, burst_length=10).coloured([1, -0.4])
    _noise.disturb(truth, np.zeros(60_000, dtype), 1)[0].tofile(tmp_path / name)
    estimating = [] if dtype == np.float32 else ["--no-estimate"]
    report = json.loads(command("fit", "noise", name, "--json", *estimating).stdout)
    model = memfec.load_models(tmp_path / "n-noise.json")["noise"]
    assert model.sigmas == pytest.approx(truth.sigmas, rel=0.04)
    np.testing.assert_allclose(model.transitions, truth.transitions, rtol=0.15)
    assert model.whitening == pytest.approx([1, -0.4], abs=0.02)
    assert estimating or report["estimate"]["gain_db"] > 10
    assert (tmp_path / "n-noise.png").read_bytes().startswith(PNG)


@pytest.mark.parametrize(
    "arguments, named",
    [
        (["source", "empty.bin"], "empty.bin is empty"),
        (["source", "one.bin", "-o", "one.bin"], "is the input"),
        (["noise", "one.bin"], "--sample-format"),
    ],
)
def test_bad_input_is_named_and_left_alone(command, tmp_path, arguments, named):
    (tmp_path / "empty.bin").touch()
    (tmp_path / "one.bin").write_bytes(b"1")
    assert named in command("fit", *arguments, status=2).stderr
    assert (tmp_path / "one.bin").read_bytes() == b"1"
