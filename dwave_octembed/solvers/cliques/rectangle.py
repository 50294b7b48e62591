"""Bicliques of straight chains: one side's arms cross the other's in a rectangle of bands."""

import numpy as np

from dwave_octembed._core.arrays import Ints, Records
from dwave_octembed.solvers.cliques.arms import UNUSABLE, ArmGrid, Arms
from dwave_octembed.solvers.wires.spans import absent_spans


def best_rectangle(grid: ArmGrid, sizes: tuple[int, int], limit: int | None) -> Records | None:
    """Return the spans of so many vertical and then horizontal chains, or None if they do not fit.

    Args:
        grid: The chip.
        sizes: How many chains each side needs.
        limit: The longest chain that is allowed, if there is a limit.
    """
    first, last = _least_rectangles(grid, sizes, limit or UNUSABLE)
    if not first.size:
        return None
    qubits = 0
    for side, arms in enumerate(grid.sides):
        least, _, short = _count(arms, side, first, last)
        qubits += sizes[side] * least + np.maximum(sizes[side] - short, 0)
    best = np.argmin(qubits)
    return _spans(grid, sizes, first[:, best], last[:, best])


def _least_rectangles(grid: ArmGrid, sizes: tuple[int, int], limit: int) -> tuple[Ints, Ints]:
    """From each top left corner, return the first and last bands of the least rectangle, if any.

    Growing one side only ever costs the other side arms, so no rectangle is grown too far.
    """
    num_bands = np.array([[arms.num_bands] for arms in grid.sides])
    band_size = np.array([[arms.band_size] for arms in grid.sides])
    wanted = np.array(sizes)[:, None]
    reach = (wanted - 1) // band_size
    first = np.indices(np.maximum(num_bands - reach, 0).ravel()).reshape(2, -1)
    growing, done = np.concatenate([first, first + reach]), [np.empty((4, 0), int)]
    while growing.size:
        first, last = np.split(growing, 2)
        least, working, short = np.stack(
            [_count(arms, side, first, last) for side, arms in enumerate(grid.sides)], axis=1
        )
        lacking = np.maximum(wanted - np.where(least < limit, working, short), 0)
        last += (lacking + band_size - 1) // band_size
        fits = ((last < num_bands) & (least <= limit)).all(axis=0)
        is_full = ~lacking.any(axis=0)
        done.append(growing.compress(fits & is_full, axis=1))
        growing = growing.compress(fits & ~is_full, axis=1)
    rectangles = np.concatenate(done, axis=1)
    return rectangles[:2], rectangles[2:]


def _count(arms: Arms, side: int, first: Ints, last: Ints) -> Ints:
    """Return three rows on rectangles: a short arm's length, the working arms, the short arms."""
    crossed = (last[1 - side] - first[1 - side]) * len(arms.least) + first[1 - side]
    begin, end = (band * arms.least.size + crossed for band in (first[side], last[side] + 1))
    counts = [totals.take(end) - totals.take(begin) for totals in arms.running_totals]
    return np.array([arms.least.take(crossed), *counts], int)


def _spans(grid: ArmGrid, sizes: tuple[int, int], first: Ints, last: Ints) -> Records:
    """Return the spans of a rectangle's shortest arms, each cut back to what they need."""
    chosen = []
    for side, arms in enumerate(grid.sides):
        bands = np.arange(first[side], last[side] + 1)
        lengths = arms.lengths(bands, first[1 - side], last[1 - side])
        row, k = np.divmod(lengths.argsort(axis=None, kind="stable")[: sizes[side]], arms.band_size)
        chosen.append((bands[row], k))
    spans = absent_spans(sum(sizes))
    for side, ours in enumerate((spans[0::2][: sizes[0]], spans[1::2][sizes[0] :])):
        arms, (band, k), (crossed, _) = grid.sides[side], chosen[side], chosen[1 - side]
        ours.wire = arms.wire[band, k]
        ours.low, ours.high = arms.slot[band, k, crossed.min()], arms.slot[band, k, crossed.max()]
    return spans
