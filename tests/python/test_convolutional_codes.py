# SPDX-License-Identifier: GPL-3.0-or-later
import hashlib
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
from gnuradio import memfec

SAMPLE = Path(__file__).parents[1] / "data" / "polynomials-v1.txt"
BUILT_IN = ["ieee1901-2/3", "memfec-1/2", "memfec-3/4", "memfec-4/5"]


def syndrome(cc, stream):
    """Every check that the stream touches, straight from the polynomials."""
    blocks = stream.reshape(-1, cc.block_bits)
    sums = np.zeros(len(blocks) + cc.memory, np.uint8)
    for phase, polynomials in enumerate(cc.delays):
        for bit, delays in enumerate(polynomials):
            for delay in delays:
                delayed = np.pad(blocks[:, bit], (delay, cc.memory - delay))
                sums[phase :: cc.period] ^= delayed[phase :: cc.period]
    return sums


def with_unsent_zeros(cc, k, sent):
    """Puts back the zeros that fill the last block of data."""
    width = cc.block_bits - 1
    cut = k + k // width
    return np.insert(sent, [cut] * (-k % width), 0)


def random_bits(*shape):
    return np.random.default_rng(1).integers(0, 2, shape, dtype=np.uint8)


def girth(cc):
    checks_of = defaultdict(list)
    bits_of = defaultdict(list)
    for check in range(-6 * cc.memory, 6 * cc.memory):
        for bit, delays in enumerate(cc.delays[check % cc.period]):
            for delay in delays:
                bits_of[check].append((check - delay, bit))
                checks_of[check - delay, bit].append(check)
    neighbours = {**checks_of, **bits_of}
    frontier = {root: [(root, None)] for root in range(cc.period)}
    for depth in range(1, 6):
        for root, nodes in frontier.items():
            reached = [(n, node) for node, came in nodes for n in neighbours[node] if n != came]
            if len({node for node, _ in reached}) < len(reached):
                return 2 * depth
            frontier[root] = reached
    return 12


def test_the_standard_code_has_the_published_polynomials():
    cc = memfec.load_convolutional_code("ieee1901-2/3")
    assert (cc.block_bits, cc.period, cc.memory, cc.rate) == (3, 3, 226, 2 / 3)
    assert cc.delays == [
        [[214, 185, 0], [194, 67, 0], [215, 145, 0]],
        [[160, 62, 0], [226, 209, 0], [206, 127, 0]],
        [[196, 143, 0], [115, 104, 0], [211, 119, 0]],
    ]


@pytest.mark.parametrize("name, c", [("memfec-1/2", 2), ("memfec-3/4", 4), ("memfec-4/5", 5)])
def test_our_codes_have_the_standards_period_a_like_memory_and_girth_8(name, c):
    cc = memfec.load_convolutional_code(name)
    assert (cc.block_bits, cc.period) == (c, 3)
    assert 200 <= cc.memory <= 226
    assert girth(cc) >= 8


@pytest.mark.parametrize("name", BUILT_IN + [SAMPLE])
def test_a_stream_is_systematic_and_satisfies_every_check(name):
    cc = memfec.load_convolutional_code(name)
    bits = random_bits(5000, cc.block_bits - 1)
    sent = cc.encode(bits.ravel())
    assert np.array_equal(sent.reshape(5000, -1)[:, :-1], bits)
    assert not syndrome(cc, sent)[:5000].any()


@pytest.mark.parametrize("name", BUILT_IN + [SAMPLE])
@pytest.mark.parametrize("k", [1, 100, 3500, 3501, 3503, 3505])
def test_an_exact_tail_satisfies_the_checks_past_the_end(name, k):
    cc = memfec.load_convolutional_code(name)
    code = cc.terminated(k=k, tail="exact")
    bits = random_bits(8, k)
    sent = code.encode(bits)
    assert np.array_equal(sent[:, code.information_positions], bits)
    for frame in sent:
        assert not syndrome(cc, with_unsent_zeros(cc, k, frame)).any()


