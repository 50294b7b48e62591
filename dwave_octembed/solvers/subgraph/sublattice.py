"""Chains of one qubit, for problems that are shaped like a part of the chip's lattice.

Where faults spoil every position, the piece is pulled apart, so that the router has room to go
around them. It is cut along straight lines, and a cell of free wires opens in each cut. A variable
whose qubit spans a cut takes a second one, further along its wire.
"""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from dwave_octembed._core.arrays import Ints, gather, offsets, ranges
from dwave_octembed._core.graph import IndexGraph, neighbor_lists
from dwave_octembed._core.structure import component_roots
from dwave_octembed.hardware.chimera import Chimera
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.hardware.lattice import NOWHERE, Lattice, Places
from dwave_octembed.hardware.recognize import locate, recognize_labels
from dwave_octembed.hardware.shores import shore_map
from dwave_octembed.hardware.texture import Texture, cycles_of
from dwave_octembed.hardware.wires import DEAD
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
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

_USUAL_SHORE = 4
SMALLEST_PIECE = 24  # variables; the local search places smaller components
_MOST_LOOSE = 0.5  # the share of the variables that may be left to it
_RETRIES, _NEAR_MISS = 2, 4  # after a try that leaves so few variables waiting
_PATIENCE, _PATIENCE_PER_WAITING = 10_000, 1000  # fruitless moves
_MOST_WAITING = 30  # that add to the patience
_WORTH_A_SEARCH = 3  # times the waiting variables of the best position so far

_MOST_OVERHANGING = 0.06  # the share of the nodes; more means that the piece overhangs the chip


def may_be_sublattice(problem: Problem, chip: Chip) -> bool:
    """Return whether nearly all variables have no more edges and triangles than the lattice."""
    return chip.wires is not None and Texture(problem).nearly_fits(cycles_of(chip.wires.lattice))


@dataclass(frozen=True)
class SublatticeEmbed:
    """Recognise a part of the chip's lattice or of Chimera, and lay it where it meets no fault.

    The labels do not matter, and variables or interactions may be missing. Where faults spoil
    every position, the best one is returned without the few variables that do not fit.
    """

    def __call__(self, problem: Problem, chip: Chip, context: Context) -> ChainEmbedding | None:
        rng = python_rng(context)
        best = _place(problem, chip, rng, context)
        # Another reading of the problem puts its loosely attached variables elsewhere.
        for _ in range(_RETRIES):
            if 0 < count_waiting(best) <= _NEAR_MISS:
                best = min(best, _place(problem, chip, rng, context), key=count_waiting)
        return as_chains(problem, chip, best)


def _place(problem: Problem, chip: Chip, rng: random.Random, context: Context) -> Ints:
    """Return a valid placement, which may be partial or even empty."""
    qubits = np.full(problem.num_nodes, WAITING)
    if chip.wires is None:
        return qubits
    for members, layouts in pieces_of(problem, chip.wires.lattice, rng, context):
        used = qubits[qubits != WAITING]
        found = lay_piece(problem.subgraph(members), layouts, chip, used, rng, context)
        if found is None:
            break
        qubits[members] = found
        if len(members) == problem.num_nodes:
            return qubits
    if count_waiting(qubits) > _MOST_LOOSE * problem.num_nodes:
        return qubits
    return _completed(problem, chip.graph, qubits, context)


def pieces_of(
    problem: Problem, lattice: Lattice, rng: random.Random, context: Context
) -> Iterator[tuple[Ints, list[Places]]]:
    """Yield the variables of each part that moves as one, and its ways to lie in the lattice."""
    if layouts := _layouts_by_labels(problem, lattice):
        yield np.arange(problem.num_nodes), layouts
        return
    component = component_roots(problem.num_nodes, problem.edges)
    sizes = np.bincount(component)
    for root in np.argsort(-sizes, kind="stable")[: (sizes >= SMALLEST_PIECE).sum()]:
        members = np.flatnonzero(component == root)
        yield members, _layouts_by_edges(problem.subgraph(members), lattice, rng, context)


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


