"""The swap annealer as a pass: its schedule, and one run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dwave_octembed._core.arrays import Floats, Ints, gather
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.rng import kernel_rng
from dwave_octembed._core.structure import in_largest_piece
from dwave_octembed.model.chains import ChainEmbedding, rank
from dwave_octembed.model.constraints import Confinement
from dwave_octembed.model.context import Context, Tuning
from dwave_octembed.model.minors import find_claims, owners
from dwave_octembed.model.objective import Score
from dwave_octembed.solvers.cooling import between, cool
from dwave_octembed.solvers.swaps.moves import Rates, fill, run_sweeps
from dwave_octembed.solvers.swaps.partition import NONE, empty_partition

_MOVES_PER_BATCH = 50_000  # some 10 ms
_LEAST_BATCHES = 20
_MOST_PATIENCE = 100  # times the default
_RENT = 0.5  # of a qubit where prices are fixed, in temperatures; it keeps room free to move into
_FORBIDDEN = 1e7


@dataclass(frozen=True)
class SwapSchedule:
    """How a run goes. Each pair holds the values at its start and at its end, in qubits.

    Attributes:
        temperature: That of the Metropolis rule.
        base_weight: What an unmet demand costs, unless it has been unmet lately.
        increment: What each sweep adds to the weight of an unmet demand.
        decay: The share of a met demand's weight above the base that goes in each sweep.
        record_price: The most that is charged for a qubit past the best state's longest chain.
        until_valid: Whether to stop at the first valid embedding.
        hopeless: At this point of a run, give up if more than this share of the demands is unmet.
    """

    temperature: tuple[float, float]
    base_weight: tuple[float, float] = 1.1, 1.6
    increment: tuple[float, float] = 0.05, 0.25
    decay: float = 0.01
    record_price: float = 3
    until_valid: bool = False
    hopeless: tuple[float, float] = 0.3, 0.1

    def rates(self, progress: float) -> Rates:
        """Return the settings at a point from 0 to 1."""
        pairs = self.temperature, self.base_weight, self.increment
        temperature, base_weight, increment = (float(between(*pair, progress)) for pair in pairs)
        return Rates(temperature, base_weight, increment, self.decay)


FINDING = SwapSchedule(
    (0.5, 0.3), base_weight=(12, 12), increment=(0.1, 0.2), decay=0.002, until_valid=True
)
SHORTENING = SwapSchedule((0.2, 0.1))


@dataclass(frozen=True)
class SwapAnneal:
    """Anneals any chains on any target, and returns the better of the result and those.

    ``max_no_improvement`` scales a run that only looks for a valid embedding, and
    ``chainlength_patience`` one that shortens it.

    Attributes:
        schedule: How the run goes.
        sweeps: Its length. In a sweep, a move is tried for each demand.
        most_moves: Large problems get fewer sweeps, so as to stay within this.
    """

    schedule: SwapSchedule
    sweeps: float = 1000
    most_moves: float = 3e6

    def __call__(self, embedding: ChainEmbedding, context: Context) -> ChainEmbedding:
        num_demands = embedding.problem.num_nodes + embedding.problem.num_edges
        sweeps = min(self.sweeps, self.most_moves / num_demands) * self._patience(context.tuning)
        if sweeps <= 0 or context.deadline.expired:
            return embedding
        annealed = anneal_swaps(embedding, self.schedule, sweeps, context)
        return min(annealed, embedding, key=lambda found: rank(found, context))

    def _patience(self, tuning: Tuning) -> float:
        if self.schedule.until_valid:
            return min(tuning.max_no_improvement / Tuning.max_no_improvement, _MOST_PATIENCE)
        return min(tuning.chainlength_patience / Tuning.chainlength_patience, _MOST_PATIENCE)


def anneal_swaps(
    embedding: ChainEmbedding,
    schedule: SwapSchedule,
    sweeps: float,
    context: Context,
    prices: Floats | None = None,
) -> ChainEmbedding:
    """Return the best state of so many sweeps per unit of effort.

    With ``prices``, each interaction keeps its own, and only the schedule's temperature counts. The
    best state is then the one that drops the least. No chain may be empty at the start.
    """
    problem, sweeps = embedding.problem, sweeps * context.effort
    num_demands = problem.num_nodes + problem.num_edges
    per_batch = math.ceil(min(_MOVES_PER_BATCH / num_demands, sweeps / _LEAST_BATCHES))
    confinement = Confinement(problem, embedding.chip.graph, context.constraints)
    owner = _disjoint_owners(confinement.extend(embedding.chains), confinement.target)
    annealer = SwapAnnealer(confinement, owner, schedule, per_batch, context)
    if prices is not None:
        annealer.fix_prices(confinement.problem.edge_ids(*problem.edges.T), prices)
    cool(annealer, math.ceil(sweeps / per_batch), context.deadline)
    chains = gather(annealer.best, np.arange(len(owner)), confinement.problem.num_nodes + 1)
    return ChainEmbedding(problem, embedding.chip, confinement.strip(chains))


class SwapAnnealer:
    """Anneals disjoint, connected chains, given as each qubit's owner.

    Attributes:
        best: The owners in the best state so far; free qubits have the number of variables.
        best_score: Its score, in which unmet demands are the conflicts.
    """

    def __init__(
        self,
        confinement: Confinement,
        owner: Ints,
        schedule: SwapSchedule,
        sweeps_per_batch: int,
        context: Context,
    ) -> None:
        self._num_variables, self._objective = confinement.num_variables, context.scoring
        self._schedule, self._sweeps, self._progress = schedule, sweeps_per_batch, 0.0
        price = self._objective.longest_chain_price * self._num_variables
        self._record_price = min(price, schedule.record_price)
        self._state, self._rng = empty_partition(confinement), kernel_rng(context.rng)
        fill(self._state, owner)
        self._state.demands["weight"] = schedule.base_weight[0]
        self._least_dropped: float | None = None  # only where prices are fixed
        self.best = owner
        self.best_score = self._score(owner, int(self._state.counters["num_unmet"][0]))

    def fix_prices(self, interactions: Ints, prices: Floats) -> None:
        """Let these interactions go unmet at a fixed price, and no other demand at all."""
        self._state.demands["weight"] = _FORBIDDEN
        self._state.demands["weight"][interactions] = prices
        self._least_dropped = self._dropped()

    @property
    def is_done(self) -> bool:
        """Whether the run has what it was after, or is far from it."""
        if self._least_dropped is not None:
            return not self._least_dropped
        schedule, (unmet, excess, _) = self._schedule, self.best_score
        if unmet:
            progress, share = schedule.hopeless
            return self._progress >= progress and unmet > 1 + share * len(self._state.unmet)
        return not excess and (schedule.until_valid or self._lengths(self.best).max() == 1)

    def advance(self, progress: float) -> None:
        """Run one batch of sweeps."""
        self._progress = progress
        if self._least_dropped is None:
            self._meet_all_demands(self._schedule.rates(progress))
        else:
            self._drop_less(self._schedule.rates(progress).temperature, self._least_dropped)

    def _meet_all_demands(self, rates: Rates) -> None:
        size, unmet = len(self.best) + 2, self.best_score.conflicts
        record = size if unmet else int(self._lengths(self.best).max())
        # With curvature, a hub would rather drop its neighbours than grow.
        straight = replace(self._objective, curvature=0.0)
        costs = straight.length_costs(size, 1, record, self._progress)
        costs += self._record_price * np.maximum(np.arange(size) - record, 0)
        costs[0] = costs[1]  # a missing chain saves nothing
        owner = np.empty_like(self.best)
        unmet = run_sweeps(self._state, rates, costs, self._sweeps, unmet, owner, self._rng)
        if unmet != NONE and (score := self._score(owner, unmet)) < self.best_score:
            self.best, self.best_score = owner, score

    def _drop_less(self, temperature: float, least: float) -> None:
        length, limit = np.arange(len(self.best) + 2), self._objective.max_chain_length
        costs = _RENT * temperature * length + _FORBIDDEN * (length > (limit or math.inf))
        rates = Rates(temperature, base_weight=0.0, increment=0.0, decay=0.0)
        # The kernel's own record goes by count, so it is told that no state is good enough.
        run_sweeps(self._state, rates, costs, self._sweeps, NONE, self.best, self._rng)
        if (dropped := self._dropped()) <= least:
            self.best, self._least_dropped = self._state.owner.copy(), dropped

    def _dropped(self) -> float:
        demands = self._state.demands
        return float(demands["weight"][demands["supply"] == 0].sum(dtype=float))

    def _score(self, owner: Ints, num_unmet: int) -> Score:
        return self._objective.score(self._lengths(owner), num_unmet)

    def _lengths(self, owner: Ints) -> Ints:
        return np.bincount(owner, minlength=self._num_variables)[: self._num_variables]


def _disjoint_owners(chains: Sequence[Sequence[int]], target: IndexGraph) -> Ints:
    """Return an owner per qubit. It is one of the claimants, and keeps only its largest piece."""
    claimant = owners(chains, target)
    used = np.flatnonzero(claimant >= 0)
    variable, qubit, piece = find_claims(gather(claimant[used], used, len(chains)), target)
    owner = np.full(target.num_nodes, len(chains), np.uint32)
    is_kept = in_largest_piece(variable, piece)
    owner[qubit[is_kept]] = variable[is_kept]
    return owner
