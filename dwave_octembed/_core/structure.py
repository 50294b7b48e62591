"""The shape of a graph: its components, its distances, and a drawing from those."""

import numpy as np

from dwave_octembed._core.arrays import Flags, Floats, Ints
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.jit import kernel

UNREACHED = -1


def component_roots(num_nodes: int, edges: Ints) -> Ints:
    """Return, for each node, the smallest node of its component.

    SciPy's ``connected_components`` takes longer on small graphs, and far longer to import.
    """
    root = np.arange(num_nodes)
    low, high = np.reshape(edges, (-1, 2)).T
    while len(low):
        first, second = root[low], root[high]
        apart = np.flatnonzero(first != second)
        first, second = first[apart], second[apart]
        low, high = np.minimum(first, second), np.maximum(first, second)
        np.minimum.at(root, high, low)
        while (root != (shortcut := root[root])).any():
            root = shortcut
    return root


def in_largest_piece(chain: Ints, piece: Ints) -> Flags:
    """Return which members of some chains lie in the largest connected piece of their chain.

    Args:
        chain: Each member's chain.
        piece: Each member's piece. Of equally large ones, that of the last member wins.

    Example:
        >>> in_largest_piece(np.array([0, 0, 0, 1, 1]), np.array([0, 1, 1, 3, 4])).tolist()
        [False, True, True, False, True]
    """
    by_size = np.argsort(np.bincount(piece)[piece], kind="stable")
    largest = np.zeros(chain.max(initial=0) + 1, int)
    largest[chain[by_size]] = piece[by_size]
    return piece == largest[chain]


def hops_from(graph: IndexGraph, source: int) -> Ints:
    """Return each node's distance from the source, or ``UNREACHED``."""
    hops = np.full(graph.num_nodes, UNREACHED, np.int32)
    queue = np.empty(graph.num_nodes, np.int32)
    hops[source], queue[0] = 0, source
    _flood(graph.adjacency.start, graph.adjacency.neighbor, hops, queue)
    return hops


@kernel
def _flood(start: Ints, neighbor: Ints, hops: Ints, queue: Ints) -> None:
    done, queued = 0, 1
    while done < queued:
        node = queue[done]
        done += 1
        for arc in range(start[node], start[node + 1]):
            if hops[neighbor[arc]] == UNREACHED:
                hops[neighbor[arc]] = hops[node] + 1
                queue[queued] = neighbor[arc]
                queued += 1


def far_pivots(graph: IndexGraph, count: int, remoteness: Ints | Floats) -> tuple[Ints, Ints]:
    """Choose nodes of one component, each as far as can be from those before it.

    Args:
        count: How many to choose.
        remoteness: How far each node counts as being before any is chosen, so that the greatest
            is the first pivot. Fractions break all later ties.

    Returns:
        The pivots, and a row of hops from each.

    Example:
        >>> path = IndexGraph(5, [(0, 1), (1, 2), (2, 3), (3, 4)])
        >>> far_pivots(path, 3, np.full(5, 5))[0].tolist()
        [0, 4, 2]
    """
    pivots, hops = np.empty(count, int), np.empty((count, graph.num_nodes), np.int32)
    for i in range(count):
        pivots[i] = remoteness.argmax()
        hops[i] = hops_from(graph, pivots[i])
        remoteness = np.minimum(remoteness, hops[i] + remoteness % 1)
    return pivots, hops


def principal_axes(hops: Ints | Floats, dimensions: int) -> Floats:
    """Return a row of coordinates for each axis, the widest last, by Brandes and Pich's pivot MDS.

    Args:
        hops: A row of distances from each pivot. Every node may be one.
    """
    squares = np.asarray(hops, float) ** 2
    centred = squares - squares.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    # einsum rather than BLAS, whose sums depend on its thread count.
    values, vectors = np.linalg.eigh(np.einsum("in,jn->ij", centred, centred))
    scaled = vectors[:, -dimensions:] / (np.abs(values[-dimensions:]) + 1) ** 0.25
    return np.einsum("ik,in->kn", scaled, centred)


def classical_scaling(hops: Ints | Floats) -> np.ndarray:
    """Return a complex number per node: a drawing in the plane, as wide as the greatest hops."""
    axes = principal_axes(hops, 2)
    points = axes[-1] + 1j * axes[0]
    return points * hops.max() / (2 * np.abs(points).max() + 1e-9)
