import copy
import pickle

import dimod
import numpy as np
import pytest
from dwave.embedding import EmbeddedStructure
from dwave.embedding.chain_breaks import MinimizeEnergy, discard

from dwave_octembed import OCTEmbeddingComposite
from dwave_octembed.samplers.cache import settings_key
from tests.samplers.helpers import Counting, clique, context


def reused(sampler, *models, **parameters):
    return [context(sampler, bqm, **parameters)["reused"] for bqm in models]


def test_the_order_of_a_model_does_not_matter_but_its_structure_does(chip):
    path = dimod.BQM.from_ising({}, {"ab": 1, "bc": 1})
    backwards = dimod.BQM.from_ising({}, {"cb": 2, "ba": 2})
    rewired = dimod.BQM.from_ising({}, {"ac": 1, "bc": 1})
    larger = dimod.BQM.from_ising({"d": 1}, {"ab": 1, "bc": 1})
    sampler = OCTEmbeddingComposite(chip, embedder := Counting())
    assert reused(sampler, path, backwards, rewired, larger) == [False, True, False, False]
    assert len(embedder.calls) == 3


def test_other_settings_or_another_embedder_search_again(chip):
    sampler = OCTEmbeddingComposite(chip, embedder := Counting())
    for seed in 1, 2, 1:
        sampler.sample(clique(4), embedding_parameters={"random_seed": seed})
    assert embedder.calls == [{"random_seed": 1}, {"random_seed": 2}]
    sampler.find_embedding = Counting()
    assert reused(sampler, clique(4), embedding_parameters={"random_seed": 1}) == [False]


@pytest.mark.parametrize("container", [list, set, np.array])
def test_keys_hold_the_contents_of_chain_arguments(container):
    def key(*qubits):
        return settings_key({"fixed_chains": {0: container(qubits)}})

    assert len({key(1, 2), key(1, 2), key(1, 3)}) == 2


@pytest.mark.parametrize("value", [bytearray(), iter([1])])
def test_settings_that_cannot_be_compared_always_search(chip, value):
    sampler = OCTEmbeddingComposite(chip, lambda S, T, extra: Counting()(S, T), {"extra": value})
    assert reused(sampler, clique(3), clique(3)) == [False, False]


def test_the_least_recently_used_goes_first(chip):
    a, b, c = (dimod.BQM.from_ising({}, {pair: 1}) for pair in ("ab", "cd", "ef"))
    sampler = OCTEmbeddingComposite(chip, Counting(), cache_size=2)
    assert reused(sampler, a, b, a, c, a, b) == [False, False, True, False, True, False]


def test_the_cache_can_be_switched_off(chip):
    sampler = OCTEmbeddingComposite(chip, embedder := Counting(), cache_size=0)
    assert reused(sampler, clique(3), clique(3)) == [False, False]
    assert len(embedder.calls) == 2


@pytest.mark.parametrize(("size", "error"), [(-1, ValueError), (None, TypeError), (1.5, TypeError)])
def test_a_bad_cache_size_is_refused(chip, size, error):
    with pytest.raises(error, match="cache_size"):
        OCTEmbeddingComposite(chip, cache_size=size)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_starts_with_an_empty_cache(chip, duplicate):
    sampler = OCTEmbeddingComposite(chip, embedding_parameters={"random_seed": 3})
    first = context(sampler, clique(5))
    second = context(duplicate(sampler), clique(5))
    assert (second["embedding"], second["seed"], second["reused"]) == (first["embedding"], 3, False)


def test_an_embedders_own_structure_embeds_the_model(chip):
    class Stiff(EmbeddedStructure):
        def embed_bqm(self, bqm, chain_strength=None, smear_vartype=None):
            return super().embed_bqm(bqm, 99.0, smear_vartype)

    sampler = OCTEmbeddingComposite(chip, lambda S, T: Stiff(T, Counting()(S, T)))
    assert context(sampler, clique(6))["chain_strength"] == 99


@pytest.mark.parametrize("method", ["discard", [], [discard, "vote"], MinimizeEnergy])
def test_a_bad_chain_break_method_costs_no_job(chip, method):
    child = dimod.TrackingComposite(chip)
    with pytest.raises(TypeError, match="chain_break_method must"):
        OCTEmbeddingComposite(child).sample(clique(6), chain_break_method=method)
    assert not child.inputs
