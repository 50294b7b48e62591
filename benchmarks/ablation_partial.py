"""Leave out each route of ``embed_partial``, on a family of problems that it is there for.

A route stays only while this shows what it gains. Unlike most benchmarks, this one reaches into
the package.
"""

import time
from collections.abc import Callable, Iterator
from functools import cache
from statistics import geometric_mean
from typing import NamedTuple
from unittest.mock import patch

import networkx as nx
import numpy as np
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph

from benchmarks.graphs import kings_graph, with_faults
from benchmarks.page import Bench, table
from dwave_octembed import embed_partial
from dwave_octembed.jobs.partial import interactions, variables

TITLE = "Ablations of partial embeddings"
EFFORT = 0.3
MODULES = {"interactions": interactions, "variables": variables}


class Case(NamedTuple):
    """A problem that does not fit its target."""

    problem: nx.Graph
    target: nx.Graph
    max_chain_length: int | None = None


def chip(seed: int) -> nx.Graph:
    """Return a faulty chip of about 300 qubits, of another lattice for each seed."""
    graph, size = ((pegasus_graph, 4), (zephyr_graph, 2), (chimera_graph, 6))[seed % 3]
    return with_faults(graph(size), 0.02, 0.005)


def weighted(graph: nx.Graph, seed: int, power: int = 1) -> nx.Graph:
    """Return the graph with Gaussian weights, raised to a power."""
    weights = np.random.default_rng(seed).normal(size=graph.number_of_edges()) ** power
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
    return graph


def under_noise(graph: nx.Graph, noise: float, seed: int) -> nx.Graph:
    """Return the graph with weight 1, among random interactions of a small weight."""
    noisy = nx.gnp_random_graph(len(graph), 0.3, seed)
    nx.set_edge_attributes(noisy, noise, "weight")
    noisy.add_edges_from(nx.convert_node_labels_to_integers(graph).edges, weight=1)
    return noisy


def faulty_pegasus(seed: int) -> nx.Graph:
    """Return a Pegasus 5 with other dead qubits for each seed."""
    return with_faults(pegasus_graph(5), 0.03, seed=seed)


FAMILIES: dict[str, Callable[[int], Case]] = {
    "dense": lambda s: Case(weighted(nx.gnp_random_graph(60, 0.8, s), s), chip(s)),
    "sparse": lambda s: Case(weighted(nx.gnp_random_graph(120, 0.08, s), s), chip(s)),
    "grids among zeros": lambda s: Case(under_noise(nx.grid_graph((9, 11 + s)), 0, s), chip(s)),
    "grids under noise": lambda s: Case(under_noise(nx.grid_graph((9, 11 + s)), 0.005, s), chip(s)),
    "cubes at faults": lambda s: Case(nx.grid_graph((12, 4, 4 + s % 2)), faulty_pegasus(s), 2),
    "too large cubes": lambda s: Case(nx.grid_graph((12 + s, 5, 5)), faulty_pegasus(s), 2),
    "no lattice": lambda s: Case(weighted(nx.gnp_random_graph(35, 0.3, s), s), kings_graph(10 + s)),
    "heavy tails, no lattice": lambda s: Case(
        weighted(nx.gnp_random_graph(35, 0.5, s), s, power=5), kings_graph(11)
    ),
    "short chains": lambda s: Case(nx.random_regular_graph(5, 150, s), chip(s), 2),
}

# For each kind of drop, the family that each route is there for.
PURPOSES = {
    "interactions": {
        "zeros": "grids among zeros",
        "tiles": "cubes at faults",
        "cut-off": "heavy tails, no lattice",
        "wires": "dense",
        "steep cut-off": "grids under noise",
        "hot swaps": "sparse",
        "swaps": "cubes at faults",
    },
    "variables": {
        "move in": "short chains",
        "tiles": "too large cubes",
        "afresh": "no lattice",
        "route in": "sparse",
        "move in again": "short chains",
    },
}


@cache
def case_of(family: str, seed: int) -> Case:
    """Return one member of a family."""
    return FAMILIES[family](seed)


def measure(drop: str, left_out: str | None, family: str, seed: int) -> tuple[float, float]:
    """Return the share of the weight or the variables that is kept, and the CPU seconds."""
    problem, target, longest = case_of(family, seed)
    routes = tuple(route for route in MODULES[drop].ROUTES if route.name != left_out)
    began = time.process_time()
    with patch.object(MODULES[drop], "ROUTES", routes):
        keywords = {"max_chain_length": longest, "effort": EFFORT, "tries": 1, "random_seed": seed}
        result = embed_partial(problem, target, drop=drop, **keywords)
    kept = result.kept_weight if drop == "interactions" else len(result.chains) / len(problem)
    return kept, time.process_time() - began


def section(bench: Bench) -> Iterator[str]:
    """Yield the method and the table."""
    rows = [
        (drop, route.name, PURPOSES[drop][route.name])
        for drop, module in MODULES.items()
        for route in module.ROUTES
    ]
    rows = rows[:1] if bench.quick else rows
    jobs = {
        (drop, left_out, family, seed): None
        for drop, route, family in rows
        for left_out in (None, route)
        for seed in bench.seeds
    }
    results = bench.map(measure, jobs)

    def cell(drop: str, left_out: str | None, family: str) -> str:
        runs = (results[drop, left_out, family, seed] for seed in bench.seeds)
        kept, seconds = map(geometric_mean, zip(*runs, strict=True))
        return f"{kept:.1%} in {seconds:.2f} s"

    yield (
        f"Each route of `embed_partial` is left out in turn, at `effort={EFFORT}`, on chips of a "
        "few hundred qubits. Each seed has its own problem, and mostly its own lattice. A cell "
        "gives the weight or the variables that are kept, and the CPU time."
    )
    yield table(
        ("Dropping", "Route", "Family", "With it", "Without it"),
        [(d, route, f, cell(d, None, f), cell(d, route, f)) for d, route, f in rows],
    )
