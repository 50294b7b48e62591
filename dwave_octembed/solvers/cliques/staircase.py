"""Cliques of L-shaped chains, chosen by the dynamic program of Boothby, King and Roy.

A staircase of width w has w *stairs*. Each pairs the arms of one vertical and one horizontal band
into chains. Its vertical arms cross the horizontal bands of the earlier stairs, and its horizontal
arms the vertical bands of the later ones. These bands form a rectangle, which gains a row and loses
a column with each stair, at any of its four corners. What a stair can add depends only on its
rectangle and corner.

After a near miss, a local search changes which wire yields where a coupler is missing.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints, Records, ranges
from dwave_octembed.hardware.lattice import HORIZONTAL, NOWHERE, VERTICAL
from dwave_octembed.hardware.wires import DEAD
from dwave_octembed.model.context import Context
from dwave_octembed.solvers.cliques.arms import UNUSABLE, ArmGrid, Arms
from dwave_octembed.solvers.wires.spans import absent_spans

_CHAIN_WORTH = 2**12  # in qubits, so that more chains come before shorter ones

_IGNORED = 0.5  # the share of the missing couplers that is ignored, to reach other staircases
_SPARE_COST = 0.2  # of losing an arm that has no partner, where any other costs 1


class Staircase(NamedTuple):
    """Chains that all cross each other.

    Attributes:
        grid: The arms that they were chosen from.
        bands: A row of vertical and a row of horizontal bands, with a column for each stair.
        stair: Each chain's stair, in rising order.
        k: Per side, each chain's wire within its band.
        length: Each chain's qubits.
    """

    grid: ArmGrid
    bands: Ints
    stair: Ints
    k: Ints
    length: Ints

    @property
    def size(self) -> int:
        """How many chains there are."""
        return len(self.stair)

    @property
    def width(self) -> int:
        """How many stairs there are."""
        return self.bands.shape[1]

    def spans(self, size: int) -> Records:
        """Return the spans of the shortest chains, each cut back to what they need."""
        kept = np.sort(np.argsort(self.length, kind="stable")[:size])
        bands, k, spans = self.bands[:, self.stair[kept]], self.k[:, kept], absent_spans(size)
        # The first chain's vertical arm would cross no other chain, nor the last's horizontal arm.
        for side, needed in enumerate((slice(1, None), slice(-1))):
            arms, ours = self.grid.sides[side], spans[side::2][needed]
            band, wire = bands[side, needed], k[side, needed]
            first, last = crossed_bands(bands, side)[:, needed]
            ours.wire = arms.wire[band, wire]
            ours.low, ours.high = arms.slot[band, wire, first], arms.slot[band, wire, last]
        return spans


def best_staircase(grid: ArmGrid, width: int, limit: int | None) -> Staircase:
    """Return the staircase of this width with the most chains, and then the fewest qubits.

    Args:
        grid: The chip.
        width: How many stairs there are; at most the bands of either side.
        limit: The longest chain that is allowed, if there is a limit.
    """
    bands = _best_corners(grid, width, limit)
    return Staircase(grid, bands, *_pair_arms(grid, bands, limit))


def crossed_bands(bands: Ints, side: int) -> Ints:
    """Return two rows: the first and the last band that one side's arms cross in each stair."""
    order = slice(None, None, 1 if side == VERTICAL else -1)
    others = bands[1 - side, order]
    return np.array([np.minimum.accumulate(others), np.maximum.accumulate(others)])[:, order]


def _best_corners(grid: ArmGrid, width: int, limit: int | None) -> Ints:
    """Return the bands of the best staircase."""
    vertical, horizontal = grid.sides
    best = np.zeros((vertical.num_bands - width + 1, horizontal.num_bands + 1), np.int32)
    totals = []  # per stair: [right, bottom, x, y], for the rectangle whose top left is at x, y
    for stair in range(width):
        total = _worth(grid, width - 1 - stair, stair, limit)
        total[:, 0] += best[:, 1:]
        total[:, 1] += best[:, :-1]
        totals.append(total)
        left, right = np.maximum(total[:, 0], total[:, 1])
        best = np.concatenate([right[:1], np.maximum(right[1:], left[:-1]), left[-1:]])

    x, y = map(int, np.unravel_index(best.argmax(), best.shape))
    corners = []
    for stair, total in reversed(list(enumerate(totals))):
        _, right, bottom = max(
            (total[right, bottom, x - 1 + right, y], right, bottom)
            for right in (0, 1)
            for bottom in (0, 1)
            if 0 <= x - 1 + right < total.shape[2]
        )
        x += right - 1
        corners.append((x + right * (width - 1 - stair), y + bottom * stair))
        y += 1 - bottom
    return np.array(corners[::-1]).T


