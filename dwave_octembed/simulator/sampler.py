"""A sampler with a QPU's interface that needs no QPU: it checks, programs, anneals and answers."""

import uuid
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from time import perf_counter_ns
from types import SimpleNamespace
from typing import Any, Literal

import dimod
import networkx as nx
import numpy as np
from dwave.cloud.api.models import SolverIdentity, SolverVersion
from dwave.samplers import SimulatedAnnealingSampler
from dwave.system.warnings import WarningAction, WarningHandler

from dwave_octembed._core.arrays import Floats, Ints
from dwave_octembed._core.checks import NUM_SEEDS, check_number
from dwave_octembed.simulator.chains import beta_range_for_qubits, given_chains
from dwave_octembed.simulator.dynamics import DYNAMICS, ChainFlips, Dynamics, Job
from dwave_octembed.simulator.ising import Ising, auto_scale_divisor, check_ranges
from dwave_octembed.simulator.properties import ChipDescription
from dwave_octembed.simulator.request import (
    Request,
    Schedule,
    anneal_offsets,
    flux_fields,
    initial_spins,
    validate_anneal_schedule,
)

_ROUNDING = 1e-12  # as a share of the couplings: what a change of vartype leaves of a zero bias
# All that a rehearsal without a chip needs to know of one.
_NO_CHIP = {"dynamics": "qubits", "noise": 0.0, "default_annealing_time": 1.0}
_LARGEST_NOISE = 1e6  # keeps every bias finite; a noise of 1 already drowns any model


