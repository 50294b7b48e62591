"""Chains on the chip."""

import colorsys
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints
from dwave_octembed.drawing.canvas import PLAIN, figure_and_axes, read_chains, short_label
from dwave_octembed.drawing.graph_layout import graph_scene
from dwave_octembed.drawing.lattice_layout import lattice_scene
from dwave_octembed.drawing.scene import Points, Scene, coupler_lines
from dwave_octembed.formats.plain_text import counted
from dwave_octembed.hardware.chip import Chip, read_chip

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_LABELS = 400
_MARGIN = 2.5
_IDLE = "#e4e4e4"
_GOLDEN_RATIO = 0.618034


def draw_chains(embedding: Any, T: Any, *, ax: "Axes | None" = None) -> "Figure":
    """Draw each chain in its own colour, on the part of the chip that the embedding uses.

    On Chimera, Pegasus and Zephyr a qubit is a line, as on the chip, and dead qubits and couplers
    are marked in black. On any other target a qubit is a dot. Needs matplotlib.

    Args:
        embedding: A dict of chains, or the result of :func:`embed`.
        T: The target: a NetworkX graph or an iterable of pairs.
        ax: The matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The figure, whose ``savefig`` writes PNG or SVG.

    Raises:
        ImportError: If matplotlib is not installed.
        ValueError: If the embedding is empty, or uses a qubit that is not in T.

    Example:
        >>> from dwave.graphs import chimera_graph
        >>> figure = draw_chains({"a": [0, 4], "b": [1], "c": [5]}, chimera_graph(2))
        >>> figure.axes[0].get_title()
        '3 variables on 4 qubits, longest chain 2'
    """
    chip = read_chip(T)
    chains = {v: _indices(v, chain, chip) for v, chain in read_chains(embedding).items()}
    figure, ax = figure_and_axes(ax, 10, 10.4)
    used = np.concatenate(list(chains.values()))
    scene = lattice_scene(chip, used) or graph_scene(chip, used)

    low = scene.ends[used].min(axis=(0, 1)) - _MARGIN
    high = scene.ends[used].max(axis=(0, 1)) + _MARGIN
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xticks=[], yticks=[])
    # Lines and letters are sized in points, so they must follow the scale of the picture.
    unit = min(ax.get_position(original=True).size * figure.get_size_inches() * 72 / (high - low))
    ax.set_aspect("equal")
    ax.spines[:].set_color("#bbbbbb")
    width = float(np.clip(0.55 * unit, 0.5, 5))

    colors = [_color(number) for number in range(len(chains))]
    idle = scene.idle_lines[_in_view(scene.idle_lines, low, high)]
    _add_lines(ax, idle, colors=_IDLE, linewidths=0.4 * width, zorder=1)
    _draw_qubits(ax, chip, scene, list(chains.values()), colors, width)
    _draw_faults(ax, scene, low, high, width)
    if len(chains) <= _MOST_LABELS:
        _draw_labels(ax, scene, chains, colors, unit)
    ax.set_title(
        f"{counted(len(chains), 'variable')} on {counted(len(used), 'qubit')}, "
        f"longest chain {max(map(len, chains.values()))}"
    )
    return figure


def _indices(variable: Hashable, chain: list[Hashable], chip: Chip) -> Ints:
    try:
        return np.array([chip.index[qubit] for qubit in chain])
    except KeyError as error:
        raise ValueError(f"the chain of {variable!r} has the qubit {error}, not in T") from None


def _color(number: int) -> tuple[float, float, float]:
    """Return colours that lie far apart, none so pale or dark as to pass for idle or dead."""
    saturation, value = ((0.9, 0.85), (0.95, 0.6), (0.55, 0.9))[number % 3]
    return colorsys.hsv_to_rgb((0.6 + number * _GOLDEN_RATIO) % 1, saturation, value)


def _in_view(lines: Points, low: Points, high: Points) -> Flags:
    return ((lines.max(axis=1) >= low) & (lines.min(axis=1) <= high)).all(axis=1)


