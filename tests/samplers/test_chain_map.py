"""The composite's own embedding and unembedding give what Ocean's do."""

import copy
import json
import pickle

import dimod
import dimod.testing
import networkx as nx
import numpy as np
import pytest
from dwave.embedding import EmbeddedStructure, embed_bqm, unembed_sampleset
from dwave.embedding.chain_breaks import MinimizeEnergy, discard, majority_vote
from dwave.embedding.chain_strength import scaled, uniform_torque_compensation
from dwave.embedding.exceptions import (
    ChainOverlapError,
    DisconnectedChainError,
    InvalidNodeError,
    MissingChainError,
    MissingEdgeError,
)
from dwave.preprocessing import ScaleComposite
from dwave.samplers import SimulatedAnnealingSampler
from dwave.system import FixedEmbeddingComposite
from dwave.system.warnings import ChainStrengthWarning

from dwave_octembed import OCTEmbeddingComposite, SimulatedChipSampler, find_embedding
from dwave_octembed.samplers.chain_map import ChainMap
from dwave_octembed.simulator.ising import Ising
from tests.samplers.helpers import clique

METHODS = {
    "default": lambda bqm, chains: None,
    "discard": lambda bqm, chains: discard,
    "energy": MinimizeEnergy,
    "list": lambda bqm, chains: [discard, majority_vote],
}


def random_model(seed, vartype):
    """Its labels cannot be sorted, one variable is alone, and one interaction has no bias."""
    graph = nx.gnp_random_graph(13, 0.7, seed=seed)
    bqm = dimod.generators.uniform(graph, vartype, low=-1, high=1, seed=seed)
    bqm.set_quadratic(*next(iter(bqm.quadratic)), 0)
    bqm.add_variable("alone", 0.5)
    return bqm.relabel_variables({3: ("a", 1)})


def assert_same_samples(ours, theirs):
    assert (ours.vartype, list(ours.variables)) == (theirs.vartype, list(theirs.variables))
    assert ours.record.dtype == theirs.record.dtype
    for field in theirs.record.dtype.names:
        np.testing.assert_allclose(ours.record[field], theirs.record[field], atol=1e-12)


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("seed", range(3))
def test_models_and_samples_equal_oceans(chip, seed, vartype):
    bqm, rng = random_model(seed, vartype), np.random.default_rng(seed)
    chains = find_embedding(bqm, chip.edgelist, random_seed=seed, effort=0.1)
    chain_map = ChainMap([{v: chains[v] for v in bqm.variables}], chip.edgelist)
    strengths = rng.random(len(bqm))
    theirs = embed_bqm(
        bqm,
        EmbeddedStructure(chip.edgelist, chains),
        chain_strength=dict(zip(bqm.variables, strengths, strict=True)),
        smear_vartype=dimod.SPIN,
    )
    ours = chain_map.embed_bqm(bqm, strengths)
    dimod.testing.assert_bqm_almost_equal(ours, theirs, places=10)
    assert list(ours.variables) == list(theirs.variables)

    reads = rng.choice(list(bqm.vartype.value), (300, len(ours))).astype(np.int8)
    reads[::7] = 1
    answer = dimod.SampleSet.from_samples_bqm(
        (reads, list(ours.variables)), ours, num_occurrences=rng.integers(1, 9, 300), x=range(300)
    )
    for make in METHODS.values():
        method = make(bqm, chains)
        samples, _ = chain_map.unembed(answer, bqm, method, ["chain_break_fraction"])
        assert_same_samples(samples, unembed_sampleset(answer, chains, bqm, method, True))


