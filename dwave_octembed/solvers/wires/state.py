"""The wire annealer's tables: how Python fills them, and how kernels keep them consistent.

Each wire's segments form a linked list. A segment's extent follows from the *demands* on its
slots: the arcs and the link that it carries there.
"""

from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints, Record, Records, records
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.jit import step
from dwave_octembed._core.lanes import FIELD, WIDTH, in_blocks
from dwave_octembed._core.rng import kernel_rng
from dwave_octembed.hardware.wires import DEAD, WireGrid

QUBIT = 256  # the cost of one qubit; costs are integers, so that they fit into lanes
UNIT_WEIGHT = 256  # of an ordinary interaction
NEVER = 2**24  # the cost of the impossible
FAR = 2**14  # beyond every slot
NONE = -1

# Variable v owns the segments 2v (vertical) and 2v + 1. One more variable pads the blocks of arcs,
# and fixed obstacles follow it. These eight fields are all that pricing an arc reads.
_SEGMENT = [
    ("wire", np.int16),  # if it is absent, the wire through the middle of its chain
    ("price", np.int16),  # of one more qubit in its chain
    ("low", np.int16),  # first and last slot
    ("high", np.int16),
    ("inner_low", np.int16),  # where each end would be if one of its demands were withdrawn
    ("inner_high", np.int16),
    ("room_low", np.int16),  # how far it could grow; an empty range if it is absent
    ("room_high", np.int16),
]
_NODE = [  # each segment's entry in the list of its wire
    ("below", np.uint32),
    ("above", np.uint32),
    ("is_dirty", np.int32),  # whether it waits to be tightened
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


class Grid(NamedTuple):
    """The chip's geometry, which no move changes."""

    crossings: Ints  # per side, wire and wire of the other side; see ``own_slot_of``
    stride: int  # the wires of the side that has more
    num_wires: tuple[int, int]
    first_floor: int  # the obstacle below slot 0 of the first wire; one per side and wire follows
    period: int  # how many wires cross one slot


class Scratch(NamedTuple):
    """Working space for one move."""

    options: Records  # for each of the two variables that a move may refit
    gain: Ints  # per slot
    saved: Records  # the four segments of those variables, before the move
    planned: Records  # their spans after it
    near: Ints  # per variable: one that is itself or a neighbour
    rng: Ints


def build_grid(wires: WireGrid, num_variables: int) -> Grid:
    """Return the geometry, for a placement of so many variables."""
    stride = max(wires.num_wires)
    crossings = np.zeros((2, stride, stride), np.int32)
    for side, coupled in enumerate((wires.coupled, wires.coupled.T)):
        their_slot = np.where(coupled, wires.slot[1 - side].T, FAR)  # no room reaches a fault
        crossings[side, : len(coupled), : coupled.shape[1]] = wires.slot[side] | their_slot << 16
    first_floor = 2 * num_variables + 2
    return Grid(crossings.ravel(), stride, wires.num_wires, first_floor, wires.lattice.period)


def build_placement(
    problem: IndexGraph, weights: Ints, wires: WireGrid, blocked: Flags, pinned: Records
) -> Placement:
    """Return a placement in which only obstacles and pinned segments are present.

    Args:
        problem: The problem graph.
        weights: Per interaction, at least 1. Its penalty is proportional to that.
        wires: The chip.
        blocked: Per qubit, whether segments must keep off it.
        pinned: A span per segment. Those that are present never move, and lie on no wire's list.
    """
    num_segments = 2 * problem.num_nodes + 2
    num_slots = max(table.shape[1] for table in wires.qubit)
    held = np.flatnonzero(pinned.low <= pinned.high)
    segments, nodes = _with_obstacles(num_segments, wires, blocked)
    segments.room_low[:num_segments], segments.room_high[:num_segments] = FAR, -FAR
    segments.price, nodes.link_slot = QUBIT, NONE
    demand = np.zeros((num_segments, num_slots), np.int32)

    # A pinned segment has a spare obstacle on both sides, and its ends are always in demand.
    segments.wire[held] = pinned.wire[held]
    nodes.below[held] = nodes.above[held] = len(segments) - 1
    for end in ("low", "high"):
        for field in (end, f"inner_{end}", f"room_{end}"):
            segments[field][held] = pinned[end][held]
        demand[held, pinned[end][held]] = 2

    variables, arcs = _blocks_of_arcs(problem, weights)
    dirty = np.zeros(num_segments + 1, np.int32)
    length_cost = QUBIT * np.arange(2 * num_slots + 2, dtype=np.int32)
    return Placement(segments, nodes, variables, arcs, demand, dirty, length_cost)


def build_scratch(placement: Placement, rng: np.random.Generator) -> Scratch:
    """Return the working space for moves on this placement."""
    variables = placement.variables
    most_blocks = max(1, int((variables.end - variables.first).max()))
    return Scratch(
        options=records(2 * most_blocks, _OPTIONS).reshape(2, -1),
        gain=np.zeros(placement.demand.shape[1], np.int32),
        saved=records(4, _SEGMENT),
        planned=records(4, SPAN),
        near=np.arange(len(variables) + 1, dtype=np.int32),
        rng=kernel_rng(rng),
    )


def _blocks_of_arcs(problem: IndexGraph, weights: Ints) -> tuple[Records, Records]:
    """Return the variables, and their arcs in blocks that are padded with weightless ones."""
    adjacency, (first_block, place) = problem.adjacency, in_blocks(problem.degrees)
    variables = records(problem.num_nodes, _VARIABLE)
    variables.first, variables.end = first_block[:-1], first_block[1:]
    variables.degree = problem.degrees
    block, lane = np.divmod(place, WIDTH)
    arcs = records(first_block[-1], _ARCS)
    arcs.head, arcs.side = problem.num_nodes, NONE
    arcs.head[block, lane] = adjacency.neighbor
    arcs.reverse[block, lane] = place[adjacency.reverse]
    arcs.weight[block, lane] = weights[adjacency.edge]
    return variables, arcs


def _with_obstacles(num_segments: int, wires: WireGrid, blocked: Flags) -> tuple[Records, Records]:
    """Return the segments and their nodes, with each wire's obstacles linked from its floor up."""
    stride = max(wires.num_wires)
    on_wire, low, high = [], [], []
    for side in range(2):
        dead = (wires.qubit[side] == DEAD) | blocked[wires.qubit[side]]
        # Even columns are slots, up to the ceiling; odd ones are the couplers between them.
        solid = np.ones((len(dead), 2 * dead.shape[1] + 1), bool)
        solid[:, :-1:2], solid[:, 1::2] = dead, False
        solid[:, 1:-2:2] = ~(wires.linked[side][:, :-1] | dead[:, :-1] | dead[:, 1:])
        wire, column = np.nonzero(solid)
        on_wire.append(side * stride + wire)
        low.append((column + 1) // 2)  # a broken coupler is an obstacle of no length
        high.append(column // 2)

    wire = np.concatenate(on_wire)
    obstacles = num_segments + 2 * stride + np.arange(len(wire))
    segments, nodes = (records(obstacles[-1] + 2, fields) for fields in (_SEGMENT, _NODE))
    segments.low[num_segments:] = segments.high[num_segments:] = -1
    segments.low[obstacles], segments.high[obstacles] = np.concatenate(low), np.concatenate(high)
    is_lowest = np.diff(wire, prepend=-1) > 0
    nodes.above[num_segments + wire[is_lowest]] = obstacles[is_lowest]
    nodes.above[obstacles] = obstacles + 1
    return segments, nodes


_HIGHEST_PRICE = 2**15 - 1


@step
def is_present(segment: Record) -> bool:
    """Return whether the segment lies on a wire."""
    return segment.room_low != FAR


@step
def make_absent(segment: Record) -> None:
    """Mark a segment as absent. That leaves its wire's list as it is."""
    segment.low = segment.high = 0
    segment.room_low, segment.room_high = FAR, -FAR


@step
def chain_length(vertical: Record, horizontal: Record) -> int:
    """Return the qubits in a variable's two segments."""
    length = vertical.high - vertical.low + horizontal.high - horizontal.low
    return length + is_present(vertical) + is_present(horizontal)


@step
def segment_at(
    segments: Records, nodes: Records, grid: Grid, side: int, wire: int, slot: int
) -> int:
    """Return the last segment or obstacle of a wire that begins at or before the slot."""
    found = grid.first_floor + side * grid.stride + wire
    while segments[nodes[found].above].low <= slot:
        found = nodes[found].above
    return found


@step
def resize(segments: Records, nodes: Records, index: int, low: int, high: int) -> None:
    """Set the extent of a segment, within its room."""
    segment, node = segments[index], nodes[index]
    segment.low, segment.high = low, high
    segments[node.below].room_high = low - 1
    segments[node.above].room_low = high + 1


@step
def insert(segments: Records, nodes: Records, index: int, below: int, low: int, high: int) -> None:
    """Put an absent segment into the gap above another, cut to fit."""
    segment, node, above = segments[index], nodes[index], nodes[below].above
    node.below, node.above = below, above
    nodes[below].above = nodes[above].below = index
    segment.room_low, segment.room_high = segments[below].high + 1, segments[above].low - 1
    resize(segments, nodes, index, max(low, segment.room_low), min(high, segment.room_high))


@step
def remove(segments: Records, nodes: Records, index: int) -> None:
    """Take a segment that is present off its wire."""
    below, above = nodes[index].below, nodes[index].above
    nodes[below].above, nodes[above].below = above, below
    segments[below].room_high = segments[above].low - 1
    segments[above].room_low = segments[below].high + 1
    make_absent(segments[index])


@step
def center_other(segments: Records, grid: Grid, index: int) -> None:
    """If this segment is all of its chain, let the absent one mark its middle."""
    segment, other = segments[index], segments[index ^ 1]
    middle = (segment.low + segment.high + 1) * grid.period >> 1
    last_wire = grid.num_wires[0] - 1 if index & 1 else grid.num_wires[1] - 1
    other.wire = other.wire if is_present(other) else min(middle, last_wire)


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
            remove(segments, nodes, index)
            continue
        resize(segments, nodes, index, low, high)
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