def _add_lines(ax: "Axes", lines: Points, **style: Any) -> None:
    from matplotlib.collections import LineCollection

    ax.add_collection(LineCollection(list(lines), **style), autolim=False)


def _add_dots(ax: "Axes", points: Points, diameter: float, **style: Any) -> Any:
    return ax.scatter(points[:, 0], points[:, 1], s=diameter**2, **style)


def _draw_qubits(
    ax: "Axes", chip: Chip, scene: Scene, chains: list[Ints], colors: list[Any], width: float
) -> None:
    def colored(groups: list[Ints]) -> Points:
        return np.repeat(colors, list(map(len, groups)), axis=0)

    qubits = scene.ends[np.concatenate(chains)]
    _add_lines(ax, qubits, colors=colored(chains), linewidths=width, zorder=2, gid="qubits")
    is_dot = (qubits[:, 0] == qubits[:, 1]).all(axis=1)
    _add_dots(ax, qubits[is_dot, 0], 3 * width, c=colored(chains)[is_dot], lw=0, zorder=3)

    couplers = [chain[chip.graph.subgraph(chain).edges] for chain in chains]
    links, link_colors = coupler_lines(scene.ends, np.concatenate(couplers)), colored(couplers)
    _add_lines(ax, links, colors=link_colors, linewidths=0.6 * width, zorder=2)
    # Chains cross everywhere, so a dot shows where one turns a corner.
    is_corner = (links[:, 0] == links[:, 1]).all(axis=1)
    _add_dots(ax, links[is_corner, 0], 2.3 * width, c=link_colors[is_corner], lw=0, zorder=3)


def _draw_faults(ax: "Axes", scene: Scene, low: Points, high: Points, width: float) -> None:
    qubits = scene.dead_qubits[_in_view(scene.dead_qubits, low, high)]
    couplers = scene.dead_couplers[_in_view(scene.dead_couplers[:, None], low, high)]
    style: dict[str, Any] = {"linewidths": max(0.4 * width, 0.7), "zorder": 4}
    marks = []
    if len(qubits):
        label = counted(len(qubits), "dead qubit")
        _add_lines(ax, qubits, colors="black", linestyles=(0, (1.5, 1.2)), label=label, **style)
        marks.append(ax.collections[-1])
    if len(couplers):
        label, size = counted(len(couplers), "dead coupler"), max(2 * width, 3.5)
        marks.append(_add_dots(ax, couplers, size, c="black", marker="x", label=label, **style))
    if marks:
        ax.legend(
            handles=marks, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False
        )


def _draw_labels(
    ax: "Axes", scene: Scene, chains: dict[Hashable, Ints], colors: list[Any], unit: float
) -> None:
    """Name each chain at its outermost point that no other name covers."""
    size = float(np.clip(1.1 * unit, 5.5, 11))
    middle = scene.ends[np.concatenate(list(chains.values()))].mean(axis=(0, 1))
    low, high = np.transpose([ax.get_xlim(), ax.get_ylim()])
    centers, halves = np.empty((0, 2)), np.empty((0, 2))
    for (variable, chain), color in zip(chains.items(), colors, strict=True):
        text = short_label(variable)
        half = np.array([0.33 * len(text) + 0.3, 0.8]) * size / unit
        spots = np.linspace(scene.ends[chain, 0], scene.ends[chain, 1], 7).reshape(-1, 2)
        spots = spots[np.argsort(-np.abs(spots - middle).max(axis=1), kind="stable")]
        overlaps = (halves + half - np.abs(spots[:, None] - centers)).clip(min=0).prod(axis=2)
        overhang = np.maximum(low + half - spots, spots + half - high).clip(min=0)
        x, y = spot = spots[(overlaps.sum(axis=1) + overhang @ half[::-1]).argmin()]
        centers, halves = np.vstack([centers, spot]), np.vstack([halves, half])
        tint = tuple(0.8 + 0.2 * part for part in color)
        box = {"boxstyle": "round,pad=0.15", "facecolor": tint, "edgecolor": color}
        style = {"ha": "center", "va": "center", "color": "black", "in_layout": False, **PLAIN}
        ax.text(x, y, text, size=size, bbox=box, zorder=5, **style)
