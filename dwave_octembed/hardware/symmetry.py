"""The symmetries of an unbounded lattice, as motions of its shores in the plane.

A *shore* is a group of twins: parallel qubits that cross the same others. Twins may change places
wire by wire, so a search over qubits would try each arrangement many times, where a search over
shores tries it once. A shore is named by its side and its centre, which makes the other symmetries
plain turns and shifts.
"""

from collections.abc import Iterator
from functools import cache, cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed.hardware.lattice import HORIZONTAL, VERTICAL, Lattice, Places

_WIDTH = 2**24  # of the plane in which shores are numbered
_MARGIN = 3  # cells around the one that is studied; no coupler is so long

_Kind = tuple[int, int, int]  # a shore's side, and its centre within a cell


class Centers(NamedTuple):
    """Where shores lie in the plane."""

    side: Ints
    x: Ints
    y: Ints

    @property
    def numbers(self) -> Ints:
        """One integer for each shore, such that a shift adds the same to all."""
        return 2 * (self.y.astype(np.int64) * _WIDTH + self.x) + self.side

    @staticmethod
    def from_numbers(numbers: Ints) -> "Centers":
        """Undo :attr:`numbers`."""
        y, x = np.divmod(numbers // 2, _WIDTH)
        return Centers(numbers % 2, x, y)

    def take(self, shores: Ints) -> "Centers":
        """Return some of the centres."""
        return Centers(self.side[shores], self.x[shores], self.y[shores])

    def shifted(self, shift: Ints) -> "Centers":
        """Return the centres after a shift by x and y, or a row of them for each of many shifts."""
        return Centers(self.side, self.x + shift[..., :1], self.y + shift[..., 1:])


class _Turn(NamedTuple):
    """A reflection or rotation of the plane about its origin."""

    is_transposed: bool
    x_sign: int
    y_sign: int

    def move(self, centers: Centers) -> Centers:
        side, x, y = centers
        if self.is_transposed:
            side, x, y = 1 - side, y, x
        return Centers(side, self.x_sign * x, self.y_sign * y)


class Symmetry:
    """The shores of a lattice, and the motions that map it onto itself.

    Attributes:
        pitch: The width of a cell. Square cells tile the lattice, and are all alike.
        translations: The shifts within a cell that map the lattice onto itself, as rows of x and y.
    """

    def __init__(self, lattice: Lattice) -> None:
        self.lattice = lattice
        qubits = patch_of(lattice)
        centers = self.centers(qubits)
        self.pitch = int(centers.y[1] - centers.y[0])
        is_inner = (centers.x // self.pitch == _MARGIN) & (centers.y // self.pitch == _MARGIN)
        inner = np.flatnonzero(is_inner & (qubits.wire % lattice.twins == 0))
        self._cell = self._within_cell(centers.take(inner))

        self._place = np.zeros((2, 2, self.pitch, self.pitch), np.int64)  # per kind: wire, slot
        self._steps: dict[_Kind, tuple[list[int], list[int]]] = {}  # to neighbours, and crossing
        for qubit, kind in zip(inner, self._kinds(self._cell), strict=True):
            side, wire, slot = place = Places(*(axis[qubit] for axis in qubits))
            self._place[:, *kind] = wire - _MARGIN * lattice.period, slot - _MARGIN
            near = lattice.coupled(place, qubits)
            steps = centers.numbers - centers.numbers[qubit]
            crossing = near & (qubits.side != side)
            self._steps[kind] = sorted({*steps[near].tolist()}), sorted({*steps[crossing].tolist()})
        self.translations = np.array(self._shifts_after(_Turn(False, 1, 1))) % self.pitch

    def centers(self, places: Places) -> Centers:
        """Return the shores of qubits."""
        across, along = self.lattice.center(places)
        x, y = np.where(places.side == VERTICAL, (across, along), (along, across))
        return Centers(places.side, x, y)

    def places(self, centers: Centers) -> Places:
        """Return the first twin of each shore, after a shift to near the plane's corner."""
        (column, x), (row, y) = (np.divmod(axis, self.pitch) for axis in (centers.x, centers.y))
        column, row = column - column.min() + 1, row - row.min() + 1
        across, along = np.where(centers.side == HORIZONTAL, (row, column), (column, row))
        wire, slot = self._place[:, centers.side, x, y]
        return Places(centers.side, wire + across * self.lattice.period, slot + along)

    def turns(self, centers: Centers) -> Iterator[Centers]:
        """Yield shores under each symmetry but for translations, beginning with the identity.

        Two results that a translation would take to each other hold the same centres.
        """
        for turn, shift in self._turns:
            image = turn.move(centers).shifted(shift)
            first = image.take(np.array([image.numbers.argmin()]))
            homes = self._within_cell(first.shifted(self.translations))
            home = homes.numbers.argmin()
            yield image.shifted(np.concatenate([homes.x[home] - first.x, homes.y[home] - first.y]))

    @cached_property
    def origins(self) -> frozenset[int]:
        """The numbers of some shores far from any border, to one of which any shore can move."""
        alone = (self._cell.take(np.array([shore])) for shore in range(len(self._steps)))
        least = {min(int(image.numbers[0]) for image in self.turns(shore)) for shore in alone}
        middle = _WIDTH // 2 // self.pitch * self.pitch
        return frozenset(number + 2 * (middle * _WIDTH + middle) for number in sorted(least))

    def neighbors(self, number: int) -> list[int]:
        """Return the numbers of the shores that are coupled to one."""
        return [number + step for step in self._steps_at(number)[0]]

    def crossing(self, number: int) -> list[int]:
        """Return those of the neighbours whose twins all meet all of the shore's."""
        return [number + step for step in self._steps_at(number)[1]]

    @cached_property
    def _turns(self) -> list[tuple[_Turn, Ints]]:
        """The turns that are symmetries, each with one shift that must follow it."""
        turns = (_Turn(*signs) for signs in product((False, True), (1, -1), (1, -1)))
        return [(turn, shifts[0]) for turn in turns if (shifts := self._shifts_after(turn))]

    def _shifts_after(self, turn: _Turn) -> list[Ints]:
        """Return the shifts, modulo whole cells, that take the turned lattice to itself."""
        turned = turn.move(self._cell)
        steps = np.column_stack([self._cell.x - turned.x[0], self._cell.y - turned.y[0]])
        shifts = steps[self._cell.side == turned.side[0]]
        return [s for s in shifts if self._steps.keys() == {*self._kinds(turned.shifted(s))}]

    def _within_cell(self, centers: Centers) -> Centers:
        return Centers(centers.side, centers.x % self.pitch, centers.y % self.pitch)

    def _kinds(self, centers: Centers) -> list[_Kind]:
        side, x, y = self._within_cell(centers)
        return list(zip(side.tolist(), x.tolist(), y.tolist(), strict=True))

    def _steps_at(self, number: int) -> tuple[list[int], list[int]]:
        y, x = divmod(number // 2, _WIDTH)
        return self._steps[number % 2, x % self.pitch, y % self.pitch]


def patch_of(lattice: Lattice) -> Places:
    """Return a square of the lattice that holds all qubits within two couplers of its middle."""
    size = 2 * _MARGIN + 1
    return Places(*np.indices((2, size * lattice.period, size)).reshape(3, -1))


@cache
def symmetry_of(lattice: Lattice) -> Symmetry:
    """Return the symmetry of a lattice, which is worked out once."""
    return Symmetry(lattice)
