import random

import networkx as nx
from hypothesis import given
from hypothesis import strategies as st

from dwave_octembed._core.graph import NeighborSets
from dwave_octembed.hardware.backtracking import Backtracker, Host


@given(st.integers(3, 7), st.floats(0, 0.6), st.floats(0.2, 0.7), st.integers(0, 10**6))
def test_it_finds_a_subgraph_exactly_when_brute_force_does(size, density, host_density, seed):
    tree = nx.random_labeled_tree(size, seed=seed)
    graph = nx.compose(tree, nx.gnp_random_graph(size, density, seed))
    target = nx.gnp_random_graph(8, host_density, seed + 1)
    table = NeighborSets(lambda shore: list(target[shore]))
    neighbors = [list(graph[node]) for node in range(size)]
    search = Backtracker(neighbors, Host(table, table), random.Random(seed))

    found = search.grow(0, frozenset(target), lambda left_out: True)

    assert found == nx.isomorphism.GraphMatcher(target, graph).subgraph_is_monomorphic()
    if found:
        assert len(set(search.shore)) == size
        assert all(target.has_edge(search.shore[u], search.shore[v]) for u, v in graph.edges)
