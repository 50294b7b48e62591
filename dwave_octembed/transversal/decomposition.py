"""A graph split into a transversal and two independent sides.

A decomposition is an int8 array, always called ``sides``, that holds one of the three constants
below for each node.
"""

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.graph import Adjacency, IndexGraph
from dwave_octembed._core.jit import kernel, step

LEFT = 0
RIGHT = 1
TRANSVERSAL = 2


def transversal_size(sides: Ints) -> int:
    """Return how many nodes are in the transversal."""
    return int(np.count_nonzero(sides == TRANSVERSAL))


def two_color(graph: IndexGraph, nodes: Ints) -> tuple[Ints, Ints]:
    """Color ``nodes`` in turn, skipping each that would close an odd cycle, in near-linear time.

    Returns:
        The sides, with all uncolored nodes in the transversal, and for each colored node the node
        that stands for its component of the bipartite part.
    """
    sides = np.full(graph.num_nodes, TRANSVERSAL, np.int8)
    parent = np.arange(graph.num_nodes, dtype=np.int32)
    size = np.ones(graph.num_nodes, np.int32)
    demand = np.full(graph.num_nodes, -1, np.int64)
    _color_in_turn(graph.adjacency, nodes.astype(np.int32), sides, parent, size, demand)
    return sides, parent


def make_minimal(graph: IndexGraph, sides: Ints) -> Ints:
    """Return a decomposition whose transversal is part of the given one and has no spare node."""
    # One pass is enough: a node that closes an odd cycle still does once others have returned.
    return two_color(graph, np.argsort(sides, kind="stable"))[0]


@kernel
def _color_in_turn(
    adjacency: Adjacency, nodes: Ints, sides: Ints, parent: Ints, size: Ints, demand: Ints
) -> None:
    """Run a union-find in which ``sides`` holds each node's color relative to its parent."""
    for node in nodes:
        if _closes_odd_cycle(adjacency, node, sides, parent, demand):
            continue
        sides[node] = LEFT
        for arc in range(adjacency.start[node], adjacency.start[node + 1]):
            if sides[adjacency.neighbor[arc]] != TRANSVERSAL:
                _join(node, adjacency.neighbor[arc], sides, parent, size)
    for node in nodes:
        if sides[node] != TRANSVERSAL:
            parent[node], sides[node] = _root_and_color(node, sides, parent)


@step
def _closes_odd_cycle(
    adjacency: Adjacency, node: int, sides: Ints, parent: Ints, demand: Ints
) -> bool:
    """Return whether the node has neighbours of both colors in one component."""
    for arc in range(adjacency.start[node], adjacency.start[node + 1]):
        if sides[adjacency.neighbor[arc]] != TRANSVERSAL:
            root, color = _root_and_color(adjacency.neighbor[arc], sides, parent)
            # Tagged with the node, so that the array never needs clearing.
            if demand[root] == 2 * node + 1 - color:
                return True
            demand[root] = 2 * node + color
    return False


@step
def _join(first: int, second: int, sides: Ints, parent: Ints, size: Ints) -> None:
    """Merge the components of two nodes so that the nodes differ in color."""
    small, first_color = _root_and_color(first, sides, parent)
    large, second_color = _root_and_color(second, sides, parent)
    if small != large:
        if size[small] > size[large]:
            small, large = large, small
        parent[small] = large
        size[large] += size[small]
        sides[small] = first_color ^ second_color ^ 1


@step
def _root_and_color(node: int, sides: Ints, parent: Ints) -> tuple[int, int]:
    color = 0
    while parent[node] != node:
        color ^= sides[node]
        node = parent[node]
    return node, color
