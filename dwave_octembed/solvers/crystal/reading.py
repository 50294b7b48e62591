"""Read a problem as a crystal: lay its coordinates flat, and find the cell under which it repeats.

Two axes span the plane, and the others go into the cell. An axis is folded like a sheet of paper
if its ends are joined, or if it is too long for the chip. The layers then lie on top of each other,
and the bonds at the creases stay short. A long strip may also wind over the chip in bands that lie
side by side.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Flags, Floats, Ints, classify
from dwave_octembed.model.problem import Problem
from dwave_octembed.solvers.crystal.labels import Coordinates, read_labels
from dwave_octembed.solvers.crystal.quotient import MOST_BONDS
from dwave_octembed.solvers.crystal.translations import (
    area,
    cell_of,
    residue,
    shortest_basis,
    subgroups,
)
from dwave_octembed.solvers.crystal.unlabeled import read_edges

_SHORTEST_RING = 4
_SLAB = 3  # the most bonds across a block that is always laid on its largest face
_LEAST_SEAM = 0.2  # times the edges that cross an average place on the axis
_MOST_LAYERS = 4  # on top of each other
_ELONGATED = 2.0  # times as long as wide
_DEEPEST = 20  # the longest axis that may go into the cell while a shorter one does not
_NARROW = 8  # rows of a strip
_WIRES_PER_COLUMN = 3  # in the margin, to carry the bonds of a turn

MOST_SITES = 128  # in a cell or a tile
_RARE = 0.08  # a class of bonds that is smaller than this share of the typical one is irregular
_MOST_IRREGULAR, _MOST_CREASES = 0.1, 0.16  # of the edges
_LEAST_REPEATS = 4  # of an average bond
_LEAST_FILL = 0.4  # the share of the crystal's bonds that the problem has
_MOST_ABSENT = 3  # of its bonds per site, for which a tile would provide in vain
_THIN = 3  # an axis with so few places need not repeat at all
_INDICES = (2, 3, 4, 5, 7)
_LEAST_GAIN = 0.04  # the share of bonds that a larger cell must prove absent

_FEWEST_VARIABLES = 60
_LOWEST_DEGREE = 1.5  # on average; that of a honeycomb with half of its bonds
_HIGHEST_DEGREE = 26  # that of a cubic lattice with all its diagonals
_FULL = 0.85  # the share of its bonds that a crystal has if its border is all that it lacks
_IRREGULAR_PRICE = 5  # of an edge that does not repeat, against a bond that is absent


class _Plane(NamedTuple):
    """Sites in two dimensions."""

    kind: Ints  # per site: what tells it from the others at its point
    point: Ints
    is_crease: Flags  # per edge: whether it joins two layers
    num_layers: int  # on top of each other
    margin: int = 0  # the columns that must stay free on either side, for the bonds that turn there


def _flatten_axes(coordinates: Coordinates) -> Iterator[_Plane]:
    """Yield the ways to lay the sites flat, the plainest first."""
    edges, axes = coordinates.edges, [*coordinates.point.T, np.zeros_like(coordinates.kind)]
    order = sorted(range(len(axes)), key=lambda i: -_length(axes[i], edges))
    for pair in _spanning_pairs([_length(axes[i], edges) for i in order]):
        rest = [coordinates.kind, *(axes[order[i]] for i in range(len(axes)) if i not in pair)]
        x, y = (axes[order[i]] for i in pair)
        (x, x_layers), (flat_y, y_layers) = _unwind(x, edges), _unwind(y, edges)
        if y_layers:  # a thin tube does better with its whole ring in the cell
            yield _plane(x, np.zeros_like(y), [*rest, y], x_layers, edges)
        yield _plane(x, flat_y, rest, x_layers + y_layers, edges)
        yield from _shortened(x, flat_y, rest, x_layers + y_layers, edges)


def _spanning_pairs(lengths: list[float]) -> Iterator[tuple[int, int]]:
    """Yield the two longest axes, and the other pairs of a block that is no slab."""
    yield 0, 1
    if len(lengths) > 2 and lengths[2] > _SLAB:
        deepest = min(_DEEPEST, _MOST_LAYERS * lengths[2])
        if lengths[2] < lengths[1] <= deepest:
            yield 0, 2
        if lengths[1] < lengths[0] <= deepest:
            yield 1, 2


def _shortened(
    x: Ints, y: Ints, rest: list[Ints], layers: list[Ints], edges: Ints
) -> Iterator[_Plane]:
    """Yield an elongated plane folded to and fro, with the layers stacked or side by side."""
    if _length(x, edges) < _length(y, edges):
        x, y = y, x
    ratio = _length(x, edges) / _length(y, edges)
    if ratio < _ELONGATED:
        return
    for count in range(2, min(round(ratio), _MOST_LAYERS) + 1):
        folded, layer = _fold(x, count)
        yield _plane(folded, y, rest, [*layers, layer], edges)
    folded, layer = _fold(x, max(2, round(math.sqrt(ratio))))
    is_turn, width = layer[edges[:, 0]] != layer[edges[:, 1]], int(y.max()) + 1
    # Most lattices look the same after half a turn, if it starts from the right row.
    rows = np.where(layer % 2, width - 1 - y, y)
    bands = [
        _plane(folded, layer * pitch + rows, rest, layers, edges) for pitch in (width, width + 1)
    ]
    if width <= _NARROW:  # the others need a cell that spans a band of each direction
        bands.append(_plane(folded, layer, [*rest, y, layer % 2], layers, edges))
    for plane in bands:
        yield plane._replace(is_crease=plane.is_crease | is_turn, margin=width // _WIRES_PER_COLUMN)


def _length(axis: Ints, edges: Ints) -> float:
    """Return how many bonds it takes to cross the axis, once it is folded if it is a ring."""
    size = int(axis.max()) + 1
    step = np.abs(axis[edges[:, 0]] - axis[edges[:, 1]])
    if _is_ring(axis, edges):
        return size / 2 / _typical(np.minimum(step, size - step))
    return size / _typical(step)


def _typical(steps: Ints) -> float:
    return float(np.median(steps[steps > 0])) if steps.any() else 1.0


def _is_ring(axis: Ints, edges: Ints) -> bool:
    size = int(axis.max()) + 1
    step = np.abs(axis[edges[:, 0]] - axis[edges[:, 1]])
    is_seam = 2 * step > size
    return size >= _SHORTEST_RING and is_seam.sum() > _LEAST_SEAM * step[~is_seam].sum() / size


def _unwind(axis: Ints, edges: Ints) -> tuple[Ints, list[Ints]]:
    """Return the axis, folded in two if it is a ring, and in that case each site's layer."""
    if not _is_ring(axis, edges):
        return axis, []
    folded, layer = _fold(axis, 2)
    return folded, [layer]


