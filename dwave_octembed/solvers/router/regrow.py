"""The router's kernel: rebuild one chain as a Steiner tree of cheapest paths.

Dijkstra's search over priced qubits runs outwards from the chain, for no longer than needed. Trunks
go to the farthest neighbours first, and then twigs to the rest.
"""

from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Floats, Ints, Records, records
from dwave_octembed._core.graph import Adjacency, IndexGraph
from dwave_octembed._core.jit import kernel, step
from dwave_octembed._core.rng import below
from dwave_octembed.model.constraints import Permits, may_use
from dwave_octembed.solvers.router.forest import (
    NONE,
    Forest,
    add_contact,
    add_node,
    contact_unmet,
    drop_node,
    holds,
    mark_arcs,
    prune,
    remove_contact,
)


class Instance(NamedTuple):
    """The problem and the target."""

    problem: Adjacency
    start: Ints  # the target, in compressed rows
    neighbor: Ints
    permits: Permits
    first_qubit: Ints  # per variable: where to look for a first qubit if no neighbour has one


class QubitPrices(NamedTuple):
    """What qubits cost in one round."""

    of_load: Floats  # per number of chains on it; a fuller qubit is closed
    of_former: float  # the share of that which a chain pays for a qubit that it held alone


_UNIT = 64  # the price of a free qubit
_BONUS = 10  # taken off for each chain that the qubit would meet
_MOST_BONUS = 0.8  # as a share of the price
_DEAREST = 2**22
_UNREACHED = 2**37
_QUBIT_BITS = 25  # a heap entry is a distance and a qubit in one integer

_LABEL = [
    ("search", np.int64),  # the search for which the next two hold
    ("distance", np.int64),
    ("parent", np.int32),  # the qubit before it, or, at distance 0, its node in the chain
    ("meets", np.int32),  # the chains next to it that the growing one has yet to meet
    ("former", np.int64),  # the last regrowth before which its chain held it
    ("counted", np.int64),  # a stamp
]
_COUNTERS = [
    ("search", np.int64),
    ("regrowth", np.int64),
    ("stamp", np.int64),
    ("salt", np.int64),
    ("queued", np.int64),
    ("work", np.int64),  # couplers looked at, ever
]


class Frontier(NamedTuple):
    """The state of the search."""

    labels: Records  # per qubit
    heap: Ints
    counters: Records


def build_frontier(target: IndexGraph) -> Frontier:
    """Return the space for searches on this target."""
    heap = np.zeros(target.num_nodes + 2, np.int64)
    return Frontier(records(target.num_nodes, _LABEL), heap, records(1, _COUNTERS))


@step
def search(
    forest: Forest,
    frontier: Frontier,
    instance: Instance,
    prices: QubitPrices,
    variable: int,
    origin: int,
    wanted: int,
) -> int:
    """Search from the origin's chain until it has come next to so many unmet neighbours.

    A variable that has no chain yet looks for a root: a qubit that it may use. If the origin has
    no chain either, that is a free qubit near the one that was chosen for it.

    Returns:
        The qubit where the search ended, or else the last one next to a neighbour, or ``NONE``.
    """
    labels, counters, nodes = frontier.labels, frontier.counters[0], forest.nodes
    counters.search, counters.queued = counters.search + 1, 0
    forest.chains[origin].seen = counters.search
    has_root, source = forest.chains[variable].length > 0, forest.chains[origin].first
    while has_root and source != NONE:
        label = labels[nodes[source].qubit]
        label.search, label.distance, label.parent = counters.search, 0, source
        source = nodes[source].next

    goal, source = NONE, forest.chains[origin].first
    is_alone = source == NONE
    if is_alone:
        _push(frontier, instance.first_qubit[variable], 1, NONE)
    while source != NONE or counters.queued:
        if source != NONE:
            qubit, distance, source = nodes[source].qubit, 0, nodes[source].next
        else:
            qubit = _pop(frontier)
            distance = labels[qubit].distance
            is_fit = has_root or may_use(instance.permits, variable, qubit)
            if wanted > 0 and labels[qubit].meets:
                seen = _see_chains(forest, instance, qubit, counters.search)
                wanted, goal = wanted - seen, qubit if seen and is_fit else goal
            if wanted <= 0 and is_fit and not (is_alone and forest.qubits[qubit].load):
                return qubit
            if goal == NONE and is_fit and not (has_root or is_alone):
                goal = qubit
        counters.work += instance.start[qubit + 1] - instance.start[qubit]
        for other in instance.neighbor[instance.start[qubit] : instance.start[qubit + 1]]:
            if labels[other].search != counters.search:
                # The way to a root is not kept, so it may lead through any qubit.
                is_open = not has_root or may_use(instance.permits, variable, other)
                price = _price(frontier, forest.qubits, prices, other) if is_open else _UNREACHED
                _push(frontier, other, distance + price, qubit)
    return goal


