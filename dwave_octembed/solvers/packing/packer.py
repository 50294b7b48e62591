"""From one embedding to a chip full of copies.

Copies are moved images of a few shapes, which then negotiate for room. Where the chip has too
little symmetry for that, they are searched for one by one, each in a small region by the others.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TypeAlias

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints, flatten
from dwave_octembed._core.structure import UNREACHED, hops_from
from dwave_octembed.hardware.chip import Chip, per_chip
from dwave_octembed.model.bounds import lower_bound
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.solvers.packing.negotiation import CopyNegotiation, PackingSchedule
from dwave_octembed.solvers.packing.placements import Copy, num_qubits

Embedder: TypeAlias = Callable[[Problem, Chip, Context], ChainEmbedding | None]
Embed: TypeAlias = Callable[[Chip], Copy | None]

_LEAST_ROOM = 2.5  # a region has at least so many times the qubits of a copy
_GROWTH = 1.8  # of that factor after a failure
_SHRINKING = 0.95  # and after a success


@dataclass(frozen=True)
class Packer:
    """Packs disjoint copies, given a search that returns one valid embedding or None.

    Attributes:
        shape_variables: Further shapes are searched for until they have so many variables in all,
        most_shapes: or there are so many.
        shape_room: Each is sought in a region of so many times its qubits.
        shape_time: All take at most this share of the time that is left.
        most_holes: Up to this share of a region's qubits is left out at random.
        search_effort: The effort of those searches, and of those for copies one by one.
        search_patience: Their ``max_no_improvement``; many are bound to fail.
        least_cover: Where moved shapes cover less of the chip, copies are searched one by one.
        work: Of the negotiation, per qubit of the chip.
        shrinking_rounds: How long the copies are shrunk at the end.
        longest_detour: However long chains may be, they stay within this factor of the first's.
    """

    embedder: Embedder
    schedule: PackingSchedule = field(default_factory=PackingSchedule)
    shape_variables: int = 300
    most_shapes: int = 20
    shape_room: int = 12
    shape_time: float = 0.25
    most_holes: float = 0.25
    search_effort: float = 0.3
    search_patience: int = 2
    least_cover: float = 0.35
    work: float = 25_000
    shrinking_rounds: int = 24
    longest_detour: int = 8

    def __call__(self, first: ChainEmbedding, wanted: int | None, context: Context) -> list[Copy]:
        """Return as many copies as are wanted or fit, and at least the given one.

        Without a ``max_chain_length``, a chain may be one longer than the longest of that one.
        """
        problem, chip, deadline = first.problem, first.chip, context.deadline
        size, least = chip.graph.num_nodes, lower_bound(problem, chip, context.constraints).qubits
        wanted = min(wanted or size, size // least)
        if wanted <= 1 or deadline.expired:
            return [first.chains]
        longest = context.max_chain_length or first.max_chain_length + 1
        longest = min(longest, self.longest_detour * first.max_chain_length)
        embed = self._embed(problem, replace(context, max_chain_length=longest))
        shapes: list[Copy] = [first.chains]
        negotiation = CopyNegotiation(problem, chip, shapes, longest, context.rng, self.schedule)
        negotiation.fill(_sweep_order(chip), wanted, deadline)
        copies = negotiation.copies or [first.chains]

        if len(copies) < wanted:
            shapes += self._more_shapes(first, embed, context)
            negotiation = CopyNegotiation(
                problem, chip, shapes, longest, context.rng, self.schedule
            )
            negotiation.fill(_sweep_order(chip), wanted, deadline)
            copies = max(copies, negotiation.copies, key=len)
        need = min(map(num_qubits, shapes))
        if len(copies) < wanted and len(copies) * need < self.least_cover * size:
            copies = max(copies, [*islice(_one_by_one(embed, chip, need, []), wanted)], key=len)
        negotiation.start_from(copies)
        negotiation.squeeze(wanted, self.work * size * context.effort, deadline)
        negotiation.shrink(self.shrinking_rounds, deadline)
        copies = sorted(negotiation.copies, key=num_qubits)[:wanted]
        if len(copies) < wanted and not deadline.expired:
            copies += islice(_one_by_one(embed, chip, need, copies), wanted - len(copies))
        return copies

    def _embed(self, problem: Problem, context: Context) -> Embed:
        """Return a quick search for a copy with few qubits."""
        tuning = replace(context.tuning, tries=1, max_no_improvement=self.search_patience)
        effort = self.search_effort * context.effort
        quick = replace(context, effort=effort, objective="qubits", tuning=tuning)

        def embed(chip: Chip) -> Copy | None:
            found = None if quick.deadline.expired else self.embedder(problem, chip, quick)
            return found.chains if found else None

        return embed

    def _more_shapes(self, first: ChainEmbedding, embed: Embed, context: Context) -> list[Copy]:
        """Return embeddings in random regions, whose holes make them unlike each other."""
        chip, rng, deadline = first.chip, context.rng, context.deadline
        size, room = chip.graph.num_nodes, self.shape_room * first.num_qubits
        count = min(self.most_shapes, self.shape_variables // first.problem.num_nodes)
        time_to_stop, shapes = (1 - self.shape_time) * deadline.remaining, []
        for holes in np.linspace(0, self.most_holes, math.ceil(count * context.effort**0.5)):
            if deadline.remaining < time_to_stop:
                break
            is_free = rng.random(size) >= holes
            shape = _embed_around(embed, chip, int(rng.integers(size)), room, is_free)
            if shape:
                shapes.append(shape)
            elif holes:
                break
        return shapes


@per_chip
def _sweep_order(chip: Chip) -> Ints:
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


def _embed_around(embed: Embed, chip: Chip, center: int, size: int, is_free: Flags) -> Copy | None:
    """Return an embedding among so many of the free qubits that are nearest to one."""
    nearest = _by_distance(chip, center)
    region = np.sort(nearest[is_free[nearest]][:size])
    found = embed(part_of(chip, region)) if len(region) else None
    return found and on_whole_chip(found, region)


def _one_by_one(embed: Embed, chip: Chip, need: int, taken: Sequence[Copy]) -> Iterator[Copy]:
    """Yield further copies, of about ``need`` qubits, until none is found in all that is left."""
    sweep, is_free = _sweep_order(chip), free_qubits(chip, taken)
    was_center = np.zeros(len(sweep), bool)
    room = len(sweep) / need if taken else _LEAST_ROOM  # the gaps between copies may lie anywhere
    while is_free.any():
        center = int(sweep[(is_free & ~was_center)[sweep].argmax()])
        copy = _embed_around(embed, chip, center, math.ceil(room * need), is_free)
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
