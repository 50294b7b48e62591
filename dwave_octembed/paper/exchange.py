"""kExchange-Reduce: steepest descent over permutations of the lines of one side.

Each move is scored by what it changes. A line runs from the first to the last place that it must
meet, so a move of k lines changes a crossing line only through its k + 1 outermost partners at
either end, which are listed beforehand.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints
from dwave_octembed._core.checks import check_count
from dwave_octembed._core.deadline import Deadline
from dwave_octembed._core.jit import kernel, step
from dwave_octembed.model.context import Context
from dwave_octembed.paper.layout import LaidOutEmbedding, Layout, read_layout
from dwave_octembed.paper.lines import NO_LINE
from dwave_octembed.paper.qubit_reduce import fast_evaluation
from dwave_octembed.paper.virtual import VirtualEmbedding

_WORK_PER_CALL = 2_000_000  # moved lines times crossing lines: some milliseconds
_NOBODY = -1


@dataclass(frozen=True)
class ExchangeReduce:
    """Permute the lines of up to k variables on one side, for as long as that saves qubits.

    Each round applies the best of all such moves, which include those onto unused lines between
    the used ones. An interaction keeps the coupler that an earlier reduction left it with, or gets
    that of Fast-Qubit-Evaluation. It accepts the :class:`Biclique`, with at most one line of each
    side per variable.

    Args:
        k: The most variables in a move. A round on N lines has about N**k moves, and scores each
            promising one in time kN. At the deadline, the best embedding so far is returned.

    Example:
        >>> import networkx as nx
        >>> from dwave.graphs import chimera_graph
        >>> from dwave_octembed import NativeEmbed, Pipeline, QubitReduce
        >>> pipeline = Pipeline(NativeEmbed(), QubitReduce(), ExchangeReduce(k=2))
        >>> result = pipeline.embed(nx.petersen_graph(), chimera_graph(3))
        >>> [stage.num_qubits for stage in result.stages]
        [52, 31, 28]
    """

    k: int = 2

    def __post_init__(self) -> None:
        check_count("k", self.k, 2)

    def __call__(self, embedding: VirtualEmbedding, context: Context) -> VirtualEmbedding:
        """Return an embedding that no move improves, unless time runs out."""
        layout = read_layout(self, embedding)
        arcs = layout.arcs(fast_evaluation(layout, *_kept_candidates(layout, embedding)))
        layout = layout.without_idle_lines(arcs)
        if len(arcs):
            layout = _descend(layout, arcs, self.k, context.deadline)
        reduced = LaidOutEmbedding(layout, arcs)
        return reduced if reduced.num_qubits <= embedding.num_qubits else embedding


def _kept_candidates(layout: Layout, embedding: VirtualEmbedding) -> tuple[Flags, Flags]:
    """Return which of each interaction's two arcs the embedding keeps."""
    size = len(layout.hardware.psi) + 1  # so that a key with NO_LINE is that of no edge
    vertical, horizontal = np.sort(embedding.kept_edges, axis=1).T.astype(np.int64)
    kept = vertical * size + horizontal
    u, v = layout.problem.edges.T
    return (
        np.isin(layout.vertical[u] * size + layout.horizontal[v], kept),
        np.isin(layout.vertical[v] * size + layout.horizontal[u], kept),
    )


class Side(NamedTuple):
    """The lines of one side, as places in order of position, and their holders."""

    place: Ints  # per holder
    needs: Flags  # [holder, crossing holder]: whether they keep a coupler
    coupled: Flags  # [place, crossing place]
    offset: Ints  # [place, crossing place]: how far along the line they meet


class Scan(NamedTuple):
    """A scoring of all moves, which can be interrupted and resumed."""

    lowest: Ints  # [crossing holder]: its first partners, then _NOBODY
    highest: Ints  # its last partners, from the end
    length: Ints  # per crossing holder
    reach: Ints  # per holder: the first and the last crossing place that it needs, or _NOBODY
    potential: Ints  # per holder: the most that crossing lines can save where it is outermost
    size: Ints  # one entry: how many holders the present move has
    movers: Ints  # they, in rising order
    order: Ints  # movers[i] goes to the place of movers[order[i]]
    trial_place: Ints  # per holder, during the present move
    best_saving: Ints  # one entry
    best_place: Ints  # per holder, after the best move so far


