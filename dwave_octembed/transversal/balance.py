"""Arrange a decomposition to fit the vertical and horizontal lines of a biclique."""

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed.transversal.decomposition import LEFT, RIGHT, TRANSVERSAL, two_color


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
        # Growing steps keep the number of rounds logarithmic.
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
