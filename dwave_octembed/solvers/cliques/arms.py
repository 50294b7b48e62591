"""Tables of how many wires of each band work across each range of the other side's bands.

Where two wires lack their coupler, one of them is blocked, so any two arms that cross are coupled.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dwave_octembed._core.arrays import Flags, Floats, Ints
from dwave_octembed.hardware.chip import Chip, per_chip
from dwave_octembed.hardware.lattice import HORIZONTAL, NOWHERE, VERTICAL, Places
from dwave_octembed.hardware.wires import DEAD, WireGrid
from dwave_octembed.solvers.wires.spans import require_wires

UNUSABLE = 2**13  # the length of an arm that does not work

_MOST_BANDS = 192  # the tables are cubic in this; of a larger chip, they cover the middle
_BLOCKED, _BEYOND = -1, -2


@dataclass(frozen=True, eq=False)
class Arms:
    """The arms of one side. An arm crosses the other side's bands ``first`` to ``first + reach``.

    Attributes:
        wire: ``wire[band, k]`` is the number of a band's k-th wire.
        slot: ``slot[band, k, other]`` is where that wire crosses a band of the other side.
        qubit: In the same shape, the qubit there, or ``DEAD``.
        piece: In the same shape, how many breaks the wire has before that qubit.
        blocked: In the same shape, whether no arm may cross there.
        least: ``least[reach, first]`` is the length of a *short* arm. Others have one more qubit.
        counts: ``counts[:, band, reach, first]`` is how many of a band's arms work, and how many
            of those are short.
    """

    wire: Ints
    slot: Ints
    qubit: Ints
    piece: Ints
    blocked: Flags
    least: Ints
    counts: Ints

    @property
    def num_bands(self) -> int:
        """How many bands this side has."""
        return len(self.wire)

    @property
    def band_size(self) -> int:
        """How many wires a whole band has."""
        return self.wire.shape[1]

    @cached_property
    def running_totals(self) -> Ints:
        """Like ``counts``, but summed over all earlier bands."""
        totals = np.zeros((2, self.num_bands + 1, *self.least.shape), np.int16)
        for band in range(self.num_bands):  # several times faster than cumsum along this axis
            np.add(totals[:, band], self.counts[:, band], out=totals[:, band + 1])
        return totals

    def lengths(self, band: Ints, first: Ints, last: Ints, blocked: Flags | None = None) -> Ints:
        """Return a row for each band and range, with its arms' lengths or ``UNUSABLE``."""
        blocked = self.blocked if blocked is None else blocked
        run = _runs(self.piece, blocked)
        works = ~blocked[band, :, first] & (run[band, :, first] == run[band, :, last])
        return np.where(works, self.slot[band, :, last] - self.slot[band, :, first] + 1, UNUSABLE)

    def with_blocked(self, blocked: Flags) -> Self:
        """Return the arms that work if these crossings, and no others, are blocked."""
        bands = np.flatnonzero((blocked != self.blocked).any(axis=(1, 2)))
        if not len(bands):
            return self
        run = _runs(self.piece[bands], blocked[bands])
        works = np.where(blocked[bands], _BLOCKED, run)[:, :, None] == _ahead(run)
        is_short = works & (_lengths(self.slot[bands]) == self.least)
        counts = self.counts.copy()
        counts[:, bands] = [arms.sum(axis=1, dtype=np.int16) for arms in (works, is_short)]
        return replace(self, blocked=blocked, counts=counts)


def _build_arms(wires: WireGrid, side: int, by_shore: bool) -> Arms:
    """Return one side's arms, as the dead qubits and the breaks within wires leave them."""
    (wire, exists), (others, _) = (_bands(wires, s, by_shore) for s in (side, 1 - side))
    (first_wire, first_slot), (first_other, _) = wires.origin[side], wires.origin[1 - side]
    along = wire[:, :, None]
    slot = wires.lattice.crossing_slot(side, along + first_wire, others[:, 0] + first_other)
    slot = (slot - first_slot).astype(np.int16)
    nearest = np.clip(slot, 0, wires.qubit[side].shape[1] - 1)
    qubit = np.where(
        exists[:, :, None] & (slot == nearest), wires.qubit[side][along, nearest], DEAD
    )
    breaks = ~wires.linked[side]
    piece = (breaks.cumsum(axis=1) - breaks).astype(np.int16)[along, nearest]

    least = _lengths(slot).min(axis=(0, 1))
    none = np.zeros((2, len(wire), *least.shape), np.int16)
    all_blocked = Arms(wire, slot, qubit, piece, np.ones(slot.shape, bool), least, none)
    return all_blocked.with_blocked(qubit == DEAD)


