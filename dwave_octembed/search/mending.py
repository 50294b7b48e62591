"""Mend chains in place: change few of them, and keep the longest about as short as it was.

Ever more chains may move until the damage is mended, while the others are held by fixing them.
:func:`mend_embedding` and the default search's ``initial_chains`` both begin with these routes.
"""

import math
from collections import Counter
from collections.abc import Callable, Set
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from dwave_octembed.model.chains import ChainEmbedding, count_conflicts, is_acceptable, rank
from dwave_octembed.model.constraints import ChainConstraints
from dwave_octembed.model.context import Context
from dwave_octembed.model.minors import find_defects, owners
from dwave_octembed.search.engine import Route, Say, Search, in_one_stage
from dwave_octembed.solvers.qubits.even import Even
from dwave_octembed.solvers.qubits.polish import Polish
from dwave_octembed.solvers.router.repair import Repair
from dwave_octembed.solvers.swaps.annealer import FINDING, SwapAnneal
from dwave_octembed.solvers.wires.annealer import WireSchedule, anneal_wires

Move: TypeAlias = Callable[[ChainEmbedding, Set[int]], ChainEmbedding]

GROWTH = 2  # qubits that the longest chain may gain, if that keeps other chains in place
_WIDENING = 0.4  # the share by which the set of moving chains grows after a failed attempt
_RESTARTS = 4  # how often that set is grown from the broken chains, at the default effort
_POLISH_EFFORT = 0.1  # on the qubits that may move
_WIRE_SCHEDULE = WireSchedule(temperature=0.6, gives_up=False)
_WIRE_ROUNDS = 100  # at any effort, which buys more attempts instead


class Mending(Search):
    """The search for valid chains that differ little from earlier ones.

    Attributes:
        start: What is left of the earlier chains.
        broken: The variables whose chain has to change.
        limit: The longest chain that is aimed at.
    """

    def __init__(self, start: ChainEmbedding, longest: int, context: Context, say: Say) -> None:
        super().__init__(start.problem, start.chip, context, say)
        self.start, self.broken = start, _must_change(start, context)
        self.limit = self._limit_above(longest)
        self._earlier = [frozenset(chain) for chain in start.chains]
        self._valid: list[ChainEmbedding] = []
        self.offer(start)

    def admit(self, chains: ChainEmbedding) -> ChainEmbedding:
        """Remember valid chains, which may become the best if the limit is raised."""
        if is_acceptable(chains, self.context):
            self._valid.append(chains)
        return chains

    def rank(self, chains: ChainEmbedding) -> tuple[Any, ...]:
        """Prefer chains that are valid, then within the limit, then the least changed."""
        conflicts, excess, cost = rank(chains, self.context)
        longest = max(chains.max_chain_length, self.limit)
        return conflicts, excess, longest, len(self.changed(chains)), cost

    def is_optimal(self, chains: ChainEmbedding | None) -> bool:
        """Return whether the chains fit, and only the broken ones have changed."""
        return chains is not None and self.fits(chains) and self.changed(chains) == self.broken

    def fits(self, chains: ChainEmbedding | None) -> bool:
        """Return whether the chains are valid and within the limit."""
        if chains is None or chains.max_chain_length > self.limit:
            return False
        return is_acceptable(chains, self.context)

    def changed(self, chains: ChainEmbedding) -> set[int]:
        """Return the variables whose chain is not the earlier one."""
        pairs = enumerate(zip(chains.chains, self._earlier, strict=True))
        return {v for v, (chain, earlier) in pairs if earlier != set(chain)} | self.broken

    def settle_for_longer_chains(self) -> None:
        """If no valid chains are within the limit, set it by the shortest that were found."""
        shortest = min((chains.max_chain_length for chains in self._valid), default=0)
        if shortest > self.limit:
            self.limit = self._limit_above(shortest)
            self.best = min(self._valid, key=self.rank)

    # The moves. Each changes only the free variables' chains, and offers its result.

    def reroute(self, found: ChainEmbedding, free: Set[int]) -> ChainEmbedding:
        """Let the router clear the conflicts, and shorten the chains that then differ."""
        context = self._holding_all_but(free)
        routed = Repair()(self._restored(found, free), context)
        if routed.num_conflicts and len(free) == len(found.chains):
            routed = SwapAnneal(FINDING)(routed, context)
        return self.shorten(routed, self.changed(routed))

    def shorten(self, found: ChainEmbedding, free: Set[int]) -> ChainEmbedding:
        """Anneal chains qubit by qubit, if there is no conflict."""
        context = self._holding_all_but(free)
        share = sum(len(found.chains[v]) for v in free) / max(1, found.num_qubits)
        if share:
            effort = context.effort * _POLISH_EFFORT * share
            found = Polish()(found, replace(context, effort=effort))
        if context.uniform_chains:
            found = Even()(found, context)
        self.offer(found)
        return found

    def rewire(self, found: ChainEmbedding, free: Set[int]) -> ChainEmbedding:
        """Lay chains on straight wires, even if they then miss some held ones."""
        context = replace(self._holding_all_but(free), effort=1)
        found = anneal_wires(self._restored(found, free), _WIRE_SCHEDULE, _WIRE_ROUNDS, context)
        if count_conflicts(found, context) or self.fits(found):
            self.offer(found)
            return found
        return self.shorten(found, free)

    def _restored(self, found: ChainEmbedding, free: Set[int]) -> ChainEmbedding:
        """Return the chains with all but the free ones back where they were."""
        chains = [(found if v in free else self.start).chains[v] for v in range(len(found.chains))]
        return ChainEmbedding(found.problem, found.chip, chains)

    def _holding_all_but(self, free: Set[int]) -> Context:
        given = self.context.constraints
        held = {v: chain for v, chain in enumerate(self._earlier) if v not in free}
        constraints = replace(given, fixed={**held, **given.fixed})
        return replace(self.context, constraints=constraints, max_chain_length=self.limit)

    def _limit_above(self, longest: int) -> int:
        return int(min(longest + GROWTH, self.context.max_chain_length or math.inf))


