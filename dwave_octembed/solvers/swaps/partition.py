"""Disjoint chains, and which demands they meet.

Each interaction demands a coupler, and each variable a qubit. The demands are numbered in that
order.
"""

from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Ints, Records, records
from dwave_octembed._core.graph import Adjacency
from dwave_octembed._core.jit import step
from dwave_octembed.model.constraints import Confinement, Permits

NONE = -1

_QUBIT = [
    ("next", np.uint32),  # in its chain's circular list
    ("previous", np.uint32),
    ("parent", np.int32),  # in the last search that reached it
    ("cost", np.float32),  # of the way there
    ("reached", np.int64),  # the stamp of that search
]
_CHAIN = [
    ("cursor", np.uint32),  # one of its qubits, if it has any
    ("length", np.int32),
    ("num_unmet", np.int32),
    ("at_stake", np.float32),  # while a neighbour's move is priced: the weight of their demand
    ("priced", np.int64),  # the stamp of that move
]
_DEMAND = [
    ("first", np.uint32),  # its two variables, which are the same if it demands a qubit
    ("second", np.uint32),
    ("supply", np.int32),  # the couplers, or qubits, that meet it
    ("place", np.int32),  # in the list of unmet demands
    ("weight", np.float32),  # what it costs while it is unmet, in qubits
]
_COUNTERS = [("num_unmet", np.int64), ("stamp", np.int64), ("qubit_cost", np.float64)]


class Partition(NamedTuple):
    """The annealer's state. One spare chain owns the free qubits, and one spare demand is idle."""

    problem: Adjacency
    target: Adjacency
    permits: Permits
    owner: Ints  # per qubit
    serves: Ints  # per arc of the target: the demand that its coupler meets
    qubits: Records
    chains: Records
    demands: Records
    unmet: Ints
    queue: Ints  # space for searches
    counters: Records


def empty_partition(confinement: Confinement) -> Partition:
    """Return the state in which every qubit is free."""
    problem, target = confinement.problem, confinement.target
    n, num_demands = problem.num_nodes, problem.num_edges + problem.num_nodes
    demands, chains = records(num_demands + 1, _DEMAND), records(n + 1, _CHAIN)
    demands.first, demands.second = (np.append(ends, np.arange(n + 1)) for ends in problem.edges.T)
    demands.place = np.arange(num_demands + 1)
    demands.supply[-1] = 2 * target.num_edges + 1  # so that it never runs out
    chains.num_unmet[:n] = problem.degrees + 2
    counters = records(1, _COUNTERS)
    counters.num_unmet = num_demands
    couplers = target.adjacency
    return Partition(
        problem.adjacency,
        couplers._replace(neighbor=couplers.neighbor.view(np.uint32)),  # unsigned indexes faster
        confinement.permits,
        owner=np.full(target.num_nodes, n, np.uint32),
        serves=np.full(2 * target.num_edges, num_demands, np.uint32),
        qubits=records(target.num_nodes, _QUBIT),
        chains=chains,
        demands=demands,
        unmet=np.arange(num_demands, dtype=np.int32),
        queue=np.zeros(target.num_nodes, np.int32),
        counters=counters,
    )


@step
def nobody(state: Partition) -> int:
    """Return the owner of free qubits."""
    return len(state.chains) - 1


@step
def next_stamp(state: Partition) -> int:
    """Return a mark that nothing bears yet."""
    counters = state.counters[0]
    counters.stamp += 1
    return counters.stamp


@step
def next_qubit(state: Partition, variable: int) -> int:
    """Return a qubit of a chain that is not empty; each call moves on to the next."""
    chain = state.chains[variable]
    chain.cursor = state.qubits[chain.cursor].next
    return np.int64(chain.cursor)  # type: ignore[return-value]


@step
def qubit_demand(state: Partition, variable: int) -> int:
    """Return the variable's demand for a qubit."""
    return len(state.demands) - len(state.chains) + variable


@step
def coupler_demand(state: Partition, variable: int, other: int) -> int:
    """Return the demand between two owners, or the idle one if they do not interact."""
    problem, demand = state.problem, len(state.demands) - 1
    if max(variable, other) != nobody(state):
        arc, size = problem.start[variable], problem.start[variable + 1] - problem.start[variable]
        while size > 1:
            arc += (size >> 1) * (problem.neighbor[arc + (size >> 1)] <= other)
            size -= size >> 1
        if size and problem.neighbor[arc] == other:
            demand = problem.edge[arc]
    return demand


@step
def transfer(state: Partition, qubit: int, variable: int) -> float:
    """Give a qubit to a new owner, and return by how much the unmet weight rises."""
    former, rise = state.owner[qubit], 0.0
    state.owner[qubit] = variable
    if former != nobody(state):
        _unlink(state, qubit, former)
        rise += _supply(state, qubit_demand(state, former), -1)
    if variable != nobody(state):
        _link(state, qubit, variable)
        rise += _supply(state, qubit_demand(state, variable), 1)
    for arc in range(state.target.start[qubit], state.target.start[qubit + 1]):
        demand = coupler_demand(state, variable, state.owner[state.target.neighbor[arc]])
        if demand != state.serves[arc]:
            rise += _supply(state, demand, 1) + _supply(state, state.serves[arc], -1)
            state.serves[arc] = state.serves[state.target.reverse[arc]] = demand
    return rise


@step
def _supply(state: Partition, index: int, change: int) -> float:
    """Add or take away one coupler or qubit that meets a demand; return the rise in weight."""
    demand, counters = state.demands[index], state.counters[0]
    demand.supply += change
    if demand.supply != max(change, 0):
        return 0.0
    if change < 0:
        demand.place, state.unmet[counters.num_unmet] = counters.num_unmet, index
    else:
        last = state.unmet[counters.num_unmet - 1]
        state.unmet[demand.place], state.demands[last].place = last, demand.place
    counters.num_unmet -= change
    state.chains[demand.first].num_unmet -= change
    state.chains[demand.second].num_unmet -= change
    return -change * demand.weight


@step
def _link(state: Partition, qubit: int, variable: int) -> None:
    chain, qubits = state.chains[variable], state.qubits
    if not chain.length:
        chain.cursor = qubits[qubit].next = qubit
    following = qubits[chain.cursor].next
    qubits[qubit].previous, qubits[qubit].next = chain.cursor, following
    qubits[chain.cursor].next = qubits[following].previous = qubit
    chain.length += 1


@step
def _unlink(state: Partition, qubit: int, variable: int) -> None:
    chain, entry = state.chains[variable], state.qubits[qubit]
    state.qubits[entry.previous].next, state.qubits[entry.next].previous = (
        entry.next,
        entry.previous,
    )
    chain.cursor, chain.length = entry.next, chain.length - 1
