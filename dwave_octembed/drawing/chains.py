"""Chains on the chip, their lengths, and the conflicts of a failed search."""

import colorsys
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import networkx as nx
import numpy as np
from scipy.sparse import csr_array

from dwave_octembed._core.arrays import Flags, Ints
from dwave_octembed.drawing.canvas import (
    PLAIN,
    figure_and_axes,
    is_list_of_copies,
    read_chains,
    short_label,
)
from dwave_octembed.drawing.layout import Points, Scene, coupler_lines, graph_scene, lattice_scene
from dwave_octembed.formats.plain_text import counted
from dwave_octembed.hardware.chip import Chip, read_chip

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_LABELS = 400
_MARGIN = 2.5
_IDLE = "#e4e4e4"
_MUTED = (0.68, 0.68, 0.68)
_GOLDEN_RATIO = 0.618034
_RED = "#d7191c"
_BOW = 0.1 * np.sin(np.linspace(0, np.pi, 13))  # how far an arc bends, as a share of its length

Chains = dict[Hashable, list[Hashable]]


def draw_chains(
    embedding: Any, T: Any, *, highlight: Iterable[Hashable] | None = None, ax: "Axes | None" = None
) -> "Figure":
    """Draw each chain in its own colour, on the part of the chip that the embedding uses.

    On Chimera, Pegasus and Zephyr a qubit is a line, as on the chip, and dead qubits and couplers
    are marked in black. On any other target a qubit is a dot. Needs matplotlib.

    Args:
        embedding: A dict of chains, or the result of :func:`embed`. Or the list that
            :func:`embed_copies` returns, and then each copy has one colour and its number.
        T: The target: a NetworkX graph or an iterable of pairs.
        highlight: The variables to colour and name, while the other chains are grey.
            By default, all of them. Copies are chosen by their numbers, from 0.
        ax: The matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The figure, whose ``savefig`` writes PNG or SVG.

    Raises:
        ImportError: If matplotlib is not installed.
        ValueError: If the embedding is empty, uses a qubit that is not in T, or has no chain for
            a variable to highlight.

    Example:
        >>> from dwave.graphs import chimera_graph
        >>> figure = draw_chains({"a": [0, 4], "b": [1], "c": [5]}, chimera_graph(2))
        >>> figure.axes[0].get_title()
        '3 variables on 4 qubits, longest chain 2'
    """
    chains = read_chains(embedding)
    are_copies = is_list_of_copies(embedding)
    names = range(len(embedding)) if are_copies else chains
    chosen = None if highlight is None else _chosen(highlight, names)
    figure, ax = figure_and_axes(ax, 10, 10.4)
    _paint_chains(chains, T, ax, chosen, are_copies)
    return figure


def _paint_chains(
    embedding: dict[Hashable, list[Hashable]],
    T: Any,
    ax: "Axes",
    chosen: Collection[Hashable] | None,
    are_copies: bool = False,
) -> tuple[Callable[[list[Hashable]], Points], float]:
    """Draw the chains. For further marks, return where any qubits lie, and how wide they are."""
    chip = read_chip(T)
    chains = {v: _indices(v, chain, chip) for v, chain in embedding.items()}
    # What gets a colour and a name: a variable, or the copy whose number leads its label.
    group_of = {v: cast(Any, v)[0] if are_copies else v for v in chains}
    groups: dict[Hashable, list[Ints]] = {}
    for v, group in group_of.items():
        groups.setdefault(group, []).append(chains[v])
    named = {g: np.concatenate(groups[g]) for g in groups if chosen is None or g in chosen}
    used = np.concatenate(list(chains.values()))
    scene = lattice_scene(chip, used) or graph_scene(chip, used)

    low = scene.ends[used].min(axis=(0, 1)) - _MARGIN
    high = scene.ends[used].max(axis=(0, 1)) + _MARGIN
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xticks=[], yticks=[])
    # Lines and letters are sized in points, so they must follow the scale of the picture.
    inches = ax.figure.figure.get_size_inches()  # from a subfigure to the whole
    unit = min(ax.get_position(original=True).size * inches * 72 / (high - low))
    ax.set_aspect("equal")
    ax.spines[:].set_color("#bbbbbb")
    width = float(np.clip(0.55 * unit, 0.5, 5))

    colors = {group: _color(number) for number, group in enumerate(named)}
    idle = scene.idle_lines[_in_view(scene.idle_lines, low, high)]
    _add_lines(ax, idle, colors=_IDLE, linewidths=0.4 * width, zorder=1)
    order = sorted(
        chains, key=lambda v: group_of[v] in colors
    )  # grey chains lie beneath the others
    shades = np.array([colors.get(group_of[v], _MUTED) for v in order])
    _draw_qubits(ax, chip, scene, [chains[v] for v in order], shades, width)
    _draw_faults(ax, scene, low, high, width)
    _show_legend(ax)
    if 0 < len(colors) <= _MOST_LABELS:
        _draw_labels(ax, scene, named, list(colors.values()), unit)
    drawn = counted(len(chains), "variable")
    if are_copies:
        drawn = "1 copy" if len(groups) == 1 else f"{len(groups):,} copies"
    longest = max(map(len, chains.values()))
    ax.set_title(f"{drawn} on {counted(len(used), 'qubit')}, longest chain {longest}")
    return lambda qubits: scene.ends[[chip.index[qubit] for qubit in qubits]], width


