"""A QPU's controls by variable, spin reversals, and composites above one another."""

from concurrent.futures import Future

import dimod
import dimod.testing
import numpy as np
import pytest
from dwave.preprocessing import SpinReversalTransformComposite
from dwave.system import FixedEmbeddingComposite
from dwave.system.testing import MockDWaveSampler

from dwave_octembed import LazyOCTEmbeddingComposite, OCTEmbeddingComposite, SimulatedChipSampler
from tests.samplers.helpers import Counting, Recording, clique, context, mean_energy

CHAINS = {"a": [0, 4], "b": [5], "c": [1]}
TRIANGLE = dimod.BQM({}, {"ab": 1, "bc": 1, "ac": 1}, 0, "SPIN")
FREE = 0 * TRIANGLE
# So brief and so cold that each read ends where it starts.
STAY = {"anneal_schedule": [[0, 1], [1, 0.99], [2, 1]], "num_sweeps": 0}


def on_a_cell(child=None):
    return OCTEmbeddingComposite(child or Recording("chimera:1"), embedding=CHAINS)


def test_mappings_are_spread_over_the_chains_and_lists_pass_through():
    sampler = on_a_cell()
    sampler.sample(TRIANGLE, flux_biases={"a": 1e-4}, anneal_offsets={"a": -0.01, "c": 0.02})
    by_qubit = [1e-5] * 8
    sampler.sample(TRIANGLE, flux_biases=by_qubit)
    first, second = sampler.child.calls
    assert first["flux_biases"] == [1e-4, 0, 0, 0, 1e-4, 0, 0, 0]
    assert first["anneal_offsets"] == [-0.01, 0.02, 0, 0, -0.01, 0, 0, 0]
    assert second["flux_biases"] is by_qubit


def test_a_list_has_an_entry_for_missing_qubits_too(composite, chip):
    sampler = composite(child := Recording(chip.edgelist), Counting())
    chain = context(sampler, clique(8), flux_biases={3: 1e-4})["embedding"][3]
    fluxes = child.calls[0]["flux_biases"]
    assert len(fluxes) == child.properties["num_qubits"] > len(child.nodelist)
    assert set(np.flatnonzero(fluxes)) == set(chain)


def test_qubits_with_names_take_controls_too():
    sampler = OCTEmbeddingComposite(SimulatedChipSampler(["pq", "qr"]))
    samples = sampler.sample_ising({}, {"ab": 1}, flux_biases={"a": 0.01}, num_reads=9, seed=0)
    assert len(samples.aggregate()) == 1


@pytest.mark.parametrize(
    ("controls", "message"),
    [
        ({"flux_biases": {"z": 1e-4}}, "flux_biases names 'z', which is not a variable"),
        ({"anneal_offsets": {0: 0.01}}, "anneal_offsets names 0"),
        ({"anneal_offsets": {"b": 5}}, r"5 for 'b', outside the range \[.*\] of its qubit 5"),
        ({"flux_biases": {"a": np.nan}}, "finite number for 'a'"),
        ({"initial_state": {"a": 1}}, "no value for the variable 'b'"),
        ({"initial_state": dict.fromkeys("abc", 3)}, "must be -1, 0 or 1 for 'a'"),
        ({"num_spin_reversal_transforms": -1}, "at least 0"),
        ({"num_spin_reversal_transforms": 1, "flux_biases": [0]}, "1 entries for 8 qubits"),
        ({"num_spin_reversal_transforms": 1, "initial_states": {0: 1}}, "not initial_states"),
    ],
)
def test_a_bad_control_is_refused_before_any_job(controls, message):
    sampler = on_a_cell()
    with pytest.raises(ValueError, match=message):
        sampler.sample(TRIANGLE, "tune", **controls)
    assert not sampler.child.calls


@pytest.mark.parametrize("state", [{0: 1, 1: -1, 9: 1}, [(1, -1), (0, 1)], [1, -1]])
def test_an_initial_state_in_any_form(composite, chip, state):
    samples = composite(chip).sample_ising({}, {(0, 1): -1}, initial_state=state, **STAY)
    assert samples.first.sample == {0: 1, 1: -1}


def reversal_below(chip):
    return SpinReversalTransformComposite(chip, seed=0)


