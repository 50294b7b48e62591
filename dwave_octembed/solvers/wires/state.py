"""The wire annealer's tables: how Python fills them, and how kernels keep them consistent.

A segment lies in a *band*, which is one wire or several twins. A slot of a band is a *shore*, and
holds as many segments as it has working qubits. A segment's extent follows from the *demands* on
its slots: the arcs and the link that it carries there.
"""

from typing import Any, NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints, Record, Records, records
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.jit import step
from dwave_octembed._core.lanes import FIELD, WIDTH, in_blocks
from dwave_octembed._core.rng import kernel_rng
from dwave_octembed.solvers.wires.bands import Bands

QUBIT = 256  # the cost of one qubit; costs are integers, so that they fit into lanes
UNIT_WEIGHT = 256  # of an ordinary interaction
NEVER = 2**24  # the cost of the impossible
FAR = 2**14  # beyond every slot
NONE = -1
_LOW_HALF = 2**16 - 1  # of a word that packs two slots
_HIGHEST_PRICE = 2**15 - 1

# Variable v owns the segments 2v (vertical) and 2v + 1. One more variable pads the blocks of arcs.
# These eight fields are all that pricing an arc reads.
_SEGMENT = [
    ("band", np.int16),  # if it is absent, the band through the middle of its chain
    ("price", np.int16),  # of one more qubit in its chain
    ("low", np.int16),  # first and last slot
    ("high", np.int16),
    ("inner_low", np.int16),  # where each end would be if one of its demands were withdrawn
    ("inner_high", np.int16),
    ("room_low", np.int16),  # its limits, or its very room while it moves; empty if absent
    ("room_high", np.int16),
]
_NODE = [
    ("is_dirty", np.int32),  # whether a segment waits to be tightened
    ("link_slot", np.int32),  # where it meets its variable's other segment, or NONE
]
_VARIABLE = [
    ("first", np.uint32),  # its blocks of arcs
    ("end", np.uint32),
    ("degree", np.int32),
    ("has_conflict", np.int32),  # at the last review
    ("link_penalty", np.int32),  # for leaving its two segments apart
    ("link_history", np.int32),
]
_ARCS = [  # a block of eight arcs that leave one variable
    ("head", FIELD),  # the variable that each enters
    ("side", FIELD),  # of the own segment that carries it, or NONE if it is dropped
    ("own_slot", FIELD),  # the slots that it demands of that segment, and of the head's
    ("their_slot", FIELD),
    ("penalty", FIELD),  # for dropping it
    ("history", FIELD),  # the part of that which it earned by being dropped
    ("weight", FIELD),  # 0 in the lanes that pad a block
    ("reverse", FIELD),  # the opposite arc, as WIDTH * block + lane
]
# How each arc of a refitted variable could be carried: by the segment that moves, or the other.
_OPTIONS = [
    ("crossing", FIELD),
    ("cost", FIELD),
    ("other_crossing", FIELD),
    ("other_cost", FIELD),  # NEVER if dropping the arc is cheaper
    ("fallback", FIELD),  # the cheapest way to do without the segment that moves
    ("side", FIELD),  # the decision: the side that carries it, or NONE
]
SPAN = [("wire", np.int32), ("low", np.int32), ("high", np.int32)]  # absent if low > high


class Placement(NamedTuple):
    """Where every chain lies, and what carries each interaction."""

    segments: Records
    nodes: Records
    variables: Records
    arcs: Records
    demand: Ints  # per segment and slot: the arcs and links that need it
    dirty: Ints  # a count, and then the segments that wait to be tightened
    length_cost: Ints  # per chain length
    load: Ints  # per shore: how many segments lie in it
    vacancy: Ints  # per shore: how many more can
    is_linked: Flags  # per shore: whether a coupler leads on to the next
    occupants: Ints  # per shore: its segments
    reach: Ints  # per shore; see ``bottom_of`` and ``top_of``
    shores_per_band: np.int64  # so that uncompiled kernels widen a band's 16 bits
    shores_per_side: int


class Grid(NamedTuple):
    """The chip's geometry, which no move changes."""

    crossings: Ints  # per side, band and band of the other side; see ``own_slot_of``
    stride: int  # the bands of the side that has more
    num_bands: tuple[int, int]
    lanes: Ints  # 0 to WIDTH - 1
    period: int  # how many bands cross one slot
    twins: int  # how many adjacent bands pass the same qubits
    near: int  # how many bands away a near one may be


