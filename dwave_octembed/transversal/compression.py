"""Minimum transversals by iterative compression (Reed, Smith and Vetta).

The nodes of a known transversal return one at a time, while a minimum transversal of the graph so
far is kept. When a node makes that one larger, a search tries to compress it again: each member is
colored or stays deleted, and a minimum vertex cut separates the nodes of the bipartite part that
must then keep their color from those that must flip it.

The search goes depth first. Coloring a member only adds terminals, so the disjoint paths found for
a partial choice carry over to its extensions, and their number bounds them all.
"""

from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.deadline import Deadline
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.jit import kernel, step
from dwave_octembed.transversal.sides import LEFT, TRANSVERSAL, make_minimal, two_color

_WORK_PER_CALL = 1_000_000  # nodes and arcs visited: some milliseconds
_NONE, _SOURCE = -1, -2
_EXHAUSTED = -1  # the depth once every choice has been tried


class _Compression(NamedTuple):
    start: Ints
    neighbor: Ints
    sides: Ints  # the coloring of the bipartite part
    members: Ints  # the transversal to compress, newest first; member d is decided at depth d
    choice: Ints  # per depth: the member's side, or _NONE
    cost: Ints  # per depth: the members deleted and paths found above it
    colored_neighbors: Ints  # [color, node]: how many members of that color it touches
    before: Ints  # [depth, node]: what precedes it on its path, _SOURCE, or _NONE if it is free
    # To find a path, each node is split into an entrance and an exit, with room for one between.
    entered_from: Ints  # per node: the node whose exit led to its entrance, _SOURCE or _NONE
    exited_from: Ints  # per node: the node whose entrance led to its exit, or _NONE
    queue: Ints
    work: Ints  # one element: the nodes and arcs visited


def compress_sides(
    graph: IndexGraph, sides: Ints, deadline: Deadline, max_work: float
) -> tuple[Ints, bool]:
    """Return a decomposition no worse than ``sides``, and whether it is proved minimum.

    Args:
        graph: The graph to decompose.
        sides: The decomposition to start from.
        deadline: When to give up.
        max_work: How many visits of nodes and arcs to give up after, the same on every machine.
    """
    waiting = _by_falling_degree(graph, np.flatnonzero(sides == TRANSVERSAL))
    members = np.empty(0, np.int32)
    work = np.zeros(1, np.int64)
    for node in waiting:
        if deadline.expired or work[0] >= max_work:
            return make_minimal(graph, sides), False
        work += 2 * graph.num_edges + len(members) * graph.num_nodes  # coloring, and a new search
        sides, _ = two_color(graph, np.append(np.flatnonzero(sides != TRANSVERSAL), node))
        if sides[node] != TRANSVERSAL:
            continue
        members = np.append(node, _by_falling_degree(graph, members))
        search = _new_search(graph, sides, members, work)
        depth = 0
        while _EXHAUSTED < depth < len(members):
            if deadline.expired or work[0] >= max_work:
                return make_minimal(graph, sides), False
            depth = _advance(search, depth, int(work[0]) + _WORK_PER_CALL)
        if depth != _EXHAUSTED:
            present = np.union1d(np.flatnonzero(sides != TRANSVERSAL), members)
            cut = np.flatnonzero((search.entered_from != _NONE) & (search.exited_from == _NONE))
            members = np.append(members[search.choice == TRANSVERSAL], cut)
            sides, _ = two_color(graph, np.setdiff1d(present, members))
    return sides, True


def _by_falling_degree(graph: IndexGraph, nodes: Ints) -> Ints:
    return nodes[np.argsort(-graph.degrees[nodes], kind="stable")]


def _new_search(graph: IndexGraph, sides: Ints, members: Ints, work: Ints) -> _Compression:
    entered_from, exited_from, queue = np.empty((3, graph.num_nodes), np.int32)
    return _Compression(
        graph.adjacency.start,
        graph.adjacency.neighbor,
        sides,
        members.astype(np.int32),
        choice=np.full(len(members), _NONE, np.int32),
        cost=np.zeros(len(members) + 1, np.int32),
        colored_neighbors=np.zeros((2, graph.num_nodes), np.int32),
        before=np.full((len(members) + 1, graph.num_nodes), _NONE, np.int32),
        entered_from=entered_from,
        exited_from=exited_from,
        queue=queue,
        work=work,
    )


