"""Tiles on the three families of chips, with faults, and the keywords that steer them."""

import networkx as nx
import numpy as np
import pytest
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph

from benchmarks import crystals
from benchmarks.graphs import kings_graph, renumbered, with_foreign_edges
from dwave_octembed import Chip, Context, Problem, embed, find_embedding
from dwave_octembed._core.deadline import Deadline
from dwave_octembed.solvers.crystal import conflicts
from dwave_octembed.solvers.crystal.chip_crystal import read_chip_crystal
from dwave_octembed.solvers.crystal.placer import CrystalEmbed
from tests.graphs import assert_valid, longest, num_qubits, with_faults
from tests.solvers.crystal.test_reading import dimers

PEGASUS = pegasus_graph(6)
FAULTY = with_faults(pegasus_graph(7), 0.02, 0.005)


def place(graph, target, **keywords):
    """The placer's own chains, verified."""
    problem, chip = Problem(graph), Chip(target)
    found = CrystalEmbed()(problem, chip, Context(rng=np.random.default_rng(0), **keywords))
    chains = {
        variable: [chip.labels[qubit] for qubit in chain]
        for variable, chain in zip(problem.labels, found.chains, strict=True)
    }
    assert_valid(chains, graph, target)
    return chains


@pytest.mark.parametrize(
    ("target", "kinds", "density", "degree"),
    [
        (chimera_graph(4, 5, 3), 6, 6, 5),
        (pegasus_graph(4, coordinates=True), 8, 8 / 3, 15),
        (zephyr_graph(3), 8, 8, 20),
        (zephyr_graph(3, 2), 4, 4, 12),
    ],
)
def test_a_chip_is_a_crystal_with_a_small_cell(target, kinds, density, degree):
    geometry = read_chip_crystal(Chip(target))
    assert (len(geometry.origin), geometry.density) == (kinds, pytest.approx(density))
    assert (len(geometry.couplers), geometry.dead_share) == (kinds * degree, 0)


@pytest.mark.parametrize(
    ("sides", "target", "length"),
    [((5, 5, 12), PEGASUS, 2), ((4, 4, 16), zephyr_graph(4), 2), ((4, 4, 8), chimera_graph(8), 4)],
    ids=["Pegasus", "Zephyr", "Chimera"],
)
def test_the_cubic_lattices_that_ocean_ships_are_found(sides, target, length):
    assert longest(place(crystals.cubic(*sides), target)) <= length


def test_dead_qubits_are_mended_by_shifting():
    assert longest(place(nx.grid_2d_graph(20, 20), with_faults(zephyr_graph(5), 0.04))) == 1


@pytest.mark.parametrize("side", [8, 16])
def test_a_square_lattice_fills_chimera_to_the_last_row(side):
    assert longest(place(nx.grid_2d_graph(2 * side, 2 * side), chimera_graph(side))) == 2


def test_a_tile_that_leaves_no_qubit_free_is_pulled_apart_around_a_fault():
    target = pegasus_graph(11, nice_coordinates=True)
    target.remove_nodes_from([(0, 4, 4, 0, 0), (1, 5, 5, 1, 2), (2, 4, 5, 0, 1)])
    assert longest(place(crystals.cubic(8, 8, 12), target)) <= 7


@pytest.mark.parametrize("seed", range(3))
def test_a_small_lattice_of_dimers_needs_no_chains_under_any_labels(seed):
    graph = nx.Graph(sorted(renumbered(dimers(4, 4, 4), seed).edges))
    assert longest(find_embedding(graph, pegasus_graph(10), random_seed=seed)) == 1


def test_a_strip_that_is_longer_than_the_chip_is_folded():
    assert num_qubits(place(nx.grid_2d_graph(3, 110), FAULTY)) < 345


def test_uniform_chains_steer_the_tile():
    chains = place(kings_graph(14), FAULTY, uniform_chains=True)
    assert set(map(len, chains.values())) == {2}


def test_the_limit_holds_while_faults_are_mended():
    assert longest(place(crystals.triangular(16), FAULTY, max_chain_length=2)) == 2


def test_a_users_objective_chooses_among_tiles():
    plain, generous = (
        place(crystals.triangular(12), PEGASUS, objective=objective)
        for objective in ("balanced", lambda lengths: -int(lengths.sum()))
    )
    assert num_qubits(generous) > 1.1 * num_qubits(plain)


def test_the_same_seed_gives_the_same_chains():
    assert place(crystals.kagome(7), FAULTY) == place(crystals.kagome(7), FAULTY)


def test_nothing_is_placed_without_time_room_or_a_lattice():
    problem = Problem(nx.grid_2d_graph(12, 12))
    assert CrystalEmbed()(problem, Chip(PEGASUS), Context(deadline=Deadline(0))) is None
    assert CrystalEmbed()(problem, Chip(chimera_graph(3)), Context()) is None
    assert CrystalEmbed()(problem, Chip(kings_graph(20)), Context()) is None


@pytest.mark.parametrize(
    "target",
    [
        chimera_graph(1, 60),
        chimera_graph(12, 12, 1),
        with_faults(PEGASUS, 0.5),
        with_foreign_edges(PEGASUS, 30),
        pegasus_graph(6, nice_coordinates=True),
        PEGASUS.subgraph(q for q in PEGASUS if PEGASUS.nodes[q]["pegasus_index"][2] < 4),
    ],
    ids=["one row", "thin", "half dead", "foreign couplers", "nice", "a third"],
)
def test_odd_chips_give_chains_or_nothing(target):
    problem = Problem(nx.grid_2d_graph(8, 8))
    context = Context(rng=np.random.default_rng(0), effort=0.1)
    found = CrystalEmbed()(problem, Chip(target), context)
    assert found is None or found.num_conflicts < problem.num_edges


def test_a_problem_without_structure_never_reaches_the_kernel(monkeypatch):
    monkeypatch.delattr(conflicts, "_run_moves")
    problem = Problem(nx.random_regular_graph(3, 100, 1))
    assert CrystalEmbed()(problem, Chip(PEGASUS), Context()) is None


def test_stages_name_the_route_and_the_cell():
    result = embed(crystals.kagome(9), PEGASUS, random_seed=0, effort=0.3)
    (stage,) = (stage for stage in result.stages if stage.note)
    assert stage.title.startswith("crystal: CrystalEmbed (cell of 3 sites and 6 bonds, tile of ")


def test_extra_variables_and_fixed_chains_are_routed_afterwards():
    graph = with_foreign_edges(crystals.triangular(12), 2)
    graph.add_edges_from(("field", (x, 0)) for x in range(0, 12, 2))
    graph.add_node("alone")
    result = embed(graph, PEGASUS, fixed_chains={"alone": [300]}, random_seed=0, effort=0.3)
    assert_valid(result.chains, graph, PEGASUS)
    assert result.chains["alone"] == [300]
    assert any(stage.route == "crystal" and stage.name == "Polish" for stage in result.stages)


def test_a_full_chip_gets_uniform_chains_from_its_tile():
    graph = crystals.cubic(5, 5, 12)
    chains = find_embedding(graph, PEGASUS, uniform_chains=True, random_seed=0)
    assert_valid(chains, graph, PEGASUS)
    assert set(map(len, chains.values())) == {2}
