"""Fit a piece of lattice between a chip's faults.

The piece is turned and slid over the chip, to where it meets the fewest faults. There its twin
wires are swapped, until the faults fall where it has gaps.
"""

import random

import numpy as np

from dwave_octembed._core.arrays import Ints, offsets
from dwave_octembed._core.backtracking import SiteTable
from dwave_octembed._core.deadline import Deadline
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed.hardware.chip import Chip, per_chip
from dwave_octembed.hardware.lattice import HORIZONTAL, VERTICAL, Places
from dwave_octembed.hardware.sites import sites_of
from dwave_octembed.hardware.wires import DEAD, WireGrid

_OVERHANG = 2  # cells; a loosely attached variable may have been located beyond the border
# On a real chip these leave out no position that matters. They bound the work on a huge one.
_MOST_SITES = 100_000  # looked up under one symmetry
_MOST_LINKS = 500_000  # looked up for the finalists

_DEAD_PRICE = 2  # of a variable on a dead qubit, in missing couplers
_NOISE = 0.1  # the chance that a swap is made although it adds conflicts
_PATIENCE, _PATIENCE_PER_CONFLICT = 30, 4  # fruitless steps


class ChipSites:
    """A chip's groups of twins. The last site stands for every one beyond the border.

    Attributes:
        qubits: ``qubits[site, twin]`` is a qubit, or ``DEAD``.
    """

    def __init__(self, graph: IndexGraph, wires: WireGrid) -> None:
        self.lattice, twins = wires.lattice, wires.lattice.twins
        self._origin = wires.origin // (twins, 1)
        rows = []
        for (first_wire, _), table in zip(wires.origin, wires.qubit, strict=True):
            padding = first_wire % twins, -(first_wire + len(table)) % twins
            table = np.pad(table, (padding, (0, 0)), constant_values=DEAD)
            rows.append(table.reshape(-1, twins, table.shape[1]).transpose(0, 2, 1))
        self._shape = np.array([row.shape[:2] for row in rows])
        self._first = offsets(self._shape.prod(axis=1))
        beyond = np.full((1, twins), DEAD)
        self.qubits = np.vstack([*(row.reshape(-1, twins) for row in rows), beyond])

        site_of = np.full(graph.num_nodes, len(self.qubits) - 1)
        site, twin = np.nonzero(self.qubits != DEAD)
        site_of[self.qubits[site, twin]] = site
        self._links, self._couplers = np.unique(
            self._link_keys(*site_of[graph.edges.T]), return_counts=True
        )

    def at(self, places: Places, shifts: Ints) -> Ints:
        """Return the sites of places, with a row for each shift by so many columns and rows."""
        side, groups = places.side, self.lattice.period // self.lattice.twins
        group = places.wire // self.lattice.twins - self._origin[side, 0] + groups * shifts[:, side]
        slot = places.slot - self._origin[side, 1] + shifts[:, 1 - side]
        num_groups, num_slots = self._shape[side].T
        is_inside = (group >= 0) & (group < num_groups) & (slot >= 0) & (slot < num_slots)
        beyond = len(self.qubits) - 1
        return np.where(is_inside, self._first[side] + group * num_slots + slot, beyond)

    def shifts(self, places: Places) -> Ints:
        """Return the shifts that leave places on the chip, or nearly."""
        ranges = []
        for side in (HORIZONTAL, VERTICAL):  # a column is one slot of the horizontal wires
            slots = places.slot[places.side == side] - self._origin[side, 1]
            low, high = (slots.min(), slots.max()) if len(slots) else (0, 0)
            ranges.append(np.arange(-low - _OVERHANG, self._shape[side, 1] - high + _OVERHANG))
        return np.stack(np.meshgrid(*ranges), axis=-1).reshape(-1, 2)

    def count_couplers(self, first: Ints, second: Ints) -> Ints:
        """Return how many working couplers join each pair of sites."""
        keys = self._link_keys(first, second)
        rows = np.minimum(np.searchsorted(self._links, keys), len(self._links) - 1)
        return np.where(self._links[rows] == keys, self._couplers[rows], 0)

    def _link_keys(self, first: Ints, second: Ints) -> Ints:
        return np.minimum(first, second) * len(self.qubits) + np.maximum(first, second)


@per_chip
def chip_sites(chip: Chip) -> ChipSites:
    """Return the sites of a chip that has wires."""
    assert chip.wires is not None
    return ChipSites(chip.graph, chip.wires)


def best_positions(
    piece: IndexGraph,
    places: Places,
    sites: ChipSites,
    qubits: Ints,
    count: int,
    rng: np.random.Generator,
) -> Ints:
    """Return the positions that lack the fewest qubits and couplers, however twins are arranged.

    A position is a row with each variable's site. The best comes first.

    Args:
        places: Where the piece's variables lie in the chip's lattice.
        qubits: As ``sites.qubits``, but only those that may be used.
        count: How many positions to return at most.
    """
    lattice = sites_of(sites.lattice)
    _, example, site, demand = np.unique(
        lattice.centers(places).numbers, return_index=True, return_inverse=True, return_counts=True
    )
    supply = (qubits != DEAD).sum(axis=1)
    ends = np.sort(site[piece.edges], axis=1)
    links, couplers = np.unique(ends[:, 0] * len(demand) + ends[:, 1], return_counts=True)
    first, second = np.divmod(links, len(demand))

    # Qubits are quick to count, and only the positions that have the most go on to couplers.
    rows = []
    for image in map(lattice.places, lattice.images(lattice.centers(places.take(example)))):
        shifts = rng.permutation(sites.shifts(image))[: 1 + _MOST_SITES // len(demand)]
        rows.append(sites.at(image, shifts))
    laid = rng.permutation(np.vstack(rows))
    shortage = np.maximum(demand - supply[laid], 0).sum(axis=1)
    finalists = np.argsort(shortage, kind="stable")[: 1 + _MOST_LINKS // max(len(links), 1)]
    laid, shortage = laid[finalists], shortage[finalists]
    working = sites.count_couplers(laid[:, first], laid[:, second])
    shortage += np.maximum(couplers - working, 0).sum(axis=1)
    return laid[np.argsort(shortage, kind="stable")[:count]][:, site]


class TwinSearch:
    """A min-conflicts search. Every variable keeps its site, and may take another twin there.

    A move swaps two twins along a whole stretch of wire (a Kempe chain), so it breaks no link.

    Args:
        neighbors: Each variable's neighbours.
        side: Each variable's side of the lattice.
        site: Each variable's site on the chip.
        twin: The twin that each variable takes at first.
        qubits: ``qubits[site, twin]`` is a qubit, or ``DEAD``.
        couplers: Each qubit's neighbours.
    """

    def __init__(
        self,
        neighbors: list[list[int]],
        side: Ints,
        site: Ints,
        twin: Ints,
        qubits: Ints,
        couplers: SiteTable,
    ) -> None:
        self._neighbors, self._couplers = neighbors, couplers
        self._twin: list[int] = twin.tolist()
        self._options: list[list[int]] = qubits[site].tolist()
        self._qubit: list[int] = qubits[site, twin].tolist()
        sides, sites = side.tolist(), site.tolist()
        beyond = len(qubits) - 1
        together: dict[int, list[int]] = {}
        for variable, at in enumerate(sites):
            together.setdefault(at, []).append(variable)
        together[beyond] = []
        self._tied = [
            [other for other in row if sides[other] == sides[variable]] + together[sites[variable]]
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
            cost += _DEAD_PRICE * (self._qubit[variable] == DEAD)
            for other in self._troubled_at(variable)[1:]:
                cost += other not in variables or other < variable
        return cost
