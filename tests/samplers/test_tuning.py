"""``chain_strength="tune"``, and the warning that recommends it."""

import json
import math
from concurrent.futures import ThreadPoolExecutor

import dimod
import dimod.testing
import numpy as np
import pytest
from dwave.embedding.chain_breaks import discard
from dwave.embedding.chain_strength import uniform_torque_compensation as OCEAN
from dwave.samplers import SimulatedAnnealingSampler
from dwave.system.testing import MockDWaveSampler
from dwave.system.warnings import ChainBreakWarning

from dwave_octembed import SimulatedChipSampler, find_triad_embedding
from dwave_octembed.samplers.strength import Limits, Trial
from dwave_octembed.samplers.tuning import tune
from tests.samplers.helpers import Counting, Recording, clique, mean_energy

# The constraint pulls all of a chain's neighbours one way, so Ocean's default is too weak.
CHOICE = dimod.generators.combinations(32, 12)


def on_long_chains(composite):
    return composite(SimulatedChipSampler("chimera:8"), find_triad_embedding)


@pytest.mark.parametrize("factor", [0.15, 0.4, 1, 3, 10])
def test_the_search_comes_close_to_the_best_strength(factor):
    best = factor * 2.5

    def pilot(strength, reads):
        """Far from the best, all strengths are equally bad."""
        energy = min(0, abs(math.log2(strength / best)) - 1.5)
        return Trial(strength, reads, energy, 0.5 * (strength < 1.2 * best))

    strength, trials = tune(pilot, 2.5, Limits(), 100, 0)
    assert abs(math.log2(strength / best)) <= 0.5
    assert sum(trial.num_reads for trial in trials) == 100


def test_many_breaks_warn_and_tuning_mends_them(composite, recwarn):
    sampler = on_long_chains(composite)
    with pytest.warns(ChainBreakWarning, match='chain_strength="tune"') as caught:
        untuned = sampler.sample(CHOICE, OCEAN, num_reads=20, seed=0, chain_break_fraction=False)
    assert caught[0].filename == __file__
    assert "tuning" not in untuned.info
    assert mean_energy(untuned) > 1
    sampler.sample(CHOICE, OCEAN, num_reads=20, seed=0, warnings="ignore")
    sampler.sample(CHOICE, 100, num_reads=20, seed=0)

    tuned = sampler.sample(CHOICE, "tune", num_reads=20, seed=0, return_embedding=True)
    assert tuned.record.energy.tolist() == [0] * 20
    report = json.loads(json.dumps(tuned.to_serializable()))["info"]["tuning"]
    assert report["chain_strength"] == tuned.info["embedding_context"]["chain_strength"]
    assert report["chain_strength"] in [trial["chain_strength"] for trial in report["trials"]]
    assert not recwarn.list


def test_tuning_beats_oceans_strength_on_oceans_annealer(composite, chip):
    child = dimod.StructureComposite(SimulatedAnnealingSampler(), chip.nodelist, chip.edgelist)
    sampler, keywords = composite(child, Counting()), {"num_sweeps": 200, "num_reads": 200}
    tuned, default = (
        mean_energy(sampler.sample(clique(14), strength, warnings="ignore", seed=0, **keywords))
        for strength in ("tune", OCEAN)
    )
    assert tuned < default - 0.5  # several standard errors


@pytest.mark.parametrize("budget", [1, 5, 43])
def test_it_spends_its_reads_once_for_a_model(composite, chip, budget):
    child, bqm = Recording(chip.edgelist), clique(8)
    sampler = composite(child, Counting(), tuning_reads=budget)

    def spent(model, **keywords):
        child.calls.clear()
        report = sampler.sample(model, "tune", **{"num_sweeps": 10} | keywords).info["tuning"]
        assert report["num_reads"] == sum(call["num_reads"] for call in child.calls[:-1])
        assert report["reused"] == (len(child.calls) == 1)
        assert len(report["trials"]) == min(budget, 8)
        return report["num_reads"]

    assert spent(bqm) == budget
    backwards = dimod.BQM(dict(list(bqm.linear.items())[::-1]), bqm.quadratic, bqm.offset, "SPIN")
    assert spent(backwards, num_reads=7, seed=3) == 0
    assert spent(bqm, num_sweeps=20) == budget
    bqm.scale(2)
    assert spent(bqm) == 0
    assert spent(bqm + dimod.generators.combinations(8, 2, 9, "SPIN")) == budget


def test_threads_tune_once(composite, chip):
    sampler = composite(chip, Counting(), tuning_reads=8)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(sampler.sample, [clique(8)] * 4, ["tune"] * 4))
    assert sorted(samples.info["tuning"]["num_reads"] for samples in results) == [0, 0, 0, 8]


@pytest.mark.parametrize("bqm", [dimod.BQM("SPIN"), dimod.BQM({"a": 1}, {"ab": 1}, 0, "BINARY")])
def test_without_chains_there_is_nothing_to_tune(composite, chip, bqm):
    report = composite(chip, Counting()).sample(bqm, "tune").info["tuning"]
    assert report == {"chain_strength": None, "trials": [], "num_reads": 0, "reused": False}


def test_a_model_of_zeros_can_be_tuned(composite, chip):
    samples = composite(chip, Counting(), tuning_reads=8).sample(0 * clique(6), "tune")
    assert samples.info["tuning"]["chain_strength"] > 0


def test_it_passes_a_qpu_only_what_a_qpu_takes(composite):
    """The mock refuses any other keyword, and merges equal samples."""
    samples = composite(MockDWaveSampler(), Counting()).sample(clique(6), "tune", label="mine")
    dimod.testing.assert_sampleset_energies(samples, clique(6))
    assert samples.info["tuning"]["num_reads"] == 160


def test_discarded_reads_count_against_a_strength(composite):
    samples = on_long_chains(composite).sample(
        CHOICE, "tune", discard, num_reads=20, num_sweeps=100, seed=0
    )
    assert len(samples) == 20


def test_bad_arguments_are_named(composite, chip):
    with pytest.raises(ValueError, match="tuning_reads"):
        composite(chip, tuning_reads=0)
    with pytest.raises(ValueError, match='chain_strength must be "tune"'):
        composite(chip).sample(clique(6), "auto")
    with pytest.raises(ValueError, match="chain_strength has no value for 1"):
        composite(chip, Counting()).sample(clique(6), {0: 1})
    with pytest.raises(ValueError, match="not a number"):
        composite(chip, Counting()).sample(clique(6), np.float32("nan"))
