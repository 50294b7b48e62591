"""The constructions for cliques and bicliques."""

from itertools import permutations, product

import networkx as nx
import numpy as np
import pytest
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph

from dwave_octembed import Chip, Context, Problem
from dwave_octembed._core.deadline import Deadline
from dwave_octembed.solvers.cliques import arms
from dwave_octembed.solvers.cliques.arms import arm_grid, arm_grids
from dwave_octembed.solvers.cliques.placer import (
    BicliqueEmbed,
    CliqueEmbed,
    biclique_side,
)
from dwave_octembed.solvers.cliques.staircase import best_staircase
from tests.graphs import assert_valid, longest, num_qubits, with_faults

SMALL = {
    "Chimera": chimera_graph(5),
    "oblong Chimera": chimera_graph(4, 7, 3),
    "Pegasus": pegasus_graph(4),
    "nice Pegasus": pegasus_graph(4, nice_coordinates=True),
    "Zephyr": zephyr_graph(3),
    "thin Zephyr": zephyr_graph(4, 2),
}


def place(placer, source, target, seed=0, **keywords):
    """Return verified chains under their labels, or None."""
    problem, chip = Problem(source), Chip(target)
    found = placer(problem, chip, Context(rng=np.random.default_rng(seed), **keywords))
    if found is None:
        return None
    pairs = zip(problem.labels, found.chains, strict=True)
    chains = {variable: [chip.labels[q] for q in chain] for variable, chain in pairs}
    assert_valid(chains, source, target)
    return chains


@pytest.mark.parametrize(
    ("target", "size", "length"),
    [
        (chimera_graph(6), 24, 7),
        (chimera_graph(6), 13, 5),
        (pegasus_graph(6), 10, 2),
        (pegasus_graph(6), 20, 3),
        (pegasus_graph(6), 54, 6),
        (pegasus_graph(6), 60, 7),
        (zephyr_graph(4), 24, 3),
        (zephyr_graph(4), 56, 5),
    ],
)
def test_cliques_have_the_known_chain_lengths(target, size, length):
    chains = place(CliqueEmbed(), nx.complete_graph(size), target, objective="longest_chain")
    assert longest(chains) == length


def test_a_limit_on_the_chains_is_met_under_any_objective():
    clique, target = nx.complete_graph(19), pegasus_graph(6)
    assert longest(place(CliqueEmbed(), clique, target, objective="qubits")) == 4
    assert longest(place(CliqueEmbed(), clique, target, max_chain_length=3)) == 3


@pytest.mark.parametrize("name", SMALL)
@pytest.mark.parametrize("seed", range(2))
def test_faults_never_make_chains_invalid(name, seed):
    target = with_faults(SMALL[name], 0.03, 0.01 * seed, seed)
    for size in 2, 3, 9:
        assert place(CliqueEmbed(), nx.complete_graph(size), target, objective="longest_chain")
    for sides in (1, 1), (1, 9), (7, 4):
        assert place(BicliqueEmbed(), nx.complete_bipartite_graph(*sides), target)


def most_chains(target, width, limit):
    """Try every staircase and every pairing, on a chip that lacks only qubits."""
    chip = Chip(target)
    vertical, horizontal = arm_grid(chip).sides

    def lengths(side, band, crossed):
        for row in side.qubit[band, :, min(crossed) : max(crossed) + 1].tolist():
            yield len(set(row)) if min(row) >= 0 else np.inf

    def orders(side):
        for first in range(side.num_bands - width + 1):
            for order in permutations(range(first, first + width)):
                if all(max(order[:i]) - min(order[:i]) == i - 1 for i in range(1, width)):
                    yield order

    def chains(columns, rows, step):
        down = list(lengths(vertical, columns[step], rows[: step + 1]))
        across = list(lengths(horizontal, rows[step], columns[step:]))
        return max(
            sum(a + b <= limit for a, b in zip(down, other, strict=True))
            for other in permutations(across)
        )

    return max(
        sum(chains(columns[::-1], rows, step) for step in range(width))
        for columns, rows in product(orders(vertical), orders(horizontal))
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("lattice", "width", "limit"),
    [
        (chimera_graph(4, 4, 2), 3, 4),
        (zephyr_graph(2, 2), 3, 3),
        (zephyr_graph(2, 1), 4, 3),
        (zephyr_graph(2, 1), 4, 4),
    ],
)
def test_the_dynamic_program_agrees_with_brute_force(lattice, width, limit, seed):
    target = with_faults(lattice, 0.15, seed=seed)
    staircase = best_staircase(arm_grid(Chip(target)), width, limit)
    assert staircase.size == most_chains(target, width, limit) > 0
    assert staircase.length.max() <= limit


def test_blocking_other_wires_makes_room_for_more_chains():
    target = with_faults(zephyr_graph(4), couplers=0.02)
    grids = arm_grids(Chip(target))
    widths = {grid: range(1, grid.sides[0].num_bands + 1) for grid in grids}
    at_first = max(best_staircase(g, width, None).size for g in grids for width in widths[g])
    clique = nx.complete_graph(at_first + 1)
    assert place(CliqueEmbed(rounds=0), clique, target) is None
    assert place(CliqueEmbed(), clique, target)


@pytest.mark.parametrize(("size", "length"), [(38, 11), (40, 12)])  # as busclique finds
def test_a_narrower_staircase_is_tried_again_for_a_shorter_chain(size, length):
    clique, target = nx.complete_graph(size), with_faults(chimera_graph(12), 0.01, 0.002)
    placer = CliqueEmbed(reblocking=0)
    assert longest(place(placer, clique, target)) > length
    assert longest(place(placer, clique, target, objective="longest_chain")) == length


@pytest.mark.parametrize(
    ("target", "sides", "qubits"),
    [
        (chimera_graph(6), (24, 24), 288),
        (chimera_graph(2, 6), (8, 24), 96),
        (chimera_graph(6, 2), (8, 24), 96),
        (pegasus_graph(4), (4, 4), 8),
        (zephyr_graph(3), (8, 8), 16),
    ],
)
def test_bicliques_have_the_known_sizes(target, sides, qubits):
    chains = place(BicliqueEmbed(), nx.complete_bipartite_graph(*sides), target)
    assert num_qubits(chains) == qubits


def test_what_is_too_large_or_too_late_is_given_up():
    target, late = chimera_graph(3), Deadline()
    assert place(CliqueEmbed(), nx.complete_graph(13), target) is None
    assert place(BicliqueEmbed(), nx.complete_bipartite_graph(13, 2), target) is None
    late.expire()
    assert place(CliqueEmbed(), nx.complete_graph(8), target, deadline=late) is None
    assert place(BicliqueEmbed(), nx.complete_bipartite_graph(4, 4), target, deadline=late) is None


def test_only_the_middle_of_a_huge_chip_is_used(monkeypatch):
    monkeypatch.setattr(arms, "_MOST_BANDS", 3)
    target = chimera_graph(7, 9, 2, coordinates=True)
    chains = place(CliqueEmbed(), nx.complete_graph(6), target)
    assert {qubit[0] for chain in chains.values() for qubit in chain} == {2, 3, 4}


def test_bicliques_are_told_from_all_other_small_graphs():
    for graph in nx.graph_atlas_g()[1:209]:
        parts = list(nx.connected_components(rest := nx.complement(graph)))
        is_biclique = len(parts) == 2 and rest.size() == sum(
            len(p) * (len(p) - 1) / 2 for p in parts
        )
        assert (biclique_side(Problem(graph)) is not None) == is_biclique
