"""Anneal the number of kept variables: one moves in, and evicts those that are in its way.

Every state is a valid embedding of the kept variables. A move that evicts one variable only moves
a vacancy, which wanders until it meets spare qubits. The new chains are short.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints, flatten, gather, offsets
from dwave_octembed._core.graph import Adjacency
from dwave_octembed._core.jit import kernel, step
from dwave_octembed._core.rng import below, kernel_rng, tolerance, uniform
from dwave_octembed.jobs.partial.salvage import chain_lengths
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.constraints import Confinement, Permits, may_use
from dwave_octembed.model.context import Context
from dwave_octembed.model.minors import owners
from dwave_octembed.solvers.cooling import between, cool

_LONGEST = 8  # of a new chain
_MOST_NEIGHBORS = 62  # kept ones, of a variable that moves; each has a bit in a word
_MOVES_PER_BATCH = 2_000  # some 10 ms
_LEAST_BATCHES = 20
_ROOTS = 12  # random qubits, of which a chain grows from the most promising
_SHUFFLING = 50  # of every 100 moves go to a kept variable near a vacancy
_LEAST_PRICE = 0.5  # of evicting a variable, however many qubits that frees
_NOISE = 0.5  # the most that chance adds to the merit of a qubit
_FORBIDDEN = 1e6
FREE = -1  # the owner of an unused qubit


class _Ownership(NamedTuple):
    """The chains, each as a circular list of its qubits, and the limits on changing them."""

    start: Ints  # the target, in compressed rows
    neighbor: Ints
    owner: Ints  # per qubit
    after: Ints  # the next one of its chain
    cursor: Ints  # per variable: one of its qubits, if it has any
    length: Ints
    is_held: Flags  # whether it is fixed or suspended, so that its chain cannot be replaced
    permits: Permits
    rng: Ints


def _build_ownership(embedding: ChainEmbedding, context: Context) -> _Ownership:
    """Return the tables for partial chains."""
    target, constraints = embedding.chip.graph, context.constraints
    length = chain_lengths(embedding)
    variable, qubit = flatten(embedding.chains)
    begin = offsets(length)[variable]
    following = qubit[begin + (np.arange(len(qubit)) - begin + 1) % length[variable]]
    after, cursor = np.zeros(target.num_nodes, np.int32), np.zeros(len(length), np.int32)
    after[qubit], cursor[variable] = following, qubit

    is_held = np.zeros(len(length), bool)
    is_held[[*constraints.fixed, *constraints.suspended]] = True
    return _Ownership(
        start=target.adjacency.start,
        neighbor=target.adjacency.neighbor,
        owner=owners(embedding.chains, target),
        after=after,
        cursor=cursor,
        length=length,
        is_held=is_held,
        permits=Confinement(embedding.problem, target, constraints).permits,
        rng=kernel_rng(context.rng),
    )


def _chains_owned(owner: Ints, like: ChainEmbedding) -> ChainEmbedding:
    """Return the chains that have these owners."""
    used = np.flatnonzero(owner != FREE)
    return ChainEmbedding(like.problem, like.chip, gather(owner[used], used, len(like.chains)))


class _Scratch(NamedTuple):
    """The problem, and working space for a move."""

    problem: Adjacency
    marked: Ints  # per qubit: a stamp, if ``touches`` is up to date
    touches: Ints  # per qubit: a bit for each kept neighbour whose chain it is coupled to
    evicted: Ints  # per variable: a stamp, if the draft takes a qubit of it
    near: Ints  # per variable: a stamp, if it is a kept neighbour
    bit: Ints  # per variable: its bit, if it is near
    neighbors: Ints  # the kept neighbours, by their bits
    draft: Ints  # the qubits of the new chain; it is as long as that may get
    stamp: Ints  # the number of the move


@dataclass(frozen=True)
class MoveIn:
    """Raises the number of variables that partial chains keep whole, on any target.

    Attributes:
        temperature: At the start and at the end, in variables.
        rent: The price of a qubit, in variables.
        sweeps: The moves per dropped variable.
        most_dropped: Beyond so many dropped variables, the run gets no longer.
    """

    temperature: tuple[float, float] = 0.13, 0.06
    rent: float = 0.035
    sweeps: float = 2000
    most_dropped: int = 400

    def __call__(self, embedding: ChainEmbedding, context: Context) -> ChainEmbedding:
        num_dropped = min(embedding.chains.count(()), self.most_dropped)
        num_moves = context.effort * self.sweeps * num_dropped
        num_batches = max(math.ceil(num_moves / _MOVES_PER_BATCH), _LEAST_BATCHES)
        annealer = _Annealer(embedding, self, math.ceil(num_moves / num_batches), context)
        cool(annealer, num_batches, context.deadline)
        return _chains_owned(annealer.best, embedding)


class _Annealer:
    def __init__(
        self, embedding: ChainEmbedding, schedule: MoveIn, moves_per_batch: int, context: Context
    ) -> None:
        n, size = embedding.problem.num_nodes, embedding.chip.graph.num_nodes
        self._schedule, self._moves = schedule, moves_per_batch
        self._chains = _build_ownership(embedding, context)
        longest = int(min(context.max_chain_length or _LONGEST, _LONGEST))
        sizes = size, size, n, n, n, _MOST_NEIGHBORS, longest, 1
        self._scratch = _Scratch(
            embedding.problem.adjacency, *(np.zeros(s, np.int64) for s in sizes)
        )
        self.best, self._least = self._chains.owner.copy(), self._num_dropped

    @property
    def _num_dropped(self) -> int:
        return int((self._chains.length == 0).sum())

    @property
    def is_done(self) -> bool:
        return not self._num_dropped

    def advance(self, progress: float) -> None:
        temperature = between(*self._schedule.temperature, progress)
        vacancies = np.flatnonzero(self._chains.length == 0)
        _run_evictions(
            self._chains, self._scratch, vacancies, temperature, self._schedule.rent, self._moves
        )
        if self._num_dropped <= self._least:
            self.best, self._least = self._chains.owner.copy(), self._num_dropped


@kernel
def _run_evictions(
    chains: _Ownership,
    scratch: _Scratch,
    vacancies: Ints,
    temperature: float,
    rent: float,
    num_moves: int,
) -> None:
    """Give new chains to dropped variables and those around them; the list follows the vacancy."""
    problem, rng = scratch.problem, chains.rng
    for _ in range(num_moves):
        place = below(rng, len(vacancies))
        variable = vacancies[place]
        if below(rng, 100) < _SHUFFLING:
            friend = _random_neighbor(problem.start, problem.neighbor, variable, rng)
            variable = chains.owner[_qubit_beside(chains, friend)]
        if variable == FREE or chains.is_held[variable]:
            continue
        scratch.stamp[0] += 1
        stamp = scratch.stamp[0]
        count = _mark_neighbors(chains, scratch, variable, stamp)
        if count > _MOST_NEIGHBORS:
            continue
        length, cost = _grow(chains, scratch, variable, count, stamp, rent)
        present = rent * chains.length[variable] if chains.length[variable] else 1.0
        if length and cost - present <= tolerance(rng, temperature):
            evicted = _move_in(chains, scratch, variable, count, length)
            if evicted != FREE and chains.length[vacancies[place]]:
                vacancies[place] = evicted


@step
def _mark_neighbors(chains: _Ownership, scratch: _Scratch, variable: int, stamp: int) -> int:
    """Note which kept neighbours each qubit touches, and return how many there are."""
    count = 0
    for arc in range(scratch.problem.start[variable], scratch.problem.start[variable + 1]):
        other = scratch.problem.neighbor[arc]
        if not chains.length[other]:
            continue
        if count == _MOST_NEIGHBORS:
            return count + 1
        bit, qubit = 1 << count, chains.cursor[other]
        scratch.neighbors[count], scratch.near[other], scratch.bit[other] = other, stamp, bit
        count += 1
        for _ in range(chains.length[other]):
            for coupler in range(chains.start[qubit], chains.start[qubit + 1]):
                beside = chains.neighbor[coupler]
                scratch.touches[beside] = _touched(scratch, beside, stamp) | bit
                scratch.marked[beside] = stamp
            qubit = chains.after[qubit]
    return count


@step
def _touched(scratch: _Scratch, qubit: int, stamp: int) -> int:
    return scratch.touches[qubit] if scratch.marked[qubit] == stamp else 0


@step
def _eviction_price(chains: _Ownership, variable: int, rent: float) -> float:
    if chains.is_held[variable]:
        return _FORBIDDEN
    return max(1 - rent * chains.length[variable], _LEAST_PRICE)


@step
def _price(
    chains: _Ownership,
    scratch: _Scratch,
    variable: int,
    qubit: int,
    missed: int,
    stamp: int,
    rent: float,
) -> tuple[float, int]:
    """Return what adding a qubit to the draft costs, and the neighbours that it settles."""
    if not may_use(chains.permits, variable, qubit):
        return _FORBIDDEN, 0
    price, settled, owner = rent, _touched(scratch, qubit, stamp), chains.owner[qubit]
    if owner != FREE and owner != variable and scratch.evicted[owner] != stamp:
        price += _eviction_price(chains, owner, rent)
        settled |= scratch.bit[owner] if scratch.near[owner] == stamp else 0
    return price, settled & missed


@step
def _count_bits(bits: int) -> int:
    count = 0
    while bits:
        bits, count = bits & (bits - 1), count + 1
    return count


@step
def _grow(
    chains: _Ownership, scratch: _Scratch, variable: int, count: int, stamp: int, rent: float
) -> tuple[int, float]:
    """Draft a chain greedily; return the length and the cost of its best beginning."""
    missed, paid, best_length, least = (1 << count) - 1, 0.0, 0, _FORBIDDEN / 2
    for length in range(len(scratch.draft)):
        best, best_merit, best_price, best_settled = FREE, -_FORBIDDEN / 2, 0.0, 0
        tip = scratch.draft[below(chains.rng, length)]
        for i in range(chains.start[tip + 1] - chains.start[tip] if length else _ROOTS):
            if length:
                qubit = chains.neighbor[chains.start[tip] + i]
            else:
                qubit = _root(chains, scratch, variable, count)
            price, settled = _price(chains, scratch, variable, qubit, missed, stamp, rent)
            merit = _count_bits(settled) - price + _NOISE * uniform(chains.rng)
            if merit > best_merit and not _is_drafted(scratch, qubit, length):
                best, best_merit, best_price, best_settled = qubit, merit, price, settled
        if best == FREE:
            break
        scratch.draft[length], paid, missed = best, paid + best_price, missed & ~best_settled
        if chains.owner[best] != FREE:
            scratch.evicted[chains.owner[best]] = stamp
        cost = paid
        for i in range(count):
            if missed >> i & 1:
                cost += _eviction_price(chains, scratch.neighbors[i], rent)
        if cost < least:
            best_length, least = length + 1, cost
        if not missed or paid >= least:
            break
    return best_length, least


@step
def _root(chains: _Ownership, scratch: _Scratch, variable: int, count: int) -> int:
    """Draw a qubit beside a kept neighbour, or failing that, any that the variable may use."""
    first, end = chains.permits.start[variable], chains.permits.end[variable]
    if first < end and (not count or below(chains.rng, 2)):
        return chains.permits.qubit[first + below(chains.rng, end - first)]
    if not count:
        return below(chains.rng, len(chains.owner))
    return _qubit_beside(chains, scratch.neighbors[below(chains.rng, count)])


@step
def _is_drafted(scratch: _Scratch, qubit: int, length: int) -> bool:
    found = False
    for i in range(length):
        found |= scratch.draft[i] == qubit
    return found


@step
def _move_in(chains: _Ownership, scratch: _Scratch, variable: int, count: int, length: int) -> int:
    """Make the draft the variable's chain, and return one that this evicts, or FREE."""
    evicted, met = FREE, 0
    _evict(chains, variable)
    for qubit in scratch.draft[:length]:
        if chains.owner[qubit] != FREE:
            evicted = chains.owner[qubit]
            _evict(chains, evicted)
        _claim(chains, qubit, variable)
        met |= _touched(scratch, qubit, scratch.stamp[0])
    for i in range(count):
        if not met >> i & 1:
            evicted = scratch.neighbors[i]
            _evict(chains, evicted)
    return evicted


