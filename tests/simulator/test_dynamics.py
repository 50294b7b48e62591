"""What the three dynamics do to an embedded model."""

import itertools
import signal
from concurrent.futures import ThreadPoolExecutor

import dimod
import networkx as nx
import numpy as np
import pytest
from dwave.embedding import embed_bqm
from dwave.preprocessing import ScaleComposite, SpinReversalTransformComposite
from dwave.samplers import SimulatedAnnealingSampler
from dwave.samplers.sqa import RotorModelAnnealingSampler
from dwave.system import EmbeddingComposite, FixedEmbeddingComposite
from dwave.system.coupling_groups import coupling_groups

from dwave_octembed import OCTEmbeddingComposite, SimulatedChipSampler, find_embedding
from dwave_octembed.simulator.chains import infer_chains
from dwave_octembed.simulator.ising import Ising, limited_values
from dwave_octembed.simulator.sampler import rehearse
from tests.samplers.helpers import DYNAMICS, Recording, clique, mean_energy

SQUARE = dimod.BQM(
    {0: 0.3, 1: -0.2, 2: 0.1, 3: 0}, {(0, 1): -1, (1, 2): 0.6, (2, 3): -1}, 0, "SPIN"
)
SQUARE.add_quadratic(3, 0, -0.4)
RING = dimod.BQM.from_ising({}, {(0, 1): -1, (1, 2): -1, (2, 3): -1, (3, 0): 1})  # full of ties


@pytest.fixture(scope="module")
def glass(chip):
    """A dense model, its chains and its lowest energy."""
    bqm = clique(14)
    chains = find_embedding(list(bqm.quadratic), chip.edgelist, random_seed=0)
    return bqm, chains, dimod.ExactSolver().sample(bqm).first.energy


@pytest.mark.parametrize("bqm", [SQUARE, RING])
@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"chains": [[0, 1], [2, 3]]},
        {"chains": [[0, 2], [1, 3, 99]], "randomize_order": True},
        {"chains": {"a": [0, 1, 2]}, "proposal_acceptance_criteria": "Gibbs"},
    ],
)
def test_a_fixed_temperature_gives_the_boltzmann_distribution(bqm, keywords):
    beta, reads = 0.7, 10_000
    samples = SimulatedChipSampler(nx.cycle_graph(4)).sample(
        bqm, beta_range=(beta, beta), num_sweeps=40, num_reads=reads, seed=0, **keywords
    )
    states = np.array(list(itertools.product([-1, 1], repeat=4)))
    weights = np.exp(-beta * bqm.energies((states, range(4))))
    expected = reads * weights / weights.sum()
    seen = np.bincount((samples.record.sample > 0) @ [8, 4, 2, 1], minlength=16)
    assert ((seen - expected) ** 2 / expected).sum() < 44  # chi-squared, 15 degrees, p = 0.0001


@pytest.mark.parametrize(
    "wrap",
    [lambda chip: chip, ScaleComposite, lambda chip: SpinReversalTransformComposite(chip, seed=0)],
)
@pytest.mark.parametrize("composite", [OCTEmbeddingComposite, EmbeddingComposite])
def test_strong_chains_do_not_freeze(chip, glass, composite, wrap):
    bqm, chains, lowest = glass
    samples = composite(wrap(chip), lambda S, T: chains).sample(bqm, 50, num_reads=20, seed=0)
    assert mean_energy(samples) < 0.9 * lowest
    assert not samples.record.chain_break_fraction.any()


def test_strong_chains_freeze_when_single_qubits_flip(chip, glass):
    bqm, chains, lowest = glass
    sampler = FixedEmbeddingComposite(
        SimulatedChipSampler(chip.edgelist, dynamics="qubits"), chains
    )
    assert mean_energy(sampler.sample(bqm, chain_strength=50, num_reads=20, seed=0)) > 0.7 * lowest


@pytest.mark.parametrize("dynamics", DYNAMICS)
def test_chains_without_strength_break(chip, glass, dynamics):
    bqm, chains, _ = glass
    child = SimulatedChipSampler(chip.edgelist, dynamics=dynamics)
    sampler = OCTEmbeddingComposite(child, lambda S, T: chains)
    samples = sampler.sample(bqm, 1e-9, num_reads=10, seed=0, warnings="ignore")
    assert samples.record.chain_break_fraction.mean() > 0.3


