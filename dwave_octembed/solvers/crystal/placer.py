"""The placer for problems that repeat."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from dwave_octembed.hardware.chip import Chip
from dwave_octembed.model.chains import ChainEmbedding, rank
from dwave_octembed.model.constraints import ChainConstraints
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.solvers.crystal.chip_crystal import ChipCrystal, read_chip_crystal
from dwave_octembed.solvers.crystal.mending import mend, trim
from dwave_octembed.solvers.crystal.reading import Crystal, read_crystals
from dwave_octembed.solvers.crystal.shapes import Shapes
from dwave_octembed.solvers.crystal.tiles import Contest, Tile, lay
from dwave_octembed.solvers.router.repair import Repair

_LONGEST_CHAINS = (1, 2, 3, 4, 6)  # in a tile, in the order in which they are tried
_DETOURS = (1, 3)  # by how many qubits mending may exceed the tile's longest chain
_NATIVE_SHARE = 0.3  # of the work; tiles without chains are found at once, or not at all
_TRIMMING_SHARE = 0.5
_ROOMY = 1 / 3  # a problem that needs less of the chip is one that the annealer can embed too
_FEW_CONFLICTS = 8
_NEARLY_NATIVE = 1.05  # qubits a variable
_ROOMIER = 0.1  # spare qubits per site that make a tile worth laying after another


@dataclass(frozen=True)
class CrystalEmbed:
    """Embeds a lattice by finding one tile of chains, and repeating it over the chip.

    It returns None at once if the problem does not repeat. Chains that it could not mend keep
    their conflicts, and it knows nothing of the chain constraints.

    Attributes:
        work: How many qubits the search for a tile looks at, per variable and longest chain tried.
        sizes: The numbers of variables between which the work grows.
        layings: How many tiles with the same longest chain are laid and mended at most.
        failures: After so many tiles that could not be mended, it gives up; after half as
            many if the problem needs only a small part of the chip.
        small: Below so many variables, the annealer does as well, and sooner, unless the cell
            has ``least_repeats``: so many in a plain lattice, or in a folded or irregular one.
    """

    work: float = 35_000
    sizes: tuple[int, int] = 350, 1500
    layings: int = 3
    failures: int = 4
    small: int = 400
    least_repeats: tuple[int, int] = 9, 25

    def __call__(self, problem: Problem, chip: Chip, context: Context) -> ChainEmbedding | None:
        crystals = read_crystals(problem) if chip.wires else []
        if problem.num_nodes < self.small and not (
            context.uniform_chains or context.max_chain_length
        ):
            crystals = [crystal for crystal in crystals if self._repeats_enough(crystal)]
        geometry = read_chip_crystal(chip) if crystals else None
        if geometry is None:
            return None
        context = replace(context, constraints=ChainConstraints())
        shapes = Shapes(crystals, geometry, context.deadline)
        work = self.work * context.effort * float(np.clip(problem.num_nodes, *self.sizes))
        layings = _Layings(problem, chip, geometry, _TRIMMING_SHARE * work, context)
        # Once chains of two or more have served, longer ones seldom save enough qubits to pay.
        rounds = 2 if context.objective == "qubits" or callable(context.objective) else 1
        for lengths in _length_ranges(crystals, geometry, context):
            share = _NATIVE_SHARE if lengths[-1] == 1 else 1
            tiles = Contest(geometry, lengths, context).find_tiles(shapes, share * work)
            layings.try_tiles(tiles, self.layings)
            if layings.best and not layings.best.num_conflicts:
                rounds -= lengths[-1] > 1
                if not rounds or layings.best.num_qubits <= _NEARLY_NATIVE * problem.num_nodes:
                    break
            if layings.failures >= self.failures or context.deadline.expired:
                break
        return layings.best

    def _repeats_enough(self, crystal: Crystal) -> bool:
        is_plain = crystal.num_layers == 1 and not crystal.num_irregular
        return len(crystal.site) >= self.least_repeats[not is_plain] * crystal.num_sites


@dataclass
class _Layings:
    """The tiles that were laid on the chip so far, and the best that came of it."""

    problem: Problem
    chip: Chip
    geometry: ChipCrystal
    trimming_work: float
    context: Context
    best: ChainEmbedding | None = None
    failures: int = 0
    too_tight: dict[Crystal, float] = field(default_factory=dict)  # the spare of a failed tile

    def try_tiles(self, tiles: Sequence[Tile], most: int) -> None:
        """Lay each crystal's first tile, and then those that leave more qubits for mending."""
        spare, context = dict(self.too_tight), self.context
        for tile in tiles:
            if not most or (self.best and context.deadline.expired):
                return
            if tile.spare < spare.get(tile.crystal, -np.inf) + _ROOMIER or not self._may_win(tile):
                continue
            spare[tile.crystal], most = tile.spare, most - 1
            found = _Tiled(self._realize(tile), tile)
            self.best = min(self.best or found, found, key=lambda chains: rank(chains, context))
            if found.num_conflicts:
                has_alternative = found.num_qubits < _ROOMY * self.chip.graph.num_nodes
                self.failures += 2 if has_alternative else 1
                self.too_tight[tile.crystal] = tile.spare

    def _may_win(self, tile: Tile) -> bool:
        score = self.context.scoring.score
        return self.best is None or score(tile.expected_lengths) < rank(self.best, self.context)

    def _realize(self, tile: Tile) -> ChainEmbedding:
        """Lay a tile and mend it, with detours that are no longer than they must be."""
        context, longest = self.context, int(tile.lengths.max())
        found = laid = lay(tile, self.problem, self.chip, self.geometry)
        if context.uniform_chains:
            return mend(laid, range(longest, longest + 1), context)
        if longest in (1, context.max_chain_length) or context.objective == "longest_chain":
            found = mend(laid, range(1, longest + 1), context)
        for detour in _DETOURS:
            found = mend(found, range(1, longest + detour + 1), context)
        # Only the router finds the long ways: round a strip's turn, or out of a crowded spot.
        if found.num_conflicts and tile.crystal.margin.any():
            found = Repair()(laid, context)
        elif 0 < found.num_conflicts <= _FEW_CONFLICTS:
            found = Repair()(found, context)
        if found.num_conflicts or found.max_chain_length == 1:
            return found
        usual = np.ones(self.problem.num_nodes, np.int64)
        usual[tile.crystal.variables] = tile.all_lengths
        return trim(found, usual, self.trimming_work, context)


class _Tiled(ChainEmbedding):
    """Chains that tell their stage which tile they come from."""

    def __init__(self, chains: ChainEmbedding, tile: Tile) -> None:
        super().__init__(chains.problem, chains.chip, chains.chains)
        self.stage_note = tile.description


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
