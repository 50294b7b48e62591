"""The wire annealer's kernel: lay out the start, and run rounds of moves."""

from typing import NamedTuple

from dwave_octembed._core.arrays import Ints, Records
from dwave_octembed._core.jit import kernel, step
from dwave_octembed._core.lanes import load, splat, store, total, where
from dwave_octembed._core.rng import below, tolerance
from dwave_octembed.solvers.wires.moves import copy_span, is_split, try_move
from dwave_octembed.solvers.wires.proposals import (
    NOWHERE,
    STAY,
    Proposal,
    in_the_way,
    propose,
)
from dwave_octembed.solvers.wires.state import (
    NONE,
    QUBIT,
    UNIT_WEIGHT,
    Grid,
    Placement,
    Scratch,
    bottom_of,
    center_other,
    chain_length,
    first_shore,
    is_present,
    place,
    top_of,
)

MOVES_PER_VARIABLE = 4  # in one round
_FOCUSED = 30  # percent of the moves go to the scene of a conflict
_BRANCHING = 30  # percent of the draws of an absent segment try to add it; the rest take the other
_HISTORY_MEMORY = 253  # in 256ths: the share of a history cost that outlasts a round

SCORES = [
    ("dropped", int),  # the best placement so far: the weight of its conflicts,
    ("excess", int),  # its qubits past max_chain_length,
    ("cost", float),  # and its cost by the objective
    ("longest", int),
    ("qubits", int),
]


class Prices(NamedTuple):
    """What the schedule and the objective dictate for the next rounds."""

    temperature: float
    penalty: int  # for dropping an ordinary interaction
    link_penalty: int  # for a chain in two pieces
    history_step: int  # by which a penalty rises in each round that it is paid
    pull: int  # on a dropped interaction, per band between its chains
    longest_chain_price: float
    max_chain_length: int


class Progress(NamedTuple):
    """What the rounds keep track of."""

    movable: Ints  # the variables that moves may pick
    in_conflict: Ints  # room for the variables with a conflict
    best: Records  # the spans of the best placement so far
    scores: Records  # one record of SCORES


@kernel
def lay_out(placement: Placement, grid: Grid, start: Records) -> None:
    """Put each segment on as much of its span as is free, or on the nearest free qubit."""
    segments = placement.segments
    for index in range(len(start)):
        span, side = start[index], index & 1
        num_bands, extent = grid.num_bands[side], span.high - span.low + 1
        for attempt in range(2 * num_bands * extent):
            away, slot = attempt // extent, span.low + (attempt + extent // 2) % extent
            band = span.wire + (away + 1) // 2 * (1 if away % 2 else -1)
            if 0 <= band < num_bands:
                shore = first_shore(placement, side, band) + slot
                if placement.vacancy[shore]:
                    reach, segment = placement.reach[shore], segments[index]
                    low, high = max(span.low, bottom_of(reach)), min(span.high, top_of(reach))
                    place(placement, index, band, low, high)
                    segment.inner_low, segment.inner_high = segment.low, segment.high
                    break
    for index in range(len(start)):
        if is_present(segments[index]):
            center_other(segments, grid, index)


@kernel
def run_rounds(
    placement: Placement,
    grid: Grid,
    scratch: Scratch,
    progress: Progress,
    prices: Prices,
    rounds: int,
    is_settling: bool,
) -> None:
    """Alternate between a review of the placement and a batch of moves, and end on a review.

    A round that is settling only books each variable where it is.
    """
    rng, movable = scratch.rng, progress.movable
    for done in range(rounds + 1):
        num_in_conflict = _review(placement, progress, prices, done > 0)
        if done == rounds:
            break
        for move in range(len(movable) * (2 if is_settling else MOVES_PER_VARIABLE)):
            limit = int(tolerance(rng, prices.temperature * QUBIT))
            if is_settling:
                index = 2 * movable[move % len(movable)] + move // len(movable)
                proposal = Proposal(STAY, index, NONE, NONE, NONE, 0)
            else:
                index = _pick(placement, progress, num_in_conflict, rng)
                proposal = propose(placement, grid, index, limit, num_in_conflict > 0, rng)
            if proposal.kind != NOWHERE:
                try_move(placement, grid, scratch, proposal, limit, prices.pull, is_settling)


@step
def _pick(placement: Placement, progress: Progress, num_in_conflict: int, rng: Ints) -> int:
    """Draw a segment: any, or one with a conflict, or one that may be in the way of such."""
    if not num_in_conflict or below(rng, 100) >= _FOCUSED:
        drawn = below(rng, 2 * len(progress.movable))
        index = 2 * progress.movable[drawn >> 1] + (drawn & 1)
        stays = is_present(placement.segments[index]) | (below(rng, 100) < _BRANCHING)
        return index if stays else index ^ 1
    index = 2 * progress.in_conflict[below(rng, num_in_conflict)] + below(rng, 2)
    if below(rng, 2) or not is_present(placement.segments[index]):
        return index
    beside = in_the_way(placement, index, rng)
    return index if beside == NONE else beside


@step
def _review(placement: Placement, progress: Progress, prices: Prices, is_aging: bool) -> int:
    """Score the placement, save it if it is the best, and raise the penalty of each conflict.

    Returns:
        How many variables have a conflict.
    """
    segments, scores = placement.segments, progress.scores[0]
    memory, rise = (_HISTORY_MEMORY, prices.history_step) if is_aging else (256, 0)
    num_in_conflict, dropped, qubits, longest, excess = 0, 0, 0, 0, 0
    for variable in progress.movable:
        record, lost = placement.variables[variable], splat(0)
        for block in range(record.first, record.end):
            arcs = placement.arcs[block]
            weight = load(arcs.weight)
            lost_weight = where(load(arcs.side) == NONE, weight, 0)
            history = (load(arcs.history) * memory >> 8) + where(lost_weight > 0, rise, 0)
            store(arcs.history, history)
            store(arcs.penalty, (weight * prices.penalty >> 8) + history)
            lost += lost_weight
        split = is_split(segments, 2 * variable, placement.nodes[2 * variable].link_slot)
        record.link_history = (record.link_history * memory >> 8) + rise * split
        record.link_penalty = prices.link_penalty + record.link_history
        # An interaction counts at both of its ends, so a link counts twice here.
        own = total(lost) + split * (2 * UNIT_WEIGHT * prices.link_penalty // prices.penalty)
        record.has_conflict = own > 0
        progress.in_conflict[num_in_conflict] = variable
        num_in_conflict, dropped = num_in_conflict + (own > 0), dropped + own
        length = chain_length(segments[2 * variable], segments[2 * variable + 1])
        qubits, longest = qubits + length, max(longest, length)
        excess += max(length - prices.max_chain_length, 0)

    cost = qubits + prices.longest_chain_price * longest
    if dropped != scores.dropped:
        is_best = dropped < scores.dropped
    else:
        is_best = excess < scores.excess if excess != scores.excess else cost < scores.cost
    if is_best:
        scores.dropped, scores.excess, scores.cost = dropped, excess, cost
        scores.longest, scores.qubits = longest, qubits
        for variable in progress.movable:
            for index in range(2 * variable, 2 * variable + 2):
                copy_span(segments, index, progress.best, index)
    return num_in_conflict