def _descend(layout: Layout, arcs: Ints, k: int, deadline: Deadline) -> Layout:
    """Apply the best move until none saves a qubit. No cap on the rounds is safe but the score."""
    owned = layout.vertical, layout.horizontal
    pools = [_pool(layout, side) for side in (0, 1)]
    # Holders are numbered by the place in the pool at which they start; some are no variable.
    holder = [np.searchsorted(pools[side], owned[side]) for side in (0, 1)]
    needs = np.zeros((len(pools[0]), len(pools[1])), bool)
    needs[holder[0][arcs[:, 0]], holder[1][arcs[:, 1]]] = True
    coupled = layout.hardware.coupled(pools[0][:, None], pools[1])
    sides = [
        Side(
            place=np.arange(len(pools[side]), dtype=np.int32),
            needs=np.ascontiguousarray(needs.T if side else needs),
            coupled=np.ascontiguousarray(coupled.T if side else coupled),
            offset=layout.hardware.offset(pools[side][:, None], pools[1 - side]).astype(np.int32),
        )
        for side in (0, 1)
    ]
    while not deadline.expired:
        scans = [_best_move(sides[side], sides[1 - side], k, deadline) for side in (0, 1)]
        side = int(scans[1].best_saving[0] > scans[0].best_saving[0])
        if not scans[side].best_saving[0]:
            break
        sides[side].place[:] = scans[side].best_place
    vertical, horizontal = (
        np.where(owned[s] == NO_LINE, NO_LINE, pools[s][sides[s].place[holder[s]]]) for s in (0, 1)
    )
    return layout._replace(vertical=vertical, horizontal=horizontal)


def _pool(layout: Layout, side: int) -> Ints:
    """Return the side's used lines, and the unused ones that lie no further out and could serve."""
    hardware = layout.hardware
    used = [lines[lines != NO_LINE] for lines in (layout.vertical, layout.horizontal)]
    own, crossing = used[side], used[1 - side]
    lines = np.split(np.arange(len(hardware.psi)), [hardware.num_vertical])[side]
    offsets = hardware.offset(crossing, lines[:, None])
    first, last = offsets[own.min() - lines[0]], offsets[own.max() - lines[0]]
    inside = ((first <= offsets) & (offsets <= last)).all(axis=1)
    pair = (crossing, lines[:, None]) if side else (lines[:, None], crossing)
    return np.union1d(own, lines[inside & hardware.coupled(*pair).any(axis=1)])


def _best_move(moving: Side, crossing: Side, k: int, deadline: Deadline) -> Scan:
    """Score the moves of one side, or as many as there is time for."""
    scan = _make_scan(moving, crossing, k)
    while not deadline.expired and _scan_moves(moving, crossing, scan, _WORK_PER_CALL):
        pass
    return scan


def _make_scan(moving: Side, crossing: Side, k: int) -> Scan:
    """Return a scan that stands before the first move of up to k holders."""
    k = min(k, len(moving.place))
    scan = Scan(
        lowest=np.full((len(crossing.place), k + 1), _NOBODY, np.int32),
        highest=np.full((len(crossing.place), k + 1), _NOBODY, np.int32),
        length=np.zeros(len(crossing.place), np.int32),
        reach=np.full((len(moving.place), 2), _NOBODY, np.int32),
        potential=np.zeros(len(moving.place), np.int32),
        size=np.array([2], np.int32),
        movers=np.arange(k, dtype=np.int32),
        order=np.arange(k, dtype=np.int32),
        trial_place=moving.place.copy(),
        best_saving=np.zeros(1, np.int32),
        best_place=moving.place.copy(),
    )
    _list_ends(moving, crossing, scan, np.argsort(moving.place).astype(np.int32))
    return scan


@kernel
def _list_ends(moving: Side, crossing: Side, scan: Scan, by_place: Ints) -> None:
    for other in range(len(crossing.place)):
        here, below, above = crossing.place[other], 0, 0
        for place in range(len(by_place)):
            holder, from_end = by_place[place], by_place[len(by_place) - 1 - place]
            if crossing.needs[other, from_end] and above < scan.highest.shape[1]:
                scan.highest[other, above] = from_end
                above += 1
            if not crossing.needs[other, holder]:
                continue
            if below < scan.lowest.shape[1]:
                scan.lowest[other, below] = holder
                below += 1
            first = scan.reach[holder, 0]
            scan.reach[holder, 0] = here if first == _NOBODY else min(first, here)
            scan.reach[holder, 1] = max(scan.reach[holder, 1], here)
        if below:
            lowest, highest = scan.lowest[other], scan.highest[other]
            offset = crossing.offset[here]
            low, high = offset[moving.place[lowest[0]]], offset[moving.place[highest[0]]]
            scan.length[other] = high - low
            # Of k + 1 partners one stays, so an end retreats no further than to the last listed.
            scan.potential[lowest[0]] += offset[moving.place[lowest[below - 1]]] - low
            scan.potential[highest[0]] += high - offset[moving.place[highest[above - 1]]]


