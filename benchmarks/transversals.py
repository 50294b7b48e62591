"""greedy_oct and minimum_oct."""

import random
from collections.abc import Iterator

import networkx as nx

from benchmarks.embedders import timed
from benchmarks.page import Bench, rounded, table
from dwave_octembed import greedy_oct, minimum_oct

TITLE = "Transversals"
TIMEOUT = 5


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


GRAPHS = {
    "G(32, 0.25)": lambda: nx.gnp_random_graph(32, 0.25, 0),
    "G(64, 0.5)": lambda: nx.gnp_random_graph(64, 0.5, 0),
    "G(100, 0.1)": lambda: nx.gnp_random_graph(100, 0.1, 0),
    "G(200, 0.015)": lambda: nx.gnp_random_graph(200, 0.015, 0),
    "Series-parallel 2,000": lambda: series_parallel_graph(2000),
}


def row(name: str) -> list[str]:
    graph = GRAPHS[name]()
    greedy, greedy_seconds = timed(greedy_oct, graph, random_seed=0)
    exact, seconds = timed(minimum_oct, graph, timeout=TIMEOUT)
    return [
        name,
        f"{len(greedy.transversal):,} / {rounded(greedy_seconds)}",
        f"{len(exact.transversal):,} / {rounded(seconds)}",
        "yes" if exact.optimal else "no",
    ]


def section(bench: Bench) -> Iterator[str]:
    names = list(GRAPHS)[:1] if bench.quick else GRAPHS
    yield f"A cell is the transversal's size / seconds, with a time limit of {TIMEOUT} s."
    yield table(
        ["Graph", "`greedy_oct`", "`minimum_oct`", "Proved minimum"],
        bench.map(row, [(name,) for name in names]).values(),
    )
