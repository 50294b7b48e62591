"""Draw the manual's pictures. Those of the paper's experiments come from ``benchmarks.paper``."""

import argparse
import io
import time
from itertools import pairwise
from pathlib import Path
from types import ModuleType

import minorminer
import networkx as nx
import numpy as np
from dwave.graphs import chimera_graph, pegasus_graph
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from PIL import Image

import dwave_octembed
from benchmarks.graphs import kings_graph
from dwave_octembed import (
    Biclique,
    Chip,
    Context,
    ExchangeReduce,
    OCTEmbed,
    Pipeline,
    Problem,
    QubitReduce,
    minimum_oct,
)
from dwave_octembed.solvers.crystal.chip_crystal import read_chip_crystal
from dwave_octembed.solvers.crystal.reading import read_crystals
from dwave_octembed.solvers.crystal.shapes import Shapes
from dwave_octembed.solvers.crystal.tiles import Contest, lay

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "images"
CELLS, SHORE = 4, 2
CHIMERA = chimera_graph(CELLS, CELLS, SHORE, coordinates=True)
PROBLEM = nx.relabel_nodes(nx.gnm_random_graph(10, 21, seed=3), dict(enumerate("abcdefghij")))
COLOR = dict(zip(sorted(PROBLEM), colormaps["tab10"].colors, strict=True))
GREY = "#dddddd"
LATTICE, PEGASUS = kings_graph(15), pegasus_graph(6, coordinates=True)
SITE_COLORS, FAINT = np.array(colormaps["tab10"].colors), 0.25
VARIABLES, DENSITY, PEGASUS_SIZE, SEED = 80, 0.5, 16, 0


def ends(qubit):
    """Return the two ends of the bar that stands for a qubit, each as x and y."""
    row, column, horizontal, k = qubit
    place = (k + 1) / (SHORE + 1)
    if horizontal:
        return (column + 0.1, row + place), (column + 0.9, row + place)
    return (column + place, row + 0.1), (column + place, row + 0.9)


def draw_qubits(axes, qubits, color):
    """Draw qubits as bars, joined by thin lines where they follow each other on a wire."""
    for qubit in qubits:
        axes.plot(*zip(*ends(qubit), strict=True), color=color, lw=4, solid_capstyle="round")
    for side in (0, 1):
        for first, second in pairwise(sorted(q for q in qubits if q[2] == side)):
            if CHIMERA.has_edge(first, second):
                axes.plot(*zip(ends(first)[1], ends(second)[0], strict=True), color=color, lw=1.2)


def draw_chip(axes, title, qubits=CHIMERA):
    for qubit in qubits:
        draw_qubits(axes, [qubit], GREY)
    axes.set(title=title, aspect="equal", xlim=(-0.2, CELLS), ylim=(CELLS, -0.2))
    axes.axis("off")


def draw_lines(axes, target, title):
    """Draw the biclique's lines; those that a fault has cut stand out."""
    draw_chip(axes, title, ())
    hardware = Biclique(target)
    for index, line in enumerate(hardware.psi):
        color = "#0072B2" if index < hardware.num_vertical else "#E69F00"
        color = color if len(line) == CELLS else "black"
        draw_qubits(axes, [hardware.chip.labels[qubit] for qubit in line], color)


def draw_embedding(axes, title, *reductions):
    """Draw chains, with a dot on each coupler that joins a variable's two lines."""
    chains = Pipeline(OCTEmbed(), *reductions)(PROBLEM, CHIMERA, objective="qubits")
    draw_chip(axes, f"{title}: {sum(map(len, chains.values()))} qubits")
    for variable, chain in chains.items():
        draw_qubits(axes, chain, COLOR[variable])
        for pair in CHIMERA.subgraph(chain).edges:
            vertical, horizontal = sorted(pair, key=lambda qubit: qubit[2])
            if vertical[2] != horizontal[2]:
                x, y = ends(vertical)[0][0], ends(horizontal)[0][1]
                axes.plot(x, y, "o", color=COLOR[variable], mec="black", ms=9, zorder=3)
        label = {"boxstyle": "circle,pad=0.15", "fc": "white", "ec": COLOR[variable]}
        axes.text(*ends(min(chain))[0], variable, ha="center", va="center", size=9, bbox=label)


