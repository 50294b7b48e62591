"""Where routing begins: the usable part of given chains, and an order and a place for the rest."""

import bisect
import heapq
import operator
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints, flatten, offsets
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.jit import kernel
from dwave_octembed._core.structure import component_roots, in_largest_piece
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.constraints import Confinement
from dwave_octembed.model.minors import find_claims
from dwave_octembed.solvers.router.forest import (
    CLOSED,
    NONE,
    Forest,
    add_node,
    contact_unmet,
    mark_arcs,
)
from dwave_octembed.solvers.router.regrow import Instance


@kernel
def plant(forest: Forest, instance: Instance, start: Ints, qubits: Ints, scratch: Ints) -> None:
    """Give each variable those of its listed qubits that are connected to the first."""
    listed_by, queue = scratch[0], scratch[1]
    for variable in range(len(forest.chains)):
        listed = qubits[start[variable] : start[variable + 1]]
        if not len(listed):
            continue
        for qubit in listed[1:]:
            listed_by[qubit] = variable
        mark_arcs(forest, instance.problem, variable, True)
        queue[0], done = add_node(forest, variable, listed[0], NONE), 0
        while done < forest.chains[variable].length:
            index, qubit = queue[done], forest.nodes[queue[done]].qubit
            done += 1
            if instance.permits.is_fixed[variable]:
                forest.nodes[index].contacts += 1  # so that it is never pruned
                forest.qubits[qubit].load += CLOSED
            for other in instance.neighbor[instance.start[qubit] : instance.start[qubit + 1]]:
                if listed_by[other] == variable:
                    listed_by[other], place = NONE, forest.chains[variable].length
                    queue[place] = add_node(forest, variable, other, index)
                while contact_unmet(forest, instance.problem, index, other) != NONE:
                    pass
        mark_arcs(forest, instance.problem, variable, False)


def largest_piece_first(chains: Sequence[Sequence[int]], target: IndexGraph) -> tuple[Ints, Ints]:
    """Return the chains in compressed rows, each led by a qubit of its largest connected piece."""
    variable, qubit, piece = find_claims(chains, target)
    order = np.lexsort((~in_largest_piece(variable, piece), variable))
    return offsets(np.bincount(variable, minlength=len(chains))), qubit[order].astype(np.int32)


def placement_order(confinement: Confinement, is_placed: Flags, rng: np.random.Generator) -> Ints:
    """Return the unplaced variables, each next one having the most neighbours before it."""
    problem = confinement.problem
    ends = problem.edges
    urgency = np.bincount(ends[is_placed[ends[:, ::-1]]], minlength=problem.num_nodes).astype(float)
    is_restricted = confinement.permits.end > confinement.permits.start
    urgency += (is_restricted + rng.random(problem.num_nodes)) / 2  # these only break ties
    keys, is_done = (-urgency).tolist(), is_placed.tolist()
    heap = [(keys[v], v) for v in np.flatnonzero(~is_placed).tolist()]
    heapq.heapify(heap)
    order = []
    while heap:
        variable = heapq.heappop(heap)[1]
        if not is_done[variable]:
            is_done[variable] = True
            order.append(variable)
            for neighbor in problem.neighbors(variable).tolist():
                if not is_done[neighbor]:
                    keys[neighbor] -= 1
                    heapq.heappush(heap, (keys[neighbor], neighbor))
    return np.array(order, np.int32)


_CANDIDATES = 8  # random qubits, of which the best connected is taken
_SMALL = 0.1  # of the variables, in a component that is restarted on its own
_SPREAD = 3  # a piece may be preferred to one that is up to so many times as large


class _Size(NamedTuple):
    """What a component has; none of its minors has more."""

    cycles: int
    branches: int  # the sum of what the degrees have above 2
    nodes: int


class _Components(NamedTuple):
    of_node: Ints
    nodes: Ints  # component by component
    start: Ints  # per component: where its nodes begin
    sizes: list[_Size]
    walks: Ints  # per node: those of one or two edges from it

    def pick(self, components: Ints, rng: np.random.Generator) -> Ints:
        """Return a random node of each of these components."""
        return self.nodes[rng.integers(self.start[components], self.start[components + 1])]