def reroute(mending: Mending) -> None:
    """Route the broken chains around the others, or else through them."""
    if not mending.fits(mending.reroute(mending.start, mending.broken)):
        mending.reroute(mending.start, set(range(mending.problem.num_nodes)))


def make_room(mending: Mending) -> None:
    """Anneal the broken chains together with a growing set of those that are in their way."""
    if mending.traits.on_lattice:
        for _ in range(math.ceil(_RESTARTS * mending.context.effort)):
            _widen(mending, mending.rewire, mending.start, mending.broken)
    best = mending.best
    if best and not mending.fits(best) and not best.num_conflicts:
        _widen(mending, mending.shorten, best, mending.changed(best))


REROUTE = Route("mend", in_one_stage(reroute))
MAKE_ROOM = Route("mend", in_one_stage(make_room))


def _widen(mending: Mending, move: Move, found: ChainEmbedding, free: set[int]) -> None:
    """Repeat a move on more and more chains, until it succeeds or cannot beat the best."""
    best, everything = mending.best, len(found.chains)
    most = len(mending.changed(best)) - 1 if best and mending.fits(best) else everything
    while len(free) <= most and not mending.context.deadline.expired:
        found = move(found, free)
        if mending.fits(found) or len(free) == everything:
            return
        count = max(2, int(_WIDENING * len(free)))
        free = free | set(_in_the_way(mending, found, free)[:count])


def _in_the_way(mending: Mending, found: ChainEmbedding, free: Set[int]) -> list[int]:
    """Return the held variables: first those in conflict, then those that lie near the trouble."""
    problem, graph = found.problem, found.chip.graph
    _, broken, uncovered = find_defects(found.chains, problem, graph)
    is_troubled = np.array([len(chain) > mending.limit for chain in found.chains])
    is_troubled[broken] = is_troubled[uncovered.ravel()] = True
    is_free = np.isin(np.arange(problem.num_nodes), list(free))

    urgency = np.where(is_troubled, 3, 0) + mending.context.rng.random(problem.num_nodes)
    touching = owners(found.chains, graph)[graph.edges]
    touching = touching[(touching >= 0).all(axis=1)]
    for is_source in is_free, is_free & is_troubled:
        urgency[np.unique(touching[is_source[touching[:, ::-1]]])] += 1
    return [v for v in np.argsort(-urgency).tolist() if not is_free[v]]


def _must_change(embedding: ChainEmbedding, context: Context) -> set[int]:
    """Return few variables without which the chains are valid and meet the caller's demands.

    Where two chains clash or fail to touch, it is enough that one of them moves.
    """
    chains, fixed = embedding.chains, context.constraints.fixed
    shared, broken, uncovered = find_defects(chains, embedding.problem, embedding.chip.graph)
    chosen = {*broken.tolist(), *_misfits(embedding, context)}

    holders: dict[int, list[int]] = {qubit: [] for qubit in shared.tolist()}
    for v, chain in enumerate(chains):
        for qubit in holders.keys() & chain:
            holders[qubit].append(v)
    pairs = uncovered.tolist()
    pairs += [[u, v] for group in holders.values() for u in group for v in group if u < v]
    pairs = [pair for pair in pairs if chosen.isdisjoint(pair)]
    clashes = Counter(v for pair in pairs for v in pair)
    for pair in pairs:
        if chosen.isdisjoint(pair):
            chosen.add(max(pair, key=lambda v: (v not in fixed, clashes[v], -len(chains[v]))))
    return chosen


def _misfits(embedding: ChainEmbedding, context: Context) -> list[int]:
    """Return the variables whose chain has the wrong length, or lies where it may not."""
    lengths = Counter(len(chain) for chain in embedding.chains if chain)
    usual = max(lengths, key=lambda length: (lengths[length], length), default=0)
    return [
        v
        for v, chain in enumerate(embedding.chains)
        if len(chain) > (context.max_chain_length or len(chain))
        or (context.uniform_chains and len(chain) != usual)
        or _violates(context.constraints, v, chain)
    ]


def _violates(constraints: ChainConstraints, v: int, chain: tuple[int, ...]) -> bool:
    region = constraints.restricted.get(v)
    is_outside = region is not None and not region.issuperset(chain)
    return is_outside or any(g.isdisjoint(chain) for g in constraints.suspended.get(v, ()))