@kernel
def _advance(search: _Compression, depth: int, pause_at: int) -> int:
    """Search on from ``depth`` and return the new one: ``len(members)`` means success."""
    while _EXHAUSTED < depth < len(search.members) and search.work[0] < pause_at:
        member, side = search.members[depth], search.choice[depth]
        if _NONE < side < TRANSVERSAL:
            _count_color(search, member, side, -1)
        side += 1
        # The old transversal was minimum, so a smaller one spares the newest member, whose color
        # is free by symmetry.
        if side > (TRANSVERSAL if depth else LEFT):
            search.choice[depth] = _NONE
            depth -= 1
            continue
        search.choice[depth] = side
        if side != TRANSVERSAL:
            _count_color(search, member, side, 1)
            if search.colored_neighbors[side, member]:
                continue
        if _may_compress(search, depth):
            depth += 1
    return depth


@step
def _count_color(search: _Compression, member: int, color: int, change: int) -> None:
    search.work[0] += search.start[member + 1] - search.start[member]
    for arc in range(search.start[member], search.start[member + 1]):
        search.colored_neighbors[color, search.neighbor[arc]] += change


@step
def _may_compress(search: _Compression, depth: int) -> bool:
    """Extend the paths to the choice at ``depth``, and return whether the cost is low enough."""
    limit = len(search.members)
    for later in range(depth + 1, len(search.members)):
        member = search.members[later]
        if search.colored_neighbors[0, member] and search.colored_neighbors[1, member]:
            limit -= 1  # it can only be deleted
    deleted = search.choice[depth] == TRANSVERSAL
    cost = search.cost[depth] + (1 if deleted else 0)
    before = search.before[depth + 1]
    search.work[0] += len(before)
    for node in range(len(before)):
        before[node] = search.before[depth, node]
    # A deletion opens no path, but at the last depth the failed attempt marks the cut.
    if not deleted or depth + 1 == len(search.members):
        while cost < limit and _add_path(search, before):
            cost += 1
    search.cost[depth + 1] = cost
    return cost < limit


@step
def _add_path(search: _Compression, before: Ints) -> bool:
    """Add a disjoint path from a node that must keep its color to one that must flip, if any."""
    sides, queued, done = search.sides, 0, 0
    search.work[0] += len(sides)
    for node in range(len(sides)):
        search.entered_from[node] = search.exited_from[node] = _NONE
    for node in range(len(sides)):
        if sides[node] != TRANSVERSAL and search.colored_neighbors[1 - sides[node], node]:
            queued = _enter(search, before, node, _SOURCE, queued)
    while done < queued:
        node = search.queue[done]
        done += 1
        if search.colored_neighbors[sides[node], node]:
            _reroute(search, before, node)
            return True
        if search.entered_from[node] == _NONE:  # backwards along its path, which may free it
            queued = _enter(search, before, node, node, queued)
        search.work[0] += search.start[node + 1] - search.start[node]
        for arc in range(search.start[node], search.start[node + 1]):
            neighbor = search.neighbor[arc]
            if sides[neighbor] != TRANSVERSAL and search.entered_from[neighbor] == _NONE:
                queued = _enter(search, before, neighbor, node, queued)
    return False


@step
def _enter(search: _Compression, before: Ints, node: int, origin: int, queued: int) -> int:
    """Reach a node's entrance, queue the one exit that it leads to, and return the queue's size."""
    search.entered_from[node] = origin
    onward = node if before[node] == _NONE else before[node]
    if onward == _SOURCE or search.exited_from[onward] != _NONE:
        return queued
    search.exited_from[onward] = node
    search.queue[queued] = onward
    return queued + 1


@step
def _reroute(search: _Compression, before: Ints, node: int) -> None:
    """Apply the augmenting path that ends at this node's exit."""
    while node != _SOURCE:
        entered = search.exited_from[node]
        node = search.entered_from[entered]
        before[entered] = _NONE if node == entered else node
