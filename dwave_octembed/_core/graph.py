"""The graph that all inner code works on: nodes are indices, and edges are arrays."""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints, offsets


class Adjacency(NamedTuple):
    """A graph in compressed rows, for kernels.

    Each edge appears as two arcs. Those that leave ``v`` are ``start[v]`` to ``start[v + 1] - 1``.
    """

    start: Ints
    neighbor: Ints  # per arc: the node that it enters
    reverse: Ints  # per arc: the opposite arc
    edge: Ints  # per arc: its row in ``IndexGraph.edges``


class IndexGraph:
    """A simple undirected graph on the nodes ``0 .. num_nodes - 1``, never to be changed.

    Args:
        num_nodes: How many nodes there are.
        pairs: The edges. Direction, repeats and self-loops are ignored.

    Attributes:
        edges: An array with a row ``(u, v)`` per edge, ``u < v``, in sorted order.

    Example:
        >>> path = IndexGraph(3, [(1, 0), (1, 2), (0, 1)])
        >>> path.edges.tolist(), path.neighbors(1).tolist()
        ([[0, 1], [1, 2]], [0, 2])
    """

    def __init__(self, num_nodes: int, pairs: Ints | Sequence[Sequence[int]]) -> None:
        first, second = np.asarray(pairs, np.int64).reshape(-1, 2).T
        low, high = np.minimum(first, second), np.maximum(first, second)
        if len(low) and not 0 <= low.min() <= high.max() < num_nodes:
            raise ValueError(f"the ends of an edge must be indices from 0 to {num_nodes - 1}")
        keys = np.sort((low * num_nodes + high)[low != high])
        self._keys = keys[np.diff(keys, prepend=-1) > 0]
        self.num_nodes = num_nodes
        self.edges: Ints = np.stack(np.divmod(self._keys, max(num_nodes, 1)), 1).astype(np.int32)

    @property
    def num_edges(self) -> int:
        """How many edges there are."""
        return len(self.edges)

    @cached_property
    def degrees(self) -> Ints:
        """Each node's number of neighbours."""
        return np.bincount(self.edges.ravel(), minlength=self.num_nodes).astype(np.int32)

    @cached_property
    def adjacency(self) -> Adjacency:
        """The graph as kernels read it."""
        tails = self.edges.ravel()
        order = np.argsort(tails, kind="stable")
        place = np.empty(len(order), np.int32)
        place[order] = np.arange(len(order))
        edge = (order >> 1).astype(np.int32)
        return Adjacency(offsets(self.degrees), tails[order ^ 1], place[order ^ 1], edge)

    def neighbors(self, node: int) -> Ints:
        """Return the neighbours of a node in rising order."""
        adjacency = self.adjacency
        return adjacency.neighbor[adjacency.start[node] : adjacency.start[node + 1]]

    def edge_ids(self, first: Ints, second: Ints) -> Ints:
        """Return the row in ``edges`` of each pair of nodes, or -1. A negative node has no edge."""
        keys = np.minimum(first, second).astype(np.int64) * self.num_nodes
        keys += np.maximum(first, second)
        if not self.num_edges:
            return np.full(keys.shape, -1)
        rows = np.minimum(np.searchsorted(self._keys, keys), self.num_edges - 1)
        return np.where(self._keys[rows] == keys, rows, -1)

    def has_edges(self, first: Ints, second: Ints) -> Flags:
        """Return whether each pair of nodes is an edge."""
        return self.edge_ids(first, second) >= 0

    def subgraph(self, nodes: Ints) -> "IndexGraph":
        """Return the graph induced on ``nodes``, in which ``nodes[i]`` becomes ``i``."""
        renamed = np.full(self.num_nodes, -1)
        renamed[nodes] = np.arange(len(nodes))
        ends = renamed[self.edges]
        return IndexGraph(len(nodes), ends[(ends >= 0).all(axis=1)])


class NeighborSets(dict[int, frozenset[int]]):
    """Each node's neighbours, worked out when they are first needed."""

    def __init__(self, neighbors: Callable[[int], Sequence[int]]) -> None:
        self._neighbors = neighbors

    def __missing__(self, node: int) -> frozenset[int]:
        return self.setdefault(node, frozenset(self._neighbors(node)))


def neighbor_lists(graph: IndexGraph) -> list[list[int]]:
    """Return each node's neighbours, in the form that Python loops read fastest."""
    start, neighbor = graph.adjacency.start.tolist(), graph.adjacency.neighbor.tolist()
    return [neighbor[start[node] : start[node + 1]] for node in range(graph.num_nodes)]


