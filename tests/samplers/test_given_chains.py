"""``embedding=``, ``copies=``, and a chip that changes under a composite."""

import dimod
import dimod.testing
import networkx as nx
import numpy as np
import pytest
from dwave.embedding.chain_breaks import MinimizeEnergy, discard
from dwave.embedding.exceptions import MissingChainError, MissingEdgeError
from dwave.graphs import pegasus_graph

from dwave_octembed import (
    LazyOCTEmbeddingComposite,
    OCTEmbeddingComposite,
    SimulatedChipSampler,
    embed,
    load_embedding,
    save_embedding,
)
from tests.graphs import assert_valid
from tests.samplers.helpers import Counting, Recording, clique, context

SEEDED = {"embedding_parameters": {"random_seed": 0, "effort": 0.2}}
PATH = SimulatedChipSampler([(0, 1), (1, 2), (2, 3), (3, 4)])


def test_stored_chains_are_used_and_reported(chip, tmp_path):
    bqm = clique(8)
    result = embed(bqm, chip.edgelist, random_seed=5)
    save_embedding(result.chains, tmp_path / "chains.json", seed=5)
    for embedding in result, load_embedding(tmp_path / "chains.json"):
        sampler = OCTEmbeddingComposite(chip, embedder := Counting(), embedding=embedding)
        report = context(sampler, bqm)
        assert report["embedding"] == {v: tuple(chain) for v, chain in result.chains.items()}
        assert (report["seed"], report["num_qubits"]) == (5, result.num_qubits)
        assert report["strength"]["trials"]
        dimod.testing.assert_sampleset_energies(sampler.sample(clique(5), "tune"), clique(5))
        assert not embedder.calls


@pytest.mark.parametrize(
    ("embedding", "message"),
    [
        ({"a": [0, 2]}, "'a', its qubits are not connected. mend_embedding"),
        ({"a": [9]}, "qubit 9 is not on the chip"),
        ({"a": [0, 1], "b": [1]}, "shares qubit 1"),
        ({"a": []}, "it has no chain"),
        ({}, "has no chains"),
        ([{"a": [0]}, {"a": [0]}], "shares qubit 0"),
        ([{"a": [0]}, {"b": [1]}], "the same variables"),
        ("chains.json", "must map variables to qubits"),
        ({"a": 0}, "needs a collection of qubits"),
    ],
)
def test_bad_chains_are_refused_at_once(embedding, message):
    with pytest.raises((TypeError, ValueError), match=message):
        OCTEmbeddingComposite(PATH, embedding=embedding)


def test_keys_that_json_made_text_still_match():
    sampler = OCTEmbeddingComposite(PATH, embedding={"0": [0, 1], "('x', 1)": [2]})
    report = context(sampler, dimod.BQM({(0, ("x", 1)): 1}, "SPIN"))
    assert report["embedding"] == {0: (0, 1), ("x", 1): (2,)}


@pytest.mark.parametrize("keywords", [{}, {"copies": 2}, {"embedding": {"a": [0]}}])
def test_an_empty_model_takes_every_option(keywords):
    sampler, empty = OCTEmbeddingComposite(PATH, **keywords), dimod.BQM({}, {}, 1.5, "SPIN")
    samples = sampler.sample(empty, "tune", warnings="save", num_spin_reversal_transforms=2)
    assert samples.record.energy.tolist() == [1.5] * keywords.get("copies", 1)


def test_a_model_that_the_chains_cannot_carry_is_refused_unless_partial():
    chains, triangle = {"a": [0], "b": [1, 2], "c": [3]}, {"ab": 1, "bc": 1, "ac": 2}
    with pytest.raises(MissingChainError):
        OCTEmbeddingComposite(PATH, embedding=chains).sample_ising({"d": 1}, {})
    with pytest.raises(MissingEdgeError):
        OCTEmbeddingComposite(PATH, embedding=chains).sample_ising({}, triangle)
    with pytest.warns(UserWarning, match="1 of its 3 interactions, with 50% of the weight"):
        OCTEmbeddingComposite(PATH, embedding=chains, partial=True).sample_ising({}, triangle)


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_copies_give_a_sample_each_in_one_call(chip, vartype):
    child, bqm = Recording(chip.edgelist), clique(6, vartype)
    sampler = OCTEmbeddingComposite(child, copies=4, **SEEDED)
    samples = sampler.sample(bqm, num_reads=5, seed=0, return_embedding=True)
    assert len(child.calls) == 1
    assert np.bincount(samples.record["copy"]).tolist() == [5] * 4
    dimod.testing.assert_sampleset_energies(samples, bqm)
    for copy in range(4):
        lowest = samples.record.energy[samples.record["copy"] == copy].min()
        assert lowest == pytest.approx(dimod.ExactSolver().sample(bqm).first.energy)
    report = samples.info["embedding_context"]
    qubits = [q for copy in report["embeddings"] for chain in copy.values() for q in chain]
    assert len(set(qubits)) == len(qubits) == report["num_qubits"]

    for method in discard, MinimizeEnergy(bqm, report["embedding"]):
        assert len(sampler.sample(bqm, 9, method, num_reads=2)) == 8
    assert len(sampler.sample(bqm, "tune", num_sweeps=20)) == 4
    assert context(sampler, bqm)["reused"]


