"""Minimum transversals in linear time for components of treewidth at most 2.

Nodes of degree at most 2 are eliminated one by one. What the eliminated part costs, for each choice
of sides of the nodes that it touches, is folded into a table on a node or an edge.
"""

from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.jit import kernel, step
from dwave_octembed.transversal.sides import LEFT, RIGHT, TRANSVERSAL

_FORBIDDEN = 2**29  # above any true cost, yet three of them fit in int32
_NONE = -1


class _Elimination(NamedTuple):
    start: Ints
    neighbor: Ints  # per arc: the node that it now enters, or _NONE
    reverse: Ints
    degree: Ints
    node_cost: Ints  # [node, side]
    arc_cost: Ints  # [arc, side of its tail, side of its head]
    best_side: Ints  # [node, side of its first last neighbour, side of its second]
    last_neighbors: Ints  # [node, 0 or 1]: its neighbours when it was eliminated, or _NONE
    order: Ints  # the queue of nodes to eliminate
    hashed_keys: Ints  # an open-addressing table from a pair of nodes ...
    hashed_arcs: Ints  # ... to the arc from the lower to the higher


def series_parallel_sides(graph: IndexGraph) -> tuple[Ints, Flags]:
    """Return sides, and which nodes were eliminated.

    The sides are optimal on each component whose nodes were all eliminated, which happens exactly
    when its treewidth is at most 2. They mean nothing elsewhere.
    """
    adjacency, num_nodes = graph.adjacency, graph.num_nodes
    node_cost = np.zeros((num_nodes, 3), np.int32)
    node_cost[:, TRANSVERSAL] = 1
    arc_cost = np.zeros((2 * graph.num_edges, 3, 3), np.int32)
    arc_cost[:, LEFT, LEFT] = arc_cost[:, RIGHT, RIGHT] = _FORBIDDEN
    # Each elimination adds at most one pair, so the table stays under two thirds full.
    num_slots = 1 << (3 * (graph.num_edges + num_nodes) // 2).bit_length()
    state = _Elimination(
        adjacency.start,
        adjacency.neighbor.copy(),
        adjacency.reverse.copy(),
        graph.degrees.copy(),
        node_cost,
        arc_cost,
        best_side=np.zeros((num_nodes, 3, 3), np.int8),
        last_neighbors=np.full((num_nodes, 2), _NONE, np.int32),
        order=np.empty(num_nodes, np.int32),
        hashed_keys=np.full(num_slots, _NONE, np.int64),
        hashed_arcs=np.empty(num_slots, np.int32),
    )
    sides = np.full(num_nodes, TRANSVERSAL, np.int8)
    _solve(state, sides)
    return sides, state.degree <= 2


@kernel
def _solve(state: _Elimination, sides: Ints) -> None:
    queued = 0
    for node in range(len(sides)):
        for arc in range(state.start[node], state.start[node + 1]):
            if node < state.neighbor[arc]:
                _find_or_add(state, node, state.neighbor[arc], arc)
        if state.degree[node] <= 2:
            state.order[queued] = node
            queued += 1

    done = 0
    while done < queued:
        node = state.order[done]
        done += 1
        if _eliminate(state, node):
            continue
        for which in range(2):
            neighbor = state.last_neighbors[node, which]
            if neighbor != _NONE:
                state.degree[neighbor] -= 1
                if state.degree[neighbor] == 2:
                    state.order[queued] = neighbor
                    queued += 1

    for place in range(done - 1, -1, -1):
        node = state.order[place]
        first, second = state.last_neighbors[node, 0], state.last_neighbors[node, 1]
        first_side = LEFT if first == _NONE else sides[first]
        second_side = LEFT if second == _NONE else sides[second]
        sides[node] = state.best_side[node, first_side, second_side]


@step
def _eliminate(state: _Elimination, node: int) -> bool:
    """Fold a node into its neighbours, and return whether a new edge keeps their degrees up."""
    first = second = _NONE  # its arcs; the first enters the lower node
    for arc in range(state.start[node], state.start[node + 1]):
        if state.neighbor[arc] != _NONE:
            first, second = arc, first
    if second != _NONE and state.neighbor[first] > state.neighbor[second]:
        first, second = second, first

    forward = backward = _NONE  # the arcs between its two neighbours
    is_new = False
    if first != _NONE:
        state.last_neighbors[node, 0] = state.neighbor[first]
        state.neighbor[state.reverse[first]] = _NONE
    if second != _NONE:
        state.last_neighbors[node, 1] = state.neighbor[second]
        state.neighbor[state.reverse[second]] = _NONE
        # A new edge takes over the two arcs that entered the node.
        low, high = state.neighbor[first], state.neighbor[second]
        forward = _find_or_add(state, low, high, state.reverse[first])
        is_new = forward == state.reverse[first]
        backward = state.reverse[second] if is_new else state.reverse[forward]
        state.neighbor[forward], state.neighbor[backward] = high, low
        state.reverse[forward], state.reverse[backward] = backward, forward

    for first_side in range(3):
        for second_side in range(3):
            cost = _choose_side(state, node, first, first_side, second, second_side)
            if second != _NONE:
                if not is_new:
                    cost += state.arc_cost[forward, first_side, second_side]
                state.arc_cost[forward, first_side, second_side] = min(cost, _FORBIDDEN)
                state.arc_cost[backward, second_side, first_side] = min(cost, _FORBIDDEN)
            elif first != _NONE and second_side == LEFT:
                state.node_cost[state.neighbor[first], first_side] += cost
    return is_new


@step
def _choose_side(
    state: _Elimination, node: int, first: int, first_side: int, second: int, second_side: int
) -> int:
    """Record the node's best side, given the sides at the heads of its arcs; return its cost."""
    least = _FORBIDDEN
    for side in range(3):
        cost = state.node_cost[node, side]
        if first != _NONE:
            cost += state.arc_cost[first, side, first_side]
        if second != _NONE:
            cost += state.arc_cost[second, side, second_side]
        if cost < least:
            least = cost
            state.best_side[node, first_side, second_side] = side
    return least


@step
def _find_or_add(state: _Elimination, low: int, high: int, arc: int) -> int:
    """Return the arc from ``low`` to ``high``; if there is none, ``arc`` becomes it."""
    key = np.int64(low) * len(state.degree) + high
    mask = len(state.hashed_keys) - 1
    slot = (np.int64(low) * 0x3C6EF35F ^ np.int64(high) * 0x61C88647) >> 7 & mask
    while state.hashed_keys[slot] != key:
        if state.hashed_keys[slot] == _NONE:
            state.hashed_keys[slot], state.hashed_arcs[slot] = key, arc
        else:
            slot = (slot + 1) & mask
    return state.hashed_arcs[slot]