def read_graph(graph: Any, name: str) -> tuple[IndexGraph, list[Hashable]]:
    """Return a caller's graph on indices, and each index's label. See :func:`read_edges`."""
    pairs, labels = read_edges(graph, name)
    return IndexGraph(len(labels), pairs), labels


def read_edges(graph: Any, name: str) -> tuple[Ints, list[Hashable]]:
    """Return the edges of a caller's graph as rows of two indices, and each index's label.

    Labels are numbered as they first appear in the edges, with isolated nodes last.

    Args:
        graph: An object with ``edges()`` and ``nodes()``, an iterable of pairs, a dimod model,
            or a mapping from each node to its neighbours.
        name: What to call the graph in an error.
    """
    if hasattr(graph, "adjacency") and hasattr(graph, "is_directed") and not graph.is_directed():
        return _read_networkx(graph)
    expected = f"{name} must be a NetworkX graph or an iterable of pairs"
    if hasattr(graph, "edges"):
        pairs = list(_contents(graph.edges))
        nodes = _contents(getattr(graph, "nodes", ()))
    elif hasattr(graph, "quadratic") and hasattr(graph, "variables"):
        pairs, nodes = list(graph.quadratic), graph.variables
    elif hasattr(graph, "adj") or is_adjacency(graph):
        rows = getattr(graph, "adj", graph)
        pairs, nodes = [(u, v) for u in rows for v in rows[u]], rows
    elif isinstance(graph, Iterable) and not isinstance(graph, str | bytes):
        pairs, nodes = list(graph), ()
    else:
        raise TypeError(f"{expected}, not {type(graph).__name__}")

    try:
        sizes = set(map(len, pairs))
    except TypeError:
        pairs = [_as_tuple(pair, expected) for pair in pairs]
        sizes = set(map(len, pairs))
    if sizes - {2}:
        raise ValueError(f"{expected}, but holds {next(p for p in pairs if len(p) != 2)!r}")

    ends = list(chain.from_iterable(pairs))
    try:
        labels = list(dict.fromkeys(chain(ends, nodes)))
    except TypeError as error:
        raise TypeError(f"every label in {name} must be hashable ({error})") from None
    index = {label: i for i, label in enumerate(labels)}
    return np.fromiter(map(index.__getitem__, ends), np.int32, len(ends)).reshape(-1, 2), labels


def _read_networkx(graph: Any) -> tuple[Ints, list[Hashable]]:
    """Read an undirected graph without making a tuple per edge, which is slow."""
    rows = dict(graph.adjacency())
    nodes, position = list(rows), {node: i for i, node in enumerate(rows)}
    tails = np.repeat(np.arange(len(rows)), np.fromiter(map(len, rows.values()), int))
    heads = np.fromiter(map(position.__getitem__, chain.from_iterable(rows.values())), int)
    ends = np.stack([tails, heads], axis=1).compress(tails <= heads, axis=0).ravel()
    first_seen = np.full(len(nodes), len(ends))
    np.minimum.at(first_seen, ends, np.arange(len(ends)))
    order = first_seen.argsort(kind="stable")
    return order.argsort().astype(np.int32)[ends].reshape(-1, 2), [nodes[i] for i in order.tolist()]


def is_adjacency(graph: Any) -> bool:
    """Return whether this maps nodes to their neighbours, not edges to weights or the like."""
    if not isinstance(graph, Mapping) or not all(map(_is_collection, graph.values())):
        return False
    if "Adjacency" in type(graph).__name__:  # dimod's or NetworkX's, which may have no edges
        return True
    if not all(isinstance(key, tuple | frozenset) and len(key) == 2 for key in graph):
        return True
    # Nodes may be pairs too, as on a grid. Then their neighbours are, and attribute names are not.
    return any(isinstance(member, tuple | frozenset) for row in graph.values() for member in row)


def _is_collection(value: Any) -> bool:
    is_scalar = isinstance(value, str | bytes) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Collection) and not is_scalar


def _contents(view: Any) -> Iterable[Any]:
    return view() if callable(view) else view


def _as_tuple(pair: Any, expected: str) -> tuple[Hashable, ...]:
    if not isinstance(pair, Iterable):
        raise TypeError(f"{expected}, but holds {pair!r}")
    return tuple(pair)
