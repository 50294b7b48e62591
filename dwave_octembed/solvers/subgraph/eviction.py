"""A local search that completes an assignment, and the placer that grows a loose graph with it.

The placed variables are always valid together. A waiting variable takes the qubit at which it
evicts the least weight: the qubit's owner, and the neighbours that it would not reach. Whoever
has to be placed again grows heavier, so the hard variables settle first and the easy ones give way.
A contested qubit grows dearer, which pushes variables out of crowded places.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Flags, Floats, Ints
from dwave_octembed._core.graph import Adjacency, IndexGraph
from dwave_octembed._core.jit import kernel, step
from dwave_octembed._core.rng import below, kernel_rng
from dwave_octembed._core.structure import UNREACHED, component_roots, far_pivots, hops_from
from dwave_octembed.hardware.chip import Chip, per_chip
from dwave_octembed.hardware.texture import Texture, cycles_of
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.solvers.subgraph.assignment import WAITING, as_chains, count_waiting

_MOST_DEGREE = 0.4  # the problem's mean degree, as a share of the chip's
_TINY = 23  # variables, however dense
_FEW_CYCLES = 2.5  # times the chip's mean degree
_LARGEST = 1000  # variables; in a larger mesh, flaws freeze in as it grows
_PATIENCE = 40  # fruitless moves per variable
_NEAR_MISS = 3  # waiting variables, after which the search starts again
_RESTARTS, _MOST_STARTS = 300, 6  # a limit on the starts times the variables, and on the starts

_FREE = _NO_QUBIT = -1
_CONTEST_PRICE = 4  # what a qubit gains in price when it changes hands, in units of weight
_PARENT_WEIGHT = 2**40  # outweighs all else
_SMALL = 8  # variables; a component of no more may be evicted whole
_MOVES_PER_CALL = 10_000  # some 10 ms

_CORNERS = 8


def is_likely_subgraph(problem: Problem, chip: Chip) -> bool:
    """Return whether the problem may fit in so many ways that a local search finds one."""
    return _is_pliable(problem, chip) and may_be_subgraph(problem, chip)


def _is_pliable(problem: Problem, chip: Chip) -> bool:
    """Return whether the problem is tiny, or else sparse and either tree-like or a mesh."""
    size, couplers = problem.num_nodes, chip.graph.degrees.mean()
    if size <= _TINY:
        return True
    if size > _LARGEST or 2 * problem.num_edges / size > _MOST_DEGREE * couplers:
        return False
    num_cycles = problem.num_edges - (problem.degrees > 0).sum()
    return num_cycles <= _FEW_CYCLES * couplers or Texture(problem).is_meshed


def may_be_subgraph(problem: Problem, chip: Chip) -> bool:
    """Return false if the problem's degrees or short cycles prove that it needs chains."""
    offered = _falling_degrees(chip)[: problem.num_nodes]
    if len(offered) < problem.num_nodes or (np.sort(problem.degrees)[::-1] > offered).any():
        return False
    wires = chip.wires
    return wires is None or not wires.exact or Texture(problem).may_fit(cycles_of(wires.lattice))


@per_chip
def _falling_degrees(chip: Chip) -> Ints:
    return np.sort(chip.graph.degrees)[::-1]


@dataclass(frozen=True)
class SubgraphEmbed:
    """Grow the problem from the middle of the chip by local search. It succeeds or gives None."""

    def __call__(self, problem: Problem, chip: Chip, context: Context) -> ChainEmbedding | None:
        size, root, qubit = problem.num_nodes, middle_of(problem), middle_qubit(chip)
        for _ in range(min(math.ceil(_RESTARTS / size), _MOST_STARTS)):
            qubits = np.full(size, WAITING)
            qubits[root] = qubit
            qubits = complete(
                problem, chip.graph, qubits, _PATIENCE * size * context.effort, context
            )
            if not count_waiting(qubits):
                return as_chains(problem, chip, qubits)
            if count_waiting(qubits) > _NEAR_MISS or context.deadline.expired:
                break
            # A flaw that has frozen in yields sooner to a new start than to more moves.
            root, qubit = int(context.rng.integers(size)), _beside(qubit, chip, context)
        return None


