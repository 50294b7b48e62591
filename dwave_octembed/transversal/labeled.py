"""The public functions: they check arguments, and turn labels into indices and back."""

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import compress
from numbers import Integral, Real
from typing import Any

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.deadline import Deadline
from dwave_octembed._core.graph import read_graph
from dwave_octembed.transversal.exact import minimum_sides
from dwave_octembed.transversal.greedy import greedy_sides
from dwave_octembed.transversal.sides import LEFT, RIGHT, TRANSVERSAL, transversal_size


@dataclass(frozen=True)
class OCTDecomposition:
    """A graph's vertices, split into an odd cycle transversal and the two sides of the rest.

    Attributes:
        transversal: Vertices whose removal leaves the graph bipartite.
        left: One side; no edge joins two of its vertices.
        right: The other side.
        optimal: Whether it is proved that no smaller transversal exists.

    Example:
        >>> found = minimum_oct([("a", "b")])
        >>> found.transversal, sorted(found.left | found.right), found.optimal
        (frozenset(), ['a', 'b'], True)
    """

    transversal: frozenset[Hashable]
    left: frozenset[Hashable]
    right: frozenset[Hashable]
    optimal: bool


def greedy_oct(
    G: Any, runs: int = 10_000, random_seed: int | np.random.Generator | None = None
) -> OCTDecomposition:
    """Find a small odd cycle transversal, from which no vertex can be dropped.

    Takes the best of many random runs of GreedyBipartite (Goodrich, Sullivan and Humble), each
    linear in the size of the graph.

    Args:
        G: A NetworkX graph or an iterable of edges. Directions and self-loops are ignored.
        runs: How many runs to make.
        random_seed: A non-negative integer, for a repeatable result, or a NumPy generator.

    Returns:
        The decomposition. It is ``optimal`` only when the transversal has at most one vertex.

    Raises:
        TypeError: If an argument has the wrong type.
        ValueError: If an edge is not a pair, ``runs`` is below 1, or the seed is negative.

    Example:
        >>> import networkx as nx
        >>> found = greedy_oct(nx.complete_graph(5), random_seed=1)
        >>> len(found.transversal), len(found.left), len(found.right)
        (3, 1, 1)
    """
    _check_integer(runs, "runs", least=1)
    if random_seed is not None and not isinstance(random_seed, np.random.Generator):
        _check_integer(random_seed, "random_seed", least=0)
    graph, labels = read_graph(G, "G")
    sides = greedy_sides(graph, int(runs), np.random.default_rng(random_seed), Deadline())
    # A minimal transversal is empty exactly when the graph is bipartite.
    return _with_labels(sides, labels, optimal=transversal_size(sides) <= 1)


def minimum_oct(G: Any, timeout: float | None = None) -> OCTDecomposition:
    """Find a smallest odd cycle transversal.

    Takes linear time on series-parallel graphs, and in general time exponential in the answer. The
    same input gives the same result, unless time runs out.

    Args:
        G: A NetworkX graph or an iterable of edges. Directions and self-loops are ignored.
        timeout: The seconds allowed, not counting compilation; ``None`` means no limit.

    Returns:
        The decomposition. Out of time, it is the best found, and ``optimal`` is false.

    Raises:
        TypeError: If an argument has the wrong type.
        ValueError: If an edge is not a pair, or ``timeout`` is negative or NaN.

    Example:
        >>> import networkx as nx
        >>> found = minimum_oct(nx.petersen_graph())
        >>> len(found.transversal), found.optimal
        (3, True)
    """
    if timeout is not None:
        if isinstance(timeout, bool) or not isinstance(timeout, Real):
            raise TypeError(f"timeout must be a number of seconds or None, not {timeout!r}")
        if not timeout >= 0:
            raise ValueError(f"timeout must be at least 0, or None for no limit, not {timeout!r}")
    deadline = Deadline(None if timeout is None else float(timeout))
    graph, labels = read_graph(G, "G")
    sides, optimal = minimum_sides(graph, deadline)
    return _with_labels(sides, labels, optimal)


def _check_integer(value: Any, name: str, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if value < least:
        raise ValueError(f"{name} must be at least {least}, not {value!r}")


def _with_labels(sides: Ints, labels: list[Hashable], optimal: bool) -> OCTDecomposition:
    transversal, left, right = (
        frozenset(compress(labels, (sides == side).tolist())) for side in (TRANSVERSAL, LEFT, RIGHT)
    )
    return OCTDecomposition(transversal, left, right, optimal)
