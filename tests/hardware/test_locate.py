"""Chips whose labels say nothing are recognised from their edges."""

import networkx as nx
import pytest
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph

from benchmarks.graphs import kings_graph, renumbered, with_foreign_edges
from dwave_octembed import embed
from dwave_octembed.hardware.chimera import Chimera
from dwave_octembed.hardware.chip import read_chip
from dwave_octembed.hardware.pegasus import Pegasus
from dwave_octembed.hardware.texture import cycles_of
from dwave_octembed.hardware.wires import DEAD
from dwave_octembed.hardware.zephyr import Zephyr
from tests.graphs import assert_valid, real_chip, with_faults

CHIPS = {
    Chimera(4): chimera_graph(5, 3),
    Chimera(2): chimera_graph(6, 6, 2),
    Chimera(7): chimera_graph(2, 2, 7),
    Pegasus(): pegasus_graph(4),
    Zephyr(4): zephyr_graph(3),
    Zephyr(2): zephyr_graph(3, 2),
    Zephyr(1): zephyr_graph(4, 1),
}


def num_placed(wires):
    return sum((table != DEAD).sum() for table in wires.qubit)


@pytest.mark.parametrize("faults", [0, 0.04])
@pytest.mark.parametrize("lattice", CHIPS, ids=str)
def test_a_renumbered_chip_has_wires(lattice, faults):
    graph = with_faults(CHIPS[lattice], faults, faults / 4)
    wires = read_chip(renumbered(graph)).wires
    assert (wires.lattice, wires.exact, num_placed(wires)) == (lattice, True, len(graph))


@pytest.mark.parametrize("lattice", CHIPS, ids=str)
def test_the_cycles_tell_their_lattices_degree(lattice):
    expected = 9 if lattice == Chimera(7) else max(degree for _, degree in CHIPS[lattice].degree)
    assert cycles_of(lattice).degree == expected


@pytest.mark.parametrize("name", ["DW_2000Q_5", "Advantage_system6.4", "Advantage2_system4.3"])
def test_a_real_chip_with_named_qubits_has_the_same_crossings(data, name):
    couplers = real_chip(data, name)
    named = read_chip(nx.relabel_nodes(renumbered(nx.Graph(couplers)), "q{}".format)).wires
    labelled = read_chip(couplers).wires
    assert (named.lattice, named.exact) == (labelled.lattice, True)
    assert num_placed(named) == num_placed(labelled)
    assert named.coupled.sum() == pytest.approx(labelled.coupled.sum(), rel=0.001)


def test_a_few_foreign_edges_cost_a_few_qubits():
    graph = renumbered(with_foreign_edges(pegasus_graph(6), 3))
    wires = read_chip(graph).wires
    assert (wires.lattice, wires.exact) == (Pegasus(), False)
    assert num_placed(wires) >= 0.97 * len(graph)


@pytest.mark.parametrize(
    "graph",
    [
        kings_graph(10),
        nx.grid_2d_graph(10, 10),
        nx.grid_graph([5, 5, 5]),
        nx.triangular_lattice_graph(10, 10),
        nx.hypercube_graph(6),
        nx.random_regular_graph(6, 100, 0),
        nx.complete_graph(30),
    ],
)
def test_other_graphs_have_no_wires(graph):
    assert read_chip(renumbered(graph)).wires is None


def test_a_renumbered_chip_holds_a_clique_that_only_wires_reach():
    problem, target = nx.complete_graph(36), renumbered(pegasus_graph(4))
    assert_valid(embed(problem, target, random_seed=0).chains, problem, target)
