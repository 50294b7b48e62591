"""Anneal the number of kept variables: one moves in, and evicts those that are in its way.

Every state is a valid embedding of the kept variables. A move that evicts one variable only moves
a vacancy, which wanders until it meets spare qubits. The new chains are short.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.graph import Adjacency
from dwave_octembed._core.jit import kernel, step
from dwave_octembed._core.rng import below, tolerance, uniform
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.constraints import may_use
from dwave_octembed.model.context import Context
from dwave_octembed.solvers.cooling import anneal, between, plan_race
from dwave_octembed.solvers.partial.ownership import (
    FREE,
    Ownership,
    build_ownership,
    chains_owned,
    claim,
    evict,
    qubit_beside,
    random_neighbor,
)

_LONGEST = 8  # of a new chain
_MOST_NEIGHBORS = 62  # kept ones, of a variable that moves; each has a bit in a word
_MOVES_PER_STEP = 2_000  # some 10 ms
_LEAST_STEPS = 20
_ROOTS = 12  # random qubits, of which a chain grows from the most promising
_SHUFFLING = 50  # of every 100 moves go to a kept variable near a vacancy
_LEAST_PRICE = 0.5  # of evicting a variable, however many qubits that frees
_NOISE = 0.5  # the most that chance adds to the merit of a qubit
_FORBIDDEN = 1e6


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
        racers, share = plan_race(context.threads)
        num_moves = share * context.effort * self.sweeps * num_dropped
        num_steps = max(math.ceil(num_moves / _MOVES_PER_STEP), _LEAST_STEPS)
        per_step = math.ceil(num_moves / num_steps)
        annealers = [_Annealer(embedding, self, per_step, context) for _ in range(racers)]
        anneal(annealers, num_steps, context.deadline)
        return chains_owned(min(annealers, key=lambda annealer: annealer.least).best, embedding)


class _Annealer:
    def __init__(
        self, embedding: ChainEmbedding, schedule: MoveIn, moves_per_step: int, context: Context
    ) -> None:
        n, size = embedding.problem.num_nodes, embedding.chip.graph.num_nodes
        self._schedule, self._moves = schedule, moves_per_step
        self._chains = build_ownership(embedding, context)
        longest = int(min(context.max_chain_length or _LONGEST, _LONGEST))
        sizes = size, size, n, n, n, _MOST_NEIGHBORS, longest, 1
        self._scratch = _Scratch(
            embedding.problem.adjacency, *(np.zeros(s, np.int64) for s in sizes)
        )
        self.best, self.least = self._chains.owner.copy(), self.standing

    @property
    def standing(self) -> float:
        return int((self._chains.length == 0).sum())

    @property
    def is_done(self) -> bool:
        return not self.standing

    def advance(self, progress: float) -> None:
        temperature = between(*self._schedule.temperature, progress)
        vacancies = np.flatnonzero(self._chains.length == 0)
        _run_evictions(
            self._chains, self._scratch, vacancies, temperature, self._schedule.rent, self._moves
        )
        if self.standing <= self.least:
            self.best, self.least = self._chains.owner.copy(), self.standing

    def adopt(self, other: Self) -> None:
        for name in "owner", "after", "cursor", "length":
            getattr(self._chains, name)[:] = getattr(other._chains, name)


@kernel
def _run_evictions(
    chains: Ownership,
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
            friend = random_neighbor(problem.start, problem.neighbor, variable, rng)
            variable = chains.owner[qubit_beside(chains, friend)]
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
def _mark_neighbors(chains: Ownership, scratch: _Scratch, variable: int, stamp: int) -> int:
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
def _eviction_price(chains: Ownership, variable: int, rent: float) -> float:
    if chains.is_held[variable]:
        return _FORBIDDEN
    return max(1 - rent * chains.length[variable], _LEAST_PRICE)


@step
def _price(
    chains: Ownership,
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
    chains: Ownership, scratch: _Scratch, variable: int, count: int, stamp: int, rent: float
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
def _root(chains: Ownership, scratch: _Scratch, variable: int, count: int) -> int:
    """Draw a qubit beside a kept neighbour, or failing that, any that the variable may use."""
    first, end = chains.permits.start[variable], chains.permits.end[variable]
    if first < end and (not count or below(chains.rng, 2)):
        return chains.permits.qubit[first + below(chains.rng, end - first)]
    if not count:
        return below(chains.rng, len(chains.owner))
    return qubit_beside(chains, scratch.neighbors[below(chains.rng, count)])


@step
def _is_drafted(scratch: _Scratch, qubit: int, length: int) -> bool:
    found = False
    for i in range(length):
        found |= scratch.draft[i] == qubit
    return found


@step
def _move_in(chains: Ownership, scratch: _Scratch, variable: int, count: int, length: int) -> int:
    """Make the draft the variable's chain, and return one that this evicts, or FREE."""
    evicted, met = FREE, 0
    evict(chains, variable)
    for qubit in scratch.draft[:length]:
        if chains.owner[qubit] != FREE:
            evicted = chains.owner[qubit]
            evict(chains, evicted)
        claim(chains, qubit, variable)
        met |= _touched(scratch, qubit, scratch.stamp[0])
    for i in range(count):
        if not met >> i & 1:
            evicted = scratch.neighbors[i]
            evict(chains, evicted)
    return evicted
