"""The paper's four families of random graphs. Each takes a size, a density and a seed."""

from collections.abc import Callable
from itertools import combinations

import networkx as nx
import numpy as np

_NOISE = 1 / 5  # of the density, within each half of a noisy bipartite graph
_CORE_DENSITY = 0.25  # of the graph that Barabasi-Albert grows from


def noisy_bipartite(size: int, density: float, seed: int) -> nx.Graph:
    """Join pairs across two halves with chance ``density``, and within one a fifth as often."""
    rng, graph, half = np.random.default_rng(seed), nx.empty_graph(size), size // 2
    for u, v in combinations(range(size), 2):
        if rng.random() < (density if u < half <= v else density * _NOISE):
            graph.add_edge(u, v)
    return graph


def gnp(size: int, density: float, seed: int) -> nx.Graph:
    """Join each pair with chance ``density``."""
    return nx.gnp_random_graph(size, density, seed)


def regular(size: int, density: float, seed: int) -> nx.Graph:
    """Give every vertex the degree ``floor(density * size)``, or one less if no graph has that."""
    degree = min(int(density * size), size - 1)
    degree -= degree * size % 2
    if 2 * degree >= size:  # sparse regular graphs are far quicker to draw
        return nx.complement(nx.random_regular_graph(size - 1 - degree, size, seed))
    return nx.random_regular_graph(degree, size, seed)


def barabasi_albert(size: int, density: float, seed: int) -> nx.Graph:
    """Join each newcomer to ``floor(density * size)`` earlier vertices, in proportion to degree."""
    rng, links = np.random.default_rng(seed), max(int(density * size), 1)
    graph = nx.gnp_random_graph(links, _CORE_DENSITY, rng)
    for newcomer in range(links, size):
        chosen = np.arange(links)
        if newcomer > links:
            degrees = np.array([graph.degree[v] for v in range(newcomer)])
            chosen = rng.choice(newcomer, links, replace=False, p=degrees / degrees.sum())
        graph.add_edges_from((newcomer, v) for v in chosen.tolist())
    return graph


FAMILIES: dict[str, Callable[[int, float, int], nx.Graph]] = {
    "noisy bipartite": noisy_bipartite,
    "GNP": gnp,
    "regular": regular,
    "Barabasi-Albert": barabasi_albert,
}