def _fold(axis: Ints, count: int) -> tuple[Ints, Ints]:
    """Return the places on an axis that runs to and fro, and the layers."""
    length = math.ceil((axis.max() + 1) / count)
    layer, place = np.divmod(axis, length)
    return np.where(layer % 2, length - 1 - place, place), layer


def _plane(x: Ints, y: Ints, rest: list[Ints], layers: list[Ints], edges: Ints) -> _Plane:
    sheets = classify(np.stack([np.zeros_like(x), *layers], axis=1))
    kind = classify(np.stack([sheets.number, *rest], axis=1)).number
    is_crease = sheets.number[edges[:, 0]] != sheets.number[edges[:, 1]]
    return _Plane(kind, np.stack([x, y], axis=1), is_crease, len(sheets.size))


@dataclass(frozen=True, eq=False)
class Crystal:
    """A problem as part of an endless crystal. Arrays have a row per variable that is a site.

    Attributes:
        variables: The problem's variables that are sites.
        site: Which of the cell's sites each one is.
        cell: The cell that it lies in.
        place: Where it lies, in cells and fractions of one.
        bonds: The edges that repeat, as pairs of rows.
        num_bonds: How many bonds a cell has.
        fill: The share of the cells' bonds that the problem has.
        num_irregular: How many edges between sites are no bonds, creases aside.
        num_creases: How many edges join two layers.
        num_layers: Into how many layers the problem was folded.
        margin: The step, in cells, that must stay free beyond both ends of a winding strip.
    """

    variables: Ints
    site: Ints
    cell: Ints
    place: Floats
    bonds: Ints
    num_bonds: int
    fill: float
    num_irregular: int
    num_creases: int
    num_layers: int
    margin: Floats

    @property
    def num_sites(self) -> int:
        """How many sites a cell has."""
        return int(self.site.max()) + 1

    @property
    def repeats(self) -> float:
        """How often the problem has each of them."""
        return len(self.site) / self.num_sites


