"""Breadth-first search."""

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.jit import kernel

UNREACHED = -1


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
