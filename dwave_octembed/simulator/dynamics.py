"""The three ways in which the simulated chip anneals."""

from collections.abc import Callable, Generator
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

from dwave_octembed._core.arrays import Floats, Ints
from dwave_octembed._core.checks import NUM_SEEDS
from dwave_octembed._core.rng import kernel_rng
from dwave_octembed.simulator import chains
from dwave_octembed.simulator.ising import Ising
from dwave_octembed.simulator.request import DEFAULT_SWEEPS, Request, Schedule
from dwave_octembed.simulator.sweeps import Course, Rules, anneal_chains, anneal_rotors

_UPDATES_PER_READ = 10_000_000  # of Ocean's annealer, which cannot stop within one; about 0.3 s
_TEMPERATURE_KEYWORDS = frozenset(
    {
        "beta_range",
        "beta_schedule",
        "beta_schedule_type",
        "num_sweeps_per_beta",
        "proposal_acceptance_criteria",
    }
)


class Job(NamedTuple):
    """A model as the chip was programmed with it, and how to anneal it.

    Attributes:
        intended: The model at its peak gain, with its flux biases. It decides the temperatures.
        actual: That with control noise, which is what anneals.
        gained: The part of the linear biases that follows the gain, at a gain of 1.
        offsets: How far each qubit is ahead of the anneal.
        chain_of: The number of each qubit's chain, if the caller gave them.
    """

    intended: Ising
    actual: Ising
    gained: Floats
    offsets: Floats
    chain_of: Ints | None
    request: Request
    schedule: Schedule


class Dynamics(Protocol):
    """Anneals one job.

    Attributes:
        in_chip_units: Whether it takes the model as scaled into the chip's ranges.
        unused_keywords: The fields of a request that mean nothing to it.
        info: Fields for the sample set.
    """

    in_chip_units: ClassVar[bool]
    unused_keywords: ClassVar[frozenset[str]]
    info: dict[str, Any]

    def __init__(self, job: Job) -> None: ...

    def anneal(self, starts: Ints, seed: int) -> Ints:
        """Return a row of spins for each row of ``starts``, or fewer rows if it is interrupted."""


class ChainFlips:
    """Simulated annealing that flips qubits and whole chains."""

    in_chip_units: ClassVar[bool] = False
    unused_keywords: ClassVar[frozenset[str]] = frozenset()

    def __init__(self, job: Job) -> None:
        model = job.intended
        chain_of = chains.infer_chains(model) if job.chain_of is None else job.chain_of
        binding = (chain_of[model.first] == chain_of[model.second]) & (model.j != 0)
        _, spins = chains.satisfy_couplers(len(chain_of), *(part[binding] for part in model[1:]))
        self._chain_of, self._aligned = chain_of, np.where(spins < 0, -1, 1).astype(np.int8)
        betas, self.info = job.schedule.betas(
            lambda: chains.beta_range_for_chains(model, chain_of, self._aligned)
        )
        self._course = Course(betas, job.schedule.swings(len(betas)))
        self._job = _with_offsets_as_scales(job, self.info)

    def anneal(self, starts: Ints, seed: int) -> Ints:
        job, request = self._job, self._job.request
        if request.initial_state is None and request.initial_states is None:
            # A strong chain is never hot enough to mend, so each takes one of its random spins.
            a_qubit = np.unique(self._chain_of, return_index=True)[1]
            starts = starts[:, a_qubit[self._chain_of]] * self._aligned
        return anneal_chains(
            job.actual,
            job.gained,
            self._chain_of,
            starts,
            self._course,
            _rules(request),
            kernel_rng(np.random.default_rng(seed)),
            request.interrupt_function,
        )


