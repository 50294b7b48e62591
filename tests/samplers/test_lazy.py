import dimod
import dimod.testing
import pytest
from dwave.embedding.exceptions import MissingChainError, MissingEdgeError
from dwave.system import LazyFixedEmbeddingComposite

from dwave_octembed import LazyOCTEmbeddingComposite, SimulatedChipSampler
from tests.samplers.helpers import Counting, clique, context


def test_the_first_model_gives_the_structure(chip):
    sampler = LazyOCTEmbeddingComposite(chip, Counting())
    assert isinstance(sampler, LazyFixedEmbeddingComposite)
    assert sampler.embedding is sampler.nodelist is sampler.edgelist is sampler.adjacency is None
    chains = context(sampler, clique(6))["embedding"]
    dimod.testing.assert_structured_api(sampler)
    assert sampler.embedding == sampler.properties["embedding"] == chains
    assert (sampler.nodelist, len(sampler.edgelist)) == (list(range(6)), 15)


def test_smaller_models_and_later_parameters_use_the_same_chains(chip):
    sampler = LazyOCTEmbeddingComposite(chip, embedder := Counting(), {"tries": 2})
    first = context(sampler, clique(6))
    samples = sampler.sample(clique(3), embedding_parameters={"tries": 5}, return_embedding=True)
    dimod.testing.assert_sampleset_energies(samples, clique(3))
    later = samples.info["embedding_context"]
    assert later["embedding"] == first["embedding"]
    assert embedder.calls == [later["embedding_parameters"]] == [{"tries": 2}]


def test_an_empty_model_fixes_nothing(chip):
    sampler = LazyOCTEmbeddingComposite(chip, Counting())
    sampler.sample(dimod.BQM("SPIN"))
    assert sampler.embedding is None
    assert len(sampler.sample(clique(4)).variables) == 4


def test_a_model_that_does_not_fit_is_refused_even_when_chains_are_single_qubits():
    chip = SimulatedChipSampler([(0, 1), (1, 2), (2, 3)])
    sampler = LazyOCTEmbeddingComposite(chip, lambda S, T: {"a": [0], "b": [1], "c": [2]})
    sampler.sample_ising({}, {"ab": 1, "bc": 1})
    with pytest.raises(MissingChainError):
        sampler.sample_ising({3: 1}, {"ab": 1})
    with pytest.raises(MissingEdgeError):
        sampler.sample_ising({}, {"ac": 1})
