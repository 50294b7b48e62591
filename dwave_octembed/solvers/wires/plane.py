"""Draw a graph in the unit square, in time and memory that grow with its size and no faster.

Pivot MDS (Brandes and Pich) gives the outline, and stress majorisation over the edges and the
pivots (after Ortmann, Klimenta and Brandes) the detail.
"""

import numpy as np

from dwave_octembed._core.arrays import Floats, Ints
from dwave_octembed._core.deadline import Deadline
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.structure import classical_scaling, component_roots, hops_from

_PIVOTS = 40
_ITERATIONS = 30
_ANGLES = 12


def lay_out_in_square(graph: IndexGraph, rng: np.random.Generator, deadline: Deadline) -> Floats:
    """Return a row of x and a row of y, evenly spread, with neighbours close to each other."""
    graph = _connected(graph)
    pivots, hops = _choose_pivots(graph, rng)
    points = classical_scaling(hops) + rng.normal(0, 0.1, (graph.num_nodes, 2)) @ [1, 1j]
    for _ in range(_ITERATIONS):
        if deadline.expired:
            break
        points = _reduce_stress(graph, points, pivots, hops)
    # Wires run in two directions, so turn the drawing until its edges do too.
    turns = np.exp(0.5j * np.pi * np.arange(_ANGLES) / _ANGLES)
    edges = np.diff(points[graph.edges]) * turns
    points *= turns[(np.abs(edges.real) + np.abs(edges.imag)).sum(axis=0).argmin()]
    return _spread(points)


def _connected(graph: IndexGraph) -> IndexGraph:
    """Return the graph with its components strung on a tree, so that they lie side by side."""
    roots = np.unique(component_roots(graph.num_nodes, graph.edges))
    ties = np.stack([roots[1:], roots[np.arange(len(roots) - 1) // 2]], axis=1)
    return IndexGraph(graph.num_nodes, np.concatenate([graph.edges, ties])) if len(ties) else graph


def _choose_pivots(graph: IndexGraph, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Return nodes that are far apart, and a row of distances from each."""
    hops = np.empty((min(_PIVOTS, graph.num_nodes), graph.num_nodes))
    pivots, nearest = [], rng.random(graph.num_nodes) + graph.num_nodes
    for row in hops:
        pivots.append(int(nearest.argmax()))
        row[:] = hops_from(graph, pivots[-1])
        nearest = np.minimum(nearest, row + nearest % 1)
    return np.array(pivots), hops


def _reduce_stress(graph: IndexGraph, points: np.ndarray, pivots: Ints, hops: Floats) -> np.ndarray:
    """Move each node to the weighted mean of where its neighbours and the pivots want it."""
    n = graph.num_nodes
    weight = (hops > 0) * (0.5 * n / len(pivots)) / np.maximum(hops, 2) ** 2
    apart = points - points[pivots, None]
    wanted = (weight * (points[pivots, None] + apart * (hops / (np.abs(apart) + 1e-9)))).sum(axis=0)
    tail, head = graph.edges.ravel(), graph.edges[:, ::-1].ravel()
    apart = points[tail] - points[head]
    beside = points[head] + apart / (np.abs(apart) + 1e-9)
    wanted += np.bincount(tail, beside.real, n) + 1j * np.bincount(tail, beside.imag, n)
    return (wanted + 0.1 * points) / (weight.sum(axis=0) + graph.degrees + 0.1)


def _spread(points: np.ndarray) -> Floats:
    """Give each point an equal share of the square, by halving it along each axis in turn."""
    n = len(points)
    coordinates, square = np.stack([points.real, points.imag]), np.zeros((2, n))
    cell, levels = np.zeros(n, np.int64), 2 * ((n.bit_length() + 1) // 2)
    for level in range(levels):
        order = np.lexsort((coordinates[level % 2], cell))
        first = np.searchsorted(cell[order], cell[order])
        size = np.bincount(cell)[cell[order]]
        is_upper = np.empty(n, bool)
        is_upper[order] = 2 * (np.arange(n) - first) + level // 2 % 2 >= size
        square[level % 2] += is_upper * 0.5 ** (level // 2 + 1)
        cell = 2 * cell + is_upper
    return square + 0.5 ** (levels // 2 + 1)