class QubitFlips:
    """Ocean's simulated annealing, which flips one qubit at a time."""

    in_chip_units: ClassVar[bool] = False
    unused_keywords: ClassVar[frozenset[str]] = frozenset({"chains"})

    def __init__(self, job: Job) -> None:
        if not job.schedule.has_steady_gain:
            raise ValueError(
                "dynamics='qubits' cannot simulate an h_gain_schedule that changes: use 'chains'"
                " or 'rotor'"
            )
        self._betas, self.info = job.schedule.betas(
            lambda: chains.beta_range_for_qubits(job.intended)
        )
        self._request = job.request
        self._bqm = _with_offsets_as_scales(job, self.info).actual.to_bqm()

    def anneal(self, starts: Ints, seed: int) -> Ints:
        num_parts = -(-len(self._betas) * starts.shape[1] // _UPDATES_PER_READ)
        interrupt = self._request.interrupt_function
        if num_parts <= 1:
            return self._call_ocean(starts, self._betas, seed, interrupt) if num_parts else starts
        reads, rng = [], np.random.default_rng(seed)
        for spins in starts[:, None]:
            for betas in np.array_split(self._betas, num_parts):
                spins = self._call_ocean(spins, betas, int(rng.integers(NUM_SEEDS)), None)
            reads.append(spins)
            if interrupt and interrupt():
                break
        return np.vstack(reads)

    def _call_ocean(
        self, starts: Ints, betas: Floats, seed: int, interrupt: Callable[[], bool] | None
    ) -> Ints:
        errors: list[BaseException] = []
        verdicts = _whether_to_stop(interrupt, errors)
        next(verdicts)
        samples = SimulatedAnnealingSampler().sample(
            self._bqm,
            initial_states=(starts, self._bqm.variables),
            beta_schedule_type="custom",
            beta_schedule=betas,
            seed=seed,
            randomize_order=self._request.randomize_order,
            proposal_acceptance_criteria=self._request.proposal_acceptance_criteria,
            interrupt_function=verdicts.__next__,
        )
        if errors:
            raise errors[0]
        return samples.record.sample


def _whether_to_stop(
    interrupt: Callable[[], bool] | None, errors: list[BaseException]
) -> Generator[bool, None, None]:
    """Answer Ocean's annealer after each read, and keep the errors that it would swallow.

    A Ctrl-C from during the read is raised as Python resumes. A generator resumes inside its
    ``try``, where a function would not have entered it yet.
    """
    try:
        yield False
        while True:
            yield bool(interrupt and interrupt())
    except (Exception, KeyboardInterrupt, SystemExit) as error:
        errors.append(error)
        yield True


class Rotors:
    """The spin-vector model, in which a transverse field gives way to the problem."""

    in_chip_units: ClassVar[bool] = True
    unused_keywords: ClassVar[frozenset[str]] = _TEMPERATURE_KEYWORDS | {"chains"}

    def __init__(self, job: Job) -> None:
        num_sweeps = DEFAULT_SWEEPS if job.request.num_sweeps is None else job.request.num_sweeps
        fractions = job.schedule.fractions(num_sweeps)
        self._job, self._course = job, Course(fractions, job.schedule.swings(len(fractions)))
        self.info: dict[str, Any] = {}

    def anneal(self, starts: Ints, seed: int) -> Ints:
        job = self._job
        return anneal_rotors(
            job.actual,
            job.gained,
            job.offsets,
            starts,
            self._course,
            _rules(job.request),
            kernel_rng(np.random.default_rng(seed)),
            job.request.interrupt_function,
        )


def _rules(request: Request) -> Rules:
    gibbs = request.proposal_acceptance_criteria.lower() == "gibbs"
    return Rules(bool(request.randomize_order), gibbs)


def _with_offsets_as_scales(job: Job, temperatures: dict[str, Any]) -> Job:
    """Let each qubit feel the temperature of its own place in a thermal anneal.

    On a geometric schedule, a qubit that is ahead is always colder by the same factor, which is
    the same as having larger biases. A coupler takes the geometric mean of its qubits' factors.
    """
    if not job.offsets.any():
        return job
    if temperatures["beta_schedule_type"] != "geometric":
        raise ValueError("anneal_offsets need beta_schedule_type='geometric'")
    hot, cold = temperatures["beta_range"]
    scale, model = (cold / hot) ** job.offsets, job.actual
    j = model.j * np.sqrt(scale[model.first] * scale[model.second])
    return job._replace(actual=model._replace(h=model.h * scale, j=j), gained=job.gained * scale)


DYNAMICS: dict[str, type[Dynamics]] = {"chains": ChainFlips, "qubits": QubitFlips, "rotor": Rotors}