def _find_cell(coordinates: Coordinates, plane: _Plane) -> Crystal | None:
    """Return the crystal with the smallest cell that has no needless bonds, or None.

    Its bonds are the union of the problem's over all cells, so gaps and borders do no harm.
    """
    if plane.is_crease.mean() > _MOST_CREASES or plane.kind.max() >= MOST_SITES:
        return None
    edges = _directed(coordinates.edges[~plane.is_crease], plane)
    step = plane.point[edges[:, 1]] - plane.point[edges[:, 0]]
    classes = classify(np.column_stack([plane.kind[edges], step]))
    size = classes.size[classes.number]
    is_regular = size >= max(2, _RARE * np.median(size))
    if is_regular.mean() < 1 - _MOST_IRREGULAR or size.mean() < _LEAST_REPEATS:
        return None

    bonds, bond_class = edges[is_regular], classes.number[is_regular]
    basis, num_bonds = _periods(plane.point[bonds[:, 0]], bond_class)
    sites = classify(np.column_stack([plane.kind, residue(plane.point, basis)]))
    fill = len(bonds) / num_bonds / np.median(sites.size[sites.number])
    distinct = classify(np.column_stack([bond_class, sites.number[bonds[:, 0]]])).first
    degrees = np.bincount(sites.number[bonds[distinct]].ravel())
    if len(sites.size) > MOST_SITES or degrees.max() > MOST_BONDS:
        return None
    if fill < _LEAST_FILL or (1 - fill) * num_bonds > _MOST_ABSENT * len(sites.size):
        return None
    return Crystal(
        coordinates.variables,
        sites.number,
        cell_of(plane.point, basis),
        plane.point @ np.linalg.inv(basis),
        bonds,
        num_bonds,
        float(fill),
        num_irregular=len(edges) - len(bonds),
        num_creases=int(plane.is_crease.sum()),
        num_layers=plane.num_layers,
        margin=plane.margin * np.linalg.inv(basis)[0],
    )


def _directed(edges: Ints, plane: _Plane) -> Ints:
    """Turn the edges so that translates point the same way."""
    rank = classify(np.column_stack([plane.kind, plane.point])).number
    return np.where((rank[edges[:, 0]] > rank[edges[:, 1]])[:, None], edges[:, ::-1], edges)


def _periods(tails: Ints, bond_class: Ints) -> tuple[Ints, int]:
    """Enlarge the cell while that thins out its bonds; return its basis and their number."""
    size = np.ptp(tails, axis=0) + 1
    extent = np.where(size <= _THIN, size, size // 2)

    def count_bonds(basis: Ints) -> int:
        keys = bond_class * abs(area(basis)) + residue(tails, basis)
        return int(np.count_nonzero(np.bincount(keys)))

    basis = np.eye(2, dtype=np.int64)
    num_bonds = count_bonds(basis)
    while True:
        larger = _larger_cells(*basis.ravel().tolist())
        fitting = larger[(np.abs(larger) <= extent).all(axis=(1, 2))]
        counted = ((cell, count_bonds(cell)) for cell in fitting)
        bar = (1 - _LEAST_GAIN) * num_bonds / abs(area(basis))
        for cell, count in counted:
            if count < bar * abs(area(cell)) and count * _LEAST_REPEATS <= len(tails):
                basis, num_bonds = cell, count
                break
        else:
            return basis, num_bonds


@cache
def _larger_cells(*basis: int) -> Ints:
    """Return the bases of the cells that hold a few of this one, the smallest first."""
    cell = np.reshape(basis, (2, 2))
    return np.array([shortest_basis(group @ cell) for i in _INDICES for group in subgroups(i)])


def read_crystals(problem: Problem) -> list[Crystal]:
    """Return the ways to see a problem as a crystal in the plane.

    The labels are asked first. If they leave something unexplained, the edges are asked too.
    """
    n = problem.num_nodes
    if n < _FEWEST_VARIABLES or not _LOWEST_DEGREE <= 2 * problem.num_edges / n <= _HIGHEST_DEGREE:
        return []
    if problem.degrees.max() <= 2:  # paths and rings have a route of their own
        return []
    labeled = _crystals(read_labels(problem, problem.labels))
    if any(crystal.num_irregular == 0 and crystal.fill > _FULL for crystal in labeled):
        return labeled
    unlabeled = _crystals(read_edges(problem))
    # Two readings that agree would only halve the search for each.
    return min(labeled, unlabeled, key=_misfit)


def _crystals(coordinates: Coordinates | None) -> list[Crystal]:
    if coordinates is None:
        return []
    return [
        cell for plane in _flatten_axes(coordinates) if (cell := _find_cell(coordinates, plane))
    ]


def _misfit(crystals: list[Crystal]) -> float:
    """Return how much the best of these leaves to the mending, or asks of the tile in vain."""
    return min(
        (
            _IRREGULAR_PRICE * crystal.num_irregular / len(crystal.bonds) - crystal.fill
            for crystal in crystals
        ),
        default=float("inf"),
    )