class Scratch(NamedTuple):
    """Working space for one move."""

    options: Records  # for each of the two variables that a move may refit
    gain: Ints  # per slot
    saved: Records  # the four segments of those variables, before the move
    planned: Records  # their spans after it
    beside: Ints  # per variable: one that is itself or a neighbour
    rng: Ints


def build_grid(bands: Bands, twins: int, near: int) -> Grid:
    """Return the geometry of these bands."""
    num_bands = bands.coupled.shape[0], bands.coupled.shape[1]
    stride = max(num_bands)
    crossings = np.zeros((2, stride, stride), np.int32)
    for side, coupled in enumerate((bands.coupled, bands.coupled.T)):
        their_slot = np.where(coupled, bands.slot[1 - side].T, FAR)  # no room reaches a fault
        crossings[side, : len(coupled), : coupled.shape[1]] = bands.slot[side] | their_slot << 16
    padded = np.pad(crossings.ravel(), (0, WIDTH))  # a scout reads eight at a time
    return Grid(
        padded, stride, num_bands, np.arange(WIDTH, dtype=np.int32), bands.period, twins, near
    )


def build_placement(problem: IndexGraph, weights: Ints, bands: Bands, pinned: Records) -> Placement:
    """Return a placement in which only the pinned segments are present.

    Args:
        problem: The problem graph.
        weights: Per interaction, at least 1. Its penalty is proportional to that.
        bands: The chip, without the qubits of pinned segments.
        pinned: A span per segment. Those that are present never move, and occupy no shore.
    """
    num_segments = 2 * problem.num_nodes + 2
    num_slots = max(table.shape[1] for table in bands.capacity)
    segments, nodes = records(num_segments, _SEGMENT), records(num_segments, _NODE)
    segments.room_low, segments.room_high = FAR, -FAR
    segments.price, nodes.link_slot = QUBIT, NONE
    demand = np.zeros((num_segments, num_slots), np.int32)

    # A pinned segment has no room to grow, and its ends are always in demand.
    held = np.flatnonzero(pinned.low <= pinned.high)
    segments.band[held] = pinned.wire[held]
    for end in ("low", "high"):
        for field in (end, f"inner_{end}", f"room_{end}"):
            segments[field][held] = pinned[end][held]
        demand[held, pinned[end][held]] = 2

    capacity, is_linked, reach = _empty_shores(bands, num_slots)
    return Placement(
        segments,
        nodes,
        *_blocks_of_arcs(problem, weights),
        demand,
        dirty=np.zeros(num_segments + 1, np.int32),
        length_cost=QUBIT * np.arange(2 * num_slots + 2, dtype=np.int32),
        load=np.zeros(capacity.size, np.int32),
        vacancy=capacity.ravel(),
        is_linked=is_linked.ravel(),
        occupants=np.zeros((capacity.size, max(1, capacity.max())), np.int64),
        reach=reach.ravel(),
        shores_per_band=np.int64(num_slots + 1),
        shores_per_side=capacity[0].size,
    )


def build_scratch(placement: Placement, rng: np.random.Generator) -> Scratch:
    """Return the working space for moves on this placement."""
    variables = placement.variables
    most_blocks = max(1, int((variables.end - variables.first).max()))
    return Scratch(
        options=records(2 * most_blocks, _OPTIONS).reshape(2, -1),
        gain=np.zeros(placement.demand.shape[1], np.int32),
        saved=records(4, _SEGMENT),
        planned=records(4, SPAN),
        beside=np.arange(len(variables) + 1, dtype=np.int32),
        rng=kernel_rng(rng),
    )


def _blocks_of_arcs(problem: IndexGraph, weights: Ints) -> tuple[Records, Records]:
    """Return the variables, and their arcs in blocks that are padded with weightless ones."""
    adjacency, (first_block, entry) = problem.adjacency, in_blocks(problem.degrees)
    variables = records(problem.num_nodes, _VARIABLE)
    variables.first, variables.end = first_block[:-1], first_block[1:]
    variables.degree = problem.degrees
    block, lane = np.divmod(entry, WIDTH)
    arcs = records(first_block[-1], _ARCS)
    arcs.head, arcs.side = problem.num_nodes, NONE
    arcs.head[block, lane] = adjacency.neighbor
    arcs.reverse[block, lane] = entry[adjacency.reverse]
    arcs.weight[block, lane] = weights[adjacency.edge]
    return variables, arcs