def _worth(grid: ArmGrid, across: int, down: int, limit: int | None) -> Ints:
    """Return what a stair adds at each corner of each rectangle of this shape."""
    vertical, vertical_least = _edges(grid.sides[VERTICAL], across, down)
    horizontal, horizontal_least = _edges(grid.sides[HORIZONTAL], down, across)
    v_working, v_short = vertical[:, :, None]
    h_working, h_short = horizontal.swapaxes(2, 3).copy()
    chains, least = np.minimum(v_working, h_working), vertical_least + horizontal_least[:, None]
    if limit is not None:
        # With no qubit to spare both arms must be short, and with one, either.
        both, either = np.minimum(v_short, h_short), v_short + h_short
        allowed = both * (least == limit) + either * (least == limit - 1)
        chains = np.minimum(chains, allowed + chains * (least < limit - 1))
    short_arms = np.minimum(chains, v_short) + np.minimum(chains, h_short)
    return chains * np.subtract(_CHAIN_WORTH - 2, least, dtype=np.int32) + short_arms


def _edges(arms: Arms, apart: int, reach: int) -> tuple[Ints, Ints]:
    """Return the counts and least lengths of the arms along two opposite edges of rectangles."""
    num_firsts = len(arms.least) - reach
    counts = arms.counts[:, :, reach, :num_firsts]
    edges = np.empty((2, 2, arms.num_bands - apart, num_firsts), counts.dtype)
    edges[:, 0], edges[:, 1] = counts[:, : arms.num_bands - apart], counts[:, apart:]
    return edges, arms.least[reach, :num_firsts]


def _pair_arms(grid: ArmGrid, bands: Ints, limit: int | None) -> tuple[Ints, Ints, Ints]:
    """Return each chain's stair, its wire within the band of each side, and its length."""
    band_size = min(arms.band_size for arms in grid.sides)
    tables = [a.lengths(bands[s], *crossed_bands(bands, s)) for s, a in enumerate(grid.sides)]
    k = np.array([table.argsort(kind="stable")[:, :band_size] for table in tables])
    vertical, horizontal = (np.sort(table)[:, :band_size] for table in tables)
    # To make some chains, take that many of each side's shortest arms, in opposite orders.
    count = np.zeros(bands.shape[1], int)
    for tried in range(1, band_size + 1):
        longest = (vertical[:, :tried] + horizontal[:, tried - 1 :: -1]).max(axis=1)
        count[longest <= (limit or UNUSABLE - 1)] = tried
    stair, i = ranges(np.zeros_like(count), count)
    j = count[stair] - 1 - i
    return (
        stair,
        np.array([k[0, stair, i], k[1, stair, j]]),
        vertical[stair, i] + horizontal[stair, j],
    )


def enlarge(
    best: Staircase, size: int, limit: int | None, rounds: int, context: Context
) -> Staircase:
    """Block the grid to suit a staircase, and find the best staircase in that grid, in turn."""
    guide = best
    for turn in range(rounds):
        if best.size >= size or context.deadline.expired:
            break
        is_exploring = turn % 2 == 1
        yielding = _sides_to_block(best if is_exploring else guide, context.rng)
        if is_exploring:
            yielding[context.rng.random(len(yielding)) < _IGNORED] = NOWHERE
        guide = best_staircase(best.grid.with_yielding(yielding), best.width, limit)
        if not is_exploring and guide.size >= best.size:  # an explorer may lack couplers
            best = guide
    return best


def _sides_to_block(staircase: Staircase, rng: np.random.Generator) -> Ints:
    """Return a side for each missing coupler, so that these stairs lose few chains."""
    counts, arms, matters = zip(*(_arms_at_stake(staircase, side) for side in (0, 1)), strict=True)
    yielding = np.select(matters, (HORIZONTAL, VERTICAL), staircase.grid.random_sides(rng))

    # Where both arms matter, greedily give up those that settle the most conflicts for their cost.
    conflicts = {
        coupler: [(side, *arms[side][coupler].tolist()) for side in (VERTICAL, HORIZONTAL)]
        for coupler in np.flatnonzero(np.logical_and(*matters)).tolist()
    }
    luck = {arm: 1 + rng.random() for pair in conflicts.values() for arm in pair}
    while conflicts:
        merit = {}
        for arm, degree in Counter(arm for pair in conflicts.values() for arm in pair).items():
            side, stair, _ = arm
            is_spare = counts[side][stair] > counts[1 - side][stair]
            merit[arm] = degree * luck[arm] / (_SPARE_COST if is_spare else 1)
        side, stair, _ = lost = max(merit, key=merit.__getitem__)
        counts[side][stair] -= 1
        for coupler in [coupler for coupler, pair in conflicts.items() if lost in pair]:
            yielding[coupler] = side
            del conflicts[coupler]
    return yielding


def _arms_at_stake(staircase: Staircase, side: int) -> tuple[list[int], Ints, Flags]:
    """Describe one side of a staircase, as if no coupler between two wires were missing.

    Returns:
        How many arms work in each stair; for each missing coupler, the stair and k of its wire; and
        whether the coupler lies on a working arm.
    """
    arms, bands = staircase.grid.sides[side], staircase.bands[side]
    first, last = crossed_bands(staircase.bands, side)
    works = arms.lengths(bands, first, last, blocked=arms.qubit == DEAD) < UNUSABLE
    band, k, other = staircase.grid.missing[side]
    stair = (band[:, None] == bands).argmax(axis=1)
    is_crossed = (bands[stair] == band) & (first[stair] <= other) & (other <= last[stair])
    return works.sum(axis=1).tolist(), np.stack([stair, k], axis=1), is_crossed & works[stair, k]
