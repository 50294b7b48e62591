"""A guard on how much ``embed_partial`` keeps. `pytest -s` shows its figures."""

import networkx as nx
import pytest
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph

from dwave_octembed import embed_partial
from tests.graphs import with_faults
from tests.partial import assert_partial, weighted

TOLERANCE = 0.96
PEGASUS = with_faults(pegasus_graph(4), 0.02, 0.005)
KINGS = nx.strong_product(nx.path_graph(10), nx.path_graph(10))


def lattice_under_noise():
    problem = nx.gnp_random_graph(81, 0.5, seed=0)
    nx.set_edge_attributes(problem, 0.01, "weight")
    problem.add_edges_from(
        nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9)).edges, weight=1
    )
    return problem


def keep(problem, target, drop, longest):
    result = embed_partial(
        problem, target, drop=drop, max_chain_length=longest, random_seed=0, effort=0.3, tries=1
    )
    assert_partial(result, problem, target, drop)
    assert result.max_chain_length <= (longest or len(target))
    return result


WEIGHTS = {  # the mean over ten seeds
    "dense": (weighted(nx.complete_graph(55)), PEGASUS, None, 0.835),
    "dense, in short chains": (weighted(nx.complete_graph(45)), PEGASUS, 3, 0.705),
    "sparse": (weighted(nx.gnp_random_graph(100, 0.12, seed=0)), zephyr_graph(2), None, 0.732),
    "a lattice under noise": (lattice_under_noise(), pegasus_graph(3), None, 0.919),
    "no lattice": (weighted(nx.gnp_random_graph(35, 0.3, seed=0)), KINGS, None, 0.725),
}
VARIABLES = {
    "dense": (nx.complete_graph(50), PEGASUS, None, 37),
    "sparse": (nx.gnp_random_graph(120, 0.1, seed=0), zephyr_graph(2), None, 78),
    "a cube at faults": (nx.grid_graph((12, 4, 4)), with_faults(pegasus_graph(5), 0.03, 0), 2, 182),
    "too large a cube": (nx.grid_graph((12, 5, 5)), pegasus_graph(5), 2, 263),
    "no lattice": (nx.gnp_random_graph(35, 0.3, seed=0), KINGS, None, 24),
}


@pytest.mark.parametrize("name", WEIGHTS)
def test_the_weight_that_is_kept(name):
    problem, target, longest, stored = WEIGHTS[name]
    kept = keep(problem, target, "interactions", longest).kept_weight
    print(f"{name}: {kept:.3f} (stored: {stored})")
    assert kept > TOLERANCE * stored


@pytest.mark.parametrize("name", VARIABLES)
def test_the_variables_that_are_kept(name):
    problem, target, longest, stored = VARIABLES[name]
    kept = len(keep(problem, target, "variables", longest).chains)
    print(f"{name}: {kept} (stored: {stored})")
    assert kept >= int(TOLERANCE * stored)


def test_a_clique_that_is_one_too_large_loses_next_to_nothing():
    problem, target = nx.complete_graph(18), chimera_graph(4)
    assert len(keep(problem, target, "interactions", None).dropped_interactions) <= 3
    assert len(keep(problem, target, "variables", None).dropped_variables) == 1
