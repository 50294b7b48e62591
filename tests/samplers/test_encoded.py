"""Constrained and higher-order models, through the composite."""

import json

import dimod
import numpy as np
import pytest

from dwave_octembed import LazyOCTEmbeddingComposite, OCTEmbeddingComposite, SimulatedChipSampler
from tests.encoding.models import all_points, random_cqm, random_polynomial

CHIP = SimulatedChipSampler("pegasus:4")
SEEDED = {"random_seed": 0, "effort": 0.1}


@pytest.fixture
def child():
    return dimod.TrackingComposite(CHIP)


@pytest.fixture
def sampler(child):
    return OCTEmbeddingComposite(child, embedding_parameters=SEEDED)


def bin_packing(sizes=(5, 4, 3, 3, 2), room=9, costs=(1, 1, 1)):
    cqm, bins = dimod.CQM(), range(len(costs))
    cqm.set_objective(sum(costs[b] * dimod.Binary(f"open{b}") for b in bins))
    for item in range(len(sizes)):
        cqm.add_discrete([(item, b) for b in bins], label=f"item{item}")
    for b in bins:
        load = sum(size * dimod.Binary((item, b)) for item, size in enumerate(sizes))
        cqm.add_constraint(load - room * dimod.Binary(f"open{b}") <= 0, label=f"bin{b}")
    return cqm


def best_feasible(samples):
    return samples.filter(lambda read: read.is_feasible).first.energy


def test_a_bin_packing_is_solved_in_one_call_and_reported(sampler, child):
    cqm = bin_packing()
    samples = sampler.sample_cqm(cqm, num_reads=40, seed=0)
    assert (len(child.inputs), samples.record.num_occurrences.sum()) == (1, 40)
    assert "initial_state" not in child.input
    assert best_feasible(samples) == 2
    assert samples.record.is_feasible.mean() > 0.6

    judged = dimod.SampleSet.from_samples_cqm(samples, cqm)
    for field in "sample", "energy", "is_feasible", "is_satisfied":
        assert np.array_equal(samples.record[field], judged.record[field])
    assert set(samples.variables) == set(cqm.variables)
    report = samples.info["encoding"]
    assert samples.info["constraint_labels"] == list(cqm.constraints)
    assert report["broken"] == pytest.approx(1 - samples.record.is_satisfied.mean(axis=0))
    assert report["num_variables"] == len(cqm.variables) + len(report["added_variables"])
    json.dumps(samples.to_serializable())


def test_every_sample_comes_from_the_child():
    class Zeros(dimod.StructureComposite):
        def sample(self, bqm):
            return dimod.SampleSet.from_samples_bqm(dict.fromkeys(bqm.variables, 0), bqm)

    sampler = OCTEmbeddingComposite(Zeros(dimod.NullSampler(), CHIP.nodelist, CHIP.edgelist))
    samples = sampler.sample_cqm(bin_packing(), embedding_parameters=SEEDED)
    assert not samples.record.sample.any()
    assert samples.info["encoding"]["broken"] == [1] * 5 + [0] * 3


@pytest.mark.parametrize("soft", [False, True])
def test_mixed_variables_reach_the_optimum(sampler, soft):
    for seed in range(4):
        cqm = random_cqm(seed, soft)
        samples = sampler.sample_cqm(cqm, num_reads=50, seed=0, warnings="ignore")
        assert best_feasible(samples) == pytest.approx(best_feasible(all_points(cqm)))


def test_new_biases_reuse_the_chains(sampler):
    def is_reused(cqm, **keywords):
        samples = sampler.sample_cqm(cqm, return_embedding=True, warnings="ignore", **keywords)
        return samples.info["embedding_context"]["reused"]

    assert not is_reused(bin_packing())
    assert is_reused(bin_packing(costs=(1, 5, 2)))
    assert is_reused(bin_packing(), penalty=3)


def test_a_penalty_for_all_or_by_label(sampler):
    def weights(penalty):
        samples = sampler.sample_cqm(bin_packing(), penalty=penalty, warnings="ignore")
        return samples.info["encoding"]["weights"]

    assert weights(2.5) == [2.5] * 8
    assert [weight == 7 for weight in weights({"item1": 7})] == [False, True] + [False] * 6


def test_a_cost_that_all_choices_share_does_not_raise_the_weight(sampler):
    cqm = dimod.CQM()
    cqm.set_objective(sum((1000 + k) * dimod.Binary(k) for k in range(4)))
    cqm.add_discrete(range(4))
    samples = sampler.sample_cqm(cqm, num_reads=20, seed=0)
    assert best_feasible(samples) == 1000
    assert samples.info["encoding"]["weights"][0] < 20


def test_an_infeasible_model_says_what_broke(sampler):
    (x, y), cqm = dimod.Binaries("xy"), dimod.CQM()
    cqm.add_constraint(x + y >= 2)
    cqm.add_constraint(x + y <= 1)
    samples = sampler.sample_cqm(cqm, num_reads=10, seed=0)
    assert not samples.record.is_feasible.any()
    assert sum(samples.info["encoding"]["broken"]) == pytest.approx(1)