def draw_problem(axes):
    found, positions = minimum_oct(PROBLEM), {}
    for x, side in ((-1, found.left), (1, found.right)):
        positions |= {v: (x, -0.4 - i) for i, v in enumerate(sorted(side))}
    middle = (len(found.transversal) - 1) / 2
    for i, v in enumerate(sorted(found.transversal)):
        positions[v] = 0.6 * (i - middle), 1 - 0.5 * abs(i - middle)
    rims = [COLOR[v] for v in PROBLEM]
    style = {"node_color": "white", "edgecolors": rims, "linewidths": 2.5, "edge_color": "#999999"}
    nx.draw(PROBLEM, positions, axes, with_labels=True, font_size=10, **style)
    axes.set_title("Transversal (top) and the two sides")


def draw_glossary(axes):
    """Name the parts of a chip, and of two chains on it."""
    dead = (3, 3, 1, 0)
    draw_chip(axes, "", [qubit for qubit in CHIMERA if qubit != dead])
    draw_qubits(axes, [(row, 3, 0, 1) for row in range(CELLS)], "#888888")
    draw_qubits(axes, [(0, 0, 0, 1), (1, 0, 0, 1), (2, 0, 0, 1)], "#0072B2")
    draw_qubits(axes, [(2, 0, 1, 0), (2, 1, 1, 0), (2, 2, 1, 0)], "#0072B2")
    draw_qubits(axes, [(1, 2, 0, 0), (2, 2, 0, 0)], "#D55E00")
    axes.plot([2 / 3, 7 / 3], [7 / 3, 7 / 3], "o", color="white", mec="black", ms=8, zorder=3)
    axes.plot(3.5, 10 / 3, "x", color="black", ms=9)
    notes = {
        "a segment, three slots long": ((2 / 3, 0.5), (-0.3, 0.5)),
        "the link between a\nchain's two segments": ((2 / 3, 7 / 3), (-0.3, 1.8)),
        "a chain": ((1.4, 7 / 3), (-0.3, 3)),
        "a qubit": ((0.3, 11 / 3), (-0.3, 3.67)),
        "a wire": ((11 / 3, 0.5), (4.3, 0.5)),
        "a crossing that carries\nan interaction": ((7 / 3, 7 / 3), (4.3, 1.8)),
        "a fault; the wire's\nrest is a line": ((3.55, 10 / 3), (4.3, 3.33)),
    }
    for text, (point, place) in notes.items():
        side = "right" if place[0] < 0 else "left"
        arrow = {"arrowstyle": "->", "lw": 0.8}
        axes.annotate(text, point, place, ha=side, va="center", arrowprops=arrow)


def method(folder):
    """Draw the wires, the paper's layout and its reductions, and the names of the parts."""
    figures = {
        name: Figure(figsize=(3.3 * panels, 3.5), layout="constrained")
        for name, panels in (("wires", 2), ("oct_layout", 2), ("reduction", 3))
    }
    whole, faulty = figures["wires"].subplots(1, 2)
    draw_lines(whole, CHIMERA, "8 vertical and 8 horizontal lines")
    draw_lines(
        faulty, nx.restricted_view(CHIMERA, [(1, 2, 0, 0)], []), "A dead qubit splits a wire"
    )

    problem, layout = figures["oct_layout"].subplots(1, 2)
    draw_problem(problem)
    draw_embedding(layout, "OCT layout")

    before, trimmed, exchanged = figures["reduction"].subplots(1, 3)
    draw_embedding(before, "OCT layout")
    draw_embedding(trimmed, "Qubit-Reduce", QubitReduce())
    draw_embedding(exchanged, "2Exchange-Reduce", QubitReduce(), ExchangeReduce())

    figures["glossary"] = Figure(figsize=(8, 3.8), layout="constrained")
    draw_glossary(figures["glossary"].subplots())
    for name, figure in figures.items():
        figure.savefig(folder / f"{name}.png", dpi=85, bbox_inches="tight")


def pegasus_ends(qubit):
    """Return the two ends of a Pegasus qubit, in wires."""
    u, w, k, z = qubit
    begin = 12 * z + PEGASUS.graph["horizontal_offsets" if u else "vertical_offsets"][k]
    ends = np.array([(12 * w + k, begin - 0.2), (12 * w + k, begin + 11.2)])
    return ends[:, ::-1] if u else ends