@step
def _price(frontier: Frontier, qubits: Records, prices: QubitPrices, qubit: int) -> int:
    label, usage, counters = frontier.labels[qubit], qubits[qubit], frontier.counters[0]
    if usage.load >= len(prices.of_load):
        return _UNREACHED
    price = _UNIT * prices.of_load[usage.load] * (1 + usage.history)
    if label.former == counters.regrowth and not usage.load:
        price *= prices.of_former
    price -= min(_MOST_BONUS * price, _BONUS * label.meets)
    jitter = qubit * counters.salt >> 20 & 7  # breaks ties another way each time
    return int(min(price, _DEAREST)) + 1 + jitter


@step
def _see_chains(forest: Forest, instance: Instance, qubit: int, search: int) -> int:
    """Return how many unmet neighbours, new to this search, lie next to the qubit."""
    seen = 0
    for other in instance.neighbor[instance.start[qubit] : instance.start[qubit + 1]]:
        index = forest.qubits[other].first
        while index != NONE:
            chain = forest.chains[forest.nodes[index].variable]
            if chain.arc != NONE and chain.seen != search and forest.end[chain.arc] == NONE:
                chain.seen, seen = search, seen + 1
            index = forest.nodes[index].next_here
    return seen


@step
def _push(frontier: Frontier, qubit: int, distance: int, parent: int) -> None:
    """Queue a qubit. Prices lie on qubits, not couplers, so the first way found is the best."""
    label, heap, counters = frontier.labels[qubit], frontier.heap, frontier.counters[0]
    label.search, label.distance, label.parent = counters.search, distance, parent
    if distance >= _UNREACHED:
        return
    counters.queued += 1
    entry, place = distance << _QUBIT_BITS | qubit, counters.queued
    while place > 1 and heap[place >> 1] > entry:
        heap[place] = heap[place >> 1]
        place >>= 1
    heap[place] = entry


@step
def _pop(frontier: Frontier) -> int:
    heap, counters = frontier.heap, frontier.counters[0]
    nearest, last, size, place = heap[1], heap[counters.queued], counters.queued - 1, 1
    counters.queued = size
    while 2 * place <= size:
        child = 2 * place + (heap[2 * place + 1] < heap[2 * place])
        if heap[child] >= last:
            break
        heap[place], place = heap[child], child
    heap[place] = last
    return nearest & (1 << _QUBIT_BITS) - 1


_WORK_PER_CALL = 1_000_000  # couplers looked at; some 10 ms
_TRUNKS = 3  # a long path meets many neighbours on its way; only short ones would make a blob


@kernel
def regrow_some(
    forest: Forest,
    frontier: Frontier,
    instance: Instance,
    prices: QubitPrices,
    variables: Ints,
    is_forced: Ints,
    path: Ints,
    rng: Ints,
) -> int:
    """Regrow the chains that are forced or in conflict, and return how far down the list it got."""
    counters, problem = frontier.counters[0], instance.problem
    work_limit = counters.work + _WORK_PER_CALL
    for done, variable in enumerate(variables):
        if counters.work > work_limit:
            return done
        if is_forced[variable] or _is_in_conflict(forest, instance, variable):
            counters.regrowth, counters.salt = counters.regrowth + 1, below(rng, 2**31 - 1)
            _rip_up(forest, frontier, problem, variable)
            mark_arcs(forest, problem, variable, True)
            _grow(forest, frontier, instance, prices, variable, path, rng)
            mark_arcs(forest, problem, variable, False)
            _hand_over_tips(forest, instance, variable)
    return len(variables)


@step
def _is_in_conflict(forest: Forest, instance: Instance, variable: int) -> bool:
    index = forest.chains[variable].first
    found = index == NONE
    while index != NONE:
        found |= forest.qubits[forest.nodes[index].qubit].load > 1
        index = forest.nodes[index].next
    for arc in range(instance.problem.start[variable], instance.problem.start[variable + 1]):
        found |= (
            forest.end[arc] == NONE and forest.chains[instance.problem.neighbor[arc]].length > 0
        )
    return found


@step
def _rip_up(forest: Forest, frontier: Frontier, problem: Adjacency, variable: int) -> None:
    """Remove a chain, and the parts of its neighbours that only served to reach it."""
    for arc in range(problem.start[variable], problem.start[variable + 1]):
        theirs = forest.end[problem.reverse[arc]]
        if theirs != NONE:
            remove_contact(forest, problem, arc)
            prune(forest, theirs)
    while forest.chains[variable].first != NONE:
        node = forest.nodes[forest.chains[variable].first]
        frontier.labels[node.qubit].former, node.degree = frontier.counters[0].regrowth, 0
        drop_node(forest, forest.chains[variable].first)


