"""Models larger than the chip, sampled in parts."""

import json
import threading

import dimod
import networkx as nx
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler, SteepestDescentSolver
from tqdm import tqdm

from dwave_octembed import DecomposingSampler, LazyOCTEmbeddingComposite, SimulatedChipSampler

CHIP = SimulatedChipSampler("pegasus:3")  # 128 qubits


class Child(dimod.StructureComposite):
    """Ocean's annealer on the chip's graph. It keeps its keywords, and may fail at some call."""

    def __init__(self, error=None, at_call=3):
        super().__init__(SimulatedAnnealingSampler(), CHIP.nodelist, CHIP.edgelist)
        self.calls, self._error, self._at_call = [], error, at_call

    def sample(self, bqm, **keywords):
        self.calls.append(keywords)
        if self._error and len(self.calls) == self._at_call:
            raise self._error
        return super().sample(bqm, **{"num_sweeps": 100} | keywords)


def glass(graph):
    rng = np.random.default_rng(0)
    fields = {v: 0.1 * rng.normal() for v in graph}
    return dimod.BQM(fields, {edge: rng.normal() for edge in graph.edges}, 2.5, "SPIN")


LATTICE = glass(nx.grid_2d_graph(14, 14))


def report(samples):
    return samples.info["decomposition"]


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_it_beats_descent_within_its_calls_and_accounts_for_every_gain(vartype):
    bqm, child, heard = LATTICE.change_vartype(vartype, inplace=False), Child(), []
    samples = DecomposingSampler(child).sample(
        bqm, max_calls=10, num_reads=5, seed=0, progress=heard.append, num_sweeps=150
    )
    dimod.testing.assert_sampleset_energies(samples, bqm)
    calls = report(samples)["calls"]
    assert heard == calls
    assert [(call["num_reads"], call["num_sweeps"]) for call in child.calls] == [(5, 150)] * 10
    assert all(call["num_variables"] <= call["num_qubits"] <= 128 for call in calls)
    gain = sum(call["chip_gain"] + call["descent_gain"] for call in calls)
    assert samples.first.energy == pytest.approx(report(samples)["initial_energy"] - gain)
    assert samples.first.energy == pytest.approx(calls[-1]["energy"])
    descents = SteepestDescentSolver().sample(bqm, num_reads=50, seed=0)
    assert samples.first.energy < descents.first.energy
    json.dumps(samples.to_serializable())


def test_without_descent_only_the_child_makes_gains():
    class Stuck(Child):
        def sample(self, bqm, **keywords):
            return dimod.SampleSet.from_samples_bqm(dict.fromkeys(bqm.variables, 1), bqm)

    def calls(child):
        start = dict.fromkeys(LATTICE.variables, 1)
        sampler = DecomposingSampler(child)
        samples = sampler.sample(LATTICE, max_calls=3, descend=False, initial_state=start, seed=0)
        assert not any(call["descent_gain"] for call in report(samples)["calls"])
        return [call["chip_gain"] > 0 for call in report(samples)["calls"]]

    assert calls(Stuck()) == [False] * 3
    assert calls(Child()) == [True] * 3


def test_a_seed_repeats_the_result_and_a_start_is_never_made_worse():
    sampler = DecomposingSampler(CHIP)
    first, again = (sampler.sample(LATTICE, max_calls=2, num_reads=3, seed=1) for _ in range(2))
    assert np.array_equal(first.record, again.record)
    assert all(call["qpu_access_time"] > 0 for call in report(first)["calls"])
    resumed = sampler.sample(LATTICE, max_calls=0, initial_state=first)
    assert resumed.first.energy == pytest.approx(first.first.energy)


def test_a_model_that_fits_is_sampled_whole_on_the_same_chains():
    bqm = glass(nx.complete_graph(10))
    samples = DecomposingSampler(Child()).sample(bqm, seed=0)
    calls = report(samples)["calls"]
    assert samples.first.energy == pytest.approx(dimod.ExactSolver().sample(bqm).first.energy)
    assert {call["num_variables"] for call in calls} == {10}
    assert [call["reused"] for call in calls] == [False] + [True] * (len(calls) - 1)
    assert report(samples)["stopped"] == "no_gain"


def test_parts_of_a_dense_model_share_a_cliques_chains():
    bqm = glass(nx.gnp_random_graph(60, 0.6, seed=0))
    samples = DecomposingSampler(Child()).sample(bqm, max_calls=10, descend=False, seed=0)
    assert sum(call["reused"] for call in report(samples)["calls"]) >= 5


@pytest.mark.parametrize("graph", [nx.empty_graph(0), nx.empty_graph(3), nx.cycle_graph(12)])
def test_what_is_solved_exactly_costs_no_call(graph):
    bqm, child = glass(graph), Child()
    samples = DecomposingSampler(child).sample(bqm)
    lowest = dimod.ExactSolver().sample(bqm).first.energy if len(graph) else bqm.offset
    assert samples.first.energy == pytest.approx(lowest)
    assert (child.calls, report(samples)["num_removed"]) == ([], len(graph))


def test_an_interrupt_a_failure_and_the_timeout_lose_nothing():
    def run(child, **keywords):
        return DecomposingSampler(child).sample(LATTICE, seed=0, **keywords)

    two_calls = run(Child(), max_calls=2)
    interrupted = run(Child(KeyboardInterrupt()))
    assert np.array_equal(interrupted.record, two_calls.record)
    assert report(interrupted)["stopped"] == "interrupt"
    with pytest.raises(ConnectionError) as caught:
        run(Child(ConnectionError()))
    assert np.array_equal(caught.value.samples.record, two_calls.record)
    late = run(Child(), timeout=0)
    assert report(late)["stopped"] == "timeout"
    assert late.first.energy == pytest.approx(report(two_calls)["initial_energy"])


