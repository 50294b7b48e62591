"""Where a chip's qubits lie in a picture.

On a lattice each qubit is a line, centred where Ocean's layout puts it. On any other target the
qubits in use and their neighbours are dots, joined by couplers.
"""

from collections.abc import Callable
from typing import NamedTuple

import dwave.graphs
import networkx as nx
import numpy as np
from dwave.graphs.drawing.chimera_layout import chimera_node_placer_2d
from dwave.graphs.drawing.pegasus_layout import pegasus_node_placer_2d
from dwave.graphs.drawing.zephyr_layout import zephyr_node_placer_2d
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import KDTree

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.structure import classical_scaling
from dwave_octembed.hardware.chimera import Chimera
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.hardware.lattice import HORIZONTAL, NOWHERE, VERTICAL, Lattice, Places
from dwave_octembed.hardware.recognize import recognize
from dwave_octembed.hardware.zephyr import Zephyr

Points = NDArray[np.float64]  # the last axis holds x and y
_MOST_TO_RELAX = 400  # relaxing takes quadratic time
_PIVOTS = 50


class Scene(NamedTuple):
    """Where things lie. Neighbouring wires, or neighbouring dots, are about 1 apart."""

    ends: Points  # per qubit: the two ends of its line, which coincide for a dot; NaN if not shown
    idle_lines: Points  # what to draw in grey: a lattice's qubits, or another graph's couplers
    dead_qubits: Points  # the two ends of each
    dead_couplers: Points  # one point each


def coupler_lines(ends: Points, couplers: Ints) -> Points:
    """Return the shortest line between each pair of qubits: a point, where the two cross."""
    low, high = ends.min(axis=1), ends.max(axis=1)
    first, second = couplers.T
    middle = (np.maximum(low[first], low[second]) + np.minimum(high[first], high[second])) / 2
    return np.stack([np.clip(middle, low[side], high[side]) for side in (first, second)], axis=1)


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


def graph_scene(chip: Chip, used: Ints) -> Scene:
    """Lay out the region in use. Nothing says what such a chip lacks, so it has no faults."""
    edges = chip.graph.edges
    shown = np.union1d(used, edges[np.isin(edges, used).any(axis=1)])
    region = chip.graph.subgraph(shown)
    labels = [chip.labels[qubit] for qubit in shown]
    points = np.array(labels, float) if all(map(_is_point, labels)) else _by_distance(region)
    lines = points[region.edges]
    spacing = np.median(np.linalg.norm(lines[:, 0] - lines[:, 1], axis=1)) if len(lines) else 1
    points /= (spacing or 1) / 2  # room for a label between neighbours
    ends = np.full((chip.graph.num_nodes, 2, 2), np.nan)
    ends[shown] = points[:, None]
    return Scene(ends, points[region.edges], np.empty((0, 2, 2)), np.empty((0, 2)))


def _is_point(label: object) -> bool:
    return isinstance(label, tuple) and [type(part) for part in label] == [int, int]


def _by_distance(graph: IndexGraph) -> Points:
    """Return points whose distances resemble those in the graph, by multidimensional scaling."""
    size = graph.num_nodes
    is_small = size <= _MOST_TO_RELAX
    pivots = np.arange(size) if is_small else np.linspace(0, size - 1, _PIVOTS).astype(int)
    matrix = coo_array((np.ones(graph.num_edges), tuple(graph.edges.T)), (size, size))
    hops = shortest_path(matrix.tocsr(), directed=False, unweighted=True, indices=pivots)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 2

    plane = classical_scaling(hops)
    # Qubits with the same neighbours would otherwise land on one point.
    points = np.random.default_rng(0).normal(scale=0.05, size=(size, 2))
    points += np.column_stack([plane.real, plane.imag])
    if not is_small or size < 3:
        return points
    distances = {node: dict(enumerate(row)) for node, row in enumerate(hops.tolist())}
    relaxed = nx.kamada_kawai_layout(nx.empty_graph(size), distances, dict(enumerate(points)))
    return np.array(list(relaxed.values()))
