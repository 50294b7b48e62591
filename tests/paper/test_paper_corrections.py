"""The smallest cases on which the rules go wrong as the paper prints them."""

import networkx as nx
import numpy as np
import pytest
from dwave.graphs import chimera_graph

from dwave_octembed import (
    Biclique,
    ExchangeReduce,
    NativeEmbed,
    QubitReduce,
    find_fast_oct_embedding,
    find_oct_embedding,
)
from dwave_octembed.hardware.chip import read_chip
from dwave_octembed.model.bounds import refutation
from dwave_octembed.paper import exchange
from dwave_octembed.paper.embedders import lay_out
from dwave_octembed.transversal.sides import LEFT, RIGHT, TRANSVERSAL
from tests.graphs import assert_valid
from tests.paper.checks import assert_sound, indexed, on_lines, seeded

TRIANGLE = [(0, 1), (0, 2), (1, 2)]


def test_the_right_side_does_not_collide_with_the_transversal():
    sides = np.array([TRANSVERSAL, TRANSVERSAL, LEFT, RIGHT], np.int8)
    embedding = lay_out(indexed(nx.complete_graph(4)), Biclique(chimera_graph(1, 1, 3)), sides)
    assert embedding.phi == ((0, 3), (1, 4), (2,), (5,))
    assert_sound(embedding)


def test_the_left_side_takes_no_horizontal_lines():
    square, target = [(0, 2), (0, 3), (1, 2), (1, 3)], chimera_graph(1, 1, 2)
    assert_valid(find_oct_embedding(square, target), square, target)


def test_columns_count_the_vertical_lines():
    hardware = Biclique(chimera_graph(2, 1, 1, coordinates=True))
    lines = [[hardware.chip.labels[qubit] for qubit in line] for line in hardware.psi]
    assert hardware.capacity == (1, 2)
    assert lines == [[(0, 0, 0, 0), (1, 0, 0, 0)], [(0, 0, 1, 0)], [(1, 0, 1, 0)]]


@pytest.mark.parametrize(("crossed", "length"), [([0, 1, 2, 3], 1), ([3, 4], 2), ([], 0)])
def test_scores_count_cells_from_zero(crossed, length):
    hardware = Biclique(chimera_graph(2))
    kept = [(0, hardware.num_vertical + line) for line in crossed]
    assert hardware.score(kept) == length + len(crossed)


@pytest.mark.parametrize("exact", [False, True])
class TestEvaluation:
    def test_the_own_coupler_is_kept(self, exact):
        path = NativeEmbed()(indexed(nx.path_graph(3)), Biclique(chimera_graph(3, 3, 1)), seeded())
        assert_sound(QubitReduce(exact)(path, seeded()))

    def test_edges_to_the_left_side_are_kept(self, exact):
        start = on_lines(TRIANGLE, (2, 2, 1), {0: 0, 1: 1}, {0: 0, 2: 1})
        assert_sound(QubitReduce(exact)(start, seeded()))

    def test_edges_survive_exchanged_lines(self, exact):
        start = on_lines(TRIANGLE, (3, 3, 1), {0: 0, 1: 1, 2: 2}, {0: 2, 1: 1, 2: 0})
        assert_sound(QubitReduce(exact)(start, seeded()))

    def test_the_chosen_couplers_are_kept_not_removed(self, exact):
        start = on_lines([(0, 1)], (1, 1, 1), {0: 0}, {1: 0})
        assert QubitReduce(exact)(start, seeded()).kept_edges.tolist() == [[0, 1]]

    def test_strangers_need_no_coupler(self, exact):
        pair = NativeEmbed()(indexed(nx.empty_graph(2)), Biclique(chimera_graph(1)), seeded())
        assert QubitReduce(exact)(pair, seeded()).num_qubits == 2


def test_the_treewidth_limit_is_tight():
    cell = read_chip(chimera_graph(1))
    assert refutation(indexed(nx.complete_graph(6)), cell)
    assert refutation(indexed(nx.complete_graph(5)), cell) is None


@pytest.mark.parametrize("find", [find_oct_embedding, find_fast_oct_embedding])
def test_a_larger_transversal_is_used_when_only_that_fits(find):
    star, target = nx.star_graph(4), chimera_graph(1, 1, 3)
    assert_valid(find(star, target, random_seed=0), star, target)


def test_exchanges_go_on_past_the_papers_cap_on_rounds(monkeypatch):
    scans, scan = [], exchange._best_move
    monkeypatch.setattr(exchange, "_best_move", lambda *inputs: scans.append(1) or scan(*inputs))
    # The cycle's 32 even vertices lie on these columns, and the odd ones on these rows.
    cols = "6 0 27 9 8 13 25 22 5 11 24 3 10 29 28 4 1 31 21 2 23 19 12 15 14 17 7 20 30 16 26 18"
    rows = "3 19 17 29 1 27 18 22 30 15 4 28 2 24 21 16 13 6 9 12 8 10 11 5 25 31 0 14 7 20 26 23"
    vertical = {2 * i: int(line) for i, line in enumerate(cols.split())}
    horizontal = {2 * i + 1: int(line) for i, line in enumerate(rows.split())}
    start = on_lines(nx.cycle_graph(64), (32, 32, 1), vertical, horizontal)
    result = ExchangeReduce()(start, seeded())
    assert len(scans) // 2 - 1 > 64  # a round scans both sides, and the last finds nothing
    assert ExchangeReduce()(result, seeded()).num_qubits == result.num_qubits
