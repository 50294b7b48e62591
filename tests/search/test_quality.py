"""The default search stays as good as it is. Lower the stored figures when it gets better."""

import networkx as nx
import pytest
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph

from benchmarks.graphs import kings_graph
from benchmarks.paper.generators import noisy_bipartite
from benchmarks.problems import band, colouring, disk_graph
from dwave_octembed import find_embedding
from dwave_octembed.solvers.wires import annealer
from tests.graphs import assert_valid, num_qubits, with_faults
from tests.search.quality import Case, assert_quality

CHIMERA = with_faults(chimera_graph(12), 0.02, 0.005)
PEGASUS = with_faults(pegasus_graph(8), 0.02, 0.005)
ZEPHYR = with_faults(zephyr_graph(6), 0.04, 0.005)

DENSE = {
    "G(40, 0.4) into Chimera": Case(nx.gnp_random_graph(40, 0.4, 1), CHIMERA, 343, 11.3),
    "G(70, 0.25) into Pegasus": Case(nx.gnp_random_graph(70, 0.25, 1), PEGASUS, 353, 7),
    "K40 into Zephyr": Case(nx.complete_graph(40), ZEPHYR, 153, 5),
    "a tour of 7 into Pegasus": Case(colouring(nx.complete_graph(7), 7), PEGASUS, 170, 5),
}
OTHERS = {
    "noisy bipartite 60 into Pegasus": Case(noisy_bipartite(60, 0.5, 1), PEGASUS, 233, 5.3),
    "K(24, 30) into Pegasus": Case(nx.complete_bipartite_graph(24, 30), PEGASUS, 159, 4),
    "3-regular 100 into Chimera": Case(nx.random_regular_graph(3, 100, 1), CHIMERA, 231, 5),
    "5-regular 120 into Zephyr": Case(nx.random_regular_graph(5, 120, 1), ZEPHYR, 276, 4.3),
    "scale-free 90 into Pegasus": Case(nx.barabasi_albert_graph(90, 3, 1), PEGASUS, 193, 7),
    "disks 160 into Zephyr": Case(disk_graph(160, 16, 1), ZEPHYR, 340, 3.3),
    "a band into Pegasus": Case(band(120, 7), PEGASUS, 284, 4),
    "a colouring into Pegasus": Case(
        colouring(nx.gnp_random_graph(24, 0.15, 1), 5), PEGASUS, 284, 4.7
    ),
    "K8 into Pegasus": Case(nx.complete_graph(8), PEGASUS, 12, 2),
    "G(20, 0.3) into a king's graph": Case(
        nx.gnp_random_graph(20, 0.3, 1), kings_graph(16), 88, 14
    ),
}
AT_CAPACITY = {
    "K33 into Chimera 8": (nx.complete_graph(33), chimera_graph(8)),
    "K60 into Pegasus 6": (nx.complete_graph(60), pegasus_graph(6)),
    "K56 into Zephyr 4": (nx.complete_graph(56), zephyr_graph(4)),
    "G(46, 0.25) into Chimera 8": (nx.gnp_random_graph(46, 0.25, 1), chimera_graph(8)),
    "G(80, 0.25) into Pegasus 6": (nx.gnp_random_graph(80, 0.25, 1), pegasus_graph(6)),
    "3-regular 140 into Chimera 8": (nx.random_regular_graph(3, 140, 1), chimera_graph(8)),
}


def test_the_search_is_as_good_as_stored():
    assert_quality(DENSE | OTHERS)


def test_the_guard_notices_a_short_anneal(monkeypatch):
    full = annealer.RunLength.__call__
    monkeypatch.setattr(annealer.RunLength, "__call__", lambda *arguments: 0.02 * full(*arguments))
    with pytest.raises(AssertionError, match="more qubits"):
        assert_quality(DENSE, seeds=[0])


def test_the_guard_notices_an_anneal_that_never_cools(monkeypatch):
    monkeypatch.setattr(annealer, "between", lambda first, last, progress: first)
    with pytest.raises(AssertionError, match="more qubits"):
        assert_quality(DENSE, seeds=[0])


@pytest.mark.parametrize("name", AT_CAPACITY)
def test_a_problem_that_nearly_fills_the_chip_is_embedded(name):
    assert_valid(find_embedding(*AT_CAPACITY[name], random_seed=0), *AT_CAPACITY[name])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("problem", "size", "most"),
    [(nx.complete_bipartite_graph(4, 32), 8, 64), (nx.wheel_graph(80), 12, 153)],
    ids=["K(4, 32)", "a wheel of 80"],
)
def test_the_best_route_wins_and_not_the_first(problem, size, most, seed):
    chains = find_embedding(problem, chimera_graph(size), random_seed=seed)
    assert_valid(chains, problem, chimera_graph(size))
    assert num_qubits(chains) <= most
