"""Plot the largest random problem that each embedder fits, against its density.

Chips are mid-sized lattices with simulated faults. Each size gets one problem and one call, with
the same timeout for all and with the final shortening of chains switched off. busclique embeds a
clique, whatever the density. Every embedding is verified.
"""

import argparse
import functools
import math
from collections.abc import Callable
from pathlib import Path

import networkx as nx
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, ScalarFormatter

from benchmarks.embedders import EMBEDDERS, load_kernels, measure
from benchmarks.paper.generators import gnp
from benchmarks.suites import DEAD_QUBITS, faulty_chip
from benchmarks.tables import print_heading, print_row

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "images" / "capacity.png"
CHIPS = "Chimera 8", "Pegasus 6", "Zephyr 4"
DENSITIES = 1, 0.5, 0.25, 0.1
_GROWTH = 1.3

Curves = dict[str, dict[float, int]]  # per embedder and density, the largest size


def largest(fits: Callable[[int], bool], guess: int, precision: float) -> int:
    """Return a size that fits, while one that is larger by at most this share, or 1, does not."""
    low, high, size = 0, math.inf, guess
    while high - low > max(1, precision * low):
        low, high = (size, high) if fits(size) else (low, size)
        size = math.ceil(low * _GROWTH) if high == math.inf else int(low + high) // 2
    return low


def curve(embedder: str, target: nx.Graph, options: argparse.Namespace) -> dict[float, int]:
    """Return the largest size at each density. Each search starts from the last one's answer."""

    @functools.cache
    def fits(density: float, size: int) -> bool:
        keywords = {"timeout": options.timeout, "chainlength_patience": 0}
        problem = gnp(size, density, options.seed)
        return measure(embedder, problem, target, options.seed, **keywords).qubits > 0

    sizes, guess = {}, math.isqrt(len(target))
    for density in sorted(options.densities, reverse=True):
        at_density = functools.partial(fits, 1 if embedder == "busclique" else density)
        sizes[density] = largest(at_density, guess, options.precision)
        guess = max(1, sizes[density])
    return sizes


def plot(results: dict[str, Curves], timeout: float, output: Path) -> None:
    figure = Figure((max(8, 4 * len(results)), 4.2), dpi=110, layout="constrained")
    row = figure.subplots(1, len(results), squeeze=False)[0]
    for ax, (chip, curves) in zip(row, results.items(), strict=True):
        for (embedder, sizes), style in zip(curves.items(), ("o-", "s--", "^:"), strict=True):
            ax.plot(list(sizes), list(sizes.values()), style, label=embedder)
        ax.set(title=chip, xlabel="density", xscale="log", xticks=list(sizes))
        ax.set_ylim(0, 1.1 * max(max(1, *sizes.values()) for sizes in curves.values()))
        ax.xaxis.set(major_formatter=ScalarFormatter(), minor_formatter=NullFormatter())
        ax.grid(alpha=0.3)
    row[0].set_ylabel("variables")
    row[0].legend()
    figure.suptitle(
        f"The largest random problem embedded in {timeout:g} s, with {DEAD_QUBITS:.0%} dead qubits"
    )
    output.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(output)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.capacity", description=__doc__)
    parser.add_argument("--chips", nargs="+", default=CHIPS, help="such as 'Pegasus 16'")
    parser.add_argument("--densities", nargs="+", type=float, default=DENSITIES)
    parser.add_argument("--timeout", type=float, default=2, help="seconds for each call")
    parser.add_argument("--precision", type=float, default=0.03, help="as a share of the size")
    parser.add_argument("--seed", type=int, default=0, help="of the problems and the embedders")
    parser.add_argument("--output", type=Path, default=PICTURE, help="the PNG file to write")
    options = parser.parse_args()
    if options.timeout <= 0 or not all(0 < density <= 1 for density in options.densities):
        parser.error("--timeout must be positive, and --densities above 0 and at most 1")
    try:
        targets = {chip: faulty_chip(chip) for chip in options.chips}
    except (KeyError, ValueError):
        parser.error("each of --chips is Chimera, Pegasus or Zephyr, a space and a size")

    load_kernels()
    densities = [f"density {d:g}" for d in sorted(set(options.densities), reverse=True)]
    print_heading("The most variables embedded", "chip", "embedder", *densities)
    results: dict[str, Curves] = {chip: {} for chip in targets}
    for chip, target in targets.items():
        for embedder in EMBEDDERS:
            results[chip][embedder] = curve(embedder, target, options)
            print_row(chip, embedder, *results[chip][embedder].values())
    plot(results, options.timeout, options.output)
    print(f"\nThe plot is in {options.output}")


if __name__ == "__main__":
    main()
