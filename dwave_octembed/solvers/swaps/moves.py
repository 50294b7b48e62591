"""The swap annealer's kernel: sweeps of random moves, in which unmet demands get heavier.

In a move, a variable gives up a qubit, takes one, or both, perhaps in a swap with another. A
*bridge* joins two chains by a short path, which single moves would seldom find, and may evict
the chains in its way.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Floats, Ints
from dwave_octembed._core.jit import kernel, step
from dwave_octembed._core.rng import below, tolerance, uniform
from dwave_octembed.model.constraints import may_use
from dwave_octembed.solvers.swaps.partition import (
    NONE,
    Partition,
    coupler_demand,
    next_qubit,
    next_stamp,
    nobody,
    qubit_demand,
    transfer,
)

_RELEASES = 0.25  # the share of the moves that only give up a qubit
_GROWTHS = 0.2  # the share that only take one
_BRIDGES = 0.02  # the share of an unmet demand's moves that are bridges
_FOCUS = 0.3  # the largest share of the moves that is set aside for unmet demands
_MOVES_PER_UNMET = 20  # in a sweep, as far as that share allows
_ROUNDING = 1e-6  # in a running sum of costs


class Rates(NamedTuple):
    """The settings at one point of the schedule. Weights and the temperature are in qubits."""

    temperature: float
    base_weight: float
    increment: float  # of an unmet demand's weight, in each sweep
    decay: float  # the share of a met demand's weight above the base that goes in each sweep


@kernel
def fill(state: Partition, owner: Ints) -> None:
    """Give the qubits of an empty partition to these owners."""
    for qubit in range(len(owner)):
        if owner[qubit] != nobody(state):
            transfer(state, qubit, owner[qubit])


@kernel
def run_sweeps(
    state: Partition,
    rates: Rates,
    length_cost: Floats,
    num_sweeps: int,
    most_unmet: int,
    best: Ints,
    rng: Ints,
) -> int:
    """Try a move per demand, so many times, and leave the best state's owners in ``best``.

    Returns:
        That state's number of unmet demands, or NONE if it was never ``most_unmet`` or less.
    """
    counters, num_demands = state.counters[0], len(state.unmet)
    fewest, cheapest = most_unmet, math.inf
    for _ in range(num_sweeps):
        _reweigh(state, rates)
        for _ in range(num_demands):
            focus = min(_FOCUS * num_demands, _MOVES_PER_UNMET * counters.num_unmet)
            if below(rng, num_demands) < focus:
                index = state.unmet[below(rng, counters.num_unmet)]
            else:
                index = below(rng, num_demands)
            _serve(state, index, length_cost, tolerance(rng, rates.temperature), rng)
            is_cheaper = counters.num_unmet == fewest and counters.qubit_cost < cheapest
            if is_cheaper or counters.num_unmet < fewest:
                fewest, cheapest = counters.num_unmet, counters.qubit_cost - _ROUNDING
                for qubit in range(len(best)):
                    best[qubit] = state.owner[qubit]
    return fewest if cheapest < math.inf else NONE


@step
def _reweigh(state: Partition, rates: Rates) -> None:
    for demand in state.demands:
        if demand.supply:
            demand.weight -= rates.decay * (demand.weight - rates.base_weight)
        else:
            demand.weight += rates.increment


@step
def _serve(state: Partition, index: int, length_cost: Floats, allowed: float, rng: Ints) -> None:
    """Try a random move of one of a demand's variables; the cost may rise by ``allowed``."""
    demand, permits = state.demands[index], state.permits
    variable: Any = np.int64(demand.first if below(rng, 2) else demand.second)
    other = demand.first ^ demand.second ^ variable
    if permits.is_fixed[variable]:
        return
    length, kind = state.chains[variable].length, uniform(rng)
    if not demand.supply and length and state.chains[other].length and uniform(rng) < _BRIDGES:
        try_bridge(state, variable, other, length_cost, allowed + demand.weight)
        return

    is_release, is_growth = length > 1 and kind < _RELEASES, kind > 1 - _GROWTHS
    given = NONE if is_growth or not length else next_qubit(state, variable)
    taken, donor, recipient = NONE, nobody(state), nobody(state)
    if not is_release:
        must_attach = length > (given != NONE)
        taken = _qubit_near(state, variable, variable if must_attach else other, rng)
        donor = state.owner[taken]
        if donor == variable or not may_use(permits, variable, taken):
            return
        if donor != nobody(state):
            if permits.is_fixed[donor]:
                return
            is_swap = given != NONE and (state.chains[donor].length == 1 or below(rng, 2))
            recipient = donor if is_swap and may_use(permits, donor, given) else recipient
    try_move(state, Move(variable, given, recipient, taken, donor), length_cost, allowed)


