"""Draw the tile in ``docs/lattices.md``. Run ``python -m benchmarks.tile_picture``."""

from pathlib import Path

import numpy as np
from dwave.graphs import pegasus_graph
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from benchmarks.graphs import kings_graph
from dwave_octembed import Chip, Context, Problem
from dwave_octembed.solvers.crystal.chip_crystal import read_chip_crystal
from dwave_octembed.solvers.crystal.reading import read_crystals
from dwave_octembed.solvers.crystal.shapes import Shapes
from dwave_octembed.solvers.crystal.tiles import Contest, lay

PATH = Path(__file__).parents[1] / "docs" / "images" / "tile.png"
LATTICE, TARGET = kings_graph(15), pegasus_graph(6, coordinates=True)
COLORS, GREY, FAINT = np.array(colormaps["tab10"].colors), "#e6e6e6", 0.25


def bar(qubit):
    """Return the two ends of a Pegasus qubit, in wires."""
    u, w, k, z = qubit
    begin = 12 * z + TARGET.graph["horizontal_offsets" if u else "vertical_offsets"][k]
    ends = np.array([(12 * w + k, begin - 0.2), (12 * w + k, begin + 11.2)])
    return ends[:, ::-1] if u else ends


def main():
    problem, chip = Problem(LATTICE), Chip(TARGET)
    context, geometry = Context(rng=np.random.default_rng(0)), read_chip_crystal(chip)
    shapes = Shapes(read_crystals(problem), geometry, context.deadline)
    tiles = Contest(geometry, range(1, 3), context).find_tiles(shapes, 5e7)
    tile = min(tiles, key=lambda tile: (tile.lengths.mean(), len(tile.lengths)))
    chains, site = lay(tile, problem, chip, geometry).chains, tile.shape.supercell.site

    points = np.array(problem.labels)
    inwards = np.argsort(np.linalg.norm(points - points.mean(axis=0) + 0.3, axis=1))
    is_bold = np.zeros(len(points), bool)
    is_bold[inwards[np.unique(site[inwards], return_index=True)[1]]] = True
    colors = np.column_stack([COLORS[site % len(COLORS)], np.where(is_bold, 1, FAINT)])

    figure = Figure(figsize=(10, 5.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    left.add_collection(LineCollection(points[problem.edges], colors=GREY, zorder=0))
    left.scatter(*points.T, c=colors, s=np.where(is_bold, 220, 90), linewidths=0)
    right.add_collection(LineCollection([bar(qubit) for qubit in TARGET], colors=GREY, lw=0.6))
    for variable in np.argsort(is_bold):
        bars = [bar(chip.labels[qubit]) for qubit in chains[variable]]
        width = 4.5 if is_bold[variable] else 1.8
        right.add_collection(LineCollection(bars, colors=[colors[variable]], lw=width))
    left.set_title(f"A king's lattice, and a tile of {len(tile.lengths)} sites")
    right.set_title(f"The tile on {tile.lengths.sum()} qubits of Pegasus, and its copies")
    for axes in left, right:
        axes.autoscale()
        axes.set_aspect("equal")
        axes.axis("off")
    figure.savefig(PATH, dpi=90, bbox_inches="tight")


if __name__ == "__main__":
    main()