def tile(folder):
    """Draw a lattice's tile, and its copies on Pegasus."""
    problem, chip = Problem(LATTICE), Chip(PEGASUS)
    context, geometry = Context(rng=np.random.default_rng(0)), read_chip_crystal(chip)
    shapes = Shapes(read_crystals(problem), geometry, context.deadline)
    tiles = Contest(geometry, range(1, 3), context).find_tiles(shapes, 5e7)
    best = min(tiles, key=lambda tile: (tile.lengths.mean(), len(tile.lengths)))
    chains, site = lay(best, problem, chip, geometry).chains, best.shape.supercell.site

    points = np.array(problem.labels)
    inwards = np.argsort(np.linalg.norm(points - points.mean(axis=0) + 0.3, axis=1))
    is_bold = np.zeros(len(points), bool)
    is_bold[inwards[np.unique(site[inwards], return_index=True)[1]]] = True
    colors = np.column_stack([SITE_COLORS[site % len(SITE_COLORS)], np.where(is_bold, 1, FAINT)])

    figure = Figure(figsize=(10, 5.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    left.add_collection(LineCollection(points[problem.edges], colors=GREY, zorder=0))
    left.scatter(*points.T, c=colors, s=np.where(is_bold, 220, 90), linewidths=0)
    right.add_collection(
        LineCollection([pegasus_ends(qubit) for qubit in PEGASUS], colors=GREY, lw=0.6)
    )
    for variable in np.argsort(is_bold):
        bars = [pegasus_ends(chip.labels[qubit]) for qubit in chains[variable]]
        width = 4.5 if is_bold[variable] else 1.8
        right.add_collection(LineCollection(bars, colors=[colors[variable]], lw=width))
    left.set_title(f"A king's lattice, and a tile of {len(best.lengths)} sites")
    right.set_title(f"The tile on {best.lengths.sum()} qubits of Pegasus, and its copies")
    for axes in left, right:
        axes.autoscale()
        axes.set_aspect("equal")
        axes.axis("off")
    figure.savefig(folder / "tile.png", dpi=90, bbox_inches="tight")


def titled_chains(library: ModuleType, problem: nx.Graph, chip: nx.Graph) -> tuple[str, dict]:
    began = time.process_time()
    chains = library.find_embedding(problem, chip, random_seed=SEED)
    seconds = time.process_time() - began
    lengths = [len(chain) for chain in chains.values()]
    sizes = f"{sum(lengths):,} qubits, longest chain {max(lengths)}"
    title = f"{library.__name__}: {sizes}, {seconds:.1f} s of CPU"
    return title, chains


def extent(chains: dict, chip: nx.Graph) -> tuple[float, float]:
    ax = dwave_octembed.draw_chains(chains, chip).axes[0]
    return np.ptp(ax.get_xlim()), np.ptp(ax.get_ylim())


def side_by_side(folder):
    """Draw our chains for a dense problem beside minorminer's, both at their defaults."""
    problem, chip = nx.gnp_random_graph(VARIABLES, DENSITY, SEED), pegasus_graph(PEGASUS_SIZE)
    dwave_octembed.find_embedding(problem, chip, random_seed=SEED)  # compiles, off the clock
    found = dict(titled_chains(library, problem, chip) for library in (dwave_octembed, minorminer))

    # Each picture is cropped to its own chains; only a common scale makes them comparable.
    extents = np.array([extent(chains, chip) for chains in found.values()])
    figure = Figure((14, 7.8), dpi=120)
    for middle, (title, chains), size in zip(
        (0.25, 0.75), found.items(), extents / extents.max() * (0.48, 0.48 * 14 / 7.8), strict=True
    ):
        ax = figure.add_axes((middle - size[0] / 2, 0.44 - size[1] / 2, *size))
        dwave_octembed.draw_chains(chains, chip, ax=ax)
        ax.set_title("")
        figure.text(middle, 0.89, title, size=15, ha="center")
    figure.suptitle(
        f"One random problem of {VARIABLES} variables and {problem.number_of_edges():,} "
        f"interactions on Pegasus {PEGASUS_SIZE}, at the same scale",
        size=15,
    )

    full_color = io.BytesIO()
    figure.savefig(full_color, format="png")
    # A palette makes the file a third of the size.
    Image.open(full_color).convert("RGB").quantize(256).save(
        folder / "side_by_side.png", optimize=True
    )


def main() -> None:
    pictures = {draw.__name__: draw for draw in (method, tile, side_by_side)}
    parser = argparse.ArgumentParser("python -m benchmarks.pictures", description=__doc__)
    parser.add_argument("--only", choices=pictures, help="draw just this")
    parser.add_argument("--output", type=Path, default=FOLDER, help="the folder to write to")
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    for name in [options.only] if options.only else pictures:
        pictures[name](options.output)


if __name__ == "__main__":
    main()
