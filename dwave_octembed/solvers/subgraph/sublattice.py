"""Chains of one qubit, for problems that are a part of the target by their labels or their shape.

Where faults spoil every position, the piece is pulled apart, so that the router has room to go
around them.
"""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from dwave_octembed._core.arrays import Ints, gather, offsets
from dwave_octembed._core.graph import IndexGraph, neighbor_lists
from dwave_octembed._core.structure import component_roots
from dwave_octembed.hardware.chimera import Chimera
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.hardware.lattice import NOWHERE, Lattice, Places
from dwave_octembed.hardware.recognize import locate, recognize_labels
from dwave_octembed.hardware.shores import ShoreMap, shore_map
from dwave_octembed.hardware.texture import Texture, cycles_of
from dwave_octembed.hardware.wires import DEAD
from dwave_octembed.model.chains import ChainEmbedding, count_conflicts, rank
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.solvers.router.repair import Repair
from dwave_octembed.solvers.subgraph.assignment import (
    LEAST_PLACED,
    WAITING,
    as_chains,
    count_waiting,
    keep_valid,
    neighbor_sets,
    python_rng,
)
from dwave_octembed.solvers.subgraph.eviction import complete
from dwave_octembed.solvers.subgraph.sliding import TwinSearch, best_positions
from dwave_octembed.solvers.subgraph.trees import is_forest

_USUAL_SHORE = 4
SMALLEST_PIECE = 24  # variables; the local search places smaller components
_MOST_LOOSE = 0.5  # the share of the variables that may be left to it
_RETRIES, _NEAR_MISS = 2, 4  # after a try that leaves so few variables waiting
_PATIENCE, _PATIENCE_PER_WAITING = 10_000, 1000  # fruitless moves
_MOST_WAITING = 30  # that add to the patience
_WORTH_A_SEARCH = 3  # times the waiting variables of the best position so far

_SPACINGS = 2, 1  # the cells from one cut to the next, in the order in which they are tried
_MOST_OVERHANGING = 0.06  # the share of the nodes; more means that the piece overhangs the chip


@dataclass(frozen=True)
class IdentityEmbed:
    """Put each variable on the qubit that has its label.

    Args:
        most_missing: The share of the interactions that may be left for the router. A forest or a
            ring must fit whole: its own placer does better, and counted labels nearly fit by luck.
    """

    most_missing: float = 0.2

    def __call__(self, problem: Problem, chip: Chip, context: Context) -> ChainEmbedding | None:
        qubits = np.array([chip.index.get(label, WAITING) for label in problem.labels])
        missing = count_waiting(qubits) + (~chip.graph.has_edges(*qubits[problem.edges].T)).sum()
        if missing > self.most_missing * problem.num_edges:
            return None
        if missing and (problem.degrees.max() <= 2 or is_forest(problem)):
            return None
        return as_chains(problem, chip, qubits)


def may_be_sublattice(problem: Problem, chip: Chip) -> bool:
    """Return whether nearly all variables have no more edges and triangles than the lattice."""
    return chip.wires is not None and Texture(problem).nearly_fits(cycles_of(chip.wires.lattice))


@dataclass(frozen=True)
class SublatticeEmbed:
    """Recognise a part of the chip's lattice or of Chimera, and lay it where it meets no fault.

    The labels do not matter, and variables or interactions may be missing. Where faults spoil
    every position, the router mends the best one, and failing that the piece pulled apart.
    """

    def __call__(self, problem: Problem, chip: Chip, context: Context) -> ChainEmbedding | None:
        shores = shore_map(chip)
        if shores is None:
            return None
        fitter = _Fitter(problem, chip, shores, context)
        qubits = fitter.assign()
        # Another reading of the problem puts its loosely attached variables elsewhere.
        for _ in range(_RETRIES):
            if 0 < count_waiting(qubits) <= _NEAR_MISS:
                qubits = min(qubits, fitter.assign(), key=count_waiting)
        laid = as_chains(problem, chip, qubits)
        if laid is None:
            return None
        best = _repaired(laid, context)
        for spacing in _SPACINGS:
            if not count_conflicts(best, context) or context.deadline.expired:
                break
            # A piece too large to pull apart gets another run of the router instead.
            found = _repaired(fitter.stretched(spacing) or best, context)
            best = min(best, found, key=lambda chains: rank(chains, context))
        return best


def _repaired(chains: ChainEmbedding, context: Context) -> ChainEmbedding:
    return Repair()(chains, context) if count_conflicts(chains, context) else chains


