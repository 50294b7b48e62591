"""Find tiles on the chip's quotient, and lay their copies on the real chip.

A tile has a chain for each site of a supercell, and its translates embed the whole crystal. Many
shapes are searched briefly, and ever fewer for ever longer.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Ints, gather
from dwave_octembed._core.deadline import Deadline
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.hardware.wires import DEAD
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.solvers.crystal.chip_crystal import ChipCrystal
from dwave_octembed.solvers.crystal.conflicts import MinConflicts, Weighting
from dwave_octembed.solvers.crystal.quotient import build_sites, pack, unpack
from dwave_octembed.solvers.crystal.reading import Crystal
from dwave_octembed.solvers.crystal.shapes import Shape, Shapes
from dwave_octembed.solvers.crystal.translations import cell_of

_MARGIN = 1024  # added to positions, so that those beside the chip are not negative
_TURN_LENGTH = 2  # qubits per cell of the margin
_FADING_SWEEPS = 4
_PRICE_RISE = 0.1  # per sweep

_ROUNDS = 3
_SURVIVING = 0.3  # the share of a round's searches that go on
_FIRST_WORK = 60_000  # per shape and qubit of the longest chain
_BRIEFEST = 1 / 3  # times that, in a narrow search
_SET_UP_WORK = 50_000  # what it costs to prepare a search
_LEAST_FAILURES, _LEAST_NATIVE_FAILURES = 50, 20  # shapes, with chains and without
_PERSISTENCE = 2  # times those, on a chip too crowded for the annealer
_RESTARTED, _RESTARTS = 8, 3  # there, so many of the nearest misses start afresh so often
_HOPELESS = 0.6  # conflicts per site in the best of all searches
_MENDING_COST = 0.3  # in chains per disturbed site, where there is plenty of room
_LEAST_SPARE = 0.1  # qubits per site; the border always offers some
# Times a tile's qubits: a shape with more room only stretches the bonds, unless mending needs it.
_AMPLE, _AMPLE_FOR_MENDING = 1.4, 1.8

_MOST_LOOKUPS = 500_000  # of qubits, over all shifts
_LEAST_SHIFTS = 16
_CENTRAL_SHIFTS = 4  # the only ones that leave a margin on every side
_SPACINGS = 5, 7, 10  # the cells from one lane to the next; the first that fits is taken
_FULL_CHECKS = 3  # of the shifts with the fewest dead qubits, for their dead couplers


class Tile(NamedTuple):
    """Chains for the sites of a supercell, whose translates embed the whole crystal."""

    shape: Shape
    kind: Ints  # per site: a row of qubits, each given by its kind and position
    position: Ints
    lengths: Ints  # per site: how much of its row is filled

    @property
    def crystal(self) -> Crystal:
        """The crystal that it is a tile of."""
        return self.shape.supercell.crystal

    @property
    def all_lengths(self) -> Ints:
        """The length of each variable's chain."""
        return self.lengths[self.shape.supercell.site]

    @property
    def spare(self) -> float:
        """The qubits per site that the tile leaves free."""
        return self.shape.room - float(self.lengths.mean())

    @property
    def expected_lengths(self) -> Ints:
        """Those lengths, with a guess at the outermost chain where a winding strip turns."""
        lengths = self.all_lengths
        lengths[0] += round(_TURN_LENGTH * np.abs(self.crystal.margin).sum())
        return lengths

    @property
    def description(self) -> str:
        """The cell and the tile, in words."""
        crystal = self.crystal
        folded = f" in {crystal.num_layers} folded layers" if crystal.num_layers > 1 else ""
        return (
            f"cell of {_count(crystal.num_sites, 'site')} and {_count(crystal.num_bonds, 'bond')}"
            f"{folded}, tile of {_count(self.shape.supercell.num_cells, 'cell')} "
            f"on {_count(self.lengths.sum(), 'qubit')}"
        )

    def repeat(self) -> tuple[Ints, Ints, Ints]:
        """Return the variable, the kind and the position of each qubit of all the copies."""
        supercell, vectors, _ = self.shape
        site = supercell.site
        row, place = np.nonzero(np.arange(self.kind.shape[1]) < self.lengths[site, None])
        position = self.position[site[row], place] + supercell.copy[row] @ vectors
        return supercell.crystal.variables[row], self.kind[site[row], place], position


