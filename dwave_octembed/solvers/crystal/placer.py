"""The placer for problems that repeat.

It seeks tiles with ever longer chains. The most promising of each length are laid on the chip and
mended, until one gives valid chains.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from dwave_octembed.hardware.chip import Chip
from dwave_octembed.model.chains import ChainEmbedding, rank
from dwave_octembed.model.constraints import ChainConstraints
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.solvers.crystal.chip_crystal import ChipCrystal, read_chip_crystal
from dwave_octembed.solvers.crystal.mending import mend, mend_lavishly, trim
from dwave_octembed.solvers.crystal.reading import Crystal, read_crystals
from dwave_octembed.solvers.crystal.shapes import Shapes
from dwave_octembed.solvers.crystal.tiles import Contest, Tile, lay, lay_apart
from dwave_octembed.solvers.router.repair import Repair

_LONGEST_CHAINS = 1, 2, 3, 4, 6  # in a tile, in the order in which they are tried
_NATIVE_SHARE = 0.3  # of the work; tiles without chains are found at once, or not at all
_TRIMMING_SHARE = 0.5
_NEARLY_NATIVE = 1.05  # qubits a variable, which no tile with longer chains will beat

# The annealer does as well on a small problem that leaves it room, unless the cell repeats often.
_SMALL = 400  # variables
_ROOMY = 1 / 3  # of the chip's qubits
_LEAST_REPEATS = 9
_AMPLE_REPEATS = 25  # with fewer, the cell must be plain, and only the shortest chains are tried

_LAYINGS = 3  # of tiles with the same longest chain
_ROOMIER = 0.1  # spare qubits per site that make a tile worth laying after another
_DETOURS = 1, 3  # by how many qubits mending may exceed the tile's longest chain
_LAVISH_DETOURS = 3, 5, 8
_PROGRESS = 0.8  # the share of the conflicts that one of those may leave, for the next to follow
_NEAR_MISS = 0.05  # conflicts per variable, up to which lavish mending may succeed
_FEW_CONFLICTS = 8  # that the router may clear
_MOST_FAILURES, _MOST_FAILURES_IF_ROOMY = 4, 2  # tiles that could not be mended


@dataclass(frozen=True)
class CrystalEmbed:
    """Embeds a lattice by finding one tile of chains, and repeating it over the chip.

    It returns None at once if the problem does not repeat. Chains that it could not mend keep
    their conflicts. A tile is the same everywhere, so it cannot meet the chain constraints: the
    result ignores them, and the router must follow.

    Attributes:
        work: How many qubits the search for a tile looks at, per variable and longest chain tried.
        usual_size: A problem with fewer variables gets a narrower search, if the annealer can
            embed it too, and otherwise counts as having so many.
        largest_size: One with more variables counts as having so many.
    """

    work: float = 35_000
    usual_size: int = 350
    largest_size: int = 1500

    def __call__(self, problem: Problem, chip: Chip, context: Context) -> ChainEmbedding | None:
        crystals = read_crystals(problem) if chip.wires else []
        wants_even_chains = context.uniform_chains or context.max_chain_length is not None
        is_small = problem.num_nodes < _SMALL and not wants_even_chains
        if is_small:
            crystals = [crystal for crystal in crystals if _repeats_enough(crystal)]
        geometry = read_chip_crystal(chip) if crystals else None
        if geometry is None:
            return None

        size = min(problem.num_nodes, self.largest_size)
        length_ranges = list(_length_ranges(crystals, geometry, context))
        if wants_even_chains or not _is_roomy(2 * problem.num_nodes, chip):
            size = max(size, self.usual_size)
        elif is_small and all(crystal.repeats < _AMPLE_REPEATS for crystal in crystals):
            length_ranges = length_ranges[:1]
        breadth = min(size * max(context.effort, 1) / self.usual_size, 1)
        work = self.work * context.effort * size
        unconstrained = replace(context, constraints=ChainConstraints())
        shapes = Shapes(crystals, geometry, context.deadline, breadth)
        tiler = _Tiler(problem, chip, geometry, _TRIMMING_SHARE * work, unconstrained)
        for lengths in length_ranges:
            share = _NATIVE_SHARE if lengths[-1] == 1 else 1
            tiler.try_tiles(Contest(geometry, lengths, context).find_tiles(shapes, share * work))
            if tiler.is_done(lengths[-1]):
                break
        return tiler.best


def _repeats_enough(crystal: Crystal) -> bool:
    is_plain = crystal.num_layers == 1 and not crystal.num_irregular
    return crystal.repeats >= (_LEAST_REPEATS if is_plain else _AMPLE_REPEATS)


def _is_roomy(num_qubits: int, chip: Chip) -> bool:
    """Return whether chains of so many qubits leave the annealer room to embed the problem too."""
    return num_qubits < _ROOMY * chip.graph.num_nodes


def _length_ranges(
    crystals: Sequence[Crystal], chip: ChipCrystal, context: Context
) -> Iterator[range]:
    """Yield the lengths that a tile's chains may have, from the most to the least demanding."""
    degree = min(2 * crystal.num_bonds / crystal.num_sites for crystal in crystals)
    couplers = len(chip.couplers) / len(chip.origin)
    limit = context.max_chain_length or _LONGEST_CHAINS[-1]
    for longest in sorted({int(min(longest, limit)) for longest in _LONGEST_CHAINS}):
        # No tile is likely to put more than half of a chain's couplers to use.
        if 2 * degree <= longest * couplers or longest == limit:
            yield range(longest if context.uniform_chains else 1, longest + 1)