def _empty_shores(bands: Bands, num_slots: int) -> tuple[Ints, Flags, Ints]:
    """Return the shores' capacities, links and reach. A closed shore follows each band's last."""
    shape = 2, max(bands.coupled.shape), num_slots + 1
    capacity, is_linked = np.zeros(shape, np.int32), np.zeros(shape, bool)
    for side, (num_bands, length) in enumerate(table.shape for table in bands.capacity):
        capacity[side, :num_bands, :length] = bands.capacity[side]
        is_linked[side, :num_bands, :length] = bands.linked[side]
    slot = np.arange(num_slots + 1)
    may_go_down = np.roll((capacity > 0) & is_linked, 1, axis=2)
    may_go_up = is_linked & np.roll(capacity > 0, -1, axis=2)
    down = np.maximum.accumulate(np.where(may_go_down, 0, slot), axis=2)
    up = np.minimum.accumulate(np.where(may_go_up, FAR, slot)[..., ::-1], axis=2)[..., ::-1]
    return capacity, is_linked, (down | up << 16).astype(np.int32)


@step
def own_slot_of(crossing: Any) -> Any:
    """Return the slot at which a band meets another."""
    return crossing & _LOW_HALF


@step
def their_slot_of(crossing: Any) -> Any:
    """Return the other band's slot at a crossing, or ``FAR`` if no working coupler is there."""
    return crossing >> 16


@step
def first_crossing(grid: Grid, side: int, band: int) -> int:
    """Return where a band's crossings begin; there is one per band of the other side."""
    return (side * grid.stride + band) * grid.stride


@step
def crossing_of(grid: Grid, side: int, band: int, across: int) -> int:
    """Return a band's crossing with one of the other side."""
    return grid.crossings[first_crossing(grid, side, band) + across]


@step
def bottom_of(reach: Any) -> Any:
    """Return the lowest slot to which a segment can grow from a shore."""
    return reach & _LOW_HALF


@step
def top_of(reach: Any) -> Any:
    """Return the highest slot to which a segment can grow from a shore."""
    return reach >> 16


@step
def is_present(segment: Record) -> bool:
    """Return whether the segment lies on a band."""
    return segment.room_low != FAR


@step
def make_absent(segment: Record) -> None:
    """Mark a segment as absent. That leaves its shores as they are."""
    segment.low = segment.high = 0
    segment.room_low, segment.room_high = FAR, -FAR


@step
def chain_length(vertical: Record, horizontal: Record) -> int:
    """Return the qubits in a variable's two segments."""
    length = vertical.high - vertical.low + horizontal.high - horizontal.low
    return length + is_present(vertical) + is_present(horizontal)


@step
def first_shore(placement: Placement, side: int, band: Any) -> Any:
    """Return where the shores of a band begin."""
    return band * placement.shores_per_band + side * placement.shores_per_side


@step
def room_of(placement: Placement, index: int) -> tuple[int, int]:
    """Return the first and last slot to which a segment could grow."""
    segment = placement.segments[index]
    first = first_shore(placement, index & 1, segment.band)
    low = bottom_of(placement.reach[first + segment.low])
    high = top_of(placement.reach[first + segment.high])
    return max(low, segment.room_low), min(high, segment.room_high)


@step
def resize(placement: Placement, index: int, low: int, high: int) -> None:
    """Set the extent of a segment, within its room. It is absent if ``low > high``."""
    segment, occupants = placement.segments[index], placement.occupants
    first = first_shore(placement, index & 1, segment.band)
    old_low, old_high = (segment.low, segment.high) if is_present(segment) else (FAR, NONE)
    changed_low, changed_high = FAR, NONE
    for slot in range(min(low, old_low), max(high, old_high) + 1):
        is_taken, shore = (low <= slot) & (slot <= high), first + slot
        if is_taken == ((old_low <= slot) & (slot <= old_high)):
            continue
        load = placement.load[shore]
        if is_taken:
            occupants[shore, load] = index
        else:
            last = occupants[shore, load - 1]
            for position in range(occupants.shape[1]):
                other = occupants[shore, position]
                occupants[shore, position] = last if other == index else other
        change = 1 if is_taken else -1
        placement.load[shore] = load + change
        placement.vacancy[shore] -= change
        if placement.vacancy[shore] == (0 if is_taken else 1):  # it has closed, or opened
            changed_low, changed_high = min(changed_low, slot), slot
    segment.low, segment.high = low, high
    if changed_high != NONE:
        _update_reach(placement, first, changed_low, changed_high)