class SimulatedChipSampler(dimod.Sampler, dimod.Structured):
    """A classical annealer with the graph, the properties and the keywords of a QPU.

    It stands in for ``DWaveSampler`` under any composite, and refuses the calls that a QPU
    refuses. It is no quantum computer, and its default dynamics is kinder to long chains than one.

    Args:
        target: A NetworkX graph; an iterable of pairs of qubits, in which ``(q, q)`` declares a
            qubit; a solver's properties; a name such as ``"pegasus:16"``; or the path of a file
            with properties or an edge list. Later changes to it do not reach the sampler.
        dynamics: ``"chains"`` is simulated annealing that also flips whole chains, and gives the
            best answers. ``"qubits"`` flips one qubit at a time. ``"rotor"`` rehearses for a QPU:
            it scales the model into the chip's ranges, and anneals spin vectors at a fixed
            temperature.
        noise: The standard deviation of the error on each bias, after the model is scaled into
            the chip's ranges. It is drawn once a call. A QPU's is about 0.01 to 0.025.

    Raises:
        TypeError: If the target is none of these.
        ValueError: If it is empty or malformed, or another argument is out of range.

    Example:
        >>> chip = SimulatedChipSampler("chimera:2")
        >>> chip.properties["topology"], chip.edgelist[:2]
        ({'type': 'chimera', 'shape': [2, 2, 4]}, [(0, 4), (0, 5)])
        >>> float(chip.sample_ising({0: 1}, {(0, 4): -1}, num_reads=10, seed=0).first.energy)
        -2.0
    """

    def __init__(
        self,
        target: Any,
        *,
        dynamics: Literal["chains", "qubits", "rotor"] = "chains",
        noise: float = 0,
    ) -> None:
        if not isinstance(dynamics, str) or dynamics not in DYNAMICS:
            raise ValueError(f"dynamics must be one of {', '.join(DYNAMICS)}, not {dynamics!r}")
        check_number("noise", noise, 0, _LARGEST_NOISE)
        self._chip = ChipDescription(target)
        self._chip.properties.update(
            dynamics=dynamics,
            noise=float(noise),
            beta_schedule_options=("linear", "geometric", "custom"),
        )
        unused = DYNAMICS[dynamics].unused_keywords
        self._parameters: dict[str, Any] = {
            field.name: ["beta_schedule_options"] if field.name == "beta_schedule_type" else []
            for field in fields(Request)
            if field.name not in unused
        }

    @property
    def nodelist(self) -> list[Hashable]:
        """The qubits, sorted if their labels can be."""
        return self._chip.qubits

    @property
    def edgelist(self) -> list[tuple[Hashable, Hashable]]:
        """The couplers, each once, sorted likewise."""
        return self._chip.couplers

    @property
    def parameters(self) -> dict[str, Any]:
        """The keywords of :meth:`sample`."""
        return self._parameters

    @property
    def properties(self) -> dict[str, Any]:
        """A QPU's properties, and this sampler's ``dynamics`` and ``noise``."""
        return self._chip.properties

    @property
    def solver(self) -> SimpleNamespace:
        """What scripts read from a QPU's solver: its identity, its properties and its graph."""
        couplers = set(self.edgelist)
        name, graph_id = self.properties["chip_id"], self._chip.graph_id
        return SimpleNamespace(
            id=name,
            name=name,
            identity=SolverIdentity(name=name, version=SolverVersion(graph_id=graph_id)),
            version={"graph_id": graph_id},
            graph_id=graph_id,
            properties=self.properties,
            num_qubits=self.properties["num_qubits"],
            num_active_qubits=len(self.nodelist),
            nodes=set(self.nodelist),
            edges=couplers | {(q, p) for p, q in couplers},
            undirected_edges=couplers,
        )

    def to_networkx_graph(self) -> nx.Graph:
        """Return a new graph of the chip, with the attributes that Ocean's functions read."""
        return self._chip.graph()

    def validate_anneal_schedule(self, anneal_schedule: list[Sequence[float]]) -> None:
        """Raise an error if a QPU with these properties would refuse the schedule."""
        validate_anneal_schedule(anneal_schedule, self.properties)

    @dimod.bqm_structured
    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        *,
        num_reads: int | None = None,
        num_sweeps: int | None = None,
        annealing_time: float | None = None,
        seed: int | None = None,
        initial_state: Mapping[Hashable, int] | Sequence[int] | None = None,
        auto_scale: bool = True,
        answer_mode: Literal["raw", "histogram"] = "raw",
        **parameters: Any,
    ) -> dimod.SampleSet:
        """Anneal a model whose variables are qubits and whose interactions are couplers.

        Args:
            bqm: The model.
            num_reads: How many samples to draw. By default one, or one for each initial state.
            num_sweeps: The length of a read of 20 microseconds; 1,000 by default.
            annealing_time: In microseconds. The sweeps grow in proportion.
            seed: Repeats the samples, and the noise.
            initial_state: Each qubit's value at the start of every read, as a mapping or as a
                QPU's list. Embedding composites translate it from the problem's variables.
            auto_scale: Whether to scale the model into the chip's ranges. Without it, a bias
                that is out of range is refused.
            answer_mode: ``"histogram"`` merges equal samples, and sorts them by energy.
            **parameters: The other keywords of a QPU and of ``SimulatedAnnealingSampler``, as
                :attr:`parameters` lists them. Any other gives dimod's warning.

        Raises:
            dimod.exceptions.BinaryQuadraticModelStructureError: If the model does not fit.
            ValueError: If a QPU would refuse the call, or the dynamics cannot simulate it.
        """
        keywords: dict[str, Any] = self.remove_unknown_kwargs(**parameters) | {
            "num_reads": num_reads,
            "num_sweeps": num_sweeps,
            "annealing_time": annealing_time,
            "seed": seed,
            "initial_state": initial_state,
            "auto_scale": auto_scale,
            "answer_mode": answer_mode,
        }
        request = Request(**{name: value for name, value in keywords.items() if value is not None})
        request.check(self.properties)
        return _run(bqm, request, self._chip)

    def sample_ising(self, h: Any, J: Any, **parameters: Any) -> dimod.SampleSet:
        """Anneal an Ising model. As on a QPU, a list ``h`` may have zeros for missing qubits."""
        if isinstance(h, list):
            h = {qubit: bias for qubit, bias in enumerate(h) if bias or qubit in self.adjacency}
        return super().sample_ising(h, J, **parameters)


def rehearse(
    chip: SimulatedChipSampler | None,
    model: Ising,
    qubits: Sequence[Hashable],
    chain_of: Ints,
    num_reads: int,
    num_sweeps: int,
    seed: int,
) -> Ints:
    """Anneal a model as a chip would, but on arrays, and return a row of spins for each read.

    Args:
        chip: Its dynamics, ranges and noise apply. ``None`` stands for noiseless single flips at
            the temperatures of Ocean's annealer.
        qubits: The label of each of the model's qubits.
        chain_of: The number of each qubit's chain, with no number left out.
    """
    properties: Mapping[str, Any] = chip.properties if chip else _NO_CHIP
    request, rng = Request(num_sweeps=num_sweeps), np.random.default_rng(seed)
    neutral, schedule = np.zeros(len(qubits)), Schedule(request, properties)
    job = _program(model, qubits, neutral, neutral, chain_of, request, schedule, properties, rng)
    dynamics = DYNAMICS[properties["dynamics"]]
    if properties["dynamics"] == "qubits":
        # Chains of one qubit make the same moves, and spare the set-up of Ocean's annealer.
        request = replace(request, beta_range=beta_range_for_qubits(model))
        job = job._replace(chain_of=np.arange(len(qubits)), schedule=Schedule(request, properties))
        dynamics = ChainFlips
    starts = rng.choice(np.array([-1, 1], np.int8), (num_reads, len(qubits)))
    return dynamics(job).anneal(starts, int(rng.integers(NUM_SEEDS)))


