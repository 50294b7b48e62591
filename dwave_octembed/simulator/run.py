"""One call of the simulated chip: program the model, anneal it, and answer as a QPU does."""

import uuid
from collections.abc import Hashable, Sequence
from time import perf_counter_ns
from typing import Any

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler
from dwave.system.temperatures import fluxbias_to_h
from dwave.system.warnings import WarningAction, WarningHandler

from dwave_octembed._core.arrays import Floats, Ints
from dwave_octembed._core.checks import NUM_SEEDS
from dwave_octembed.simulator.dynamics import Dynamics, Job
from dwave_octembed.simulator.ising import Ising
from dwave_octembed.simulator.properties import ChipDescription
from dwave_octembed.simulator.ranges import largest_overshoot
from dwave_octembed.simulator.request import Request, by_qubit, initial_spins
from dwave_octembed.simulator.schedule import Schedule


def run(
    bqm: dimod.BinaryQuadraticModel,
    request: Request,
    chip: ChipDescription,
    dynamics: type[Dynamics],
    noise: float,
) -> dimod.SampleSet:
    """Return samples, with their energies in the model as it was given."""
    began = perf_counter_ns()
    seed = _seed(request.seed)
    # A stream of its own keeps the noise apart from the anneal's random numbers.
    rng = np.random.default_rng(seed).spawn(1)[0]
    spins, qubits = _starts(bqm, request, chip, seed)
    schedule = Schedule(request, chip.properties)

    info: dict[str, Any] = {"problem_id": str(uuid.uuid4())}
    annealer = None
    if qubits:
        model, unit = _in_range(Ising.from_bqm(bqm, qubits), qubits, request, chip, dynamics, noise)
        model = model._replace(h=model.h + unit * _flux_fields(request, qubits, chip))
        actual = _with_noise(model, unit * noise, rng)
        annealer = dynamics(Job(model, actual, qubits, request, schedule))
        info |= annealer.info
    programmed = perf_counter_ns()
    if annealer and request.is_reverse and not request.reinitialize_state:
        spins = _anneal_in_series(annealer, spins, rng)
    elif annealer:
        spins = annealer.anneal(spins, seed)
    annealed = perf_counter_ns()

    values = spins if bqm.vartype is dimod.SPIN else (spins + 1) // 2
    samples = _answer(dimod.SampleSet.from_samples_bqm((values, qubits), bqm), bqm, request)
    timing = schedule.timing(len(spins)) | {
        "preprocessing_ns": programmed - began,
        "sampling_ns": annealed - programmed,
        "postprocessing_ns": perf_counter_ns() - annealed,
    }
    samples.info.update(info, timing=timing)
    return samples


def _seed(given: int | None) -> int:
    if given is None:
        return np.random.randint(NUM_SEEDS)  # as in Ocean, numpy.random.seed fixes it
    return int(given if given < NUM_SEEDS else np.random.default_rng(given).integers(NUM_SEEDS))


def _starts(
    bqm: dimod.BinaryQuadraticModel, request: Request, chip: ChipDescription, seed: int
) -> tuple[Ints, list[Hashable]]:
    """Return a row of spins for each read, and the qubit of each column."""
    qubits = list(bqm.variables)
    states, generator = request.initial_states, "random"
    if request.initial_state is not None:
        states, generator = ([initial_spins(request.initial_state, qubits, chip)], qubits), "tile"
    blank = dimod.BinaryQuadraticModel(dict.fromkeys(qubits, 0), {}, 0, dimod.SPIN)
    annealer: Any = SimulatedAnnealingSampler()
    starts = annealer.parse_initial_states(
        blank, states, request.initial_states_generator or generator, request.num_reads, seed
    ).initial_states
    return starts.record.sample.astype(np.int8), list(starts.variables)


def _in_range(
    model: Ising,
    qubits: Sequence[Hashable],
    request: Request,
    chip: ChipDescription,
    dynamics: type[Dynamics],
    noise: float,
) -> tuple[Ising, float]:
    """Return the model to anneal, and the size in it of a bias of 1 on the chip."""
    if not (dynamics.keeps_ranges or noise or request.flux_biases is not None):
        return model, 1.0
    overshoot = largest_overshoot(model, qubits, chip)
    unit = (overshoot.ratio or 1.0) if request.auto_scale else 1.0
    if not dynamics.keeps_ranges:
        return model, unit  # beta_range is in the model's own units
    if overshoot.is_out_of_range and not request.auto_scale:
        raise ValueError(f"{overshoot.description}: scale the model down, or pass auto_scale=True")
    return model.scaled(1 / unit), 1.0


def _flux_fields(request: Request, qubits: Sequence[Hashable], chip: ChipDescription) -> Floats:
    """Return the bias that each qubit's flux amounts to."""
    if request.flux_biases is None:
        return np.zeros(len(qubits))
    fluxes = by_qubit(request.flux_biases, "flux_biases", chip)
    fields = fluxbias_to_h(np.array([fluxes.get(qubit, 0) for qubit in qubits], float))
    if not np.isfinite(fields).all():
        raise ValueError("flux_biases must be finite numbers")
    return fields


def _with_noise(model: Ising, deviation: float, rng: np.random.Generator) -> Ising:
    if not deviation:
        return model
    return model._replace(h=rng.normal(model.h, deviation), j=rng.normal(model.j, deviation))


def _anneal_in_series(annealer: Dynamics, starts: Ints, rng: np.random.Generator) -> Ints:
    """Start each read where the one before it ended."""
    reads = [starts[:1]]
    for seed in rng.integers(NUM_SEEDS, size=len(starts)).tolist():
        reads.append(annealer.anneal(reads[-1].copy(), seed))
    return np.vstack(reads[1:])


def _answer(
    samples: dimod.SampleSet, bqm: dimod.BinaryQuadraticModel, request: Request
) -> dimod.SampleSet:
    if request.answer_mode == "histogram":
        samples = samples.aggregate().truncate(request.max_answers, sorted_by="energy")
    elif request.max_answers is not None:
        samples = samples.truncate(request.max_answers, sorted_by=None)
    if request.label is not None:
        samples.info["problem_label"] = request.label
    handler = WarningHandler(request.warnings)
    if bqm.num_variables:
        handler.energy_scale(bqm)
        handler.too_few_samples(samples)
    if handler.action is WarningAction.SAVE:
        samples.info["warnings"] = handler.saved
    return samples