def test_our_composites_give_the_chains_unless_a_composite_between_moves_them(chip):
    child, chains = Recording(chip.edgelist), {"a": chip.edgelist[0]}
    OCTEmbeddingComposite(ScaleComposite(child), lambda S, T: chains).sample_ising({"a": 1}, {})
    assert child.calls.pop()["chains"] == [chip.edgelist[0]]
    relabelled = FixedEmbeddingComposite(child, dict(zip("xy", zip(chip.edgelist[0]), strict=True)))
    OCTEmbeddingComposite(relabelled, lambda S, T: {"a": ["x", "y"]}).sample_ising({"a": 1}, {})
    assert "chains" not in child.calls.pop()


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("strength", [0.5, 5, {v: 3 + v for v in range(14)}])
def test_chains_are_inferred_through_a_spin_reversal(chip, glass, vartype, strength):
    bqm, chains, _ = glass
    model = embed_bqm(bqm.change_vartype(vartype, False), chains, chip.adjacency, strength)
    qubits = list(model.variables)
    for qubit in qubits[::3]:
        model.flip_variable(qubit)
    chain_of = infer_chains(Ising.from_bqm(model, qubits))
    inferred = {frozenset(np.compress(chain_of == chain, qubits).tolist()) for chain in chain_of}
    assert inferred >= {frozenset(chain) for chain in chains.values() if len(chain) > 1}


@pytest.mark.parametrize("kind", ["glass", "random fields", "frustrated diagonals"])
def test_a_model_without_chains_anneals_as_well_as_in_ocean(chip, kind):
    graph, rng = chip.to_networkx_graph(), np.random.default_rng(0)
    bqm = dimod.generators.ran_r(1, graph, seed=0)
    if kind == "random fields":
        bqm = dimod.BQM(
            {q: rng.normal(0, 8) for q in graph}, dict.fromkeys(graph.edges, -1), "SPIN"
        )
    elif kind == "frustrated diagonals":
        bqm = dimod.BQM({edge: rng.choice([-1, 0.9]) for edge in graph.edges}, "SPIN")
    ocean = SimulatedAnnealingSampler().sample(bqm, num_reads=10, seed=0)
    assert mean_energy(chip.sample(bqm, num_reads=10, seed=0)) < 0.98 * mean_energy(ocean)


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"num_sweeps": 1},
        {"beta_range": (0, 2), "beta_schedule_type": "linear", "num_sweeps_per_beta": 5},
        {"beta_schedule_type": "custom", "beta_schedule": [0.1, 0.5], "num_sweeps": None},
        {"randomize_order": True, "proposal_acceptance_criteria": "Gibbs"},
    ],
)
def test_qubits_is_oceans_annealer(chip, keywords):
    bqm = dimod.generators.ran_r(3, chip.to_networkx_graph(), seed=0).change_vartype("BINARY")
    keywords = {"num_reads": 3, "num_sweeps": 20, "seed": 4} | keywords
    ours = SimulatedChipSampler(chip.edgelist, dynamics="qubits").sample(bqm, **keywords)
    theirs = SimulatedAnnealingSampler().sample(bqm, **keywords)
    assert ours.record.sample.tolist() == theirs.record.sample.tolist()
    assert ours.info["beta_range"] == pytest.approx(theirs.info["beta_range"])
    assert ours.info.keys() >= theirs.info.keys()
    assert ours.info["timing"].keys() >= theirs.info["timing"].keys()


@pytest.mark.parametrize("dynamics", DYNAMICS)
def test_threads_repeat_the_samples_of_a_seed(chip, dynamics):
    sampler = SimulatedChipSampler(chip.edgelist, dynamics=dynamics, noise=0.1)
    bqm = dimod.generators.ran_r(1, sampler.to_networkx_graph(), seed=0)

    def sample(seed):
        return sampler.sample(bqm, num_reads=3, num_sweeps=20, seed=seed).record.sample.tolist()

    with ThreadPoolExecutor(3) as pool:
        first, second, other = pool.map(sample, [1, 1, 2**40])
    assert first == second != other


@pytest.mark.parametrize("dynamics", DYNAMICS)
def test_an_interrupt_ends_after_a_read(dynamics):
    answers = iter([False, True])
    samples = SimulatedChipSampler([(0, 1)], dynamics=dynamics).sample_ising(
        {}, {(0, 1): 1}, num_reads=5, interrupt_function=lambda: next(answers)
    )
    assert len(samples) == 2


