"""A minimum transversal, from whichever exact method suits each part of the graph."""

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.deadline import Deadline
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed.transversal.bridges import component_graphs, delete_bridges
from dwave_octembed.transversal.compression import compress_sides
from dwave_octembed.transversal.decomposition import make_minimal, transversal_size
from dwave_octembed.transversal.greedy import greedy_sides
from dwave_octembed.transversal.integer_program import integer_program_sides
from dwave_octembed.transversal.series_parallel import series_parallel_sides

# Turns are measured in work, not time, so that the answer is the same on every machine.
_WARM_START_WORK = 2_000_000  # runs times the size of the graph
_FIRST_COMPRESSION_WORK = 400_000_000  # a second or two
_FIRST_BRANCHES = 25
_TURN_GROWTH = 8


def minimum_sides(graph: IndexGraph, deadline: Deadline) -> tuple[Ints, bool]:
    """Return a decomposition with a minimal transversal, and whether it is proved minimum.

    The result depends only on the graph, unless time runs out.
    """
    bridgeless, component = delete_bridges(graph)
    sides, eliminated = series_parallel_sides(bridgeless)
    hard = np.unique(component[~eliminated])
    unproved = len(hard)
    if unproved:
        rng = np.random.default_rng(0)
        # Every part gets an answer before any part can use up the time.
        in_hard = np.isin(component, hard)
        sides[in_hard] = _warm_start(bridgeless, rng, deadline)[in_hard]
        smallest_first = hard[np.argsort(np.bincount(component)[hard], kind="stable")]
        for nodes, part in component_graphs(bridgeless, component, smallest_first):
            if deadline.expired:
                break
            start = sides[nodes]
            if len(hard) > 1:  # the best run on the whole is seldom the best on each part
                start = min(start, _warm_start(part, rng, deadline), key=transversal_size)
            sides[nodes], proved = _solve_part(part, start, deadline)
            unproved -= proved
    # The parts were colored without regard to the bridges between them.
    sides = make_minimal(graph, sides)
    return sides, unproved == 0 or transversal_size(sides) <= 1


def _warm_start(graph: IndexGraph, rng: np.random.Generator, deadline: Deadline) -> Ints:
    runs = min(graph.num_nodes**2, _WARM_START_WORK // (graph.num_nodes + graph.num_edges))
    return greedy_sides(graph, runs, rng, deadline)


def _solve_part(graph: IndexGraph, sides: Ints, deadline: Deadline) -> tuple[Ints, bool]:
    """Give the two exponential methods ever longer turns, as neither wins on every graph.

    Compression is far faster when the answer is small or the graph dense; the integer program when
    the answer is large and the odd cycles are short and overlap little.
    """
    scale = 1
    while not deadline.expired:
        sides, proved = compress_sides(graph, sides, deadline, scale * _FIRST_COMPRESSION_WORK)
        if not proved:
            sides, proved = integer_program_sides(graph, sides, deadline, scale * _FIRST_BRANCHES)
        if proved:
            return sides, True
        scale *= _TURN_GROWTH
    return sides, False