def _beside(qubit: int, chip: Chip, context: Context) -> int:
    """Return a random one of a qubit and its neighbours."""
    return int(context.rng.choice(np.append(chip.graph.neighbors(qubit), qubit)))


class _Eviction(NamedTuple):
    qubit: Ints  # per variable, or WAITING
    owner: Ints  # per qubit, or _FREE
    waiting: Ints  # the variables without a qubit come first
    parent: Ints  # per variable: the neighbour that it must go beside, or itself
    is_anchor: Flags  # per variable: whether it may go anywhere when no neighbour is placed
    weight: Ints  # per variable
    price: Ints  # per qubit
    reached: Ints  # per qubit: the weight of the present variable's neighbours next to it
    best: Ints  # `qubit`, when the fewest variables were waiting
    counts: Ints  # the variables that are waiting, and the fewest that ever were
    rng: Ints


class Branches(NamedTuple):
    """Trees that hang from their roots."""

    parent: Ints  # per node; a root is its own
    size: Ints  # per node: how many hang from it, itself included


def complete(
    problem: IndexGraph,
    target: IndexGraph,
    qubits: Ints,
    patience: float,
    context: Context,
    forest: Branches | None = None,
) -> Ints:
    """Return the fullest valid assignment that is reached from a valid, partial one.

    Args:
        patience: After so many moves without a new record, the search ends.
        forest: If the problem is one, a variable always goes beside its parent and its branch
            follows. Otherwise a branch could drift too far away for one variable to bridge.
    """
    variables = np.arange(problem.num_nodes)
    if forest is None:
        parent, weight = variables, problem.degrees + 1
        component = component_roots(problem.num_nodes, problem.edges)
        is_anchor = component == variables
        is_large = np.bincount(component)[component] > _SMALL
        is_anchor[component[is_large & (qubits != WAITING)]] = False
    else:
        parent, weight = forest
        is_anchor = parent == variables
    placed = np.flatnonzero(qubits != WAITING)
    owner = np.full(target.num_nodes, _FREE, np.int32)
    owner[qubits[placed]] = placed
    state = _Eviction(
        qubit=qubits.astype(np.int32),
        owner=owner,
        waiting=np.argsort(qubits != WAITING, kind="stable").astype(np.int32),
        parent=parent.astype(np.int32),
        is_anchor=is_anchor,
        weight=weight.astype(np.int64),
        price=np.zeros(target.num_nodes, np.int64),
        reached=np.zeros(target.num_nodes, np.int64),
        best=qubits.astype(np.int32),
        counts=np.full(2, problem.num_nodes - len(placed), np.int64),
        rng=kernel_rng(context.rng),
    )
    fruitless = 0
    while state.counts[1] and fruitless < patience and not context.deadline.expired:
        record, moves = state.counts[1], int(min(_MOVES_PER_CALL, patience + 1))
        _run(problem.adjacency, target.adjacency, state, moves)
        fruitless = 0 if state.counts[1] < record else fruitless + moves
    return state.best


@kernel
def _run(problem: Adjacency, target: Adjacency, state: _Eviction, moves: int) -> None:
    counts = state.counts
    for _ in range(moves):
        if counts[0] == 0:
            return
        row = below(state.rng, counts[0])
        variable = state.waiting[row]
        qubit = _cheapest_qubit(problem, target, state, variable)
        if qubit == _NO_QUBIT and state.is_anchor[variable]:
            qubit = below(state.rng, len(state.owner))
            if state.owner[qubit] != _FREE:
                continue
        if qubit == _NO_QUBIT:
            continue
        counts[0] -= 1
        state.waiting[row] = state.waiting[counts[0]]
        _take(problem, target, state, variable, qubit)
        if counts[0] < counts[1]:
            counts[1] = counts[0]
            for other in range(len(state.best)):
                state.best[other] = state.qubit[other]


