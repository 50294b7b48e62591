"""The placers that give each variable one qubit."""

import networkx as nx
import numpy as np
import pytest
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.graphs import kings_graph, patch, renumbered, with_foreign_edges
from dwave_octembed import Chip, Context, Problem
from dwave_octembed._core.deadline import Deadline
from dwave_octembed.hardware.shores import shore_map
from dwave_octembed.solvers.subgraph.eviction import SubgraphEmbed, may_be_subgraph
from dwave_octembed.solvers.subgraph.paths import PathEmbed
from dwave_octembed.solvers.subgraph.sublattice import IdentityEmbed, SublatticeEmbed, _Fitter
from dwave_octembed.solvers.subgraph.trees import TreeEmbed
from tests.graphs import assert_valid, longest, num_qubits, real_chip, with_faults

CHIPS = {
    "Chimera": with_faults(chimera_graph(8), 0.02, 0.005),
    "Pegasus": with_faults(pegasus_graph(6), 0.02, 0.005),
    "Zephyr": with_faults(zephyr_graph(4), 0.04, 0.005),
}
TARGETS = CHIPS | {"king's": kings_graph(16), "random": nx.random_regular_graph(4, 300, 0)}
PLACERS = [IdentityEmbed(), PathEmbed(), TreeEmbed(), SubgraphEmbed(), SublatticeEmbed()]


def place(placer, source, target, seed=0, **settings):
    """Return the chains that are not empty, after checking them; None if the placer gave up."""
    problem, chip = Problem(source), Chip(target)
    found = placer(problem, chip, Context(rng=np.random.default_rng(seed), **settings))
    if found is None:
        return None
    labelled = zip(problem.labels, found.chains, strict=True)
    chains = {variable: [chip.labels[q] for q in chain] for variable, chain in labelled if chain}
    assert_valid(chains, nx.Graph(source).subgraph(chains), target)
    return chains


def assert_no_chains(placer, source, target, seed=0):
    chains = place(placer, source, target, seed)
    assert chains is not None
    assert len(chains) == num_qubits(chains) == len(nx.Graph(source))


@pytest.mark.parametrize("shape", [nx.path_graph, nx.cycle_graph])
@pytest.mark.parametrize("name", TARGETS)
def test_a_path_or_ring_fills_nine_tenths_of_any_target(name, shape):
    assert_no_chains(PathEmbed(), shape(2 * int(0.45 * len(TARGETS[name]))), TARGETS[name])


@pytest.mark.parametrize("name", CHIPS)
def test_rings_paths_and_lone_variables_share_a_chip(name):
    parts = [nx.cycle_graph(n) for n in (4, 4, 6, 12, 30, 140)]
    parts += [nx.path_graph(n) for n in (1, 1, 2, 50, 100)]
    assert_no_chains(PathEmbed(), nx.disjoint_union_all(parts), CHIPS[name])


@pytest.mark.parametrize("size", [3, 9, 301])
def test_an_odd_ring_takes_one_more_qubit_on_a_bipartite_chip(size):
    chains = place(PathEmbed(), nx.cycle_graph(size), CHIPS["Chimera"])
    assert (len(chains), num_qubits(chains)) == (size, size + 1)


@pytest.mark.parametrize(
    "tree",
    [
        nx.balanced_tree(2, 6),
        nx.random_labeled_tree(300, seed=0),
        nx.disjoint_union_all(
            [nx.balanced_tree(3, 3), nx.empty_graph(20), *[nx.star_graph(4)] * 20]
        ),
    ],
    ids=["binary", "random", "forest"],
)
@pytest.mark.parametrize("name", ["Pegasus", "Zephyr"])
def test_trees_need_no_chains(name, tree):
    assert_no_chains(TreeEmbed(), tree, CHIPS[name])


def test_a_tree_that_is_too_bushy_gets_a_few_chains_of_two():
    tree = nx.balanced_tree(5, 4)  # far more variables than any qubit has within four couplers
    chains = place(TreeEmbed(), tree, pegasus_graph(10))
    assert (len(chains), longest(chains)) == (len(tree), 2)


@pytest.mark.parametrize(
    "graph",
    [
        nx.complete_graph(4),
        nx.complete_bipartite_graph(4, 4),
        nx.star_graph(12),
        nx.hypercube_graph(3),
        nx.disjoint_union_all([nx.complete_graph(4), nx.empty_graph(2), nx.house_graph()]),
    ],
)
@pytest.mark.parametrize("name", ["Pegasus", "Zephyr"])
def test_local_search_places_small_graphs(name, graph):
    assert_no_chains(SubgraphEmbed(), graph, CHIPS[name])


@pytest.mark.parametrize("graph", [nx.grid_2d_graph(8, 8), nx.dodecahedral_graph()])
@pytest.mark.parametrize("name", ["Pegasus", "Zephyr"])
def test_local_search_places_loose_graphs(name, graph):
    assert_no_chains(SubgraphEmbed(), graph, CHIPS[name])