def test_a_start_is_given_in_the_models_own_variables(sampler):
    n, cqm = dimod.Integer("n", lower_bound=-3, upper_bound=9), dimod.CQM()
    cqm.add_constraint(n + dimod.Spin("s") <= 6)
    start = {"n": 4, "s": -1}
    assert sampler.sample_cqm(cqm, initial_state=start, num_sweeps=0).first.sample == start
    with pytest.raises(ValueError, match="'n' cannot take the value 10"):
        sampler.sample_cqm(cqm, initial_state={"n": 10, "s": 1})


def test_models_without_a_free_variable(sampler):
    cqm = dimod.CQM()
    assert sampler.sample_cqm(cqm).first.is_feasible
    fixed = dimod.Integer("n", lower_bound=3, upper_bound=3)
    cqm.set_objective(2 * fixed)
    cqm.add_constraint(fixed <= 4)
    assert sampler.sample_cqm(cqm).first.energy == 6
    assert sampler.sample_hubo({(): 2}).first.energy == 2


@pytest.mark.parametrize(
    ("penalty", "message"),
    [(-1, "at least 0"), ({"nope": 1}, "'nope', which is no"), ({"c0": 1}, "'c0' is soft")],
)
def test_a_bad_penalty_costs_no_call(sampler, child, penalty, message):
    with pytest.raises(ValueError, match=message):
        sampler.sample_cqm(random_cqm(0, soft=True), penalty=penalty)
    assert not child.inputs


def test_the_wrong_kind_of_model(sampler):
    with pytest.raises(TypeError, match="cqm must be a ConstrainedQuadraticModel"):
        sampler.sample_cqm(dimod.BQM("SPIN"))
    with pytest.raises(TypeError, match="polynomial must be a BinaryPolynomial"):
        sampler.sample_poly({"abc": 1})


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
def test_a_polynomial_keeps_its_variables_and_energies(sampler, child, vartype):
    polynomial = random_polynomial(0, 4, vartype, num_terms=10)
    samples = sampler.sample_poly(polynomial, num_reads=30, seed=0)
    assert (set(samples.variables), samples.vartype.name) == (polynomial.variables, vartype)
    assert samples.record.energy == pytest.approx(polynomial.energies(samples))
    lowest = dimod.ExactPolySolver().sample_poly(polynomial).first.energy
    assert (samples.first.energy, len(child.inputs)) == (pytest.approx(lowest), 1)


def test_hising_and_hubo_on_the_lazy_composite_and_below_dimods():
    lazy = LazyOCTEmbeddingComposite(CHIP)
    assert (
        lazy.sample_hising({"a": 1}, {("a", "b", "c"): 2}, num_reads=9, seed=0).first.energy == -3
    )
    assert (
        lazy.sample_hubo({("a", "b", "c"): -2, ("a",): 1}, num_reads=9, seed=0).first.energy == -1
    )
    scaled = dimod.PolyScaleComposite(OCTEmbeddingComposite(CHIP))
    assert scaled.sample_hising({}, {"abc": 8}, num_reads=9, seed=0).first.energy == -8


FROZEN = {"num_sweeps": 0, "num_reads": 1}  # a read is then its start


def test_pairs_are_not_taken_for_two_samples(sampler):
    cqm = dimod.CQM()
    cqm.set_objective(dimod.Binary(0) * dimod.Binary(1))
    pairs = [(0, 1), (1, 0)]
    assert sampler.sample_cqm(cqm, initial_state=pairs, **FROZEN).first.sample == dict(pairs)
    samples = sampler.sample_hubo({(0, 1): 1}, initial_state=pairs, **FROZEN)
    assert samples.first.sample == dict(pairs)


def test_a_sample_set_starts_from_its_best_feasible_sample(sampler):
    n, cqm = dimod.Integer("n", lower_bound=-3, upper_bound=3), dimod.CQM()
    cqm.set_objective(n)
    cqm.add_constraint(n >= -1)
    earlier = dimod.SampleSet.from_samples_cqm([{"n": 2}, {"n": -3}, {"n": 0}], cqm)
    samples = sampler.sample_cqm(cqm, initial_state=earlier, **FROZEN)
    assert samples.first.sample == {"n": 0}


def test_an_integers_flux_bias_goes_to_its_bits():
    cqm = dimod.CQM()
    cqm.add_variables("INTEGER", "mn", lower_bound=-3, upper_bound=2)
    cqm.add_variable("INTEGER", "fixed", lower_bound=1, upper_bound=1)
    sampler, fluxes = OCTEmbeddingComposite(CHIP), {"m": 5e-3, "n": -5e-3, "fixed": 5e-3}
    samples = sampler.sample_cqm(cqm, flux_biases=fluxes, num_reads=5, seed=0)
    assert list(samples.samples()) == [{"m": 2, "n": -3, "fixed": 1}] * 5
    with pytest.raises(ValueError, match="flux_biases names 'k'"):
        sampler.sample_cqm(cqm, flux_biases={"k": 0})


def test_decoded_samples_tell_their_jobs_id():
    samples = OCTEmbeddingComposite(CHIP).sample_hubo({"abc": 1})
    assert samples.wait_id() == samples.info["problem_id"]