@step
def _cheapest_qubit(problem: Adjacency, target: Adjacency, state: _Eviction, variable: int) -> int:
    """Return the best qubit next to a placed neighbour, or ``_NO_QUBIT`` if there is none."""
    arcs = range(problem.start[variable], problem.start[variable + 1])
    parent = state.parent[variable]
    if parent != variable and state.qubit[parent] == WAITING:
        return _NO_QUBIT
    for arc in arcs:
        there = state.qubit[problem.neighbor[arc]]
        if there != WAITING:
            weight = state.weight[problem.neighbor[arc]]
            if problem.neighbor[arc] == parent:
                weight += _PARENT_WEIGHT
            for coupler in range(target.start[there], target.start[there + 1]):
                state.reached[target.neighbor[coupler]] += weight

    best, most, ties = _NO_QUBIT, 0, 0
    for arc in arcs:
        there = state.qubit[problem.neighbor[arc]]
        if there == WAITING:
            continue
        for coupler in range(target.start[there], target.start[there + 1]):
            qubit = target.neighbor[coupler]
            reached, state.reached[qubit] = state.reached[qubit], 0
            if reached == 0 or target.start[qubit + 1] - target.start[qubit] < len(arcs):
                continue  # it was seen before, or has too few couplers
            kept = reached - state.price[qubit]
            if state.owner[qubit] != _FREE:
                kept -= state.weight[state.owner[qubit]]
            if ties == 0 or kept > most:
                best, most, ties = qubit, kept, 1
            elif kept == most:
                ties += 1
                if below(state.rng, ties) == 0:
                    best = qubit
    return best


@step
def _take(
    problem: Adjacency, target: Adjacency, state: _Eviction, variable: int, qubit: int
) -> None:
    if state.owner[qubit] != _FREE:
        _evict(state, state.owner[qubit])
        state.price[qubit] += _CONTEST_PRICE
    for arc in range(problem.start[variable], problem.start[variable + 1]):
        there = state.qubit[problem.neighbor[arc]]
        is_reached = there == WAITING
        for coupler in range(target.start[qubit], target.start[qubit + 1]):
            is_reached |= target.neighbor[coupler] == there
        if not is_reached:
            _evict(state, problem.neighbor[arc])
    state.qubit[variable], state.owner[qubit] = qubit, variable
    state.weight[variable] += 1


@step
def _evict(state: _Eviction, variable: int) -> None:
    state.owner[state.qubit[variable]] = _FREE
    state.qubit[variable] = WAITING
    state.waiting[state.counts[0]] = variable
    state.counts[0] += 1


def middle_of(graph: IndexGraph) -> int:
    """Return a well connected node that is near to all corners of the largest component."""
    hops = _hops_from_corners(graph)
    remoteness = (hops.astype(float) ** 2).sum(axis=1) - graph.degrees
    return int(np.where(hops[:, 0] == UNREACHED, np.inf, remoteness).argmin())


@per_chip
def middle_qubit(chip: Chip) -> int:
    """Return the middle of a chip."""
    return middle_of(chip.graph)


@per_chip
def coordinates(chip: Chip) -> Floats:
    """Return a point for each qubit, such that qubits that are few hops apart lie close."""
    return _hops_from_corners(chip.graph).astype(np.float32)


def _hops_from_corners(graph: IndexGraph) -> Ints:
    """Return a column of hops for each of a few nodes that are far from each other."""
    component = component_roots(graph.num_nodes, graph.edges)
    start = hops_from(graph, int(np.bincount(component).argmax()))
    return far_pivots(
        graph, _CORNERS, np.where(start == UNREACHED, start, start + graph.num_nodes)
    )[1].T
