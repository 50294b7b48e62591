import networkx as nx
import numpy as np
import pytest
from dwave.graphs import chimera_graph, pegasus_graph
from hypothesis import given, settings
from hypothesis import strategies as st

from dwave_octembed import ChainEmbedding, Context, Pipeline, Polish, TriadEmbed
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed.hardware.chip import read_chip
from dwave_octembed.model.constraints import ChainConstraints
from dwave_octembed.model.minors import find_defects
from dwave_octembed.solvers.qubits.polish import QubitAnnealer
from tests.graphs import assert_valid, num_qubits


def random_minor(seed):
    """A random host, chains grown over most of it, and some of the edges that they can carry."""
    rng = np.random.default_rng(seed)
    chip = read_chip(nx.gnm_random_graph(60, int(rng.integers(70, 300)), seed=seed))
    host = chip.graph
    owner = np.full(host.num_nodes, -1, np.int32)
    owner[rng.permutation(host.num_nodes)[:10]] = np.arange(10)
    for p, q in rng.permuted(host.edges[rng.integers(host.num_edges, size=150)], axis=1):
        owner[q] = owner[p] if owner[q] < 0 else owner[q]
    pairs = owner[host.edges]
    pairs = pairs[(pairs >= 0).all(axis=1) & (rng.random(len(pairs)) < 0.6)]
    return IndexGraph(10, pairs), chip, owner


@given(st.integers(0, 10**6), st.sampled_from([0.3, 3.0]))
@settings(max_examples=60)
def test_every_state_is_valid_and_keeps_the_constraints(seed, temperature):
    problem, chip, owner = random_minor(seed)
    first, second = (frozenset(np.flatnonzero(owner == v).tolist()) for v in (0, 1))
    constraints = ChainConstraints(fixed={0: first}, restricted={1: second})
    context = Context(rng=np.random.default_rng(seed), constraints=constraints)
    chains = [np.flatnonzero(owner == v).tolist() for v in range(10)]
    annealer = QubitAnnealer(ChainEmbedding(problem, chip, chains), context)
    for _ in range(6):
        annealer.run(np.arange(len(owner) + 2.0), temperature, 300)
        chains = annealer.chains(annealer.owners).chains
        assert find_defects(chains, problem, chip.graph).total == 0
        assert constraints.count_violations(chains) == 0


def test_it_finds_the_couplers_that_wires_ignore():
    clique, target = nx.complete_graph(4), pegasus_graph(3)
    assert num_qubits(Pipeline(TriadEmbed())(clique, target)) > 4
    chains = Pipeline(TriadEmbed(), passes=[Polish()])(clique, target, random_seed=0, effort=5)
    assert_valid(chains, clique, target)
    assert num_qubits(chains) == 4


def test_chains_with_conflicts_pass_through():
    broken = ChainEmbedding(IndexGraph(2, [(0, 1)]), read_chip(chimera_graph(1)), [[0], [0]])
    assert Polish()(broken, Context()) is broken


def test_a_bad_temperature_is_refused():
    with pytest.raises(ValueError, match="temperature"):
        Polish(0)