@pytest.mark.parametrize("wrap", [lambda chip: chip, reversal_below])
@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_spin_reversals_transform_the_state_and_the_fluxes_with_the_model(wrap, vartype):
    chip, bqm = Recording("chimera:1"), FREE.change_vartype(vartype, inplace=False)
    sampler, keywords = on_a_cell(wrap(chip)), {"num_spin_reversal_transforms": 6, "seed": 0}
    state = {"a": 1, "b": min(bqm.vartype.value), "c": 1}
    samples = sampler.sample(bqm, initial_state=state, num_reads=2, **keywords, **STAY)
    assert list(samples.samples()) == [state] * 12
    assert len({tuple(call["initial_state"].values()) for call in chip.calls}) > 2

    for fluxes in {"a": 0.01, "b": -0.01, "c": 0.01}, [0.01, 0.01, 0, 0, 0.01, -0.01, 0, 0]:
        plain = on_a_cell().sample(bqm, flux_biases=fluxes, seed=0).first.sample
        assert list(sampler.sample(bqm, flux_biases=fluxes, **keywords).samples()) == [plain] * 6


def test_oceans_reversal_below_does_not_scramble_by_default():
    sampler, state = on_a_cell(reversal_below(Recording("chimera:1"))), {"a": 1, "b": -1, "c": 1}
    for _ in range(5):
        assert sampler.sample(FREE, initial_state=state, **STAY).first.sample == state
    assert len(sampler.sample(TRIANGLE, num_spin_reversal_transforms=3)) == 3
    with pytest.raises(ValueError, match="would scramble initial_state"):
        on_a_cell(reversal_below(sampler.child)).sample(FREE, initial_state=state)


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_spin_reversals_keep_the_optimum_and_count_every_job(composite, chip, vartype):
    bqm, sampler = clique(8, vartype), composite(chip, Counting())
    one, three = (
        sampler.sample(bqm, num_spin_reversal_transforms=count, num_reads=5, seed=0)
        for count in (0, 3)
    )
    assert (len(three), three.first.sample) == (15, dimod.ExactSolver().sample(bqm).first.sample)
    assert mean_energy(three) < (three.first.energy + bqm.spin.offset) / 2
    assert len(set(three.info["problem_ids"])) == 3
    for name, factor in ("qpu_access_time", 3), ("qpu_anneal_time_per_sample", 1):
        assert three.info["timing"][name] == pytest.approx(factor * one.info["timing"][name])
    assert one.wait_id() == one.info["problem_id"]


def test_spin_reversals_need_nothing_of_the_child_and_do_not_wait_for_it():
    mock, jobs = MockDWaveSampler(), []

    class Remote(dimod.StructureComposite):
        def sample(self, bqm, **keywords):
            jobs.append((Future(), mock.sample(bqm, **keywords)))
            return dimod.SampleSet.from_future(jobs[-1][0])

    sampler = on_a_cell(Remote(mock, mock.nodelist, mock.edgelist))
    samples = sampler.sample(TRIANGLE, 2, num_spin_reversal_transforms=2)
    for future, answer in jobs:
        assert not samples.done()
        future.set_result(answer)
    assert samples.record.energy.tolist() == [-1, -1]


def inner_composites(chip):
    lazy = LazyOCTEmbeddingComposite(chip, Counting())
    lazy.sample(clique(8))
    return lazy, OCTEmbeddingComposite(chip), FixedEmbeddingComposite(chip, lazy.embedding)


@pytest.mark.parametrize("size", [3, 7])
def test_embedding_composites_nest(composite, chip, size):
    bqm = clique(size)
    for inner in inner_composites(chip):
        samples = composite(inner).sample(bqm, num_reads=9, seed=0, return_embedding=True)
        dimod.testing.assert_sampleset_energies(samples, bqm)
        assert samples.first.sample == dimod.ExactSolver().sample(bqm).first.sample
        assert set(samples.info["embedding_context"]["embedding"]) == set(bqm.variables)


def test_controls_pass_through_our_composites_and_not_through_oceans(chip):
    fluxes = {"a": 0.01, "b": -0.01, "c": 0.01}
    expected = on_a_cell().sample(FREE, flux_biases=fluxes).first.sample
    *ours, oceans = inner_composites(chip)
    for inner in ours:
        samples = OCTEmbeddingComposite(inner).sample(
            FREE, flux_biases=fluxes, num_spin_reversal_transforms=4, seed=0
        )
        assert list(samples.samples()) == [expected] * 4
    with pytest.raises(ValueError, match="through a FixedEmbeddingComposite"):
        OCTEmbeddingComposite(oceans).sample(FREE, flux_biases=fluxes)
