"""All shores of a lattice to which some embeddings can be moved."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from dwave_octembed._core.arrays import Ints, flatten, offsets
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.structure import component_roots
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.hardware.lattice import NOWHERE
from dwave_octembed.hardware.shores import shore_map, shores_of
from dwave_octembed.hardware.wires import DEAD

Copy: TypeAlias = Sequence[Sequence[int]]  # a chain per variable


class ShapeTable(NamedTuple):
    """Embeddings without a place, with an entry per qubit.

    Parallel qubits that must be coupled form a *run*, which changes twins only as a whole. The
    entries of a run are consecutive, and entries are counted from the first of their shape.
    """

    variable: Ints
    twin: Ints
    run_length: Ints
    link_start: Ints  # its part of ``link``
    link: Ints  # the earlier entries to which it must be coupled


class Placements(NamedTuple):
    """Shapes at places, in compressed rows, and the ones that use each shore."""

    start: Ints  # per placement: its part of ``seat``
    shape: Ints  # per placement: the first entry of its shape
    seat: Ints  # twins * shore + k, if the placement has used that shore k times before
    user_start: Ints  # per shore: its part of ``user``
    user: Ints  # placements
    shapes: ShapeTable


class _Shape(NamedTuple):
    variable: Ints
    qubit: Ints
    run_length: Ints
    links: Ints  # rows of an entry and an earlier one, sorted


def num_qubits(copy: Copy) -> int:
    """Return the total length of a copy's chains."""
    return sum(map(len, copy))


def find_placements(
    copies: Iterable[Copy], problem: IndexGraph, chip: Chip, most_seats: int
) -> Placements:
    """Return the images of the first few copies under the lattice's symmetries."""
    shores, seen = shores_of(chip), set[bytes]()
    room, width = (shores.qubit != DEAD).sum(axis=1), shores.qubit.shape[1]
    shapes, blocks = [], []
    for copy in copies:
        shape = _read_shape(copy, problem, chip)
        if images := list(_images(shape.qubit, chip, seen)):
            rows, uses = np.vstack(images), _earlier_uses(shores.shore[shape.qubit])
            shapes.append(shape)
            blocks.append((width * rows + uses)[(room[rows] > uses).all(axis=1)])
        if sum(block.size for block in blocks) > most_seats:
            break

    counts, sizes = np.array([block.shape for block in blocks]).T
    size, seat = np.repeat(sizes, counts), np.concatenate([block.ravel() for block in blocks])
    is_first = seat % width == 0
    shore, user = seat[is_first] // width, np.repeat(np.arange(len(size), dtype=np.int32), size)
    # NumPy sorts the narrowest integers by radix, several times faster.
    user = user[is_first][np.argsort(shore.astype(np.min_scalar_type(len(room))), kind="stable")]
    user_start = offsets(np.bincount(shore, minlength=len(room)))
    first_entry = np.repeat(offsets(sizes)[:-1], counts)
    return Placements(
        offsets(size), first_entry, seat, user_start, user, _join(shapes, shores.twin)
    )


def _earlier_uses(shores: Ints) -> Ints:
    """Return how often each entry has occurred before."""
    order, uses = np.argsort(shores, kind="stable"), np.empty(len(shores), np.int32)
    uses[order] = np.arange(len(shores)) - np.searchsorted(shores[order], shores[order])
    return uses


def _read_shape(copy: Copy, problem: IndexGraph, chip: Chip) -> _Shape:
    """Return the entries, the longest run first, with one coupler for each interaction."""
    variable, qubit = flatten(copy)
    couplers = chip.graph.subgraph(qubit).edges
    side = np.zeros(len(qubit)) if chip.wires is None else chip.wires.places.side[qubit]
    is_parallel = side[couplers[:, 0]] == side[couplers[:, 1]]
    couplers = couplers[np.argsort(is_parallel, kind="stable")]  # a crossing ties no twins
    u, v = variable[couplers].T
    interactions, first = np.unique(problem.edge_ids(u, v), return_index=True)
    needed = np.vstack([couplers[u == v], couplers[first[interactions >= 0]]])

    run = component_roots(len(qubit), needed[side[needed[:, 0]] == side[needed[:, 1]]])
    run_length = np.bincount(run)[run]
    order = np.lexsort((run, -run_length))
    links = np.sort(np.argsort(order)[needed], axis=1)[:, ::-1]
    return _Shape(variable[order], qubit[order], run_length[order], links[links[:, 0].argsort()])


def _images(qubits: Ints, chip: Chip, seen: set[bytes]) -> Iterator[Ints]:
    """Yield rows of shores to which the qubits can move, unless earlier ones had the same."""
    plane = shore_map(chip)
    if plane is None or (plane.centers.side[qubits] == NOWHERE).any():
        yield shores_of(chip).shore[None, qubits]
        return
    for number, image in enumerate(plane.symmetry.turns(plane.centers.take(qubits))):
        key = np.sort(image.numbers).tobytes()
        if key not in seen:
            seen.add(key)
            yield plane.at(image.shifted(plane.shifts(image)))
        elif not number:  # if one image is known, so are all
            return


def _join(shapes: Sequence[_Shape], twin: Ints) -> ShapeTable:
    variable, qubit, run_length, links = map(np.concatenate, zip(*shapes, strict=True))
    counts = np.concatenate([np.bincount(s.links[:, 0], minlength=len(s.qubit)) for s in shapes])
    columns = variable, twin[qubit], run_length, offsets(counts), links[:, 1]
    return ShapeTable(*(column.astype(np.int32) for column in columns))
