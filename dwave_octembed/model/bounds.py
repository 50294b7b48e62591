"""What can be proved without searching: that a problem cannot fit, and the least that it needs.

A refutation compares a lower bound on the problem with an upper bound on the chip, for a quantity
that deleting and contracting cannot raise. Each first makes a cheap test of whether it could bite.
"""

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.structure import component_roots
from dwave_octembed.hardware.chimera import Chimera
from dwave_octembed.hardware.chip import Chip, per_chip
from dwave_octembed.hardware.lattice import HORIZONTAL, VERTICAL, Places
from dwave_octembed.model.constraints import ChainConstraints

_LATTICE_CLIQUE = 4  # qubits; no Chimera, Pegasus or Zephyr has a larger clique
_MOST_CANDIDATES = 200  # variables; looking for cliques among more would cost noticeable time


class LowerBound(NamedTuple):
    """No embedding has fewer qubits, nor a shorter longest chain."""

    qubits: int
    longest: int


def lower_bound(problem: IndexGraph, chip: Chip, constraints: ChainConstraints) -> LowerBound:
    """Return the bounds that degrees, fixed chains, cliques and odd cycles give."""
    lengths = _least_lengths(problem, chip)
    for variable, chain in constraints.fixed.items():
        lengths[variable] = max(lengths[variable], len(chain))
    extra = _least_grown(problem, lengths == 1, chip)
    return LowerBound(int(lengths.sum()) + extra, max(int(lengths.max()), 1 + (extra > 0)))


def _least_grown(problem: IndexGraph, may_be_single: np.ndarray, chip: Chip) -> int:
    """Return how many of these variables need a second qubit: the others form a subgraph."""
    largest = _largest_clique(chip)
    candidates = np.flatnonzero(may_be_single & (problem.degrees >= largest))
    if not largest < len(candidates) <= _MOST_CANDIDATES:
        return 0
    graph = problem.subgraph(candidates)
    grown = sum(max(size - largest, 0) for size in _disjoint_cliques(graph))
    return grown or int(largest == 2 and smaller_side(graph) is None)


@per_chip
def _largest_clique(chip: Chip) -> int:
    """Return an upper bound on the chip's cliques, which is 2 only if it is bipartite."""
    if smaller_side(chip.graph) is not None:
        return 2
    if chip.wires is not None and chip.wires.exact:
        return _LATTICE_CLIQUE
    return int(chip.graph.degrees.max()) + 1


def refutation(problem: IndexGraph, chip: Chip) -> str | None:
    """Return why the problem is certainly no minor of the chip; None proves nothing."""
    for bound in (_counts, _degrees, _cycles, _largest_component, _treewidth, _vertex_cover):
        if reason := bound(problem, chip):
            return reason
    return None


def _counts(problem: IndexGraph, chip: Chip) -> str | None:
    qubits, couplers = chip.graph.num_nodes, chip.graph.num_edges
    if problem.num_nodes > qubits:
        return f"the problem has {problem.num_nodes} variables, and the target only {qubits} qubits"
    if problem.num_edges > couplers:
        return (
            f"the problem has {problem.num_edges} interactions, "
            f"and the target only {couplers} couplers"
        )
    return None


