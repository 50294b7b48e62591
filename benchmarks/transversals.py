"""Measure greedy_oct and minimum_oct, in CPU seconds and without compilation.

The folder holds ``<name>.edges`` files, with one ``u v`` per line, and ``optimum.json``, which maps
each name to its published minimum. The exit status is 1 if a wrong size is called optimal.
"""

import argparse
import json
import random
import re
import statistics
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
from tqdm import tqdm

from dwave_octembed import greedy_oct, minimum_oct


class Outcome(NamedTuple):
    published: int
    greedy: int
    exact: int
    optimal: bool
    seconds: float


def timed(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    began = time.process_time()
    return function(*arguments, **options), time.process_time() - began


def median_seconds(function: Callable[..., Any], graph: Any) -> float:
    return statistics.median(timed(function, graph)[1] for _ in range(7))


def series_parallel_graph(size: int) -> nx.Graph:
    """Grow a triangle by subdividing random edges, half of which are also kept."""
    rng = random.Random(size)
    edges = [(0, 1), (1, 2), (0, 2)]
    for node in range(3, size):
        chosen = rng.randrange(len(edges))
        first, second = edges[chosen]
        edges[chosen] = (first, node)
        edges.append((node, second))
        if rng.random() < 0.5:
            edges.append((first, second))
    return nx.Graph(edges)


def report_greedy() -> None:
    densities = (0.25, 0.5, 0.75)
    print("\n| greedy_oct on G(n, p), ms |", " | ".join(f"p = {p}" for p in densities), "|")
    print("|---" * 4 + "|")
    for size in (16, 32, 64, 180):
        times = [median_seconds(greedy_oct, nx.gnp_random_graph(size, p, 0)) for p in densities]
        print(f"| n = {size} |", " | ".join(f"{1000 * each:.0f}" for each in times), "|")


def report_series_parallel() -> None:
    print("\n| Series-parallel vertices | minimum_oct, ms | Listing the edges alone, ms |")
    print("|---" * 3 + "|")
    for size in (10_000, 100_000):
        graph = series_parallel_graph(size)
        solving = median_seconds(minimum_oct, graph)
        listing = median_seconds(lambda graph: list(graph.edges), graph)
        print(f"| {size:,} | {1000 * solving:.0f} | {1000 * listing:.0f} |")


def solve_published(folder: Path, timeout: float) -> dict[str, Outcome]:
    outcomes = {}
    optimum = json.loads((folder / "optimum.json").read_text())
    for name, published in tqdm(optimum.items(), disable=None):
        graph = nx.read_edgelist(folder / f"{name}.edges")
        greedy = len(greedy_oct(graph, random_seed=0).transversal)
        found, seconds = timed(minimum_oct, graph, timeout=timeout)
        outcomes[name] = Outcome(published, greedy, len(found.transversal), found.optimal, seconds)
    return outcomes


def report_published(outcomes: dict[str, Outcome]) -> None:
    groups = defaultdict(list)
    for name, outcome in outcomes.items():
        groups[re.sub(r"_?\d+$", "", name), outcome.published > 25].append(outcome)
    print("\n| Family | Minimum | Proved | Slowest proof, s | Exact excess | Greedy excess |")
    print("|---" * 6 + "|")
    for (family, _), group in sorted(groups.items()):
        sizes = [each.published for each in group]
        proofs = [each.seconds for each in group if each.optimal]
        cells = [
            family,
            f"{min(sizes)} to {max(sizes)}",
            f"{len(proofs)} of {len(group)}",
            f"{max(proofs):.2f}" if proofs else "-",
            f"{statistics.mean(each.exact - each.published for each in group):.1f}",
            f"{statistics.mean(each.greedy - each.published for each in group):.1f}",
        ]
        print("|", " | ".join(cells), "|")


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.transversals", description=__doc__)
    parser.add_argument("folder", type=Path, help="the graphs with published minima")
    parser.add_argument("--timeout", type=float, default=60, help="seconds per graph (default 60)")
    arguments = parser.parse_args()
    if not (arguments.folder / "optimum.json").is_file():
        parser.error(f"{arguments.folder} holds no optimum.json")

    # Between them, these compile every kernel.
    minimum_oct(nx.complete_graph(5))
    greedy_oct(nx.cycle_graph(1001), runs=1)

    report_greedy()
    report_series_parallel()
    outcomes = solve_published(arguments.folder, arguments.timeout)
    report_published(outcomes)
    wrong = [
        name for name, each in outcomes.items() if each.optimal and each.exact != each.published
    ]
    if wrong:
        sys.exit(f"called optimal, but not the published size: {', '.join(wrong)}")


if __name__ == "__main__":
    main()
