"""GreedyBipartite on degree buckets, in linear time and space, for large sparse graphs."""

from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.jit import kernel, step
from dwave_octembed._core.rng import below
from dwave_octembed.transversal.decomposition import LEFT, RIGHT, TRANSVERSAL

_GONE = -1


class Buckets(NamedTuple):
    """A graph, and its remaining nodes grouped by their remaining degree."""

    start: Ints
    neighbor: Ints
    degree: Ints  # per node: its bucket, or _GONE
    slot: Ints  # per node: where it is in ``members``
    members: Ints  # bucket d is members[first[d] : end[d]]
    first: Ints
    end: Ints


def bucket_work(graph: IndexGraph) -> int:
    """Return the cost of a run in the unit of ``bitset_work``."""
    return 32 * graph.num_nodes + 16 * graph.num_edges


def make_buckets(graph: IndexGraph) -> Buckets:
    """Return the state for :func:`run_on_buckets`, with every bucket empty."""
    # Degrees only fall, so bucket d needs room for the nodes of degree d or more.
    room = np.cumsum(np.bincount(graph.degrees)[::-1])[::-1]
    first = (np.cumsum(room) - room).astype(np.int32)
    degree, slot = np.empty((2, graph.num_nodes), np.int32)
    members = np.empty(room.sum(), np.int32)
    adjacency = graph.adjacency
    return Buckets(adjacency.start, adjacency.neighbor, degree, slot, members, first, first.copy())


@kernel
def run_on_buckets(state: Buckets, rng: Ints, results: Ints, sizes: Ints) -> None:
    """Write a decomposition into each row of ``results``, and its sides' sizes into ``sizes``."""
    for run in range(len(results)):
        sides = results[run]
        for node in range(len(sides)):
            sides[node] = TRANSVERSAL
        for side in range(LEFT, RIGHT + 1):
            _fill(state, sides)
            sizes[run, side] = least = 0
            while least < len(state.first):
                num_ties = state.end[least] - state.first[least]
                if num_ties == 0:
                    least += 1
                    continue
                node = state.members[state.first[least] + below(rng, num_ties)]
                sides[node] = side
                sizes[run, side] += 1
                least = _delete_neighborhood(state, node, least)


@step
def _fill(state: Buckets, sides: Ints) -> None:
    """Put the nodes that are on neither side into the buckets."""
    for node in range(len(sides)):
        state.degree[node] = _GONE
        if sides[node] == TRANSVERSAL:
            degree = 0
            for arc in range(state.start[node], state.start[node + 1]):
                degree += sides[state.neighbor[arc]] == TRANSVERSAL
            _insert(state, node, degree)


@step
def _delete_neighborhood(state: Buckets, node: int, least: int) -> int:
    """Delete a node and its neighbours, and return a new lower bound on the least degree."""
    _remove(state, node)
    for arc in range(state.start[node], state.start[node + 1]):
        neighbor = state.neighbor[arc]
        if state.degree[neighbor] == _GONE:
            continue
        _remove(state, neighbor)
        for next_arc in range(state.start[neighbor], state.start[neighbor + 1]):
            other = state.neighbor[next_arc]
            if state.degree[other] != _GONE:
                degree = state.degree[other] - 1
                _remove(state, other)
                _insert(state, other, degree)
                least = min(least, degree)
    return least


@step
def _insert(state: Buckets, node: int, degree: int) -> None:
    state.degree[node] = degree
    state.slot[node] = state.end[degree]
    state.members[state.end[degree]] = node
    state.end[degree] += 1


@step
def _remove(state: Buckets, node: int) -> None:
    state.end[state.degree[node]] -= 1
    last = state.members[state.end[state.degree[node]]]
    state.members[state.slot[node]] = last
    state.slot[last] = state.slot[node]
    state.degree[node] = _GONE
