"""A problem's odd cycle transversal, as a sorted adjacency matrix."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.graph import IndexGraph, read_graph
from dwave_octembed.drawing.canvas import PLAIN, figure_and_axes, short_label
from dwave_octembed.formats.plain_text import counted
from dwave_octembed.transversal.labeled import OCTDecomposition, greedy_oct

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PARTS = {"transversal": "#d55e00", "left": "#0072b2", "right": "#009e73"}
_MOST_LABELS = 40
_MOST_CELLS = 600  # along a side; beyond that, neighbouring variables share a cell
_GREEDY_STEPS = 20_000_000


def draw_oct(
    G: Any, decomposition: OCTDecomposition | None = None, *, ax: "Axes | None" = None
) -> "Figure":
    """Draw a problem's interactions as a matrix, sorted into transversal, left and right.

    No two variables of one side interact, so two blocks on the diagonal are empty. Needs
    matplotlib.

    Args:
        G: The problem: a NetworkX graph or an iterable of pairs.
        decomposition: From :func:`greedy_oct` or :func:`minimum_oct`. By default a greedy one is
            found, with a fixed seed.
        ax: The matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The figure, whose ``savefig`` writes PNG or SVG.

    Raises:
        ImportError: If matplotlib is not installed.
        ValueError: If G is empty, or the decomposition is not one of G.

    Example:
        >>> figure = draw_oct([("a", "b"), ("b", "c"), ("a", "c")])
        >>> figure.axes[0].get_title()
        'Odd cycle transversal: 1 of 3 variables'
    """
    graph, labels = read_graph(G, "G")
    if not labels:
        raise ValueError("G is empty, so there is nothing to draw")
    figure, ax = figure_and_axes(ax, 7, 7.4)
    from matplotlib.colors import to_rgba
    from matplotlib.patches import Rectangle

    part = _parts(graph, labels, decomposition)
    order, size = np.lexsort((-graph.degrees, part)), len(labels)
    cells = min(size, _MOST_CELLS)
    rows, columns = (np.argsort(order) * cells // size)[graph.edges].T
    image = np.zeros((cells, cells, 4))
    in_transversal = (part[graph.edges] == 0).any(axis=1, keepdims=True)
    colors = np.where(in_transversal, to_rgba(_PARTS["transversal"]), to_rgba("#333333"))
    image[rows, columns] = image[columns, rows] = colors
    ax.imshow(image, extent=(0, size, size, 0), interpolation="none", zorder=2)

    start, blocks = 0, []
    for (name, color), count in zip(_PARTS.items(), np.bincount(part, minlength=3), strict=True):
        style: dict[str, Any] = {"facecolor": (color, 0.2), "edgecolor": color}
        block = Rectangle((start, start), count, count, label=f"{name} ({count})", **style)
        blocks.append(ax.add_patch(block))
        start += count
    ax.legend(handles=blocks, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, frameon=False)

    names = [short_label(labels[v]) for v in order] if size <= _MOST_LABELS else []
    ax.set_xticks([])
    ax.set_yticks(np.arange(len(names)) + 0.5, names, size=7, **PLAIN)
    ax.set_title(f"Odd cycle transversal: {np.sum(part == 0):,} of {counted(size, 'variable')}")
    return figure


def _parts(graph: IndexGraph, labels: list[Hashable], given: OCTDecomposition | None) -> Ints:
    """Return each variable's position in ``_PARTS``."""
    if given is None:
        runs = int(np.clip(_GREEDY_STEPS // (graph.num_nodes + graph.num_edges), 1, 10_000))
        pairs = [(v, v) for v in labels] + [(labels[u], labels[v]) for u, v in graph.edges.tolist()]
        given = greedy_oct(pairs, runs, random_seed=0)
    elif not isinstance(given, OCTDecomposition):
        raise TypeError(f"expected the result of greedy_oct or minimum_oct, not {given!r}")
    part_of = {v: number for number, name in enumerate(_PARTS) for v in getattr(given, name)}
    if part_of.keys() != set(labels):
        raise ValueError("the decomposition has other variables than G")
    part = np.array([part_of[v] for v in labels])
    first, second = part[graph.edges].T
    if ((first == second) & (first != 0)).any():
        raise ValueError("the decomposition is not one of G: two variables of one side interact")
    return part
