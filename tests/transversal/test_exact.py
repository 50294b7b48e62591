import json

import networkx as nx
import numpy as np
import pytest

from dwave_octembed._core.deadline import Deadline
from dwave_octembed.transversal import exact
from dwave_octembed.transversal.compression import compress_sides
from dwave_octembed.transversal.exact import delete_bridges, integer_program_sides
from dwave_octembed.transversal.labeled import minimum_oct
from dwave_octembed.transversal.series_parallel import series_parallel_sides
from dwave_octembed.transversal.sides import TRANSVERSAL, transversal_size

from .checks import (
    assert_decomposes,
    assert_minimal,
    assert_valid,
    brute_force_size,
    indexed,
    random_graphs,
)


class CountedDeadline(Deadline):
    """Expires after some looks at it, to stop a search at a repeatable point."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    @property
    def expired(self):
        self.looks -= 1
        return self.looks < 0


def nothing_colored(G):
    return np.full(len(G), TRANSVERSAL, np.int8)


def compressed(G):
    sides, proved = compress_sides(indexed(G), nothing_colored(G), Deadline(), np.inf)
    assert_valid(indexed(G), sides)
    assert proved
    return transversal_size(sides)


def partial_two_tree(size, seed):
    rng = np.random.default_rng(seed)
    edges = [(0, 1)]
    for node in range(2, size):
        edges += [(end, node) for end in edges[rng.integers(len(edges))]]
    names = rng.permutation(size)
    G = nx.empty_graph(size)
    G.add_edges_from(names[np.array(edges)][rng.random(len(edges)) < 0.85].tolist())
    return G


def test_all_graphs_of_up_to_7_vertices_agree_with_brute_force():
    for G in nx.graph_atlas_g():
        found = minimum_oct(G)
        assert_decomposes(G, found)
        assert found.optimal
        assert len(found.transversal) == compressed(G) == brute_force_size(G)


def test_compression_and_the_integer_program_agree():
    sparse = [nx.gnm_random_graph(30, 50, seed) for seed in range(6)]
    for G in [*random_graphs(20, 8, 16), *sparse]:
        sides, proved = integer_program_sides(indexed(G), nothing_colored(G), Deadline(), 10**6)
        assert_valid(indexed(G), sides)
        assert proved
        assert transversal_size(sides) == compressed(G)


def test_an_integer_program_cut_short_proves_nothing():
    G = nx.gnp_random_graph(30, 0.3, 0)
    sides, proved = integer_program_sides(indexed(G), nothing_colored(G), Deadline(), 0)
    assert_valid(indexed(G), sides)
    assert not proved


def test_the_integer_program_takes_over_from_compression(monkeypatch):
    G = nx.gnp_random_graph(18, 0.4, 1)
    monkeypatch.setattr(exact, "_FIRST_COMPRESSION_WORK", 0)
    found = minimum_oct(G)
    assert_decomposes(G, found)
    assert found.optimal
    assert len(found.transversal) == compressed(G)


def test_exactly_the_bridges_are_deleted():
    for seed in range(40):
        G = nx.gnm_random_graph(30, 15 + seed, seed)
        bridgeless, component = delete_bridges(indexed(G))
        G.remove_edges_from(list(nx.bridges(G)))
        assert bridgeless.edges.tolist() == indexed(G).edges.tolist()
        parts = {frozenset(np.flatnonzero(component == number)) for number in component}
        assert parts == set(map(frozenset, nx.connected_components(G)))


def test_parts_joined_by_bridges_add_up():
    parts = [nx.complete_graph(6), nx.cycle_graph(5), nx.petersen_graph(), nx.path_graph(3)] * 20
    G = nx.disjoint_union_all(parts)
    firsts = np.cumsum([0, *map(len, parts[:-1])]).tolist()
    nx.add_path(G, firsts)
    found = minimum_oct(G)
    assert_decomposes(G, found)
    assert (len(found.transversal), found.optimal) == (20 * (4 + 1 + 3), True)


@pytest.mark.parametrize(
    "edges",
    [
        [(0, 1), (1, 2), (0, 3), (1, 3), (1, 4), (2, 4)],
        [(0, 1), (0, 2), (1, 2), (0, 3), (3, 4), (1, 4), (0, 5), (1, 5)],
    ],
)
def test_e8_odd_ears_that_share_an_end_cost_one_vertex(edges):
    sides, eliminated = series_parallel_sides(indexed(nx.Graph(edges)))
    assert eliminated.all()
    assert transversal_size(sides) == len(minimum_oct(edges).transversal) == 1


def test_series_parallel_elimination_agrees_with_compression():
    for seed in range(100):
        G = partial_two_tree(5 + seed // 2, seed)
        sides, eliminated = series_parallel_sides(indexed(G))
        assert eliminated.all()
        assert_valid(indexed(G), sides)
        assert transversal_size(sides) == compressed(G)


def test_elimination_stops_at_treewidth_3():
    G = nx.complete_graph(4)
    nx.add_cycle(G, [0, 4, 5])
    assert series_parallel_sides(indexed(G))[1].tolist() == [False] * 4 + [True] * 2


def test_a_large_series_parallel_graph_needs_no_search():
    G = partial_two_tree(20_000, 0)
    found = minimum_oct(G, timeout=0)
    assert_decomposes(G, found)
    assert found.optimal


def test_out_of_time_the_answer_is_minimal_but_not_optimal():
    G = nx.gnp_random_graph(80, 0.2, 0)
    found = minimum_oct(G, timeout=0)
    assert_decomposes(G, found)
    assert_minimal(G, found)
    assert not found.optimal


def test_stopping_anywhere_gives_a_valid_and_honest_answer():
    G = nx.disjoint_union(nx.gnp_random_graph(25, 0.3, 0), nx.gnp_random_graph(12, 0.5, 0))
    graph, least = indexed(G), compressed(G)
    verdicts = set()
    for looks in range(70):
        sides, proved = exact.minimum_sides(graph, CountedDeadline(looks))
        assert_valid(graph, sides)
        assert not proved or transversal_size(sides) == least
        verdicts.add(proved)
    assert verdicts == {False, True}


def test_the_result_is_repeatable():
    G = nx.gnp_random_graph(35, 0.3, 0)
    assert minimum_oct(G) == minimum_oct(G)


def test_published_sizes_of_up_to_25_are_proved(data):
    published = json.loads((data / "oct" / "optimum.json").read_text())
    names = [n for n in published if n.startswith(("aa", "j", "bqp50_")) and published[n] <= 25]
    assert names
    for name in names:
        G = nx.read_edgelist(data / "oct" / f"{name}.edges")
        found = minimum_oct(G)
        assert_decomposes(G, found)
        assert (len(found.transversal), found.optimal) == (published[name], True), name
