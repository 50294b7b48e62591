"""A small transversal from many random runs of GreedyBipartite.

A run builds the left side, then the right, each by taking a node of least degree and deleting its
neighbours until no node remains. What neither side takes is the transversal. Small or dense graphs
run on bit sets; large sparse ones on buckets by degree, in linear time and space.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.deadline import Deadline
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.jit import kernel, step
from dwave_octembed._core.rng import below, kernel_rng
from dwave_octembed.transversal.sides import (
    LEFT,
    RIGHT,
    TRANSVERSAL,
    fit_sides,
    make_minimal,
    missing_lines,
    swap_sides,
    transversal_size,
    two_color,
)

_WORK_PER_CALL = 1_500_000  # some milliseconds
_SHORTLIST_SIZE = 8  # making a run minimal can cost more than the run, so only the best few are
_GONE = -1


def greedy_sides(
    graph: IndexGraph,
    runs: int,
    rng: np.random.Generator,
    deadline: Deadline,
    capacity: tuple[int, int] | None = None,
) -> Ints:
    """Return the best decomposition from ``runs`` runs; at least one is made, even out of time.

    The transversal is minimal, and so empty for a bipartite graph, unless it takes spare nodes to
    fit ``capacity``.

    Args:
        graph: The graph to decompose.
        runs: How many runs to make.
        rng: The source of tie-breaks.
        deadline: When to stop making runs.
        capacity: The numbers of vertical and horizontal lines. A decomposition that fits them is
            preferred to a smaller one, and comes back arranged to fit. If none is found, the
            smallest comes back.
    """
    coloring, _ = two_color(graph, np.arange(graph.num_nodes))
    if transversal_size(coloring) == 0:
        fitted = coloring if capacity is None else swap_sides(graph, coloring, capacity)
        if fitted is not None:
            return fitted

    shortlist = _best_runs(graph, runs, rng, deadline, capacity)
    minimal = sorted((make_minimal(graph, sides) for sides in shortlist), key=transversal_size)
    if capacity is None:
        return minimal[0]

    # A spare node in the transversal keeps components apart, so a run may fit only as it was.
    for sides in sorted(minimal + shortlist, key=transversal_size):
        if (fitted := swap_sides(graph, sides, capacity)) is not None:
            return fitted
    for sides in minimal:
        if (fitted := fit_sides(graph, sides, capacity)) is not None:
            return fitted
        if deadline.expired:
            break
    return minimal[0]


def _best_runs(
    graph: IndexGraph,
    runs: int,
    rng: np.random.Generator,
    deadline: Deadline,
    capacity: tuple[int, int] | None,
) -> list[Ints]:
    """Return the runs with the smallest transversals, and those that come nearest to fitting."""
    best, best_sizes = np.empty((0, graph.num_nodes), np.int8), np.empty((0, 2), np.int32)
    for results, sizes in _batches(graph, runs, rng, deadline):
        results, sizes = np.concatenate([best, results]), np.concatenate([best_sizes, sizes])
        left, right = sizes.T
        chosen = np.argsort(-left - right, kind="stable")[:_SHORTLIST_SIZE]
        if capacity is not None:
            missing = np.minimum(
                missing_lines(left, right, graph.num_nodes, capacity),
                missing_lines(right, left, graph.num_nodes, capacity),
            )
            chosen = np.union1d(chosen, np.lexsort((-left - right, missing))[:_SHORTLIST_SIZE])
        best, best_sizes = results[chosen], sizes[chosen]
    return list(best)


def _batches(
    graph: IndexGraph, runs: int, rng: np.random.Generator, deadline: Deadline
) -> Iterator[tuple[Ints, Ints]]:
    """Yield decompositions as the rows of a table, with the sizes of their two sides."""
    # The work of bit sets exceeds their size, so they are chosen only where that size is linear.
    work = min(_bitset_work(graph), _bucket_work(graph))
    if work < _bucket_work(graph):
        run = partial(run_on_bitsets, make_bitsets(graph))
    else:
        run = partial(run_on_buckets, make_buckets(graph))
    random_state = kernel_rng(rng)
    runs, batch_size = max(runs, 1), 1 if deadline.expired else max(1, _WORK_PER_CALL // work)
    for done in range(0, runs, batch_size):
        results = np.empty((min(batch_size, runs - done), graph.num_nodes), np.int8)
        sizes = np.empty((len(results), 2), np.int32)
        run(random_state, results, sizes)
        yield results, sizes
        if deadline.expired:
            return


class Bitsets(NamedTuple):
    """A graph and scratch space. Node ``v`` is bit ``v % 64`` of word ``v // 64``."""

    neighbors: Ints  # per node: the set of its neighbours
    nodes: Ints  # the set of all nodes
    unplaced: Ints  # the nodes on neither side
    remaining: Ints  # the nodes that may still join the side being built
    ties: Ints  # a list of the remaining nodes of least degree


