"""The paper's biclique virtual hardware, carried over to every lattice and to faulty chips."""

from functools import cached_property
from typing import Any

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed.hardware.chip import Chip, per_chip, read_chip
from dwave_octembed.paper.lines import Lines, Selection, Windows
from dwave_octembed.paper.virtual import VirtualHardware


class Biclique(VirtualHardware):
    """The template whose virtual qubits are straight lines of qubits, vertical or horizontal.

    A line is a longest working run of one wire, so a fault splits a wire rather than costing all
    of it. Two lines have an edge where a working coupler joins them. On a faultless Chimera that
    is the complete bipartite graph of Goodrich, Sullivan and Humble.

    Args:
        target: A Chimera, Pegasus or Zephyr graph, with or without faults.

    Attributes:
        num_vertical: The lines below this index are vertical, and the rest horizontal. Each side
            is in order of position.
        num_wires: How many vertical and horizontal wires there are. No selection is larger.

    Raises:
        ValueError: If the target is no such lattice.

    Example:
        >>> from dwave.graphs import chimera_graph
        >>> hardware = Biclique(chimera_graph(2, 3, 4))
        >>> hardware.capacity
        (12, 8)
        >>> vertical, horizontal = hardware.select(3, 2)
        >>> vertical.tolist(), horizontal.tolist()
        ([0, 1, 2], [12, 13])
    """

    def __init__(self, target: Any) -> None:
        self.chip = read_chip(target)
        if self.chip.wires is None:
            raise ValueError(
                "the biclique needs a Chimera, Pegasus or Zephyr target with Ocean's labels; "
                "for other graphs use find_embedding, or give Pipeline a template of your own"
            )
        self._lines = Lines(self.chip.wires)
        self._selections: dict[tuple[int, int], Selection | None] = {}
        self.num_vertical = self._lines.num_vertical
        self.num_wires = self.chip.wires.num_wires
        self.labels = range(len(self._lines.wire))
        self.psi = tuple(self._lines.segments(self._lines.start[:-1], self._lines.start[1:]))

    @cached_property
    def graph(self) -> IndexGraph:
        """The template: an edge for each working coupler between a vertical and a horizontal."""
        return IndexGraph(len(self.psi), self._lines.crossings)

    def coupled(self, vertical: Ints, horizontal: Ints) -> Flags:
        """Return whether each pair of lines has an edge. The arrays broadcast; -1 is no line."""
        return self._lines.coupled(vertical, horizontal)

    def offset(self, line: Ints, other: Ints) -> Ints:
        """Return the index in ``psi[line]`` of the qubit that meets a line of the other side."""
        return self._lines.meeting(line, other) - self._lines.start[line]

    def select(self, num_vertical: int, num_horizontal: int) -> Selection | None:
        """Return so many lines of each side, close together and all coupled across the sides.

        The search is a heuristic, which succeeds at least for all sizes within ``capacity``.

        Returns:
            Two read-only arrays of lines in order of position, or None if none were found.
        """
        if min(num_vertical, num_horizontal) < 0:
            raise ValueError(f"cannot select {num_vertical} by {num_horizontal} lines")
        if num_vertical > self.num_wires[0] or num_horizontal > self.num_wires[1]:
            return None
        found = self._search(num_vertical, num_horizontal)
        if found is not None:
            return found
        vertical, horizontal = self._largest
        if num_vertical > len(vertical) or num_horizontal > len(horizontal):
            return None
        return vertical[:num_vertical], horizontal[:num_horizontal]

    @property
    def capacity(self) -> tuple[int, int]:
        """The vertical and horizontal lines of the largest selection found, squarest first."""
        vertical, horizontal = self._largest
        return len(vertical), len(horizontal)

    def score(self, kept_edges: Ints) -> int:
        """Return how many qubits these template edges need: the paper's Qubit-Scoring."""
        _, begin, end = self._lines.hulls(kept_edges)
        return int((end - begin).sum())

    def trim(self, kept_edges: Ints) -> dict[int, tuple[int, ...]]:
        """Return each line from the first to the last qubit that these template edges need."""
        used, begin, end = self._lines.hulls(kept_edges)
        return dict(zip(used.tolist(), self._lines.segments(begin, end), strict=True))

    @cached_property
    def _windows(self) -> Windows:
        return Windows(self._lines)

    def _search(self, num_vertical: int, num_horizontal: int) -> Selection | None:
        size = num_vertical, num_horizontal
        if size not in self._selections:
            found = self._windows.select(*size)
            for lines in found or ():
                lines.flags.writeable = False  # later calls get the same arrays
            self._selections[size] = found
        return self._selections[size]

    @cached_property
    def _largest(self) -> Selection:
        """Bisect for the largest square, then for more lines on each side in turn."""
        best = np.empty(0, np.int32), np.empty(0, np.int32)
        for growth in np.array([(1, 1), (1, 0), (0, 1)]):
            size = np.array([len(lines) for lines in best])
            low, high = 0, int((self.num_wires - size)[growth > 0].min())
            while low < high:
                # After the square there is seldom room for even one more line, so try that first.
                extra = (low + high + 1) // 2 if low or growth.all() else 1
                if found := self._search(*(size + extra * growth).tolist()):
                    best, low = found, extra
                else:
                    high = extra - 1
        return best


@per_chip
def biclique_of(chip: Chip) -> Biclique:
    """Return the chip's biclique, with the selections that earlier calls have made on it."""
    return Biclique(chip)


class BareHardware(VirtualHardware):
    """Stands in for the biclique on a target that has none: each qubit is a virtual qubit."""

    def __init__(self, chip: Chip) -> None:
        self.chip, self.graph, self.labels = chip, chip.graph, chip.labels
        self.psi = tuple((qubit,) for qubit in range(chip.graph.num_nodes))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "chip":
            raise AttributeError(name)
        return getattr(biclique_of(self.chip), name)  # which says that it needs a lattice


def default_template(chip: Chip) -> VirtualHardware:
    """Return the biclique of a lattice, or the bare qubits of any other target."""
    return BareHardware(chip) if chip.wires is None else biclique_of(chip)
