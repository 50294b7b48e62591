"""Good ``initial_chains`` are kept, and wasteful ones give way to a fresh search."""

import networkx as nx
import pytest
from dwave.graphs import chimera_graph, pegasus_graph

from dwave_octembed import embed
from tests.graphs import assert_valid, num_qubits

TARGET = pegasus_graph(7)
SPARSE, DENSE = nx.random_regular_graph(4, 60, 0), nx.gnp_random_graph(60, 0.4, 0)
SEEDS = range(3)


def clique_chains():
    return embed(nx.complete_graph(60), TARGET, random_seed=0, effort=0.02).chains


@pytest.mark.parametrize("problem", [SPARSE, DENSE], ids=["sparse", "dense"])
def test_a_wasteful_start_ends_close_to_a_fresh_search(problem):
    start = clique_chains()
    fresh = [embed(problem, TARGET, random_seed=seed) for seed in SEEDS]
    warm = [embed(problem, TARGET, random_seed=seed, initial_chains=start) for seed in SEEDS]
    for result in warm:
        assert_valid(result.chains, problem, TARGET)
    assert sum(r.num_qubits for r in warm) <= 1.1 * sum(r.num_qubits for r in fresh)


def test_a_wasteful_start_stays_if_the_caller_insists():
    start = clique_chains()
    result = embed(SPARSE, TARGET, random_seed=0, initial_chains=start, skip_initialization=True)
    assert_valid(result.chains, SPARSE, TARGET)
    assert {stage.route for stage in result.stages} == {"mend"}


@pytest.mark.parametrize("problem", [SPARSE, DENSE], ids=["sparse", "dense"])
@pytest.mark.parametrize("num_lost", [0, 2])
def test_a_good_start_is_mended_in_place(problem, num_lost):
    good = embed(problem, TARGET, random_seed=0, effort=2).chains
    start = {v: chain for v, chain in good.items() if v >= num_lost}
    result = embed(problem, TARGET, random_seed=1, initial_chains=start)
    assert_valid(result.chains, problem, TARGET)
    assert result.num_qubits <= 1.05 * num_qubits(good)
    assert sum(bool({*result.chains[v]} & {*start[v]}) for v in start) > 0.6 * len(start)


def test_a_valid_start_comes_back_without_any_time():
    problem, target = nx.complete_graph(6), chimera_graph(2)
    start = embed(problem, target, random_seed=0).chains
    chains = embed(problem, target, initial_chains=start, timeout=0).chains
    assert {v: {*chain} for v, chain in chains.items()} == {v: {*c} for v, c in start.items()}
