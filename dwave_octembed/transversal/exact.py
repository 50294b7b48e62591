"""A minimum transversal, from whichever exact method suits each part of the graph.

Bridges lie on no cycle, so the graph is split at them. Series-parallel parts take linear time. On
the others, iterative compression takes turns with an integer program, which HiGHS solves.
"""

from collections.abc import Iterator

import numpy as np

from dwave_octembed._core.arrays import Ints, offsets
from dwave_octembed._core.deadline import Deadline
from dwave_octembed._core.graph import Adjacency, IndexGraph
from dwave_octembed._core.jit import kernel
from dwave_octembed.transversal.compression import compress_sides
from dwave_octembed.transversal.greedy import greedy_sides
from dwave_octembed.transversal.series_parallel import series_parallel_sides
from dwave_octembed.transversal.sides import (
    LEFT,
    RIGHT,
    TRANSVERSAL,
    make_minimal,
    transversal_size,
)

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
        for nodes, part in _component_graphs(bridgeless, component, smallest_first):
            if deadline.expired:
                break
            start = sides[nodes]
            if len(hard) > 1:  # the best run on the whole is seldom the best on each part
                start = min(start, _warm_start(part, rng, deadline), key=transversal_size)
            sides[nodes], proved = _solve_part(part, start, deadline)
            if proved:
                unproved -= 1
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


def delete_bridges(graph: IndexGraph) -> tuple[IndexGraph, Ints]:
    """Return the graph without its bridges, and the number of each node's component in that."""
    scratch = np.full((6, graph.num_nodes), -1, np.int32)
    component, visit_time, low, entry_arc, next_arc, pending = scratch
    _label_components(graph.adjacency, component, visit_time, low, entry_arc, next_arc, pending)
    first, second = component[graph.edges].T
    return IndexGraph(graph.num_nodes, graph.edges[first == second]), component


def _component_graphs(
    graph: IndexGraph, component: Ints, wanted: Ints
) -> Iterator[tuple[Ints, IndexGraph]]:
    """Yield the nodes and the graph of each wanted component, at the cost of its own size."""
    edge_component = component[graph.edges[:, 0]]
    nodes = np.argsort(component, kind="stable")
    edges = graph.edges[np.argsort(edge_component, kind="stable")]
    node_start = offsets(np.bincount(component))
    edge_start = offsets(np.bincount(edge_component, minlength=len(node_start)))
    for number in wanted:
        members = nodes[node_start[number] : node_start[number + 1]]
        ends = np.searchsorted(members, edges[edge_start[number] : edge_start[number + 1]])
        yield members, IndexGraph(len(members), ends)


@kernel
def _label_components(
    adjacency: Adjacency,
    component: Ints,
    visit_time: Ints,
    low: Ints,
    entry_arc: Ints,
    next_arc: Ints,
    pending: Ints,
) -> None:
    """Run Tarjan's depth-first search; ``low`` is the earliest visit that a subtree links to."""
    clock = num_pending = 0
    for root in range(len(component)):
        node = root
        while component[root] < 0:
            if visit_time[node] < 0:
                visit_time[node] = low[node] = clock
                next_arc[node] = adjacency.start[node]
                pending[num_pending] = node
                clock += 1
                num_pending += 1
            arc = next_arc[node]
            if arc < adjacency.start[node + 1]:
                next_arc[node] += 1
                neighbor = adjacency.neighbor[arc]
                if visit_time[neighbor] < 0:
                    entry_arc[neighbor] = arc
                    node = neighbor
                elif adjacency.reverse[arc] != entry_arc[node]:
                    low[node] = min(low[node], visit_time[neighbor])
                continue
            if low[node] == visit_time[node]:  # entered by a bridge, or the root
                while component[node] < 0:
                    num_pending -= 1
                    component[pending[num_pending]] = node
            if node != root:
                parent = adjacency.neighbor[adjacency.reverse[entry_arc[node]]]
                low[parent] = min(low[parent], low[node])
                node = parent


def integer_program_sides(
    graph: IndexGraph, sides: Ints, deadline: Deadline, max_branches: int
) -> tuple[Ints, bool]:
    """Return a decomposition no worse than ``sides``, and whether it is proved minimum.

    Variable ``v`` puts node ``v`` on the left and variable ``num_nodes + v`` on the right, so a
    decomposition is an independent set in two copies of the graph joined node to node.

    Args:
        graph: The graph to decompose.
        sides: The decomposition to beat.
        deadline: When to give up. HiGHS looks at the clock only between its phases of work.
        max_branches: How many nodes of the search tree to give up after.
    """
    if deadline.expired:
        return sides, False
    # Slow to import, and most graphs never get here.
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_matrix

    num_nodes = graph.num_nodes
    twins = np.arange(2 * num_nodes, dtype=np.int32).reshape(2, -1).T
    conflicts = np.concatenate([graph.edges, graph.edges + num_nodes, twins]).ravel()
    matrix = csr_matrix((np.ones(len(conflicts)), conflicts, np.arange(0, len(conflicts) + 1, 2)))
    upper = np.ones(2 * num_nodes)
    upper[num_nodes + graph.degrees.argmax()] = 0  # the sides are symmetric

    if deadline.expired:
        return sides, False
    result = milp(
        -np.ones(2 * num_nodes),
        integrality=1,
        bounds=Bounds(0, upper),
        constraints=LinearConstraint(matrix, ub=1),
        options={
            "time_limit": deadline.remaining,
            "node_limit": min(max_branches, 2**31 - 1),
            "mip_rel_gap": 0,
            "presolve": False,  # it can overrun the time limit by a minute on dense graphs
        },
    )
    if result.x is None:
        return sides, False
    left, right = result.x.reshape(2, -1) > 0.5
    found = np.select([left, right], [LEFT, RIGHT], TRANSVERSAL).astype(np.int8)
    if transversal_size(found) > transversal_size(sides):
        return sides, False
    return found, bool(result.success)
