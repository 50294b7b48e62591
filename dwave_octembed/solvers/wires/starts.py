"""Starts for the wire annealer that exist even when no layout with one wire per chain fits."""

import math
from collections.abc import Sequence

import numpy as np

from dwave_octembed._core.arrays import Floats, Ints
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.hardware.wires import WireGrid
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.solvers.wires.plane import circular_order, lay_out_in_square
from dwave_octembed.solvers.wires.spans import absent_spans, chains_of, require_wires
from dwave_octembed.solvers.wires.state import NONE
from dwave_octembed.transversal.sides import LEFT, RIGHT, TRANSVERSAL, transversal_size

_FILL = 0.85  # the share of a window's qubits that a geometric start means to use
_AIR = 1.6  # qubits set aside for each variable, before its interactions stretch it
_SHARING = 0.7  # the length that interactions need, as a share of what they would need alone


def crowded_start(problem: Problem, chip: Chip, context: Context) -> ChainEmbedding:
    """Return TRIAD's triangle, squeezed onto the chip however many variables there are."""
    wires, n = require_wires(chip), problem.num_nodes
    order = context.rng.permutation(n) / n
    x, y = _to_wires(np.stack([order, order]), wires, (n, n), context)
    spans = absent_spans(n)
    vertical, horizontal = spans[0::2], spans[1::2]
    vertical.wire, horizontal.wire = x, y
    vertical.low, vertical.high = wires.slot[0][x, y], wires.slot[0][x, y.max()]
    horizontal.low, horizontal.high = wires.slot[1][y, x.min()], wires.slot[1][y, x]
    return ChainEmbedding(problem, chip, chains_of(spans, chip, context.constraints))


def diamond_start(problem: Problem, chip: Chip, sides: Ints, context: Context) -> ChainEmbedding:
    """Return the OCT layout of a decomposition, with the transversal's bends around a diamond.

    The left side's chains run down the middle, and the right side's across it. Those of the
    transversal bend on the rim, and reach to the other side of it. Of the two crossings of any
    two, one is then inside. That takes as many qubits as TRIAD's triangle, but long runs of the
    annealer end in such a round shape, and it is slow to find.
    """
    wires, n = require_wires(chip), problem.num_nodes
    order = circular_order(problem, context.rng)
    rim = order[sides[order] == TRANSVERSAL]
    angle = 2 * np.pi * (np.arange(len(rim)) + 0.25) / max(1, len(rim))
    has_segment = np.stack([sides != RIGHT, sides != LEFT])
    points, widths = np.full((2, n), 0.5), []
    for side, along in enumerate((np.cos(angle), np.sin(angle))):
        place = 1e-9 * order.argsort()
        place[rim] = along
        own = np.flatnonzero(has_segment[side])
        points[side, own] = (place[own].argsort().argsort() + 0.5) / len(own)
        widths.append(max(1, len(own)))

    on_wires, spans = _to_wires(points, wires, widths, context), absent_spans(n)
    for side, (wire, across) in enumerate((on_wires, on_wires[::-1])):
        # A straight chain is taken to bend at the very edge.
        bend = np.where(has_segment[1 - side], across, across.min())
        ends = np.sort([bend, across.min() + across.max() - bend], axis=0)
        own = spans[side::2]
        own.wire, (own.low, own.high) = wire, wires.slot[side][wire, ends]
        own.high[~has_segment[side]] = NONE
    return ChainEmbedding(problem, chip, chains_of(spans, chip, context.constraints))


def diamond_fits(sides: Ints, chip: Chip) -> bool:
    """Return whether the chip has the wires for a diamond. On fewer, it loses its tips."""
    return len(sides) + transversal_size(sides) <= sum(require_wires(chip).num_wires)


def geometric_start(problem: Problem, chip: Chip, context: Context) -> ChainEmbedding:
    """Draw the graph in the plane, and give each variable the two qubits that cross there."""
    wires = require_wires(chip)
    points = lay_out_in_square(problem, context)
    width = _width_needed(problem, points, wires)
    x, y = _to_wires(points, wires, (width, width), context)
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


def _to_wires(points: Floats, wires: WireGrid, widths: Sequence[float], context: Context) -> Ints:
    """Return the two wires through each point of the unit square, laid over a good window."""
    window = _choose_window(wires, widths, context)
    return np.stack(
        [w.start + (p * len(w)).astype(int) for w, p in zip(window, points, strict=True)]
    )


def _choose_window(
    wires: WireGrid, widths: Sequence[float], context: Context
) -> tuple[range, range]:
    """Return vertical and horizontal wires that cross about as often as so many sound ones.

    The window has few faults, or else lies where the chain constraints point.
    """
    wanted = np.array(widths) / max(wires.coupled.mean(), 0.25) ** 0.25
    # An oblong chip makes up the area on its long side.
    longer = wanted * np.maximum(wanted / wires.num_wires, 1)[::-1]
    columns, rows = np.minimum(np.ceil(longer), wires.num_wires).astype(int).tolist()
    merit = np.pad(wires.coupled + _attraction(wires, context), (1, 0)).cumsum(0).cumsum(1)
    merit = (
        merit[columns:, rows:]
        + merit[:-columns, :-rows]
        - (merit[columns:, :-rows] + merit[:-columns, rows:])
    )
    # Among windows that are about as good, a central one leaves room to grow.
    for axis, size in enumerate(merit.shape):
        merit -= (
            np.expand_dims(np.abs(np.arange(size) - size // 2), 1 - axis) * 0.01 * wanted.mean()
        )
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
