# SPDX-License-Identifier: GPL-3.0-or-later
import pickle

import numpy as np
import pytest
from gnuradio.memfec import source_model
from learning_data import packets, picture, telemetry


@pytest.mark.parametrize("length", [13, 223, 1115])
def test_the_length_of_telemetry_records_is_found(length):
    model = source_model.fit(telemetry(24_000 // length, length))
    assert model.record_length == 8 * length
    assert model.entropy_rate < 0.45


def test_lines_that_are_not_whole_bytes_are_found_and_predicted():
    model = source_model.fit(picture(800, 251))
    assert model.record_length == 251
    entropy_of_changes = 0.1414
    assert entropy_of_changes < model.entropy_rate < 1.25 * entropy_of_changes


def test_packets_at_no_fixed_lag_are_predicted_from_the_last_of_their_kind():
    assert source_model.fit(packets(150)).entropy_rate < 0.3


def test_bytes_from_a_small_alphabet_are_predicted_by_place_in_the_byte():
    letters = np.random.default_rng(1).choice(np.frombuffer(b"UfZ3", np.uint8), 12_000)
    model = source_model.fit(np.unpackbits(letters))
    assert model.record_length == 8
    assert 2 / 8 < model.entropy_rate < 2.2 / 8


@pytest.mark.parametrize("probabilities", [[0.5], [0.9, 0.1], [0.9, 0.5, 0.5, 0.1]])
def test_a_markov_source_is_fitted_as_one(probabilities):
    model = source_model.fit(source_model.markov(probabilities).generate(100_000))
    assert model.record_length == 0
    assert model.probabilities == pytest.approx(probabilities, abs=0.02)


def test_a_record_model_survives_pickling():
    model = source_model.fit(telemetry(100, 20))
    assert pickle.loads(pickle.dumps(model)) == model
    assert model != source_model.markov(model.probabilities)
    assert "records of 160 bits" in repr(model)


def test_no_bits_are_refused_and_a_few_are_not():
    with pytest.raises(ValueError, match="no bits"):
        source_model.fit([])
    assert source_model.fit([0, 1, 1]).probabilities == [0.5]
