# SPDX-License-Identifier: GPL-3.0-or-later
import itertools

import numpy as np
import pytest
from code_helpers import checks_of, random_bits, satisfies
from gnuradio import memfec
from scipy import sparse

HAMMING = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])


@pytest.fixture(scope="module")
def wifi():
    return memfec.load_code("wifi-648-324")


def earliest_information(matrix):
    """The columns that are sums of later ones, by plain elimination on integers."""
    basis, positions = [], []
    for index in reversed(range(matrix.shape[1])):
        column = int("".join(map(str, matrix[:, index])), 2)
        for vector in basis:
            column = min(column, column ^ vector)
        if column:
            basis.append(column)
        else:
            positions.insert(0, index)
    return positions


@pytest.mark.filterwarnings("ignore:.*generator matrix")
@pytest.mark.parametrize("rows, columns", [(3, 8), (9, 10), (14, 12), (40, 70), (330, 520)])
def test_any_matrix_encodes_with_its_information_as_early_as_possible(rows, columns):
    random = np.random.default_rng(rows)
    for weight in np.geomspace(0.5, min(40, rows / 2), 12):
        matrix = (random.random((rows, columns)) < weight / rows).astype(int)
        matrix[-1] = matrix[0] ^ matrix[1]
        matrix[:, -3] = matrix[:, -1]
        code = memfec.load_code(matrix)
        assert code.information_positions.tolist() == earliest_information(matrix)
        bits = random_bits(70, code.k)
        sent = code.encode(bits)
        assert satisfies(matrix, sent)
        assert np.array_equal(code.encode(bits[5]), sent[5])
        assert np.array_equal(sent[:, code.information_positions], bits)


def test_the_encoder_gives_exactly_the_words_that_pass_the_checks():
    words = np.array(list(itertools.product([0, 1], repeat=7)))
    passing = words[~((words @ HAMMING.T) % 2).any(axis=1)]
    assert np.array_equal(memfec.load_code(HAMMING).encode(words[:16, 3:]), passing)


def test_an_unstructured_long_code_with_a_dependent_check_encodes():
    random = np.random.default_rng(1)
    rows = np.concatenate([random.permutation(6000) % 750 + 750 * band for band in range(4)])
    matrix = sparse.coo_matrix((np.ones(24000, int), (rows, np.tile(np.arange(6000), 4))))
    code = memfec.load_code(matrix)
    assert code.k == 3003  # Each band of checks sums to the word of all ones.
    assert satisfies(matrix, code.encode(random_bits(3, code.k)))


def test_a_frame_does_not_depend_on_its_batch():
    code = memfec.load_code("nr-2500-1100").scrambled("dvbs2").scrambled("ccsds")
    bits = random_bits(139, code.k)
    assert np.array_equal(code.encode(bits), [code.encode(frame) for frame in bits])
    assert code.encode(bits[:0]).shape == (0, code.n)


@pytest.mark.parametrize("dtype", [bool, np.int8, np.uint16, ">i4", np.int64, np.float32])
def test_bits_may_have_any_real_type_and_layout(wifi, dtype):
    bits = random_bits(3, wifi.k)
    sent = wifi.encode(np.asfortranarray(bits.astype(dtype)))
    assert sent.dtype == np.uint8
    assert np.array_equal(sent, wifi.encode(bits.tolist()))


@pytest.mark.parametrize(
    "bits, cause",
    [
        (np.zeros(323, int), r"shape \(frames, 324\) or \(324,\), not \(323,\)"),
        (np.zeros((324, 2), int), "shape"),
        (np.zeros((1, 1, 324), int), "shape"),
        (0, "shape"),
        (np.full(324, 2, np.uint8), "only 0 and 1"),
        (np.full(324, -1, np.int8), "only 0 and 1"),
        (np.full(324, 256), "only 0 and 1"),
        (np.full(324, 0.5), "only 0 and 1"),
        (np.full(324, np.nan), "only 0 and 1"),
        ("01" * 162, "must hold bits"),
    ],
)
def test_wrong_shapes_and_values_are_refused(wifi, bits, cause):
    with pytest.raises(ValueError, match=cause):
        wifi.encode(bits)


def test_information_positions_match_another_encoder():
    code = memfec.load_code(HAMMING, information_positions=[6, 4, 0, 3])
    bits = random_bits(20, 4)
    assert np.array_equal(code.encode(bits)[:, [6, 4, 0, 3]], bits)
    assert satisfies(HAMMING, code.encode(bits))


@pytest.mark.parametrize("name", ["nr-600-200", "ccsds-c2-8160-7136"])
def test_a_standard_takes_its_own_information_positions_back(name):
    code = memfec.load_code(name)
    again = memfec.load_code(name, information_positions=code.information_positions)
    bits = random_bits(4, code.k)
    assert np.array_equal(again.encode(bits), code.encode(bits))


