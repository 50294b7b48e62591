"""Place copies one by one, each by a search in a small region beside the earlier ones."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints, flatten
from dwave_octembed._core.structure import UNREACHED, hops_from
from dwave_octembed.hardware.chip import Chip, per_chip
from dwave_octembed.solvers.packing.placements import Copy, num_qubits

Embed: TypeAlias = Callable[[Chip], Copy | None]

_LEAST_ROOM = 2.5  # a region has at least so many times the qubits of a copy
_GROWTH = 1.8  # of that factor after a failure
_SHRINKING = 0.95  # and after a success


@per_chip
def sweep_order(chip: Chip) -> Ints:
    """Return the qubits by their distance from one at the rim."""
    inner = int(chip.graph.degrees.argmax())
    return _by_distance(chip, int(hops_from(chip.graph, inner).argmax()))


def free_qubits(chip: Chip, copies: Sequence[Copy]) -> Flags:
    """Return which qubits no copy uses."""
    is_free = np.ones(chip.graph.num_nodes, bool)
    is_free[flatten([chain for copy in copies for chain in copy])[1]] = False
    return is_free


def part_of(chip: Chip, qubits: Ints) -> Chip:
    """Return the chip that has only these qubits; ``qubits[i]`` becomes ``i``."""
    labels = tuple(chip.labels[qubit] for qubit in qubits.tolist())
    return Chip._from_indices(chip.graph.subgraph(qubits), labels)


def on_whole_chip(copy: Copy, qubits: Ints) -> Copy:
    """Undo the numbering of :func:`part_of`."""
    return [qubits[list(chain)].tolist() for chain in copy]


def embed_around(embed: Embed, chip: Chip, center: int, size: int, is_free: Flags) -> Copy | None:
    """Return an embedding among so many of the free qubits that are nearest to one."""
    nearest = _by_distance(chip, center)
    region = np.sort(nearest[is_free[nearest]][:size])
    found = embed(part_of(chip, region)) if len(region) else None
    return found and on_whole_chip(found, region)


def one_by_one(embed: Embed, chip: Chip, need: int, taken: Sequence[Copy]) -> Iterator[Copy]:
    """Yield further copies, of about ``need`` qubits, until none is found in all that is left."""
    sweep, is_free = sweep_order(chip), free_qubits(chip, taken)
    was_center = np.zeros(len(sweep), bool)
    room = len(sweep) / need if taken else _LEAST_ROOM  # the gaps between copies may lie anywhere
    while is_free.any():
        center = int(sweep[(is_free & ~was_center)[sweep].argmax()])
        copy = embed_around(embed, chip, center, math.ceil(room * need), is_free)
        if copy is not None:
            yield copy
            is_free &= free_qubits(chip, [copy])
            # The gaps that stay around this center would only dilute the next regions.
            was_center[_by_distance(chip, center)[: num_qubits(copy)]] = True
        elif room * need >= is_free.sum():
            return
        room = room * _GROWTH if copy is None else max(_LEAST_ROOM, room * _SHRINKING)


def _by_distance(chip: Chip, center: int) -> Ints:
    hops = hops_from(chip.graph, center)
    return np.argsort(np.where(hops == UNREACHED, len(hops), hops), kind="stable")