class _Fitter:
    """Finds where a problem's pieces lie in the chip's lattice, and lays them on the chip."""

    def __init__(self, problem: Problem, chip: Chip, shores: ShoreMap, context: Context) -> None:
        self._problem, self._chip, self._shores, self._context = problem, chip, shores, context
        self._lattice, self._rng = shores.symmetry.lattice, python_rng(context)
        self._largest: tuple[Ints, Places] | None = None  # the located variables of that piece

    def assign(self) -> Ints:
        """Return a valid assignment, which may be partial or even empty."""
        problem = self._problem
        qubits = np.full(problem.num_nodes, WAITING)
        for members, layouts in self._pieces():
            if layouts and self._largest is None:
                located = np.flatnonzero(layouts[0].side != NOWHERE)
                self._largest = members[located], layouts[0].take(located)
            found = self._lay(problem.subgraph(members), layouts, used=qubits[qubits != WAITING])
            if found is None:
                break
            qubits[members] = found
            if len(members) == problem.num_nodes:
                return qubits
        if count_waiting(qubits) > _MOST_LOOSE * problem.num_nodes:
            return qubits
        return _completed(problem, self._chip.graph, qubits, self._context)

    def stretched(self, spacing: int) -> ChainEmbedding | None:
        """Return chains for the largest piece alone, cut after every so many cells, if it fits."""
        if self._largest is None:
            return None
        problem, (members, places) = self._problem, self._largest
        graph, places, origin = _stretch(problem.subgraph(members), places, self._lattice, spacing)
        qubits = self._lay(graph, [places], used=np.empty(0, int), positions=1)
        if qubits is None or count_waiting(qubits) > _MOST_OVERHANGING * graph.num_nodes:
            return None
        placed = qubits != WAITING
        chains = gather(members[origin[placed]], qubits[placed], problem.num_nodes)
        return ChainEmbedding(problem, self._chip, chains)

    def _pieces(self) -> Iterator[tuple[Ints, list[Places]]]:
        """Yield the variables of each part that moves as one, and how it may lie in the lattice."""
        problem, lattice = self._problem, self._lattice
        if layouts := _layouts_by_labels(problem, lattice):
            yield np.arange(problem.num_nodes), layouts
            return
        component = component_roots(problem.num_nodes, problem.edges)
        sizes = np.bincount(component)
        for root in np.argsort(-sizes, kind="stable")[: (sizes >= SMALLEST_PIECE).sum()]:
            members = np.flatnonzero(component == root)
            piece = problem.subgraph(members)
            yield members, _layouts_by_edges(piece, lattice, self._rng, self._context)

    def _lay(
        self, piece: IndexGraph, layouts: list[Places], used: Ints, positions: int = 4
    ) -> Ints | None:
        """Return the fullest assignment that avoids the used qubits, of a few positions each."""
        best, fewest = None, (1 - LEAST_PLACED) * piece.num_nodes
        for layout in layouts:
            target = _without(self._chip.graph, used)
            for qubits in self._at_best_positions(piece, layout, used, positions):
                valid = keep_valid(piece, target, qubits)
                if count_waiting(valid) > _WORTH_A_SEARCH * fewest:
                    break
                found = _completed(piece, target, valid, self._context)
                if not count_waiting(found):
                    return found
                if count_waiting(found) < fewest:
                    best, fewest = found, count_waiting(found)
        return best

    def _at_best_positions(
        self, piece: IndexGraph, layout: Places, used: Ints, count: int
    ) -> Iterator[Ints]:
        """Yield each node's qubit at a few positions, the best first. Couplers may be missing."""
        chip, context, table = self._chip, self._context, self._shores.shores.qubit
        free = np.where(np.isin(table, used), DEAD, table)
        located = np.flatnonzero(layout.side != NOWHERE)
        graph, places = piece.subgraph(located), layout.take(located)
        neighbors, twin = neighbor_lists(graph), places.wire % self._lattice.twins
        for position in best_positions(graph, places, chip, self._shores, free, count, context.rng):
            if context.deadline.expired:
                return
            search = TwinSearch(neighbors, places.side, position, twin, free, neighbor_sets(chip))
            qubits = np.full(piece.num_nodes, WAITING)
            qubits[located] = search.run(self._rng, context.deadline)
            yield qubits


def _layouts_by_labels(problem: Problem, lattice: Lattice) -> list[Places]:
    def fits(other: Lattice) -> bool:
        return type(other) is type(lattice) and other.bundle <= lattice.bundle

    # Reading labels takes some milliseconds. A thin Chimera has too few cycles to judge by.
    if not (isinstance(lattice, Chimera) or Texture(problem).beats_chance(cycles_of(lattice))):
        return []
    if (found := recognize_labels(problem, problem.labels, fits)) is None:
        return []
    bundle, within = np.divmod(found.places.wire, found.lattice.bundle)
    return [found.places._replace(wire=bundle * lattice.bundle + within)]


def _layouts_by_edges(
    piece: IndexGraph, lattice: Lattice, rng: random.Random, context: Context
) -> list[Places]:
    texture = Texture(piece)
    chimera = lattice if isinstance(lattice, Chimera) else Chimera(_USUAL_SHORE)
    for family in dict.fromkeys([chimera, lattice]):
        if likeness := texture.likeness(cycles_of(family)):
            places = locate(piece, family, rng, context.deadline, context.effort * likeness)
            if places is not None and family is chimera:
                return list(lattice.chimera_layouts(chimera.shore, places))
            if places is not None:
                return [places]
    return []


def _without(graph: IndexGraph, nodes: Ints) -> IndexGraph:
    """Return the graph without the edges at these nodes."""
    if not len(nodes):
        return graph
    return IndexGraph(graph.num_nodes, graph.edges[~np.isin(graph.edges, nodes).any(axis=1)])


def _completed(problem: IndexGraph, target: IndexGraph, qubits: Ints, context: Context) -> Ints:
    if not (waiting := count_waiting(qubits)):
        return qubits
    patience = _PATIENCE + _PATIENCE_PER_WAITING * min(waiting, _MOST_WAITING)
    return complete(problem, target, qubits, patience * context.effort, context)


def _stretch(
    piece: IndexGraph, places: Places, lattice: Lattice, spacing: int
) -> tuple[IndexGraph, Places, Ints]:
    """Return a larger piece that has this one as a minor, its places, and each node's origin."""
    stretched, origin = lattice.pull_apart(places, spacing)
    start = offsets(np.bincount(origin))
    ends = start[:-1], start[1:] - 1
    first, second = piece.edges.T
    edges = np.full((piece.num_edges, 2), ends[0][first, None])  # loops, unless a coupler is found
    for near, far in product(ends, ends):
        is_coupled = lattice.coupled(stretched.take(near[first]), stretched.take(far[second]))
        edges[is_coupled] = np.column_stack([near[first], far[second]])[is_coupled]
    return IndexGraph(len(origin), np.vstack([edges, np.column_stack(ends)])), stretched, origin