def _show_legend(ax: "Axes") -> None:
    """Explain the marks that have a label, beneath the picture."""
    if marks := [mark for mark in ax.collections if not str(mark.get_label()).startswith("_")]:
        place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0)}
        ax.legend(handles=marks, ncols=3, frameon=False, **place)


def _chosen(highlight: Any, chains: Collection[Hashable]) -> set[Hashable]:
    # One variable alone may be a string or a tuple, and must not be taken apart.
    is_one = isinstance(highlight, str) or not isinstance(highlight, Iterable)
    variables = [highlight] if is_one else list(highlight)
    if isinstance(highlight, tuple) and highlight in chains:
        variables = [highlight]
    for variable in variables:
        if variable not in chains:
            raise ValueError(f"cannot highlight {variable!r}: it has no chain in the embedding")
    return set(variables)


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
    """Draw a line through each row of points, without changing the view."""
    from matplotlib.collections import LineCollection

    ax.add_collection(LineCollection(list(lines), **style), autolim=False)


def _add_dots(ax: "Axes", points: Points, diameter: float, **style: Any) -> None:
    """Draw a dot of so many points across at each place."""
    ax.scatter(points[:, 0], points[:, 1], s=diameter**2, **style)


def _draw_qubits(
    ax: "Axes", chip: Chip, scene: Scene, chains: list[Ints], colors: Points, width: float
) -> None:
    used, owners = np.concatenate(chains), np.repeat(range(len(chains)), list(map(len, chains)))
    qubits = scene.ends[used]
    _add_lines(ax, qubits, colors=colors[owners], linewidths=width, zorder=2, gid="qubits")
    is_dot = (qubits[:, 0] == qubits[:, 1]).all(axis=1)
    _add_dots(ax, qubits[is_dot, 0], 3 * width, c=colors[owners[is_dot]], lw=0, zorder=3)

    # A row for each qubit and a column for each chain, since chains may overlap.
    holds = csr_array((np.ones(len(used)), (used, owners)), (chip.graph.num_nodes, len(chains)))
    first, second = chip.graph.edges.T
    couplers, coupler_owners = holds[first].multiply(holds[second]).nonzero()
    links = coupler_lines(scene.ends, chip.graph.edges[couplers])
    link_colors = colors[coupler_owners]
    _add_lines(ax, links, colors=link_colors, linewidths=0.6 * width, zorder=2, gid="couplers")
    # Chains cross everywhere, so a dot shows where one turns a corner.
    is_corner = (links[:, 0] == links[:, 1]).all(axis=1)
    _add_dots(ax, links[is_corner, 0], 2.3 * width, c=link_colors[is_corner], lw=0, zorder=3)


def _draw_faults(ax: "Axes", scene: Scene, low: Points, high: Points, width: float) -> None:
    qubits = scene.dead_qubits[_in_view(scene.dead_qubits, low, high)]
    couplers = scene.dead_couplers[_in_view(scene.dead_couplers[:, None], low, high)]
    style: dict[str, Any] = {"linewidths": max(0.4 * width, 0.7), "zorder": 4}
    if len(qubits):
        label = counted(len(qubits), "dead qubit")
        _add_lines(ax, qubits, colors="black", linestyles=(0, (1.5, 1.2)), label=label, **style)
    if len(couplers):
        label, size = counted(len(couplers), "dead coupler"), max(2 * width, 3.5)
        _add_dots(ax, couplers, size, c="black", marker="x", label=label, **style)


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


class _Conflicts(NamedTuple):
    shared: list[Hashable]  # qubits in several chains
    uncoupled: list[tuple[Hashable, Hashable]]  # variables that interact, with no coupler
    split: list[Hashable]  # variables whose chains are in pieces


