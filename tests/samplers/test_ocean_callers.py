"""Ocean's own classes and functions, with our embedder inside."""

import threading

import dimod
import dimod.testing
import hybrid
import networkx as nx
import pytest
from dwave.graphs import chimera_graph
from dwave.system import (
    AutoEmbeddingComposite,
    EmbeddingComposite,
    LazyFixedEmbeddingComposite,
    ParallelEmbeddingComposite,
)
from dwave.system.testing import MockDWaveSampler
from minorminer.utils.parallel_embeddings import find_multiple_embeddings

from dwave_octembed import OCTEmbeddingComposite, SimulatedChipSampler, find_embedding
from tests.graphs import assert_valid
from tests.samplers.helpers import Counting, clique, context

SEVERAL = {
    "embedder": find_embedding,
    "embedder_kwargs": {"random_seed": 0},
    "one_to_iterable": True,
    "max_num_emb": 3,
}


@pytest.fixture(params=["chimera", "pegasus", "zephyr", "simulated"])
def child(request, chip):
    if request.param == "simulated":
        return chip
    return MockDWaveSampler(topology_type=request.param, broken_nodes=[30, 41])


def assert_disjoint_and_valid(embeddings, source, target):
    qubits = [qubit for chains in embeddings for chain in chains.values() for qubit in chain]
    assert len(qubits) == len(set(qubits))
    for chains in embeddings:
        assert_valid(chains, source, target)


@pytest.mark.parametrize(
    "composite", [EmbeddingComposite, LazyFixedEmbeddingComposite, AutoEmbeddingComposite]
)
def test_embedding_composites(composite, child):
    bqm = clique(7)
    bqm.add_variable("alone", 1)
    sampler = composite(child, find_embedding=Counting())
    samples = sampler.sample(bqm, num_reads=3, return_embedding=True)
    dimod.testing.assert_sampleset_energies(samples, bqm)
    chains = samples.info["embedding_context"]["embedding"]
    assert_valid(chains, dimod.to_networkx_graph(bqm), child.to_networkx_graph())


def test_oceans_composite_passes_parameters_and_reports_failure():
    chip = SimulatedChipSampler(chimera_graph(1))
    sampler = EmbeddingComposite(chip, find_embedding, {"random_seed": 0})
    assert context(sampler, clique(4))["embedding"] == context(sampler, clique(4))["embedding"]
    with pytest.raises(ValueError, match="no embedding found"):
        sampler.sample(clique(9))


@pytest.mark.filterwarnings("error::dimod.exceptions.SamplerUnknownArgWarning")
@pytest.mark.parametrize("auto_scale", [True, False])
def test_parallel_embedding_composite(child, auto_scale):
    source, bqm = nx.complete_graph(5), clique(5)
    sampler = ParallelEmbeddingComposite(
        child, source=source, embedder_kwargs=SEVERAL, one_to_iterable=True
    )
    assert_disjoint_and_valid(sampler.embeddings, source, child.edgelist)
    samples = sampler.sample(bqm, num_reads=4, auto_scale=auto_scale)
    dimod.testing.assert_sampleset_energies(samples, bqm)
    assert samples.record.num_occurrences.sum() == 3 * 4


@pytest.mark.parametrize("shuffle", [False, True])
def test_find_multiple_embeddings_fills_a_chip(shuffle):
    source, target = nx.complete_graph(4), chimera_graph(2)
    options = SEVERAL | {"max_num_emb": None, "shuffle_all_graphs": shuffle, "seed": 0}
    embeddings = find_multiple_embeddings(source, target, **options)
    assert len(embeddings) >= 2
    assert_disjoint_and_valid(embeddings, source, target)


@pytest.mark.parametrize("as_composite", [False, True])
def test_hybrid_calls_from_a_worker_thread_and_retries(chip, as_composite):
    flaky, threads, bqm = Counting(failures=1), set(), clique(7)

    def embedder(S, T):
        threads.add(threading.current_thread())
        return flaky(S, T)

    # Without qpu_sampler, dwave-hybrid would connect to a real quantum computer.
    subsampler = hybrid.QPUSubproblemAutoEmbeddingSampler(
        qpu_sampler=OCTEmbeddingComposite(chip, embedder) if as_composite else chip,
        auto_embedding_params={} if as_composite else {"find_embedding": embedder},
        num_retries=1,
        sampling_params={"seed": 0},
    )
    workflow = hybrid.IdentityDecomposer() | subsampler | hybrid.SplatComposer()
    state = workflow.run(hybrid.State.from_problem(bqm)).result()
    ground = dimod.ExactSolver().sample(bqm).first.energy
    assert state.subsamples.first.energy == pytest.approx(ground)
    dimod.testing.assert_sampleset_energies(state.samples, bqm)
    assert len(flaky.calls) == 2
    assert threading.main_thread() not in threads