@pytest.mark.parametrize("dynamics", DYNAMICS)
@pytest.mark.parametrize("size", [1e-6, 1e6])
def test_noise_is_in_the_chips_units_and_leaves_the_energies_true(dynamics, size):
    """The largest bias scales to 4, and so the others to 0.4: one standard deviation."""
    bqm = dimod.BQM({0: 10 * size} | dict.fromkeys(range(1, 1001), size), {}, 3, "SPIN")
    chip = SimulatedChipSampler([(q, q) for q in bqm.variables], dynamics=dynamics, noise=0.4)
    samples = chip.sample(bqm, num_sweeps=100, seed=0)
    assert (samples.record.sample == 1).mean() == pytest.approx(0.16, abs=0.04)
    assert samples.record.energy == pytest.approx(bqm.energies(samples))


def test_the_rotor_has_a_fixed_temperature():
    chip = SimulatedChipSampler([(0, 1)], dynamics="rotor")
    scaled, faint = (
        chip.sample_ising({0: 1e-3}, {}, num_reads=200, num_sweeps=50, seed=0, auto_scale=scale)
        for scale in (True, False)
    )
    assert scaled.record.sample.mean() == -1
    assert abs(faint.record.sample.mean()) < 0.2
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning, match="beta_range"):
        chip.sample_ising({0: 1}, {}, beta_range=(1, 2))


@pytest.mark.parametrize(
    ("target", "h", "j", "limit"),
    [
        ("pegasus:3", 4.1, 0, "h_range"),
        ("pegasus:3", 0, 1.1, "extended_j_range"),
        ("pegasus:3", 0, -1.3, "per_qubit_coupling_range"),
        ("zephyr:2", 0, -1.4, "per_group_coupling_range"),
    ],
)
@pytest.mark.parametrize("dynamics", DYNAMICS)
def test_what_is_out_of_range_is_refused_unless_it_is_scaled(dynamics, target, h, j, limit):
    chip = SimulatedChipSampler(target, dynamics=dynamics)
    hub = max(chip.nodelist, key=lambda qubit: len(chip.adjacency[qubit]))
    bqm = dimod.BQM({hub: h}, {(hub, other): j for other in chip.adjacency[hub]}, 0, "SPIN")
    with pytest.raises(ValueError, match=f"{hub}.* outside {limit}"):
        chip.sample(bqm, auto_scale=False)
    assert chip.sample(bqm, seed=0).first.energy == pytest.approx(-h - abs(j) * bqm.degree(hub))
    bqm.scale(0.9)
    assert len(chip.sample(bqm, auto_scale=False)) == 1


def test_coupler_groups_are_oceans():
    chip = SimulatedChipSampler("zephyr:2")
    bqm = dimod.generators.uniform(chip.to_networkx_graph(), "SPIN", seed=0)
    qubits = list(bqm.variables)[::-1]
    ours = limited_values(Ising.from_bqm(bqm, qubits), qubits, chip.properties)
    groups = coupling_groups(chip.to_networkx_graph())
    theirs = [sum(bqm.quadratic[coupler] for coupler in group) for group in groups]
    assert sorted(ours["per_group_coupling_range"]) == pytest.approx(sorted(theirs))


def plain_rotor_energies(bqm, num_sweeps, num_reads):
    """Metropolis updates of each rotor in turn, to one of 256 angles, for all reads at once."""
    rng, qubits = np.random.default_rng(0), sorted(bqm.variables)
    h = np.array([bqm.linear[q] for q in qubits])
    j = np.array([[bqm.adj[p].get(q, 0) for q in qubits] for p in qubits])
    angles = np.pi * rng.integers(2, size=(len(qubits), num_reads))
    for s in np.linspace(0, 1, num_sweeps):
        for qubit, old in enumerate(angles):
            new = np.pi / 128 * rng.integers(256, size=num_reads)
            field = 13 * s**1.6 * (h[qubit] + j[qubit] @ np.cos(angles))
            rise = field * (np.cos(new) - np.cos(old))
            rise -= 15 * (1 - s) ** 5 * (np.sin(new) - np.sin(old))
            angles[qubit] = np.where(rise < rng.exponential(size=num_reads), new, old)
    return bqm.energies((np.where(np.cos(angles.T) > 0, 1, -1), qubits))


