"""The reads of ``octembed sample``: whole or in parts, and what they came to."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import dimod
import numpy as np
from dwave.embedding.chain_strength import uniform_torque_compensation
from dwave.samplers import SteepestDescentSolver

from dwave_octembed._core.checks import NUM_SEEDS
from dwave_octembed.cli.console import listening, status_line
from dwave_octembed.cli.methods import Chains
from dwave_octembed.formats.problems import ProblemFile
from dwave_octembed.samplers.composite import OCTEmbeddingComposite
from dwave_octembed.samplers.decomposing import DecomposingSampler
from dwave_octembed.simulator.sampler import SimulatedChipSampler

_UPDATES_PER_BATCH = 25_000_000  # qubits times sweeps; about a second
_MOST_SPINS_PER_BATCH = 1_000_000
_NAMED_STRENGTHS = {"rehearse": None, "tune": "tune", "ocean": uniform_torque_compensation}


@dataclass(frozen=True)
class Plan:
    """How to sample. The chain strength is a number, ``"rehearse"``, ``"tune"`` or ``"ocean"``."""

    reads: int
    sweeps: int
    dynamics: Any
    noise: float
    chain_strength: Any
    descend: bool
    max_calls: int
    plot: bool
    seed: int

    def chip(self, target: Any) -> SimulatedChipSampler:
        return SimulatedChipSampler(target, dynamics=self.dynamics, noise=self.noise)


def sample_whole(file: ProblemFile, target: Any, chains: Chains, plan: Plan) -> dimod.SampleSet:
    """Sample a file's model through these chains, with a majority vote in each."""
    strength = _NAMED_STRENGTHS.get(plan.chain_strength, plan.chain_strength)
    with status_line("Sampling") as update, listening(update):
        composite = _BatchedComposite(target, chains, plan, update)
        return _sample(composite, file, chain_strength=strength, num_sweeps=plan.sweeps)


def sample_in_parts(file: ProblemFile, target: Any, plan: Plan, progress: bool) -> dimod.SampleSet:
    """Sample a file's model through the decomposing sampler."""
    return _sample(
        DecomposingSampler(plan.chip(target)),
        file,
        max_calls=plan.max_calls,
        num_reads=plan.reads,
        num_sweeps=plan.sweeps,
        descend=plan.descend,
        seed=plan.seed,
        progress=progress,
    )


def _sample(sampler: Any, file: ProblemFile, **keywords: Any) -> dimod.SampleSet:
    if file.cqm is None:
        return sampler.sample(file.model, **keywords)
    return sampler.sample_cqm(file.cqm, **keywords)


class _BatchedComposite(OCTEmbeddingComposite):
    """Makes a plan's reads a second's worth at a time, so that progress shows and Ctrl-C is heard.

    Each read keeps its energy from before any descent, as ``annealed_energy``. ``info["chains"]``
    has the report's fields on the strength and the breaks.
    """

    def __init__(
        self, target: Any, chains: Chains, plan: Plan, progress: Callable[[str], None]
    ) -> None:
        super().__init__(plan.chip(target), embedding=chains)
        self._plan, self._progress = plan, progress
        spins = min(_UPDATES_PER_BATCH // plan.sweeps, _MOST_SPINS_PER_BATCH)
        most_reads = self.child.properties["num_reads_range"][1]
        self._batch = int(np.clip(spins // sum(map(len, chains.values())), 1, most_reads))

    def sample(self, bqm: dimod.BQM, **keywords: Any) -> dimod.SampleSet:  # type: ignore[override]
        plan, batches = self._plan, []
        rng = np.random.default_rng(plan.seed)
        keywords |= {"warnings": "ignore", "return_embedding": True}
        for done in range(0, plan.reads, self._batch):
            self._progress(f"Sampling: {done:,} of {plan.reads:,} reads")
            keywords["num_reads"] = min(self._batch, plan.reads - done)
            keywords["seed"] = int(rng.integers(NUM_SEEDS))
            batches.append(super().sample(bqm, **keywords))

        fields = _strength_fields(batches[0].info, plan)
        if plan.plot and not fields["trials"]:  # the plot shows what other strengths would do
            keywords.update(chain_strength="tune", num_reads=1)
            tuned = super().sample(bqm, **keywords)
            fields["trials"] = tuned.info["tuning"]["trials"]
        reads: Any = dimod.concatenate(batches)
        fields["chain_break_fraction"] = float(reads.record.chain_break_fraction.mean())
        extras = {"info": {"chains": fields}, "annealed_energy": reads.record.energy}
        if plan.descend:
            reads = SteepestDescentSolver().sample(bqm, initial_states=reads)
        values = reads.record.sample, reads.variables
        return dimod.SampleSet.from_samples_bqm(values, bqm, **extras)


def _strength_fields(info: dict[str, Any], plan: Plan) -> dict[str, Any]:
    context = info["embedding_context"]
    method = context["strength"]["method"]
    return {
        "chain_strength": context["chain_strength"],
        "strength_method": "ocean" if method and plan.chain_strength == "ocean" else method,
        "trials": info.get("tuning", context["strength"])["trials"],
    }


def _is_feasible(samples: dimod.SampleSet) -> np.ndarray:
    """Return a flag for each read. A model without constraints has only feasible ones."""
    return samples.data_vectors.get("is_feasible", np.ones(len(samples), bool))


def answer_fields(samples: dimod.SampleSet, file: ProblemFile) -> dict[str, Any]:
    """Return the report's fields on the best feasible read, and on the constraints."""
    feasible = _is_feasible(samples)
    fields: dict[str, Any] = {
        "feasible": bool(feasible.any()),
        "feasible_fraction": float(feasible.mean()),
        "broken_constraints": [],
        **dict.fromkeys(["mean_energy", "energy", "objective", "sample"]),
    }
    if file.cqm is not None:
        shares = samples.info["encoding"]["broken"]
        fields["broken_constraints"] = [
            {"constraint": label, "fraction": share}
            for label, share in zip(samples.info["constraint_labels"], shares, strict=True)
            if share
        ]
    if not feasible.any():
        return fields
    energies = samples.record.energy + 0.0  # a negated objective gives -0.0
    row = int(np.where(feasible, energies, np.inf).argmin())
    read = dict(zip(samples.variables, samples.record.sample[row].tolist(), strict=True))
    # The energy also counts the soft constraints that break.
    objective = energies[row] if file.cqm is None else file.cqm.objective.energy(read)
    variables = (file.model if file.cqm is None else file.cqm).variables
    return fields | {
        "mean_energy": float(energies[feasible].mean()),
        "energy": float(energies[row]),
        "objective": file.objective(float(objective)),
        "sample": [{"variable": v, "value": int(read[v])} for v in variables],
    }


def energies_to_plot(samples: dimod.SampleSet, file: ProblemFile, plan: Plan) -> dict[str, Any]:
    """Return the energies of one or two named sets of reads."""
    energies, feasible = samples.record.energy, _is_feasible(samples)
    if file.cqm is not None:
        return {"Feasible": energies[feasible], "Not feasible": energies[~feasible]}
    annealed = {"From the chip": samples.record.annealed_energy}
    return annealed | {"After steepest descent": energies} if plan.descend else annealed