@step
def _qubit_near(state: Partition, variable: int, anchor: int, rng: Ints) -> int:
    """Return a qubit beside the anchor's chain, or failing that any that the variable may use."""
    if state.chains[anchor].length:
        qubit = next_qubit(state, anchor)
        first, end = state.target.start[qubit], state.target.start[qubit + 1]
        if first < end:
            return state.target.neighbor[first + below(rng, end - first)]
    first, end = state.permits.start[variable], state.permits.end[variable]
    if first < end:
        return state.permits.qubit[first + below(rng, end - first)]
    return below(rng, len(state.owner))


_LONGEST_BYPASS = 40  # the qubits of a chain that are searched for a way around one of them
_DISCONNECTED = 1e9


class Move(NamedTuple):
    """A variable gives a qubit to a recipient, and takes one from a donor. Either may be NONE."""

    variable: int
    given: int
    recipient: int  # the donor, or nobody
    taken: int
    donor: int


@step
def try_move(state: Partition, move: Move, length_cost: Floats, allowed: float) -> None:
    """Make the move if the chains stay connected, and the cost rises by no more than is allowed."""
    variable, given, recipient, taken, donor = move
    returned = given if recipient == donor else NONE
    growth = resize_cost(state, length_cost, variable, int(taken != NONE) - int(given != NONE))
    if donor != nobody(state):
        growth += resize_cost(state, length_cost, donor, (returned != NONE) - 1)
    if growth > allowed and not (state.chains[variable].num_unmet or state.chains[donor].num_unmet):
        return

    # Pricing with only the owners changed is much quicker than making the move and undoing it.
    _set_owners(state, move, recipient, variable)
    is_promising, rise = True, growth
    # Steps are inlined, so loops over both sides keep the code that is compiled small.
    for is_donor in range(1 + (donor != nobody(state))):
        who, old, new = (donor, taken, returned) if is_donor else (variable, given, taken)
        rise += _estimate_rise(state, who, old, new, variable)
        is_final = is_donor or not state.chains[donor].num_unmet
        if is_final and rise > allowed:
            is_promising = False
            break
    for is_donor in range(is_promising * (1 + (donor != nobody(state)))):
        who, old, new = (donor, taken, returned) if is_donor else (variable, given, taken)
        is_promising = is_promising and (old == NONE or _is_connected(state, who, old))
    _set_owners(state, move, variable, donor)
    if not is_promising:
        return

    rise = growth  # the estimate leaves out what the two moved qubits do for each other
    for is_undoing in range(2):
        for is_taken in range(2):
            qubit, old, new = (taken, donor, variable) if is_taken else (given, variable, recipient)
            if qubit != NONE:
                rise += transfer(state, qubit, old if is_undoing else new)
        if not is_undoing and rise <= allowed:
            state.counters[0].qubit_cost += growth
            break


@step
def resize_cost(state: Partition, length_cost: Floats, variable: int, change: int) -> float:
    """Return what it costs to change the length of a chain."""
    length = state.chains[variable].length
    return length_cost[length + change] - length_cost[length]


@step
def _set_owners(state: Partition, move: Move, of_given: int, of_taken: int) -> None:
    if move.given != NONE:
        state.owner[move.given] = of_given
    if move.taken != NONE:
        state.owner[move.taken] = of_taken


@step
def _estimate_rise(state: Partition, variable: int, old: int, new: int, ignored: int) -> float:
    """Return the rise in a variable's unmet weight, leaving out its demand on one other."""
    start, neighbor = state.target.start, state.target.neighbor
    chain, stamp, rise = state.chains[variable], next_stamp(state), 0.0
    num_kept = chain.length - (old != NONE)
    if not num_kept:
        change = int(old != NONE) - int(new != NONE)
        rise += change * state.demands[qubit_demand(state, variable)].weight
    if old != NONE:
        served = state.serves[start[old] : start[old + 1]]
        for index in served:
            if index != len(state.demands) - 1:
                demand = state.demands[index]
                demand.supply -= 1
                other = demand.first ^ demand.second ^ variable
                if not demand.supply and other != ignored:
                    state.chains[other].priced, state.chains[other].at_stake = stamp, demand.weight
                    rise += demand.weight
        for index in served:
            state.demands[index].supply += index != len(state.demands) - 1
    if new == NONE:
        return rise
    is_attached = not num_kept
    for qubit in neighbor[start[new] : start[new + 1]]:
        other = state.owner[qubit]
        theirs = state.chains[other]
        is_attached |= other == variable
        if theirs.priced == stamp:
            rise, theirs.at_stake = rise - theirs.at_stake, 0
        elif chain.num_unmet and theirs.num_unmet and other != ignored:
            demand = state.demands[coupler_demand(state, variable, other)]
            rise -= demand.weight * (not demand.supply)
            theirs.priced, theirs.at_stake = stamp, 0
    return rise if is_attached else _DISCONNECTED


