"""The heart of a move: given a variable's bands, plan how each of its interactions is carried.

Planning changes nothing but the variable's own two segments, so a rejected move is cheap to undo.
Arcs are priced eight at a time.
"""

from typing import Any

from dwave_octembed._core.arrays import Ints, Record, Records
from dwave_octembed._core.jit import step
from dwave_octembed._core.lanes import (
    Lanes,
    gather,
    gather_fields,
    greatest,
    least,
    load,
    maximum,
    minimum,
    scatter_add,
    splat,
    store,
    total,
    where,
)
from dwave_octembed.solvers.wires.state import (
    FAR,
    NEVER,
    NONE,
    Grid,
    Placement,
    Scratch,
    bottom_of,
    chain_length,
    crossing_of,
    first_crossing,
    first_shore,
    is_present,
    make_absent,
    own_slot_of,
    their_slot_of,
    top_of,
)


@step
def _stretch(segment: Record, slot: int) -> int:
    """Return the cost of growing a segment to the slot."""
    is_in_room = (segment.room_low <= slot) & (slot <= segment.room_high)
    return segment.price * max(segment.low - slot, slot - segment.high, 0) if is_in_room else NEVER


@step
def _meet(
    placement: Placement, side: int, fields: Any, slot: Lanes, held_slot: Lanes, own_band: int
) -> tuple[Lanes, Lanes]:
    """Price arcs on neighbours' segments, which carry them now at ``held_slot``, or not.

    A segment on ``own_band`` may not grow, since it would run into the variable's own.

    Returns:
        What each segment saves by giving its arc up, and then pays to carry it at ``slot``.
    """
    band, price, low, high, inner_low, inner_high, room_low, room_high = fields
    freed_low = where(held_slot == low, inner_low, low)
    freed_high = where(held_slot == high, inner_high, high)
    rest = maximum(freed_high - freed_low, 0)
    cost = price * (maximum(freed_high, slot) - minimum(freed_low, slot) - rest)
    growing_end = first_shore(placement, side, band) + where(slot < low, low, high)
    reach = gather(placement.reach, growing_end)
    is_out_of_reach = (band == own_band) | (slot < bottom_of(reach)) | (slot > top_of(reach))
    is_blocked = is_out_of_reach & ((slot < low) | (slot > high))
    is_blocked = is_blocked | (slot < room_low) | (slot > room_high)
    return price * (high - low - rest), where(is_blocked, NEVER, cost)


@step
def _distance(bands: Lanes, band: int) -> Lanes:
    return maximum(bands - band, band - bands)


@step
def survey(
    placement: Placement,
    grid: Grid,
    scratch: Scratch,
    mover: int,
    index: int,
    partner: int,
    pull: int,
) -> int:
    """Fill in the options of a variable's arcs, and what each slot would gain its segment.

    Args:
        placement: With the segment on its new band.
        grid: The chip.
        scratch: In a swap, ``partner`` and its neighbours must be marked as ``beside`` it.
        mover: Which of the move's variables this is: 0 or 1.
        index: The segment that moves.
        partner: The move's other variable, or ``NONE``.
        pull: What a dropped arc costs per band between its chains, so that they come closer.

    Returns:
        What those arcs cost now, in penalties and in neighbours' qubits.
    """
    segments, variable, side = placement.segments, placement.variables[index >> 1], index & 1
    segment, other = segments[index], segments[index ^ 1]
    band, other_band = segment.band, other.band
    old_band = scratch.saved[2 * mover + side].band
    old_other_band = scratch.saved[2 * mover + 1 - side].band
    taken_band = band if is_present(segment) else NONE
    other_taken_band = other_band if is_present(other) else NONE
    scratch.gain[:] = 0
    present_cost = splat(0)
    for block in range(variable.first, variable.end):
        arcs, options = placement.arcs[block], scratch.options[mover, block - variable.first]
        head, carrier, held_slot = load(arcs.head), load(arcs.side), load(arcs.their_slot)
        if partner != NONE:  # a neighbour of both saves nothing: one takes over the other's place
            held_slot = where(gather(scratch.beside, head) == partner, NONE, held_slot)
        across = gather_fields(segments, head + head + (1 - side))
        along = gather_fields(segments, head + head + side)
        crossing = gather(grid.crossings, across[0] + first_crossing(grid, side, band))
        other_crossing = gather(
            grid.crossings, along[0] + first_crossing(grid, 1 - side, other_band)
        )
        saving, cost = _meet(
            placement,
            1 - side,
            across,
            their_slot_of(crossing),
            where(carrier == side, held_slot, NONE),
            other_taken_band,
        )
        other_saving, other_cost = _meet(
            placement,
            side,
            along,
            their_slot_of(other_crossing),
            where(carrier == 1 - side, held_slot, NONE),
            taken_band,
        )

        penalty = load(arcs.penalty)
        tether = where(penalty > 0, pull, 0)
        old_gap = _distance(along[0], old_band) + _distance(across[0], old_other_band)
        gap = _distance(along[0], band) + _distance(across[0], other_band)
        present_cost += where(carrier == NONE, penalty + tether * old_gap, saving + other_saving)
        penalty += tether * gap

        other_slot = own_slot_of(other_crossing)
        stretch = maximum(maximum(other.low - other_slot, other_slot - other.high), 0) * other.price
        is_blocked = (other_slot < other.room_low) | (other_slot > other.room_high)
        fallback = minimum(where(is_blocked, NEVER, other_cost + stretch), penalty)
        scatter_add(scratch.gain, own_slot_of(crossing), maximum(fallback - cost, 0))
        store(options.crossing, crossing)
        store(options.cost, cost)
        store(options.other_crossing, other_crossing)
        store(options.other_cost, where(fallback < penalty, other_cost, NEVER))
        store(options.fallback, fallback)
    return total(present_cost)


