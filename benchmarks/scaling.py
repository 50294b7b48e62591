"""Measure what effort and threads buy, and the cost of chips ten times as large as today's.

Run it on an idle machine, since threads are judged by wall time. Chips have simulated faults,
except the large ones. Compilation is left out, and every embedding is verified.
"""

import argparse
import multiprocessing
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import geometric_mean
from typing import Any

import networkx as nx
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph

from benchmarks.embedders import OURS, Run, load_kernels, measure
from benchmarks.paper.generators import gnp
from benchmarks.suites import SUITES
from benchmarks.tables import print_heading, print_row

PARTS = "large", "dense", "sparse"
SETTINGS: dict[str, dict[str, Any]] = {
    "default": {},
    "effort=0.1": {"effort": 0.1},
    "effort=2": {"effort": 2},
    "effort=10": {"effort": 10},
    "threads=2": {"threads": 2},
}
_GRID, _RANDOM = partial(nx.grid_2d_graph, 100, 100), partial(gnp, 400, 0.25, 0)
_PEGASUS, _ZEPHYR = partial(pegasus_graph, 50, data=False), partial(zephyr_graph, 38, data=False)
LARGE: dict[str, tuple[Callable[[], nx.Graph], Callable[[], nx.Graph]]] = {
    "grid 100 x 100 into Pegasus 50": (_GRID, _PEGASUS),
    "grid 100 x 100 into Zephyr 38": (_GRID, _ZEPHYR),
    "G(400, 0.25) into Pegasus 50": (_RANDOM, _PEGASUS),
    "G(400, 0.25) into Zephyr 38": (_RANDOM, _ZEPHYR),
    "K180 into Chimera 50": (partial(nx.complete_graph, 180), partial(chimera_graph, 50)),
}


def compare_settings(suite: str, options: argparse.Namespace) -> None:
    """Print each setting's figures over the default's, as geometric means over cases and seeds."""
    runs: dict[str, list[Run]] = {name: [] for name in SETTINGS}
    for case in list(SUITES[suite](options.scale))[:: options.every]:
        measure(OURS, case.problem, case.target, 0, effort=0.01)  # recognises the target
        for seed in range(options.seeds):
            for name, keywords in SETTINGS.items():
                runs[name].append(measure(OURS, case.problem, case.target, seed, **keywords))

    columns = "qubits", "longest chain", "CPU time", "wall time"
    print_heading(f"{suite}, over the default", "setting", "embedded", *columns, "wall seconds")
    for name, own in runs.items():
        both = [(a, b) for a, b in zip(own, runs["default"], strict=True) if a.qubits and b.qubits]
        ratios = [
            f"{geometric_mean(a[i] / b[i] for a, b in both):.3f}" if both else "none"
            for i in range(len(columns))
        ]
        embedded = f"{sum(run.qubits > 0 for run in own)} of {len(own)}"
        print_row(name, embedded, *ratios, f"{geometric_mean(r.wall_seconds for r in own):.3f}")


def _peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def _run_large(name: str, timeout: float) -> tuple[Run, float, float]:
    load_kernels()
    problem, target = (build() for build in LARGE[name])
    before = _peak_megabytes()
    return measure(OURS, problem, target, 0, timeout=timeout), before, _peak_megabytes()


def run_large(timeout: float) -> None:
    """Print each large case, from a process of its own so that the peak memory is its own."""
    columns = "qubits", "longest chain", "CPU seconds", "MB before the call", "peak MB"
    print_heading("Ten times today's chips", "case", *columns)
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
    ) as pool:
        pool.submit(load_kernels).result()  # the compiler's memory is no case's
        for name in LARGE:
            run, before, peak = pool.submit(_run_large, name, timeout).result()
            seconds = f"{run.cpu_seconds:.1f}" + " (timeout)" * (run.wall_seconds >= timeout)
            sizes = (run.qubits, run.longest) if run.qubits else ("none", "none")
            print_row(name, *sizes, seconds, round(before), round(peak))


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.scaling", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    parser.add_argument("--seeds", type=int, default=3, help="runs of each setting on each case")
    parser.add_argument("--every", type=int, default=5, help="take every n-th case of a suite")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the suites' sizes")
    parser.add_argument("--timeout", type=float, default=120, help="seconds for each large case")
    options = parser.parse_args()
    if unknown := [name for name in options.parts if name not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}; choose from {', '.join(PARTS)}")
    if min(options.seeds, options.every, options.scale, options.timeout) <= 0:
        parser.error("every option must be positive")

    # The large cases go first, because a child's peak memory starts from its parent's.
    for part in (part for part in PARTS if part in (options.parts or PARTS)):
        if part == "large":
            run_large(options.timeout)
        else:
            load_kernels()
            compare_settings(part, options)


if __name__ == "__main__":
    main()
