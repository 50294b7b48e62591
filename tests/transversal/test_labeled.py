import dataclasses

import networkx as nx
import numpy as np
import pytest

from dwave_octembed.transversal.labeled import greedy_oct, minimum_oct

from .checks import assert_decomposes

both = pytest.mark.parametrize("find", [greedy_oct, minimum_oct])


@both
def test_any_hashable_labels_and_isolated_vertices(find):
    G = nx.cycle_graph(["a", (1, 2), frozenset(), 2.5, -1])
    G.add_node("alone")
    found = find(G)
    assert_decomposes(G, found)
    assert (len(found.transversal), found.optimal) == (1, True)


@both
def test_directions_repeats_and_self_loops_are_ignored(find):
    found = find(iter([(0, 1), (1, 0), (1, 1), (2, 2)]))
    assert_decomposes(nx.Graph({0: [1], 2: []}), found)
    assert not found.transversal


@both
def test_the_result_is_frozen(find):
    with pytest.raises(dataclasses.FrozenInstanceError):
        find([]).optimal = False


@both
@pytest.mark.parametrize(("G", "error"), [(3, TypeError), ([(0, 1, 2)], ValueError)])
def test_a_bad_graph_is_refused(find, G, error):
    with pytest.raises(error, match="G must be"):
        find(G)


@pytest.mark.parametrize(
    ("find", "name", "value", "error"),
    [
        (greedy_oct, "runs", 0, ValueError),
        (greedy_oct, "runs", 2.5, TypeError),
        (greedy_oct, "runs", True, TypeError),
        (greedy_oct, "random_seed", -1, ValueError),
        (greedy_oct, "random_seed", "1", TypeError),
        (minimum_oct, "timeout", -1, ValueError),
        (minimum_oct, "timeout", float("nan"), ValueError),
        (minimum_oct, "timeout", "1", TypeError),
    ],
)
def test_a_bad_option_is_named(find, name, value, error):
    with pytest.raises(error, match=name):
        find([(0, 1)], **{name: value})


def test_numpy_numbers_and_generators_are_accepted():
    G = nx.petersen_graph()
    assert greedy_oct(G, np.int8(9), np.int64(3)) == greedy_oct(G, 9, np.random.default_rng(3))
    assert minimum_oct(G, np.float32("inf")).optimal
