"""Tell a graph's lattice from its labels and edges, or its edges alone. Attributes can lie."""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints, gather
from dwave_octembed._core.deadline import Deadline
from dwave_octembed._core.graph import IndexGraph, neighbor_lists
from dwave_octembed._core.structure import component_roots
from dwave_octembed.hardware import chimera, pegasus, zephyr
from dwave_octembed.hardware.backtracking import Backtracker, Host, NeighborSets
from dwave_octembed.hardware.lattice import NOWHERE, Lattice, Places, Reading
from dwave_octembed.hardware.symmetry import Centers, symmetry_of
from dwave_octembed.hardware.texture import Texture, cycles_of

_FAMILIES = (chimera, pegasus, zephyr)
_SAMPLED_EDGES = 64
_LEAST_SAMPLE_SHARE = 0.75
_LEAST_SHARE = 0.9  # of the edges must be the lattice's; the wires do without the others
_LARGEST_LABEL = 2**28  # keeps all arithmetic on labels within 64 bits

# Without labels, a graph counts as a chip only if it has most of its lattice's couplers.
_LEAST_FILL = 0.55
_FEWEST_QUBITS = 24
_LEAST_DEGREE, _MOST_DEGREE = 4, 68
_FULL_DEGREE_QUANTILE = 0.95  # rather than the maximum, which a foreign edge would raise

# The search earns its steps by getting somewhere, so a graph that is no lattice costs little.
_FIRST_STEPS = 6000  # times the effort, which may be far below 1
_STEPS_PER_NODE = 2
_STEPS_PER_PLACED = 6
_RUN_STEPS, _RUN_STEPS_PER_PLACED = 1000, 4  # before a restart
_SPARE_NODES, _MOST_LEFT_OUT = 3, 0.06  # a count, and a share of the placed nodes
_MOST_PROOFS = 3  # roots that may prove a misfit, which could be due to a foreign edge nearby


class Recognition(NamedTuple):
    """A lattice that explains a graph."""

    lattice: Lattice
    places: Places  # per node
    exact: bool  # whether it explains every edge


def recognize(graph: IndexGraph, labels: Sequence[Hashable]) -> Recognition | None:
    """Return the lattice of a chip: from its labels if they tell, and else from its edges alone."""
    return recognize_labels(graph, labels) or _recognize_edges(graph)


def _recognize_edges(graph: IndexGraph) -> Recognition | None:
    if graph.num_nodes < _FEWEST_QUBITS:
        return None
    degree = int(np.quantile(graph.degrees, _FULL_DEGREE_QUANTILE))
    mean_degree = 2 * graph.num_edges / graph.num_nodes
    if not _LEAST_DEGREE <= degree <= _MOST_DEGREE:
        return None
    texture = Texture(graph)
    for lattice in (found for family in _FAMILIES for found in family.lattices_of_degree(degree)):
        cycles = cycles_of(lattice)
        if mean_degree < _LEAST_FILL * cycles.degree or not texture.likeness(cycles):
            continue
        places = locate(graph, lattice, random.Random(0), Deadline())
        if places is not None:
            explained = lattice.coupled(*map(places.take, graph.edges.T))
            if explained.mean() >= _LEAST_SHARE:
                return Recognition(lattice, places, bool(explained.all()))
    return None


def recognize_labels(
    graph: IndexGraph,
    labels: Sequence[Hashable],
    accepts: Callable[[Lattice], bool] = lambda _: True,
) -> Recognition | None:
    """Return the accepted lattice whose labels best explain nearly all edges."""
    nodes, numbers = _numeric_labels(labels)
    edges = graph.subgraph(nodes).edges if len(nodes) < graph.num_nodes else graph.edges
    if not len(edges) or len(edges) < _LEAST_SHARE * graph.num_edges:
        return None

    sample = edges[:: math.ceil(len(edges) / _SAMPLED_EDGES)]
    best, most = None, _LEAST_SHARE * graph.num_edges
    for reading in _readings(numbers, edges):
        if not accepts(reading.lattice):
            continue
        if _explained(reading, numbers, sample).mean() < _LEAST_SAMPLE_SHARE:
            continue
        explained = edges[_explained(reading, numbers, edges)]
        if len(explained) > most:
            most = len(explained)
            linked = np.unique(explained)
            places = np.full((3, graph.num_nodes), NOWHERE)
            places[:, nodes[linked]] = reading.place(numbers[:, linked])
            best = Recognition(reading.lattice, Places(*places), most == graph.num_edges)
            if best.exact:
                break
    return best


def _numeric_labels(labels: Sequence[Hashable]) -> tuple[Ints, Ints]:
    """Return the nodes with the commonest form of label, and those labels as one row per axis."""
    forms = [_form(label) for label in labels]
    counts = Counter(form for form in forms if form)
    commonest = max(counts, key=counts.__getitem__, default=1)
    nodes = [node for node, form in enumerate(forms) if form == commonest]
    numbers = np.array([labels[node] for node in nodes], np.int64).reshape(-1, commonest)
    return np.array(nodes, np.int64), numbers.T


