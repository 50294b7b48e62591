"""Paths and rings, laid one qubit a variable on any target.

A path grows to the free neighbour with the fewest free neighbours (Warnsdorff's rule), so it
leaves few holes. When it is stuck, its head links back to an earlier qubit and the part between
is reversed (a Posa rotation), which gives it a new head. A ring rotates until it closes.
"""

import math
import random
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.deadline import Deadline
from dwave_octembed._core.graph import neighbor_lists
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.solvers.subgraph.assignment import LEAST_PLACED, neighbor_sets, python_rng

# A piece is sought in a region of so many qubits a variable and so many more, which then grows.
_ROOM, _SPARE_ROOM, _GROWTH = 1.3, 8, 1.5
_TRIES = 10
_FAILURE_PRICE = 4  # in free neighbours
_MOST_ARRANGEMENTS = 3  # of several pieces, since the first ones may leave the last no room

_PATIENCE, _PATIENCE_PER_QUBIT = 40, 0.2  # fruitless moves, before the other end has a turn
_FRUITLESS_TURNS = 6
_RETREAT_CHANCE, _LONGEST_RETREAT = 0.1, 8
_STRAY_CHANCE = 0.25  # that a ring's head rotates at random, rather than towards its tail


class _Piece(NamedTuple):
    variables: list[int]  # in order
    is_ring: bool


@dataclass(frozen=True)
class PathEmbed:
    """Lay a problem that consists of paths and rings.

    A ring that does not close, such as an odd one on a bipartite target, gets one more qubit.
    """

    def __call__(self, problem: Problem, chip: Chip, context: Context) -> ChainEmbedding | None:
        if problem.degrees.max() > 2:
            return None
        paths, rings = _trace(neighbor_lists(problem))
        # Rings are choosier, so they come first. The paths are laid end to end, as one.
        pieces = [_Piece(ring, is_ring=True) for ring in sorted(rings, key=len, reverse=True)]
        pieces += [_Piece(paths, is_ring=False)] if paths else []
        rng = python_rng(context)
        best: dict[int, list[int]] = {}
        for _ in range(min(len(pieces), _MOST_ARRANGEMENTS)):
            best = max(best, _arrange(pieces, _Floor(chip, rng, context.deadline)), key=len)
            if len(best) == problem.num_nodes:
                break
        if len(best) < LEAST_PLACED * problem.num_nodes:
            return None
        return ChainEmbedding(problem, chip, (best.get(v, ()) for v in range(problem.num_nodes)))


def _arrange(pieces: list[_Piece], floor: "_Floor") -> dict[int, list[int]]:
    """Return the chains of the pieces, up to the first that finds no room."""
    chains: dict[int, list[int]] = {}
    for piece in pieces:
        (variables, is_ring), is_last = piece, piece is pieces[-1]
        qubits = floor.lay(len(variables), is_ring, is_last)
        if qubits is None and is_ring:
            qubits = floor.lay(len(variables) + 1, is_ring, is_last)
        if qubits is None:
            break
        chains.update(zip(variables, ([qubit] for qubit in qubits), strict=False))
        chains[variables[-1]] += qubits[len(variables) :]
    return chains


def _trace(neighbors: list[list[int]]) -> tuple[list[int], list[list[int]]]:
    """Return the variables of all paths, end to end, and those of each ring in order."""
    paths: list[int] = []
    rings: list[list[int]] = []
    seen = [False] * len(neighbors)
    for first in sorted(range(len(neighbors)), key=lambda variable: len(neighbors[variable])):
        walk, ahead = [], [first]
        while ahead := [variable for variable in ahead if not seen[variable]]:
            walk.append(ahead[0])
            seen[ahead[0]], ahead = True, neighbors[ahead[0]]
        if len(neighbors[first]) < 2:
            paths += walk
        elif walk:
            rings.append(walk)
    return paths, rings


class _Floor:
    """The qubits that are still free."""

    def __init__(self, chip: Chip, rng: random.Random, deadline: Deadline) -> None:
        self._couplers, self._rng, self._deadline = neighbor_sets(chip), rng, deadline
        self._used: set[int] = set()
        # The next piece starts where the fewest neighbours are free, to keep the rest together.
        self._room = chip.graph.degrees.copy()
        self._failures = np.zeros(chip.graph.num_nodes)  # of starts there; infinite once used

    def lay(self, length: int, is_ring: bool, is_last: bool) -> list[int] | None:
        """Take the qubits of a path or ring of this length, and return them in order."""
        tries, num_free = 0, len(self._room) - len(self._used)
        couplers_needed = min(length - 1, 2 if is_ring else 1)
        pockets = np.zeros(len(self._room), bool)  # cut off, and unable to hold this piece
        while tries < _TRIES and length <= num_free and not self._deadline.expired:
            usable = np.flatnonzero(
                (self._room >= couplers_needed) & ~pockets & (self._failures < np.inf)
            )
            if not len(usable):
                break
            is_snug = not is_last or (tries % 2 and not is_ring)
            start = self._choose(usable, self._room[usable] if is_snug else 0)
            size = (_ROOM * length + _SPARE_ROOM) * _GROWTH**tries
            hops = self._region(start, size)
            is_odd_one_out = is_ring and length % 2 and self._is_bipartite(hops)
            if len(hops) < (size if is_odd_one_out else length):
                pockets[list(hops)] = True
                continue
            tries += 1
            if is_odd_one_out:
                continue
            if path := self._search(hops, length, is_ring):
                return self._take(path)
            self._failures[start] += 1
        return None

    def _choose(self, qubits: Ints, room: Ints | int) -> int:
        price = room + _FAILURE_PRICE * self._failures[qubits]
        cheapest = qubits[price == price.min()]
        return int(cheapest[self._rng.randrange(len(cheapest))])

    def _search(self, hops: dict[int, int], length: int, is_ring: bool) -> list[int] | None:
        qubits = list(hops)
        index = {qubit: i for i, qubit in enumerate(qubits)}
        neighbors = [[index[p] for p in self._couplers[q] if p in index] for q in qubits]
        snake = _Snake(neighbors, self._room[qubits].tolist(), self._rng)
        path = snake.run(length, is_ring, self._deadline)
        return path and [qubits[i] for i in path]

    def _region(self, start: int, size: float) -> dict[int, int]:
        """Return about so many free qubits around the start, each with its distance from it."""
        hops, queue = {start: 0}, [start]
        for qubit in queue:
            if len(hops) >= size:
                break
            for other in self._couplers[qubit]:
                if other not in hops and other not in self._used:
                    hops[other] = hops[qubit] + 1
                    queue.append(other)
        return hops

    def _is_bipartite(self, hops: dict[int, int]) -> bool:
        return not any(hops.get(p) == hop for q, hop in hops.items() for p in self._couplers[q])

    def _take(self, qubits: list[int]) -> list[int]:
        self._used.update(qubits)
        np.subtract.at(self._room, [p for qubit in qubits for p in self._couplers[qubit]], 1)
        self._failures[qubits] = np.inf
        return qubits


