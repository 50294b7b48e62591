"""Draw moves that are likely to be accepted.

In a crowd, nineteen blind moves in twenty fail, and pricing one exactly is dear. So a segment first
*scouts* eight bands at once, at a rough price that leaves each arc on the segment that carries it.
Only a band that passes is proposed.
"""

from typing import Any, NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Ints, Record
from dwave_octembed._core.jit import step
from dwave_octembed._core.lanes import (
    WIDTH,
    Lanes,
    bits,
    gather,
    load,
    lowest_bit,
    maximum,
    minimum,
    splat,
    total,
    where,
)
from dwave_octembed._core.rng import below
from dwave_octembed.solvers.wires.state import (
    FAR,
    NEVER,
    NONE,
    QUBIT,
    Grid,
    Placement,
    bottom_of,
    crossing_of,
    first_crossing,
    first_shore,
    is_present,
    own_slot_of,
    room_of,
    their_slot_of,
    top_of,
)

STAY = 0  # only refit the chain where it is
JUMP = 1  # take the whole variable to a new crossing
SHIFT = 2  # move a segment, which may have been absent, to a shore with a vacancy
SWAP = 3  # let it change places with another
EXCHANGE = 4  # let the two variables change whole chains
NOWHERE = 5  # the draw led to no move

# Shares of the draws, in percent.
_STAYING = 3
_JUMPING = 18  # for a variable of few neighbours
_LEAPING = 5  # look at any bands, not just near ones
_TWINNING = 20  # of the blind draws of a twin wire, which seldom changes anything
_SWAPPING = 12  # look for a partner although there is a gap
_EXCHANGING = 33  # of those that find a partner

_FEW_NEIGHBORS = 12
_MOST_SCOUTED = 16  # neighbours
_SIDE_CHANGE = 3 * QUBIT // 2  # what an arc is taken to cost if the other segment must carry it
_ROUGHNESS = QUBIT // 4  # by which a rough price may be too high
_SMALL_GAIN, _GAIN, _LARGE_GAIN = QUBIT // 2, 2 * QUBIT, 8 * QUBIT  # to be hoped of a partner
_MOST_MISFIT = 1  # the slots by which two segments that swap may stick out of their new room


class Proposal(NamedTuple):
    """A move, of which only the kind and the first segment are always set."""

    kind: int
    segment: int
    partner: int  # a segment of another variable that takes part, or NONE
    band: int  # where the segment goes in a shift or a jump
    position: int  # its slot in a shift; in a jump, the band for its variable's other segment
    hope: int  # the most that the partner is expected to gain


class _Target(NamedTuple):
    """A band for a segment, the slots that it would need there, and the rough rise in cost."""

    band: Any
    low: Any
    high: Any
    rise: int


@step
def propose(
    placement: Placement, grid: Grid, index: int, tolerance: int, has_conflicts: bool, rng: Ints
) -> Proposal:
    """Draw a move for a segment, which may well raise the cost by no more than the tolerance."""
    variable, choice = placement.variables[index >> 1], below(rng, 100)
    if choice < _STAYING:
        kind = STAY if is_present(placement.segments[index]) else NOWHERE
        return Proposal(kind, index, NONE, NONE, NONE, 0)
    if choice < _STAYING + _JUMPING and variable.degree <= _FEW_NEIGHBORS:
        return _propose_jump(placement, grid, index, rng)
    if not is_present(placement.segments[index]):
        return _propose_branch(placement, grid, index, rng)

    heir = in_the_way(placement, index, rng) if has_conflicts else NONE
    if heir != NONE and not placement.variables[heir >> 1].has_conflict:
        heir = NONE  # only a segment that lacks room gets what this one leaves
    distance = grid.num_bands[index & 1] // 2 if below(rng, 100) < _LEAPING else grid.near
    # A rough price knows nothing of conflicts, and misleads where many arcs may change sides.
    is_urgent = variable.has_conflict or heir != NONE
    if is_urgent or variable.degree > _MOST_SCOUTED:
        target = _aim_blindly(placement, grid, index, distance, rng)
        is_twin = (target.band ^ placement.segments[index].band) < grid.twins
        if is_twin and not is_urgent and below(rng, 100) >= _TWINNING:
            return Proposal(NOWHERE, index, NONE, NONE, NONE, 0)
    else:
        target = _aim_by_scouting(placement, grid, index, distance, tolerance, rng)
    return _propose_at(placement, index, heir, target, rng)


@step
def _aim_blindly(placement: Placement, grid: Grid, index: int, distance: int, rng: Ints) -> _Target:
    segment = placement.segments[index]
    offset = below(rng, 2 * distance) - distance
    band = _on_chip(grid, index & 1, segment.band + (offset if offset < 0 else offset + 1))
    return _Target(band, np.int64(segment.low), np.int64(segment.high), 0)


