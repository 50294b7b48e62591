"""What both composites promise."""

import json
import subprocess
import sys
import unittest
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

import dimod
import dimod.testing
import networkx as nx
import pytest
from dwave.graphs import chimera_graph
from dwave.system import EmbeddingComposite
from dwave.system.testing import MockDWaveSampler

from dwave_octembed import (
    LazyOCTEmbeddingComposite,
    NativeEmbed,
    OCTEmbeddingComposite,
    Pipeline,
    SimulatedChipSampler,
    find_fast_oct_embedding,
)
from tests.graphs import assert_valid, longest, num_qubits
from tests.samplers.helpers import Counting, clique, context

SEEDED = {"embedding_parameters": {"random_seed": 0}}
MODELS = {
    "empty": dimod.BQM({}, {}, 1.5, "SPIN"),
    "one variable": dimod.BQM({"a": -2}, {}, 0, "SPIN"),
    "no interactions": dimod.BQM({"a": -2, ("b", 1): 1, 7: 0.5}, {}, 0, "SPIN"),
    "isolated variable": dimod.BQM({"alone": 1}, {"ab": 1, "bc": 1, "ac": 1}, -1, "SPIN"),
    "dense": clique(8),
}


def on_a_mock(composite):
    return composite(MockDWaveSampler(), **SEEDED)


@dimod.testing.load_sampler_bqm_tests(lambda: on_a_mock(OCTEmbeddingComposite))
class TestDimodModels(unittest.TestCase):
    """dimod adds the tests."""


@dimod.testing.load_sampler_bqm_tests(lambda: on_a_mock(LazyOCTEmbeddingComposite))
class TestDimodModelsLazily(unittest.TestCase):
    """dimod adds the tests."""


def test_dimod_interfaces(composite, chip):
    sampler = composite(chip)
    dimod.testing.assert_sampler_api(sampler)
    dimod.testing.assert_composite_api(sampler)
    assert isinstance(sampler, EmbeddingComposite)
    assert sampler.parameters == EmbeddingComposite(chip).parameters | {
        "num_spin_reversal_transforms": []
    }


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("name", MODELS)
def test_samples_reach_the_ground_state(composite, chip, name, vartype):
    bqm = MODELS[name].change_vartype(vartype, inplace=False)
    samples = composite(chip, **SEEDED).sample(bqm, num_reads=50, seed=0, return_embedding=True)
    assert (samples.vartype, set(samples.variables)) == (bqm.vartype, set(bqm.variables))
    dimod.testing.assert_sampleset_energies(samples, bqm)
    ground = dimod.ExactSolver().sample(bqm).first.energy if bqm.variables else bqm.offset
    assert samples.first.energy == pytest.approx(ground)


def test_the_context_reports_the_search(composite, chip):
    bqm, sampler = clique(8), composite(chip)
    first, second = context(sampler, bqm), context(sampler, bqm)
    assert_valid(first["embedding"], list(bqm.quadratic), chip.edgelist)
    assert first["num_qubits"] == num_qubits(first["embedding"])
    assert first["max_chain_length"] == longest(first["embedding"])
    assert first["num_qubits"] in [stage["num_qubits"] for stage in first["stages"]]
    timing = first["timing"]
    assert timing["embedding"] > timing["search"] >= sum(s["seconds"] for s in first["stages"])
    assert (first["reused"], second["reused"]) == (False, True)
    again = context(composite(chip), bqm, embedding_parameters={"random_seed": first["seed"]})
    assert again["embedding"] == second["embedding"] == first["embedding"]


def test_the_context_is_optional_and_serialisable(composite, chip):
    sampler = composite(chip, **SEEDED)
    assert "embedding_context" not in sampler.sample(clique(6)).info
    sampler.return_embedding_default = True
    stored = json.loads(json.dumps(sampler.sample(clique(6)).to_serializable()))
    assert stored["info"]["embedding_context"]["seed"] == 0


def test_parameters_merge_and_stay_unchanged(composite, chip):
    embedder, ours, theirs = Counting(), {"random_seed": 1, "tries": 2}, {"random_seed": 5}
    sampler = composite(chip, embedder, ours)
    reported = context(sampler, clique(4), embedding_parameters=theirs)["embedding_parameters"]
    assert embedder.calls == [reported] == [{"random_seed": 5, "tries": 2}]
    assert (ours, theirs) == ({"random_seed": 1, "tries": 2}, {"random_seed": 5})


