"""Turn results into tables and plots."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, product
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple

from matplotlib.figure import Figure

from benchmarks.paper.experiments import ALGORITHMS, DENSITIES, Comparison, Result, Run

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_COLORS = "#777777", "#E69F00", "#000000", "#56B4E9", "#0072B2", "#D55E00"
_STYLES = dict(zip(ALGORITHMS, zip(_COLORS, "sDx^ov", strict=True), strict=True))


class Point(NamedTuple):
    """The medians of the runs that succeeded at one size."""

    size: int
    qubits: float
    seconds: float


def curve(results: dict[Run, Result], *key: str | float) -> list[Point]:
    """Return an algorithm's points for a family and a density, where half the runs succeeded."""
    by_size = defaultdict(list)
    for run, result in results.items():
        if run.curve == key:
            by_size[run.size].append(result)
    points = []
    for size, runs in sorted(by_size.items()):
        found = [(result.qubits, result.seconds) for result in runs if result.qubits]
        if 2 * len(found) >= len(runs):
            points.append(Point(size, *map(median, zip(*found, strict=True))))
    return points


def tables(comparison: Comparison, results: dict[Run, Result]) -> Iterator[str]:
    """Yield the lines of a comparison's two Markdown tables."""
    yield f"## {comparison.name}\n"
    yield "| Algorithm | Family | Largest N, by density | Median s | Most s | Timeouts |"
    yield "|---|---|---|---|---|---|"
    for algorithm, family in product(comparison.algorithms, comparison.families):
        curves = [curve(results, algorithm, family, density) for density in DENSITIES]
        largest = " / ".join(str(points[-1].size) if points else "-" for points in curves)
        own = [result for run, result in results.items() if run.curve[:2] == (algorithm, family)]
        seconds = [result.seconds for result in own if result.qubits]
        times = f"{median(seconds):.3f} | {max(seconds):.3f}" if seconds else "- | -"
        yield f"| {algorithm} | {family} | {largest} | {times} | {sum(r.timed_out for r in own)} |"

    yield "\n| A | B | Density | Pairs | Qubits A / B | A fewer | A more | Time A / B |"
    yield "|---|---|---|---|---|---|---|---|"
    for (second, first), density in product(combinations(comparison.algorithms, 2), DENSITIES):
        if pairs := _pairs(results, first, second, density):
            qubits = [a.qubits / b.qubits for a, b in pairs]
            time = sum(a.seconds for a, _ in pairs) / max(sum(b.seconds for _, b in pairs), 1e-9)
            yield (
                f"| {first} | {second} | {density} | {len(pairs)} | {geometric_mean(qubits):.3f} "
                f"| {sum(q < 1 for q in qubits)} | {sum(q > 1 for q in qubits)} | {time:.3g} |"
            )
    yield ""


def _pairs(
    results: dict[Run, Result], first: str, second: str, density: float
) -> list[tuple[Result, Result]]:
    """Return two algorithms' results on each graph that both embedded."""
    pairs = []
    for run, result in results.items():
        if (run.algorithm, run.density) == (first, density) and result.qubits:
            twin = run._replace(algorithm=second)
            other = results.get(twin) or results.get(twin._replace(seed=0))
            if other and other.qubits:
                pairs.append((result, other))
    return pairs


def plot(comparison: Comparison, results: dict[Run, Result], folder: Path) -> None:
    """Draw median qubits and time against N, with a column per density."""
    panels = list(product(("qubits", "seconds"), comparison.families))
    figures = {comparison.name: panels}
    if len(comparison.families) > 1:
        half = len(comparison.families)
        figures = {comparison.name: panels[:half], f"{comparison.name}_time": panels[half:]}
    for name, rows in figures.items():
        figure = Figure(figsize=(9.5, 0.7 + 2.1 * len(rows)), layout="constrained")
        grid = figure.subplots(len(rows), len(DENSITIES), sharex=True, sharey="row")
        for (measure, family), row in zip(rows, grid, strict=True):
            row[0].set_ylabel("qubits" if measure == "qubits" else "CPU seconds")
            for density, axes in zip(DENSITIES, row, strict=True):
                axes.set_title(f"{family}, p = {density}", fontsize=10)
                axes.set_yscale("linear" if measure == "qubits" else "log")
                axes.spines[["top", "right"]].set_visible(False)
                for algorithm in comparison.algorithms:
                    points = curve(results, algorithm, family, density)
                    color, marker = _STYLES[algorithm]
                    x, y = [p.size for p in points], [getattr(p, measure) for p in points]
                    axes.plot(x, y, color=color, marker=marker, ms=4, lw=1.2, label=algorithm)
        for axes in grid[-1]:
            axes.set_xlabel("variables")
        entries = grid[0, 0].get_legend_handles_labels()
        figure.legend(*entries, loc="outside upper center", ncols=5, frameon=False)
        figure.savefig(folder / f"paper_{name}.png", dpi=80)
