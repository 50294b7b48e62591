"""The three ways in which the simulated chip anneals."""

from collections.abc import Hashable, Sequence
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
from dwave.samplers import SimulatedAnnealingSampler
from dwave.samplers.sa.sampler import default_beta_range
from dwave.samplers.sqa import RotorModelAnnealingSampler

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.rng import kernel_rng
from dwave_octembed.simulator import chains
from dwave_octembed.simulator.chain_flips import Rules, anneal_chains
from dwave_octembed.simulator.ising import Ising
from dwave_octembed.simulator.request import DEFAULT_SWEEPS, Request
from dwave_octembed.simulator.schedule import Schedule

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
    """A model as the chip was programmed with it.

    Attributes:
        intended: The model with its flux biases. Chains and temperatures are worked out from it.
        actual: That with control noise, which is what anneals.
        qubits: The label of each of their qubits.
    """

    intended: Ising
    actual: Ising
    qubits: Sequence[Hashable]
    request: Request
    schedule: Schedule


class Dynamics(Protocol):
    """Anneals one job.

    Attributes:
        keeps_ranges: Whether it takes the model in the chip's units, and within the chip's ranges.
        unused_keywords: The fields of a request that mean nothing to it.
        info: Fields for the sample set.
    """

    keeps_ranges: ClassVar[bool]
    unused_keywords: ClassVar[frozenset[str]]
    info: dict[str, Any]

    def __init__(self, job: Job) -> None: ...

    def anneal(self, starts: Ints, seed: int) -> Ints:
        """Return a row of spins for each row of ``starts``, or fewer rows if it is interrupted."""


class ChainFlips:
    """Simulated annealing that flips qubits and whole chains."""

    keeps_ranges: ClassVar[bool] = False
    unused_keywords: ClassVar[frozenset[str]] = frozenset()

    def __init__(self, job: Job) -> None:
        self._job, model = job, job.intended
        if job.request.chains is None:
            chain_of = chains.infer_chains(model)
        else:
            chain_of = chains.given_chains(job.request.chains, job.qubits)
        binding = (chain_of[model.first] == chain_of[model.second]) & (model.j != 0)
        _, spins = chains.satisfy_couplers(len(chain_of), *(part[binding] for part in model[1:]))
        self._chain_of, self._aligned = chain_of, np.where(spins < 0, -1, 1).astype(np.int8)
        self._betas, self.info = job.schedule.betas(
            lambda: chains.beta_range_for_chains(model, chain_of, self._aligned)
        )

    def anneal(self, starts: Ints, seed: int) -> Ints:
        request = self._job.request
        if request.initial_state is None and request.initial_states is None:
            # A strong chain is never hot enough to mend, so each takes one of its random spins.
            a_qubit = np.unique(self._chain_of, return_index=True)[1]
            starts = starts[:, a_qubit[self._chain_of]] * self._aligned
        gibbs = request.proposal_acceptance_criteria.lower() == "gibbs"
        return anneal_chains(
            self._job.actual,
            self._chain_of,
            starts,
            self._betas,
            Rules(bool(request.randomize_order), gibbs),
            kernel_rng(np.random.default_rng(seed)),
            request.interrupt_function,
        )


class QubitFlips:
    """Ocean's simulated annealing, which flips one qubit at a time."""

    keeps_ranges: ClassVar[bool] = False
    unused_keywords: ClassVar[frozenset[str]] = frozenset({"chains"})

    def __init__(self, job: Job) -> None:
        self._request, self._bqm = job.request, job.actual.to_bqm()
        self._betas, self.info = job.schedule.betas(
            lambda: default_beta_range(job.intended.to_bqm())
        )

    def anneal(self, starts: Ints, seed: int) -> Ints:
        if not len(self._betas):
            return starts
        request = self._request
        return (
            SimulatedAnnealingSampler()
            .sample(
                self._bqm,
                initial_states=(starts, self._bqm.variables),
                beta_schedule_type="custom",
                beta_schedule=self._betas,
                seed=seed,
                randomize_order=request.randomize_order,
                proposal_acceptance_criteria=request.proposal_acceptance_criteria,
                interrupt_function=request.interrupt_function,
            )
            .record.sample
        )


class Rotors:
    """Ocean's spin-vector model, in which a transverse field gives way to the problem."""

    keeps_ranges: ClassVar[bool] = True
    unused_keywords: ClassVar[frozenset[str]] = _TEMPERATURE_KEYWORDS | {"chains"}

    # The energies over the temperature are powers of s and 1 - s, of about an Advantage's size.
    _PROBLEM_ENERGY, _PROBLEM_POWER = 13.0, 1.6
    _TRANSVERSE_ENERGY, _TRANSVERSE_POWER = 15.0, 5.0
    _HALF_TURN = 128  # Ocean keeps an angle in a byte

    def __init__(self, job: Job) -> None:
        self._request, self._bqm = job.request, job.actual.to_bqm()
        num_sweeps = DEFAULT_SWEEPS if job.request.num_sweeps is None else job.request.num_sweeps
        self._fractions = job.schedule.fractions(num_sweeps)
        self.info: dict[str, Any] = {}

    def anneal(self, starts: Ints, seed: int) -> Ints:
        if not len(self._fractions):
            return starts
        samples = RotorModelAnnealingSampler().sample(
            self._bqm,
            initial_states=(starts, self._bqm.variables),
            beta_schedule_type="custom",
            Hp_field=self._PROBLEM_ENERGY * self._fractions**self._PROBLEM_POWER,
            Hd_field=self._TRANSVERSE_ENERGY * (1 - self._fractions) ** self._TRANSVERSE_POWER,
            project_states=(False, False),
            seed=seed,
            randomize_order=self._request.randomize_order,
            interrupt_function=self._request.interrupt_function,
        )
        # Ocean would draw each spin by its angle, and so break chains that merely tremble.
        upright = np.cos(np.pi / self._HALF_TURN * samples.info["rotor_states"])
        sideways = np.isclose(upright, 0)
        return np.where(sideways, samples.record.sample, np.sign(upright)).astype(np.int8)


DYNAMICS: dict[str, type[Dynamics]] = {"chains": ChainFlips, "qubits": QubitFlips, "rotor": Rotors}