class _Snake:
    """A path in a connected region of a chip. It starts on qubit 0.

    Args:
        neighbors: Each qubit's neighbours in the region.
        room: How many free neighbours each qubit has, in the region or outside it.
    """

    def __init__(self, neighbors: list[list[int]], room: list[int], rng: random.Random) -> None:
        self._neighbors, self._room, self._rng = neighbors, room, rng
        self._outside = [count - len(row) for count, row in zip(room, neighbors, strict=True)]
        self._is_free = [True] * len(neighbors)
        self._path = np.zeros(len(neighbors), np.int64)
        self._rank = np.zeros(len(neighbors), np.int64)  # per qubit on the path: its place in it
        self._length = 0
        self._push(0)

    def run(self, length: int, is_ring: bool, deadline: Deadline) -> list[int] | None:
        """Return a path of this length, with its ends coupled if it is a ring; None if stuck."""
        least, fruitless = math.inf, 0
        while fruitless < _FRUITLESS_TURNS and not deadline.expired:
            shortfall = self._move_head(length, is_ring, deadline)
            if not shortfall:
                return self._path[:length].tolist()
            least, fruitless = min(least, shortfall), 0 if shortfall < least else fruitless + 1
            self._reverse_from(0)
        return None

    def _move_head(self, length: int, is_ring: bool, deadline: Deadline) -> float:
        """Move while that helps. Return 0 on success, and else how near the path came to it."""
        size = len(self._neighbors)
        hops = self._hops_from_tail() if is_ring else [1] * size
        least, fruitless = math.inf, 0
        while fruitless < _PATIENCE + _PATIENCE_PER_QUBIT * self._length:
            head, missing = int(self._path[self._length - 1]), length - self._length
            shortfall = size + missing if missing else hops[head] - 1
            if not shortfall:
                return 0
            least, fruitless = min(least, shortfall), 0 if shortfall < least else fruitless + 1
            if missing and self._can_extend(head):
                self._extend(head, hops, missing)
            elif deadline.expired:
                break
            elif self._rng.random() < _RETREAT_CHANCE or not self._rotate(head, hops, missing):
                self._retreat()
        return least

    def _can_extend(self, qubit: int) -> bool:
        return self._room[qubit] > self._outside[qubit]

    def _extend(self, head: int, hops: list[int], missing: int) -> None:
        """Add a qubit, if possible one from which the tail is still within reach."""
        room, chance = self._room, self._rng.random
        options = (qubit for qubit in self._neighbors[head] if self._is_free[qubit])
        self._push(min(options, key=lambda q: (max(hops[q], missing), room[q] + chance())))

    def _rotate(self, head: int, hops: list[int], missing: int) -> bool:
        """Make another qubit the head, and return whether there was one."""
        ranks = [self._rank[q] + 1 for q in self._neighbors[head] if not self._is_free[q]]
        heads = [int(self._path[rank]) for rank in ranks if rank < self._length - 1]
        if not heads:
            return False
        self._rng.shuffle(heads)
        if missing:
            heads.sort(key=self._can_extend, reverse=True)
        elif self._rng.random() > _STRAY_CHANCE:
            heads.sort(key=hops.__getitem__)
        self._reverse_from(self._rank[heads[0]])
        return True

    def _reverse_from(self, rank: int) -> None:
        part = self._path[rank : self._length]
        part[:] = part[::-1].copy()
        self._rank[part] = np.arange(rank, self._length)

    def _retreat(self) -> None:
        for _ in range(min(self._rng.randint(1, _LONGEST_RETREAT), self._length - 1)):
            self._length -= 1
            self._mark(int(self._path[self._length]), is_free=True)

    def _push(self, qubit: int) -> None:
        self._path[self._length], self._rank[qubit] = qubit, self._length
        self._length += 1
        self._mark(qubit, is_free=False)

    def _mark(self, qubit: int, is_free: bool) -> None:
        self._is_free[qubit], change = is_free, 1 if is_free else -1
        for other in self._neighbors[qubit]:
            self._room[other] += change

    def _hops_from_tail(self) -> list[int]:
        hops, queue = [-1] * len(self._neighbors), [int(self._path[0])]
        hops[queue[0]] = 0
        for qubit in queue:
            for other in self._neighbors[qubit]:
                if hops[other] < 0:
                    hops[other] = hops[qubit] + 1
                    queue.append(other)
        return hops