class _Tiled(ChainEmbedding):
    """Chains that know which tile they come from, and tell their stage."""

    def __init__(self, chains: ChainEmbedding, tile: Tile) -> None:
        super().__init__(chains.problem, chains.chip, chains.chains)
        self.tile, self.stage_note = tile, tile.description


class _Tiler:
    """Lays tiles on the chip and mends them.

    Attributes:
        best: The best chains so far, which may have conflicts.
    """

    def __init__(
        self,
        problem: Problem,
        chip: Chip,
        geometry: ChipCrystal,
        trimming_work: float,
        context: Context,
    ) -> None:
        self._problem, self._chip, self._geometry = problem, chip, geometry
        self._trimming_work, self._context = trimming_work, context
        self.best: _Tiled | None = None
        self._failures = 0
        self._too_tight: dict[Crystal, float] = {}  # the spare qubits of a tile that failed
        self._first_valid: int | None = None  # the longest chain allowed when a tile first served

    def try_tiles(self, tiles: Sequence[Tile]) -> None:
        """Lay a few of these tiles. If none can be mended, work on the nearest miss."""
        before = self.best
        for tile in islice(self._worth_laying(tiles), _LAYINGS):
            found = self._keep(self._lay_and_mend(tile), tile)
            if found.num_conflicts:
                self._failures += 1
                self._too_tight[tile.crystal] = tile.spare
        if self.best and self.best is not before and self._is_near_miss(self.best):
            self._keep(self._rescue(self.best), self.best.tile)

    def is_done(self, longest: int) -> bool:
        """Return whether to stop, after the tiles whose chains may have so many qubits."""
        best, context = self.best, self._context
        if best is None or context.deadline.expired:
            return context.deadline.expired
        is_roomy = _is_roomy(best.num_qubits, self._chip)
        if self._failures >= (_MOST_FAILURES_IF_ROOMY if is_roomy else _MOST_FAILURES):
            return True
        if best.num_conflicts:
            return False
        if best.num_qubits <= _NEARLY_NATIVE * self._problem.num_nodes:
            return True
        if longest == 1:  # mending gave it chains, and a tile that plans for them may do better
            return False
        # Longer chains seldom save qubits, so they get one try, and only if length is no object.
        self._first_valid = self._first_valid or longest
        minds_length = context.objective in ("balanced", "longest_chain")
        return minds_length or longest > self._first_valid

    def _worth_laying(self, tiles: Sequence[Tile]) -> Iterator[Tile]:
        """Yield each crystal's first tile, and then those that leave more qubits for mending."""
        spare, context = dict(self._too_tight), self._context
        for tile in tiles:
            if self.best and context.deadline.expired:
                return
            is_roomier = tile.spare >= spare.get(tile.crystal, -np.inf) + _ROOMIER
            if is_roomier and self._may_win(tile):
                spare[tile.crystal] = tile.spare
                yield tile

    def _may_win(self, tile: Tile) -> bool:
        score = self._context.scoring.score
        return self.best is None or score(tile.expected_lengths) < rank(self.best, self._context)

    def _lay_and_mend(self, tile: Tile) -> ChainEmbedding:
        """Return a tile's copies, mended by detours that are no longer than they must be."""
        context, longest = self._context, int(tile.lengths.max())
        found = laid = lay(tile, self._problem, self._chip, self._geometry)
        if context.uniform_chains:
            return mend(laid, range(longest, longest + 1), context)
        if longest in (1, context.max_chain_length) or context.objective == "longest_chain":
            found = mend(laid, range(1, longest + 1), context)
        for detour in _DETOURS:
            found = mend(found, range(1, longest + detour + 1), context)
        if found.num_conflicts and tile.crystal.margin.any():
            return Repair()(laid, context)  # only the router finds the way round a strip's turn
        return found

    def _is_near_miss(self, found: _Tiled) -> bool:
        most = max(_FEW_CONFLICTS, _NEAR_MISS * self._problem.num_nodes)
        return 0 < found.num_conflicts <= most and not self._context.uniform_chains

    def _rescue(self, miss: _Tiled) -> ChainEmbedding:
        """Return chains for which qubits were no object: mended where they lie, or pulled apart."""
        found = self._mend_lavishly(miss, miss.tile)
        if not found.num_conflicts:
            return found
        if apart := lay_apart(miss.tile, self._problem, self._chip, self._geometry):
            apart = self._mend_lavishly(apart, miss.tile)
            found = min(found, apart, key=lambda chains: chains.num_conflicts)
        is_routable = 0 < found.num_conflicts <= _FEW_CONFLICTS
        return Repair()(found, self._context) if is_routable else found

    def _mend_lavishly(self, chains: ChainEmbedding, tile: Tile) -> ChainEmbedding:
        """Allow ever longer detours, while they clear many of the conflicts or few are left."""
        for detour in _LAVISH_DETOURS:
            before = chains.num_conflicts
            chains = mend_lavishly(chains, int(tile.lengths.max()) + detour, self._context)
            if chains.num_conflicts > max(_PROGRESS * before, _FEW_CONFLICTS):
                break
        return chains

    def _keep(self, chains: ChainEmbedding, tile: Tile) -> ChainEmbedding:
        """Trim chains that are valid, keep them if they are the best, and return them."""
        context = self._context
        if not (chains.num_conflicts or chains.max_chain_length == 1 or context.uniform_chains):
            usual = np.ones(self._problem.num_nodes, np.int64)
            usual[tile.crystal.variables] = tile.all_lengths
            chains = trim(chains, usual, self._trimming_work, context)
        if self.best is None or rank(chains, context) < rank(self.best, context):
            self.best = _Tiled(chains, tile)
        return chains