@pytest.mark.parametrize("num_sweeps", [2, 5, 20])
def test_the_rotor_anneals_as_a_plain_loop_does(num_sweeps):
    chip = SimulatedChipSampler("chimera:2", dynamics="rotor")
    bqm = dimod.generators.uniform(chip.to_networkx_graph(), "SPIN", low=-0.3, high=0.3, seed=0)
    keywords = {"num_sweeps": num_sweeps, "num_reads": 4000, "seed": 0, "auto_scale": False}
    ours, plain = (
        chip.sample(bqm, **keywords).record.energy,
        plain_rotor_energies(bqm, num_sweeps, 4000),
    )
    assert abs(ours.mean() - plain.mean()) < 4 * np.sqrt((ours.var() + plain.var()) / 4000)


def test_the_rotor_settles_where_oceans_does():
    chip, num_sweeps = SimulatedChipSampler("chimera:2", dynamics="rotor"), 50
    bqm = dimod.generators.uniform(chip.to_networkx_graph(), "SPIN", low=-0.3, high=0.3, seed=0)
    keywords, s = {"num_reads": 2000, "seed": 0}, np.linspace(0, 1, num_sweeps)
    ours = chip.sample(bqm, num_sweeps=num_sweeps, auto_scale=False, **keywords).record.energy
    ocean = RotorModelAnnealingSampler().sample(
        bqm,
        beta_schedule_type="custom",
        Hp_field=13 * s**1.6,
        Hd_field=15 * (1 - s) ** 5,
        project_states=(False, False),
        **keywords,
    )
    spins = np.where(np.cos(np.pi / 128 * ocean.info["rotor_states"]) > 0, 1, -1)
    theirs = bqm.energies((spins, sorted(bqm.variables)))
    assert abs(ours.mean() - theirs.mean()) < 4 * np.sqrt((ours.var() + theirs.var()) / 2000)


@pytest.mark.parametrize("dynamics", [*DYNAMICS, None])
def test_a_rehearsal_gives_the_energies_of_a_call(chip, glass, dynamics):
    bqm, chains, _ = glass
    embedded = embed_bqm(bqm, chains, chip.adjacency, 4)
    qubits = [qubit for chain in chains.values() for qubit in chain]
    chain_of = np.repeat(np.arange(len(chains)), list(map(len, chains.values())))
    sampler = SimulatedChipSampler(chip.edgelist, dynamics=dynamics or "qubits")
    called = sampler.sample(embedded, num_reads=1000, num_sweeps=30, seed=0).record.energy
    model = Ising.from_bqm(embedded, qubits)
    spins = rehearse(sampler if dynamics else None, model, qubits, chain_of, 1000, 30, seed=0)
    rehearsed = embedded.energies((spins, qubits))
    error = np.sqrt((called.var() + rehearsed.var()) / 1000)
    assert abs(called.mean() - rehearsed.mean()) < 4 * error


def test_a_long_read_of_qubits_is_annealed_in_parts(chip, monkeypatch):
    sampler = SimulatedChipSampler(chip.edgelist, dynamics="qubits")
    bqm = dimod.generators.ran_r(3, sampler.to_networkx_graph(), seed=0)
    whole = sampler.sample(bqm, num_reads=10, seed=0)
    monkeypatch.setattr("dwave_octembed.simulator.dynamics._UPDATES_PER_READ", 30_000)
    parts = sampler.sample(bqm, num_reads=10, seed=0)
    assert mean_energy(parts) == pytest.approx(mean_energy(whole), rel=0.01)
    assert len(sampler.sample(bqm, num_reads=10, interrupt_function=lambda: True)) == 1


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="this platform has no timer signals")
@pytest.mark.parametrize("dynamics", DYNAMICS)
@pytest.mark.parametrize("num_sweeps", [1000, 1_000_000])
def test_ctrl_c_stops_within_a_read_or_after_a_short_one(chip, dynamics, num_sweeps):
    sampler = SimulatedChipSampler(chip.edgelist, dynamics=dynamics)
    bqm = dimod.generators.ran_r(1, sampler.to_networkx_graph(), seed=0)
    sampler.sample(bqm, num_sweeps=1)  # compiles
    finished = []
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.1)
    try:
        with pytest.raises(KeyboardInterrupt):
            sampler.sample(
                bqm,
                num_reads=2_000_000 // num_sweeps,
                num_sweeps=num_sweeps,
                interrupt_function=lambda: finished.append(True),
            )
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
    assert len(finished) * num_sweeps < 1_000_000
