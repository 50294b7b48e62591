"""A target graph and what has been worked out about it, remembered between calls."""

from collections.abc import Hashable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from dwave_octembed._core.graph import IndexGraph, read_pairs
from dwave_octembed.hardware.recognize import recognize
from dwave_octembed.hardware.wires import WireGrid, build_wire_grid

_REMEMBERED_CHIPS = 8


class Chip:
    """Any target graph, lattice or not. It is shared between calls and threads: never change it.

    Attributes:
        graph: The qubits, as indices, and their couplers.
        labels: Each qubit's label.
    """

    def __init__(self, graph: IndexGraph, labels: tuple[Hashable, ...]) -> None:
        self.graph = graph
        self.labels = labels

    @cached_property
    def index(self) -> dict[Hashable, int]:
        """Each label's qubit."""
        return {label: qubit for qubit, label in enumerate(self.labels)}

    @cached_property
    def wires(self) -> WireGrid | None:
        """The chip's wires, or None if it is no lattice."""
        recognition = recognize(self.graph, self.labels)
        return build_wire_grid(self.graph, recognition) if recognition else None


def read_chip(target: Any, name: str = "the target T") -> Chip:
    """Return the chip for a graph or edge list.

    The cache goes by content, so a target that was changed in place is read anew.

    Raises:
        ValueError: If the target is empty.
    """
    if isinstance(target, Chip):
        return target
    pairs, labels = read_pairs(target, name)
    if not labels:
        raise ValueError(f"{name} is empty: it needs at least one qubit")
    # 1, 1.0 and numpy.int64(1) are equal, but each caller must get its own kind back.
    kinds = tuple(tuple(map(type, q)) if isinstance(q, tuple) else type(q) for q in labels)
    return _chip(pairs.tobytes(), tuple(labels), kinds)


@lru_cache(maxsize=_REMEMBERED_CHIPS)
def _chip(pairs: bytes, labels: tuple[Hashable, ...], kinds: tuple[object, ...]) -> Chip:
    return Chip(IndexGraph(len(labels), np.frombuffer(pairs, np.int32)), labels)
