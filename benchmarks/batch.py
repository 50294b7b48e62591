"""Measure embed_many with several workers against one, in wall time and without compilation.

Run it on an idle machine. The exit status is 1 if the results depend on the number of workers.
"""

import argparse
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
from dwave.graphs import pegasus_graph

from dwave_octembed import EmbeddingResult, embed_many


def timed(
    problems: list[nx.Graph], target: nx.Graph, workers: int
) -> tuple[float, list[EmbeddingResult]]:
    with ThreadPoolExecutor(workers) as executor:
        began = time.perf_counter()
        results = embed_many(problems, target, executor, random_seed=0)
        return time.perf_counter() - began, results


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.batch", description=__doc__)
    parser.add_argument("--problems", type=int, default=24, help="random graphs of density 0.5")
    parser.add_argument("--variables", type=int, default=50, help="the size of each")
    parser.add_argument("--workers", type=int, default=2, help="threads to compare with one")
    parser.add_argument("--repeats", type=int, default=3, help="the fastest run counts")
    options = parser.parse_args()
    if min(options.problems, options.variables, options.repeats, options.workers - 1) < 1:
        parser.error("--workers must be at least 2, and the other options at least 1")

    target = pegasus_graph(16)
    problems = [nx.gnp_random_graph(options.variables, 0.5, s) for s in range(options.problems)]
    _, expected = timed(problems, target, options.workers)  # compiles, and reads the target
    fastest = dict.fromkeys((1, options.workers), float("inf"))
    for _ in range(options.repeats):
        for workers in fastest:
            seconds, results = timed(problems, target, workers)
            if results != expected:
                print(f"the results changed with {workers} workers", file=sys.stderr)
                return 1
            fastest[workers] = min(fastest[workers], seconds)

    print(f"embedded: {sum(result.failure is None for result in expected)} of {len(problems)}")
    for workers, seconds in fastest.items():
        print(f"workers {workers}: {seconds:.2f} s")
    print(f"speed-up: {fastest[1] / fastest[options.workers]:.2f}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