@step
def _update_reach(placement: Placement, first: int, low: int, high: int) -> None:
    """Follow up on shores from ``low`` to ``high`` that have opened or closed."""
    vacancy, is_linked, reach = placement.vacancy, placement.is_linked, placement.reach
    down = bottom_of(reach[first + low])
    for slot in range(low + 1, placement.shores_per_band):
        down = down if (vacancy[first + slot - 1] > 0) & is_linked[first + slot - 1] else slot
        reach[first + slot] = down | top_of(reach[first + slot]) << 16
        if (slot > high + 1) & (down == slot):
            break
    up = top_of(reach[first + high])
    for slot in range(high - 1, -1, -1):
        up = up if (vacancy[first + slot + 1] > 0) & is_linked[first + slot] else slot
        reach[first + slot] = bottom_of(reach[first + slot]) | up << 16
        if (slot < low - 1) & (up == slot):
            break


@step
def place(placement: Placement, index: int, band: int, low: int, high: int) -> None:
    """Put an absent segment on free shores."""
    segment = placement.segments[index]
    segment.band = band
    resize(placement, index, low, high)
    segment.room_low, segment.room_high = 0, FAR - 1


@step
def remove(placement: Placement, index: int) -> None:
    """Take a segment that is present off its band."""
    resize(placement, index, FAR, NONE)
    make_absent(placement.segments[index])


@step
def center_other(segments: Records, grid: Grid, index: int) -> None:
    """If this segment is all of its chain, let the absent one mark its middle."""
    segment, other = segments[index], segments[index ^ 1]
    middle = (segment.low + segment.high + 1) * grid.period >> 1
    last_band = grid.num_bands[index & 1 ^ 1] - 1
    other.band = other.band if is_present(other) else min(middle, last_band)


@step
def mark_dirty(placement: Placement, index: int, is_needed: bool) -> None:
    """Queue a segment for :func:`tighten`, if that is needed and it is not queued yet."""
    node, dirty = placement.nodes[index], placement.dirty
    dirty[dirty[0] + 1] = index  # written in any case, since a branch would be mispredicted
    dirty[0] += is_needed & (node.is_dirty == 0)
    node.is_dirty |= is_needed


@step
def change_demand(placement: Placement, index: int, slot: int, change: int) -> None:
    """Add or withdraw a demand on a slot of a segment."""
    segment = placement.segments[index]
    placement.demand[index, slot] += change
    mark_dirty(placement, index, (slot <= segment.inner_low) | (slot >= segment.inner_high))


@step
def set_link(placement: Placement, variable: int, vertical_slot: int, horizontal_slot: int) -> None:
    """Have a variable's two segments meet at these slots, or not at all if they are ``NONE``."""
    for side in range(2):
        index, slot = 2 * variable + side, horizontal_slot if side else vertical_slot
        node = placement.nodes[index]
        if node.link_slot != NONE:
            placement.demand[index, node.link_slot] -= 1
        if slot != NONE:
            placement.demand[index, slot] += 1
        node.link_slot = slot
        mark_dirty(placement, index, True)


@step
def tighten(placement: Placement, grid: Grid) -> None:
    """Shrink each queued segment to the slots in demand, and price its chain anew."""
    segments, nodes, dirty = placement.segments, placement.nodes, placement.dirty
    while dirty[0]:
        index = dirty[dirty[0]]
        dirty[0] -= 1
        segment, other, demand = segments[index], segments[index ^ 1], placement.demand[index]
        nodes[index].is_dirty = 0
        if not is_present(segment):
            continue
        low, high = segment.low, segment.high
        while low < high and not demand[low]:
            low += 1
        while high > low and not demand[high]:
            high -= 1
        is_held_once = (low == high) & (demand[low] == 1)
        if is_held_once and nodes[index].link_slot != NONE:  # it serves nothing but its link
            set_link(placement, index >> 1, NONE, NONE)
            remove(placement, index)
            continue
        if (low != segment.low) | (high != segment.high):
            resize(placement, index, low, high)
        center_other(segments, grid, index)

        inner_low, inner_high = low + (demand[low] == 1), high - (demand[high] == 1)
        while inner_low < high and not demand[inner_low]:
            inner_low += 1
        while inner_high > low and not demand[inner_high]:
            inner_high -= 1
        segment.inner_low = FAR if is_held_once else inner_low
        segment.inner_high = -FAR if is_held_once else inner_high

        length, length_cost = chain_length(segment, other), placement.length_cost
        price = (length_cost[length + 1] - length_cost[length - 1]) >> 1
        segment.price = other.price = min(price, _HIGHEST_PRICE)
