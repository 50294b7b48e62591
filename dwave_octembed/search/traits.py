"""What the table of routes asks about a problem and its target."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.structure import UNREACHED, component_roots, hops_from
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.solvers.cliques.placer import biclique_side

# Where one kind of problem ends and the next begins.
TINY = 10  # the most variables on which the router's bent chains beat straight wires
SMALL = 40  # the most variables on which the router is quick, however dense they are
MODEST = 130  # the most variables on which swapping pays even without leaves or hubs
ROUTING_WORK = 2e7  # the most interactions times couplers on which a failing router is quick
DENSE_DEGREE = 12  # from this mean degree, a chain needs most of two wires
DENSE_SHARE = 1 / 3  # so it does if it meets this share of all other chains
VERY_SPARSE_DEGREE = 6  # up to this mean degree, the router rivals the wires
LOCAL_WIDTH = 0.25  # the most that a breadth-first layer of a local graph holds, as a share
GLOBAL_WIDTH = 0.5  # a graph is not local if one layer holds this share
GLOBAL_SHARE = 0.08  # unless each variable meets less than this share of the others
ODD_EDGES = 0.1  # the most interactions within layers, as a share, in a near-bipartite graph
HUB_DEGREE = 8  # a hub has so many times the median degree
GLOBAL_HUB = 0.25  # a global hub meets this share of the variables
LEAVES = 0.25  # from this share of variables with one neighbour, swapping them pays
NEARLY_COMPLETE = 0.85  # the share of all pairs from which a clique's chains are a good start
PIECES = 200  # the most pieces of a target, lone qubits aside, that are searched for each copy
WORKING_CROSSINGS = 0.75  # the least share of the wires' crossings that works on a sound chip


@dataclass(frozen=True)
class Traits:
    """Facts about one call. Each is worked out only if a route asks for it."""

    problem: Problem
    chip: Chip
    context: Context

    @property
    def on_lattice(self) -> bool:
        """Whether the target has wires."""
        return self.chip.wires is not None

    @property
    def on_damaged_lattice(self) -> bool:
        """Whether faults cut the wires into short pieces."""
        wires = self.chip.wires
        return wires is not None and wires.coupled.mean() < WORKING_CROSSINGS

    @property
    def on_many_pieces(self) -> bool:
        """Whether the target falls into so many pieces that looking through them all is slow."""
        graph = self.chip.graph
        roots = component_roots(graph.num_nodes, graph.edges)
        return bool((np.bincount(roots) > 1).sum() > PIECES)

    @property
    def is_constrained(self) -> bool:
        """Whether some chain is fixed, restricted or suspended."""
        return bool(self.context.constraints)

    @property
    def is_tiny(self) -> bool:
        """Whether there is only a handful of variables."""
        return self.problem.num_nodes <= TINY

    @property
    def is_small(self) -> bool:
        """Whether there are a few dozen variables at most."""
        return self.problem.num_nodes <= SMALL

    @property
    def is_modest(self) -> bool:
        """Whether there are not many more than a hundred variables."""
        return self.problem.num_nodes <= MODEST

    @property
    def routes_quickly(self) -> bool:
        """Whether a run of the router takes a few seconds at most, even if it fails."""
        return self.problem.num_edges * self.chip.graph.num_edges <= ROUTING_WORK

    @property
    def mean_degree(self) -> float:
        """The mean number of a variable's interactions."""
        return 2 * self.problem.num_edges / self.problem.num_nodes

    @property
    def is_dense(self) -> bool:
        """Whether chains meet so many others that they must be long."""
        return self.mean_degree >= min(DENSE_DEGREE, DENSE_SHARE * self.problem.num_nodes)

    @property
    def is_very_sparse(self) -> bool:
        """Whether a variable has only a few neighbours."""
        return self.mean_degree <= VERY_SPARSE_DEGREE

    @cached_property
    def is_hub(self) -> Flags:
        """Whether each variable has far more neighbours than most, and more than a qubit."""
        is_hub = self.problem.degrees > self.chip.graph.degrees.max()
        is_hub[self._ordinary] = False
        return is_hub

    @property
    def has_hubs(self) -> bool:
        """Whether some variable is a hub."""
        return bool(self.is_hub.any())

    @property
    def has_global_hub(self) -> bool:
        """Whether a hub meets so many variables that it must pass through their whole layout."""
        most, n = self.problem.degrees.max(), self.problem.num_nodes
        return self.has_hubs and most >= GLOBAL_HUB * n

    @cached_property
    def without_hubs(self) -> Problem:
        """The problem, with the same variables but none of the hubs' interactions."""
        edges = self.problem.edges[~self.is_hub[self.problem.edges].any(axis=1)]
        return Problem.from_indices(IndexGraph(self.problem.num_nodes, edges), self.problem.labels)

    @property
    def is_wheel(self) -> bool:
        """Whether there are only paths and rings besides a global hub, and perhaps other hubs."""
        return self.has_global_hub and 0 < self.without_hubs.degrees.max() <= 2

    @property
    def has_many_leaves(self) -> bool:
        """Whether many variables have one neighbour, and so can make way for others."""
        return (self.problem.degrees == 1).mean() >= LEAVES

    @property
    def is_local(self) -> bool:
        """Whether the graph is clearly long or wide, as a band or a mesh is."""
        return self._width <= LOCAL_WIDTH

    @property
    def may_be_local(self) -> bool:
        """Whether it is not clear that every variable is close to every other."""
        meets_few = self.mean_degree < GLOBAL_SHARE * self.problem.num_nodes
        return meets_few or self._width < GLOBAL_WIDTH

    @cached_property
    def is_near_bipartite(self) -> bool:
        """Whether a small odd cycle transversal is likely."""
        first, second = _layers(self.problem)[self.problem.edges].T
        within = (first == second) & (first != UNREACHED)
        return within.sum() <= ODD_EDGES * (first != UNREACHED).sum()

    @cached_property
    def _ordinary(self) -> Ints:
        """The variables that are no hubs."""
        degrees = self.problem.degrees
        typical = np.median(degrees[degrees > 0]) if degrees.any() else 0
        return np.flatnonzero(degrees <= HUB_DEGREE * typical)

    @cached_property
    def _width(self) -> float:
        """The share of the variables in the widest layer. A hub would hide the others' shape."""
        least = self.problem.degrees.min() / self.problem.num_nodes
        if least >= GLOBAL_WIDTH:
            return least  # the first layer alone settles every question
        without_hubs = self.problem.subgraph(self._ordinary)
        graph = (
            without_hubs if 2 * without_hubs.num_edges > self.problem.num_edges else self.problem
        )
        layers = _layers(graph)
        return np.bincount(layers[layers != UNREACHED]).max() / max(1, (graph.degrees > 0).sum())


def is_nearly_complete(problem: Problem) -> bool:
    """Return whether almost all pairs of variables interact."""
    return problem.num_edges >= max(1, NEARLY_COMPLETE * math.comb(problem.num_nodes, 2))


def is_constructible(problem: Problem) -> bool:
    """Return whether a clique's or a biclique's chains suit the problem."""
    return is_nearly_complete(problem) or biclique_side(problem) is not None


def _layers(graph: IndexGraph) -> Ints:
    """Return the hops from a node at the rim of the largest component."""
    inner = np.bincount(component_roots(graph.num_nodes, graph.edges)).argmax()
    return hops_from(graph, int(hops_from(graph, int(inner)).argmax()))