@pytest.mark.parametrize(
    "positions, cause",
    [
        ([0, 1, 2], "has 3 items, but the code has k = 4"),
        ([], "empty"),
        ([0, 1, 2, 7], "between 0 and 6"),
        ([0, 1, 2, -1], "between 0 and 6"),
        ([0, 1, 2, 2], "twice"),
        ([0, 1, 3, 4], "tie"),
        ([0.5, 1, 2, 3], "whole numbers"),
    ],
)
def test_impossible_information_positions_are_refused(positions, cause):
    with pytest.raises(ValueError, match=cause):
        memfec.load_code(HAMMING, information_positions=positions)


def documented_permutation(n, state):
    order = list(range(n))
    for i in range(n - 1, 0, -1):
        z = state = (state + 0x9E3779B97F4A7C15) % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        j = (z ^ z >> 31) % (i + 1)
        order[i], order[j] = order[j], order[i]
    return order


@pytest.mark.parametrize("seed", [0, 1, 2**64 - 1])
def test_the_interleaver_follows_its_documented_algorithm(wifi, seed):
    bits, code = random_bits(40, wifi.k), wifi.interleaved(seed=seed)
    order = documented_permutation(wifi.n, seed)
    assert np.array_equal(code.encode(bits), wifi.encode(bits)[:, order])
    assert np.array_equal(code.encode(bits), wifi.interleaved(permutation=order).encode(bits))
    assert np.array_equal(code.encode(bits)[:, code.information_positions], bits)


def test_puncturing_removes_bits_and_marks_their_positions(wifi):
    bits, code = random_bits(9, wifi.k), wifi.punctured([1, 640, 600])
    assert np.array_equal(code.encode(bits), np.delete(wifi.encode(bits), [1, 600, 640], axis=1))
    assert code.information_positions[:3].tolist() == [0, -1, 1]


def test_shortened_bits_are_zero_and_not_sent(wifi):
    bits, gone = random_bits(9, wifi.k), range(300, 324)
    bits[:, gone] = 0
    code = wifi.shortened(gone)
    assert (code.n, code.k) == (624, 300)
    assert np.array_equal(code.encode(bits[:, :300]), np.delete(wifi.encode(bits), gone, axis=1))


def test_changes_apply_in_the_order_written(wifi):
    bits, sequence = random_bits(5, wifi.k), random_bits(7)
    code = wifi.scrambled(sequence, "before").scrambled(sequence).punctured([0]).interleaved()
    sent = wifi.encode(bits ^ np.resize(sequence, wifi.k)) ^ np.resize(sequence, wifi.n)
    assert np.array_equal(code.encode(bits), sent[:, 1:][:, documented_permutation(647, 1)])


@pytest.mark.parametrize(
    "change, cause",
    [
        (lambda code: code.interleaved(seed=-1), "seed must"),
        (lambda code: code.interleaved(seed=1.5), "seed must"),
        (lambda code: code.interleaved(1, range(648)), "not both"),
        (lambda code: code.interleaved(permutation=[0, 1]), "has 2 items"),
        (lambda code: code.interleaved(permutation=[5] * 648), "5 twice"),
        (lambda code: code.punctured([648]), "between 0 and 647"),
        (lambda code: code.punctured([2**40]), "too large"),
        (lambda code: code.punctured(range(325)), "puncture fewer"),
        (lambda code: code.shortened(range(324)), "nothing to send"),
        (lambda code: code.shortened(24), "flat list"),
        (lambda code: code.scrambled("dvb"), "use ccsds"),
        (lambda code: code.scrambled([]), "one or more bits"),
        (lambda code: code.scrambled("ccsds", "inside"), "'before' or 'after'"),
    ],
)
def test_impossible_changes_are_refused(wifi, change, cause):
    with pytest.raises(ValueError, match=cause):
        change(wifi)


@pytest.mark.parametrize("kind", [sparse.csr_matrix, sparse.csc_array, sparse.lil_matrix, list])
def test_a_matrix_may_be_sparse_or_nested_lists(kind):
    assert np.array_equal(checks_of(memfec.load_code(kind(HAMMING))).toarray(), HAMMING)


@pytest.mark.parametrize(
    "matrix, cause",
    [
        (HAMMING.T, "rows must be checks"),
        (2 * HAMMING, "only 0 and 1, but this holds 2"),
        (HAMMING[0], "has shape"),
        (None, "built-in name"),
        (np.zeros((0, 4)), "empty"),
        (sparse.coo_matrix((10**9, 10**10)), "too large"),
    ],
)
def test_a_matrix_that_is_no_code_is_refused(matrix, cause):
    with pytest.raises(ValueError, match=cause):
        memfec.load_code(matrix)
