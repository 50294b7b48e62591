"""The wire annealer's kernels: lay out the start, and run rounds of moves."""

import math
from typing import NamedTuple

from dwave_octembed._core.arrays import Floats, Ints, Records
from dwave_octembed._core.jit import kernel, step
from dwave_octembed._core.rng import below, tolerance
from dwave_octembed.annealing.wires.moves import is_split, save_spans, try_move
from dwave_octembed.annealing.wires.segments import chain_length, insert, segment_at
from dwave_octembed.annealing.wires.state import NONE, QUBIT, Grid, Layout, Scratch

MOVES_PER_VARIABLE = 4  # in one round
CONFLICT = 1e9  # in a score, one conflict outweighs any number of qubits
_PENALTY_STEP = 0.4 * QUBIT  # per round in which an arc is dropped
_PENALTY_MEMORY = 0.99  # the share of that rise which outlasts a round
_RECENCY = 0.3  # the weight of the last round in the running mean
_FOCUSED = 10  # of every 100 moves go to a variable with a conflict


class Climate(NamedTuple):
    """What the schedule dictates for the next rounds."""

    temperature: float
    least_penalty: int
    reach: int  # in wires; 0 asks for the first round, which settles each variable where it is
    longest_chain_price: float
    max_chain_length: int


class Tally(NamedTuple):
    """What the rounds keep track of."""

    movable: Ints  # the variables that moves may pick
    troubled: Ints  # room for the variables with a conflict
    best: Records  # the spans of the best layout so far
    scores: Floats  # the best score, the present one, and a running mean of the cost


@kernel
def lay_out(layout: Layout, grid: Grid, wishes: Records) -> None:
    """Put each segment on as much of its wished span as is free, or on the nearest free qubit."""
    segments, num_slots = layout.segments, layout.demand.shape[1]
    for index in range(len(wishes)):
        wish, side = wishes[index], grid.sides[index & 1]
        if wish.low > wish.high:
            continue
        extent = wish.high - wish.low + 1
        for attempt in range(2 * side.num_wires * extent):
            away, slot = attempt // extent, wish.low + (attempt + extent // 2) % extent
            wire = wish.wire + (away + 1) // 2 * (1 if away % 2 else -1)
            if 0 <= wire < side.num_wires and slot < num_slots:
                under = segment_at(segments, side.first_floor + wire, slot)
                if segments[under].high < slot:
                    insert(segments, index, wire, under, wish.low, wish.high)
                    segments[index].inner_low = segments[index].low
                    segments[index].inner_high = segments[index].high
                    break


@kernel
def run_rounds(
    layout: Layout, grid: Grid, scratch: Scratch, tally: Tally, climate: Climate, rounds: int
) -> None:
    """Alternate between a review of the layout and a batch of moves, and end on a review."""
    rng, movable, settling = scratch.rng, tally.movable, climate.reach == 0
    for done in range(rounds + 1):
        num_troubled = _review(layout, tally, climate, done > 0)
        if done == rounds:
            break
        for move in range(len(movable) * (2 if settling else MOVES_PER_VARIABLE)):
            if settling:
                index, limit = 2 * movable[move % len(movable)] + move // len(movable), math.inf
            else:
                is_focused = num_troubled > 0 and below(rng, 100) < _FOCUSED
                pool = tally.troubled[:num_troubled] if is_focused else movable
                index = 2 * pool[below(rng, len(pool))] + below(rng, 2)
                limit = tolerance(rng, climate.temperature * QUBIT)
            try_move(layout, grid, scratch, index, climate.reach, limit)


@step
def _review(layout: Layout, tally: Tally, climate: Climate, is_aging: bool) -> int:
    """Score the layout, save it if it is the best, and raise the penalty of each conflict.

    Returns:
        How many variables have a conflict.
    """
    arcs, floor = layout.arcs, climate.least_penalty
    memory, rise = (_PENALTY_MEMORY, _PENALTY_STEP) if is_aging else (1.0, 0.0)
    num_troubled, num_dropped, qubits, longest, excess = 0, 0, 0, 0, 0
    for variable in tally.movable:
        split = is_split(layout, variable)
        dropped = 2 * split
        for arc in arcs[layout.start[variable] : layout.start[variable + 1]]:
            dropped += arc.segment == NONE
            raised = max(arc.penalty - floor, 0) * memory + rise * (arc.segment == NONE)
            arc.penalty = floor + int(raised)
        link = layout.start[-1] + 2 * variable
        raised = max(arcs[link].penalty - floor, 0) * memory + rise * split
        arcs[link].penalty = arcs[link + 1].penalty = floor + int(raised)
        tally.troubled[num_troubled] = variable
        num_troubled += dropped > 0
        num_dropped += dropped
        length = chain_length(layout.segments, variable)
        qubits, longest = qubits + length, max(longest, length)
        excess += max(length - climate.max_chain_length, 0)

    score = CONFLICT * (num_dropped + excess / 16) / 2 + qubits
    tally.scores[1] = score + climate.longest_chain_price * longest
    cost = qubits + num_dropped * floor / QUBIT / 2
    tally.scores[2] += (cost - tally.scores[2]) * _RECENCY
    if tally.scores[1] < tally.scores[0]:
        tally.scores[0] = tally.scores[1]
        for variable in tally.movable:
            save_spans(layout.segments, variable, tally.best[2 * variable :])
    return num_troubled
