"""The default chain strength."""

import json

import dimod
import networkx as nx
import numpy as np
import pytest
from dwave.embedding.chain_strength import uniform_torque_compensation
from dwave.samplers import SimulatedAnnealingSampler
from dwave.system.warnings import ChainBreakWarning

from dwave_octembed import OCTEmbeddingComposite, SimulatedChipSampler, find_triad_embedding
from tests.samplers.helpers import DYNAMICS, Counting, Recording, clique, context, mean_energy

CHOICE = dimod.generators.combinations(32, 12)


def on_long_chains(dynamics="chains", size=8):
    chip = SimulatedChipSampler(f"chimera:{size}", dynamics=dynamics)
    return OCTEmbeddingComposite(chip, find_triad_embedding)


def how(sampler, bqm, **keywords):
    return context(sampler, bqm, num_sweeps=10, warnings="ignore", **keywords)["strength"]


@pytest.mark.parametrize("dynamics", DYNAMICS)
def test_a_budget_gets_chains_that_hold(dynamics):
    sampler = on_long_chains(dynamics)
    ours, oceans = (
        mean_energy(sampler.sample(CHOICE, strength, num_reads=20, seed=0, warnings="ignore"))
        for strength in (None, uniform_torque_compensation)
    )
    assert ours < 0.6 * oceans
    assert how(sampler, CHOICE)["ratio"] > 1


def test_single_flips_get_weaker_chains_on_a_spin_glass_in_one_call(chip):
    bqm = dimod.generators.ran_r(1, nx.random_regular_graph(5, 30, seed=0), seed=0)
    annealer = dimod.TrackingComposite(SimulatedAnnealingSampler())
    child = dimod.StructureComposite(annealer, chip.nodelist, chip.edgelist)
    sampler, keywords = OCTEmbeddingComposite(child, Counting()), {"num_reads": 200, "seed": 0}
    ours = sampler.sample(bqm, num_sweeps=100, return_embedding=True, **keywords)
    assert len(annealer.inputs) == 1
    oceans = sampler.sample(bqm, uniform_torque_compensation, num_sweeps=100, **keywords)
    assert mean_energy(ours) < mean_energy(oceans) - 1
    report = json.loads(json.dumps(ours.to_serializable()))["info"]["embedding_context"]
    assert report["strength"]["method"] == "rehearsed"
    assert 0.5 <= report["strength"]["ratio"] < 1
    expected = report["strength"]["ratio"] * uniform_torque_compensation(bqm)
    assert report["chain_strength"] == pytest.approx(expected)


@pytest.mark.parametrize("dynamics", ["qubits", "rotor"])
def test_long_chains_that_a_brief_anneal_leaves_broken_do_not_raise_the_strength(dynamics):
    report = how(on_long_chains(dynamics, 12), dimod.generators.ran_r(1, 48, seed=0))
    at_oceans = min(report["trials"], key=lambda trial: abs(trial["chain_strength"] - 9.7))
    assert at_oceans["chain_break_fraction"] > 0.1
    assert report["ratio"] <= 1.5


def test_oceans_strength_stands_without_a_clear_gain(composite, chip):
    bqm = dimod.BQM(dict.fromkeys(range(6), 9), clique(6).quadratic, 0, "SPIN")
    report = context(composite(chip, Counting()), bqm)
    assert report["strength"]["method"] == "ocean"
    assert report["chain_strength"] == pytest.approx(uniform_torque_compensation(bqm))


def test_the_report_names_a_given_strength_and_the_lack_of_chains(composite, chip):
    assert how(composite(chip), clique(6), chain_strength=2)["method"] == "given"
    assert how(composite(chip), clique(2))["method"] is None


def test_the_same_model_and_chains_get_the_same_strength_in_any_order(chip):
    bqm = clique(14)
    first = context(OCTEmbeddingComposite(chip, Counting()), bqm, seed=1)
    chains = {v: chain[::-1] for v, chain in reversed(first["embedding"].items())}
    backwards = dimod.BQM(dict(list(bqm.linear.items())[::-1]), bqm.quadratic, bqm.offset, "SPIN")
    second = context(OCTEmbeddingComposite(chip, embedding=chains), backwards, seed=2)
    assert second["chain_strength"] == pytest.approx(first["chain_strength"])
    for ours, theirs in zip(*(r["strength"]["trials"] for r in (first, second)), strict=True):
        assert ours == pytest.approx(theirs)