@step
def _aim_by_scouting(
    placement: Placement, grid: Grid, index: int, distance: int, tolerance: int, rng: Ints
) -> _Target:
    """Return a band that passes, with a gap if there is one, or else the segment's own."""
    segment, num_bands = placement.segments[index], grid.num_bands[index & 1]
    distance = max(distance, WIDTH // 2)
    first = segment.band - distance + below(rng, 2 * distance + 2 - WIDTH)
    first = max(min(first, num_bands - WIDTH), 0)
    bands = load(grid.lanes) + first
    rise, low, high = _scout(placement, grid, index, first)

    is_new = (bands != segment.band) & (bands < num_bands)
    shores = first_shore(placement, index & 1, minimum(bands, num_bands - 1)) + low
    is_too_short = top_of(gather(placement.reach, shores)) < high
    has_gap = (gather(placement.vacancy, shores) > 0) & ~is_too_short
    passing = bits(is_new & has_gap & (rise < tolerance + _ROUGHNESS))
    if not passing or below(rng, 100) < _SWAPPING:
        passing = bits(is_new & (rise < tolerance + _ROUGHNESS + _SMALL_GAIN))
    if not passing:
        return _Target(np.int64(segment.band), NONE, NONE, 0)
    lane = _random_lane(passing, rng)
    needed = _in_lane(grid, low, lane), _in_lane(grid, high, lane)
    return _Target(first + lane, needed[0], needed[1], _in_lane(grid, rise, lane))


@step
def _propose_at(
    placement: Placement, index: int, heir: int, target: _Target, rng: Ints
) -> Proposal:
    """Take the gap at a target if there is one, or else the place of a segment that is there."""
    band, low, high, rise = target
    if band == placement.segments[index].band:
        return Proposal(NOWHERE, index, NONE, NONE, NONE, 0)
    slot = low + below(rng, high - low + 1)
    shore = first_shore(placement, index & 1, band) + slot
    is_urgent = placement.variables[index >> 1].has_conflict or heir != NONE
    if placement.vacancy[shore]:
        reach = placement.reach[shore]
        misfit = max(bottom_of(reach) - low, 0) + max(high - top_of(reach), 0)
        if not (misfit and placement.load[shore] and below(rng, 2)):
            kind = SHIFT if is_urgent or misfit <= _MOST_MISFIT else NOWHERE
            return Proposal(kind, index, heir, band, slot, _LARGE_GAIN)
    if not placement.load[shore]:
        return Proposal(NOWHERE, index, NONE, NONE, NONE, 0)

    found = _random_occupant(placement, shore, rng)
    theirs = placement.segments[found]
    misfit = _misfit(placement, found, low, high)
    misfit += _misfit(placement, index, theirs.low, theirs.high)
    if placement.variables[index >> 1].has_conflict:
        kind = EXCHANGE if below(rng, 100) < _EXCHANGING else SWAP
        return Proposal(kind, index, found, NONE, NONE, _GAIN)
    # The one that is found is priced first, since it is the one that may well refuse.
    if below(rng, 100) < _EXCHANGING:
        return Proposal(EXCHANGE, found, index, NONE, NONE, _GAIN)
    is_urgent = placement.variables[found >> 1].has_conflict
    kind = SWAP if is_urgent or misfit <= _MOST_MISFIT else NOWHERE
    return Proposal(kind, found, index, NONE, NONE, _GAIN - rise)


@step
def _misfit(placement: Placement, index: int, low: int, high: int) -> int:
    """Return how many of these slots lie outside a segment's room."""
    room_low, room_high = room_of(placement, index)
    return max(room_low - low, 0) + max(high - room_high, 0)


@step
def _scout(placement: Placement, grid: Grid, index: int, first: int) -> tuple[Lanes, Lanes, Lanes]:
    """Price a segment roughly on eight bands. Return the rise, and the slots that it would need."""
    segment, variable = placement.segments[index], placement.variables[index >> 1]
    side, rise, low, high = index & 1, splat(0), splat(FAR), splat(0)
    if placement.nodes[index].link_slot != NONE:
        link_slot = placement.nodes[index ^ 1].link_slot
        growth, slot = _growth(placement, grid, index ^ 1, link_slot, first)
        rise, low, high = minimum(growth, _SIDE_CHANGE), slot, where(slot == FAR, 0, slot)
    for block in range(variable.first, variable.end):
        arcs = placement.arcs[block]
        carried = bits(load(arcs.side) == side)
        while carried:
            lane = lowest_bit(carried)
            carried &= carried - 1
            theirs = 2 * arcs.head[lane] + 1 - side
            growth, slot = _growth(placement, grid, theirs, arcs.their_slot[lane], first)
            rise += minimum(growth, _SIDE_CHANGE)
            low, high = minimum(low, slot), maximum(high, where(slot == FAR, 0, slot))
    is_idle = low == FAR
    low, high = where(is_idle, segment.low, low), where(is_idle, segment.low, high)
    return rise + segment.price * (high - low - (segment.high - segment.low)), low, high


@step
def _growth(
    placement: Placement, grid: Grid, index: int, held_slot: int, first: int
) -> tuple[Lanes, Lanes]:
    """Price a segment's meeting each of eight bands, instead of what it meets at ``held_slot``.

    Returns:
        What the segment pays, and the slot of the meeting on each of those bands.
    """
    segment = placement.segments[index]
    row = first_crossing(grid, index & 1, segment.band) + first
    crossing = load(grid.crossings[row : row + WIDTH])
    slot, their_slot = own_slot_of(crossing), their_slot_of(crossing)
    low = segment.inner_low if held_slot == segment.low else segment.low
    high = segment.inner_high if held_slot == segment.high else segment.high
    growth = maximum(slot, high) - minimum(slot, low) - (segment.high - segment.low)
    room_low, room_high = room_of(placement, index)
    is_blocked = (slot < room_low) | (slot > room_high) | (their_slot == FAR)
    return where(is_blocked, NEVER, segment.price * growth), their_slot


@step
def _propose_branch(placement: Placement, grid: Grid, index: int, rng: Ints) -> Proposal:
    """Begin a second segment where it crosses the first, near some neighbour."""
    segments, variable, side = placement.segments, placement.variables[index >> 1], index & 1
    guide = segments[2 * _random_neighbor(placement, variable, rng) + side]
    band = _on_chip(grid, side, guide.band + below(rng, 2 * grid.near + 1) - grid.near)
    slot = own_slot_of(crossing_of(grid, side, band, segments[index ^ 1].band))
    shore = first_shore(placement, side, band) + slot
    if placement.vacancy[shore]:
        return Proposal(SHIFT, index, NONE, band, slot, 0)
    # To take a whole segment away hardly ever pays, unless that clears a conflict.
    if variable.has_conflict and placement.load[shore]:
        partner = _random_occupant(placement, shore, rng)
        if is_present(segments[partner ^ 1]):
            return Proposal(SWAP, index, partner, NONE, NONE, _GAIN)
    return Proposal(NOWHERE, index, NONE, NONE, NONE, 0)


@step
def _propose_jump(placement: Placement, grid: Grid, index: int, rng: Ints) -> Proposal:
    """Draw a crossing in line with the variable's neighbours, if a qubit there is free."""
    segments, variable = placement.segments, placement.variables[index >> 1]
    band = other_band = 0
    for side in (index & 1 ^ 1, index & 1):
        is_own = below(rng, variable.degree + 1) == 0
        guide = index >> 1 if is_own else _random_neighbor(placement, variable, rng)
        offset = below(rng, 2 * (grid.near // 2) + 1) - grid.near // 2
        band, other_band = _on_chip(grid, side, segments[2 * guide + side].band + offset), band
    vacancy = 0
    for side, own, across in ((index & 1, band, other_band), (index & 1 ^ 1, other_band, band)):
        slot = own_slot_of(crossing_of(grid, side, own, across))
        vacancy += placement.vacancy[first_shore(placement, side, own) + slot]
    return Proposal(JUMP if vacancy else NOWHERE, index, NONE, band, other_band, 0)


@step
def in_the_way(placement: Placement, index: int, rng: Ints) -> int:
    """Return a segment that ends the room of one that is present, at a random end, or ``NONE``."""
    low, high = room_of(placement, index)
    slot = low - 1 if low and below(rng, 2) else high + 1
    shore = first_shore(placement, index & 1, placement.segments[index].band) + slot
    if not (placement.load[shore] and placement.is_linked[shore if slot < low else shore - 1]):
        return NONE
    return _random_occupant(placement, shore, rng)


@step
def _random_occupant(placement: Placement, shore: int, rng: Ints) -> int:
    return placement.occupants[shore, below(rng, placement.load[shore])]


@step
def _random_neighbor(placement: Placement, variable: Record, rng: Ints) -> int:
    arc = below(rng, variable.degree)
    return placement.arcs[variable.first + arc // WIDTH].head[arc % WIDTH]


@step
def _random_lane(chosen: int, rng: Ints) -> int:
    """Return one of the lanes whose bit is set."""
    turn = below(rng, WIDTH)
    return (lowest_bit((chosen | chosen << WIDTH) >> turn) + turn) % WIDTH


@step
def _in_lane(grid: Grid, values: Lanes, lane: int) -> int:
    return total(where(load(grid.lanes) == lane, values, 0))


@step
def _on_chip(grid: Grid, side: int, band: int) -> int:
    """Return the band, reflected at the chip's edge if it lies beyond."""
    last = grid.num_bands[side] - 1
    return max(last - abs(last - abs(band)), 0)