@step
def _count_meetings(
    forest: Forest, frontier: Frontier, instance: Instance, variable: int, change: int
) -> None:
    """Change the count of chains to meet, on each qubit next to this variable's chain."""
    counters, index = frontier.counters[0], forest.chains[variable].first
    counters.stamp += 1
    while index != NONE:
        qubit, index = forest.nodes[index].qubit, forest.nodes[index].next
        counters.work += instance.start[qubit + 1] - instance.start[qubit]
        for other in instance.neighbor[instance.start[qubit] : instance.start[qubit + 1]]:
            label = frontier.labels[other]
            label.meets += change * (label.counted != counters.stamp)
            label.counted = counters.stamp


@step
def _grow(
    forest: Forest,
    frontier: Frontier,
    instance: Instance,
    prices: QubitPrices,
    variable: int,
    path: Ints,
    rng: Ints,
) -> None:
    """Grow a chain: find a root by setting out from a neighbour, then add a path at a time."""
    problem, chain = instance.problem, forest.chains[variable]
    arcs = range(problem.start[variable], problem.start[variable + 1])
    num_unmet, origin = 0, variable
    for arc in arcs:
        if forest.chains[problem.neighbor[arc]].length:
            _count_meetings(forest, frontier, instance, problem.neighbor[arc], 1)
            num_unmet += 1
            origin = problem.neighbor[arc] if below(rng, num_unmet) == 0 else origin

    num_paths = 0
    while num_unmet or not chain.length:
        wanted = num_unmet - (origin != variable)
        if not 0 < num_paths <= _TRUNKS:
            wanted = min(wanted, 1)
        goal = search(forest, frontier, instance, prices, variable, origin, wanted)
        if goal == NONE and not chain.length:
            goal = below(rng, len(forest.qubits))  # its neighbours are walled in: start anywhere
            is_open = forest.qubits[goal].load < len(prices.of_load)
            goal = goal if is_open and may_use(instance.permits, variable, goal) else NONE
        met = NONE if goal == NONE else _add_path(forest, frontier, instance, variable, goal, path)
        if met == NONE:
            break
        num_unmet, num_paths, origin = num_unmet - met, num_paths + 1, variable

    for arc in arcs:
        if forest.end[arc] == NONE:
            _count_meetings(forest, frontier, instance, problem.neighbor[arc], -1)


@step
def _add_path(
    forest: Forest, frontier: Frontier, instance: Instance, variable: int, goal: int, path: Ints
) -> int:
    """Add a root, or the way that the search took from the chain to its goal.

    Returns:
        How many neighbours the new qubits meet, or NONE if there is no room for them.
    """
    labels, parent, size = frontier.labels, NONE, 1
    path[0] = goal
    if forest.chains[variable].length:
        while labels[labels[path[size - 1]].parent].distance:
            path[size] = labels[path[size - 1]].parent
            size += 1
        parent = labels[labels[path[size - 1]].parent].parent
    if size >= forest.spare[0].number:
        return NONE

    num_met = 0
    for qubit in path[size - 1 :: -1]:
        parent = add_node(forest, variable, qubit, parent)
        for other in instance.neighbor[instance.start[qubit] : instance.start[qubit + 1]]:
            while labels[qubit].meets:
                met = contact_unmet(forest, instance.problem, parent, other)
                if met == NONE:
                    break
                _count_meetings(forest, frontier, instance, met, -1)
                num_met += 1
    return num_met


@step
def _hand_over_tips(forest: Forest, instance: Instance, variable: int) -> None:
    """Give each qubit that only leads to one neighbour to it, so that others can meet it there."""
    problem, permits = instance.problem, instance.permits
    for arc in range(problem.start[variable], problem.start[variable + 1]):
        neighbor = problem.neighbor[arc]
        while forest.end[arc] != NONE and not permits.is_fixed[neighbor]:
            tip, theirs = forest.end[arc], forest.end[problem.reverse[arc]]
            qubit, stem = forest.nodes[tip].qubit, forest.nodes[tip].adjacent
            if forest.nodes[tip].degree != 1 or forest.nodes[tip].contacts != 1:
                break
            if not may_use(permits, neighbor, qubit) or holds(forest, neighbor, qubit):
                break
            remove_contact(forest, problem, arc)
            drop_node(forest, tip)
            add_contact(forest, problem, arc, stem, add_node(forest, neighbor, qubit, theirs))
