"""Keep as many variables as possible, with all the interactions among them."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.search.partial.bisection import bisect, embed_part, impatient
from dwave_octembed.search.partial.search import PartialRoute, PartialSearch
from dwave_octembed.search.partial.shedding import Shedding, widened
from dwave_octembed.search.time_share import with_time_share
from dwave_octembed.solvers.partial.eviction import MoveIn
from dwave_octembed.solvers.partial.part import Part, chain_lengths
from dwave_octembed.solvers.partial.salvage import keep_all_interactions
from dwave_octembed.solvers.partial.tiles import lay_tiles, nested_boxes
from dwave_octembed.solvers.router.repair import Repair

_OVERFULL = 1.1  # sites per working qubit
_PROMISING = 0.9  # a box is worth a tile if it has this share of the variables that are kept
_PEELINGS = 1000  # the most batches in which variables are put in order
_TIME_FOR_A_BOX = 0.5
_SHORT = 2.5  # the mean chain length up to which moving in rivals the wires
_FULL = 0.7  # no embedding is likely to put a larger share of the couplers to use
_ROUTER_FAILURES = 3
_LONGEST_STEP = 2  # variables
_TRIES = 2  # for one more variable; each further try takes twice as long


class DropVariables(PartialSearch):
    """The search in which every interaction between two kept variables is carried."""

    def salvage(self, chains: ChainEmbedding) -> ChainEmbedding:
        """Return partial chains without the variables that were in conflict."""
        return keep_all_interactions(chains, self.context)

    def run(self) -> None:
        """Take the routes that suit the problem."""
        size = self.chip.graph.num_nodes
        singles = [(v,) if v < size else () for v in range(self.problem.num_nodes)]
        self.offer(ChainEmbedding(self.problem, self.chip, singles))  # even with no time at all
        self.take_routes(ROUTES)

    @property
    def num_kept(self) -> int:
        """How many variables the best chains keep."""
        return int(np.count_nonzero(chain_lengths(self.best or self.no_chains)))

    @cached_property
    def sparsest_first(self) -> Ints:
        """The variables, in reverse of the order in which removing the busiest takes them."""
        problem, n = self.problem, self.problem.num_nodes
        load = problem.degrees + self.context.rng.random(n)
        load[list(self.context.constraints.fixed)] -= 2 * n
        batch, gone = math.ceil(n / _PEELINGS), []
        for first in range(0, n, batch):
            count = min(batch, n - first)
            for v in np.argpartition(load, -count)[-count:].tolist():
                gone.append(v)
                load[problem.neighbors(v)] -= 1
                load[v] = -math.inf
        return np.array(gone[::-1])


def _lay_tiles(search: DropVariables, context: Context) -> None:
    """Lay tiles for the whole lattice, or for the largest box of it that has one, and fill gaps."""
    laid: list[ChainEmbedding] = []

    def has_tile(variables: Ints) -> bool:
        part = Part(search.problem, with_time_share(context, _TIME_FOR_A_BOX), np.sort(variables))
        layings = lay_tiles(part.problem, search.chip, part.context)
        laid.extend(search.salvage(part.lift(chains)) for chains in layings)
        return bool(layings)

    if not has_tile(np.arange(search.problem.num_nodes)):
        least = _PROMISING * search.num_kept
        boxes = [box for box in nested_boxes(search.problem)[:-1] if len(box) >= least]
        while boxes and not context.deadline.expired:
            middle = len(boxes) // 2
            boxes = boxes[middle + 1 :] if has_tile(boxes[middle]) else boxes[:middle]
    if laid:
        search.offer(MoveIn()(min(laid, key=search.loss), context))


def _sparsest(search: DropVariables, context: Context) -> None:
    """Embed as many as possible of the variables that have the fewest interactions."""
    order = search.sparsest_first

    def sparsest(count: int) -> Part:
        return Part(search.problem, context, np.sort(order[:count]))

    bisect(search, sparsest, search.num_kept, min(len(order), search.chip.graph.num_nodes + 1))


def _shed(search: DropVariables, context: Context) -> None:
    """Begin with as many of the sparsest variables as the target's size might allow."""
    order, target = search.sparsest_first, search.chip.graph
    arrivals = np.sort(np.argsort(order)[search.problem.edges].max(axis=1))
    count = arrivals[int(_FULL * target.num_edges) :].min(initial=target.num_nodes // 2)
    Shedding()(search, np.sort(order[:count]), context)


def _one_more(search: DropVariables, context: Context) -> None:
    """Search afresh for one variable more, while that succeeds.

    The default search knows layouts for dense problems that annealing does not come upon. Those
    suit some sizes better than smaller ones, so a miss is followed by a longer step if it is cheap.
    """
    step = 1
    while search.best and search.num_kept < search.problem.num_nodes:
        kept = np.flatnonzero(chain_lengths(search.best))
        if step > (_LONGEST_STEP if len(kept) <= search.traits.limits.modest else 1):
            return
        part = Part(search.problem, context, widened(search.problem, kept, step, context.rng))
        tuning = part.context.tuning
        brief = replace(part.context, tuning=replace(tuning, tries=min(tuning.tries, _TRIES)))
        embed_part(search, part, brief)
        step = 1 if search.num_kept > len(kept) else step + 1


def _route_in(search: DropVariables, context: Context) -> None:
    """Let the router find chains of any shape for a few more variables, while it can."""
    count, failures = 1, 0
    while failures < _ROUTER_FAILURES and search.best and not context.deadline.expired:
        kept = np.flatnonzero(chain_lengths(search.best))
        if len(kept) == search.problem.num_nodes:
            return
        part = Part(search.problem, context, widened(search.problem, kept, count, context.rng))
        search.offer(part.lift(Repair()(part.take(search.best), impatient(part.context))))
        has_grown = search.num_kept > len(kept)
        failures += not has_grown
        count = 2 * count if search.num_kept == len(part.variables) else max(1, count // 2)


def _move_in(search: DropVariables, context: Context) -> None:
    search.offer(MoveIn()(search.best or search.no_chains, context))


def _suits_tiles(search: DropVariables) -> bool:
    """Of a far larger lattice, scattered sites with few bonds are more than any tile holds."""
    return search.problem.num_nodes <= _OVERFULL * search.chip.graph.num_nodes and search.is_crystal


def _has_room(search: DropVariables) -> bool:
    return search.num_kept < search.chip.graph.num_nodes


def _allows_long_chains(search: DropVariables) -> bool:
    """Return whether the caller's limit and the qubits leave room for more than moving in."""
    limit = search.context.max_chain_length or math.inf
    return limit > _SHORT and _SHORT * search.num_kept < search.chip.graph.num_nodes


ROUTES: tuple[PartialRoute[DropVariables], ...] = (
    PartialRoute("move in", lambda s: True, _move_in, time_share=0.2),
    PartialRoute("tiles", _suits_tiles, _lay_tiles, time_share=0.7),
    PartialRoute("sparsest", lambda s: s.suits_router and _allows_long_chains(s), _sparsest),
    PartialRoute("shedding", lambda s: s.traits.on_lattice and _allows_long_chains(s), _shed, 0.8),
    PartialRoute("one more", lambda s: s.traits.is_dense and _allows_long_chains(s), _one_more),
    PartialRoute("route in", lambda s: _has_room(s) and not s.context.max_chain_length, _route_in),
    PartialRoute("move in", _has_room, _move_in, time_share=0.9),
)
