"""One move: put one or two variables on new wires, refit them, and keep or undo the result.

A proposal changes only the movers' own segments, and ``saved`` keeps them as they were. The wires'
lists and the neighbours follow once the move is accepted.
"""

from typing import NamedTuple

from dwave_octembed._core.arrays import Ints, Record, Records
from dwave_octembed._core.jit import step
from dwave_octembed._core.lanes import WIDTH, bits, load, lowest_bit, where
from dwave_octembed._core.rng import below
from dwave_octembed.solvers.wires.refit import (
    first_crossing,
    own_slot_of,
    refit,
    survey,
    their_slot_of,
)
from dwave_octembed.solvers.wires.state import (
    NEVER,
    NONE,
    QUBIT,
    Grid,
    Placement,
    Scratch,
    chain_length,
    change_demand,
    insert,
    is_present,
    make_absent,
    remove,
    resize,
    segment_at,
    set_link,
    tighten,
)

NO_MOVE = -2


class MoveMix(NamedTuple):
    """How often each kind of move is drawn, in percent, and how far it goes."""

    reach: int  # how many wires away a near one may be
    focused: int = 30  # go to the scene of a conflict
    staying: int = 2  # only refit the chain where it is
    jumping: int = 18  # take a variable of few neighbours to a new crossing
    few_neighbors: int = 12
    exchanging: int = 35  # if another segment is in the way, exchange whole chains
    leaping: int = 10  # go to any wire, not just a near one
    branching: int = 25  # of the draws of an absent segment try to add it; the rest take the other
    partner_gain: int = 2 * QUBIT  # the most that is expected of a partner; a worse move ends early


@step
def save(segments: Records, variable: int, saved: Records, mover: int) -> None:
    """Keep a copy of the variable's two segments."""
    saved[2 * mover] = segments[2 * variable]
    saved[2 * mover + 1] = segments[2 * variable + 1]


@step
def propose(placement: Placement, grid: Grid, scratch: Scratch, mix: MoveMix, index: int) -> int:
    """Move a segment, whose variable is saved already.

    Returns:
        The other variable of the move, or ``NONE``, or ``NO_MOVE`` if the draw led nowhere.
    """
    segments, nodes, rng = placement.segments, placement.nodes, scratch.rng
    segment, variable, side = segments[index], placement.variables[index >> 1], index & 1
    kind = below(rng, 100)
    if kind < mix.staying and is_present(segment):
        return NONE
    if kind < mix.staying + mix.jumping and variable.degree <= mix.few_neighbors:
        return NONE if _jump(placement, grid, mix.reach, index >> 1, rng) else NO_MOVE

    wire, slot = _destination(placement, grid, mix, index, rng)
    there = segment_at(segments, nodes, grid, side, wire, slot)
    if segments[there].high < slot:
        return _move_into_gap(placement, grid, scratch, index, wire, slot, there)
    if there >= grid.first_floor or there == index:
        return NO_MOVE
    # To take a whole segment away hardly ever pays, unless that clears a conflict.
    if not (is_present(segment) or (variable.has_conflict and is_present(segments[there ^ 1]))):
        return NO_MOVE

    save(segments, there >> 1, scratch.saved, 1)
    for swapped in range(1 + (kind >= 100 - mix.exchanging)):
        own, theirs = segments[index ^ swapped], segments[there ^ swapped]
        _take_place(own, scratch.saved[2 + (side ^ swapped)])
        _take_place(theirs, scratch.saved[side ^ swapped])
    return there >> 1


@step
def _take_place(segment: Record, of: Record) -> None:
    segment.wire, segment.low, segment.high = of.wire, of.low, of.high
    segment.room_low, segment.room_high = of.room_low, of.room_high


@step
def _enter_gap(segment: Record, wire: int, slot: int, room_low: int, room_high: int) -> None:
    segment.wire, segment.low, segment.high = wire, slot, slot
    segment.room_low, segment.room_high = room_low, room_high