def _bands(wires: WireGrid, side: int, by_shore: bool) -> tuple[Ints, Flags]:
    """Return a row of wires for each band, and which of them are more than padding."""
    wire = np.arange(wires.num_wires[side]) + wires.origin[side, 0]
    middle, _ = wires.lattice.center(Places(np.full_like(wire, side), wire, np.zeros_like(wire)))
    band = wire // wires.lattice.twins if by_shore else middle
    _, first, size = np.unique(band, return_index=True, return_counts=True)
    margin = max(len(first) - _MOST_BANDS, 0) // 2
    first, size = (column[margin : margin + _MOST_BANDS, None] for column in (first, size))
    k = np.arange(size.max())
    return first + np.minimum(k, size - 1), k < size


def _runs(piece: Ints, blocked: Flags) -> Ints:
    """Number the crossings along each wire, so that an arm works if its ends have one number."""
    return piece + blocked.cumsum(axis=-1, dtype=np.int16)


def _lengths(slot: Ints) -> Ints:
    return _ahead(slot + 1) - slot[:, :, None]


def _ahead(table: Ints) -> Ints:
    """Return a view whose ``[..., reach, first]`` is ``table[..., first + reach]``."""
    padded = np.concatenate([table, np.full_like(table[..., 1:], _BEYOND)], axis=-1)
    return sliding_window_view(padded, table.shape[-1], axis=-1)


@dataclass(frozen=True, eq=False)
class ArmGrid:
    """A chip's arms. Where two wires lack their coupler, one of them is blocked.

    Attributes:
        sides: The vertical arms and the horizontal ones.
        missing: ``missing[side]`` has the band, k and other band of each such crossing, as rows.
        loss: ``loss[side]`` is about how many arms it costs to block that side at each of them.
        yielding: For each of them, the side that is blocked, or ``NOWHERE`` to ignore the fault.
        is_staggered: Whether neighbouring bands lie side by side, offset by half a qubit.
    """

    sides: tuple[Arms, Arms]
    missing: Ints
    loss: Floats
    yielding: Ints
    is_staggered: bool

    @property
    def missing_share(self) -> float:
        """The share of the wires' crossings that is blocked for a missing coupler."""
        return len(self.yielding) / math.prod(arms.wire.size for arms in self.sides)

    @property
    def num_places(self) -> int:
        """In how many places two bands cross."""
        return math.prod(arms.num_bands for arms in self.sides)

    def with_yielding(self, yielding: Ints) -> Self:
        """Return the grid in which these sides are blocked."""
        sides = []
        for side, arms in enumerate(self.sides):
            blocked = arms.qubit == DEAD
            blocked[tuple(self.missing[side][:, yielding == side])] = True
            sides.append(arms.with_blocked(blocked))
        return replace(self, sides=(sides[0], sides[1]), yielding=yielding)

    def random_sides(self, rng: np.random.Generator) -> Ints:
        """Return a side for each crossing, more often the one that loses less."""
        return (self.loss * rng.exponential(size=self.loss.shape)).argmin(axis=0)


@per_chip
def arm_grid(chip: Chip) -> ArmGrid:
    """Return the chip's arms, with each missing coupler charged to the wire that loses less."""
    return _build_grid(require_wires(chip), by_shore=False)


@per_chip
def arm_grids(chip: Chip) -> list[ArmGrid]:
    """Return the chip's arms, and if a band holds several lines of twins, the arms by those too.

    On Zephyr, the two lines of a band are offset by half a qubit. A staircase that steps by lines
    can give each the range in which it wastes no half. One that steps by bands has more wires to
    pair up in a stair, which tells where there are many faults.
    """
    grid, wires = arm_grid(chip), require_wires(chip)
    if max(arms.band_size for arms in grid.sides) <= wires.lattice.twins:
        return [grid]
    return [grid, _build_grid(wires, by_shore=True)]


def _build_grid(wires: WireGrid, by_shore: bool) -> ArmGrid:
    vertical, horizontal = (_build_arms(wires, side, by_shore) for side in (VERTICAL, HORIZONTAL))
    sides = vertical, horizontal
    meet = ~vertical.blocked[:, :, :, None] & ~horizontal.blocked.transpose(2, 0, 1)[:, None]
    x, i, y, j = np.nonzero(meet & ~wires.coupled[vertical.wire[:, :, None, None], horizontal.wire])
    missing = np.array([(x, i, y), (y, j, x)])
    loss = np.array([_loss(arms, rows) for arms, rows in zip(sides, missing, strict=True)])
    unblocked = ArmGrid(sides, missing, loss, np.full(len(x), NOWHERE), is_staggered=by_shore)
    return unblocked.with_yielding(loss.argmin(axis=0))


def _loss(arms: Arms, crossings: Ints) -> Floats:
    """Return how many arms each crossing would block, shared among those on one piece of wire."""
    band, k, other = crossings
    piece = arms.piece[band, k, other]
    in_piece = (arms.piece[band, k] == piece[:, None]) & (arms.qubit[band, k] != DEAD)
    before = (in_piece & (np.arange(in_piece.shape[1]) < other[:, None])).sum(axis=1)
    key = arms.wire[band, k] * (int(arms.piece.max()) + 1) + piece
    _, group, sharers = np.unique(key, return_inverse=True, return_counts=True)
    return (before + 1) * (in_piece.sum(axis=1) - before) / sharers[group]
