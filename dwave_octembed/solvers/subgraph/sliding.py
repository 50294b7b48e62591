"""Fit a piece of lattice between a chip's faults.

The piece is turned and slid over the chip, to where it meets the fewest faults. There its twin
wires are swapped, until the faults fall where it has gaps.
"""

import random

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.deadline import Deadline
from dwave_octembed._core.graph import IndexGraph, NeighborSets
from dwave_octembed.hardware.chip import Chip, per_chip
from dwave_octembed.hardware.lattice import Places
from dwave_octembed.hardware.shores import BEYOND, ShoreMap, shores_of
from dwave_octembed.hardware.wires import DEAD

_OVERHANG = 2  # cells; a loosely attached variable may have been located beyond the border
# On a real chip these leave out no position that matters. They bound the work on a huge one.
_MOST_SHORES = 400_000  # looked up under one turn
_MOST_LINKS = 500_000  # looked up for the finalists

_DEAD_PRICE = 2  # of a variable on a dead qubit, in missing couplers
_NOISE = 0.1  # the chance that a swap is made although it adds conflicts
_PATIENCE, _PATIENCE_PER_CONFLICT = 30, 4  # fruitless steps


def best_positions(
    piece: IndexGraph,
    places: Places,
    chip: Chip,
    shores: ShoreMap,
    qubits: Ints,
    count: int,
    rng: np.random.Generator,
) -> Ints:
    """Return the positions that lack the fewest qubits and couplers, however twins are arranged.

    A position is a row with each variable's shore. The best comes first.

    Args:
        places: Where the piece's variables lie in the chip's lattice.
        qubits: Per shore and twin, the qubit if it may be used, or ``DEAD``.
        count: How many positions to return at most.
    """
    centers = shores.symmetry.centers(places)
    _, example, shore, demand = np.unique(
        centers.numbers, return_index=True, return_inverse=True, return_counts=True
    )
    supply = (qubits != DEAD).sum(axis=1)
    links, needed = np.unique(_link_keys(shore[piece.edges], len(demand)), return_counts=True)
    pairs = np.column_stack(np.divmod(links, len(demand)))

    # Qubits are quick to count, and only the positions that have the most go on to couplers.
    rows = []
    for image in shores.symmetry.turns(centers.take(example)):
        shifts = rng.permutation(shores.shifts(image, _OVERHANG))[: 1 + _MOST_SHORES // len(demand)]
        rows.append(shores.at(image.shifted(shifts)))
    laid = rng.permutation(np.vstack(rows))
    shortage = np.maximum(demand - supply[laid], 0).sum(axis=1)
    finalists = np.argsort(shortage, kind="stable")[: 1 + _MOST_LINKS // max(len(links), 1)]
    laid, shortage = laid[finalists], shortage[finalists]
    working = _count_couplers(chip, laid[:, pairs])
    shortage += np.maximum(needed - working, 0).sum(axis=1)
    return laid[np.argsort(shortage, kind="stable")[:count]][:, shore]


def _count_couplers(chip: Chip, pairs: Ints) -> Ints:
    """Return how many working couplers join each pair of shores."""
    links, couplers = _links_of(chip)
    keys = _link_keys(pairs, len(shores_of(chip).qubit))
    rows = np.minimum(np.searchsorted(links, keys), len(links) - 1)
    return np.where(links[rows] == keys, couplers[rows], 0)


@per_chip
def _links_of(chip: Chip) -> tuple[Ints, Ints]:
    """Return the keys of the pairs of shores that are coupled, and how many couplers each has."""
    shores = shores_of(chip)
    keys = _link_keys(shores.shore[chip.graph.edges], len(shores.qubit))
    return np.unique(keys, return_counts=True)


def _link_keys(pairs: Ints, num_shores: int) -> Ints:
    first, second = pairs[..., 0], pairs[..., 1]
    return np.minimum(first, second).astype(np.int64) * num_shores + np.maximum(first, second)


class TwinSearch:
    """A min-conflicts search. Every variable keeps its shore, and may take another twin there.

    A move swaps two twins along a whole stretch of wire (a Kempe chain), so it breaks no link.

    Args:
        neighbors: Each variable's neighbours.
        side: Each variable's side of the lattice.
        shore: Each variable's shore on the chip.
        twin: The twin that each variable takes at first.
        qubits: ``qubits[shore, twin]`` is a qubit, or ``DEAD``.
        couplers: Each qubit's neighbours.
    """

    def __init__(
        self,
        neighbors: list[list[int]],
        side: Ints,
        shore: Ints,
        twin: Ints,
        qubits: Ints,
        couplers: NeighborSets,
    ) -> None:
        self._neighbors, self._couplers = neighbors, couplers
        self._twin: list[int] = twin.tolist()
        self._options: list[list[int]] = qubits[shore].tolist()
        self._qubit: list[int] = qubits[shore, twin].tolist()
        sides, shores = side.tolist(), shore.tolist()
        together: dict[int, list[int]] = {}
        for variable, at in enumerate(shores):
            together.setdefault(at, []).append(variable)
        together[BEYOND] = []
        self._tied = [
            [other for other in row if sides[other] == sides[variable]] + together[shores[variable]]
            for variable, row in enumerate(neighbors)
        ]

    def run(self, rng: random.Random, deadline: Deadline) -> Ints:
        """Return each variable's qubit, or ``DEAD``, in the best arrangement that is found."""
        troubled = {v for v in range(len(self._twin)) if self._cost({v})}
        cost = least = fruitless = 0  # costs count from the start
        best, patience = self._qubit.copy(), _PATIENCE + _PATIENCE_PER_CONFLICT * len(troubled)
        while troubled and fruitless < patience and not deadline.expired:
            variable = rng.choice(list(troubled))
            twins = range(len(self._options[variable]))
            swaps = [self._try_swap(variable, k) for k in twins if k != self._twin[variable]]
            if not swaps:
                break
            change, stretch, pair = min(swaps, key=lambda swap: swap[0] + rng.random())
            fruitless += 1
            if change > 0 and rng.random() > _NOISE**change:
                continue
            self._swap(stretch, pair)
            touched = stretch.union(*(troubled.intersection(self._neighbors[v]) for v in stretch))
            troubled -= touched
            troubled.update(*(self._troubled_at(v) for v in touched))
            cost += change
            if cost < least:
                best, least, fruitless = self._qubit.copy(), cost, 0
                patience = _PATIENCE + _PATIENCE_PER_CONFLICT * len(troubled)
        return np.array(best)

    def _try_swap(self, variable: int, twin: int) -> tuple[int, set[int], tuple[int, int]]:
        """Return what a swap would add to the cost, whom it would move, and its two twins."""
        pair = self._twin[variable], twin
        stretch, stack = {variable}, [variable]
        while stack:
            for other in self._tied[stack.pop()]:
                if other not in stretch and self._twin[other] in pair:
                    stretch.add(other)
                    stack.append(other)
        before = self._cost(stretch)
        self._swap(stretch, pair)
        change = self._cost(stretch) - before
        self._swap(stretch, pair)
        return change, stretch, pair

    def _swap(self, stretch: set[int], pair: tuple[int, int]) -> None:
        for variable in stretch:
            self._twin[variable] = twin = sum(pair) - self._twin[variable]
            self._qubit[variable] = self._options[variable][twin]

    def _troubled_at(self, variable: int) -> list[int]:
        """Return the variable and the other ends of its missing couplers, if it has a conflict."""
        qubit = self._qubit
        if qubit[variable] == DEAD:
            return [variable]
        near = self._couplers[qubit[variable]]
        cut = [v for v in self._neighbors[variable] if qubit[v] not in near and qubit[v] != DEAD]
        return [variable, *cut] if cut else []

    def _cost(self, variables: set[int]) -> int:
        """Return the price of the conflicts that these variables have a part in."""
        cost = 0
        for variable in variables:
            if self._qubit[variable] == DEAD:
                cost += _DEAD_PRICE
            for other in self._troubled_at(variable)[1:]:
                if other not in variables or other < variable:  # count each coupler once
                    cost += 1
        return cost
