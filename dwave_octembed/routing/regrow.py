"""Rebuild one chain, as a Steiner tree that reaches the nearest unmet neighbour each time."""

from typing import NamedTuple

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.graph import Adjacency
from dwave_octembed._core.jit import kernel, step
from dwave_octembed._core.rng import below
from dwave_octembed.routing.forest import NONE, Forest, add_node, drop_node, prune, tie, untie
from dwave_octembed.routing.frontier import Frontier, Prices, pop, price_qubit, push, restart
from dwave_octembed.virtual.confinement import Permits, may_use

CLOSED = 2**20  # added to the load of a fixed chain's qubits
_WORK_PER_CALL = 1_000_000  # couplers looked at; some 10 ms


class Instance(NamedTuple):
    """What is to be routed."""

    problem: Adjacency
    start: Ints  # the target, in compressed rows
    neighbor: Ints
    permits: Permits
    home: Ints  # per variable: where to look for a first qubit if no neighbour has one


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
        _mark_arcs(forest, instance.problem, variable, True)
        queue[0], done = add_node(forest, variable, listed[0], NONE), 0
        while done < forest.chains[variable].length:
            index, qubit = queue[done], forest.nodes[queue[done]].qubit
            done += 1
            if instance.permits.is_fixed[variable]:
                forest.nodes[index].ties += 1  # so that it is never pruned
                forest.sites[qubit].load += CLOSED
            for other in instance.neighbor[instance.start[qubit] : instance.start[qubit + 1]]:
                if listed_by[other] == variable:
                    listed_by[other], place = NONE, forest.chains[variable].length
                    queue[place] = add_node(forest, variable, other, index)
                while _tie_one(forest, instance.problem, index, other) != NONE:
                    pass
        _mark_arcs(forest, instance.problem, variable, False)


@kernel
def regrow_some(
    forest: Forest,
    frontier: Frontier,
    instance: Instance,
    prices: Prices,
    variables: Ints,
    is_forced: Ints,
    path: Ints,
    rng: Ints,
) -> int:
    """Regrow the chains that are forced or in conflict, and return how far down the list it got."""
    counters, problem = frontier.counters[0], instance.problem
    counters.work = 0
    for done, variable in enumerate(variables):
        if counters.work > _WORK_PER_CALL:
            return done
        if is_forced[variable] or _is_in_conflict(forest, instance, variable):
            counters.regrowth, counters.salt = counters.regrowth + 1, below(rng, 2**31 - 1)
            _rip_up(forest, frontier, problem, variable)
            _mark_arcs(forest, problem, variable, True)
            _grow(forest, frontier, instance, prices, variable, path, rng)
            _mark_arcs(forest, problem, variable, False)
            _hand_over_tips(forest, instance, variable)
    return len(variables)


@step
def _is_in_conflict(forest: Forest, instance: Instance, variable: int) -> bool:
    index = forest.chains[variable].first
    found = index == NONE
    while index != NONE:
        qubit, index = forest.nodes[index].qubit, forest.nodes[index].next
        found |= forest.sites[qubit].load > 1 or not may_use(instance.permits, variable, qubit)
    for arc in range(instance.problem.start[variable], instance.problem.start[variable + 1]):
        found |= (
            forest.end[arc] == NONE and forest.chains[instance.problem.neighbor[arc]].length > 0
        )
    return found


@step
def _mark_arcs(forest: Forest, problem: Adjacency, variable: int, marked: bool) -> None:
    for arc in range(problem.start[variable], problem.start[variable + 1]):
        forest.chains[problem.neighbor[arc]].arc = arc if marked else NONE


@step
def _rip_up(forest: Forest, frontier: Frontier, problem: Adjacency, variable: int) -> None:
    """Remove a chain, and the parts of its neighbours that only served to reach it."""
    for arc in range(problem.start[variable], problem.start[variable + 1]):
        theirs = forest.end[problem.reverse[arc]]
        if theirs != NONE:
            untie(forest, problem, arc)
            prune(forest, theirs)
    while forest.chains[variable].first != NONE:
        node = forest.nodes[forest.chains[variable].first]
        frontier.labels[node.qubit].former, node.degree = frontier.counters[0].regrowth, 0
        drop_node(forest, forest.chains[variable].first)


@step
def _tie_one(forest: Forest, problem: Adjacency, index: int, qubit: int) -> int:
    """Tie a node to one unmet neighbour on a qubit next to it; return that variable, or NONE."""
    theirs = forest.sites[qubit].first
    while theirs != NONE:
        arc = forest.chains[forest.nodes[theirs].variable].arc
        if arc != NONE and forest.end[arc] == NONE:
            tie(forest, problem, arc, index, theirs)
            return forest.nodes[theirs].variable
        theirs = forest.nodes[theirs].next_here
    return NONE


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
def _expand(
    forest: Forest,
    frontier: Frontier,
    instance: Instance,
    prices: Prices,
    variable: int,
    qubit: int,
    distance: int,
) -> None:
    """Offer the search each neighbour of a qubit that lies at this distance."""
    frontier.counters[0].work += 8 + instance.start[qubit + 1] - instance.start[qubit]
    for other in instance.neighbor[instance.start[qubit] : instance.start[qubit + 1]]:
        label = frontier.labels[other]
        if label.search != frontier.counters[0].search:
            price_qubit(frontier, forest.sites, prices, instance.permits, variable, other)
        if distance + label.price < label.distance:
            push(frontier, other, distance + label.price, qubit)


