"""Obvious references for the transversal tests."""

from itertools import product

import networkx as nx
import numpy as np

from dwave_octembed._core.graph import IndexGraph
from dwave_octembed.transversal.sides import LEFT, RIGHT, TRANSVERSAL


def indexed(G):
    """Return a graph whose labels are already 0, 1, ... as an IndexGraph."""
    return IndexGraph(len(G), list(G.edges))


def random_graphs(count, least, most):
    rng = np.random.default_rng(count)
    for seed in range(count):
        size = int(rng.integers(least, most + 1))
        yield nx.gnp_random_graph(size, rng.uniform(1.5 / size, 0.6), seed)


def brute_force_size(G):
    """Return how many nodes the best two independent sets miss; sets are bit masks."""
    edges = [1 << u | 1 << v for u, v in G.edges]
    independent = [s for s in range(2 ** len(G)) if all(s & edge != edge for edge in edges)]
    return len(G) - max(
        (left | right).bit_count() for left, right in product(independent, repeat=2)
    )


def assert_valid(graph, sides):
    assert sides.dtype == np.int8
    assert sides.shape == (graph.num_nodes,)
    assert set(sides.tolist()) <= {LEFT, RIGHT, TRANSVERSAL}
    first, second = sides[graph.edges].T
    assert ((first != second) | (first == TRANSVERSAL)).all()


def assert_decomposes(G, found):
    assert found.transversal | found.left | found.right == set(G)
    assert len(found.transversal) + len(found.left) + len(found.right) == len(G)
    assert not any({u, v} <= found.left or {u, v} <= found.right for u, v in G.edges)


def assert_minimal(G, found):
    for vertex in found.transversal:
        assert not nx.is_bipartite(G.subgraph(found.left | found.right | {vertex}))


def fits(sides, capacity):
    return (sides != RIGHT).sum() <= capacity[0] and (sides != LEFT).sum() <= capacity[1]
