from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from dwave.graphs import chimera_graph
from hypothesis import given, settings
from hypothesis import strategies as st

from dwave_octembed import ChainEmbedding, Context, Repair
from dwave_octembed._core.graph import IndexGraph, read_graph
from dwave_octembed.hardware.chip import read_chip
from dwave_octembed.model.constraints import ChainConstraints, Confinement
from dwave_octembed.solvers.router.forest import NONE
from dwave_octembed.solvers.router.repair import AFRESH, Negotiation


def seeded(seed=0, **settings):
    return Context(rng=np.random.default_rng(seed), **settings)


def route(source, target, seed=0):
    problem = read_graph(source, "S")[0]
    nothing = ChainEmbedding(problem, read_chip(target), [()] * problem.num_nodes)
    return Repair()(nothing, seeded(seed))


@given(st.integers(0, 10**6))
@settings(max_examples=60)
def test_chains_stay_trees_joined_by_real_couplers(seed):
    rng = np.random.default_rng(seed)
    target = nx.gnm_random_graph(40, int(rng.integers(30, 150)), seed=seed)
    host, problem = IndexGraph(40, list(target.edges)), IndexGraph(9, rng.integers(9, size=(20, 2)))
    hints = [rng.integers(40, size=rng.integers(5)).tolist() for _ in range(9)]
    confinement = Confinement(problem, host, ChainConstraints())
    negotiation = Negotiation(confinement, hints, replace(AFRESH, rip_up_share=0.5), seeded(seed))
    negotiation.place_missing(2.0)
    for _ in range(4):
        negotiation.run_round(3.0)
        forest, chains = negotiation._forest, negotiation.chains
        for chain in chains:
            assert len(set(chain)) == len(chain)
            assert nx.is_connected(target.subgraph(chain))
        claims = [qubit for chain in chains for qubit in chain]
        assert forest.qubits.load.tolist() == np.bincount(claims, minlength=40).tolist()
        assert not negotiation._frontier.labels.meets.any()
        joined = np.flatnonzero(forest.end != NONE)
        ours = forest.nodes[forest.end[joined]]
        theirs = forest.nodes[forest.end[problem.adjacency.reverse[joined]]]
        assert host.has_edges(ours.qubit, theirs.qubit).all()
        assert theirs.variable.tolist() == problem.adjacency.neighbor[joined].tolist()


@pytest.mark.parametrize("seed", range(3))
def test_it_routes_from_nothing(seed):
    assert route(nx.complete_graph(12), chimera_graph(4), seed).num_conflicts == 0


def test_it_regrows_only_what_is_in_conflict():
    valid = route(nx.cycle_graph(30), chimera_graph(6))
    assert Repair()(valid, seeded()) is valid
    damaged = ChainEmbedding(valid.problem, valid.chip, [(), *valid.chains[1:]])
    mended = Repair()(damaged, seeded())
    assert mended.num_conflicts == 0
    assert sum(set(a) != set(b) for a, b in zip(valid.chains, mended.chains, strict=True)) <= 4


def test_it_returns_its_nearest_miss():
    missed = route(nx.complete_graph(5), nx.grid_2d_graph(6, 6))  # K5 is no minor of a plane
    assert all(missed.chains)
    assert 1 <= missed.num_conflicts <= 2
