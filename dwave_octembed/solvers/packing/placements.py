"""All sites of a lattice to which some embeddings can be moved."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from dwave_octembed._core.arrays import Ints, flatten, offsets
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.structure import component_roots
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.hardware.lattice import NOWHERE
from dwave_octembed.hardware.symmetry import symmetry_of
from dwave_octembed.hardware.wires import DEAD
from dwave_octembed.solvers.packing.twins import lattice_places, shifted_sites, twins_of

Copy: TypeAlias = Sequence[Sequence[int]]  # a chain per variable


class Shapes(NamedTuple):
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
    """Shapes at places, in compressed rows, and the ones that use each site."""

    start: Ints  # per placement: its part of ``seat``
    shape: Ints  # per placement: the first entry of its shape
    seat: Ints  # twins * site + k, if the placement has used that site k times before
    user_start: Ints  # per site: its part of ``user``
    user: Ints  # placements
    shapes: Shapes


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
    twins, seen = twins_of(chip), set[bytes]()
    room, width = (twins.qubit != DEAD).sum(axis=1), twins.qubit.shape[1]
    shapes, blocks = [], []
    for copy in copies:
        shape = _read_shape(copy, problem, chip)
        if images := list(_images(shape.qubit, chip, seen)):
            sites, uses = np.vstack(images), _earlier_uses(twins.site[shape.qubit])
            shapes.append(shape)
            blocks.append((width * sites + uses)[(room[sites] > uses).all(axis=1)])
        if sum(block.size for block in blocks) > most_seats:
            break

    counts, sizes = np.array([block.shape for block in blocks]).T
    size, seat = np.repeat(sizes, counts), np.concatenate([block.ravel() for block in blocks])
    is_first = seat % width == 0
    site, user = seat[is_first] // width, np.repeat(np.arange(len(size), dtype=np.int32), size)
    # NumPy sorts the narrowest integers by radix, several times faster.
    user = user[is_first][np.argsort(site.astype(np.min_scalar_type(len(room))), kind="stable")]
    user_start = offsets(np.bincount(site, minlength=len(room)))
    first_entry = np.repeat(offsets(sizes)[:-1], counts)
    return Placements(offsets(size), first_entry, seat, user_start, user, _join(shapes, twins.twin))


def _earlier_uses(sites: Ints) -> Ints:
    """Return how often each entry has occurred before."""
    order, uses = np.argsort(sites, kind="stable"), np.empty(len(sites), np.int32)
    uses[order] = np.arange(len(sites)) - np.searchsorted(sites[order], sites[order])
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
    """Yield rows of sites to which the qubits can move, unless earlier ones had the same sites."""
    grid = chip.wires
    if grid is None or (grid.places.side[qubits] == NOWHERE).any():
        yield twins_of(chip).site[None, qubits]
        return
    sites = symmetry_of(grid.lattice)
    for number, image in enumerate(
        t.shifted(s)
        for t in sites.turns(sites.centers(lattice_places(grid, qubits)))
        for s in sites.translations
    ):
        places = sites.places(image)
        key = np.array(places)[:, np.lexsort(places)].tobytes()
        if key not in seen:
            seen.add(key)
            yield shifted_sites(places, chip, grid)
        elif not number:  # if one image is known, so are all
            return


def _join(shapes: Sequence[_Shape], twin: Ints) -> Shapes:
    variable, qubit, run_length, links = map(np.concatenate, zip(*shapes, strict=True))
    counts = np.concatenate([np.bincount(s.links[:, 0], minlength=len(s.qubit)) for s in shapes])
    columns = variable, twin[qubit], run_length, offsets(counts), links[:, 1]
    return Shapes(*(column.astype(np.int32) for column in columns))
