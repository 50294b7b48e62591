"""A chip as a biclique of wires: the tables that hide its family and record its faults."""

from dataclasses import dataclass

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed.hardware.lattice import HORIZONTAL, NOWHERE, VERTICAL, Lattice, Places
from dwave_octembed.hardware.recognize import Recognition

DEAD = -1
_SPARSEST = 40  # slots per working qubit; an emptier lattice is better treated as a plain graph
_MOST_SLOTS = 2**13  # the annealer keeps slots in 16 bits


@dataclass(frozen=True, eq=False)
class WireGrid:
    """The wires of a chip, cropped to the part that has qubits.

    Each table is a pair: first for the vertical wires, then for the horizontal ones. Wires are in
    order of position, and a vertical and a horizontal wire share at most one coupler.

    Attributes:
        lattice: The family.
        exact: Whether every coupler of the chip is one of the lattice's.
        qubit: ``qubit[side][wire, slot]`` is the qubit there, or ``DEAD``.
        linked: ``linked[side][wire, slot]`` says if a working coupler leads to the next slot.
        slot: ``slot[side][wire, other]`` is where the wire meets one of the other side, or the
            nearest slot if it does not reach it.
        coupled: ``coupled[vertical, horizontal]`` says if a working coupler joins the two wires.
        places: Each qubit's side, wire and slot in these tables.
        origin: Per side, the lattice's numbers for the first wire and the first slot.
    """

    lattice: Lattice
    exact: bool
    qubit: tuple[Ints, Ints]
    linked: tuple[Flags, Flags]
    slot: tuple[Ints, Ints]
    coupled: Flags
    places: Places
    origin: Ints

    @property
    def num_wires(self) -> tuple[int, int]:
        """How many vertical and horizontal wires there are."""
        return len(self.qubit[VERTICAL]), len(self.qubit[HORIZONTAL])

    @property
    def lattice_places(self) -> Places:
        """Each qubit's place by the lattice's own numbers."""
        side, wire, slot = self.places
        return Places(side, wire + self.origin[side, 0], slot + self.origin[side, 1])


def build_wire_grid(graph: IndexGraph, recognition: Recognition) -> WireGrid | None:
    """Fill the tables from the graph's real edges; None if it is too scattered to have wires."""
    lattice, (side, wire, slot), exact = recognition
    sides = [np.flatnonzero(side == s) for s in (VERTICAL, HORIZONTAL)]
    if not all(map(len, sides)):
        return None
    wires = [range(wire[q].min(), wire[q].max() + 1) for q in sides]
    slots = [range(slot[q].min(), slot[q].max() + 1) for q in sides]
    area = sum(len(w) * len(z) for w, z in zip(wires, slots, strict=True))
    area = max(area, len(wires[0]) * len(wires[1]) // lattice.period)
    if area > _SPARSEST * graph.num_nodes or max(map(len, slots)) > _MOST_SLOTS:
        return None

    cropped = Places(side, np.full_like(wire, NOWHERE), np.full_like(slot, NOWHERE))
    qubit, linked, meeting, crossing_qubit = [], [], [], []
    for s, members in enumerate(sides):
        cropped.wire[members] = wire[members] - wires[s].start
        cropped.slot[members] = slot[members] - slots[s].start
        table = np.full((len(wires[s]), len(slots[s]) + 1), DEAD, np.int32)
        table[cropped.wire[members], cropped.slot[members]] = members
        qubit.append(table[:, :-1].copy())
        linked.append(graph.has_edges(table[:, :-1], table[:, 1:]))
        passing = lattice.crossing_slot(s, np.array(wires[s])[:, None], np.array(wires[1 - s]))
        meeting.append(np.clip(passing - slots[s].start, 0, len(slots[s]) - 1).astype(np.int32))
        crossing_qubit.append(np.take_along_axis(table, meeting[s], axis=1))
    return WireGrid(
        lattice,
        exact,
        qubit=(qubit[0], qubit[1]),
        linked=(linked[0], linked[1]),
        slot=(meeting[0], meeting[1]),
        coupled=graph.has_edges(crossing_qubit[VERTICAL], crossing_qubit[HORIZONTAL].T),
        places=cropped,
        origin=np.array([(w.start, z.start) for w, z in zip(wires, slots, strict=True)]),
    )