def _bitset_work(graph: IndexGraph) -> int:
    """Return about how many words a run reads: all rows, for each node that joins a side."""
    independent_nodes = (1 / (graph.degrees + 1)).sum()  # the Caro-Wei bound
    return int(graph.num_nodes * (_num_words(graph) + 1) * (independent_nodes + 1))


def make_bitsets(graph: IndexGraph) -> Bitsets:
    """Return the state for :func:`run_on_bitsets`, which is quadratic in size."""
    nodes = np.arange(graph.num_nodes)
    bit = np.uint64(1) << (nodes & 63).astype(np.uint64)
    tails, heads = graph.edges.ravel(), graph.edges[:, ::-1].ravel()
    neighbors = np.zeros((graph.num_nodes, _num_words(graph)), np.uint64)
    np.add.at(neighbors, (tails, heads >> 6), bit[heads])
    everyone = np.add.reduceat(bit, nodes[::64])
    ties = np.empty(graph.num_nodes, np.int32)
    return Bitsets(neighbors, everyone, everyone.copy(), everyone.copy(), ties)


def _num_words(graph: IndexGraph) -> int:
    return (graph.num_nodes + 63) // 64


@kernel
def run_on_bitsets(state: Bitsets, rng: Ints, results: Ints, sizes: Ints) -> None:
    """Write a decomposition into each row of ``results``, and its sides' sizes into ``sizes``."""
    words = len(state.nodes)
    for run in range(len(results)):
        for node in range(results.shape[1]):
            results[run, node] = TRANSVERSAL
        for word in range(words):
            state.unplaced[word] = state.nodes[word]
        for side in range(LEFT, RIGHT + 1):
            for word in range(words):
                state.remaining[word] = state.unplaced[word]
            sizes[run, side] = 0
            while True:
                node = _least_degree_node(state, rng)
                if node < 0:
                    break
                results[run, node] = side
                sizes[run, side] += 1
                bit = np.uint64(1) << np.uint64(node & 63)
                state.unplaced[node >> 6] ^= bit
                state.remaining[node >> 6] ^= bit
                for word in range(words):
                    state.remaining[word] &= ~state.neighbors[node, word]


@step
def _least_degree_node(state: Bitsets, rng: Ints) -> int:
    """Return a random remaining node of least remaining degree, or -1 if none remains."""
    least, num_ties = len(state.ties), 0
    for word in range(len(state.remaining)):
        unseen = state.remaining[word]
        while unseen:
            lower_bits = unseen - np.uint64(1)
            node = 64 * word + _popcount(lower_bits & ~unseen)
            unseen &= lower_bits
            degree = _popcount(state.neighbors[node, 0] & state.remaining[0])
            for other in range(1, len(state.remaining)):
                degree += _popcount(state.neighbors[node, other] & state.remaining[other])
            # Arithmetic in place of branches, which the processor could not predict.
            num_ties *= degree >= least
            least = min(least, degree)
            state.ties[num_ties] = node
            num_ties += degree == least
    return state.ties[below(rng, num_ties)] if num_ties else -1


@step
def _popcount(word: np.uint64) -> int:
    """Kernighan's loop, which LLVM knows, and replaces by one instruction."""
    count = 0
    while word:
        word &= word - np.uint64(1)
        count += 1
    return count


class Buckets(NamedTuple):
    """A graph, and its remaining nodes grouped by their remaining degree."""

    start: Ints
    neighbor: Ints
    degree: Ints  # per node: its bucket, or _GONE
    slot: Ints  # per node: where it is in ``members``
    members: Ints  # bucket d is members[first[d] : end[d]]
    first: Ints
    end: Ints


def _bucket_work(graph: IndexGraph) -> int:
    """Return the cost of a run in the unit of ``_bitset_work``."""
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
                degree += 1 if sides[state.neighbor[arc]] == TRANSVERSAL else 0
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
