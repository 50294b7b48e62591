"""A small transversal from many random runs of GreedyBipartite.

A run builds the left side, then the right, each by taking a node of least degree and deleting its
neighbours until no node remains. What neither side takes is the transversal.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.deadline import Deadline
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.rng import kernel_rng
from dwave_octembed.transversal.balance import fit_sides, missing_lines, swap_sides
from dwave_octembed.transversal.decomposition import make_minimal, transversal_size, two_color
from dwave_octembed.transversal.greedy_bitsets import bitset_work, make_bitsets, run_on_bitsets
from dwave_octembed.transversal.greedy_buckets import bucket_work, make_buckets, run_on_buckets

_WORK_PER_CALL = 1_500_000  # some milliseconds
_SHORTLIST_SIZE = 8  # making a run minimal can cost more than the run, so only the best few are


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
    work = min(bitset_work(graph), bucket_work(graph))
    if work < bucket_work(graph):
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
