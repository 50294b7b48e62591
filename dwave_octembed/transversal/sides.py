"""A graph split into a transversal and two independent sides, and fitted to a biclique's lines.

A decomposition is an int8 array, always called ``sides``, that holds one of the three constants
below for each node.
"""

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints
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


def missing_lines(left: Ints, right: Ints, num_nodes: int, capacity: tuple[int, int]) -> Ints:
    """Return how many more lines are needed by decompositions with sides of these sizes."""
    vertical, horizontal = capacity
    return np.maximum(num_nodes - right - vertical, 0) + np.maximum(
        num_nodes - left - horizontal, 0
    )


def fit_sides(graph: IndexGraph, sides: Ints, capacity: tuple[int, int]) -> Ints | None:
    """Return a decomposition that fits, or ``None`` if none was found. ``sides`` is not changed.

    Swapping the sides of components is tried first, and exactly. Then a heuristic moves nodes into
    the transversal, which costs lines but breaks components into parts that swap separately.

    Args:
        graph: The decomposed graph.
        sides: Its decomposition.
        capacity: The vertical lines, for the transversal and the left side, and the horizontal
            lines, for the transversal and the right side.
    """
    kept = sides != TRANSVERSAL
    spare_lines = sum(capacity) - 2 * graph.num_nodes + int(kept.sum())
    fitted = swap_sides(graph, sides, capacity)
    moved = 0
    while fitted is None and moved < spare_lines:
        # Moving ever more at once keeps the number of rounds logarithmic.
        hubs = _hubs(graph, kept)[: min(1 + moved // 8, spare_lines - moved)]
        if not len(hubs):
            break
        kept[hubs] = False
        moved += len(hubs)
        fitted = swap_sides(graph, np.where(kept, sides, np.int8(TRANSVERSAL)), capacity)
    return fitted


def swap_sides(graph: IndexGraph, sides: Ints, capacity: tuple[int, int]) -> Ints | None:
    """Return a decomposition with the same transversal that fits, or ``None`` if there is none."""
    kept = np.flatnonzero(sides != TRANSVERSAL)
    least_left = graph.num_nodes - capacity[1]
    most_left = capacity[0] - (graph.num_nodes - len(kept))
    if least_left > most_left:
        return None
    if least_left <= np.count_nonzero(sides == LEFT) <= most_left:
        return sides.copy()

    sides, component = two_color(graph, kept)
    left = np.bincount(component[sides == LEFT], minlength=graph.num_nodes)
    right = np.bincount(component[sides == RIGHT], minlength=graph.num_nodes)
    certain = int(np.minimum(left, right).sum())
    larger_goes_left = _subset_sum(np.abs(left - right), least_left - certain, most_left - certain)
    if larger_goes_left is None:
        return None
    sides[kept] ^= (larger_goes_left != (left > right))[component[kept]]
    return sides


def _subset_sum(weights: Ints, low: int, high: int) -> Flags | None:
    """Choose weights with a sum from ``low`` to ``high``, as near the middle as can be."""
    # Equal weights go in bundles of 1, 2, 4, ..., which can make up any number of them.
    bundles = []
    for weight in np.unique(weights[weights > 0]).tolist():
        members = np.flatnonzero(weights == weight)
        for power in range(len(members).bit_length()):
            bundle = members[2**power - 1 : 2 ** (power + 1) - 1]
            bundles.append((weight * len(bundle), bundle))

    reachable = [1]  # bit s of entry i: some of the first i bundles sum to s
    for weight, _ in bundles:
        reachable.append(reachable[-1] | reachable[-1] << weight)
    digits = f"{reachable.pop():b}"[::-1]
    sums = [total for total, digit in enumerate(digits) if digit == "1" and low <= total <= high]
    if not sums:
        return None

    total = min(sums, key=lambda total: abs(2 * total - low - high))
    chosen = np.zeros(len(weights), np.bool_)
    for weight, bundle in reversed(bundles):
        if not reachable.pop() >> total & 1:
            chosen[bundle] = True
            total -= weight
    return chosen


def _hubs(graph: IndexGraph, kept: Flags) -> Ints:
    """Return the kept nodes that have kept neighbours, by how far their removal isolates those."""
    edges = graph.edges[kept[graph.edges].all(axis=1)]
    degrees = np.bincount(edges.ravel(), minlength=graph.num_nodes)
    share = np.bincount(edges.ravel(), 1 / degrees[edges[:, ::-1].ravel()], graph.num_nodes)
    return np.argsort(-share, kind="stable")[: np.count_nonzero(degrees)]
