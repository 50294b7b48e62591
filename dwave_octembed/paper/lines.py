"""Cut a chip's wires at their faults into lines, and find a compact complete biclique among them.

Neighbouring wires that every crossing wire meets in one slot form a block. A window is a rectangle
of blocks, and offers the lines that run right across it. A hole is a missing coupler between two
lines that cross; one of the two must then be left out.
"""

from typing import TypeAlias

import numpy as np

from dwave_octembed._core.arrays import Flags, Floats, Ints
from dwave_octembed.hardware.lattice import HORIZONTAL, VERTICAL
from dwave_octembed.hardware.wires import DEAD, WireGrid

NO_LINE = -1
Selection: TypeAlias = tuple[Ints, Ints]

_MOST_BLOCKS = 64  # a side; the tables are cubic in it, so larger lattices get coarser blocks
_GAMBLES = 4  # how many windows to try that may have too many holes


class Lines:
    """The longest working runs of all wires: the vertical ones first, each side by position.

    Attributes:
        wire: Each line's wire, on its own side.
        start: Where each line begins in the sequence of all lines' qubits, and then the total.
        at: ``at[side][wire, other]`` is the line of that wire nearest to a wire of the other side.
        crossings: A row of a vertical and a horizontal line for each coupler that joins two.
    """

    def __init__(self, wires: WireGrid) -> None:
        self.wires = wires
        self.at: list[Ints] = []
        self._qubits: list[int] = []
        wire, start, first_slot = [], [], []
        num_lines = 0
        for qubit, linked, slot in zip(wires.qubit, wires.linked, wires.slot, strict=True):
            alive = qubit != DEAD
            begins = alive.copy()
            begins[:, 1:] &= ~linked[:, :-1]
            line = np.where(alive, begins.cumsum().reshape(alive.shape) + num_lines - 1, NO_LINE)
            self.at.append(np.take_along_axis(line, slot, axis=1))
            own_wire, own_slot = np.nonzero(begins)
            wire.append(own_wire)
            first_slot.append(own_slot)
            start.append(np.flatnonzero(begins[alive]) + len(self._qubits))
            self._qubits += qubit[alive].tolist()
            num_lines += len(own_wire)
        self.num_vertical = len(wire[VERTICAL])
        self.wire: Ints = np.concatenate(wire)
        self.start: Ints = np.concatenate([*start, [len(self._qubits)]])
        self._slot_zero = self.start[:-1] - np.concatenate(first_slot)

        vertical, horizontal = self.at[VERTICAL], self.at[HORIZONTAL].T
        self.crossings: Ints = np.stack([vertical[wires.coupled], horizontal[wires.coupled]], 1)
        self._pair = np.where(wires.coupled, vertical * num_lines + horizontal, -1)
        # Both sides' slots in one flat table, so that lines of either side can be asked at once.
        self._slots = np.concatenate([slot.ravel() for slot in wires.slot])
        columns, rows = wires.num_wires
        self._row = np.concatenate([wire[VERTICAL] * rows, (rows + wire[HORIZONTAL]) * columns])

    def coupled(self, vertical: Ints, horizontal: Ints) -> Flags:
        """Return whether a working coupler joins each pair of lines."""
        vertical, horizontal = np.asarray(vertical, np.int64), np.asarray(horizontal, np.int64)
        is_vertical = (vertical >= 0) & (vertical < self.num_vertical)
        is_horizontal = horizontal >= self.num_vertical
        column = np.where(is_vertical, self.wire[vertical], 0)
        row = np.where(is_horizontal, self.wire[horizontal], 0)
        matches = self._pair[column, row] == vertical * len(self.wire) + horizontal
        return matches & is_vertical & is_horizontal

    def meeting(self, line: Ints, other: Ints) -> Ints:
        """Return where each line meets one of the other side, in the sequence of all qubits."""
        return self._slot_zero[line] + self._slots[self._row[line] + self.wire[other]]

    def hulls(self, edges: Ints) -> tuple[Ints, Ints, Ints]:
        """Return the lines that these edges use, and where their needed parts begin and end."""
        first, second = np.asarray(edges, np.int64).reshape(-1, 2).T
        needed = np.zeros(len(self._qubits), bool)
        needed[self.meeting(first, second)] = needed[self.meeting(second, first)] = True
        places = np.flatnonzero(needed)
        bounds = np.searchsorted(places, self.start)
        used = np.flatnonzero(np.diff(bounds))
        return used, places[bounds[used]], places[bounds[used + 1] - 1] + 1

    def segments(self, begin: Ints, end: Ints) -> list[tuple[int, ...]]:
        """Return the qubits of these parts of the sequence."""
        parts = zip(begin.tolist(), end.tolist(), strict=True)
        return [tuple(self._qubits[first:last]) for first, last in parts]


