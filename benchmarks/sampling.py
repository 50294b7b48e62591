"""Sample published problems through our chains and minorminer's, by classical annealing.

The folder holds problem files and ``optimum.json``, which maps each file's name to its ``sense``
(min, max or maxcut) and its ``value``. Beasley's problems, named bqp*, and Max-Cut problems are
used. The exit status is 1 if a sample beats a published optimum, which would be a misread.
"""

import argparse
import hashlib
import json
import statistics
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import dimod
import minorminer
import networkx as nx
import numpy as np
from dwave.embedding.chain_strength import uniform_torque_compensation
from dwave.graphs import pegasus_graph
from dwave.system import FixedEmbeddingComposite
from tqdm import tqdm

from dwave_octembed import SimulatedChipSampler, find_embedding, read_problem

RESULTS = Path(__file__).resolve().parent / "results"
FACTORS = (0.25, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0)  # times Ocean's default chain strength


class Problem(NamedTuple):
    name: str
    model: dimod.BinaryQuadraticModel
    lowest_energy: float


class Point(NamedTuple):
    """One embedding at one chain strength. Gaps and breaks are percentages."""

    factor: float
    mean_gap: float
    standard_error: float
    best_gap: float
    broken: float


class Sweep(NamedTuple):
    """One embedding at every chain strength; no points if none was found."""

    qubits: int
    longest: int
    timed_out: bool
    points: list[Point]

    @property
    def best(self) -> Point:
        return min(self.points, key=lambda point: point.mean_gap)


def read_problems(folder: Path) -> Iterator[Problem]:
    """Yield each problem once, and from a file of several only the first."""
    seen = set()
    for name, optimum in json.loads((folder / "optimum.json").read_text()).items():
        sense, value = optimum["sense"], optimum["value"]
        if sense != "maxcut" and not name.startswith("bqp"):
            continue
        format = "maxcut" if sense == "maxcut" else "biqmac" if name.endswith(".sparse") else None
        model = read_problem(folder / name, format, maximize=sense != "min", instance=1)
        value = value[0] if isinstance(value, list) else value
        lowest = value if sense == "min" else -value
        # Some problems come in several formats, which number their variables differently.
        if (identity := (lowest, *sorted(model.quadratic.values()))) not in seen:
            seen.add(identity)
            yield Problem(name, model, lowest)


def search(find: Any, graph: nx.Graph, chip: nx.Graph, options: Any) -> dict[str, Any]:
    began = time.perf_counter()
    chains = find(graph, chip, random_seed=options.seed, timeout=options.timeout)
    timed_out = time.perf_counter() - began >= options.timeout
    return {"chains": [chains[v] for v in graph] if chains else [], "timed_out": timed_out}


def stored_minorminer(graph: nx.Graph, chip: nx.Graph, options: Any) -> dict[str, Any]:
    inputs = list(graph), list(graph.edges), chip.name, options.seed, options.timeout
    key = hashlib.sha256(repr((inputs, minorminer.__version__)).encode()).hexdigest()[:16]
    path = RESULTS / "sampling" / f"minorminer-{key}.json"
    if not path.exists():
        found = search(minorminer.find_embedding, graph, chip, options)
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(".tmp")
        draft.write_text(json.dumps(found))
        draft.replace(path)
    return json.loads(path.read_text())


def sweep(problem: Problem, found: dict[str, Any], sampler: Any, options: Any) -> Sweep:
    if not found["chains"]:
        return Sweep(0, 0, found["timed_out"], [])
    spins = problem.model.change_vartype("SPIN", inplace=False)
    chains = dict(zip(problem.model.variables, found["chains"], strict=True))
    composite, points = FixedEmbeddingComposite(sampler, chains), []
    for factor in FACTORS:
        reads = composite.sample(
            spins,
            chain_strength=factor * uniform_torque_compensation(spins),
            num_reads=options.reads,
            num_sweeps=options.sweeps,
            seed=options.seed,
        ).record
        gaps = 100 * (reads.energy - problem.lowest_energy) / abs(problem.lowest_energy)
        error = gaps.std(ddof=1) / np.sqrt(len(gaps))
        broken = 100 * reads.chain_break_fraction.mean()
        points.append(Point(factor, gaps.mean(), error, gaps.min(), broken))
    lengths = [len(chain) for chain in chains.values()]
    return Sweep(sum(lengths), max(lengths), found["timed_out"], points)


def print_table(headings: list[str], rows: list[list[str]]) -> None:
    for row in (headings, ["---"] * len(headings), *rows):
        print("|", " | ".join(row), "|")
    print()


def cells(result: Sweep) -> list[str]:
    mark = "†" * result.timed_out
    if not result.points:
        return [f"none{mark}", *["-"] * 5]
    best = result.best
    gap = f"{best.mean_gap:.2f} ± {best.standard_error:.2f}"
    sizes = [f"{result.qubits}{mark}", str(result.longest)]
    return [*sizes, f"{best.factor:g}", gap, f"{best.best_gap:.2f}", f"{best.broken:.1f}"]


def report(results: dict[str, tuple[Sweep, Sweep]]) -> None:
    print("Classical simulated annealing, no QPU. In each cell: ours / minorminer.")
    print("At the chain strength with the lowest mean gap; † marks a search that timed out.\n")
    headings = ["Qubits", "Longest chain", "Strength", "Mean gap, %", "Best gap, %", "Broken, %"]
    rows = [
        [f"`{name}`", *map(" / ".join, zip(*map(cells, pair), strict=True))]
        for name, pair in results.items()
    ]
    print_table(["Problem", *headings], rows)

    both = [pair for pair in results.values() if all(side.points for side in pair)]
    if not both:
        return

    def means(field: str, step: int) -> str:
        sides = zip(*both, strict=True)
        values = ([getattr(result.points[step], field) for result in side] for side in sides)
        return " / ".join(f"{statistics.mean(side):.2f}" for side in values)

    print(f"Means over the {len(both)} problems that both embedded:\n")
    fields = "mean_gap", "best_gap", "broken"
    rows = [[f"{f:g}", *(means(field, i) for field in fields)] for i, f in enumerate(FACTORS)]
    print_table(headings[2:], rows)

    leads = [
        (theirs.best.mean_gap - ours.best.mean_gap)
        / (np.hypot(ours.best.standard_error, theirs.best.standard_error) or 1e-9)
        for ours, theirs in both
    ]
    wins, losses = sum(lead > 2 for lead in leads), sum(lead < -2 for lead in leads)
    print(f"By two standard errors, our mean gap is lower on {wins} and higher on {losses}.")


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.sampling", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--reads", type=int, default=50, help="per chain strength")
    parser.add_argument("--sweeps", type=int, default=500, help="per read")
    parser.add_argument("--timeout", type=float, default=20, help="seconds per search")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if not (options.folder / "optimum.json").is_file():
        parser.error(f"{options.folder} has no optimum.json")
    if options.reads < 2:
        parser.error("a standard error needs at least 2 reads")

    chip = pegasus_graph(16)
    sampler, results = SimulatedChipSampler(chip), {}
    for problem in tqdm(list(read_problems(options.folder)), disable=None, leave=False):
        graph = nx.empty_graph(list(problem.model.variables))
        graph.add_edges_from(problem.model.quadratic)
        found = (
            search(find_embedding, graph, chip, options),
            stored_minorminer(graph, chip, options),
        )
        results[problem.name] = tuple(sweep(problem, side, sampler, options) for side in found)
    report(results)
    points = [point for pair in results.values() for side in pair for point in side.points]
    return int(any(point.best_gap < -1e-9 for point in points))


if __name__ == "__main__":
    sys.exit(main())
