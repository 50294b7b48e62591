"""embed_copies fills any target with valid, disjoint copies of even quality."""

import random

import networkx as nx
import pytest
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph
from dwave.system import ParallelEmbeddingComposite
from dwave.system.testing import MockDWaveSampler

from dwave_octembed import embed, embed_copies
from tests.graphs import assert_valid, longest, num_qubits, with_faults

K = nx.complete_graph


def assert_disjoint_copies(copies, problem, target):
    assert copies
    assert all(copy.keys() == set(problem) for copy in copies)
    chains = {(k, v): chain for k, copy in enumerate(copies) for v, chain in copy.items()}
    union = nx.Graph(((k, u), (k, v)) for k in range(len(copies)) for u, v in problem.edges)
    union.add_nodes_from(chains)
    assert_valid(chains, union, target)


@pytest.mark.parametrize(
    ("problem", "target", "most"),
    [
        (nx.empty_graph(1), nx.path_graph(5), 5),
        (K(2), nx.path_graph(11), 5),
        (K(3), nx.disjoint_union_all([nx.cycle_graph(4)] * 5 + [nx.path_graph(9)]), 5),
        (nx.cycle_graph(4), chimera_graph(3), 18),
        (K(5), chimera_graph(2), 4),
        (K(9), chimera_graph(2), 1),
        (nx.disjoint_union(K(2), K(2)), nx.path_graph(14), 3),
        (nx.disjoint_union(K(2), K(1)), chimera_graph(2), 10),
        (K(70), nx.disjoint_union(K(70), K(71)), 2),
    ],
)
def test_it_reaches_the_most_that_fit(problem, target, most):
    copies = embed_copies(problem, target, random_seed=0, effort=0.5)
    assert_disjoint_copies(copies, problem, target)
    assert len(copies) == most


@pytest.mark.parametrize("seed", range(8))
def test_copies_are_valid_on_faulty_and_irregular_targets(seed):
    rng = random.Random(seed)
    whole = [pegasus_graph(3), zephyr_graph(2), chimera_graph(4), nx.gnm_random_graph(120, 500, 0)]
    target = with_faults(whole[seed % 4], 0.05, 0.05)
    target.add_edges_from([(rng.choice(list(target)), rng.choice(list(target))) for _ in range(2)])
    problem = nx.gnp_random_graph(rng.randint(3, 8), 0.6, seed)
    copies = embed_copies(problem, target, random_seed=seed, effort=0.1, max_chain_length=4)
    assert_disjoint_copies(copies, problem, target)
    assert len(copies) > 2
    assert max(map(longest, copies)) <= 4


def test_chains_are_at_most_one_longer_than_a_single_copy_needs():
    target = with_faults(zephyr_graph(3), 0.04, 0.005)
    copies = embed_copies(K(12), target, random_seed=0, effort=0.2)
    assert_disjoint_copies(copies, K(12), target)
    assert max(map(longest, copies)) <= embed(K(12), target, random_seed=0).max_chain_length + 1
    assert copies == sorted(copies, key=num_qubits)
    assert copies == embed_copies(K(12), target, random_seed=0, effort=0.2)


def test_a_number_of_copies():
    target = chimera_graph(3)
    assert [num_qubits(copy) for copy in embed_copies(K(4), target, 3, random_seed=0)] == [6] * 3
    assert len(embed_copies(K(4), target, 1)) == 1
    assert 9 <= len(embed_copies(K(4), target, 10**30, effort=0.1)) <= 12


def test_nothing_found_is_an_empty_list():
    assert embed_copies(K(9), chimera_graph(1)) == []
    assert embed_copies(K(4), chimera_graph(2), max_chain_length=1) == []
    assert embed_copies(K(4), chimera_graph(2), timeout=0) == []
    assert embed_copies([], chimera_graph(2)) == []


def test_a_timeout_ends_an_endless_search_with_its_best():
    target = pegasus_graph(3)
    assert_disjoint_copies(embed_copies(K(4), target, effort=1e6, timeout=0.5), K(4), target)


@pytest.mark.parametrize(
    ("copies", "error"), [(0, ValueError), ("max", TypeError), (2.5, TypeError), (True, TypeError)]
)
def test_a_bad_number_is_refused(copies, error):
    with pytest.raises(error, match="copies must be"):
        embed_copies(K(2), K(4), copies)


def test_oceans_composite_samples_with_them():
    child = MockDWaveSampler(topology_type="pegasus", topology_shape=[3])
    keywords = {"embedder": embed_copies, "embedder_kwargs": {"copies": 4, "random_seed": 0}}
    sampler = ParallelEmbeddingComposite(child, source=K(6), one_to_iterable=True, **keywords)
    samples = sampler.sample_ising({}, dict.fromkeys(K(6).edges, -1), num_reads=2)
    assert (sampler.num_embeddings, samples.record.num_occurrences.sum()) == (4, 8)


@pytest.mark.parametrize("problem", [nx.cycle_graph(14), nx.grid_2d_graph(3, 3), K(4)])
def test_no_copy_has_chains_where_one_needs_none(problem):
    target = with_faults(pegasus_graph(4), 0.03, 0.01)
    plain = embed_copies(problem, target, random_seed=0, effort=0.1)
    assert_disjoint_copies(plain, problem, target)
    assert len(plain) > 10
    assert set(map(longest, plain)) == {1}


def test_a_limit_lets_more_copies_in_on_chains():
    target = nx.disjoint_union(K(3), nx.cycle_graph(4))
    assert len(embed_copies(K(3), target, random_seed=0)) == 1
    assert len(embed_copies(K(3), target, random_seed=0, max_chain_length=2)) == 2