class TileSearch:
    """The search for a tile of one shape, whose chains have these lengths.

    Attributes:
        tile: The smallest so far.
        conflicts: Those per site that are left, until there is a tile.
    """

    def __init__(
        self, shape: Shape, chip: ChipCrystal, lengths: range, rng: np.random.Generator
    ) -> None:
        self.shape, self._chip = shape, chip
        self.tile: Tile | None = None
        self.conflicts = math.inf
        supercell, vectors, _ = shape
        boxes = supercell.boxes(vectors)
        kind, position = self._first_qubits(boxes, rng)
        if supercell.crystal.num_layers > 1:
            # Only creases join the layers, and the tile has none: keep them from drifting apart.
            leeway = chip.box[kind] - np.hstack([position - chip.reach, position + chip.reach])
            boxes[:, :2] = np.minimum(boxes[:, :2], leeway[:, :2])
            boxes[:, 2:] = np.maximum(boxes[:, 2:], leeway[:, 2:])
        ends, step = supercell.bonds
        sites = build_sites(ends, pack(step @ vectors), boxes)
        in_basis = cell_of(vectors, chip.basis)
        orbits = chip.quotient(in_basis)
        orbits = orbits._replace(box=orbits.box + _MARGIN)

        size = len(boxes)
        chains = np.zeros((size, lengths[-1]), np.int64)
        chains[:, 0] = pack(position + _MARGIN, chip.orbit_of(kind, position, in_basis))
        weighting = Weighting(moves_per_fading=_FADING_SWEEPS * size, price_rise=_PRICE_RISE / size)
        ones = np.ones(size, np.int64)
        self._search = MinConflicts(sites, orbits, chains, ones, lengths[0], weighting, rng)

    def run(self, work: float, deadline: Deadline) -> None:
        """Search on, until so many more qubits have been looked at."""
        self._search.run(work, deadline)
        chains, lengths = self._search.chains
        if self._search.has_succeeded:
            position, orbit = unpack(chains)
            kind = orbit % len(self._chip.origin)
            self.tile, self.conflicts = Tile(self.shape, kind, position - _MARGIN, lengths), 0
        else:
            self.conflicts = self._search.num_conflicts / len(lengths)

    def _first_qubits(self, boxes: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
        """Return a qubit per site, near where it lies if the problem is centred on the chip."""
        chip, supercell = self._chip, self.shape.supercell
        place = supercell.crystal.place[supercell.models]
        place = place @ np.linalg.inv(supercell.basis) @ self.shape.vectors
        middle = ((place + boxes[:, :2]).min(axis=0) + (place + boxes[:, 2:]).max(axis=0)) / 2
        kind = rng.integers(len(chip.origin), size=len(place))
        place += (chip.box[kind, :2] + chip.box[kind, 2:]) / 2 - middle - chip.origin[kind]
        cells = np.rint(place @ np.linalg.inv(chip.basis)).astype(np.int64)
        return kind, chip.origin[kind] + cells @ chip.basis


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


@dataclass(frozen=True)
class Contest:
    """The search for tiles whose chains have these lengths."""

    chip: ChipCrystal
    lengths: range
    context: Context

    def find_tiles(self, shapes: Shapes, work: float) -> list[Tile]:
        """Return the tiles that so much work finds, the most promising first."""
        each = _FIRST_WORK * self.lengths[-1] * max(shapes.breadth, _BRIEFEST)
        count = math.ceil(work / (_ROUNDS * each + _SET_UP_WORK))
        searches = self._first_round(shapes, count, each)
        if shapes.is_crowded(self.lengths) and not any(search.tile for search in searches):
            # At the chip's border, a bad start can leave a site no way to its place.
            nearest = sorted(searches, key=self._prospect)[:_RESTARTED]
            searches += [self._begin(search.shape, each) for search in nearest * _RESTARTS]
        for done in range(1, _ROUNDS):
            leader = min(searches, key=self._prospect, default=None)
            if leader is None or leader.conflicts > _HOPELESS or self._is_unbeatable(leader.tile):
                break
            for search in self._survivors(searches, math.ceil(count * _SURVIVING**done)):
                search.run(each / _SURVIVING**done, self.context.deadline)
        return [search.tile for search in sorted(searches, key=self._prospect) if search.tile]

    def _first_round(self, shapes: Shapes, count: int, work: float) -> list[TileSearch]:
        searches: list[TileSearch] = []
        ample = math.inf
        # A tile often exists for just a few shapes, so go on for a while if none has one.
        has_chains = self.lengths[-1] > 1
        failures = shapes.breadth * _LEAST_FAILURES if has_chains else _LEAST_NATIVE_FAILURES
        most = max(count, int(failures * (_PERSISTENCE if shapes.is_crowded(self.lengths) else 1)))
        for shape in shapes.draw(2 * most, self.lengths, self.context.rng):
            if len(searches) >= (count if ample < math.inf else most):
                break
            if self.context.deadline.expired:
                break
            if shape.room < ample:
                searches.append(search := self._begin(shape, work))
                ample = min(ample, self._ample_room(search.tile))
                if self._is_unbeatable(search.tile):
                    break
        return searches

    def _begin(self, shape: Shape, work: float) -> TileSearch:
        search = TileSearch(shape, self.chip, self.lengths, self.context.rng)
        search.run(work, self.context.deadline)
        return search

    def _survivors(self, searches: list[TileSearch], places: int) -> list[TileSearch]:
        """Return the best searches, of which half may have no tile yet: theirs may be tighter."""
        ranked = sorted(searches, key=self._prospect)
        ample = self._ample_room(ranked[0].tile)
        found = [search for search in ranked if search.tile]
        unsolved = [search for search in ranked[len(found) :] if search.shape.room < ample]
        found = found[: max(places // 2, places - len(unsolved))]
        return found + unsolved[: places - len(found)]

    def _prospect(self, search: TileSearch) -> tuple[float, ...]:
        """Return a key for what the tile will cost once it is mended, or for how near it is."""
        tile = search.tile
        if tile is None:
            return (search.conflicts, math.inf)
        lengths = tile.expected_lengths
        growth = self._disturbance(tile) * _MENDING_COST * (1 + 1 / (tile.spare + _LEAST_SPARE))
        *own, cost = self.context.scoring.score(lengths).cost
        return (-1, *own, cost + growth * lengths.sum())

    def _disturbance(self, tile: Tile) -> float:
        """Return the share of the sites that will meet a dead qubit, or have an edge left over."""
        crystal = tile.crystal
        left_over = crystal.num_irregular + crystal.num_creases
        return self.chip.dead_share * tile.lengths.mean() + 2 * left_over / len(crystal.site)

    def _ample_room(self, tile: Tile | None) -> float:
        if tile is None:
            return math.inf
        return tile.lengths.mean() * (_AMPLE_FOR_MENDING if self._disturbance(tile) else _AMPLE)

    def _is_unbeatable(self, tile: Tile | None) -> bool:
        if tile is None:
            return False
        return tile.lengths.max() == self.lengths[0] and not self._disturbance(tile)


def lay(tile: Tile, problem: Problem, chip: Chip, geometry: ChipCrystal) -> ChainEmbedding:
    """Return the copies of a tile, without the qubits that are dead."""
    variable, kind, position = tile.repeat()
    shifts = _central_shifts(kind, position, geometry)[
        : max(_MOST_LOOKUPS // len(kind), _LEAST_SHIFTS)
    ]
    if tile.crystal.margin.any():
        shifts = shifts[:_CENTRAL_SHIFTS]
    qubits = geometry.qubits_at(kind, position + shifts[:, None])
    return _least_faulty(variable, qubits, problem, chip)


def lay_apart(
    tile: Tile, problem: Problem, chip: Chip, geometry: ChipCrystal
) -> ChainEmbedding | None:
    """Return a tile's copies with lanes of free wires between them, if the chip is large enough."""
    variable, kind, position = tile.repeat()
    shores, symmetry = geometry.shores, geometry.shores.symmetry
    places = geometry.places(kind, position)
    for spacing in _SPACINGS:
        apart, origin = symmetry.lattice.pull_apart(places, spacing)
        centers = symmetry.centers(apart)
        shifts = shores.shifts(centers)[: max(_MOST_LOOKUPS // len(kind), _LEAST_SHIFTS)]
        if len(shifts):
            twin = apart.wire % symmetry.lattice.twins
            qubits = shores.qubits_at(centers.shifted(shifts), twin)
            return _least_faulty(variable[origin], qubits, problem, chip)
    return None


def _least_faulty(variable: Ints, qubits: Ints, problem: Problem, chip: Chip) -> ChainEmbedding:
    """Return the chains of one of some rows of qubits, without those that are dead."""
    layings = []
    for row in qubits[np.argsort((qubits == DEAD).sum(axis=1), kind="stable")[:_FULL_CHECKS]]:
        chains = gather(variable[row != DEAD], row[row != DEAD], problem.num_nodes)
        layings.append(ChainEmbedding(problem, chip, chains))
        if not layings[-1].num_conflicts:
            break
    return min(layings, key=lambda laying: laying.num_conflicts)


def _central_shifts(kind: Ints, position: Ints, geometry: ChipCrystal) -> Ints:
    """Return the translations that keep these places on the chip, the most central first.

    No shift at all leads, since the search has made sure that the tile fits there.
    """
    shifts = np.vstack([(0, 0), geometry.shifts(kind, position)])
    off_center = np.abs(2 * shifts - shifts.min(axis=0) - shifts.max(axis=0)).sum(axis=1)
    others = shifts[np.argsort(off_center, kind="stable")]
    return np.vstack([(0, 0), others[others.any(axis=1)]])
