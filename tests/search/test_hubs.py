"""The quality of the default search on hubs and trees."""

import math

import networkx as nx
import pytest
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph

from dwave_octembed import find_embedding
from tests.graphs import assert_valid, num_qubits
from tests.search.quality import Case, assert_quality
from tests.search.test_quality import CHIMERA, PEGASUS, ZEPHYR
from tests.search.test_routes import with_hub

CASES = {
    "a wheel into Chimera": Case(nx.wheel_graph(80), CHIMERA, 120, 27),
    "a grid with a hub into Pegasus": Case(with_hub(nx.grid_2d_graph(10, 10)), PEGASUS, 120, 14),
    "3-regular with a hub into Pegasus": Case(
        with_hub(nx.random_regular_graph(3, 120, 1)), PEGASUS, 195, 20
    ),
    "a bushy tree into Chimera": Case(nx.balanced_tree(3, 4), CHIMERA, 135, 2),
    "a scale-free tree into Zephyr": Case(nx.barabasi_albert_graph(300, 1, 1), ZEPHYR, 317, 6.7),
    "G(40, 0.1) into Zephyr": Case(nx.gnp_random_graph(40, 0.1, 1), ZEPHYR, 47, 2),
}


def test_hubs_and_trees_are_as_good_as_stored():
    assert_quality(CASES)


@pytest.mark.parametrize("target", [chimera_graph(16), pegasus_graph(12), zephyr_graph(8)])
def test_a_star_is_within_a_qubit_of_its_lower_bound(target):
    star, couplers = nx.star_graph(120), max(degree for _, degree in target.degree)
    chains = find_embedding(star, target, random_seed=0, effort=0.1)
    assert_valid(chains, star, target)
    assert num_qubits(chains) <= 120 + math.ceil((120 - 2) / (couplers - 2)) + 1
