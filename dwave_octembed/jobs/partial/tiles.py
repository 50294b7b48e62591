"""Lay a lattice's tiles as they are, with gaps at the faults, and crop one that is too large."""

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.solvers.crystal.chip_crystal import read_chip_crystal
from dwave_octembed.solvers.crystal.labels import read_labels
from dwave_octembed.solvers.crystal.reading import read_crystals
from dwave_octembed.solvers.crystal.shapes import Shapes
from dwave_octembed.solvers.crystal.tiles import Contest, lay
from dwave_octembed.solvers.crystal.unlabeled import read_edges

_WORK_PER_VARIABLE = 30_000
_SIZES = 200, 1500  # the numbers of variables between which the work grows
_LONGEST_CHAINS = 2, 3  # in a tile; the second is tried if the first finds none
_LAYINGS = 6


def lay_tiles(problem: Problem, chip: Chip, context: Context) -> list[ChainEmbedding]:
    """Return the unmended copies of each of a few tiles; none if no tile was found."""
    crystals = read_crystals(problem) if chip.wires else []
    geometry = read_chip_crystal(chip) if crystals else None
    if geometry is None:
        return []
    shapes = Shapes(crystals, geometry, context.deadline)
    work = _WORK_PER_VARIABLE * context.effort * float(np.clip(problem.num_nodes, *_SIZES))
    for longest in sorted({min(n, int(context.max_chain_length or n)) for n in _LONGEST_CHAINS}):
        if tiles := Contest(geometry, range(1, longest + 1), context).find_tiles(shapes, work):
            return [lay(tile, problem, chip, geometry) for tile in tiles[:_LAYINGS]]
    return []


def nested_boxes(problem: Problem) -> list[Ints]:
    """Return the sites of ever larger boxes of a lattice, each one layer more than the last."""
    coordinates = read_labels(problem, problem.labels) or read_edges(problem)
    if coordinates is None:
        return []
    point = coordinates.point
    num_axes = point.shape[1]
    # Boxes grow from the middle, so that they are full whatever the outline is.
    offset = point - np.median(point, axis=0).astype(int)
    layer = 2 * np.abs(offset) - (offset > 0)
    turn = (num_axes * layer + np.arange(num_axes)).max(axis=1)
    order = np.argsort(turn, kind="stable")
    ends = np.flatnonzero(np.diff(turn[order], append=np.inf)) + 1
    sites = coordinates.variables[order]
    return [sites[:end] for end in ends]