def choose_first_qubits(confinement: Confinement, rng: np.random.Generator) -> Ints:
    """Return a qubit per variable. Each component goes to a piece of the target with room."""
    parts, pieces = _components(confinement.problem), _pieces(confinement.target)
    piece = _assign(parts.sizes, pieces.sizes, rng)
    candidates = pieces.pick(np.tile(piece, (_CANDIDATES, 1)), rng)
    chosen = candidates[pieces.walks[candidates].argmax(axis=0), np.arange(len(piece))]
    first, permits = chosen[parts.of_node].astype(np.int32), confinement.permits
    restricted = np.flatnonzero(permits.end > permits.start)
    choice = rng.integers(permits.start[restricted], permits.end[restricted])
    first[restricted] = permits.qubit[choice]
    return first


def restart_stuck(embedding: ChainEmbedding, rng: np.random.Generator) -> ChainEmbedding | None:
    """Rip up each component with a shared qubit, and put one of its variables elsewhere.

    Of many components, some are stuck in any try, so each needs tries of its own. Return None
    unless there are such components, and all of them are small.
    """
    parts, pieces = _components(embedding.problem), _pieces(embedding.chip.graph)
    variable, qubit = flatten(embedding.chains)
    is_shared = np.bincount(qubit)[qubit] > 1
    stuck, claim = np.unique(parts.of_node[variable[is_shared]], return_index=True)
    if not len(stuck) or np.diff(parts.start)[stuck].max() > _SMALL * len(parts.nodes):
        return None
    is_stuck = np.isin(parts.of_node, stuck).tolist()
    chains = [() if is_stuck[v] else chain for v, chain in enumerate(embedding.chains)]
    piece = pieces.of_node[qubit[is_shared][claim]]
    for v, first in zip(parts.pick(stuck, rng), pieces.pick(piece, rng), strict=True):
        chains[v] = (int(first),)
    return ChainEmbedding(embedding.problem, embedding.chip, chains)


def _assign(needs: list[_Size], rooms: list[_Size], rng: np.random.Generator) -> Ints:
    """Return a piece for each part, the choosiest first. Chance makes tries differ."""
    piece = np.zeros(len(needs), int)
    if len(rooms) == 1:
        return piece
    # Pieces with equal room are one entry, which keeps this quick for thousands of them.
    alike: dict[_Size, list[int]] = {}
    ranked: list[tuple[float, _Size]] = []

    def offer(room: _Size, index: int) -> None:
        if room not in alike:
            bisect.insort(ranked, (-sum(room) * rng.uniform(1, _SPREAD), room))
        alike.setdefault(room, []).append(index)

    for index in rng.permutation(len(rooms)).tolist():
        offer(rooms[index], index)
    for part in sorted(range(len(needs)), key=needs.__getitem__, reverse=True):
        need = needs[part]
        fitting = (i for i, (_, room) in enumerate(ranked) if all(map(operator.ge, room, need)))
        room = ranked[place := next(fitting, 0)][1]
        piece[part] = index = alike[room].pop()
        if not alike[room]:
            del alike[room], ranked[place]
        offer(_Size(*map(operator.sub, room, need)), index)
    return piece


def _components(graph: IndexGraph) -> _Components:
    roots, of_node = np.unique(component_roots(graph.num_nodes, graph.edges), return_inverse=True)
    nodes = np.bincount(of_node)
    cycles = np.bincount(of_node[graph.edges[:, 0]], minlength=len(roots)) - nodes + 1
    branches = np.bincount(of_node, np.maximum(graph.degrees - 2, 0)).astype(int)
    sizes = list(map(_Size, cycles.tolist(), branches.tolist(), nodes.tolist()))
    tails, heads = graph.edges.ravel(), graph.edges[:, ::-1].ravel()
    walks = np.bincount(tails, 1 + graph.degrees[heads], graph.num_nodes)
    return _Components(of_node, np.argsort(of_node, kind="stable"), offsets(nodes), sizes, walks)


_pieces = lru_cache(maxsize=8)(_components)  # targets come back; problems seldom do
