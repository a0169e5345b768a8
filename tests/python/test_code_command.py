# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pytest
from code_helpers import checks_of, same_checks
from gnuradio import memfec
from gnuradio.memfec import _code
from gnuradio.memfec._codetools.report import facts
from scipy import sparse
from scipy.sparse import csgraph

THESIS = {2: 0.28286, 3: 0.39943, 8: 0.31771}


def brute_force_girth(matrix):
    """The shortest way round, for each edge in turn, when that edge is cut."""
    lengths = []
    for row, column in zip(*np.nonzero(matrix)):
        cut = matrix.copy()
        cut[row, column] = 0
        graph = sparse.bmat([[None, sparse.coo_matrix(cut)], [sparse.coo_matrix(cut.T), None]])
        lengths.append(csgraph.dijkstra(graph, indices=row)[len(matrix) + column] + 1)
    return min(lengths)


def test_girth_agrees_with_brute_force():
    random, seen = np.random.default_rng(2), set()
    for _ in range(40):
        matrix = np.zeros((14, 16), int)
        for column in matrix.T:
            column[random.choice(14, random.choice([1, 2, 2]), replace=False)] = 1
        girth = facts(memfec.load_code(matrix))["girth"]
        assert (girth or np.inf) == brute_force_girth(matrix)
        seen.add(girth)
    assert {None, 4, 6, 8} <= seen


def test_the_demo_code_has_the_thesis_degrees():
    found = facts(memfec.load_code("peg-2048-1024"))
    assert found["bit_degrees"] == {1: 1, 2: 921, 3: 867, 8: 259}
    assert set(found["check_degrees"]) == {6, 7}
    assert found["girth"] == 8


@pytest.mark.parametrize("lifting_size", [1, 16])
def test_peg_keeps_the_zigzag_and_separates_neighbours(lifting_size):
    code = memfec.peg_code(
        768, 384, THESIS, lifting_size=lifting_size, zigzag=True, separate_neighbours=True
    )
    information, parity = np.hsplit(checks_of(code).toarray(), 2)
    assert code.information_positions.tolist() == list(range(384))
    assert not np.triu(parity, 1).any()
    assert np.diag(parity).all() and np.diag(parity, -lifting_size).all()
    assert not (information[:, 1:] & information[:, :-1]).any()
    assert facts(code)["girth"] >= 6
    assert (facts(code)["lifting_size"] or 1) == lifting_size


def test_lifted_zigzags_join_into_one_chain():
    found = facts(memfec.peg_code(768, 384, {2: 0.4, 3: 0.6}, lifting_size=16, zigzag=True))
    assert found["bit_degrees"] == {1: 1, 2: 383, 3: 384}
    assert (found["lifting_size"], found["information_first"]) == (16, True)


def test_parity_bits_may_have_higher_degrees_than_information_bits():
    code = memfec.peg_code(400, 200, {3: 0.6}, parity_degrees={2: 0.3, 6: 0.1})
    degrees = checks_of(code).getnnz(axis=0)
    assert set(degrees[:200]) == {3}
    assert np.bincount(degrees[200:]).tolist() == [0, 0, 180, 0, 0, 0, 20]


def test_peg_follows_the_check_degrees_and_its_seed():
    def made(seed):
        return memfec.peg_code(400, 200, {3: 1}, check_degrees={4: 1 / 3, 8: 2 / 3}, seed=seed)

    degrees = facts(made(1))["check_degrees"]
    assert degrees[4] >= 95 and degrees[8] >= 95
    assert same_checks(made(1), made(1)) and not same_checks(made(1), made(2))


@pytest.mark.parametrize(
    "n, k, degrees, options, cause",
    [
        (100, 100, {3: 1}, {}, "k must lie"),
        (100, 50, {3: 0.5}, {}, "sum to 0.5"),
        (100, 50, {3: np.nan}, {}, "share"),
        (100, 50, {}, {}, "sum to 0"),
        (100, 50, {51: 1}, {}, "allows 1 to 50"),
        (100, 50, {3: 1}, {"lifting_size": 20}, "divide"),
        (100, 50, {3: 1}, {"check_degrees": {9: 1}}, "another rate"),
        (10, 5, {3: 1}, {"separate_neighbours": True}, "too few checks"),
        (10**6, 5 * 10**5, {3: 1}, {}, "too long"),
        (10**12, 5, {3: 1}, {}, "n must be"),
    ],
)
def test_impossible_recipes_are_refused(n, k, degrees, options, cause):
    with pytest.raises(ValueError, match=cause):
        memfec.peg_code(n, k, degrees, **options)


def test_warnings_name_inversion_and_zigzag_only_where_they_apply():
    def warned(code):
        return " ".join(facts(code)["warnings"])

    demo = memfec.load_code("peg-2048-1024")
    assert "inverted frame" in warned(memfec.load_code("ccsds-c2-8160-7136"))
    assert "error floor" in warned(demo) and "inverted" not in warned(demo)
    assert warned(demo.interleaved()) == ""


def test_list_shows_every_built_in_name(command):
    listed = json.loads(command("code", "list", "--json").stdout)
    assert [entry["name"] for entry in listed] == [name for name, *_ in _code.catalogue()]
    assert command("code", "list", "wifi").stdout.count("\nwifi-") == 12


def test_a_made_code_can_be_converted_inspected_and_drawn(command, tmp_path):
    make = "code make -n 480 -k 240 --bit-degrees 3 --lifting-size 20 made.qc"
    assert "480 of degree 3" in command(*make.split()).stdout
    command("code", "convert", "made.qc", "made $x^$.alist")
    found = json.loads(command("code", "info", "made $x^$.alist", "--json").stdout)
    assert (found["n"], found["lifting_size"], found["check_degrees"]) == (480, 20, {"6": 240})
    command("code", "plot", "made $x^$.alist", "made.png")
    assert (tmp_path / "made.png").read_bytes().startswith(b"\x89PNG")


def test_a_bad_code_ends_in_one_line(command):
    error = command("code", "info", "wifi-1944-970", status=2).stderr
    assert error.count("\n") == 1 and "wifi-1944-972" in error
