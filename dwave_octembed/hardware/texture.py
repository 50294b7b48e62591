"""A quick look at a graph's short cycles, which rules out most graphs as parts of a lattice."""

from collections import Counter
from collections.abc import Callable
from functools import cache, cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.graph import IndexGraph, NeighborSets
from dwave_octembed.hardware.lattice import Lattice, Places
from dwave_octembed.hardware.symmetry import patch_of

_SAMPLED_NODES = 16
_MOST_MISFITS = 0.25  # of the sample; a few foreign edges should not hide a lattice
_MOST_HUBS = 0.05  # the share of the nodes that may have more edges than a qubit
_LEAST_SQUARES = 0.06  # of the lattice's four-cycles per edge: it has lost about 60% of its edges
_TELLING_TRIANGLES = 1.2  # per edge, in a random graph with the same degrees
_STRAY_SQUARES = 0.2  # per edge; one lucky cycle in the sample gives less
_WITHOUT_TRIANGLES = 0.01  # the likeness of a graph that lacks all of the lattice's
_LEAST_EXCESS = 1.8  # times the four-cycles of a random graph with the same degrees


class Cycles(NamedTuple):
    """The most short cycles that any qubit of a lattice has. Each list is in falling order."""

    triangles: list[int]  # per coupler
    detours: list[int]  # per other qubit: the paths of two couplers that lead to it
    squares: float  # the four-cycles per coupler, on average

    @property
    def degree(self) -> int:
        """How many couplers a qubit has."""
        return len(self.triangles)


@cache
def cycles_of(lattice: Lattice) -> Cycles:
    """Return the short cycles of a lattice, which are worked out once."""
    qubits = patch_of(lattice)
    middle = qubits.slot.max() // 2
    is_inner = (qubits.slot == middle) & (qubits.wire // lattice.period == middle)
    inner = np.flatnonzero(is_inner & (qubits.wire % lattice.twins == 0)).tolist()
    triangles, detours = zip(*(_paths_of_two(lattice, qubits, q) for q in inner), strict=True)
    squares = np.mean([(row * (row - 1)).sum() for row in detours]) / len(triangles[0])
    most_detours = np.trim_zeros(np.max(detours, axis=0))
    return Cycles(np.max(triangles, axis=0).tolist(), most_detours.tolist(), float(squares))


def _paths_of_two(lattice: Lattice, qubits: Places, qubit: int) -> tuple[Ints, Ints]:
    """Return the paths of two couplers from a qubit to each neighbour, and to each other qubit."""
    is_near = lattice.coupled(qubits.take(np.array([qubit])), qubits)
    paths = lattice.coupled(qubits.take(np.flatnonzero(is_near)[:, None]), qubits).sum(axis=0)
    paths[qubit] = 0
    return np.sort(paths[is_near])[::-1], np.sort(paths)[::-1]


class Texture:
    """The triangles and four-cycles at a few nodes. Each figure is worked out on demand."""

    def __init__(self, graph: IndexGraph) -> None:
        self._graph = graph
        self._neighbors = NeighborSets(lambda node: graph.neighbors(node).tolist())
        self._known_detours: dict[int, list[int]] = {}
        # The better connected half says most about the graph, and is least ragged.
        order = np.argsort(-graph.degrees, kind="stable")[: max(graph.num_nodes // 2, 1)]
        self._sample: list[int] = order[:: max(1, len(order) // _SAMPLED_NODES)].tolist()

    def may_fit(self, lattice: Cycles) -> bool:
        """Return false if the graph is sure to be no subgraph of the lattice."""
        return (
            self._graph.degrees.max() <= lattice.degree
            and self._has_few_misfits(self._triangles, lattice.triangles, share=0)
            and self._has_few_misfits(self._detours, lattice.detours, share=0)
        )

    def nearly_fits(self, lattice: Cycles) -> bool:
        """Return whether few nodes have more edges or triangles than the lattice offers."""
        has_few_hubs = (self._graph.degrees > lattice.degree).mean() <= _MOST_HUBS
        return has_few_hubs and self._has_few_misfits(self._triangles, lattice.triangles)

    def likeness(self, lattice: Cycles) -> float:
        """Return how densely the graph has the lattice's short cycles, from 0 to 1.

        It is 0 if the graph does not nearly fit, or if chance explains its cycles.
        """
        if not (self.nearly_fits(lattice) and self.beats_chance(lattice)):
            return 0.0
        share = min(self.squares / lattice.squares, 1)
        if share < _LEAST_SQUARES or not self._has_few_misfits(self._detours, lattice.detours):
            return 0.0
        if any(lattice.triangles):
            triangles = np.mean([k for node in self._sample for k in self._triangles(node)])
            # With no triangles to go by, the four-cycles must be twice as telling.
            is_telling = share >= 2 * _LEAST_SQUARES and self._has_more_squares(2 * _LEAST_EXCESS)
            if not (triangles or is_telling):
                return 0.0
            share = min(share, float(triangles / np.mean(lattice.triangles)) + _WITHOUT_TRIANGLES)
        return share

    def beats_chance(self, lattice: Cycles) -> bool:
        """Return whether the graph differs from a random one in the way that the lattice does."""
        # A small lattice is dense, and then what is no chance is how few triangles it has.
        is_dense = self._branching**2 >= _TELLING_TRIANGLES * self._graph.num_nodes
        return self.is_meshed or (is_dense and self.may_fit(lattice))

    @property
    def is_meshed(self) -> bool:
        """Whether there are far more four-cycles than in a random graph with the same degrees."""
        return self._has_more_squares(_LEAST_EXCESS)

    @cached_property
    def squares(self) -> float:
        """How many four-cycles pass through an edge, on average."""
        squares = sum(k * (k - 1) for node in self._sample for k in self._detours(node))
        return squares / max(int(self._graph.degrees[self._sample].sum()), 1)

    @cached_property
    def _branching(self) -> float:
        """How many more edges lead on from the end of an edge, on average."""
        degrees = self._graph.degrees.astype(float)
        return float((degrees * (degrees - 1)).sum() / max(degrees.sum(), 1))

    def _has_more_squares(self, factor: float) -> bool:
        by_chance = self._branching**3 / self._graph.num_nodes
        return self.squares > max(factor * by_chance, _STRAY_SQUARES)

    def _has_few_misfits(
        self, counts: Callable[[int], list[int]], most: list[int], share: float = _MOST_MISFITS
    ) -> bool:
        """Return whether at most this share of the sample has counts above a qubit's."""
        allowed = share * len(self._sample)
        for node in self._sample:
            if any(map(int.__gt__, sorted(counts(node), reverse=True), most)):
                allowed -= 1
            if allowed < 0:
                return False
        return True

    def _triangles(self, node: int) -> list[int]:
        """Return how many triangles each of a node's edges is in."""
        near = self._neighbors[node]
        return [len(near & self._neighbors[other]) for other in near]

    def _detours(self, node: int) -> list[int]:
        """Return how many paths of two edges lead from a node to each other that they reach."""
        if node not in self._known_detours:
            rows = (self._neighbors[middle] for middle in self._neighbors[node])
            paths = Counter(chain.from_iterable(rows))
            del paths[node]
            self._known_detours[node] = list(paths.values())
        return self._known_detours[node]