@kernel
def _scan_moves(moving: Side, crossing: Side, scan: Scan, work: int) -> bool:
    """Score further moves, keeping the first of the best. Return whether any remain."""
    while scan.size[0] <= len(scan.movers):
        if work <= 0:
            return True
        size = scan.size[0]
        work -= size
        if not _next_order(scan.order, size):
            _next_movers(scan, len(moving.place))
        elif _moves_everyone(scan.order, size):  # otherwise it was scored as a smaller move
            saving, hope = _own_saving(moving, scan, size)
            if saving + hope > scan.best_saving[0]:
                work -= size * len(crossing.place)
                _score_move(moving, crossing, scan, size, saving)
    return False


@step
def _own_saving(moving: Side, scan: Scan, size: int) -> tuple[int, int]:
    """Return what the moved lines save, and the most that the crossing lines could."""
    saving, hope = 0, 0
    for i in range(size):
        holder = scan.movers[i]
        old, new = moving.place[holder], moving.place[scan.movers[scan.order[i]]]
        first, last = scan.reach[holder, 0], scan.reach[holder, 1]
        if first != _NOBODY:  # on Pegasus and Zephyr, parallel lines are staggered
            saving += moving.offset[old, last] - moving.offset[old, first]
            saving -= moving.offset[new, last] - moving.offset[new, first]
        hope += scan.potential[holder]
    return saving, hope


@step
def _score_move(moving: Side, crossing: Side, scan: Scan, size: int, saving: int) -> None:
    """Add what the crossing lines save, and keep the move if it is the best so far."""
    for i in range(size):
        scan.trial_place[scan.movers[i]] = moving.place[scan.movers[scan.order[i]]]
    for other in range(len(crossing.place)):
        low, high = len(moving.place), _NOBODY
        for i in range(size):
            if moving.needs[scan.movers[i], other]:
                low = min(low, scan.trial_place[scan.movers[i]])
                high = max(high, scan.trial_place[scan.movers[i]])
        if high != _NOBODY:
            low = min(low, _outermost_staying(moving, scan, scan.lowest, other, low))
            high = max(high, _outermost_staying(moving, scan, scan.highest, other, high))
            here = crossing.place[other]
            saving += scan.length[other] - crossing.offset[here, high] + crossing.offset[here, low]

    if saving > scan.best_saving[0] and _keeps_couplers(moving, crossing, scan, size):
        scan.best_saving[0] = saving
        for holder in range(len(moving.place)):
            scan.best_place[holder] = scan.trial_place[holder]
    for i in range(size):
        scan.trial_place[scan.movers[i]] = moving.place[scan.movers[i]]


@step
def _outermost_staying(moving: Side, scan: Scan, ends: Ints, other: int, default: int) -> int:
    """Return the place of the first listed partner that the move leaves where it is."""
    for rank in range(ends.shape[1]):
        holder = ends[other, rank]
        if holder == _NOBODY:
            break
        if scan.trial_place[holder] == moving.place[holder]:
            return moving.place[holder]
    return default


@step
def _keeps_couplers(moving: Side, crossing: Side, scan: Scan, size: int) -> bool:
    for i in range(size):
        holder = scan.movers[i]
        for other in range(len(crossing.place)):
            works = moving.coupled[scan.trial_place[holder], crossing.place[other]]
            if moving.needs[holder, other] and not works:
                return False
    return True


@step
def _moves_everyone(order: Ints, size: int) -> bool:
    staying = 0
    for i in range(size):
        if order[i] == i:
            staying += 1
    return staying == 0


@step
def _next_order(order: Ints, size: int) -> bool:
    """Advance to the next permutation in dictionary order; after the last, restart and say so."""
    pivot = size - 2
    while pivot >= 0 and order[pivot] > order[pivot + 1]:
        pivot -= 1
    if pivot >= 0:
        larger = size - 1
        while order[larger] < order[pivot]:
            larger -= 1
        order[pivot], order[larger] = order[larger], order[pivot]
    for i in range((size - 1 - pivot) // 2):
        order[pivot + 1 + i], order[size - 1 - i] = order[size - 1 - i], order[pivot + 1 + i]
    return pivot >= 0


@step
def _next_movers(scan: Scan, num_holders: int) -> None:
    """Advance to the next set of holders of this size, or to the first of the next size."""
    size = scan.size[0]
    pivot = size - 1
    while pivot >= 0 and scan.movers[pivot] == num_holders - size + pivot:
        pivot -= 1
    if pivot < 0:
        scan.size[0] += 1
        pivot, first = 0, 0
    else:
        first = scan.movers[pivot] + 1
    for i in range(pivot, len(scan.movers)):
        scan.movers[i] = first + i - pivot
