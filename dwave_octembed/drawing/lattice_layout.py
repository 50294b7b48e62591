"""A lattice as it is built: each qubit is a line, centred where Ocean's layout puts it."""

from collections.abc import Callable

import dwave.graphs
import numpy as np
from dwave.graphs.drawing.chimera_layout import chimera_node_placer_2d
from dwave.graphs.drawing.pegasus_layout import pegasus_node_placer_2d
from dwave.graphs.drawing.zephyr_layout import zephyr_node_placer_2d
from scipy.spatial import KDTree

from dwave_octembed._core.arrays import Ints
from dwave_octembed.drawing.scene import Points, Scene, coupler_lines
from dwave_octembed.hardware.chimera import Chimera
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.hardware.lattice import HORIZONTAL, NOWHERE, VERTICAL, Lattice, Places
from dwave_octembed.hardware.recognize import recognize
from dwave_octembed.hardware.zephyr import Zephyr


def lattice_scene(chip: Chip, used: Ints) -> Scene | None:
    """Lay out a chip and find its faults; None if it is no lattice."""
    recognition = recognize(chip.graph, chip.labels) if chip.wires else None
    if recognition is None:
        return None
    lattice, places = recognition.lattice, recognition.places
    placed = np.flatnonzero(places.side != NOWHERE)
    ends = np.full((chip.graph.num_nodes, 2, 2), np.nan)
    ends[placed] = _lines(lattice, places.take(placed))

    # A qubit without a coupler has no known place. If it is in use, it goes above the rest.
    strays, others = np.setdiff1d(used, placed), np.intersect1d(used, placed)
    if not len(others):
        return None
    left, top = ends[others, :, 0].min(), ends[others, :, 1].max()
    for number, qubit in enumerate(strays):
        ends[qubit] = left + 2 * number, top + 2

    return Scene(
        ends,
        idle_lines=ends[placed],
        dead_qubits=_lines(lattice, _vacant(places)),
        dead_couplers=coupler_lines(ends, _uncoupled(chip, lattice, places, ends)).mean(axis=1),
    )


def _placer(lattice: Lattice) -> tuple[Callable[[int, int, int], Points], float]:
    """Return a function from side, wire and slot to Ocean's position, and a qubit's length."""
    # Each scale undoes Ocean's shrinking of the chip to a unit square.
    if isinstance(lattice, Chimera):
        shore = lattice.shore
        in_chimera = chimera_node_placer_2d(1, 1, shore, scale=shore)

        def chimera(side: int, wire: int, slot: int) -> Points:
            across, k = divmod(wire, shore)
            row, column = (across, slot) if side == HORIZONTAL else (slot, across)
            return in_chimera(row, column, side, k)

        return chimera, shore + 1.6

    if isinstance(lattice, Zephyr):
        tile = lattice.tile
        in_zephyr = zephyr_node_placer_2d(dwave.graphs.zephyr_graph(1, tile), scale=tile)

        def zephyr(side: int, wire: int, slot: int) -> Points:
            return in_zephyr(side, wire // (2 * tile), wire % tile, wire // tile % 2, slot)

        return zephyr, 4 * tile - 0.6

    in_pegasus = pegasus_node_placer_2d(dwave.graphs.pegasus_graph(2), scale=24)
    return lambda side, wire, slot: in_pegasus(side, *divmod(wire, 12), slot), 11.4


def _lines(lattice: Lattice, places: Places) -> Points:
    place, length = _placer(lattice)
    centers = np.reshape([place(*where) for where in np.transpose(places).tolist()], (-1, 2))
    half = np.where((places.side == HORIZONTAL)[:, None], [length / 2, 0], [0, length / 2])
    return np.stack([centers - half, centers + half], axis=1)


def _vacant(places: Places) -> Places:
    """Return the places without a qubit, within the wires and slots that the chip spans."""
    vacant = [np.empty((3, 0), np.int64)]
    for side in (VERTICAL, HORIZONTAL):
        _, wires, slots = places.take(places.side == side)
        if len(wires):
            is_vacant = np.ones((np.ptp(wires) + 1, np.ptp(slots) + 1), bool)
            is_vacant[wires - wires.min(), slots - slots.min()] = False
            wire, slot = np.nonzero(is_vacant)
            sides = np.full_like(wire, side)
            vacant.append(np.stack([sides, wire + wires.min(), slot + slots.min()]))
    return Places(*np.hstack(vacant))


def _uncoupled(chip: Chip, lattice: Lattice, places: Places, ends: Points) -> Ints:
    """Return the pairs of working qubits that a faultless chip would couple, and this does not."""
    placed = np.flatnonzero(places.side != NOWHERE)
    reach = np.ptp(ends[placed[0]], axis=0).max() + 2  # as far as the next qubit on the wire
    near = placed[KDTree(ends[placed].mean(axis=1)).query_pairs(reach, output_type="ndarray")]
    ideal = near[lattice.coupled(places.take(near[:, 0]), places.take(near[:, 1]))]
    return ideal[~chip.graph.has_edges(*ideal.T)]
