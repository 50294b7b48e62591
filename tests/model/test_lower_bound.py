"""The lower bound never exceeds the best embedding there is, and ends a search that meets it."""

import itertools
from functools import cache

import networkx as nx
import numpy as np
import pytest
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph

from dwave_octembed import Chip, embed
from dwave_octembed.model.bounds import _largest_clique
from tests.graphs import assert_valid


def fewest_qubits(problem, target):
    """By brute force over each qubit's owner; None if there is no embedding."""
    sizes, is_connected = [], cache(lambda chain: nx.is_connected(target.subgraph(chain)))
    for owners in itertools.product([None, *problem], repeat=len(target)):
        if len(set(owners) - {None}) < len(problem):
            continue
        chains = [[q for q in target if owners[q] == v] for v in problem]
        joined = {frozenset((owners[p], owners[q])) for p, q in target.edges}
        is_covered = all(chains) and all(frozenset(edge) in joined for edge in problem.edges)
        if is_covered and all(is_connected(tuple(chain)) for chain in chains):
            sizes.append(sum(map(len, chains)))
    return min(sizes, default=None)


def test_the_bound_holds_against_brute_force():
    rng, above_the_variables = np.random.default_rng(0), 0
    for seed in range(14):
        problem = nx.gnm_random_graph(4, int(rng.integers(3, 7)), seed)
        target = (
            nx.bipartite.gnmk_random_graph(3, 3, 8, seed)
            if seed % 2
            else nx.gnm_random_graph(6, 9, seed)
        )
        if (fewest := fewest_qubits(problem, target)) is not None:
            bound = embed(problem, target, random_seed=0).lower_bound
            assert len(problem) <= bound <= fewest
            above_the_variables += bound > len(problem)
    assert above_the_variables


def test_a_limit_below_the_bound_gets_one_try_and_no_advice_to_search_more():
    result = embed(nx.cycle_graph(5), chimera_graph(2), max_chain_length=1)
    assert "a higher max_chain_length" in result.failure.message
    assert "effort" not in result.failure.message
    assert [stage.route for stage in result.stages if stage.name == "Repair"].count("router") == 1


@pytest.mark.parametrize("target", [chimera_graph(3), pegasus_graph(4), zephyr_graph(2)])
def test_no_lattice_has_a_larger_clique_than_the_bound_assumes(target):
    assert max(map(len, nx.find_cliques(target))) == _largest_clique(Chip(target))


@pytest.mark.parametrize(
    ("problem", "target", "bound"),
    [
        (nx.complete_graph(8), pegasus_graph(4), 12),
        (nx.cycle_graph(9), chimera_graph(3), 10),
        (nx.complete_graph(4), chimera_graph(3), 6),
    ],
)
def test_a_search_that_meets_the_bound_ends_there(problem, target, bound):
    result = embed(problem, target, random_seed=0)
    assert_valid(result.chains, problem, target)
    assert result.lower_bound == result.num_qubits == bound
    assert "AnnealReduce" not in [stage.name for stage in result.stages]
