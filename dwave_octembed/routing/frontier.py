"""Dijkstra's search over priced qubits. It stops early, and goes on when sources are added."""

from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Floats, Ints, Records, records
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.jit import step
from dwave_octembed.routing.forest import NONE
from dwave_octembed.virtual.confinement import Permits, may_use

UNIT = 64  # the price of a free qubit
_DEAREST = 2**22
_FORBIDDEN = 2**24  # the price of a qubit that the variable may not use, but a neighbour might
_UNREACHED = 2**37
_QUBIT_BITS = 25  # a heap entry is a distance and a qubit in one integer
_BONUS = 12  # among paths that cost about the same, prefer the one that meets more chains

_LABEL = [
    ("search", np.int64),  # the search for which the next four hold
    ("distance", np.int64),
    ("price", np.int64),
    ("parent", np.int32),
    ("is_expanded", np.int32),
    ("former", np.int64),  # the last regrowth before which its chain held it
    ("counted", np.int64),  # a stamp
    ("meets", np.int32),  # the chains next to it that the growing one has yet to meet
    ("node", np.int32),  # its node in the growing chain, if its distance is 0
]
_COUNTERS = [
    ("search", np.int64),
    ("regrowth", np.int64),
    ("stamp", np.int64),
    ("salt", np.int64),
    ("queued", np.int64),
    ("work", np.int64),
]


class Frontier(NamedTuple):
    """The state of the search."""

    labels: Records  # per qubit
    heap: Ints
    counters: Records


class Prices(NamedTuple):
    """What qubits cost in this round."""

    of_load: Floats  # per number of chains on it; a fuller qubit is closed
    of_former: float  # the share of that which a chain pays for a qubit that it held alone


def build_frontier(target: IndexGraph) -> Frontier:
    """Return the space for searches on this target."""
    heap = np.zeros(2 * target.num_edges + 2 * target.num_nodes + 2, np.int64)
    return Frontier(records(target.num_nodes, _LABEL), heap, records(1, _COUNTERS))


@step
def restart(frontier: Frontier) -> None:
    """Forget all distances."""
    frontier.counters[0].search += 1
    frontier.counters[0].queued = 0


@step
def price_qubit(
    frontier: Frontier, sites: Records, prices: Prices, permits: Permits, variable: int, qubit: int
) -> None:
    """Give a qubit its price for the variable, on the search's first visit."""
    label, site, counters = frontier.labels[qubit], sites[qubit], frontier.counters[0]
    label.search, label.distance, label.price = counters.search, _UNREACHED, _UNREACHED
    if site.load < len(prices.of_load):
        price = UNIT * prices.of_load[site.load] * (1 + site.history)
        if label.former == counters.regrowth and not site.load:
            price *= prices.of_former
        jitter = qubit * counters.salt >> 20 & 7  # breaks ties another way each time
        label.price = int(min(price, _DEAREST)) + 1 + jitter
        label.price += _FORBIDDEN * (not may_use(permits, variable, qubit))


@step
def push(frontier: Frontier, qubit: int, distance: int, parent: int) -> None:
    """Record a better way to a qubit, and queue it."""
    label, heap, counters = frontier.labels[qubit], frontier.heap, frontier.counters[0]
    if counters.queued + 1 == len(heap):
        return
    label.distance, label.parent, label.is_expanded = distance, parent, 0
    entry = max(distance - _BONUS * label.meets, 0) << _QUBIT_BITS | qubit
    counters.queued += 1
    place = counters.queued
    while place > 1 and heap[place >> 1] > entry:
        heap[place] = heap[place >> 1]
        place >>= 1
    heap[place] = entry


@step
def pop(frontier: Frontier) -> int:
    """Return the nearest queued qubit, or NONE."""
    heap, counters = frontier.heap, frontier.counters[0]
    if not counters.queued:
        return NONE
    nearest, last, size, place = heap[1], heap[counters.queued], counters.queued - 1, 1
    counters.queued = size
    while 2 * place <= size:
        child = 2 * place + (heap[2 * place + 1] < heap[2 * place])
        if heap[child] >= last:
            break
        heap[place], place = heap[child], child
    heap[place] = last
    return nearest & (1 << _QUBIT_BITS) - 1
