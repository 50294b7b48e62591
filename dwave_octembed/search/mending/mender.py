"""Let ever more chains move until the damage is mended, and then put back all that can be."""

import math
from collections.abc import Callable, Set
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.minors import find_defects, owners
from dwave_octembed.search.default import default_strategy
from dwave_octembed.search.engine import Search
from dwave_octembed.search.mending.broken import must_change
from dwave_octembed.search.mending.repairs import Repairs

Move: TypeAlias = Callable[[ChainEmbedding, Set[int]], ChainEmbedding]


@dataclass(frozen=True)
class Mender:
    """The strategy of :func:`mend_embedding`.

    Attributes:
        growth: By how many qubits the longest chain may grow, if that keeps other chains in place.
        widening: The share by which the set of moving chains grows after a failed attempt.
        restarts: How often that set is grown from the broken chains, at the default effort.
        restorings: How many attempts to put changed chains back may fail, at the default effort.
    """

    growth: int = 2
    widening: float = 0.4
    restarts: int = 4
    restorings: int = 24

    def __call__(self, search: Search, earlier_longest: int) -> None:
        """Mend ``search.initial``, whose longest chain had this length before the damage."""
        start, context = search.initial, search.context
        if start is None:
            default_strategy(search)
            return
        if search.succeeded:
            return
        limit = int(min(earlier_longest + self.growth, context.max_chain_length or math.inf))
        repairs = Repairs(start, must_change(start, context), limit, context)
        search.say(f"mending {len(repairs.broken)} of {len(start.chains)} chains", 1)
        search.route = "mend"
        for step in self.reroute, self.make_room, self.start_afresh, self.put_back:
            is_least = repairs.changed(repairs.best) == repairs.broken
            if context.deadline.expired or (is_least and repairs.fits(repairs.best)):
                break
            with search.stage(step) as record:
                step(repairs)
                record(repairs.best)
        search.best = repairs.best

    def reroute(self, repairs: Repairs) -> None:
        """Route the broken chains around the others, or else through them."""
        if not repairs.fits(repairs.reroute(repairs.start, repairs.broken)):
            repairs.reroute(repairs.start, set(range(len(repairs.start.chains))))

    def make_room(self, repairs: Repairs) -> None:
        """Anneal the broken chains together with a growing set of those that are in their way."""
        if repairs.start.chip.wires is not None:
            for _ in range(math.ceil(self.restarts * repairs.context.effort)):
                self._widen(repairs, repairs.rewire, repairs.start, set(repairs.broken))
        best = repairs.best
        if not repairs.fits(best) and not best.num_conflicts:
            self._widen(repairs, repairs.shorten, best, repairs.changed(best))

    def start_afresh(self, repairs: Repairs) -> None:
        """If nothing is within the limit yet, move all chains, and settle for what that needs."""
        start, warm = repairs.start, repairs.context
        cold = [] if warm.tuning.skip_initialization else [replace(warm, initial_chains={})]
        for context in warm, *cold:
            if repairs.fits(repairs.best):
                break
            default_strategy(search := Search(start.problem, start.chip, context))
            repairs.note(search.best or start)
        if repairs.limit < repairs.shortest < math.inf:
            allowed = repairs.context.max_chain_length or math.inf
            repairs.limit = int(min(repairs.shortest + self.growth, allowed))

    def put_back(self, repairs: Repairs) -> None:
        """Hold some changed chains where they were, and see whether the others can make do."""
        context, found = repairs.context, repairs.best
        moves = [repairs.reroute] + [repairs.rewire] * (found.chip.wires is not None)
        share, failures = 0.25, 0
        while repairs.fits(found) and failures < self.restorings * context.effort:
            changed = repairs.changed(found)
            spare = sorted(changed - repairs.broken)
            if not spare or context.deadline.expired:
                return
            held = context.rng.choice(spare, math.ceil(share * len(spare)), replace=False)
            attempt = moves[-1](found, changed - set(held.tolist()))
            if repairs.fits(attempt):
                found, share = attempt, min(0.5, share * 1.5)
            else:
                share, failures = share * 0.8, failures + 1
                moves.reverse()

    def _widen(self, repairs: Repairs, move: Move, found: ChainEmbedding, free: set[int]) -> None:
        """Repeat a move on more and more chains, until it succeeds or cannot beat the best."""
        best, everything = repairs.best, len(found.chains)
        most = len(repairs.changed(best)) - 1 if repairs.fits(best) else everything
        while len(free) <= most and not repairs.context.deadline.expired:
            found = move(found, free)
            if repairs.fits(found) or len(free) == everything:
                return
            count = max(2, int(self.widening * len(free)))
            free = free | set(_in_the_way(repairs, found, free)[:count])


def _in_the_way(repairs: Repairs, found: ChainEmbedding, free: Set[int]) -> list[int]:
    """Return the held variables: first those in conflict, then those that lie near the trouble."""
    problem, graph = found.problem, found.chip.graph
    _, broken, uncovered = find_defects(found.chains, problem, graph)
    is_troubled = np.array([len(chain) > repairs.limit for chain in found.chains])
    is_troubled[broken] = is_troubled[uncovered.ravel()] = True
    is_free = np.isin(np.arange(problem.num_nodes), list(free))

    urgency = 3.0 * is_troubled + repairs.context.rng.random(problem.num_nodes)
    touching = owners(found.chains, graph)[graph.edges]
    touching = touching[(touching >= 0).all(axis=1)]
    for is_source in is_free, is_free & is_troubled:
        urgency[np.unique(touching[is_source[touching[:, ::-1]]])] += 1
    return [v for v in np.argsort(-urgency).tolist() if not is_free[v]]
