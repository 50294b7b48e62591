"""Propose new wires for one or two variables, and accept or undo by the Metropolis rule."""

from dwave_octembed._core.arrays import Ints, Records
from dwave_octembed._core.jit import step
from dwave_octembed._core.rng import below
from dwave_octembed.annealing.wires.refit import (
    best_extent,
    commit,
    crossing_of,
    decide,
    link_arc,
    survey,
)
from dwave_octembed.annealing.wires.segments import (
    chain_length,
    insert,
    is_present,
    remove,
    segment_at,
    tighten,
)
from dwave_octembed.annealing.wires.state import NONE, Grid, Layout, Scratch

# Of every 100 moves, so many stay on their wires, and so many exchange whole chains.
_STAYING, _EXCHANGING = 8, 30
_LEAPING = 15  # of every 100 changes of wire go anywhere, not just nearby


@step
def is_split(layout: Layout, variable: int) -> bool:
    """Return whether the variable has two segments that are not linked."""
    vertical, horizontal = layout.segments[2 * variable], layout.segments[2 * variable + 1]
    unlinked = link_arc(layout, 2 * variable).segment == NONE
    return unlinked & is_present(vertical) & is_present(horizontal)


@step
def save_spans(segments: Records, variable: int, spans: Records) -> None:
    """Write where the variable's segments lie into the first two spans."""
    for side in range(2):
        segment, span = segments[2 * variable + side], spans[side]
        span.wire, span.low = segment.wire, segment.low
        span.high = segment.high if is_present(segment) else NONE


@step
def _destination(layout: Layout, grid: Grid, index: int, reach: int, rng: Ints) -> tuple[int, int]:
    """Draw a wire and a slot for a segment. The wire may be off the chip."""
    segments, variable, side = layout.segments, index >> 1, index & 1
    segment, num_wires = segments[index], grid.sides[side].num_wires
    reach = num_wires // 2 + 1 if below(rng, 100) < _LEAPING else reach
    offset = below(rng, 2 * reach) - reach
    offset += offset >= 0
    if is_present(segment):
        wire = segment.wire + offset
        slot = segment.low + below(rng, segment.high - segment.low + 1)
    else:  # a new segment begins where it crosses the other one, near some neighbour
        degree = layout.start[variable + 1] - layout.start[variable]
        neighbor = layout.arcs[layout.start[variable] + below(rng, degree)].head
        wire = min(max(segments[2 * neighbor + side].wire + offset, 0), num_wires - 1)
        slot = crossing_of(grid, side, wire, segments[index ^ 1].wire).own_slot
    return wire, slot


@step
def _restore(
    segments: Records, grid: Grid, movers: tuple[int, int], saved: Records, exchanged: int
) -> None:
    """Lay the movers on the saved spans, each on the other's for the sides in ``exchanged``."""
    count = 2 if movers[1] == NONE else 4
    for i in range(count):
        remove(segments, segments[2 * movers[i >> 1] + (i & 1)])
    for i in range(count):
        side = i & 1
        index, span = 2 * movers[i >> 1] + side, saved[i ^ 2 * (exchanged >> side & 1)]
        segments[index].wire = span.wire
        if span.low <= span.high:
            under = segment_at(segments, grid.sides[side].first_floor + span.wire, span.low)
            insert(segments, index, span.wire, under, span.low, span.high)


@step
def _mark_neighbors(layout: Layout, variable: int) -> None:
    layout.segments[2 * variable].near = variable
    for arc in layout.arcs[layout.start[variable] : layout.start[variable + 1]]:
        layout.segments[2 * arc.head].near = variable


@step
def try_move(
    layout: Layout, grid: Grid, scratch: Scratch, index: int, reach: int, tolerance: float
) -> None:
    """Move a segment, and keep the result unless the cost rises by more than the tolerance.

    The segment stays, or goes to a gap on another wire, or changes places with the segment there.
    In that case the two variables may also exchange their other segments.
    """
    segments, variable, side = layout.segments, index >> 1, index & 1
    segment, kind = segments[index], below(scratch.rng, 100)
    stays = reach == 0 or (kind < _STAYING and is_present(segment))
    partner, wire, slot, there = NONE, 0, 0, 0
    if not stays:
        wire, slot = _destination(layout, grid, index, reach, scratch.rng)
        if not 0 <= wire < grid.sides[side].num_wires:
            return
        there = segment_at(segments, grid.sides[side].first_floor + wire, slot)
        if segments[there].high >= slot:
            is_obstacle = there >= grid.sides[0].first_floor
            if is_obstacle or not (is_present(segment) or is_present(segments[there ^ 1])):
                return
            partner = there >> 1

    movers, count, rise = (variable, partner), 1 + (partner != NONE), 0
    for i in range(count):
        save_spans(segments, movers[i], scratch.saved[2 * i :])
        rise -= layout.length_cost[chain_length(segments, movers[i])]
        rise -= is_split(layout, movers[i]) * link_arc(layout, 2 * movers[i]).penalty
    if partner != NONE:
        _restore(
            segments, grid, movers, scratch.saved, 3 if kind >= 100 - _EXCHANGING else side + 1
        )
    elif not stays:
        low, high = (segment.low, segment.high) if is_present(segment) else (slot, slot)
        remove(segments, segment)
        insert(segments, index, wire, there, low, high)

    for i in range(count):
        moved, options = 2 * movers[i] + side, scratch.options[i]
        if partner != NONE:
            _mark_neighbors(layout, movers[1 - i])
        rise -= survey(layout, grid, moved, movers[1 - i], options, scratch.gain)
        low, high = best_extent(layout, grid, moved, scratch.gain)
        cost, scratch.linked[i] = decide(layout, grid, moved, options, low, high)
        rise += cost

    if rise > tolerance:
        _restore(segments, grid, movers, scratch.saved, 0)
        return
    for i in range(count):
        commit(layout, grid, movers[i], scratch.options[i], scratch.linked[i])
    if reach:
        tighten(layout)
