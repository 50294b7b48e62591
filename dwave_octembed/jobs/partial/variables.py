"""Keep as many variables as possible, with all the interactions among them."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed.jobs.partial.eviction import MoveIn
from dwave_octembed.jobs.partial.salvage import Part, chain_lengths, keep_all_interactions
from dwave_octembed.jobs.partial.search import (
    PartialSearch,
    impatient,
    is_crystal,
    suits_router,
)
from dwave_octembed.jobs.partial.tiles import lay_tiles, nested_boxes
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.search.engine import Route, in_one_stage
from dwave_octembed.search.traits import MODEST, Traits
from dwave_octembed.solvers.router.repair import Repair

_OVERFULL = 1.1  # sites per working qubit
_PROMISING = 0.9  # a box is worth a tile if it has this share of the variables that are kept
_TIME_FOR_A_BOX = 0.5
_SHORT = 2.5  # the mean chain length up to which moving in rivals a fresh search
_ROUTER_FAILURES = 3
_TRIES = 2  # of a fresh search; each further try takes twice as long


class DropVariables(PartialSearch):
    """The search in which every interaction between two kept variables is carried."""

    def salvage(self, chains: ChainEmbedding) -> ChainEmbedding:
        """Return partial chains without the variables that were in conflict."""
        return keep_all_interactions(chains, self.context)

    def without_searching(self) -> ChainEmbedding:
        """Return a qubit for each variable, while they last."""
        size = self.chip.graph.num_nodes
        singles = [(v,) if v < size else () for v in range(self.problem.num_nodes)]
        return ChainEmbedding(self.problem, self.chip, singles)

    @property
    def num_kept(self) -> int:
        """How many variables the best chains keep."""
        return int(np.count_nonzero(chain_lengths(self.kept)))


def tiles(search: DropVariables) -> None:
    """Lay tiles for the whole lattice, or for the largest box of it that has one, and fill gaps."""
    laid: list[ChainEmbedding] = []

    def has_tile(variables: Ints) -> bool:
        context = search.context.with_time_share(_TIME_FOR_A_BOX)
        part = Part(search.problem, context, np.sort(variables))
        layings = lay_tiles(part.problem, search.chip, part.context)
        laid.extend(search.salvage(part.lift(chains)) for chains in layings)
        return bool(layings)

    if not has_tile(np.arange(search.problem.num_nodes)):
        least = _PROMISING * search.num_kept
        boxes = [box for box in nested_boxes(search.problem)[:-1] if len(box) >= least]
        while boxes and not search.context.deadline.expired:
            middle = len(boxes) // 2
            boxes = boxes[middle + 1 :] if has_tile(boxes[middle]) else boxes[:middle]
    if laid:
        search.offer(MoveIn()(min(laid, key=search.loss), search.context))


def grow_afresh(search: DropVariables) -> None:
    """Search afresh for more variables. That finds layouts which annealing does not come upon."""

    def embed(part: Part) -> None:
        tuning = replace(part.context.tuning, tries=min(part.context.tuning.tries, _TRIES))
        brief = replace(part.context, tuning=tuning)
        is_last_step = len(part.variables) <= search.num_kept + 2 and search.traits.on_lattice
        search.embed_part(part, brief if is_last_step else impatient(brief))

    patience = 2 if search.num_kept <= MODEST else 1  # a miss on a large problem is slow
    _grow(search, embed, patience if search.traits.on_lattice else _ROUTER_FAILURES)


def route_in(search: DropVariables) -> None:
    """Let the router find chains of any shape for more variables."""

    def embed(part: Part) -> None:
        search.offer(part.lift(Repair()(part.take(search.kept), impatient(part.context))))

    _grow(search, embed, patience=_ROUTER_FAILURES)


def _grow(search: DropVariables, embed: Callable[[Part], None], patience: int) -> None:
    """Add variables to those that are kept, twice as many after each success.

    Some sizes suit a layout better than smaller ones, so a miss with one is followed by two.
    """
    count, failures = 1, 0
    while failures < patience and search.best and not search.is_over:
        kept = np.flatnonzero(chain_lengths(search.best))
        wanted = _widened(search.problem, kept, count, search.context.rng)
        embed(Part(search.problem, search.context, wanted))
        if search.num_kept == len(wanted):
            count *= 2
        elif count > 2 or search.num_kept > len(kept):
            count = max(1, count // 2)
        else:
            count = 2 if count == 1 else 1
            failures += 1


def _moved_in(search: DropVariables) -> ChainEmbedding:
    return search.call(MoveIn(), search.kept)


def _widened(problem: IndexGraph, variables: Ints, count: int, rng: np.random.Generator) -> Ints:
    """Return the variables, and so many others that have the fewest interactions with them."""
    edges, n = problem.edges, problem.num_nodes
    is_kept = np.isin(np.arange(n), variables)
    burden = np.bincount(edges.ravel(), is_kept[edges[:, ::-1].ravel()], n) + rng.random(n)
    return np.sort(np.argsort(np.where(is_kept, -1, burden))[: len(variables) + count])


def _suits_tiles(traits: Traits) -> bool:
    """Of a far larger lattice, scattered sites with few bonds are more than any tile holds."""
    may_fit = traits.problem.num_nodes <= _OVERFULL * traits.chip.graph.num_nodes
    return may_fit and is_crystal(traits)


def _has_room(search: DropVariables) -> bool:
    return search.num_kept < search.chip.graph.num_nodes


def _allows_long_chains(search: DropVariables) -> bool:
    """Return whether the caller's limit and the qubits leave room for more than moving in."""
    limit = search.context.max_chain_length or math.inf
    return limit > _SHORT and _SHORT * search.num_kept < search.chip.graph.num_nodes


ROUTES: tuple[Route[DropVariables], ...] = (
    Route("move in", _moved_in, time_share=0.2),
    Route("tiles", in_one_stage(tiles), suits=_suits_tiles, time_share=0.7),
    Route(
        "afresh",
        in_one_stage(grow_afresh),
        suits=lambda t: t.is_dense or suits_router(t),
        is_due=_allows_long_chains,
        time_share=0.7,
    ),
    Route(
        "route in",
        in_one_stage(route_in),
        suits=lambda t: not t.context.max_chain_length,
        is_due=_has_room,
        time_share=0.5,
    ),
    Route("move in again", _moved_in, is_due=_has_room, time_share=0.9),
)