@step
def _grow(
    forest: Forest,
    frontier: Frontier,
    instance: Instance,
    prices: Prices,
    variable: int,
    path: Ints,
    rng: Ints,
) -> None:
    """Grow a chain. One search finds its root, setting out from a neighbour; a second, the rest."""
    labels, problem, chain = frontier.labels, instance.problem, forest.chains[variable]
    arcs = range(problem.start[variable], problem.start[variable + 1])
    num_unmet, guide = 0, NONE
    for arc in arcs:
        if forest.chains[problem.neighbor[arc]].length:
            _count_meetings(forest, frontier, instance, problem.neighbor[arc], 1)
            num_unmet += 1
            guide = problem.neighbor[arc] if below(rng, num_unmet) == 0 else guide

    restart(frontier)
    source = NONE if guide == NONE else forest.chains[guide].first
    if guide == NONE:
        price_qubit(
            frontier, forest.sites, prices, instance.permits, variable, instance.home[variable]
        )
        push(frontier, instance.home[variable], 1, NONE)
    while num_unmet or not chain.length:
        if source != NONE:
            qubit, distance = forest.nodes[source].qubit, 0
            source = forest.nodes[source].next
        else:
            qubit = pop(frontier)
            if qubit == NONE and chain.length:
                break
            if qubit != NONE and labels[qubit].is_expanded:
                continue
            if chain.length:
                is_goal = labels[qubit].meets > 0
            else:
                is_goal = qubit == NONE or _is_root(
                    forest, frontier, instance, variable, qubit, guide, num_unmet
                )
            if is_goal:
                met = _add_path(
                    forest,
                    frontier,
                    instance,
                    variable,
                    instance.home[variable] if qubit == NONE else qubit,
                    path,
                )
                if met == NONE:
                    break
                num_unmet -= met
                continue
            labels[qubit].is_expanded, distance = 1, labels[qubit].distance
        _expand(forest, frontier, instance, prices, variable, qubit, distance)

    for arc in arcs:
        if forest.end[arc] == NONE:
            _count_meetings(forest, frontier, instance, problem.neighbor[arc], -1)


@step
def _is_root(
    forest: Forest,
    frontier: Frontier,
    instance: Instance,
    variable: int,
    qubit: int,
    guide: int,
    num_unmet: int,
) -> bool:
    """Return whether a chain should begin here: where the search from its guide meets another."""
    if not may_use(instance.permits, variable, qubit):
        return False
    if guide == NONE:
        return not forest.sites[qubit].load
    label = frontier.labels[qubit]
    is_restricted = instance.permits.start[variable] < instance.permits.start[variable + 1]
    return num_unmet == 1 or is_restricted or label.meets > (label.distance == label.price)


@step
def _add_path(
    forest: Forest, frontier: Frontier, instance: Instance, variable: int, goal: int, path: Ints
) -> int:
    """Add a root, or the way from the chain to a goal, as new sources of the search.

    Returns:
        How many neighbours the new qubits meet, or NONE if there is no room for them.
    """
    labels, parent, size = frontier.labels, NONE, 1
    path[0] = goal
    if forest.chains[variable].length:
        while labels[labels[path[size - 1]].parent].distance:
            path[size] = labels[path[size - 1]].parent
            size += 1
        parent = labels[labels[path[size - 1]].parent].node
    else:
        restart(frontier)
    if size >= forest.spare[0].number or forest.sites[goal].load >= CLOSED:
        return NONE

    num_met = 0
    for qubit in path[size - 1 :: -1]:
        parent = labels[qubit].node = add_node(forest, variable, qubit, parent)
        for other in instance.neighbor[instance.start[qubit] : instance.start[qubit + 1]]:
            while labels[qubit].meets:
                met = _tie_one(forest, instance.problem, parent, other)
                if met == NONE:
                    break
                _count_meetings(forest, frontier, instance, met, -1)
                num_met += 1
        labels[qubit].search = frontier.counters[0].search
        push(frontier, qubit, 0, NONE)
    return num_met


@step
def _hand_over_tips(forest: Forest, instance: Instance, variable: int) -> None:
    """Give a qubit that only leads to one neighbour to that neighbour, if it suits it better."""
    problem, permits = instance.problem, instance.permits
    for arc in range(problem.start[variable], problem.start[variable + 1]):
        neighbor = problem.neighbor[arc]
        while forest.end[arc] != NONE and not permits.is_fixed[neighbor]:
            tip, theirs = forest.end[arc], forest.end[problem.reverse[arc]]
            qubit, stem = forest.nodes[tip].qubit, forest.nodes[tip].adjacent
            if forest.nodes[tip].degree != 1 or forest.nodes[tip].ties != 1:
                break
            is_longer = forest.chains[variable].length > forest.chains[neighbor].length
            if not (is_longer or not may_use(permits, variable, qubit)):
                break
            if not may_use(permits, neighbor, qubit) or _holds(forest, neighbor, qubit):
                break
            untie(forest, problem, arc)
            drop_node(forest, tip)
            tie(forest, problem, arc, stem, add_node(forest, neighbor, qubit, theirs))


@step
def _holds(forest: Forest, variable: int, qubit: int) -> bool:
    index = forest.sites[qubit].first
    while index != NONE and forest.nodes[index].variable != variable:
        index = forest.nodes[index].next_here
    return index != NONE
