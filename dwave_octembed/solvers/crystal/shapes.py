"""The shapes that a tile can have: some cells of the problem, and two translations of the chip."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Floats, Ints, Records, classify, offsets, ranges
from dwave_octembed._core.deadline import Deadline
from dwave_octembed.solvers.crystal.chip_crystal import ChipCrystal
from dwave_octembed.solvers.crystal.reading import MOST_SITES, Crystal
from dwave_octembed.solvers.crystal.translations import adjugate, area, cell_of, residue, subgroups

_USUAL_SITES = 40  # in a supercell, unless a few cells have more
_FEW_CELLS, _MOST_CELLS = 4, 30

_SMALL_CELL = 10  # sites; a crystal with such a cell is not folded if it fits flat
_USUAL_SUPERCELLS = 220
_FEW_SHAPES = 400
_MOST_ROOM = 1.25  # times the longest chain, or times 2, and one qubit more
_LEAST_MOMENT = 0.01  # gives a strip's width a price, though no bond may cross it
_ALIKE = 1e4  # figures are equal if they differ by less than one part in so many
_SLIGHT_DISTORTION = 1.3  # the strain on the bonds, over the least that the area allows

# A handicap is the negative logarithm of how likely a shape is to be worth a search.
_DISTORTION_HANDICAP, _SIZE_HANDICAP, _CRYSTAL_HANDICAP, _REPEAT_HANDICAP = 7, 0.4, 0.7, 1.0
_CROWDING_HANDICAP = 10
_CHANCE = 0.3
_SHAPE = [
    ("supercell", int),
    ("num_sites", int),
    ("vectors", int, (2, 2)),
    ("room", float),
    ("distortion", float),
    ("handicap", float),
]

# How far a supercell's two translations may lead along one axis of the chip.
_STEPS = np.array(list(itertools.product(range(-12, 13), repeat=2)))
_MOST_STEPS = 100
_DIRECTIONS = np.array([(x, y) for x in range(-3, 4) for y in range(-3, 4) if x or y]).T


@dataclass(frozen=True, eq=False)
class Supercell:
    """Several cells of a crystal, taken as one.

    Attributes:
        crystal: The crystal.
        basis: The supercell's two translations, in cells.
    """

    crystal: Crystal
    basis: Ints

    @property
    def num_cells(self) -> int:
        """How many cells it has."""
        return abs(area(self.basis))

    @cached_property
    def site(self) -> Ints:
        """Which of the supercell's sites each variable is."""
        crystal = self.crystal
        keys = crystal.site * self.num_cells + residue(crystal.cell, self.basis)
        return (np.cumsum(np.bincount(keys) > 0) - 1)[keys]

    @cached_property
    def copy(self) -> Ints:
        """The supercell that each variable lies in, counted from that of its site's model."""
        cell = self.crystal.cell
        return cell_of(cell - cell[self.models[self.site]], self.basis)

    @cached_property
    def models(self) -> Ints:
        """For each site, one variable that it stands for."""
        return self._order[self._starts]

    @cached_property
    def bonds(self) -> tuple[Ints, Ints]:
        """The two sites of each bond, and the supercell of the second as seen from the first."""
        pairs = self.crystal.bonds
        ends, step = self.site[pairs], self.copy[pairs[:, 1]] - self.copy[pairs[:, 0]]
        first = classify(np.column_stack([ends, step])).first
        return ends[first], step[first]

    def boxes(self, vectors: Ints) -> Ints:
        """Return, per site, the least x and y of its copies' shifts, and then the greatest."""
        shifts = self._sorted_copies @ vectors
        return np.hstack(
            [ufunc.reduceat(shifts, self._starts) for ufunc in (np.minimum, np.maximum)]
        )

    @cached_property
    def _order(self) -> Ints:
        return np.argsort(self.site, kind="stable")

    @cached_property
    def _starts(self) -> Ints:
        return offsets(np.bincount(self.site))[:-1]

    @cached_property
    def _sorted_copies(self) -> Ints:
        return self.copy[self._order]


