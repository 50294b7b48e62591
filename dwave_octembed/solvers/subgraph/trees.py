"""Trees and forests, with one qubit a variable wherever the target has room for that."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dwave_octembed._core.arrays import Floats, Ints, gather
from dwave_octembed._core.graph import IndexGraph, neighbor_lists
from dwave_octembed._core.structure import component_roots
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.solvers.subgraph.assignment import LEAST_PLACED, WAITING, count_waiting
from dwave_octembed.solvers.subgraph.eviction import Branches, complete, coordinates, middle_qubit

_PATIENCE, _FULL_SIZE = 60, 100  # fruitless moves per variable; fewer variables count as so many
_NEAR_MISS, _PERSISTENCE = 0.04, 4  # with this share waiting, so many times the patience pays
_STRETCHED = 0.005, 0.015, 0.04, 0.07, 0.12, 0.2  # the shares of the variables with two qubits

_SMALLEST_BRANCH = 4  # variables
_MOST_BRANCHES = 400  # each costs a pass over the chip


def is_forest(problem: IndexGraph) -> bool:
    """Return whether a graph has no cycle."""
    if problem.num_edges >= problem.num_nodes:
        return False
    num_trees = len(np.unique(component_roots(problem.num_nodes, problem.edges)))
    return problem.num_edges == problem.num_nodes - num_trees


@dataclass(frozen=True)
class TreeEmbed:
    """Grow a forest from the middle of the chip, and let its branches push each other apart.

    A bushy tree has more variables within some distance of its root than the chip has qubits.
    Then the variables that carry the largest branches get a second qubit, to reach further out.
    """

    def __call__(self, problem: Problem, chip: Chip, context: Context) -> ChainEmbedding | None:
        graph = chip.graph
        is_larger = (
            problem.num_nodes > graph.num_nodes or problem.degrees.max() > graph.degrees.max()
        )
        if is_larger or not is_forest(problem):
            return None
        best, fewest = None, (1 - LEAST_PLACED) * problem.num_nodes
        for forest, variable, is_spread in _attempts(problem, chip):
            if not fewest or context.deadline.expired:
                break
            qubits = _grow(forest, chip, is_spread, context)
            if count_waiting(qubits) < fewest:
                placed, fewest = qubits != WAITING, count_waiting(qubits)
                best = gather(variable[placed], qubits[placed], problem.num_nodes)
        return None if best is None else ChainEmbedding(problem, chip, best)


def _attempts(problem: Problem, chip: Chip) -> Iterator[tuple[IndexGraph, Ints, bool]]:
    """Yield ever more stretched forests, each node's variable, and whether to spread the start."""
    variables = np.arange(problem.num_nodes)
    yield problem, variables, False
    yield problem, variables, True
    parent, size = _hang_from_centroids(problem)
    branches = np.flatnonzero((parent != variables) & (size > 1))
    branches = branches[np.argsort(-size[branches], kind="stable")]
    most = min(len(branches), chip.graph.num_nodes - problem.num_nodes)
    counts = {min(math.ceil(share * problem.num_nodes), most) for share in _STRETCHED}
    for count in sorted(counts - {0}):
        yield *_stretch(parent, branches[:count]), True


def _grow(graph: IndexGraph, chip: Chip, is_spread: bool, context: Context) -> Ints:
    forest = _hang_from_centroids(graph)
    qubits = np.full(graph.num_nodes, WAITING)
    qubits[forest.size.argmax()] = middle_qubit(chip)
    if is_spread:
        qubits = spread_branches(forest, qubits, chip)
    patience = _PATIENCE * max(graph.num_nodes, _FULL_SIZE) * context.effort
    qubits = complete(graph, chip.graph, qubits, patience, context, forest)
    if is_spread and 0 < count_waiting(qubits) <= _NEAR_MISS * graph.num_nodes:
        qubits = complete(graph, chip.graph, qubits, _PERSISTENCE * patience, context, forest)
    return qubits


def _hang_from_centroids(graph: IndexGraph) -> Branches:
    neighbors, left = neighbor_lists(graph), graph.degrees.tolist()
    parent, size = list(range(graph.num_nodes)), [1] * graph.num_nodes
    # Folding in the lightest leaf each time ends at a centroid.
    leaves = [(1, node) for node in range(graph.num_nodes) if left[node] == 1]
    while leaves:
        _, node = heapq.heappop(leaves)
        if left[node]:
            left[node] = 0
            parent[node] = above = next(other for other in neighbors[node] if left[other])
            size[above] += size[node]
            left[above] -= 1
            if left[above] == 1:
                heapq.heappush(leaves, (size[above], above))
    return Branches(np.array(parent), np.array(size))


def _stretch(parent: Ints, branches: Ints) -> tuple[IndexGraph, Ints]:
    """Return the forest with a new node above each of these, and the variable of every node."""
    n = len(parent)
    above = np.concatenate([parent, parent[branches]])
    above[branches] = n + np.arange(len(branches))
    edges = np.column_stack([np.arange(len(above)), above])
    return IndexGraph(len(above), edges), np.concatenate([np.arange(n), branches])


def spread_branches(forest: Branches, qubits: Ints, chip: Chip) -> Ints:
    """Return an assignment of one root, extended by those that carry its largest branches.

    Each placed variable lays the size of its branch on the qubits around it, as a load. A child
    takes the free neighbour of its parent around which the load is least.
    """
    (parent, size), points, qubits = forest, coordinates(chip), qubits.copy()
    is_free = ~np.isin(np.arange(len(points)), qubits)
    load = np.zeros(len(points), np.float32)
    footprint: dict[int, Floats] = {}
    norms = (points**2).sum(axis=1)
    for node in np.argsort(-size, kind="stable")[:_MOST_BRANCHES].tolist():
        if size[node] < _SMALLEST_BRANCH or parent[node] == node or qubits[parent[node]] == WAITING:
            continue
        options = chip.graph.neighbors(qubits[parent[node]])
        options = options[is_free[options]]
        if not len(options):
            continue
        # A footprint is a bell curve that covers about as many qubits as the branch needs.
        squared_distances = norms + norms[options, None] - 2 * points[options] @ points.T
        width = np.partition(squared_distances[0], size[node])[size[node]] + 1
        footprints = np.exp(squared_distances / -width)
        footprints /= footprints.sum(axis=1, keepdims=True)
        load -= size[node] * footprint.get(parent[node], 0)
        best = (footprints @ load).argmin()
        qubits[node], footprint[node] = options[best], footprints[best].copy()
        is_free[options[best]] = False
        load += size[node] * footprint[node]
    return qubits
