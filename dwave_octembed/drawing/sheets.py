"""The sheets that the command line writes, each in the format that its file's name ends in."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from dwave_octembed._core.arrays import Floats
from dwave_octembed.drawing.canvas import PLAIN, new_figure, render
from dwave_octembed.drawing.chains import draw_chain_lengths, draw_chains, draw_nearest_miss
from dwave_octembed.drawing.transversal import draw_oct
from dwave_octembed.formats.files import FilePath, write_atomically
from dwave_octembed.formats.plain_text import counted, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLORS = "#2a6fb0", "#d9822b"
_NUM_BINS = 30
_NARROWEST_SPAN = 1e-6  # of the energies' size; below it, they differ only by rounding


def save_overview(
    embedding: Any,
    problem: Any,
    target: Any,
    title: str,
    path: FilePath,
    *,
    is_miss: bool = False,
    max_chain_length: int | None = None,
) -> None:
    """Write all three pictures of an embedding. A miss has its conflicts marked."""
    figure = new_figure(15, 10.6)
    panels = figure.subplot_mosaic("CO;CL", width_ratios=[2.1, 1], height_ratios=[1.3, 1])
    if is_miss:
        draw_nearest_miss(embedding, problem, target, max_chain_length, panels["C"])
    else:
        draw_chains(embedding, target, ax=panels["C"])
    draw_oct(problem, ax=panels["O"])
    draw_chain_lengths(embedding, ax=panels["L"])
    # The layout would let a suptitle run into the title of a panel with a fixed aspect.
    figure.set_layout_engine("constrained", hspace=0.06, rect=(0.005, 0.015, 0.99, 0.925))
    figure.text(0.5, 0.985, printable(title), size=14, ha="center", va="top", **PLAIN)
    _save(figure, path)


def save_samples(
    energies: Mapping[str, Floats],
    trials: Sequence[Mapping[str, Any]],
    chain_strength: float,
    title: str,
    path: FilePath,
) -> None:
    """Write the energies of a run, and what the chain strength did.

    Args:
        energies: Those of one or two named sets of reads.
        trials: Those of the rehearsal, or the pilot runs.
        chain_strength: The strength of the reads.
        title: Shown as plain text.
        path: The file.
    """
    figure = new_figure(12, 5.5)
    panels = figure.subplot_mosaic("EB;EM")
    _draw_energies(energies, panels["E"])
    strengths = [trial["chain_strength"] for trial in trials]
    breaks = [100 * trial["chain_break_fraction"] for trial in trials]
    means = [trial["mean_energy"] for trial in trials]
    _draw_trials(strengths, breaks, "Broken chains, %", chain_strength, panels["B"])
    _draw_trials(strengths, means, "Mean energy", chain_strength, panels["M"])
    panels["B"].set_title("Strengths tried" if trials else "Every chain is one qubit")
    if trials:
        panels["B"].legend(frameon=False)
    _save_charts(figure, title, path)


def save_calls(
    initial_energy: float, calls: Sequence[Mapping[str, Any]], title: str, path: FilePath
) -> None:
    """Write the best energy after each call of the decomposing sampler, and who gained what."""
    figure = new_figure(10, 6.5)
    above, below = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    energies = [initial_energy, *(call["energy"] for call in calls)]
    above.plot(energies, "o-", color="#333333", markersize=4)
    above.set(
        ylabel="Best energy", title=f"{energies[-1]:.10g} after {counted(len(calls), 'call')}"
    )
    numbers = np.arange(1, len(calls) + 1)
    chip, descent = ([call[key] for call in calls] for key in ("chip_gain", "descent_gain"))
    below.bar(numbers, chip, color=_COLORS[0], label="By the chip")
    below.bar(numbers, descent, bottom=chip, color=_COLORS[1], label="By steepest descent")
    below.set(xlabel="Calls", ylabel="Energy gained")
    below.locator_params(axis="x", integer=True, min_n_ticks=1)
    if calls:
        below.legend(frameon=False)
    _save_charts(figure, title, path)


def _draw_energies(energies: Mapping[str, Floats], ax: "Axes") -> None:
    every = np.concatenate(list(energies.values()))
    low, high = every.min(), every.max()
    size = max(abs(low), abs(high)) or 1.0
    margin = size / 2 if high - low < _NARROWEST_SPAN * size else (high - low) / _NUM_BINS
    edges = np.linspace(low - margin, high + margin, _NUM_BINS + 2).tolist()
    for (name, own), color in zip(energies.items(), _COLORS, strict=False):
        if len(own):
            ax.hist(own, edges, color=color, alpha=0.75, label=f"{name}: lowest {own.min():.10g}")
    ax.set(xlabel="Energy", ylabel="Reads", title="Energies")
    ax.locator_params(axis="x", nbins=6)
    ax.locator_params(axis="y", integer=True)
    ax.legend(frameon=False)


def _draw_trials(
    strengths: Sequence[float], values: Sequence[float], name: str, used: float, ax: "Axes"
) -> None:
    ax.set(xlabel="Chain strength", ylabel=name)
    if not strengths:
        ax.set(xticks=[], yticks=[])
        return
    ax.plot(strengths, values, "o-", color=_COLORS[0])
    ax.axvline(used, color=_COLORS[1], linestyle="--", label=f"Used: {used:.4g}")
    ax.set_xscale("log")
    ticks = np.geomspace(min(used, *strengths), max(used, *strengths), 5)
    ax.set_xticks(ticks, [f"{tick:.3g}" for tick in ticks])
    ax.minorticks_off()


def _save_charts(figure: "Figure", title: str, path: FilePath) -> None:
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
    figure.suptitle(printable(title), size=13, **PLAIN)
    _save(figure, path)


def _save(figure: "Figure", path: FilePath) -> None:
    write_atomically(path, render(figure, Path(path).suffix[1:].lower()))
