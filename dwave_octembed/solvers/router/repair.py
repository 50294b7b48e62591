"""The router as a pass: rounds in which shared qubits get dearer, until the chains part."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints, gather
from dwave_octembed._core.rng import kernel_rng
from dwave_octembed.model.chains import ChainEmbedding, count_conflicts, rank
from dwave_octembed.model.constraints import Confinement
from dwave_octembed.model.context import Context
from dwave_octembed.model.objective import Score
from dwave_octembed.solvers.router.forest import CLOSED, NONE, build_forest
from dwave_octembed.solvers.router.regrow import Instance, QubitPrices, build_frontier, regrow_some
from dwave_octembed.solvers.router.start import (
    choose_first_qubits,
    largest_piece_first,
    placement_order,
    plant,
    restart_stuck,
)

_MOST_LOAD = 64


@dataclass(frozen=True)
class RouterSchedule:
    """The router's settings for one kind of run.

    Attributes:
        sharing_price: The factor by which each chain on a qubit raises its price, at first.
        reuse_price: The share of a qubit's price that the chain which held it pays.
        rip_up_share: The share of the chains that a round regrows although they have no conflict.
        shortening: Fruitless rounds with valid chains, per unit of ``chainlength_patience``.
        sweeps: Fruitless searches of the whole target, per unit of ``max_no_improvement``.
        rounds: Fruitless rounds with conflicts, per unit of ``max_no_improvement``.
        gap_price: How many shared qubits are as bad as a missing chain or coupler.
        full_size: With fewer variables than this, shortening needs fewer rounds.
        rise: The factor on the sharing price after a round with conflicts.
        fall: What divides it after a round without.
        dearest: The highest sharing price.
        history_step: What each round of being shared adds to a qubit's history cost.
        history_memory: The share of the history cost that outlasts a round.
    """

    sharing_price: float
    reuse_price: float
    rip_up_share: float
    shortening: float
    sweeps: float
    rounds: float = 10
    gap_price: int = 1
    full_size: int = 25
    rise: float = 1.08
    fall: float = 1.3
    dearest: float = 1000
    history_step: float = 0.06
    history_memory: float = 0.98

    def within(self, num_rounds: int | None) -> "RouterSchedule":
        """Return a schedule that reaches its highest price in so many rounds, if it would not."""
        if num_rounds is None:
            return self
        rise = max(self.rise, (self.dearest / self.sharing_price) ** (1 / max(1, num_rounds)))
        haste = math.log(rise, self.rise)
        return replace(self, rise=rise, history_step=haste * self.history_step)

    def next_price(self, price: float, has_conflicts: bool) -> float:
        """Return the next sharing price. Hovering where overlaps just vanish shortens chains."""
        if has_conflicts:
            return min(price * self.rise, self.dearest)
        return max(price / self.fall, self.sharing_price)


AFRESH = RouterSchedule(
    sharing_price=2, reuse_price=0.55, rip_up_share=1, shortening=4, sweeps=2000
)
MENDING = RouterSchedule(sharing_price=4, reuse_price=0.3, rip_up_share=0, shortening=0, sweeps=60)
RESTARTING = replace(MENDING, rounds=2)
COMPLETING = replace(MENDING, rounds=1, gap_price=10**6)


@dataclass(frozen=True)
class Repair:
    """The router: it places missing chains and clears conflicts, on any target.

    It obeys the chain constraints. If most chains exist, it regrows only those in conflict, and
    valid chains pass through unchanged. If it gives up, it returns its nearest miss.

    Example:
        >>> import networkx as nx
        >>> from dwave.graphs import chimera_graph
        >>> from dwave_octembed import GeometricEmbed, Pipeline
        >>> find = Pipeline(GeometricEmbed(), passes=[Repair()])
        >>> len(find(nx.cycle_graph(9), chimera_graph(4), random_seed=0))
        9
    """

    def __call__(self, embedding: ChainEmbedding, context: Context) -> ChainEmbedding:
        if context.deadline.expired or not count_conflicts(embedding, context):
            return embedding
        is_bare = 2 * sum(map(bool, embedding.chains)) < len(embedding.chains)
        if is_bare:
            return _retry_components(_route(embedding, AFRESH, context), context)
        mended = _route(embedding, MENDING, context)
        return min(mended, embedding, key=lambda found: rank(found, context))


def overlapping_chains(embedding: ChainEmbedding, context: Context) -> ChainEmbedding:
    """Return a nearest miss in minorminer's form: its chains share qubits, but lack nothing."""
    return embedding if context.deadline.expired else _route(embedding, COMPLETING, context)


def _retry_components(best: ChainEmbedding, context: Context) -> ChainEmbedding:
    fruitless = 0
    while fruitless < context.tuning.max_no_improvement and not context.deadline.expired:
        if (start := restart_stuck(best, context.rng)) is None:
            break
        routed = _route(start, RESTARTING, context)
        is_closer = rank(routed, context) < rank(best, context)
        best, fruitless = (routed, 0) if is_closer else (best, fruitless + 1)
    return best


def _route(embedding: ChainEmbedding, schedule: RouterSchedule, context: Context) -> ChainEmbedding:
    confinement = Confinement(embedding.problem, embedding.chip.graph, context.constraints)
    schedule = schedule.within(context.tuning.inner_rounds)
    negotiation = Negotiation(confinement, confinement.extend(embedding.chains), schedule, context)
    chains = confinement.strip(_negotiate(negotiation, schedule, context))
    return ChainEmbedding(embedding.problem, embedding.chip, chains)