@step
def _is_connected(state: Partition, variable: int, old: int) -> bool:
    """Return whether the qubits that hung on one that the chain gave up are still joined."""
    start, neighbor = state.target.start, state.target.neighbor
    qubits, queue = state.qubits, state.queue
    wanted, stamp, num_wanted = next_stamp(state), next_stamp(state), 0
    if state.chains[variable].length <= 2:
        return True
    for qubit in neighbor[start[old] : start[old + 1]]:
        if state.owner[qubit] == variable:
            qubits[qubit].reached, queue[0], num_wanted = wanted, qubit, num_wanted + 1
    qubits[queue[0]].reached, num_wanted = stamp, num_wanted - 1
    done, queued = 0, 1
    while num_wanted and done < min(queued, _LONGEST_BYPASS):
        for qubit in neighbor[start[queue[done]] : start[queue[done] + 1]]:
            if state.owner[qubit] == variable and qubits[qubit].reached != stamp:
                num_wanted -= qubits[qubit].reached == wanted
                qubits[qubit].reached, queue[queued] = stamp, qubit
                queued += 1
        done += 1
    return not num_wanted


_LONGEST_EVICTED = 12  # a longer chain would take too long to grow again
_REACH = 40  # a search expands so many qubits for each that the path may cost


@step
def try_bridge(
    state: Partition, variable: int, other: int, length_cost: Floats, allowed: float
) -> None:
    """Extend the variable's chain to the other's, if that costs no more than is allowed."""
    qubit = _search(state, variable, other, resize_cost(state, length_cost, variable, 1), allowed)
    while qubit != NONE and state.owner[qubit] != other:
        evicted = state.owner[qubit]
        state.counters[0].qubit_cost += length_cost[0] - length_cost[state.chains[evicted].length]
        while state.chains[evicted].length:
            transfer(state, next_qubit(state, evicted), nobody(state))
        state.counters[0].qubit_cost += resize_cost(state, length_cost, variable, 1)
        transfer(state, qubit, variable)
        qubit = state.qubits[qubit].parent


@step
def _search(state: Partition, variable: int, other: int, price: float, allowed: float) -> int:
    """Search breadth first from the other's chain, and return the cheapest end, or NONE."""
    start, neighbor = state.target.start, state.target.neighbor
    qubits, queue, stamp = state.qubits, state.queue, next_stamp(state)
    done, queued, end = 0, state.chains[other].length, NONE
    for place in range(queued):
        queue[place] = next_qubit(state, other)
        qubits[queue[place]].reached, qubits[queue[place]].cost = stamp, 0
    limit = queued + _REACH * allowed
    while done < min(queued, limit):
        here, done = queue[done], done + 1
        if qubits[here].cost > allowed:
            continue
        for qubit in neighbor[start[here] : start[here + 1]]:
            entry = qubits[qubit]
            if state.owner[qubit] == variable:
                end, allowed = here, qubits[here].cost
                break
            if entry.reached != stamp:
                entry.reached, entry.parent = stamp, here
                entry.cost = qubits[here].cost + price + _eviction_cost(state, qubit)
                if entry.cost <= allowed and may_use(state.permits, variable, qubit):
                    queue[queued], queued = qubit, queued + 1
            elif entry.cost and qubits[here].cost < qubits[entry.parent].cost:
                entry.cost += qubits[here].cost - qubits[entry.parent].cost
                entry.parent = here
    return end


@step
def _eviction_cost(state: Partition, qubit: int) -> float:
    """Return the weight that is lost with a qubit, whose whole chain is evicted."""
    owner, problem = state.owner[qubit], state.problem
    if owner == nobody(state):
        return 0.0
    if state.permits.is_fixed[owner] or state.chains[owner].length > _LONGEST_EVICTED:
        return math.inf
    cost = float(state.demands[qubit_demand(state, owner)].weight)
    for demand in problem.edge[problem.start[owner] : problem.start[owner + 1]]:
        cost += state.demands[demand].weight
    return cost
