"""Annealing in batches, so that progress shows, Ctrl-C is heard and memory stays flat."""

import math
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import dimod
import numpy as np
from dwave.embedding.chain_strength import uniform_torque_compensation
from dwave.samplers import SteepestDescentSolver

from dwave_octembed._core.checks import NUM_SEEDS
from dwave_octembed.cli.console import listening
from dwave_octembed.cli.methods import Chains
from dwave_octembed.samplers.composite import OCTEmbeddingComposite
from dwave_octembed.simulator.sampler import SimulatedChipSampler

_UPDATES_PER_BATCH = 25_000_000  # qubits times sweeps; about a second
_MOST_SPINS_PER_BATCH = 1_000_000


@dataclass(frozen=True)
class Plan:
    """How to sample. The chain strength is a number, ``"tune"``, or ``"ocean"`` for its default."""

    reads: int
    sweeps: int
    dynamics: Any
    noise: float
    chain_strength: float | str
    descend: bool
    plot: bool
    seed: int


@dataclass
class Reads:
    """What the reads so far came to.

    Attributes:
        chain_strength: The one that they used.
        trials: The pilot runs, as the composite reports them.
        sample: The best read, after descent if that is planned; ``energy`` is its energy.
        annealed: How often each energy came from the chip. Kept only for a plot.
        descended: The same after descent.
    """

    chain_strength: float
    trials: list[dict[str, Any]]
    count: int = 0
    sample: dict[Hashable, int] = field(default_factory=dict)
    energy: float = math.inf
    mean_energy: float = 0.0
    chain_break_fraction: float = 0.0
    annealed: Counter[float] = field(default_factory=Counter)
    descended: Counter[float] = field(default_factory=Counter)

    def add(self, samples: dimod.SampleSet, model: dimod.BinaryQuadraticModel, plan: Plan) -> None:
        """Take in a batch from the chip."""
        self.count += len(samples)
        weight = len(samples) / self.count
        breaks = samples.record.chain_break_fraction.mean()
        self.chain_break_fraction += weight * float(breaks - self.chain_break_fraction)
        energies = model.energies(samples)
        if plan.plot:
            self.annealed.update(energies.tolist())
        if plan.descend:
            starts: Any = samples
            samples = SteepestDescentSolver().sample(model, initial_states=starts)
            energies = model.energies(samples)
            if plan.plot:
                self.descended.update(energies.tolist())
        self.mean_energy += weight * float(energies.mean() - self.mean_energy)
        if energies.min() < self.energy:
            best = samples.samples(sorted_by=None)[int(energies.argmin())]
            self.sample = {v: int(best[v]) for v in model.variables}
            self.energy = float(energies.min())


def read_in_batches(
    model: dimod.BinaryQuadraticModel,
    target: Any,
    chains: Chains,
    plan: Plan,
    progress: Callable[[str], None],
) -> Reads:
    """Sample through the composite, with a majority vote in each chain."""
    chip = SimulatedChipSampler(target, dynamics=plan.dynamics, noise=plan.noise)
    composite = OCTEmbeddingComposite(chip, lambda *graphs: chains)
    rng = np.random.default_rng(plan.seed)

    def sample(count: int, strength: float | str, seed: int) -> dimod.SampleSet:
        return composite.sample(
            model, strength, warnings="ignore", num_reads=count, num_sweeps=plan.sweeps, seed=seed
        )

    tuning: dict[str, Any] = {"trials": []}
    tuning_seed = int(rng.integers(NUM_SEEDS))
    if plan.chain_strength == "tune" or plan.plot:  # the plot shows the pilot runs
        with listening(progress):
            tuning = sample(1, "tune", tuning_seed).info["tuning"]
    reads = Reads(_strength(model, plan, tuning), tuning["trials"])

    num_qubits = sum(map(len, chains.values()))
    batch = max(1, min(_UPDATES_PER_BATCH // plan.sweeps, _MOST_SPINS_PER_BATCH) // num_qubits)
    while reads.count < plan.reads:
        progress(f"Sampling: {reads.count:,} of {plan.reads:,} reads")
        count = min(batch, plan.reads - reads.count)
        reads.add(sample(count, reads.chain_strength, int(rng.integers(NUM_SEEDS))), model, plan)
    return reads


def _strength(model: dimod.BinaryQuadraticModel, plan: Plan, tuning: dict[str, Any]) -> float:
    if not isinstance(plan.chain_strength, str):
        return plan.chain_strength
    if plan.chain_strength == "tune" and tuning["trials"]:
        return tuning["chain_strength"]
    return float(uniform_torque_compensation(model.change_vartype(dimod.SPIN, inplace=False)))
