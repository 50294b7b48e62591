"""Lattices stay as good as they are. Lower the stored figures when they get better."""

import networkx as nx
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph

from benchmarks import crystals
from benchmarks.graphs import kings_graph, renumbered, with_faults
from tests.search.quality import Case, assert_quality

CHIMERA = with_faults(chimera_graph(10), 0.01)
PEGASUS = with_faults(pegasus_graph(8), 0.01, 0.002)
ZEPHYR = with_faults(zephyr_graph(6), 0.03, 0.002)

LATTICES = {
    "king's into Pegasus": Case(kings_graph(20), PEGASUS, 600, 2),
    "cubic into Pegasus": Case(crystals.cubic(7, 7, 7), PEGASUS, 650, 3),
    "renumbered kagome into Zephyr": Case(renumbered(crystals.kagome(12)), ZEPHYR, 470, 2),
    "diamond into Zephyr": Case(crystals.diamond(4, 4, 3), ZEPHYR, 390, 2),
    "a torus into Pegasus": Case(nx.grid_2d_graph(18, 18, periodic=True), PEGASUS, 495, 3),
    "square into Chimera": Case(nx.grid_2d_graph(16, 16), CHIMERA, 505, 3),
}


def test_lattices_are_as_good_as_stored():
    assert_quality(LATTICES, seeds=range(2))