class Windows:
    """Tables that count the lines and holes of any window in constant time.

    A batch of windows is an array of four rows: the first block of vertical wires and of horizontal
    wires, and then the block after the last of each.
    """

    def __init__(self, lines: Lines) -> None:
        self._lines = lines
        wires = lines.wires
        self._edges = [_block_edges(wires.slot[1 - side]) for side in (VERTICAL, HORIZONTAL)]
        block = [np.repeat(np.arange(len(e) - 1), np.diff(e)) for e in self._edges]
        self._shape = len(self._edges[VERTICAL]) - 1, len(self._edges[HORIZONTAL]) - 1

        self._sides = np.split(np.arange(len(lines.wire), dtype=np.int32), [lines.num_vertical])
        self._block = np.concatenate([block[s][lines.wire[self._sides[s]]] for s in (0, 1)])
        # Each line reaches from the first to the last block in which it has a coupler.
        self._first = np.full(len(lines.wire), max(self._shape))
        self._last = np.full(len(lines.wire), -1)
        for line, other in (lines.crossings.T, lines.crossings.T[::-1]):
            np.minimum.at(self._first, line, self._block[other])
            np.maximum.at(self._last, line, self._block[other])
        self._spanning = [self._count_spanning(side) for side in (VERTICAL, HORIZONTAL)]

        column, row = np.nonzero(~wires.coupled)
        vertical, horizontal = lines.at[VERTICAL][column, row], lines.at[HORIZONTAL][row, column]
        column, row = block[VERTICAL][column], block[HORIZONTAL][row]
        is_hole = self._reaches(vertical, row) & self._reaches(horizontal, column)
        holes = np.zeros(np.add(self._shape, 1), np.int64)
        np.add.at(holes, (column[is_hole] + 1, row[is_hole] + 1), 1)
        self._holes = holes.cumsum(0).cumsum(1)

    def select(self, num_vertical: int, num_horizontal: int) -> Selection | None:
        """Return the lines from the cheapest window that is found to have enough."""
        wanted = np.array([[num_vertical], [num_horizontal]])
        windows, cost, margin, certain = self._candidates(wanted)
        cheapest = np.argsort(cost, kind="stable")
        for index in dict.fromkeys(
            [
                *cheapest[margin[cheapest] >= 0][:_GAMBLES],
                *cheapest[certain[cheapest]][:1],
                *np.argsort(-margin, kind="stable")[:_GAMBLES],
            ]
        ):
            if found := self._take(windows[:, index], num_vertical, num_horizontal):
                return found
        return None

    def _candidates(self, wanted: Ints) -> tuple[Ints, Ints, Floats, Flags]:
        """Grow a window from every corner, and return those that came to have enough lines.

        Returns:
            The windows, their costs, the spare lines that each is likely to have once its holes
            are avoided, and whether it has a spare line for every hole.
        """
        limit = np.array(self._shape)[:, None]
        first = np.indices(self._shape).reshape(2, -1)
        widest = np.array([[np.diff(edges).max()] for edges in self._edges])
        windows = np.vstack([first, first + np.maximum(-(-wanted // widest), 1)])
        found = [(windows[:, :0], np.empty(0, np.int64), np.empty(0), np.empty(0, bool))]
        least_certain_cost = np.inf
        while (windows := windows[:, (windows[2:] <= limit).all(axis=0)]).size:
            left, top, right, bottom = windows
            offered = np.array(
                [
                    _between(self._spanning[VERTICAL], left, right, top, bottom - 1),
                    _between(self._spanning[HORIZONTAL], top, bottom, left, right - 1),
                ]
            )
            width = self._edges[VERTICAL][right] - self._edges[VERTICAL][left]
            height = self._edges[HORIZONTAL][bottom] - self._edges[HORIZONTAL][top]
            cost = wanted[VERTICAL] * height + wanted[HORIZONTAL] * width
            spare = offered - wanted
            short = spare < 0
            enough = ~short.any(axis=0)
            if enough.any():
                holes = _between(self._holes, left, right, bottom)
                holes -= _between(self._holes, left, right, top)
                # A hole costs nothing when one of its lines does not span the window anyway.
                margin = spare.sum(axis=0) - holes * offered.prod(axis=0) / (width * height)
                certain = enough & (spare.sum(axis=0) >= holes)
                found.append((windows[:, enough], cost[enough], margin[enough], certain[enough]))
                least_certain_cost = min(least_certain_cost, cost[certain].min(initial=2**62))
            narrow = spare[VERTICAL] <= spare[HORIZONTAL]
            narrow = (narrow | (bottom == limit[HORIZONTAL])) & (right < limit[VERTICAL])
            windows[2:] += np.where(enough, [narrow, ~narrow], short)
            windows = windows[:, cost < least_certain_cost]
        windows, cost, margin, certain = (np.hstack(part) for part in zip(*found, strict=True))
        return windows, cost, margin, certain

    def _take(self, window: Ints, num_vertical: int, num_horizontal: int) -> Selection | None:
        """Return the first lines of a window, after dropping those with the most holes."""
        vertical, horizontal = (self._offered(side, window) for side in (VERTICAL, HORIZONTAL))
        holes = ~self._lines.coupled(vertical[:, None], horizontal)
        spare = [len(vertical) - num_vertical, len(horizontal) - num_horizontal]
        counts = [holes.sum(axis=1), holes.sum(axis=0)]
        kept = [np.ones(len(vertical), bool), np.ones(len(horizontal), bool)]
        while counts[VERTICAL].any():
            if not any(spare):
                return None
            side = max((0, 1), key=lambda s: (spare[s] > 0, counts[s].max(), spare[s]))
            worst = counts[side].argmax()
            counts[1 - side] -= holes.take(worst, axis=side) & kept[1 - side]
            counts[side][worst], kept[side][worst] = 0, False
            spare[side] -= 1
        return vertical[kept[0]][:num_vertical], horizontal[kept[1]][:num_horizontal]

    def _offered(self, side: int, window: Ints) -> Ints:
        lines = self._sides[side]
        (begin, end), (near, far) = window[side::2], window[1 - side :: 2]
        inside = (begin <= self._block[lines]) & (self._block[lines] < end)
        return lines[inside & (self._first[lines] <= near) & (self._last[lines] >= far - 1)]

    def _reaches(self, line: Ints, block: Ints) -> Flags:
        return (line >= 0) & (self._first[line] <= block) & (block <= self._last[line])

    def _count_spanning(self, side: int) -> Ints:
        """Return at ``[i, j, k]`` how many lines before block i reach both the blocks j and k."""
        lines = self._sides[side][self._last[self._sides[side]] >= 0]
        across = self._shape[1 - side]
        table = np.zeros((self._shape[side] + 1, across, across), np.int32)
        np.add.at(table, (self._block[lines] + 1, self._first[lines], self._last[lines]), 1)
        # Slice by slice is several times faster than cumsum along these short axes.
        for view in (table, table.swapaxes(0, 1), table.swapaxes(0, 2)[::-1]):
            for index in range(1, len(view)):
                view[index] += view[index - 1]
        return table


def _between(table: Ints, begin: Ints, end: Ints, *rest: Ints) -> Ints:
    return table[end, *rest] - table[begin, *rest]


def _block_edges(slot: Ints) -> Ints:
    """Return each block's first wire and then the total, from the other side's slots."""
    num_wires = slot.shape[1]
    changes = np.flatnonzero(np.diff(slot, axis=1).any(axis=0)) + 1
    # The rim hides some changes of slot, so the rhythm of the others is carried on to it.
    width, phase = (int(np.diff(changes).min()), changes[0]) if len(changes) > 1 else (1, 0)
    width *= -(-num_wires // (width * _MOST_BLOCKS))
    return np.array([0, *range(phase % width or width, num_wires, width), num_wires])
