"""A chip as the search for a tile sees it: a few kinds of qubit, repeated by translations."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dwave_octembed._core.arrays import Ints, classify, offsets
from dwave_octembed.hardware.chip import Chip, per_chip
from dwave_octembed.hardware.lattice import NOWHERE, Places
from dwave_octembed.hardware.shores import ShoreMap, shore_map, shores_of
from dwave_octembed.hardware.symmetry import Centers
from dwave_octembed.hardware.wires import DEAD
from dwave_octembed.solvers.crystal.quotient import Orbits, pack
from dwave_octembed.solvers.crystal.translations import (
    area,
    cell_of,
    representatives,
    residue,
    subgroups,
)


@dataclass(frozen=True, eq=False)
class ChipCrystal:
    """A chip's qubits by kind and position. The unit of length divides every translation.

    Attributes:
        shores: Where the chip's shores lie.
        unit: That unit, as the shores' centres measure it.
        kinds: Rows of a side, the two coordinates of the centre at position zero, and a twin.
        basis: The translations that map a faultless chip onto itself.
        origin: Per kind, the position of one such qubit.
        couplers: Rows of a kind, another kind, and the two coordinates of the step between them.
        box: Per kind, the least x and y and then the greatest.
    """

    shores: ShoreMap
    unit: int
    kinds: Ints
    basis: Ints
    origin: Ints
    couplers: Ints
    box: Ints

    @property
    def reach(self) -> int:
        """The length of a qubit."""
        return self.shores.symmetry.pitch // self.unit

    @property
    def density(self) -> float:
        """The qubits in a unit of area."""
        return len(self.origin) / abs(area(self.basis))

    @cached_property
    def dead_share(self) -> float:
        """The share of the qubits within the boxes that do not work."""
        qubits = []
        for kind, (low_x, low_y, high_x, high_y) in enumerate(self.box):
            position = np.mgrid[low_x : high_x + 1, low_y : high_y + 1].reshape(2, -1).T
            position = position[residue(position - self.origin[kind], self.basis) == 0]
            qubits.append(self.qubits_at(np.full(len(position), kind), position))
        return float((np.concatenate(qubits) == DEAD).mean())

    def qubits_at(self, kind: Ints, position: Ints) -> Ints:
        """Return the working qubits at these places, or ``DEAD``."""
        return self.shores.qubits_at(self._centers(kind, position), self.kinds[kind, 3])

    def places(self, kind: Ints, position: Ints) -> Places:
        """Return where such qubits lie in the lattice, after a shift to near its corner."""
        places = self.shores.symmetry.places(self._centers(kind, position))
        return places._replace(wire=places.wire + self.kinds[kind, 3])

    def shifts(self, kind: Ints, position: Ints) -> Ints:
        """Return the translations that keep these places on the chip."""
        return self.shores.shifts(self._centers(kind, position)) // self.unit

    def orbit_of(self, kind: Ints, position: Ints, vectors: Ints) -> Ints:
        """Return the orbits of qubits under two translations, given in the chip's basis."""
        cell = self._in_basis(position - self.origin[kind])
        return residue(cell, vectors) * len(self.origin) + kind

    def quotient(self, vectors: Ints) -> Orbits:
        """Return the faultless chip modulo two translations, given in the chip's basis."""
        num_kinds, cells = len(self.origin), representatives(vectors)
        tail, head, step = self.couplers[:, 0], self.couplers[:, 1], self.couplers[:, 2:]
        crossed = self._in_basis(self.origin[tail] + step - self.origin[head])
        ahead = residue(cells[:, None] + crossed, vectors) - np.arange(len(cells))[:, None]
        coupler = ahead * num_kinds + head - tail + pack(step)
        degrees = np.tile(np.bincount(tail, minlength=num_kinds), len(cells))
        return Orbits(offsets(degrees), coupler.ravel(), np.tile(self.box, (len(cells), 1)))

    def _centers(self, kind: Ints, position: Ints) -> Centers:
        side, x, y, _ = self.kinds[kind].T
        return Centers(side, x + self.unit * position[..., 0], y + self.unit * position[..., 1])

    def _in_basis(self, step: Ints) -> Ints:
        return cell_of(step, self.basis)


@per_chip
def read_chip_crystal(chip: Chip) -> ChipCrystal | None:
    """Return the chip as a crystal, or None if it is no lattice."""
    shores = shore_map(chip)
    if shores is None or chip.wires is None:
        return None
    symmetry, qubits = shores.symmetry, np.flatnonzero(shores.centers.side != NOWHERE)
    unit = math.gcd(symmetry.pitch, *symmetry.translations.ravel().tolist())
    steps = np.vstack([symmetry.translations, symmetry.pitch * np.eye(2, dtype=int)]) // unit
    index = (symmetry.pitch // unit) ** 2 // len(symmetry.translations)
    basis = next(basis for basis in subgroups(index) if not residue(steps, basis).any())

    side, x, y = shores.centers.take(qubits)
    centers = np.column_stack([x, y])
    position = centers // unit - centers.min(axis=0) // unit
    traits = np.column_stack([side, centers - unit * position, shores_of(chip).twin[qubits]])
    examples, kind, _ = classify(traits)
    members = [position[kind == k] for k in range(len(examples))]
    box = np.array([[*places.min(axis=0), *places.max(axis=0)] for places in members])

    edges, places = chip.graph.subgraph(qubits).edges, chip.wires.lattice_places.take(qubits)
    edges = edges[symmetry.lattice.coupled(*map(places.take, edges.T))]
    tail, head = np.vstack([edges, edges[:, ::-1]]).T
    couplers = np.column_stack([kind[tail], kind[head], position[head] - position[tail]])
    couplers = couplers[classify(couplers).first]
    return ChipCrystal(shores, unit, traits[examples], basis, position[examples], couplers, box)