def _run(
    bqm: dimod.BinaryQuadraticModel, request: Request, chip: ChipDescription
) -> dimod.SampleSet:
    """Return samples, with their energies in the model as it was given."""
    began, properties = perf_counter_ns(), chip.properties
    seed = _seed(request.seed)
    # A stream of its own keeps the noise apart from the anneal's random numbers.
    rng = np.random.default_rng(seed).spawn(1)[0]
    schedule = Schedule(request, properties)
    schedule.check_duration(request.num_reads or 1)  # before that many starts are made
    spins, qubits = _starts(bqm, request, chip, seed)
    schedule.check_duration(len(spins))
    model = Ising.from_bqm(bqm, qubits)
    _check_model(model, qubits, request, properties)
    flux, offsets = flux_fields(request, qubits, chip), anneal_offsets(request, qubits, chip)
    chain_of = None if request.chains is None else given_chains(request.chains, qubits)

    info: dict[str, Any] = {"problem_id": str(uuid.uuid4())}
    annealer = None
    if qubits:
        job = _program(model, qubits, flux, offsets, chain_of, request, schedule, properties, rng)
        annealer = DYNAMICS[properties["dynamics"]](job)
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
    return _with_problem_id(samples)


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


def _check_model(
    model: Ising, qubits: Sequence[Hashable], request: Request, properties: Mapping[str, Any]
) -> None:
    if not request.auto_scale:
        check_ranges(model, qubits, properties)
    if request.fast_anneal:
        is_biased = np.abs(model.h) > _ROUNDING * model.sum_at_qubits(np.abs(model.j))
        if is_biased.any():
            raise ValueError(
                f"fast_anneal takes no linear biases over spins, and qubit"
                f" {qubits[int(is_biased.argmax())]!r} has one: use flux_biases"
            )


def _program(
    model: Ising,
    qubits: Sequence[Hashable],
    flux: Floats,
    offsets: Floats,
    chain_of: Ints | None,
    request: Request,
    schedule: Schedule,
    properties: Mapping[str, Any],
    rng: np.random.Generator,
) -> Job:
    """Add the flux and the noise, which are in the chip's units whatever those of the dynamics."""
    in_chip_units, noise = DYNAMICS[properties["dynamics"]].in_chip_units, properties["noise"]
    unit = 1.0  # the size in the model of a bias of 1 on the chip
    if request.auto_scale and (in_chip_units or noise or flux.any()):
        unit = auto_scale_divisor(model, qubits, properties)
    if in_chip_units:
        model, unit = model.scaled(1 / unit), 1.0
    actual = intended = model._replace(h=schedule.peak_gain * model.h + unit * flux)
    if noise:
        h, j = rng.normal(intended.h, unit * noise), rng.normal(intended.j, unit * noise)
        actual = intended._replace(h=h, j=j)
    return Job(intended, actual, model.h, offsets, chain_of, request, schedule)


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
        samples.info["warnings"] = list(map(SavedWarning, handler.saved))
    return samples


def _with_problem_id(samples: dimod.SampleSet) -> dimod.SampleSet:
    """Return the samples as the result of a finished job, so that ``wait_id()`` answers."""
    job = SimpleNamespace(
        result=lambda: samples, wait_id=lambda timeout=None: samples.info["problem_id"]
    )
    answer = dimod.SampleSet.from_future(job)
    answer.resolve()
    return answer


class SavedWarning(dict[str, Any]):
    """One of Ocean's saved warnings. Its ``type`` is a class, which is serialised by its name."""

    def items(self) -> Iterator[tuple[str, Any]]:  # type: ignore[override]
        return ((k, v.__name__ if isinstance(v, type) else v) for k, v in super().items())

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (list(super().items()),)