def _least_lengths(problem: IndexGraph, chip: Chip) -> Ints:
    """Return the qubits that each variable needs to reach all its neighbours.

    With at most D couplers a qubit, at most n(D - 2) + 2 leave a chain of n qubits.
    """
    per_qubit = max(int(chip.graph.degrees.max()) - 2, 1)
    return np.maximum(-((2 - problem.degrees) // per_qubit), 1)


def _degrees(problem: IndexGraph, chip: Chip) -> str | None:
    most, degree = int(chip.graph.degrees.max()), int(problem.degrees.max(initial=0))
    if degree <= most:
        return None
    if most <= 2:
        return f"a variable has {degree} neighbours, and no chain of the target more than {most}"
    qubits = int(_least_lengths(problem, chip).sum())
    couplers = problem.num_edges + qubits - problem.num_nodes
    for needed, present, unit in (
        (qubits, chip.graph.num_nodes, "qubits"),
        (couplers, chip.graph.num_edges, "couplers"),
    ):
        if needed > present:
            return (
                f"chains long enough to reach all their neighbours need at least {needed} {unit}, "
                f"and the target has {present}"
            )
    return None


def _cycles(problem: IndexGraph, chip: Chip) -> str | None:
    if _most_cycles(problem) <= chip.graph.num_edges - chip.graph.num_nodes + 1:
        return None
    needed = _count_cycles(problem, _component_sizes(problem.num_nodes, problem.edges))
    present = _count_cycles(chip.graph, _chip_components(chip))
    if needed <= present:
        return None
    return f"the problem has {needed} independent cycles, and the target only {present}"


def _largest_component(problem: IndexGraph, chip: Chip) -> str | None:
    # The chip's first few couplers nearly always connect enough qubits.
    sample = chip.graph.edges[: 8 * problem.num_nodes]
    if problem.num_nodes <= _component_sizes(chip.graph.num_nodes, sample).max():
        return None
    present = _chip_components(chip).max()
    needed = _component_sizes(problem.num_nodes, problem.edges).max()
    if needed <= present:
        return None
    return (
        f"the problem has {needed} connected variables, "
        f"and the target at most {present} connected qubits"
    )


def _treewidth(problem: IndexGraph, chip: Chip) -> str | None:
    # A minor of least degree d has more than d nodes, and at least d(d - 1)/2 independent cycles.
    provable = min(problem.num_nodes - 1, (1 + math.isqrt(1 + 8 * _most_cycles(problem))) // 2)
    if provable <= chip.graph.num_edges // chip.graph.num_nodes:
        return None
    if chip.wires and provable <= 0.75 * min(chip.wires.num_wires):
        return None  # a lattice is about as wide as it has wires
    present = _width_of(chip)
    if provable <= present or _separation(problem, np.arange(problem.num_nodes)) <= present:
        return None
    if (needed := _minor_min_width(problem, present)) is None:
        return None
    return f"the problem's treewidth is at least {needed}, and the target's at most {present}"


def _vertex_cover(problem: IndexGraph, chip: Chip) -> str | None:
    """Every interaction has a chain on the smaller side of a bipartite chip.

    This implies the paper's bound on the odd cycle transversal, as a cover is also a transversal.
    """
    if (problem.num_nodes - 1) * int(chip.graph.degrees.max()) <= chip.graph.num_edges:
        return None
    present = _smaller_side(chip)
    if present is None or problem.num_nodes - 1 <= present:
        return None
    # A vertex cover holds all but one node of each clique.
    if (needed := sum(size - 1 for size in _disjoint_cliques(problem))) <= present:
        return None
    return (
        f"the problem's vertex cover has at least {needed} variables, each of which needs one of "
        f"the {present} qubits on the smaller side of the bipartite target"
    )


def _most_cycles(graph: IndexGraph) -> int:
    """Return an upper bound on the independent cycles, from the degrees alone."""
    # A component with cycles has 1 + sum(degree - 2) / 2 of them, and three nodes that are no leaf.
    surplus = int(np.maximum(graph.degrees - 2, 0).sum())
    return surplus // 2 + int(np.count_nonzero(graph.degrees >= 2)) // 3


def _count_cycles(graph: IndexGraph, component_sizes: Ints) -> int:
    return graph.num_edges - graph.num_nodes + int(np.count_nonzero(component_sizes))


def _component_sizes(num_nodes: int, edges: Ints) -> Ints:
    return np.bincount(component_roots(num_nodes, edges))


@per_chip
def _chip_components(chip: Chip) -> Ints:
    return _component_sizes(chip.graph.num_nodes, chip.graph.edges)


@per_chip
def _smaller_side(chip: Chip) -> int | None:
    return smaller_side(chip.graph)


def smaller_side(graph: IndexGraph) -> int | None:
    """Return the total size of each component's smaller side, or None if there is an odd cycle."""
    # In the double cover, a node's two copies are connected exactly when an odd cycle is in reach.
    size, doubled = graph.num_nodes, 2 * graph.edges
    roots = component_roots(2 * size, np.vstack([doubled + np.array(c) for c in ((0, 1), (1, 0))]))
    if (roots[::2] == roots[1::2]).any():
        return None
    return int(np.bincount(roots[::2], minlength=2 * size).reshape(-1, 2).min(axis=1).sum())


@per_chip
def _width_of(chip: Chip) -> int:
    """Return an upper bound on the chip's treewidth."""
    wires, graph = chip.wires, chip.graph
    if wires is None:
        return _separation(graph, np.arange(graph.num_nodes))
    if wires.exact and isinstance(wires.lattice, Chimera):
        return min(wires.num_wires)
    longer_side = (
        VERTICAL if wires.num_wires[VERTICAL] > wires.num_wires[HORIZONTAL] else HORIZONTAL
    )
    return _separation(graph, _sweep(graph, wires.places, longer_side))


def _separation(graph: IndexGraph, order: Ints) -> int:
    """Return the most nodes that ever wait for a later neighbour, which bounds the treewidth."""
    turn = np.empty(graph.num_nodes, np.int64)
    turn[order] = np.arange(graph.num_nodes)
    first, second = turn[graph.edges.T]
    last_needed = np.arange(graph.num_nodes)
    np.maximum.at(last_needed, np.minimum(first, second), np.maximum(first, second))
    return int(np.cumsum(1 - np.bincount(last_needed, minlength=graph.num_nodes)).max())


def _sweep(graph: IndexGraph, places: Places, side: int) -> Ints:
    """Order one side's qubits wire by wire, and put every other qubit where it is first needed."""
    tail, head = np.vstack([graph.edges, graph.edges[:, ::-1]]).T
    swept = places.side == side
    # Parallel wires that are coupled advance together, or all of one would wait for the other.
    parallel = swept[tail] & swept[head]
    bundle = np.arange(places.wire.max() + 1)
    np.minimum.at(bundle, places.wire[tail[parallel]], places.wire[head[parallel]])
    time = np.where(swept, bundle[places.wire] * (places.slot.max() + 1) + places.slot, np.inf)
    crossing = ~swept[tail] & swept[head]
    np.minimum.at(time, tail[crossing], time[head[crossing]] - 0.5)
    return np.argsort(time, kind="stable")


def _minor_min_width(graph: IndexGraph, limit: int) -> int | None:
    """Contract nodes of least degree; return that degree if it ever passes the limit."""
    if graph.degrees.min() > limit:
        return int(graph.degrees.min())
    neighbors = _neighbor_sets(graph)
    queue = [(len(adjacent), node) for node, adjacent in neighbors.items()]
    heapq.heapify(queue)
    num_edges = graph.num_edges
    while len(neighbors) > limit + 1 and 2 * num_edges >= (limit + 1) * (limit + 2):
        degree, node = heapq.heappop(queue)
        if node not in neighbors or degree != len(neighbors[node]):
            continue
        if degree > limit:
            return degree
        adjacent = neighbors.pop(node)
        if not adjacent:
            continue
        partner = min(adjacent, key=lambda other: len(neighbors[other]))
        num_edges -= 1 + len(adjacent & neighbors[partner])
        for other in adjacent:
            neighbors[other].remove(node)
            if other != partner:
                neighbors[other].add(partner)
                neighbors[partner].add(other)
        for other in adjacent:
            heapq.heappush(queue, (len(neighbors[other]), other))
    return None


def _disjoint_cliques(graph: IndexGraph) -> Iterator[int]:
    """Yield the sizes of cliques that are chosen greedily until they cover the graph."""
    neighbors, free = _neighbor_sets(graph), set(range(graph.num_nodes))
    for node in np.argsort(graph.degrees, kind="stable").tolist():
        if node in free:
            free.remove(node)
            common, size = neighbors[node] & free, 1
            while common:
                member = min(common, key=lambda other: len(neighbors[other]))
                free.remove(member)
                common &= neighbors[member]
                size += 1
            yield size


def _neighbor_sets(graph: IndexGraph) -> dict[int, set[int]]:
    start, neighbor = graph.adjacency.start.tolist(), graph.adjacency.neighbor.tolist()
    return {v: set(neighbor[start[v] : start[v + 1]]) for v in range(graph.num_nodes)}
