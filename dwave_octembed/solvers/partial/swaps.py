"""Run the swap annealer with a fixed price on each interaction, which is its weight."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from dwave_octembed._core.arrays import Floats, gather
from dwave_octembed._core.rng import kernel_rng
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.constraints import Confinement
from dwave_octembed.model.context import Context
from dwave_octembed.model.minors import owners
from dwave_octembed.solvers.cooling import anneal, between, plan_race
from dwave_octembed.solvers.partial.part import Part, carried
from dwave_octembed.solvers.swaps.moves import Rates, fill, run_sweeps
from dwave_octembed.solvers.swaps.partition import NONE, empty_partition

_MOVES_PER_STEP = 50_000  # some 10 ms
_LEAST_STEPS = 30
_RENT = 0.5  # of a qubit, in temperatures; it keeps room free for others to move into
_HEAVIEST = 1e3  # in typical weights
_FORBIDDEN = 1e7


@dataclass(frozen=True)
class WeightedSwapAnneal:
    """Raises the weight that partial chains carry, on any target. No chain may be empty.

    Attributes:
        temperature: At the start and at the end, in typical weights.
        moves: How many moves it tries per qubit.
        fills_in: Whether the typical weight is that of the heaviest dropped interactions, not of
            those that fit. Then heavy ones stay as they are, and light ones get the spare qubits.
    """

    temperature: tuple[float, float]
    moves: float
    fills_in: bool = False

    def __call__(
        self, embedding: ChainEmbedding, weights: Floats, context: Context
    ) -> ChainEmbedding:
        chip, is_carried = embedding.chip, carried(embedding)
        if self.fills_in:
            rivals, count = weights[~is_carried], embedding.problem.num_nodes
        else:
            rivals, count = weights, max(int(is_carried.sum()), embedding.problem.num_nodes)
        if not rivals.any() or context.deadline.expired:
            return embedding
        typical = np.median(np.sort(rivals[rivals > 0])[-count:])

        # A sweep visits every interaction, so those that have no chance are left out.
        is_in_play = is_carried
        is_in_play[np.argsort(-weights, kind="stable")[: chip.graph.num_edges]] = True
        part = Part(embedding.problem, context, interactions=is_in_play)
        problem, start = part.problem, part.take(embedding)
        prices = np.minimum(weights[is_in_play], _HEAVIEST * typical) / typical
        num_demands = problem.num_edges + problem.num_nodes
        racers, share = plan_race(context.threads)
        num_sweeps = share * context.effort * self.moves * chip.graph.num_nodes / num_demands
        per_step = math.ceil(min(_MOVES_PER_STEP / num_demands, num_sweeps / _LEAST_STEPS))
        annealers = [
            _Annealer(start, prices, self.temperature, per_step, context) for _ in range(racers)
        ]
        anneal(annealers, math.ceil(num_sweeps / per_step), context.deadline)
        best = min(annealers, key=lambda annealer: annealer.least).best
        owner = np.minimum(best, problem.num_nodes)
        chains = gather(owner, np.arange(len(owner)), problem.num_nodes + 1)
        return ChainEmbedding(embedding.problem, chip, chains[:-1])


class _Annealer:
    def __init__(
        self,
        embedding: ChainEmbedding,
        prices: Floats,
        temperature: tuple[float, float],
        sweeps_per_step: int,
        context: Context,
    ) -> None:
        self._temperature, self._sweeps = temperature, sweeps_per_step
        self._limit, self._rng = context.max_chain_length, kernel_rng(context.rng)
        problem = embedding.problem
        confinement = Confinement(problem, embedding.chip.graph, context.constraints)
        owner = owners(confinement.extend(embedding.chains), confinement.target)
        self.best = np.where(owner < 0, confinement.problem.num_nodes, owner).astype(np.uint32)
        self._state = empty_partition(confinement)
        fill(self._state, self.best)

        # Only the caller's interactions may go unmet: no demand for a qubit, and no suspension.
        demands, own = self._state.demands, confinement.problem.edge_ids(*problem.edges.T)
        demands["weight"] = _FORBIDDEN
        demands["weight"][own] = prices
        self.least = self.standing

    @property
    def standing(self) -> float:
        demands = self._state.demands
        return float(demands["weight"][demands["supply"] == 0].sum(dtype=float))

    @property
    def is_done(self) -> bool:
        return not self.least

    def advance(self, progress: float) -> None:
        temperature, length = between(*self._temperature, progress), np.arange(len(self.best) + 2)
        costs = _RENT * temperature * length + _FORBIDDEN * (length > (self._limit or math.inf))
        rates = Rates(temperature, base_weight=0.0, increment=0.0, decay=0.0)
        # The kernel's own record goes by count, so it is told that no state is good enough.
        run_sweeps(self._state, rates, costs, self._sweeps, NONE, self.best, self._rng)
        if (dropped := self.standing) <= self.least:
            self.best, self.least = self._state.owner.copy(), dropped

    def adopt(self, other: Self) -> None:
        for ours, theirs in zip(self._state, other._state, strict=True):
            if isinstance(ours, np.ndarray):
                ours[:] = theirs
