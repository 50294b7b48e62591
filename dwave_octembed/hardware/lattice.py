"""What all lattice families share: qubits lie on straight wires, which cross."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints, ranges

VERTICAL, HORIZONTAL = 0, 1
NOWHERE = -1


class Places(NamedTuple):
    """Where qubits lie. A label that names no qubit of the lattice has the side ``NOWHERE``."""

    side: Ints
    wire: Ints  # counted across the chip, on each side from 0
    slot: Ints  # counted along the wire

    def take(self, qubits: Ints | Flags) -> "Places":
        """Return the places of some of the qubits."""
        return Places(self.side[qubits], self.wire[qubits], self.slot[qubits])


class Lattice(ABC):
    """One family's geometry, on an unbounded plane. Nothing else knows the family."""

    @abstractmethod
    def place(self, coordinates: Ints) -> Places:
        """Return the places of qubits, given their Ocean coordinates as one row per axis."""

    @abstractmethod
    def crossing_slot(self, side: Ints | int, wire: Ints, other_wire: Ints) -> Ints:
        """Return the slot at which ``wire`` passes a wire of the other side."""

    @abstractmethod
    def odd_coupled(self, first: Places, second: Places) -> Flags:
        """Return whether qubits on different wires of one side have a coupler."""

    @property
    @abstractmethod
    def period(self) -> int:
        """The number of wires that cross one qubit. The pattern repeats after so many."""

    @property
    @abstractmethod
    def bundle(self) -> int:
        """The number of adjacent wires by which lattices of this family differ in thickness."""

    @property
    @abstractmethod
    def twins(self) -> int:
        """The number of adjacent wires whose qubits cross the same qubits, and are alike."""

    @abstractmethod
    def center(self, places: Places) -> tuple[Ints, Ints]:
        """Return the middles of qubits, across and along their wires, in one unit of length.

        Twins have the same middle.
        """

    @abstractmethod
    def chimera_layouts(self, shore: int, places: Places) -> Iterator[Places]:
        """Yield the ways in which a Chimera's qubits lie in this lattice, the roomiest first."""

    def coupled(self, first: Places, second: Places) -> Flags:
        """Return whether a faultless chip has a coupler between each pair of places."""
        crossing = (self.crossing_slot(first.side, first.wire, second.wire) == first.slot) & (
            self.crossing_slot(second.side, second.wire, first.wire) == second.slot
        )
        in_line = (first.wire == second.wire) & (np.abs(first.slot - second.slot) == 1)
        parallel = in_line | self.odd_coupled(first, second)
        exist = (first.side != NOWHERE) & (second.side != NOWHERE)
        return exist & np.where(first.side == second.side, parallel, crossing)

    def pull_apart(self, places: Places, spacing: int) -> tuple[Places, Ints]:
        """Cut along straight lines so many cells apart, and open a cell of free wires in each cut.

        A qubit that spans a cut becomes two in line, so that whatever was coupled still is.

        Returns:
            The new places, and for each the row of ``places`` that it comes from, in rising order.
        """
        side, wire, slot = places
        # Cut i lies before wire i * spacing * period of the other side, and so within one slot.
        beyond_first_cut = slot - self.crossing_slot(side, wire, np.zeros_like(wire))
        lengths = np.where(beyond_first_cut % spacing == 0, 2, 1)
        origin, slots = ranges(slot + (beyond_first_cut - 1) // spacing, lengths)
        wires = wire + wire // (spacing * self.period) * self.period
        return Places(side[origin], wires[origin], slots), origin


class Reading(NamedTuple):
    """A guess at what a graph's labels mean."""

    lattice: Lattice
    decode: Callable[[Ints], Ints] = np.asarray  # labels to coordinates, each one row per axis

    def place(self, labels: Ints) -> Places:
        """Return where these labels would lie."""
        return self.lattice.place(self.decode(labels))


def places_where(valid: Flags, side: Ints, wire: Ints, slot: Ints) -> Places:
    """Return places, with those that are invalid or off the plane marked ``NOWHERE``."""
    valid = valid & ((side == VERTICAL) | (side == HORIZONTAL)) & (wire >= 0) & (slot >= 0)
    return Places(np.where(valid, side, NOWHERE), wire, slot)