def lay_piece(
    piece: IndexGraph,
    layouts: list[Places],
    chip: Chip,
    used: Ints,
    rng: random.Random,
    context: Context,
    positions: int = 4,
) -> Ints | None:
    """Return the fullest placement that avoids the used qubits, of a few positions per layout."""
    best, fewest = None, (1 - LEAST_PLACED) * piece.num_nodes
    shores = shore_map(chip)
    assert shores is not None
    for layout in layouts:
        target = _without(chip.graph, used)
        free = np.where(np.isin(shores.shores.qubit, used), DEAD, shores.shores.qubit)
        located = np.flatnonzero(layout.side != NOWHERE)
        graph, places = piece.subgraph(located), layout.take(located)
        neighbors, twin = neighbor_lists(graph), places.wire % free.shape[1]
        for position in best_positions(graph, places, chip, shores, free, positions, context.rng):
            if not fewest or context.deadline.expired:
                break
            search = TwinSearch(neighbors, places.side, position, twin, free, neighbor_sets(chip))
            qubits = np.full(piece.num_nodes, WAITING)
            qubits[located] = search.run(rng, context.deadline)
            qubits = keep_valid(piece, target, qubits)
            if count_waiting(qubits) > _WORTH_A_SEARCH * fewest:
                break
            qubits = _completed(piece, target, qubits, context)
            if count_waiting(qubits) < fewest:
                best, fewest = qubits, count_waiting(qubits)
        if not fewest:
            break
    return best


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


@dataclass(frozen=True)
class StretchSublattice:
    """Lay the problem's largest piece of lattice afresh, stretched. The rest is left unplaced.

    If that does not fit on the chip, the given chains pass through.

    Args:
        spacing: The cells from one cut to the next.
    """

    spacing: int

    def __call__(self, embedding: ChainEmbedding, context: Context) -> ChainEmbedding:
        problem, chip, rng = embedding.problem, embedding.chip, python_rng(context)
        if chip.wires is None:
            return embedding
        lattice = chip.wires.lattice
        members, layouts = next(pieces_of(problem, lattice, rng, context), (None, []))
        if members is None or not layouts:
            return embedding
        located = np.flatnonzero(layouts[0].side != NOWHERE)
        members, places = members[located], layouts[0].take(located)
        graph, places, origin = stretch(problem.subgraph(members), places, lattice, self.spacing)
        qubits = lay_piece(graph, [places], chip, np.empty(0, int), rng, context, positions=1)
        if qubits is None or count_waiting(qubits) > _MOST_OVERHANGING * graph.num_nodes:
            return embedding
        placed = qubits != WAITING
        chains = gather(members[origin[placed]], qubits[placed], problem.num_nodes)
        return ChainEmbedding(problem, chip, chains)


def stretch(
    piece: IndexGraph, places: Places, lattice: Lattice, spacing: int
) -> tuple[IndexGraph, Places, Ints]:
    """Return a larger piece that has this one as a minor, its places, and each node's origin."""
    side, wire, slot = places
    # Cut i lies before wire i * spacing * period of the other side, and so within one slot.
    cut_slot = lattice.crossing_slot(side, wire, np.zeros_like(wire))
    cuts_before = (slot - cut_slot - 1) // spacing
    lengths = 1 + ((slot - cut_slot) % spacing == 0)
    origin, slots = ranges(slot + cuts_before, lengths)
    wires = wire + wire // (spacing * lattice.period) * lattice.period
    stretched = Places(side[origin], wires[origin], slots)

    start = offsets(lengths)
    ends = start[:-1], start[1:] - 1
    first, second = piece.edges.T
    edges = np.full((piece.num_edges, 2), ends[0][first, None])  # loops, unless a coupler is found
    for near, far in product(ends, ends):
        is_coupled = lattice.coupled(stretched.take(near[first]), stretched.take(far[second]))
        edges[is_coupled] = np.column_stack([near[first], far[second]])[is_coupled]
    return IndexGraph(len(origin), np.vstack([edges, np.column_stack(ends)])), stretched, origin
