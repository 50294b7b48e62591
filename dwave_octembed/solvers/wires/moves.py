"""One move: put one or two variables on new bands, refit them, and keep or undo the result.

A proposal changes only the movers' own segments, and ``saved`` keeps them as they were. The shores
and the neighbours follow once the move is accepted.
"""

from dwave_octembed._core.arrays import Record, Records
from dwave_octembed._core.jit import step
from dwave_octembed._core.lanes import WIDTH, bits, load, lowest_bit, where
from dwave_octembed.solvers.wires.proposals import (
    EXCHANGE,
    JUMP,
    SHIFT,
    STAY,
    Proposal,
)
from dwave_octembed.solvers.wires.refit import refit, survey
from dwave_octembed.solvers.wires.state import (
    NEVER,
    NONE,
    Grid,
    Placement,
    Scratch,
    bottom_of,
    chain_length,
    change_demand,
    crossing_of,
    first_shore,
    is_present,
    make_absent,
    own_slot_of,
    place,
    remove,
    resize,
    room_of,
    set_link,
    their_slot_of,
    tighten,
    top_of,
)


@step
def is_split(segments: Records, first: int, link_slot: int) -> bool:
    """Return whether the two segments from ``first`` on are both present, but not linked."""
    return (link_slot == NONE) & is_present(segments[first]) & is_present(segments[first + 1])


@step
def copy_span(segments: Records, index: int, spans: Records, entry: int) -> None:
    """Write where a segment lies into a span."""
    segment, span = segments[index], spans[entry]
    span.wire, span.low = segment.band, segment.low
    span.high = segment.high if is_present(segment) else NONE


@step
def try_move(
    placement: Placement,
    grid: Grid,
    scratch: Scratch,
    proposal: Proposal,
    tolerance: int,
    pull: int,
    is_settling: bool,
) -> None:
    """Move a segment, and keep the result unless the cost rises by more than the tolerance.

    While a start is settling, the segment stays, and its neighbours keep their extents: they have
    yet to book the arcs that need those.
    """
    index = proposal.segment
    segments, saved, side = placement.segments, scratch.saved, index & 1
    partner = proposal.partner >> 1
    movers, num_movers = (index >> 1, partner), 1 if partner == NONE else 2
    for mover in range(num_movers):
        _take_up(placement, movers[mover], saved, mover)
    _go_there(placement, grid, proposal)

    rise, links = 0, 0
    for mover in range(num_movers):
        if mover and rise > tolerance + proposal.hope:
            rise = NEVER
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

    for entry in range(2 * num_movers):
        moved = 2 * movers[entry >> 1] + (entry & 1)
        copy_span(segments, moved, scratch.planned, entry)
        segments[moved] = saved[entry]
    is_refused = rise > tolerance or (partner != NONE and _collide(scratch.planned))
    if is_refused and not is_settling:
        return
    _follow_plan(placement, grid, movers, num_movers, scratch.planned)
    for mover in range(num_movers):
        _book_arcs(placement, scratch.options[mover], movers[mover], side)
        _book_link(placement, grid, movers[mover], links >> mover & 1)
    if not is_settling:
        tighten(placement, grid)


@step
def _take_up(placement: Placement, variable: int, saved: Records, mover: int) -> None:
    """Keep a copy of a mover's two segments, and note on each the room that it has."""
    for side in range(2):
        index = 2 * variable + side
        segment = placement.segments[index]
        saved[2 * mover + side] = segment
        segment.room_low, segment.room_high = room_of(placement, index)


@step
def _go_there(placement: Placement, grid: Grid, proposal: Proposal) -> None:
    """Put the movers' segments on their new bands."""
    segments, index, there = placement.segments, proposal.segment, proposal.partner
    segment = segments[index]
    if proposal.kind == JUMP:
        _jump(placement, grid, proposal)
    elif proposal.kind == SHIFT:
        if there != NONE:  # it gets the room that the segment leaves
            segments[there].room_low = min(segments[there].room_low, segment.room_low)
            segments[there].room_high = max(segments[there].room_high, segment.room_high)
        _enter(placement, index, proposal.band, proposal.position)
    elif proposal.kind != STAY:
        for swapped in range(2 if proposal.kind == EXCHANGE else 1):
            _change_places(segments[index ^ swapped], segments[there ^ swapped])


@step
def _change_places(first: Record, second: Record) -> None:
    first.band, second.band = second.band, first.band
    first.low, second.low = second.low, first.low
    first.high, second.high = second.high, first.high
    first.room_low, second.room_low = second.room_low, first.room_low
    first.room_high, second.room_high = second.room_high, first.room_high


@step
def _enter(placement: Placement, index: int, band: int, slot: int) -> None:
    """Put a segment on a shore that has a vacancy."""
    segment = placement.segments[index]
    reach = placement.reach[first_shore(placement, index & 1, band) + slot]
    segment.band, segment.low, segment.high = band, slot, slot
    segment.room_low, segment.room_high = bottom_of(reach), top_of(reach)


@step
def _jump(placement: Placement, grid: Grid, proposal: Proposal) -> None:
    """Give the variable those qubits of a crossing that are free."""
    bands = proposal.band, proposal.position
    for is_other in range(2):
        index, band = proposal.segment ^ is_other, bands[is_other]
        crossing = crossing_of(grid, index & 1, band, bands[1 - is_other])
        slot, segment = own_slot_of(crossing), placement.segments[index]
        if band == segment.band and segment.room_low <= slot <= segment.room_high:
            segment.low = segment.high = slot
        elif placement.vacancy[first_shore(placement, index & 1, band) + slot]:
            _enter(placement, index, band, slot)
        else:
            make_absent(segment)
            segment.band = band


@step
def _mark_neighbors(placement: Placement, scratch: Scratch, variable: int) -> None:
    record = placement.variables[variable]
    scratch.beside[variable] = variable
    for block in range(record.first, record.end):
        for lane in range(WIDTH):
            scratch.beside[placement.arcs[block].head[lane]] = variable


@step
def _collide(planned: Records) -> bool:
    """Return whether two variables have planned to share a shore, which may not have room."""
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
    segments = placement.segments
    for entry in range(2 * num_movers):
        index, span = 2 * movers[entry >> 1] + (entry & 1), planned[entry]
        segment = segments[index]
        has_changed = (segment.band != span.wire) | (segment.low != span.low)
        if is_present(segment) & (has_changed | (segment.high != span.high)):
            remove(placement, index)
    for entry in range(2 * num_movers):
        index, span = 2 * movers[entry >> 1] + (entry & 1), planned[entry]
        if span.low <= span.high and not is_present(segments[index]):
            place(placement, index, span.wire, span.low, span.high)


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
            if side != NONE and not (
                is_present(segment) & (segment.low <= their_slot) & (their_slot <= segment.high)
            ):
                room_low, room_high = room_of(placement, theirs)
                if room_low <= their_slot <= room_high:
                    low, high = min(segment.low, their_slot), max(segment.high, their_slot)
                    resize(placement, theirs, low, high)
                else:
                    side = NONE  # another segment got there first
            if side != NONE:
                placement.demand[2 * variable + side, own_slot] += 1
                change_demand(placement, theirs, their_slot, 1)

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
    link = crossing_of(grid, 0, vertical.band, horizontal.band)
    vertical_slot = own_slot_of(link) if is_linked else NONE
    set_link(placement, variable, vertical_slot, their_slot_of(link) if is_linked else NONE)
