"""Starts for the wire annealer that exist even when no layout with one wire per chain fits."""

import math

import numpy as np

from dwave_octembed._core.arrays import Floats, Ints
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.structure import large_cut
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.hardware.wires import WireGrid
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.solvers.wires.plane import lay_out_in_square
from dwave_octembed.solvers.wires.spans import absent_spans, chains_of, require_wires

_TWO_SIDED_WIDTH = 0.65  # wires a side per variable; some variables will need both sides
_FILL = 0.85  # the share of a window's qubits that a geometric start means to use
_AIR = 1.6  # qubits set aside for each variable, before its interactions stretch it
_SHARING = 0.7  # the length that interactions need, as a share of what they would need alone


def crowded_start(problem: Problem, chip: Chip, context: Context) -> ChainEmbedding:
    """Return TRIAD's triangle, squeezed onto the chip however many variables there are."""
    wires, n = require_wires(chip), problem.num_nodes
    order = context.rng.permutation(n) / n
    x, y = _to_wires(np.stack([order, order]), wires, n, context)
    spans = absent_spans(n)
    vertical, horizontal = spans[0::2], spans[1::2]
    vertical.wire, horizontal.wire = x, y
    vertical.low, vertical.high = wires.slot[0][x, y], wires.slot[0][x, y.max()]
    horizontal.low, horizontal.high = wires.slot[1][y, x.min()], wires.slot[1][y, x]
    return ChainEmbedding(problem, chip, chains_of(spans, chip, context.constraints))


def two_sided_start(problem: Problem, chip: Chip, context: Context) -> ChainEmbedding:
    """Return a biclique: vertical chains for one side of a large cut, horizontal for the other."""
    wires, n = require_wires(chip), problem.num_nodes
    order, side = context.rng.permutation(n) / n, large_cut(problem).astype(int)
    x, y = _to_wires(np.stack([order, order]), wires, math.ceil(_TWO_SIDED_WIDTH * n), context)
    spans = absent_spans(n)
    for own, (wire, across) in enumerate(((x, y), (y, x))):
        index, wire = 2 * np.flatnonzero(side == own) + own, wire[side == own]
        spans.wire[index] = wire
        spans.low[index] = wires.slot[own][wire, across.min()]
        spans.high[index] = wires.slot[own][wire, across.max()]
    return ChainEmbedding(problem, chip, chains_of(spans, chip, context.constraints))


def geometric_start(problem: Problem, chip: Chip, context: Context) -> ChainEmbedding:
    """Draw the graph in the plane, and give each variable the two qubits that cross there."""
    wires = require_wires(chip)
    points = lay_out_in_square(problem, context.rng, context.deadline)
    x, y = _to_wires(points, wires, _width_needed(problem, points, wires), context)
    spans = absent_spans(problem.num_nodes)
    vertical, horizontal = spans[0::2], spans[1::2]
    vertical.wire, horizontal.wire = x, y
    vertical.low = vertical.high = wires.slot[0][x, y]
    horizontal.low = horizontal.high = wires.slot[1][y, x]
    return ChainEmbedding(problem, chip, chains_of(spans, chip, context.constraints))


def _width_needed(problem: IndexGraph, points: Floats, wires: WireGrid) -> int:
    """Return the side, in wires, of a square window that the chains would fill well."""
    low, high = points.copy(), points.copy()
    for ends in (problem.edges, problem.edges[:, ::-1]):
        for axis in (0, 1):
            np.minimum.at(low[axis], ends[:, 0], points[axis, ends[:, 1]])
            np.maximum.at(high[axis], ends[:, 0], points[axis, ends[:, 1]])
    # A window s slots wide holds 2 * period * s**2 qubits; the chains need air * n + stretch * s.
    stretch = _SHARING * (high - low).sum() / 2
    density = 2 * wires.lattice.period * _FILL
    slots = (stretch + math.sqrt(stretch**2 + 4 * density * _AIR * problem.num_nodes)) / (
        2 * density
    )
    return math.ceil(slots * wires.lattice.period)


def _to_wires(points: Floats, wires: WireGrid, width: int, context: Context) -> Ints:
    """Return the two wires through each point of the unit square, laid over a good window."""
    window = choose_window(wires, width, context)
    return np.stack(
        [w.start + (p * len(w)).astype(int) for w, p in zip(window, points, strict=True)]
    )


def choose_window(wires: WireGrid, width: int, context: Context) -> tuple[range, range]:
    """Return vertical and horizontal wires that cross in about ``width**2`` working couplers.

    The window has few faults, or else lies where the chain constraints point.
    """
    width = math.ceil(width / max(wires.coupled.mean(), 0.25) ** 0.25)
    narrowest = min(width, *wires.num_wires)  # an oblong chip makes up the area on its long side
    columns, rows = (min(limit, width**2 // narrowest) for limit in wires.num_wires)
    merit = np.pad(wires.coupled + _attraction(wires, context), (1, 0)).cumsum(0).cumsum(1)
    merit = (
        merit[columns:, rows:]
        + merit[:-columns, :-rows]
        - (merit[columns:, :-rows] + merit[:-columns, rows:])
    )
    # Among windows that are about as good, a central one leaves room to grow.
    for axis, size in enumerate(merit.shape):
        merit -= np.expand_dims(np.abs(np.arange(size) - size // 2), 1 - axis) * 0.01 * width
    x, y = np.unravel_index(merit.argmax(), merit.shape)
    return range(x, x + columns), range(y, y + rows)


def _attraction(wires: WireGrid, context: Context) -> Floats:
    """Return, for each crossing, how much the constraints want chains there."""
    constraints = context.constraints
    regions = [*constraints.fixed.values(), *constraints.restricted.values()]
    regions += [group for groups in constraints.suspended.values() for group in groups]
    attraction = np.zeros(wires.coupled.shape)
    if not regions:
        return attraction
    weight = np.zeros(len(wires.places.side) + 1)  # the spare entry serves dead qubits
    for region in regions:
        weight[list(region)] += attraction.size / len(region)
    vertical, horizontal = (
        weight[np.take_along_axis(qubit, slot, axis=1)]
        for qubit, slot in zip(wires.qubit, wires.slot, strict=True)
    )
    return vertical + horizontal.T