@pytest.mark.parametrize("name", CHIPS)
def test_the_quick_test_refuses_a_clique_but_no_subgraph(name):
    chip = Chip(CHIPS[name])
    assert not may_be_subgraph(Problem(nx.complete_graph(5)), chip)
    assert all(may_be_subgraph(Problem(patch(CHIPS[name], 60, 1, s)), chip) for s in range(5))


@pytest.mark.parametrize("relabel", [nx.Graph, renumbered])
@pytest.mark.parametrize(
    ("source", "target"),
    [
        (chimera_graph(2, 3), chimera_graph(5, 4)),
        (chimera_graph(5, 5, 2), chimera_graph(6, coordinates=True)),
        (pegasus_graph(3, coordinates=True), pegasus_graph(5)),
        (pegasus_graph(3, nice_coordinates=True), pegasus_graph(4)),
        (zephyr_graph(2, 2), zephyr_graph(4)),
        (chimera_graph(4), pegasus_graph(5)),
        (chimera_graph(3), zephyr_graph(3)),
        (chimera_graph(6), zephyr_graph(3)),
        (chimera_graph(3, 3, 8), zephyr_graph(3)),
        (nx.disjoint_union(pegasus_graph(3), chimera_graph(2)), pegasus_graph(6)),
    ],
)
def test_a_smaller_lattice_needs_no_chains(source, target, relabel):
    assert_no_chains(SublatticeEmbed(), relabel(source), target)


def test_a_lattice_turns_to_fit():
    assert_no_chains(SublatticeEmbed(), chimera_graph(2, 5), chimera_graph(5, 2))


def test_labels_place_a_lattice_that_is_too_thin_to_recognise():
    assert_no_chains(SublatticeEmbed(), with_faults(pegasus_graph(4), 0, 0.7), pegasus_graph(5))


def test_it_slides_past_faults():
    target = chimera_graph(4, coordinates=True)
    target.remove_nodes_from([(0, 0, 0, 0), (0, 3, 1, 1), (3, 0, 1, 2)])
    chains = place(SublatticeEmbed(), chimera_graph(3), target)
    assert len(chains) == len(chimera_graph(3))
    assert min(qubit[:2] for (qubit,) in chains.values()) == (1, 1)


@pytest.mark.parametrize(("size", "kept"), [(250, 0.8), (250, 0.65), (1000, 1)])
@pytest.mark.parametrize("name", CHIPS)
def test_a_thinned_piece_of_a_faulty_chip_goes_back_into_it(name, size, kept):
    assert_no_chains(SublatticeEmbed(), patch(CHIPS[name], size, kept), renumbered(CHIPS[name], 1))


def test_a_real_chip_goes_into_itself(data):
    couplers = real_chip(data, "Advantage2_system4.3")
    assert_no_chains(SublatticeEmbed(), renumbered(nx.Graph(couplers)), couplers)


def test_foreign_interactions_get_chains():
    source = with_foreign_edges(patch(CHIPS["Pegasus"], 300, 0.8), 2)
    chains = place(SublatticeEmbed(), source, pegasus_graph(9))
    assert len(chains) == len(source) < num_qubits(chains)


@pytest.mark.parametrize("spacing", [1, 2])
@pytest.mark.parametrize("family", [chimera_graph, pegasus_graph, zephyr_graph])
def test_a_stretched_lattice_is_a_valid_embedding_with_short_chains(family, spacing):
    def stretched(problem, chip, context):
        fitter = _Fitter(problem, chip, shore_map(chip), context)
        fitter.assign()
        return fitter.stretched(spacing)

    chains = place(stretched, family(3), family(7))
    assert (len(chains), longest(chains)) == (len(family(3)), 2)
    assert num_qubits(chains) == pytest.approx(len(chains) * (1 + 1 / spacing), rel=0.15)


def test_labels_that_nearly_fit_are_taken_unless_the_problem_is_a_path():
    chip, context = Chip(CHIPS["Pegasus"]), Context()
    assert IdentityEmbed()(Problem(pegasus_graph(6)), chip, context).num_conflicts > 0
    assert IdentityEmbed()(Problem(nx.path_graph(range(20, 600))), chip, context) is None


def test_other_problems_are_left_alone():
    for placer in PLACERS:
        assert place(placer, nx.petersen_graph(), chimera_graph(4)) is None


def test_nothing_is_searched_after_the_deadline():
    ring = renumbered(nx.cycle_graph(100))
    for placer in PLACERS:
        assert place(placer, ring, CHIPS["Pegasus"], deadline=Deadline(0)) is None


@settings(max_examples=60)
@given(st.integers(1, 14), st.integers(0, 16), st.integers(0, 10**6), st.booleans())
def test_whatever_is_placed_is_valid(size, edges, seed, on_lattice):
    target = chimera_graph(2, 2, 2) if on_lattice else nx.gnm_random_graph(14, 20, seed)
    for placer in PathEmbed(), TreeEmbed(), SubgraphEmbed(), IdentityEmbed(most_missing=0):
        place(placer, nx.gnm_random_graph(size, edges, seed), with_faults(target, 0.1, 0, 1), seed)