@step
def _claim(chains: _Ownership, qubit: int, variable: int) -> None:
    """Add a free qubit to a chain."""
    if not chains.length[variable]:
        chains.cursor[variable] = chains.after[qubit] = qubit
    cursor = chains.cursor[variable]
    chains.after[qubit] = chains.after[cursor]
    chains.after[cursor], chains.owner[qubit] = qubit, variable
    chains.length[variable] += 1


@step
def _evict(chains: _Ownership, variable: int) -> None:
    """Free all qubits of a chain."""
    qubit = chains.cursor[variable]
    for _ in range(chains.length[variable]):
        chains.owner[qubit], qubit = FREE, chains.after[qubit]
    chains.length[variable] = 0


@step
def _random_neighbor(start: Ints, neighbor: Ints, node: int, rng: Ints) -> int:
    """Return a neighbour in a graph of compressed rows, or the node itself if it has none."""
    degree = start[node + 1] - start[node]
    return neighbor[start[node] + below(rng, degree)] if degree else node


@step
def _qubit_beside(chains: _Ownership, variable: int) -> int:
    """Return a random qubit next to one of a chain, or any qubit if the chain is empty."""
    if not chains.length[variable]:
        return below(chains.rng, len(chains.owner))
    chains.cursor[variable] = chains.after[chains.cursor[variable]]  # its qubits take turns
    return _random_neighbor(chains.start, chains.neighbor, chains.cursor[variable], chains.rng)