@pytest.mark.parametrize("strength", [None, "tune"])
def test_a_training_loop_keeps_the_ratio_until_the_model_changes_markedly(chip, strength):
    child, bqm, rng = Recording(chip.edgelist), clique(14), np.random.default_rng(0)
    sampler = OCTEmbeddingComposite(child, Counting(), tuning_reads=8)
    first = how(sampler, bqm, chain_strength=strength)
    child.calls.clear()
    for _ in range(10):
        bqm = 1.2 * bqm + 0.02 * clique(14, seed=int(rng.integers(99)))
        step = how(sampler, bqm, chain_strength=strength)
        assert (step["reused"], step["ratio"]) == (True, pytest.approx(first["ratio"]))
    assert len(child.calls) == 10
    budget = dimod.generators.combinations(14, 4, 1, "SPIN")
    assert not how(sampler, budget, chain_strength=strength)["reused"]
    assert how(sampler, clique(14), chain_strength=strength) == first | {"reused": True}


def test_new_draws_and_reversed_spins_need_no_new_rehearsal():
    sampler, bqm = on_long_chains(), clique(32)
    how(sampler, bqm)
    for v in range(0, 32, 3):
        bqm.flip_variable(v)
    assert how(sampler, bqm)["reused"]
    assert sum(how(sampler, clique(32, seed=seed))["reused"] for seed in range(1, 11)) >= 7


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_the_scale_of_a_model_does_not_matter(scale):
    usual = how(on_long_chains(), CHOICE)["ratio"]
    assert usual / 2 <= how(on_long_chains(), scale * CHOICE)["ratio"] <= 2 * usual


@pytest.mark.parametrize("target", ["pegasus:4", "zephyr:3"])
@pytest.mark.parametrize("strength", [None, "tune"])
def test_without_auto_scale_the_strength_stays_in_range(target, strength):
    """The chip refuses any job that is out of range."""
    bqm = dimod.BQM(dict.fromkeys(nx.complete_graph(20).edges, 0.9), "SPIN")
    sampler = OCTEmbeddingComposite(SimulatedChipSampler(target), Counting(), tuning_reads=16)
    report = context(sampler, bqm, chain_strength=strength, auto_scale=False, warnings="ignore")
    assert report["chain_strength"] <= 2 < context(sampler, bqm)["chain_strength"]
    if strength is None:
        assert report["strength"]["limited"]
        with pytest.warns(ChainBreakWarning, match="scale the model down"):
            sampler.sample(bqm, auto_scale=False, num_reads=5, seed=0)


def test_the_sum_of_the_couplings_at_a_qubit_limits_the_strength_too():
    star = SimulatedChipSampler([(0, leaf) for leaf in range(1, 15)])
    sampler = OCTEmbeddingComposite(star, embedding={"a": range(14), "b": [14]})
    low, _ = star.properties["per_qubit_coupling_range"]
    report = context(sampler, dimod.BQM({"ab": -1}, "SPIN"), auto_scale=False)
    assert report["chain_strength"] == pytest.approx((-low - 1) / 13)


def test_tuning_starts_from_the_rehearsal_and_reports_each_job():
    sampler = on_long_chains()
    rehearsed = context(sampler, CHOICE, num_sweeps=50)["chain_strength"]
    samples = sampler.sample(CHOICE, "tune", num_sweeps=50, return_embedding=True)
    pilots = samples.info["tuning"]["trials"]
    assert samples.info["embedding_context"]["strength"]["method"] == "tuned"
    assert rehearsed in [pilot["chain_strength"] for pilot in pilots]
    assert len({samples.info["problem_id"], *(pilot["problem_id"] for pilot in pilots)}) == 9
    assert all(pilot["qpu_access_time"] > 0 for pilot in pilots)