@pytest.mark.filterwarnings("ignore::dwave.system.warnings.ChainBreakWarning")
@pytest.mark.parametrize("strength", [0.3, np.float64(2), uniform_torque_compensation, scaled])
def test_a_seeded_child_gives_the_samples_of_oceans_composite(chip, strength):
    bqm = random_model(0, "SPIN")
    chains = find_embedding(bqm, chip.edgelist, random_seed=0, effort=0.1)
    child = dimod.StructureComposite(SimulatedAnnealingSampler(), chip.nodelist, chip.edgelist)
    ours, theirs = (
        composite(child, embedding=chains).sample(
            bqm, chain_strength=strength, num_reads=9, num_sweeps=20, seed=1, return_embedding=True
        )
        for composite in (OCTEmbeddingComposite, FixedEmbeddingComposite)
    )
    assert_same_samples(ours, theirs)
    for field, value in theirs.info["embedding_context"].items():
        assert field == "timing" or ours.info["embedding_context"][field] == value


def test_a_chain_is_torn_only_if_that_lowers_the_energy():
    chain_map = ChainMap([{"a": [0], "b": [1, 2], "c": [3]}], [(0, 1), (1, 2), (2, 3)])
    path = Ising(np.zeros(3), np.array([0, 1]), np.array([1, 2]), np.array([-1.0, -1.0]))
    reads = np.array([[1, 1, -1, -1], [1, -1, 1, -1], [1, 1, 1, -1]])
    for strength, torn in (0.9, [True, False, False]), (1.1, [False, False, False]):
        assert chain_map.torn(chain_map.embed(path, strength), reads)[1].tolist() == torn


@pytest.mark.parametrize(
    ("chains", "error"),
    [
        ({"a": [0]}, MissingChainError),
        ({"a": [0], "b": []}, MissingChainError),
        ({"a": [0], "b": [2]}, MissingEdgeError),
        ({"a": [0], "b": [1, 3]}, DisconnectedChainError),
        ({"a": [0, 1], "b": [1, 2]}, ChainOverlapError),
        ({"a": [0], "b": [9]}, InvalidNodeError),
    ],
)
def test_an_embedders_bad_chains_raise_oceans_errors(composite, chains, error):
    sampler = composite(SimulatedChipSampler([(0, 1), (1, 2), (2, 3)]), lambda S, T: chains)
    with pytest.raises(error):
        sampler.sample_ising({}, {"ab": 1})


def test_a_scale_composite_leaves_the_chains_as_they_are():
    chip = dimod.TrackingComposite(SimulatedChipSampler([(0, 1), (1, 2)]))
    chains = {"a": [0, 1], "b": [2]}
    sampler = OCTEmbeddingComposite(ScaleComposite(chip), scale_aware=True, embedding=chains)
    sampler.sample_ising({}, {"ab": 1}, chain_strength=3, scalar=0.5)
    assert (chip.input["bqm"].quadratic[0, 1], chip.input["bqm"].quadratic[1, 2]) == (-3, 0.5)


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_saved_warnings_are_oceans_and_can_be_serialised(chip, duplicate):
    bqm = clique(14)
    chains = find_embedding(bqm, chip.edgelist, random_seed=0, effort=0.1)
    child = dimod.StructureComposite(SimulatedAnnealingSampler(), chip.nodelist, chip.edgelist)
    keywords = {"chain_strength": 0.01, "warnings": "save", "seed": 0, "num_sweeps": 20}
    with pytest.warns(UserWarning, match="of the chains broke"):
        ours = duplicate(OCTEmbeddingComposite(child, embedding=chains).sample(bqm, **keywords))
    theirs = FixedEmbeddingComposite(child, chains).sample(bqm, **keywords)
    assert sorted(map(repr, ours.info["warnings"])) == sorted(map(repr, theirs.info["warnings"]))
    assert ours.info["warnings"][0]["type"] is ChainStrengthWarning
    stored = dimod.SampleSet.from_serializable(json.loads(json.dumps(ours.to_serializable())))
    assert stored.info["warnings"][0]["type"] == "ChainStrengthWarning"


def test_the_childs_saved_warnings_can_be_serialised_too(composite, chip):
    samples = composite(chip).sample_ising({"a": 1e-9}, {"ab": 1}, warnings="save")
    stored = json.loads(json.dumps(samples.to_serializable()))
    assert "EnergyScaleWarning" in [warning["type"] for warning in stored["info"]["warnings"]]
