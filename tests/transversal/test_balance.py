from itertools import product

import networkx as nx
import numpy as np
import pytest

from dwave_octembed.transversal.sides import (
    TRANSVERSAL,
    fit_sides,
    swap_sides,
    transversal_size,
    two_color,
)

from .checks import assert_valid, fits, indexed


def decomposed(G):
    graph = indexed(G)
    return graph, two_color(graph, np.arange(len(G)))[0]


@pytest.mark.parametrize("seed", range(25))
def test_swaps_agree_with_brute_force(seed):
    G = nx.gnm_random_graph(12, 6 + seed % 8, seed)
    graph, sides = decomposed(G)
    parts = list(nx.connected_components(G.subgraph(np.flatnonzero(sides != TRANSVERSAL))))
    arrangements = []
    for swaps in product([0, 1], repeat=len(parts)):
        arrangements.append(sides.copy())
        for part, swap in zip(parts, swaps, strict=True):
            arrangements[-1][list(part)] ^= swap

    for vertical, spare in product(range(13), range(-1, 3)):
        capacity = vertical, 12 + spare - vertical
        swapped = swap_sides(graph, sides, capacity)
        assert (swapped is not None) == any(fits(each, capacity) for each in arrangements)
        if swapped is not None:
            assert_valid(graph, swapped)
            assert fits(swapped, capacity)
            assert ((swapped == TRANSVERSAL) == (sides == TRANSVERSAL)).all()


def test_e10_a_star_fits_once_its_center_is_in_the_transversal():
    graph, sides = decomposed(nx.star_graph(4))
    assert swap_sides(graph, sides, (3, 3)) is None
    fitted = fit_sides(graph, sides, (3, 3))
    assert np.flatnonzero(fitted == TRANSVERSAL).tolist() == [0]
    assert fits(fitted, (3, 3))
    assert transversal_size(sides) == 0
    assert fit_sides(graph, sides, (3, 2)) is None


@pytest.mark.parametrize("hubs", [2, 5, 40])
def test_several_hubs_move(hubs):
    graph, sides = decomposed(nx.complete_bipartite_graph(hubs, 100))
    fitted = fit_sides(graph, sides, (hubs + 50, hubs + 50))
    assert_valid(graph, fitted)
    assert fits(fitted, (hubs + 50, hubs + 50))
    assert fit_sides(graph, sides, (hubs + 49, hubs + 50)) is None