def test_each_copy_is_read_from_its_own_qubits_and_gets_the_controls():
    copies = [{"a": [0, 1]}, {"a": [3, 4]}]
    sampler = OCTEmbeddingComposite(child := Recording(PATH.edgelist), embedding=copies)
    start = ([[1, 1, -1, 1]], [0, 1, 3, 4]), ([[-1, -1, 1, 1]], [0, 1, 3, 4])
    for state, spins, breaks in (start[0], [1, 1], [0, 1]), (start[1], [-1, 1], [0, 0]):
        record = sampler.sample_ising(
            {"a": 1}, {}, initial_states=state, num_sweeps=0, warnings="ignore"
        ).record
        assert record["copy"].tolist() == [0, 1]
        assert (record.energy.tolist(), record.chain_break_fraction.tolist()) == (spins, breaks)
    sampler.sample_ising({"a": 1}, {}, flux_biases={"a": 1e-4})
    assert child.calls[-1]["flux_biases"] == [1e-4, 1e-4, 0, 1e-4, 1e-4]


def test_all_copies_of_a_ring_have_no_chains_and_outlive_the_composite(chip, tmp_path):
    ring = dimod.generators.ran_r(1, nx.cycle_graph(8), seed=0)
    first, again = (
        context(OCTEmbeddingComposite(chip, copies="all", cache_dir=tmp_path, **SEEDED), ring)
        for _ in range(2)
    )
    assert first["max_chain_length"] == 1
    assert len(first["embeddings"]) >= 10
    assert (again["reused"], again["embeddings"]) == (True, first["embeddings"])
    assert not context(OCTEmbeddingComposite(chip, cache_dir=tmp_path, **SEEDED), ring)["reused"]


def test_copies_that_cannot_be_had_are_refused():
    with pytest.raises(ValueError, match="only 2 of the 3 copies"):
        OCTEmbeddingComposite(PATH, copies=3).sample_ising({}, {"ab": 1})
    for keywords in {"partial": True}, {"embedding": {"a": [0]}}, {"find_embedding": Counting()}:
        with pytest.raises(ValueError, match="copies"):
            OCTEmbeddingComposite(PATH, copies=2, **keywords)
    for copies in 0, "many", True:
        with pytest.raises(ValueError, match="copies must be"):
            OCTEmbeddingComposite(PATH, copies=copies)


def fail_over(sampler, graph):
    sampler.children[0] = SimulatedChipSampler(graph)
    sampler.target_structure = dimod.child_structure_dfs(sampler.child)


def test_chains_are_mended_after_a_failover():
    graph, bqm = pegasus_graph(4), clique(14)
    sampler = OCTEmbeddingComposite(SimulatedChipSampler(graph), embedder := Counting())
    before = context(sampler, bqm)["embedding"]
    graph.remove_node(next(q for q in graph if all(q not in chain for chain in before.values())))
    fail_over(sampler, graph)
    assert context(sampler, bqm)["embedding"] == before

    graph.remove_node(before[0][0])
    fail_over(sampler, graph)
    after = context(sampler, bqm)["embedding"]
    assert_valid(after, nx.complete_graph(14), graph)
    assert sum(set(before[v]) == set(after[v]) for v in before) >= 9
    assert (context(sampler, bqm)["embedding"], len(embedder.calls)) == (after, 1)

    fail_over(sampler, "chimera:4")
    assert not context(sampler, bqm)["reused"]


@pytest.mark.parametrize("is_lazy", [False, True])
def test_fixed_chains_are_mended_with_a_warning(is_lazy):
    graph, bqm = pegasus_graph(3), clique(8)
    chip, chains = SimulatedChipSampler(graph), Counting()(bqm, graph)
    sampler = OCTEmbeddingComposite(chip, embedding=chains)
    if is_lazy:
        sampler = LazyOCTEmbeddingComposite(chip, lambda S, T: chains)
    sampler.sample(bqm)
    graph.remove_node(chains[0][0])
    fail_over(sampler, graph)
    with pytest.warns(UserWarning, match="the fixed chains were mended"):
        sampler.sample(clique(3))
    assert_valid(context(sampler, bqm)["embedding"], nx.complete_graph(8), graph)
    fail_over(sampler, PATH.edgelist)
    with pytest.raises(ValueError, match="the chains are lost"):
        sampler.sample(bqm)


def test_copies_are_placed_anew_after_a_failover():
    graph = pegasus_graph(2)
    sampler = OCTEmbeddingComposite(SimulatedChipSampler(graph), copies=2, **SEEDED)
    graph.remove_node(context(sampler, clique(4))["embeddings"][1][0][0])
    fail_over(sampler, graph)
    assert len(sampler.sample(clique(4))) == 2


def test_a_qubit_without_couplers_holds_a_variable(composite):
    chip = SimulatedChipSampler([(0, 1), (2, 2)])
    assert context(composite(chip), dimod.BQM({"c": 1}, {"ab": 1}, 0, "SPIN"))["embedding"][
        "c"
    ] == (2,)
