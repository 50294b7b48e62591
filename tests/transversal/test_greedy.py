import tracemalloc

import networkx as nx
import numpy as np
import pytest

from dwave_octembed._core.deadline import Deadline
from dwave_octembed._core.rng import kernel_rng
from dwave_octembed.transversal.greedy import (
    greedy_sides,
    make_bitsets,
    make_buckets,
    run_on_bitsets,
    run_on_buckets,
)
from dwave_octembed.transversal.labeled import greedy_oct
from dwave_octembed.transversal.sides import LEFT, RIGHT, transversal_size

from .checks import (
    assert_decomposes,
    assert_minimal,
    assert_valid,
    brute_force_size,
    fits,
    indexed,
    random_graphs,
)

DOUBLE_STAR = nx.Graph([(0, 1), (0, 2), (0, 3), (1, 4), (1, 5)])


@pytest.fixture(params=[(make_bitsets, run_on_bitsets), (make_buckets, run_on_buckets)])
def raw_runs(request):
    make_state, run = request.param

    def runs(G, count):
        results, sizes = np.empty((count, len(G)), np.int8), np.empty((count, 2), np.int32)
        run(make_state(indexed(G)), kernel_rng(np.random.default_rng(0)), results, sizes)
        assert sizes.tolist() == [[sum(row == LEFT), sum(row == RIGHT)] for row in results]
        return results

    return runs


def greedy(G, runs=100, capacity=None, seconds=None):
    sides = greedy_sides(indexed(G), runs, np.random.default_rng(0), Deadline(seconds), capacity)
    assert_valid(indexed(G), sides)
    return sides


def is_greedy_independent_set(G, chosen):
    """Return whether some order of tie-breaks picks exactly the chosen nodes."""
    least = min((degree for _, degree in G.degree), default=None)
    return least is None or any(
        is_greedy_independent_set(without(G, [node, *G[node]]), chosen)
        for node in chosen
        if node in G and G.degree[node] == least
    )


def without(G, nodes):
    rest = G.copy()
    rest.remove_nodes_from(nodes)
    return rest


@pytest.mark.parametrize("size", [1, 10, 63, 64, 65, 130])
def test_each_side_is_built_from_nodes_of_least_remaining_degree(raw_runs, size):
    G = nx.gnp_random_graph(size, 0.3, size)
    for sides in raw_runs(G, 3):
        assert_valid(indexed(G), sides)
        left, right = (np.flatnonzero(sides == side).tolist() for side in (LEFT, RIGHT))
        assert is_greedy_independent_set(G, left)
        assert is_greedy_independent_set(without(G, left), right)


def test_ties_are_broken_evenly(raw_runs):
    times_left = (raw_runs(nx.complete_graph(5), 2000) == LEFT).sum(axis=0)
    assert times_left.min() > 320


def test_e9_a_run_can_miss_vertices_of_a_tree(raw_runs):
    assert [2, 3, 4, 5] in [np.flatnonzero(s == LEFT).tolist() for s in raw_runs(DOUBLE_STAR, 50)]
    assert max(map(transversal_size, raw_runs(DOUBLE_STAR, 50))) == 1
    assert max(map(transversal_size, raw_runs(nx.path_graph(4), 50))) == 1


@pytest.mark.parametrize("G", [DOUBLE_STAR, nx.path_graph(4), nx.grid_2d_graph(9, 9), nx.Graph()])
def test_e9_bipartite_graphs_still_get_an_empty_transversal(G):
    for seed in range(10):
        found = greedy_oct(G, runs=1, random_seed=seed)
        assert_decomposes(G, found)
        assert not found.transversal
        assert found.optimal


def test_e9_every_run_meets_the_corrected_factor(raw_runs):
    for G in random_graphs(25, 4, 9):
        degeneracy = max(nx.core_number(G).values())
        largest = len(G) - brute_force_size(G)
        fewest = len(G) - max(map(transversal_size, raw_runs(G, 30)))
        assert largest * (2 * degeneracy + 1) <= fewest * (degeneracy + 1) ** 2


def test_no_vertex_can_be_dropped():
    sparse = [nx.gnm_random_graph(150, 220, seed) for seed in range(10)]
    for G in [*random_graphs(40, 5, 30), *sparse]:
        found = greedy_oct(G, runs=1, random_seed=0)
        assert_decomposes(G, found)
        assert_minimal(G, found)
        assert found.optimal == (len(found.transversal) <= 1)


def test_more_runs_find_a_smaller_transversal():
    graphs = [nx.gnp_random_graph(50, 0.25, seed) for seed in range(5)]
    one, many = (sum(transversal_size(greedy(G, runs)) for G in graphs) for runs in (1, 5000))
    assert many < one


def test_a_seed_fixes_the_result():
    G = nx.random_regular_graph(6, 60, 0)
    assert greedy_oct(G, 20, 1) == greedy_oct(G, 20, 1) != greedy_oct(G, 20, 2)


def test_one_run_is_made_out_of_time():
    G = nx.gnp_random_graph(40, 0.3, 0)
    assert greedy(G, runs=10**12, seconds=0).tolist() == greedy(G, runs=1).tolist()


def test_a_decomposition_that_fits_beats_a_smaller_one():
    G = nx.star_graph(4)
    assert transversal_size(greedy(G, capacity=(1, 4))) == 0
    assert fits(greedy(G, capacity=(3, 3)), (3, 3))
    assert transversal_size(greedy(G, capacity=(2, 2))) == 0


def test_the_sides_come_back_arranged_to_fit():
    for G in random_graphs(30, 10, 40):
        sides = greedy(G)
        needed = int((sides != RIGHT).sum()), int((sides != LEFT).sum())
        for capacity in (needed, needed[::-1]):
            assert fits(greedy(G, capacity=capacity), capacity)


def test_memory_is_linear():
    graph = indexed(nx.gnm_random_graph(30_000, 60_000, 0))
    greedy_sides(graph, 1, np.random.default_rng(0), Deadline())  # compiles
    tracemalloc.start()
    sides = greedy_sides(graph, 20, np.random.default_rng(0), Deadline())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_valid(graph, sides)
    assert peak < 100 * (graph.num_nodes + graph.num_edges)
