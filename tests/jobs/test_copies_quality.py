"""Guards on how many copies fit, and on problems that consist of copies."""

import networkx as nx
import pytest
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph

from benchmarks.graphs import renumbered
from dwave_octembed import embed, embed_copies
from tests.graphs import assert_valid, with_faults
from tests.search.quality import CASE_TOLERANCE, Case, assert_quality

K = nx.complete_graph
PEGASUS = with_faults(pegasus_graph(6), 0.02, 0.005)
ZEPHYR = with_faults(zephyr_graph(4), 0.04, 0.005)

# With the number of copies that we are known to reach.
COPIES = {
    "a clique in Pegasus": (K(10), PEGASUS, 29),
    "a clique in Zephyr": (K(12), ZEPHYR, 21),
    "a cubic graph in Zephyr": (nx.random_regular_graph(3, 16, 0), ZEPHYR, 30),
    "a clique in no lattice": (K(5), nx.random_regular_graph(6, 300, 0), 12),
}


@pytest.mark.parametrize("name", COPIES)
def test_as_many_copies_fit_as_before(name):
    problem, target, known = COPIES[name]
    assert len(embed_copies(problem, target, random_seed=0)) * CASE_TOLERANCE >= known


def test_like_components_are_packed():
    mixed = nx.disjoint_union_all(
        [K(12), *[K(8)] * 12, *[nx.wheel_graph(7)] * 20, nx.empty_graph(9)]
    )
    cases = {
        "cliques that fill Chimera": Case(
            nx.disjoint_union_all([K(5)] * 16), chimera_graph(4), 128, 2
        ),
        "mixed components in Zephyr": Case(renumbered(mixed), ZEPHYR, 335, 2),
    }
    assert_quality(cases, seeds=[0])


def test_the_route_is_taken_only_for_many_like_components():
    for parts, is_taken in ([K(6)] * 5, True), ([K(6)] * 2, False), (map(K, range(4, 9)), False):
        problem = nx.disjoint_union_all(parts)
        result = embed(problem, PEGASUS, random_seed=0, effort=0.05)
        assert_valid(result.chains, problem, PEGASUS)
        assert ("copies" in {stage.route for stage in result.stages}) == is_taken