@step
def _move_into_gap(
    placement: Placement, grid: Grid, scratch: Scratch, index: int, wire: int, slot: int, under: int
) -> int:
    """Return the variable that gets the room which the segment leaves, if one lacks room."""
    segments, nodes = placement.segments, placement.nodes
    segment, partner = segments[index], NONE
    is_below = slot + wire & 1
    beside = nodes[index].below if is_below else nodes[index].above
    room_low, room_high = segments[under].high + 1, segments[nodes[under].above].low - 1
    is_leaving = is_present(segment) & (wire != segment.wire) & (beside < grid.first_floor)
    if is_leaving and placement.variables[beside // 2].has_conflict:
        partner = beside // 2
        save(segments, partner, scratch.saved, 1)
        segments[beside].room_low = min(segments[beside].room_low, segment.room_low)
        segments[beside].room_high = max(segments[beside].room_high, segment.room_high)
    _enter_gap(segment, wire, slot, room_low, room_high)
    return partner


@step
def _random_neighbor(placement: Placement, variable: Record, rng: Ints) -> int:
    arc = below(rng, variable.degree)
    return placement.arcs[variable.first + arc // WIDTH].head[arc % WIDTH]


@step
def _on_chip(grid: Grid, side: int, wire: int) -> int:
    """Return the wire, reflected at the chip's edge if it lies beyond."""
    last = grid.num_wires[1] - 1 if side else grid.num_wires[0] - 1
    return max(last - abs(last - abs(wire)), 0)


@step
def _destination(
    placement: Placement, grid: Grid, mix: MoveMix, index: int, rng: Ints
) -> tuple[int, int]:
    """Draw a wire and a slot for a segment."""
    segments, side = placement.segments, index & 1
    segment = segments[index]
    reach = grid.stride // 2 + 1 if below(rng, 100) < mix.leaping else mix.reach
    offset = below(rng, 2 * reach) - reach
    offset += offset >= 0
    if is_present(segment):
        slot = segment.low + below(rng, segment.high - segment.low + 1)
        return _on_chip(grid, side, segment.wire + offset), slot
    # A new segment begins where it crosses the other one, near some neighbour.
    neighbor = _random_neighbor(placement, placement.variables[index >> 1], rng)
    wire = _on_chip(grid, side, segments[2 * neighbor + side].wire + offset)
    crossing = grid.crossings[first_crossing(grid, side, wire) + segments[index ^ 1].wire]
    return wire, own_slot_of(crossing)


@step
def _jump(placement: Placement, grid: Grid, reach: int, variable: int, rng: Ints) -> bool:
    """Draw a crossing in line with the variable's neighbours, and take its free qubits, if any."""
    segments, nodes, record = placement.segments, placement.nodes, placement.variables[variable]
    x = y = 0
    for side in range(2):
        is_own = below(rng, record.degree + 1) == 0
        guide = variable if is_own else _random_neighbor(placement, record, rng)
        offset = below(rng, reach + 1) - reach // 2
        x, y = y, _on_chip(grid, side, segments[2 * guide + side].wire + offset)
    has_moved = False
    for side in range(2):
        index, wire, other_wire = 2 * variable + side, y if side else x, x if side else y
        slot = own_slot_of(grid.crossings[first_crossing(grid, side, wire) + other_wire])
        there, segment = segment_at(segments, nodes, grid, side, wire, slot), segments[index]
        if there == index:
            _enter_gap(segment, wire, slot, segment.room_low, segment.room_high)
        elif segments[there].high < slot:
            room_high = segments[nodes[there].above].low - 1
            _enter_gap(segment, wire, slot, segments[there].high + 1, room_high)
        else:
            make_absent(segment)
            segment.wire = wire
        has_moved |= is_present(segment)
    return has_moved


@step
def is_split(segments: Records, first: int, link_slot: int) -> bool:
    """Return whether the two segments from ``first`` on are both present, but not linked."""
    return (link_slot == NONE) & is_present(segments[first]) & is_present(segments[first + 1])


@step
def copy_span(segments: Records, index: int, spans: Records, place: int) -> None:
    """Write where a segment lies into a span."""
    segment, span = segments[index], spans[place]
    span.wire, span.low = segment.wire, segment.low
    span.high = segment.high if is_present(segment) else NONE


@step
def try_move(
    placement: Placement,
    grid: Grid,
    scratch: Scratch,
    mix: MoveMix,
    index: int,
    tolerance: int,
    pull: int,
    is_settling: bool,
) -> None:
    """Move a segment, and keep the result unless the cost rises by more than the tolerance.

    While a start is settling, the segment stays, and its neighbours keep their extents: they have
    yet to book the arcs that need those.
    """
    segments, saved, side = placement.segments, scratch.saved, index & 1
    save(segments, index >> 1, saved, 0)
    partner = NONE if is_settling else propose(placement, grid, scratch, mix, index)
    movers, num_movers = (index >> 1, partner), 2 if partner >= 0 else 1

    rise, links = NEVER * (partner == NO_MOVE), 0
    for mover in range(num_movers):
        if not is_settling and rise > tolerance + mix.partner_gain:
            break
        variable, rival = movers[mover], movers[1 - mover]
        if rival != NONE:
            _mark_neighbors(placement, scratch, rival)
        was_split = is_split(saved, 2 * mover, placement.nodes[2 * variable].link_slot)
        rise -= was_split * placement.variables[variable].link_penalty
        rise -= placement.length_cost[chain_length(saved[2 * mover], saved[2 * mover + 1])]
        rise -= survey(placement, grid, scratch, mover, 2 * variable + side, rival, pull)
        cost, is_linked = refit(placement, grid, scratch, mover, 2 * variable + side)
        rise, links = rise + cost, links | is_linked << mover

    for place in range(2 * num_movers):
        moved = 2 * movers[place >> 1] + (place & 1)
        copy_span(segments, moved, scratch.planned, place)
        segments[moved] = saved[place]
    if not is_settling and (rise > tolerance or (partner >= 0 and _collide(scratch.planned))):
        return
    _follow_plan(placement, grid, movers, num_movers, scratch.planned)
    for mover in range(num_movers):
        _book_arcs(placement, scratch.options[mover], movers[mover], side)
        _book_link(placement, grid, movers[mover], links >> mover & 1)
    if not is_settling:
        tighten(placement, grid)


@step
def _mark_neighbors(placement: Placement, scratch: Scratch, variable: int) -> None:
    record = placement.variables[variable]
    scratch.near[variable] = variable
    for block in range(record.first, record.end):
        for lane in range(WIDTH):
            scratch.near[placement.arcs[block].head[lane]] = variable


@step
def _collide(planned: Records) -> bool:
    """Return whether two variables have planned to grow into the same gap."""
    found = False
    for side in range(2):
        first, second = planned[side], planned[2 + side]
        overlap = max(first.low, second.low) <= min(first.high, second.high)
        found |= overlap & (first.wire == second.wire)
    return found


@step
def _follow_plan(
    placement: Placement, grid: Grid, movers: tuple[int, int], num_movers: int, planned: Records
) -> None:
    """Put the movers' segments on their planned spans, which must be free of all others."""
    segments, nodes = placement.segments, placement.nodes
    for place in range(2 * num_movers):
        index, span = 2 * movers[place >> 1] + (place & 1), planned[place]
        segment = segments[index]
        has_changed = (segment.wire != span.wire) | (segment.low != span.low)
        if is_present(segment) & (has_changed | (segment.high != span.high)):
            remove(segments, nodes, index)
    for place in range(2 * num_movers):
        index, span = 2 * movers[place >> 1] + (place & 1), planned[place]
        if span.low <= span.high and not is_present(segments[index]):
            segments[index].wire = span.wire
            under = segment_at(segments, nodes, grid, place & 1, span.wire, span.low)
            insert(segments, nodes, index, under, span.low, span.high)


@step
def _book_arcs(placement: Placement, plans: Records, variable: int, moved_side: int) -> None:
    """Move the demands of each arc that is to be carried otherwise than it is."""
    segments, record = placement.segments, placement.variables[variable]
    for block in range(record.first, record.end):
        arcs, plan = placement.arcs[block], plans[block - record.first]
        sides = load(plan.side)
        crossings = where(sides == moved_side, load(plan.crossing), load(plan.other_crossing))
        slots_differ = (own_slot_of(crossings) != load(arcs.own_slot)) | (
            their_slot_of(crossings) != load(arcs.their_slot)
        )
        changed = bits((sides != load(arcs.side)) | (slots_differ & (sides != NONE)))
        while changed:
            lane = lowest_bit(changed)
            changed &= changed - 1
            head, side = arcs.head[lane], arcs.side[lane]
            if side != NONE:
                placement.demand[2 * variable + side, arcs.own_slot[lane]] -= 1
                change_demand(placement, 2 * head + 1 - side, arcs.their_slot[lane], -1)

            side = plan.side[lane]
            crossing = plan.crossing[lane] if side == moved_side else plan.other_crossing[lane]
            own_slot, their_slot = own_slot_of(crossing), their_slot_of(crossing)
            theirs = 2 * head + 1 - (side & 1)
            segment = segments[theirs]
            if not segment.room_low <= their_slot <= segment.room_high:
                side = NONE  # another segment got there first
            if side != NONE:
                placement.demand[2 * variable + side, own_slot] += 1
                change_demand(placement, theirs, their_slot, 1)
                low, high = min(segment.low, their_slot), max(segment.high, their_slot)
                resize(segments, placement.nodes, theirs, low, high)

            arcs.side[lane], arcs.own_slot[lane], arcs.their_slot[lane] = side, own_slot, their_slot
            back, back_lane = (
                placement.arcs[arcs.reverse[lane] // WIDTH],
                arcs.reverse[lane] % WIDTH,
            )
            back.side[back_lane] = NONE if side == NONE else 1 - side
            back.own_slot[back_lane], back.their_slot[back_lane] = their_slot, own_slot


@step
def _book_link(placement: Placement, grid: Grid, variable: int, is_linked: int) -> None:
    vertical, horizontal = placement.segments[2 * variable], placement.segments[2 * variable + 1]
    link = grid.crossings[first_crossing(grid, 0, vertical.wire) + horizontal.wire]
    vertical_slot = own_slot_of(link) if is_linked else NONE
    set_link(placement, variable, vertical_slot, their_slot_of(link) if is_linked else NONE)