def test_new_biases_cost_no_search(composite, chip):
    sampler = composite(chip, embedder := Counting())
    for bqm in clique(6), clique(6, seed=1), clique(6, "BINARY", seed=2):
        dimod.testing.assert_sampleset_energies(sampler.sample(bqm), bqm)
    assert len(embedder.calls) == 1


def test_threads_share_one_search_and_keep_their_own_chain_strength(composite, chip):
    sampler = composite(chip, embedder := Counting())
    with ThreadPoolExecutor(4) as pool:
        samples = list(
            pool.map(
                lambda strength: sampler.sample(clique(8), strength, return_embedding=True),
                range(1, 9),
            )
        )
    reports = [sampleset.info["embedding_context"] for sampleset in samples]
    assert [report["chain_strength"] for report in reports] == list(range(1, 9))
    assert len(embedder.calls) == sum(not report["reused"] for report in reports) == 1


def test_a_failure_is_not_remembered(composite, chip):
    sampler = composite(chip, Counting(failures=1))
    with pytest.raises(ValueError, match=r"^no embedding found$"):
        sampler.sample(clique(4))
    assert len(sampler.sample(clique(4)).variables) == 4


@pytest.mark.parametrize("zeros", [0, 1, 30])
def test_a_failure_gives_the_reason_and_counts_many_zero_biases(composite, zeros):
    bqm = clique(9)
    for u, v in list(bqm.quadratic)[:zeros]:
        bqm.set_quadratic(u, v, 0)
    with pytest.raises(ValueError, match=r"^no embedding found: proved impossible") as failure:
        composite(SimulatedChipSampler(chimera_graph(1))).sample(bqm)
    assert ("of the 36 interactions have zero bias" in str(failure.value)) == (zeros == 30)


@pytest.mark.parametrize(
    ("embedder", "stages"), [(find_fast_oct_embedding, 0), (Pipeline(NativeEmbed()), 1)]
)
def test_other_embedders_plug_in(composite, embedder, stages):
    bqm, target = clique(6), chimera_graph(2)
    report = context(composite(SimulatedChipSampler(target), embedder, **SEEDED), bqm)
    assert_valid(report["embedding"], nx.complete_graph(6), target)
    assert (report["num_qubits"], len(report["stages"])) == (
        num_qubits(report["embedding"]),
        stages,
    )


def test_sampling_does_not_wait_for_the_child(composite, chip):
    answer, submitted = Future(), []

    class Remote(SimulatedChipSampler):
        def sample(self, bqm, **parameters):
            submitted.append(bqm)
            return dimod.SampleSet.from_future(answer, partial(Future.result, timeout=0))

    samples = composite(Remote(chip.edgelist), **SEEDED).sample(clique(5), return_embedding=True)
    assert not samples.done()
    answer.set_result(chip.sample(submitted[0]))
    assert samples.info["embedding_context"]["num_qubits"] == submitted[0].num_variables


def test_bad_input_names_its_cause(composite, chip):
    with pytest.raises(TypeError, match="SimulatedChipSampler"):
        composite(chimera_graph(1))
    with pytest.raises(ValueError, match="no structured sampler"):
        composite(dimod.ExactSolver())
    with pytest.raises(ValueError, match="no structure yet"):
        composite(LazyOCTEmbeddingComposite(chip)).sample(clique(3))
    with pytest.raises(TypeError, match="find_embedding must be callable"):
        composite(chip, {"random_seed": 0})
    with pytest.raises(TypeError, match="embedding_parameters must be a mapping"):
        composite(chip, embedding_parameters=3)
    with pytest.raises(TypeError, match="must be a BinaryQuadraticModel"):
        composite(chip).sample({("a", "b"): 1})
    with pytest.raises(TypeError, match="did you mean 'effort'"):
        composite(chip).sample(clique(3), embedding_parameters={"efort": 2})
    with pytest.raises(TypeError, match="must return a mapping"):
        composite(chip, lambda S, T: ({}, 0)).sample(clique(3))


def test_importing_gives_no_deprecation_warning():
    code = "from dwave_octembed import OCTEmbeddingComposite, LazyOCTEmbeddingComposite, "
    command = [sys.executable, "-W", "always", "-c", code + "SimulatedChipSampler"]
    finished = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "Deprecat" not in finished.stderr