@pytest.mark.parametrize("name, tail", [("ieee1901-2/3", 190), ("memfec-4/5", 226), (SAMPLE, 30)])
@pytest.mark.parametrize("k", [3500, 3501])
def test_a_zero_tail_sends_the_stream_without_its_known_zeros(name, tail, k):
    cc = memfec.load_convolutional_code(name)
    width = cc.block_bits - 1
    bits = random_bits(k)
    padded = np.pad(bits, (0, -k % width + tail * width))
    stream = cc.encode(padded)
    place = np.arange(len(stream))
    is_sent = (place % cc.block_bits == width) | (place - place // cc.block_bits < k)
    assert np.array_equal(cc.terminated(k, "zero").encode(bits), stream[is_sent])


def test_the_papers_frame_has_the_published_lengths():
    cc = memfec.load_convolutional_code("ieee1901-2/3")
    assert cc.terminated(k=3500, tail="zero").n == 5250 + 190
    assert cc.terminated(k=3500, tail="exact").n == 5250 + 324


@pytest.mark.parametrize(
    "name, tail, digest",
    [
        ("ieee1901-2/3", "zero", "9931b23373d04283"),
        ("ieee1901-2/3", "exact", "dc77b0d1e95a49e1"),
        ("memfec-1/2", "zero", "37d540ac19ff529b"),
        ("memfec-1/2", "exact", "eb40148d6e7c3e85"),
        ("memfec-3/4", "zero", "05b1594323ab8718"),
        ("memfec-3/4", "exact", "92afe22954c7214e"),
        ("memfec-4/5", "zero", "5801b01eb7a1c954"),
        ("memfec-4/5", "exact", "aa8d81ffb31a3ec8"),
    ],
)
def test_what_goes_on_the_air_never_changes(name, tail, digest):
    bits = np.unpackbits(np.frombuffer(hashlib.shake_128(b"memfec").digest(150), np.uint8))
    sent = memfec.load_convolutional_code(name).terminated(1200, tail).encode(bits)
    assert hashlib.sha256(sent.tobytes()).hexdigest()[:16] == digest


def test_a_frame_needs_a_tail_and_a_sensible_length():
    cc = memfec.load_convolutional_code("ieee1901-2/3")
    with pytest.raises(TypeError):
        cc.terminated(k=3500)
    with pytest.raises(ValueError, match="'exact' or 'zero'"):
        cc.terminated(k=3500, tail="none")
    with pytest.raises(ValueError, match="at least 1"):
        cc.terminated(k=0, tail="zero")
    with pytest.raises(ValueError, match="1,?048,?576"):
        cc.terminated(k=10**12, tail="exact")


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace(" |", ";").replace("36 14 0", "0, 14,\t36").encode(),
        lambda text: text.replace("36", "| 36").replace("19 0", "19 0 |").rstrip().encode(),
        lambda text: text.split("\n", 1)[1].encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, save):
    (tmp_path / "code.txt").write_bytes(save(SAMPLE.read_text()))
    assert memfec.load_convolutional_code(tmp_path / "code.txt").delays == [
        [[36, 14, 0], [29, 8, 0], [40, 19, 0]],
        [[33, 7, 0], [38, 25, 0], [31, 22, 0]],
    ]


@pytest.mark.parametrize(
    "text, reason",
    [
        ("# nothing\n", "no polynomials"),
        ("memfec-convolutional 2\n3 0 | 2 0", "line 1: .*version 1"),
        ("3 0 | 2 0\n\n3 0 | 2 0 | 1 0", "line 3: this phase has 3 polynomials"),
        ("3 0 2 1", "line 1: .*'\\|' between them"),
        ("3 0 | 2 1", "line 1: .*needs the delay 0"),
        ("3 3 0 | 2 0", "line 1: polynomial 1 has the delay 3 twice"),
        ("3 -1 | 2 0", "line 1: '-1' is not a delay"),
        ("D^3+1 | 2 0", "line 1: 'D\\^3\\+1' is not a delay"),
        ("1.5 0 | 2 0", "'1.5' is not a delay"),
        ("99999999999 0 | 2 0", "from 0 to 4096"),
        ("3 0 | | 2 0", "polynomial 2 is empty"),
        ("3 0 | - | 2 0", "no check protects bit 2"),
        ("0 | 0", "not a convolutional code"),
        ("3 0 | 2 0\n" * 257, "more than 256 phases"),
        (" ".join(map(str, range(70))) + " | 0", "joins 71"),
        ("zero-tail-blocks\n3 0 | 2 0", "takes one number"),
    ],
)
def test_a_bad_file_is_refused_with_the_reason(tmp_path, text, reason):
    (tmp_path / "bad.txt").write_text(text)
    with pytest.raises(ValueError, match=f"bad.txt.*{reason}"):
        memfec.load_convolutional_code(tmp_path / "bad.txt")


def test_a_path_may_start_at_home(monkeypatch):
    monkeypatch.setenv("HOME", str(SAMPLE.parent))
    assert memfec.load_convolutional_code(f"~/{SAMPLE.name}").delays[0][0] == [36, 14, 0]


def test_an_unknown_name_or_a_folder_is_refused(tmp_path):
    with pytest.raises(ValueError, match="those are ieee1901-2/3, memfec-1/2"):
        memfec.load_convolutional_code("ieee1901-1/2")
    with pytest.raises(ValueError, match="folder|directory"):
        memfec.load_convolutional_code(tmp_path)