def test_spin_reversals_count_as_calls():
    child = Child()
    DecomposingSampler(child).sample(LATTICE, max_calls=5, num_spin_reversal_transforms=2)
    assert len(child.calls) == 4


def independent_set(graph):
    cqm, chosen = dimod.CQM(), {v: dimod.Binary(v) for v in graph}
    cqm.set_objective(-dimod.quicksum(chosen.values()))
    for u, v in graph.edges:
        cqm.add_constraint(chosen[u] + chosen[v] <= 1)
    return cqm


def test_a_constrained_model_gets_a_feasible_answer_also_in_an_error():
    cqm = independent_set(nx.random_regular_graph(4, 200, seed=0))
    samples = DecomposingSampler(Child()).sample_cqm(cqm, max_calls=8, seed=0)
    best = samples.filter(lambda read: read.is_feasible).first
    assert best.energy <= -72  # a random maximal set has about 67
    with pytest.raises(ConnectionError) as caught:
        DecomposingSampler(Child(ConnectionError())).sample_cqm(cqm, seed=0)
    assert caught.value.samples.record.is_feasible.any()


def test_a_polynomial():
    rng = np.random.default_rng(0)
    terms = {tuple(rng.choice(120, 3, replace=False).tolist()): 1 for _ in range(100)}
    samples = DecomposingSampler(Child()).sample_hising({}, terms, max_calls=8, seed=0)
    assert samples.first.energy == dimod.BinaryPolynomial(terms, "SPIN").energy(
        samples.first.sample
    )
    assert samples.first.energy <= -70


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_it_runs_in_a_dwave_hybrid_workflow():
    hybrid = pytest.importorskip("hybrid")
    parts = hybrid.HybridSubproblemRunnable(DecomposingSampler(Child()), max_calls=2, seed=0)
    workflow = hybrid.EnergyImpactDecomposer(size=180) | parts | hybrid.SplatComposer()
    start = hybrid.State.from_sample(dict.fromkeys(LATTICE.variables, 1), LATTICE)
    assert workflow.run(start).result().samples.first.energy < -150


def test_it_is_a_dimod_sampler_with_a_bar(capsys):
    sampler = DecomposingSampler(Child())
    dimod.testing.assert_sampler_api(sampler)
    dimod.testing.assert_composite_api(sampler)
    sampler.sample(LATTICE, max_calls=1, progress=True)
    assert "1/1" in capsys.readouterr().err


def test_ctrl_c_while_the_bar_is_drawn_leaves_its_lock_free(monkeypatch):
    def display(bar, *_, **__):
        if bar.n and not interrupted:
            interrupted.append(True)
            raise KeyboardInterrupt

    def take_lock():
        with tqdm.get_lock():
            pass

    interrupted = []
    monkeypatch.setattr(tqdm, "display", display)
    monkeypatch.setattr(tqdm, "update", lambda bar: setattr(bar, "n", 1) or bar.refresh())
    samples = DecomposingSampler(Child()).sample(LATTICE, max_calls=2, progress=True)
    assert report(samples)["stopped"] == "interrupt"
    other = threading.Thread(target=take_lock, daemon=True)
    other.start()
    other.join(5)
    assert not other.is_alive()


def test_a_reverse_anneal_starts_each_part_from_the_state():
    child = dimod.TrackingComposite(CHIP)
    start = [(v, -1) for v in LATTICE.variables]
    schedule = [[0, 1], [5, 0.5], [10, 1]]
    DecomposingSampler(child).sample(
        LATTICE, max_calls=1, descend=False, initial_state=start, anneal_schedule=schedule
    )
    assert child.input["initial_state"] == dict.fromkeys(child.input["bqm"].variables, -1)


def test_a_child_without_a_structure_yet_is_refused():
    with pytest.raises(ValueError, match="no structure yet"):
        DecomposingSampler(LazyOCTEmbeddingComposite(CHIP))


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"max_calls": -1}, "max_calls"),
        ({"num_reads": 0}, "num_reads"),
        ({"timeout": -1}, "timeout"),
        ({"initial_state": {(0, 0): 1}}, "no value for the variable"),
        ({"initial_state": dict.fromkeys(LATTICE.variables, 2)}, "initial_state must"),
        ({"flux_biases": {(0, 0): 1e-6}}, "flux_biases cannot"),
        ({"max_calls": 2, "num_spin_reversal_transforms": 3}, "more calls than max_calls"),
    ],
)
def test_bad_keywords_cost_no_call(keywords, message):
    child = Child()
    with pytest.raises(ValueError, match=message):
        DecomposingSampler(child).sample(LATTICE, **keywords)
    assert not child.calls


def test_embedding_parameters_are_checked_and_obeyed():
    with pytest.raises(TypeError, match="efort"):
        DecomposingSampler(CHIP, {"efort": 1})
    with pytest.raises(ValueError, match="fixed_chains cannot apply"):
        DecomposingSampler(CHIP, {"fixed_chains": {0: [30]}})
    samples = DecomposingSampler(Child(), {"max_chain_length": 1}).sample(
        LATTICE, max_calls=2, seed=0
    )
    assert all(call["num_qubits"] == call["num_variables"] for call in report(samples)["calls"])