class Negotiation:
    """The router's state. It starts from chains that may be missing, broken or overlapping."""

    def __init__(
        self,
        confinement: Confinement,
        chains: Sequence[Sequence[int]],
        schedule: RouterSchedule,
        context: Context,
    ) -> None:
        self._confinement, self._schedule, self._context = confinement, schedule, context
        problem, target = confinement.problem, confinement.target
        start, qubits = largest_piece_first(chains, target)
        self._forest = build_forest(confinement, len(qubits))
        self._frontier = build_frontier(target)
        first = choose_first_qubits(confinement, context.rng)
        couplers = target.adjacency.start, target.adjacency.neighbor
        self._instance = Instance(problem.adjacency, *couplers, confinement.permits, first)
        self._scratch = np.full((2, target.num_nodes), NONE, np.int32)
        self._rng = kernel_rng(context.rng)
        self._movable = np.flatnonzero(~confinement.permits.is_fixed).astype(np.int32)
        plant(self._forest, self._instance, start, qubits, self._scratch)

    @property
    def chains(self) -> tuple[tuple[int, ...], ...]:
        """Each variable's qubits."""
        nodes = self._forest.nodes
        in_use = np.flatnonzero(nodes["variable"] != NONE)
        return gather(nodes["variable"][in_use], nodes["qubit"][in_use], len(self._forest.chains))

    @property
    def lengths(self) -> Ints:
        """The length of each of the caller's chains."""
        return self._forest.chains["length"][: self._confinement.num_variables]

    @property
    def sweeps(self) -> float:
        """The work so far, in searches of the whole target."""
        return self._frontier.counters["work"][0] / max(1, len(self._instance.neighbor))

    @property
    def num_surplus(self) -> int:
        """The claims on qubits beyond the first."""
        return int(np.maximum(self._forest.qubits["load"] % CLOSED - 1, 0).sum())

    @property
    def num_gaps(self) -> int:
        """The variables without a chain, and the interactions without a coupler."""
        forest = self._forest
        return int((forest.chains["length"] == 0).sum() + (forest.end == NONE).sum() // 2)

    def place_missing(self, sharing_price: float) -> None:
        """Give a chain to each variable that has none."""
        is_placed = self._forest.chains["length"] > 0
        order = placement_order(self._confinement, is_placed, self._context.rng)
        self._regrow(order, ~is_placed, self._prices(sharing_price, 1.0))

    def run_round(self, sharing_price: float) -> None:
        """Rip up and regrow every chain that is in conflict, and the schedule's share of others."""
        qubits, rng, schedule = self._forest.qubits, self._context.rng, self._schedule
        qubits["history"] *= schedule.history_memory
        qubits["history"] += schedule.history_step * (qubits["load"] % CLOSED > 1)
        is_forced = rng.random(len(self._forest.chains)) < schedule.rip_up_share
        prices = self._prices(sharing_price, schedule.reuse_price)
        self._regrow(rng.permutation(self._movable), is_forced, prices)

    def _prices(self, sharing_price: float, reuse_price: float) -> QubitPrices:
        tuning = self._context.tuning
        factor = max(1.0, min(sharing_price, tuning.max_beta or sharing_price))
        loads = np.arange(min(tuning.max_fill or _MOST_LOAD, _MOST_LOAD))
        return QubitPrices(float(factor) ** loads, float(reuse_price))

    def _regrow(self, variables: Ints, is_forced: Flags, prices: QubitPrices) -> None:
        state = self._forest, self._frontier, self._instance
        while len(variables) and not self._context.deadline.expired:
            done = regrow_some(*state, prices, variables, is_forced, self._scratch[0], self._rng)
            variables = variables[done:]


def _negotiate(
    negotiation: Negotiation, schedule: RouterSchedule, context: Context
) -> tuple[tuple[int, ...], ...]:
    """Run rounds while they bring progress, and return the best chains of any."""
    tuning, price, n = context.tuning, schedule.sharing_price, len(negotiation.lengths)
    patience = tuning.max_no_improvement * max(1, context.effort) ** 0.5
    size = min(1, n / schedule.full_size)
    shortening = schedule.shortening * tuning.chainlength_patience * context.effort * size
    negotiation.place_missing(price)
    best_rank, best, best_round, best_sweeps = None, negotiation.chains, 0, 0.0
    for done in count():
        conflicts = negotiation.num_surplus + schedule.gap_price * negotiation.num_gaps
        new_rank = (
            Score(conflicts, 0, ()) if conflicts else context.scoring.score(negotiation.lengths)
        )
        if best_rank is None or new_rank < best_rank:
            best_rank, best = new_rank, negotiation.chains
            best_round, best_sweeps = done, negotiation.sweeps
        rounds = schedule.rounds * patience if best_rank.conflicts else shortening
        if (
            context.deadline.expired
            or done == tuning.inner_rounds
            or done - best_round >= rounds
            or negotiation.sweeps - best_sweeps > schedule.sweeps * patience
            or (not best_rank.conflicts and negotiation.lengths.max() == 1)
        ):
            break
        negotiation.run_round(price)
        price = schedule.next_price(price, has_conflicts=conflicts > 0)
    return best