def _list_supercells(crystal: Crystal) -> Iterator[Supercell]:
    """Yield the supercells that are small enough to search, the smallest first."""
    most = max(_USUAL_SITES // crystal.num_sites, _FEW_CELLS)
    extent = np.maximum((np.ptp(crystal.cell, axis=0) + 1) // 2, 1)
    for num_cells in range(1, min(most, _MOST_CELLS, MOST_SITES // crystal.num_sites) + 1):
        for basis in subgroups(num_cells):
            if (np.abs(basis) <= extent).all():
                yield Supercell(crystal, basis)


class Shape(NamedTuple):
    """A supercell and its translations on the chip, under which the whole problem fits."""

    supercell: Supercell
    vectors: Ints
    room: float  # the chip's qubits per site


class Shapes:
    """The upright, turned and sheared shapes of some crystals, from which to draw likely ones.

    A shape is likely to have a tile if it is small, and if it stretches the bonds no more than
    its room requires.

    Attributes:
        breadth: The share of the usual number of shapes to list, and to search in vain.
    """

    def __init__(
        self, crystals: Sequence[Crystal], chip: ChipCrystal, deadline: Deadline, breadth: float = 1
    ) -> None:
        self.breadth = breadth
        self._supercells: list[Supercell] = []
        parts = [np.zeros(0, _SHAPE)]
        fits_flat = False
        for crystal in crystals:
            if fits_flat and crystal.num_creases:
                continue
            listed = self._list(crystal, chip, int(breadth * _USUAL_SUPERCELLS) // len(crystals))
            if tables := list(itertools.takewhile(lambda _: not deadline.expired, listed)):
                table = np.concatenate(tables)
                least = table["distortion"].min()
                # Only a search tells how hard a crystal is, so each gets some of its shapes drawn.
                table["distortion"] /= least
                table["handicap"] = _CRYSTAL_HANDICAP * math.log(least * crystal.num_sites)
                parts.append(table)
                is_simple = crystal.num_sites <= _SMALL_CELL
                fits_flat |= is_simple and not crystal.num_creases and least < _SLIGHT_DISTORTION
        self._table = np.concatenate(parts)

    def is_crowded(self, lengths: range) -> bool:
        """Return whether no shape has more room than the longest chain, which puts room first."""
        return bool(1 < self._table["room"].max(initial=0) <= lengths[-1])

    def draw(self, count: int, lengths: range, rng: np.random.Generator) -> list[Shape]:
        """Return up to so many likely shapes, with room for chains of these lengths."""
        room = self._table["room"]
        table = self._table[(room >= lengths[0]) & (room <= _MOST_ROOM * max(lengths[-1], 2) + 1)]
        # Longer chains bear more distortion, and make a large tile harder to find.
        hardness = max(lengths[-1] - 1, 1)
        handicap = table["handicap"] + _DISTORTION_HANDICAP / hardness * np.log(table["distortion"])
        handicap += _SIZE_HANDICAP * hardness * np.log(table["num_sites"])
        if self.is_crowded(lengths):
            handicap += _CROWDING_HANDICAP * np.log(room.max() / table["room"])
        # Shapes that agree in all figures are mostly mirror images, so each further one is worse.
        figures = np.column_stack([table["room"], handicap])
        order = rng.permutation(len(table))
        repeats = np.zeros(len(table))
        if len(table):
            classes = classify(np.rint(figures[order] * _ALIKE).astype(np.int64))
            grouped = np.argsort(classes.number, kind="stable")
            repeats[order[grouped]] = ranges(np.zeros_like(classes.size), classes.size)[1]
        keys = handicap + _REPEAT_HANDICAP * np.log1p(repeats)
        keys -= _CHANCE * rng.gumbel(size=len(table))
        return [
            Shape(self._supercells[row["supercell"]], row["vectors"], float(row["room"]))
            for row in table[np.argsort(keys)[:count]]
        ]

    def _list(self, crystal: Crystal, chip: ChipCrystal, enough: int) -> Iterator[Records]:
        """Yield the shapes of ever larger supercells; of more than enough only if few fit."""
        outline = np.unique(crystal.cell[(crystal.cell @ _DIRECTIONS).argmax(axis=0)], axis=0)
        if crystal.margin.any():
            outline = np.vstack([outline - crystal.margin, outline + crystal.margin])
        bonds = np.diff(crystal.place[crystal.bonds], axis=1)[:, 0]
        moments = bonds.T @ bonds / len(bonds) + _LEAST_MOMENT * np.eye(2)
        least_strain = 2 * math.sqrt(np.linalg.det(moments))  # in a cell of area 1
        space = (chip.box[:, 2:] - chip.box[:, :2]).max(axis=0)
        found = 0
        for tried, supercell in enumerate(_list_supercells(crystal)):
            if tried >= enough and found >= _FEW_SHAPES:
                return
            inverse = adjugate(supercell.basis) / area(supercell.basis)
            # Cells that lie closer than the chip's unit share its last row.
            pitch = np.abs(inverse @ _STEPS.T).max(axis=0)
            extent = np.ptp(outline @ inverse @ _STEPS.T, axis=0) - np.maximum(1 - pitch, 0)
            strain = ((_STEPS @ (inverse.T @ moments @ inverse)) * _STEPS).sum(axis=1)
            x, y = _pairs(extent, strain, space, int(_MOST_STEPS * math.sqrt(self.breadth)))
            vectors = np.stack([_STEPS[x], _STEPS[y]], axis=2)
            spread = np.abs(
                vectors[:, 0, 0] * vectors[:, 1, 1] - vectors[:, 0, 1] * vectors[:, 1, 0]
            )
            num_sites = supercell.num_cells * crystal.num_sites
            fits = (spread * chip.density >= num_sites) & ~residue(vectors, chip.basis).any(axis=1)
            if not fits.any():
                continue
            distortion = (strain[x] + strain[y])[fits] * supercell.num_cells / spread[fits]
            shapes = np.zeros(len(distortion), _SHAPE)
            shapes["supercell"], shapes["vectors"] = len(self._supercells), vectors[fits]
            shapes["room"] = spread[fits] * chip.density / num_sites
            shapes["distortion"] = distortion / least_strain
            shapes["num_sites"] = num_sites
            self._supercells.append(supercell)
            found += len(shapes)
            yield shapes


def _pairs(extent: Floats, strain: Floats, space: Ints, most: int) -> tuple[Ints, Ints]:
    """Return every pair of steps along x and y that fit, among those with the least strain."""
    x, y = (np.flatnonzero(extent <= side + 1e-6) for side in space)
    x, y = (steps[np.argsort(strain[steps], kind="stable")[:most]] for steps in (x, y))
    x = x[2 * x > len(_STEPS)]  # a chip looks the same upside down
    return np.repeat(x, len(y)), np.tile(y, len(x))
