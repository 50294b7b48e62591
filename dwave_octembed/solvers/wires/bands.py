"""Bands of wires, in which a segment may lie on any wire, and the choice of one in the end.

Twin wires pass the same qubits of the other side, so it makes no difference which of them a
segment takes. Yet on a fixed wire it can grow only if the very next qubit is free, which in a crowd
is rare. In a band it can grow if any twin of that qubit is. Segments that never overlap more often
than a band has wires can always be given a wire each, unless faults are in the way.
"""

from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints, Records
from dwave_octembed.hardware.wires import DEAD, WireGrid


class Bands(NamedTuple):
    """A chip's wires in groups. Each pair of tables is for the vertical side, then the other.

    Attributes:
        first_wire: Of each band, and then the number of wires.
        capacity: Per band and slot: how many qubits there may be used.
        linked: Per band and slot: whether a coupler leads on to the next slot.
        slot: Per band and band of the other side: where it meets that.
        coupled: Per vertical and horizontal band: whether a coupler joins them.
        period: How many bands cross one slot.
    """

    first_wire: tuple[Ints, ...]
    capacity: tuple[Ints, ...]
    linked: tuple[Flags, ...]
    slot: tuple[Ints, ...]
    coupled: Flags
    period: int

    def enter(self, spans: Records) -> Records:
        """Return the spans with each wire replaced by its band."""
        entered = spans.copy()
        for side, first in enumerate(self.first_wire):
            entered.wire[side::2] = np.searchsorted(first, spans.wire[side::2], "right") - 1
        return entered


def group_wires(wires: WireGrid, width: int, blocked: Flags) -> Bands:
    """Return bands of so many wires. Qubits that are ``blocked`` count as dead."""
    first = []
    for side, count in enumerate(wires.num_wires):
        begins = np.flatnonzero((np.arange(count) + wires.origin[side, 0]) % width == 0)
        first.append(np.union1d(begins, [0]))
    coupled = np.logical_or.reduceat(wires.coupled, first[0], axis=0)
    return Bands(
        first_wire=tuple(map(np.append, first, wires.num_wires)),
        capacity=tuple(
            np.add.reduceat((qubit != DEAD) & ~blocked[qubit], at, dtype=int)
            for qubit, at in zip(wires.qubit, first, strict=True)
        ),
        linked=tuple(map(np.logical_or.reduceat, wires.linked, first)),
        slot=tuple(wires.slot[side][np.ix_(first[side], first[1 - side])] for side in range(2)),
        coupled=np.logical_or.reduceat(coupled, first[1], axis=1),
        period=wires.lattice.period // width,
    )


def choose_wires(spans: Records, bands: Bands, wires: WireGrid, blocked: Flags) -> Records:
    """Give each span a wire of its band, from the lowest slot up, with the least room to spare.

    Where faults leave no wire for a span, it gets the one on which it comes furthest.
    """
    chosen = spans.copy()
    for side, first_wire in enumerate(bands.first_wire):
        own, first = chosen[side::2], first_wire.tolist()
        is_usable = (wires.qubit[side] != DEAD) & ~blocked[wires.qubit[side]]
        line_end = _line_ends(is_usable, wires.linked[side]).tolist()
        used_to, picks = [-1] * first[-1], []
        order = np.lexsort((-own.high, own.low))
        for band, low, high in own[order].tolist():
            pick, best = first[band], None
            if low <= high:
                for wire in range(first[band], first[band + 1]):
                    spare = line_end[wire][low] - high
                    fit = used_to[wire] >= low, spare < 0, abs(spare)
                    if best is None or fit < best:
                        pick, best = wire, fit
                used_to[pick] = max(used_to[pick], high)
            picks.append(pick)
        own.wire[order] = picks
    return chosen


def _line_ends(is_usable: Flags, linked: Flags) -> Ints:
    """Return, per wire and slot, the last slot that a segment from there can reach."""
    slot = np.arange(is_usable.shape[1])
    end = np.where(is_usable, np.where(linked, len(slot), slot), slot - 1)
    return np.minimum.accumulate(end[:, ::-1], axis=1)[:, ::-1]
