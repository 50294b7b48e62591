"""A chip's qubits by shore, and the shifts under which a pattern of shores stays on the chip.

Whatever moves chains over a chip goes the same way: ``symmetry.turns`` gives their turned images,
``shifts`` the translations that keep an image on the chip, and ``at`` the shores that it then has.
"""

from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed.hardware.chip import Chip, per_chip
from dwave_octembed.hardware.lattice import HORIZONTAL, NOWHERE, VERTICAL
from dwave_octembed.hardware.symmetry import Centers, symmetry_of
from dwave_octembed.hardware.wires import DEAD, WireGrid

BEYOND = 0  # the shore that stands for every place without a working qubit


class Shores(NamedTuple):
    """A chip's groups of twins. A qubit that lies on no lattice has one to itself."""

    qubit: Ints  # per shore and twin, or DEAD
    shore: Ints  # per qubit
    twin: Ints  # per qubit: its column in ``qubit``


class ShoreMap:
    """Where the shores of a chip lie in the plane.

    Attributes:
        symmetry: That of the chip's lattice.
        centers: Those of each qubit's shore. The side is ``NOWHERE`` for a qubit off the lattice.
        shores: The qubits by shore.
    """

    def __init__(self, wires: WireGrid) -> None:
        self.symmetry = symmetry_of(wires.lattice)
        places = wires.lattice_places
        self.centers = self.symmetry.centers(places)
        is_placed = places.side != NOWHERE
        keys = np.where(is_placed, self.centers.numbers, -1 - np.arange(len(is_placed)))
        self.shores = _group(keys, places.wire % wires.lattice.twins, wires.lattice.twins)

        side, *axes = self.centers.take(np.flatnonzero(is_placed))
        points = np.column_stack(axes)
        self._low = np.array([points[side == s].min(axis=0) for s in (VERTICAL, HORIZONTAL)])
        self._high = np.array([points[side == s].max(axis=0) for s in (VERTICAL, HORIZONTAL)])
        # A rim of BEYOND goes round the table, and whatever lies further out is clipped to it.
        self._corner = points.min(axis=0) - 1
        self._table = np.full((2, *(np.ptp(points, axis=0) + 3)), BEYOND, np.int32)
        self._table[side, *(points - self._corner).T] = self.shores.shore[is_placed]

    def at(self, centers: Centers) -> Ints:
        """Return the shores at these centres."""
        _, width, height = self._table.shape
        x = np.clip(centers.x - self._corner[0], 0, width - 1)
        y = np.clip(centers.y - self._corner[1], 0, height - 1)
        return self._table[centers.side, x, y]

    def qubits_at(self, centers: Centers, twin: Ints) -> Ints:
        """Return one twin of the shore at each centre, or ``DEAD``."""
        return self.shores.qubit[self.at(centers), twin]

    def shifts(self, centers: Centers, overhang: int = 0) -> Ints:
        """Return the translations that keep centres on the chip, or within so many cells of it."""
        pitch, points = self.symmetry.pitch, np.column_stack([centers.x, centers.y])
        low = (self._low[centers.side] - points).max(axis=0) - overhang * pitch
        high = (self._high[centers.side] - points).min(axis=0) + overhang * pitch
        columns, rows = map(np.arange, low // pitch, high // pitch + 1)
        cells = np.stack(np.meshgrid(columns, rows), axis=-1).reshape(-1, 1, 2)
        shifts = (pitch * cells + self.symmetry.translations).reshape(-1, 2)
        return shifts[((low <= shifts) & (shifts <= high)).all(axis=1)]


@per_chip
def shore_map(chip: Chip) -> ShoreMap | None:
    """Return where a chip's shores lie, or None if it is no lattice."""
    return None if chip.wires is None else ShoreMap(chip.wires)


@per_chip
def shores_of(chip: Chip) -> Shores:
    """Return the shores of any chip."""
    if found := shore_map(chip):
        return found.shores
    qubits = np.arange(chip.graph.num_nodes)
    return _group(qubits, np.zeros_like(qubits), 1)


def _group(keys: Ints, twin: Ints, width: int) -> Shores:
    """Return the shores in which the qubits of equal keys are twins."""
    shore = BEYOND + 1 + np.unique(keys, return_inverse=True)[1].astype(np.int32)
    table = np.full((shore.max() + 1, width), DEAD, np.int32)
    table[shore, twin] = np.arange(len(keys))
    return Shores(table, shore, twin.astype(np.int32))