@step
def best_extent(
    segment: Record, other: Record, link: int, link_penalty: int, gain: Ints
) -> tuple[int, int]:
    """Return the most gainful run of slots in a segment's room; empty if it is best absent."""
    best = -NEVER
    if is_present(other):
        best = link_penalty  # an absent segment needs no link
        gain[own_slot_of(link)] += max(link_penalty - _stretch(other, their_slot_of(link)), 0)
    low, high, run, run_low = FAR, -FAR, 0, 0
    for slot in range(segment.room_low, segment.room_high + 1):  # Kadane's maximum subarray
        run_low = slot if run <= 0 else run_low
        run = max(run, 0) + gain[slot] - segment.price
        is_better = run > best
        low, high = run_low if is_better else low, slot if is_better else high
        best = max(best, run)
    return low, high


@step
def choose_sides(
    options: Records, num_blocks: int, side: int, low: int, high: int
) -> tuple[int, int, int, int, int]:
    """Give each arc to the segment that moves, if that has these slots and is cheapest.

    Returns:
        What the arcs cost, and the first and last slot that they need of each segment.
    """
    cost = splat(0)
    own_low, own_high, other_low, other_high = splat(FAR), splat(-FAR), splat(FAR), splat(-FAR)
    for block in range(num_blocks):
        option = options[block]
        slot, other_slot = (
            own_slot_of(load(option.crossing)),
            own_slot_of(load(option.other_crossing)),
        )
        own_cost, other_cost, fallback = (
            load(option.cost),
            load(option.other_cost),
            load(option.fallback),
        )
        on_own = ~((slot < low) | (slot > high) | (own_cost > fallback))
        on_other = ~on_own & (other_cost < NEVER)
        cost += where(on_own, own_cost, minimum(other_cost, fallback))
        own_low = minimum(own_low, where(on_own, slot, FAR))
        own_high = maximum(own_high, where(on_own, slot, -FAR))
        other_low = minimum(other_low, where(on_other, other_slot, FAR))
        other_high = maximum(other_high, where(on_other, other_slot, -FAR))
        store(option.side, where(on_own, side, where(on_other, 1 - side, NONE)))
    return total(cost), least(own_low), greatest(own_high), least(other_low), greatest(other_high)


@step
def refit(
    placement: Placement, grid: Grid, scratch: Scratch, mover: int, index: int
) -> tuple[int, bool]:
    """After a survey, give both segments of a variable the extents that serve it best.

    Returns:
        The cost of the chain and its arcs, and whether its two segments are to be linked.
    """
    variable, side = placement.variables[index >> 1], index & 1
    segment, other = placement.segments[index], placement.segments[index ^ 1]
    link = crossing_of(grid, side, segment.band, other.band)
    low, high = best_extent(segment, other, link, variable.link_penalty, scratch.gain)
    cost, low, high, other_low, other_high = choose_sides(
        scratch.options[mover], variable.end - variable.first, side, low, high
    )

    is_linked = False
    if low <= high and other_low <= other_high:
        segment.low, segment.high, other.low, other.high = low, high, other_low, other_high
        slot, other_slot = own_slot_of(link), their_slot_of(link)
        is_linked = _stretch(segment, slot) + _stretch(other, other_slot) < variable.link_penalty
        if is_linked:
            segment.low, segment.high = min(low, slot), max(high, slot)
            other.low, other.high = min(other_low, other_slot), max(other_high, other_slot)
        else:
            cost += variable.link_penalty
    else:
        if other_low <= other_high or not is_present(segment):
            segment, other, low, high = other, segment, other_low, other_high
        if low > high:  # it carries nothing, but a chain needs a qubit
            low = high = segment.low
        segment.low, segment.high = low, high
        make_absent(other)
    return cost + placement.length_cost[chain_length(segment, other)], is_linked
