"""Cliques and bicliques stay as good as they are, and no worse than busclique's."""

from functools import partial

import networkx as nx
import pytest
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph
from minorminer import busclique

from dwave_octembed import embed, find_embedding
from tests.graphs import assert_valid, longest, num_qubits, real_chip, with_faults
from tests.search.quality import Case, assert_quality

CHIMERA = with_faults(chimera_graph(8), 0.01, 0.002)
PEGASUS = with_faults(pegasus_graph(6), 0.01)
ZEPHYR = with_faults(zephyr_graph(5), 0.03, 0.003)

QUICK = {
    "K28 into Chimera": Case(nx.complete_graph(28), CHIMERA, 230, 9),
    "K50 into Pegasus": Case(nx.complete_graph(50), PEGASUS, 288, 7),
    "K50 into Zephyr": Case(nx.complete_graph(50), ZEPHYR, 227, 5),
    "G(52, 0.9) into Pegasus": Case(nx.gnp_random_graph(52, 0.9, 1), PEGASUS, 311, 7),
    "K(20, 35) into Pegasus": Case(nx.complete_bipartite_graph(20, 35), PEGASUS, 154, 4),
    "K(30, 30) into Zephyr": Case(nx.complete_bipartite_graph(30, 30), ZEPHYR, 161, 3),
}


def test_the_quick_answers_are_as_good_as_stored():
    assert_quality(QUICK, find=partial(find_embedding, effort=0.01))


@pytest.mark.parametrize(
    ("target", "sizes"),
    [(CHIMERA, (8, 17, 28)), (PEGASUS, (10, 20, 41, 52)), (ZEPHYR, (8, 24, 40, 55))],
    ids=["Chimera", "Pegasus", "Zephyr"],
)
def test_busclique_does_no_better(target, sizes, tmp_path, monkeypatch):
    # Without its cache, busclique can exhaust the memory on a Zephyr that lacks couplers.
    monkeypatch.setattr("homebase.user_data_dir", lambda *_: str(tmp_path))
    peer = busclique.busgraph_cache(target)
    for size in sizes:
        clique = nx.complete_graph(size)
        theirs = peer.find_clique_embedding(size)
        for objective, measure in ("longest_chain", longest), ("balanced", num_qubits):
            ours = find_embedding(clique, target, effort=0.01, objective=objective, random_seed=0)
            assert_valid(ours, clique, target)
            assert measure(ours) <= measure(theirs)


@pytest.mark.parametrize(
    ("name", "size", "length"),  # the largest clique that busclique finds, and its longest chain
    [
        ("DW_2000Q_5", 63, 17),
        ("Advantage_system4.1", 177, 17),
        ("Advantage2_system1.5", 106, 14),
        ("Advantage2_system4.3", 78, 8),
    ],
)
def test_the_largest_cliques_of_real_chips(data, name, size, length):
    clique, target = nx.complete_graph(size), real_chip(data, name)
    chains = find_embedding(clique, target, effort=0.01, objective="longest_chain", random_seed=0)
    assert_valid(chains, clique, target)
    assert longest(chains) <= length


@pytest.mark.parametrize("effort", [0.001, 0.01, 0.1])
def test_a_hasty_anneal_never_spoils_a_construction(effort):
    result = embed(nx.complete_graph(50), PEGASUS, effort=effort, random_seed=0)
    (built,) = (stage for stage in result.stages if stage.name == "CliqueEmbed")
    assert 0 < result.num_qubits <= built.num_qubits


def test_a_fixed_chain_is_kept_at_a_very_low_effort():
    clique, target = nx.complete_graph(12), pegasus_graph(4)
    fixed = {0: find_embedding(clique, target, effort=0.1, random_seed=1)[0]}
    chains = find_embedding(clique, target, effort=0.01, fixed_chains=fixed, random_seed=0)
    assert_valid(chains, clique, target)
    assert set(chains[0]) == set(fixed[0])


@pytest.mark.parametrize(
    ("size", "qubits", "length"), [(64, 334, 6), (100, 726, 8), (140, 1366, 10)]
)
def test_zephyrs_half_offset_wires_waste_no_qubit(size, qubits, length):
    clique, target = nx.complete_graph(size), zephyr_graph(10)
    chains = find_embedding(clique, target, effort=0.01, random_seed=0)
    assert_valid(chains, clique, target)
    assert num_qubits(chains) <= qubits
    assert longest(chains) <= length