def _form(label: Any) -> int:
    """Return how many lattice coordinates a label could hold, or 0."""
    parts = label if isinstance(label, tuple) and len(label) in (4, 5) else (label,)
    for part in parts:
        if not (isinstance(part, int | Integral) and 0 <= int(part) < _LARGEST_LABEL):
            return 0
    return len(parts)


def _readings(numbers: Ints, edges: Ints) -> Iterator[Reading]:
    """Yield every guess at what the labels mean."""
    if len(numbers) > 1:
        for family in _FAMILIES:
            yield from family.tuple_readings(numbers.max(axis=1).tolist())
        return
    # The differences between coupled integer labels betray the shape, whatever the faults.
    strides, counts = np.unique(np.abs(np.diff(numbers[0][edges])), return_counts=True)
    commonest = strides[np.argsort(-counts, kind="stable")[:8]]
    telling = list(dict.fromkeys([*commonest.tolist(), *strides[-2:].tolist()]))
    for family in _FAMILIES:
        yield from family.integer_readings(telling)


def _explained(reading: Reading, numbers: Ints, edges: Ints) -> Flags:
    first, second = (reading.place(numbers[:, ends]) for ends in edges.T)
    return reading.lattice.coupled(first, second)


def locate(
    graph: IndexGraph, lattice: Lattice, rng: random.Random, deadline: Deadline, effort: float = 1
) -> Places | None:
    """Return places for the largest component such that nearly every edge is a coupler, or None.

    The other components, and any nodes that did not fit, lie ``NOWHERE``.
    """
    numbers = _find_shores(graph, lattice, rng, deadline, effort)
    if numbers is None:
        return None
    nodes = np.flatnonzero(numbers >= 0)
    centers = Centers.from_numbers(numbers[nodes])
    side, wire, slot = symmetry_of(lattice).places(centers)
    places = np.full((3, graph.num_nodes), NOWHERE)
    places[:, nodes] = side, wire + _choose_twins(graph.subgraph(nodes), centers, lattice), slot
    return Places(*places)


def _find_shores(
    graph: IndexGraph, lattice: Lattice, rng: random.Random, deadline: Deadline, effort: float
) -> Ints | None:
    """Return each node's shore by its number, or a negative one."""
    symmetry = symmetry_of(lattice)
    component = component_roots(graph.num_nodes, graph.edges)
    members = np.flatnonzero(component == np.bincount(component).argmax())
    roots = members[graph.degrees[members] <= cycles_of(lattice).degree]
    # A run starts best where the graph is densest, since wrong choices show soonest there.
    around = np.bincount(graph.edges.ravel(), graph.degrees[graph.edges[:, ::-1].ravel()])
    roots = roots[np.argsort(-around[roots], kind="stable")][: 1 + len(roots) // 4].tolist()
    rng.shuffle(roots)  # or they would all lie around one foreign edge
    host = Host(NeighborSets(symmetry.neighbors), NeighborSets(symmetry.crossing), lattice.twins)
    search = Backtracker(neighbor_lists(graph), host, rng)
    began = proofs = 0

    def has_budget() -> bool:
        steps = effort * _FIRST_STEPS + _STEPS_PER_NODE * len(members)
        steps += _STEPS_PER_PLACED * search.most_placed
        return search.steps < steps and not deadline.expired

    def is_mostly_placed(left_out: int) -> bool:
        return left_out <= _SPARE_NODES + _MOST_LEFT_OUT * search.num_placed

    def go_on(left_out: int) -> bool:
        is_fresh = search.steps - began < _RUN_STEPS + _RUN_STEPS_PER_PLACED * search.num_placed
        return is_fresh and is_mostly_placed(left_out) and has_budget()

    for root in roots:
        began = search.steps
        outcome = search.grow(root, symmetry.origins, go_on)
        if outcome and is_mostly_placed(len(members) - search.num_placed):
            return np.array(search.shore)
        search.retract()
        if outcome is False:
            proofs += 1
        if proofs == _MOST_PROOFS or not has_budget():
            break
    return None


def _choose_twins(graph: IndexGraph, centers: Centers, lattice: Lattice) -> Ints:
    """Return which twin of its shore each node takes; those that are linked in line take the same.

    Linked nodes form pieces of wire, which are coloured like intervals, from one end.
    """
    numbers, (first, second) = centers.numbers, graph.edges.T
    in_line = (centers.side[first] == centers.side[second]) & (numbers[first] != numbers[second])
    order = np.argsort(numbers, kind="stable")  # along every wire, the numbers rise
    rank = np.argsort(order)
    piece = component_roots(graph.num_nodes, rank[graph.edges[in_line]])
    twins, shores = range(lattice.twins), numbers.tolist()
    taken: defaultdict[int, set[int]] = defaultdict(set)
    chosen = np.zeros(graph.num_nodes, np.int64)
    for nodes in filter(None, gather(piece, order, graph.num_nodes)):
        preferred = sorted(twins, key=lambda k: sum(k in taken[shores[node]] for node in nodes))
        for node in nodes:
            chosen[node] = twin = next(k for k in preferred if k not in taken[shores[node]])
            taken[shores[node]].add(twin)
    return chosen