def draw_nearest_miss(
    chains: Chains, problem: nx.Graph, target: nx.Graph, max_chain_length: int | None, ax: "Axes"
) -> None:
    """Draw the chains, of which none is empty, with those that are in a conflict in colour."""
    shared, uncoupled, split = _find_conflicts(chains, problem, target)
    sharing = set(shared)
    involved = {v for v, chain in chains.items() if not sharing.isdisjoint(chain)}
    long = [v for v, chain in chains.items() if max_chain_length and len(chain) > max_chain_length]
    involved.update(split, long, *uncoupled)
    ends_of, width = _paint_chains(chains, target, ax, involved or None)

    halo: dict[str, Any] = {"colors": _RED, "zorder": 1.5, "capstyle": "round"}
    if shared:
        label = counted(len(shared), "shared qubit")
        _mark_qubits(ax, ends_of(shared), 2.4 * width + 1.5, label=label, **halo)
    for variables, fault in ((split, "in pieces"), (long, "over the limit on length")):
        if variables:
            qubits = ends_of([qubit for v in variables for qubit in chains[v]])
            label = f"{counted(len(variables), 'chain')} {fault}"
            _mark_qubits(ax, qubits, 2.4 * width + 1.5, label=label, alpha=0.3, **halo)
    if uncoupled:
        gaps = np.array([_gap(ends_of(chains[u]), ends_of(chains[v])) for u, v in uncoupled])
        label = f"{counted(len(uncoupled), 'interaction')} without a coupler"
        style = {"linewidths": max(0.5 * width, 1.2), "linestyles": "dashed", "zorder": 4.5}
        _add_lines(ax, gaps, colors=_RED, label=label, **style)
    _show_legend(ax)
    unplaced = len(problem) - len(chains)
    summary = ax.get_title() + (f", {unplaced:,} more not placed" if unplaced else "")
    ax.set_title(f"Nearest miss: {summary}", color=_RED)


def _find_conflicts(chains: Chains, problem: nx.Graph, target: nx.Graph) -> _Conflicts:
    holders = Counter(qubit for chain in chains.values() for qubit in chain)
    # Two chains that share a qubit are marked for that alone.
    reach = {v: set(chain).union(*(target[q] for q in chain)) for v, chain in chains.items()}
    return _Conflicts(
        [qubit for qubit, count in holders.items() if count > 1],
        [
            (u, v)
            for u, v in problem.edges
            if u in chains and v in chains and reach[u].isdisjoint(chains[v])
        ],
        [v for v, chain in chains.items() if not nx.is_connected(target.subgraph(chain))],
    )


def _mark_qubits(ax: "Axes", ends: Points, width: float, **style: Any) -> None:
    _add_lines(ax, ends, linewidths=width, **style)
    dots = ends[(ends[:, 0] == ends[:, 1]).all(axis=1), 0]
    _add_dots(ax, dots, 2 * width, c=_RED, lw=0, zorder=1.5, alpha=style.get("alpha"))


def _gap(first: Points, second: Points) -> Points:
    """Return an arc between the nearest qubits of two chains, from middle to middle."""
    these, those = first.mean(axis=1), second.mean(axis=1)
    distances = np.linalg.norm(these[:, None] - those, axis=2)
    this, that = np.unravel_index(distances.argmin(), distances.shape)
    # Straight lines between parallel qubits would cover each other.
    across = (those[that] - these[this])[::-1] * [-1, 1]
    return np.linspace(these[this], those[that], len(_BOW)) + _BOW[:, None] * across


def draw_chain_lengths(embedding: Any, *, ax: "Axes | None" = None) -> "Figure":
    """Draw how many chains there are of each length. Needs matplotlib.

    Args:
        embedding: A dict of chains, or the result of :func:`embed` or :func:`embed_copies`.
        ax: The matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The figure, whose ``savefig`` writes PNG or SVG.

    Raises:
        ImportError: If matplotlib is not installed.
        ValueError: If the embedding is empty.

    Example:
        >>> figure = draw_chain_lengths({"a": [0, 4], "b": [1], "c": [5]})
        >>> figure.axes[0].get_title()
        'Chain lengths: mean 1.3, longest 2'
    """
    lengths = list(map(len, read_chains(embedding).values()))
    figure, ax = figure_and_axes(ax, 6, 4)
    counts = Counter(lengths)
    ax.bar(list(counts), list(counts.values()), color="#2a6fb0")
    ax.set(xlabel="Qubits in the chain", ylabel="Chains", xlim=(0.3, max(lengths) + 0.7))
    ax.locator_params(integer=True, min_n_ticks=1)
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_title(f"Chain lengths: mean {sum(lengths) / len(lengths):.1f}, longest {max(lengths)}")
    return figure
