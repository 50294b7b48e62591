"""Minimum transversals from an integer program, solved by HiGHS."""

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.deadline import Deadline
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed.transversal.decomposition import LEFT, RIGHT, TRANSVERSAL, transversal_size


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
