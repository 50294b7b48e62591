"""A target graph and what has been worked out about it, remembered between calls."""

import operator
from collections import deque
from collections.abc import Hashable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from dwave_octembed._core.graph import IndexGraph, read_pairs
from dwave_octembed.hardware.recognize import recognize
from dwave_octembed.hardware.wires import WireGrid, build_wire_grid

_REMEMBERED_CHIPS = 8
_END_OF_ROW = object()
_recent: deque[tuple[list[object], "Chip"]] = deque(maxlen=_REMEMBERED_CHIPS)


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
    parts = _unchanging_parts(target)
    for known_parts, chip in _recent.copy() if parts else ():
        if len(known_parts) == len(parts) and all(map(operator.is_, known_parts, parts)):
            return chip

    pairs, labels = read_pairs(target, name)
    if not labels:
        raise ValueError(f"{name} is empty: it needs at least one qubit")
    # 1, 1.0 and numpy.int64(1) are equal, but each caller must get its own kind back.
    kinds = tuple(tuple(map(type, q)) if isinstance(q, tuple) else type(q) for q in labels)
    chip = _chip(pairs.tobytes(), tuple(labels), kinds)
    if parts:
        _recent.appendleft((parts, chip))
    return chip


def _unchanging_parts(target: Any) -> list[object]:
    """Return immutable objects that determine the target, or none if it has no such form.

    Comparing them by identity is ten times faster than reading the target again.
    """
    if isinstance(target, list | tuple):
        return list(target) if set(map(type, target)) == {tuple} else []
    parts: list[object] = []
    if hasattr(target, "adjacency") and hasattr(target, "is_directed"):  # a NetworkX graph
        for node, neighbors in target.adjacency():
            parts += node, *neighbors, _END_OF_ROW
    return parts


@lru_cache(maxsize=_REMEMBERED_CHIPS)
def _chip(pairs: bytes, labels: tuple[Hashable, ...], kinds: tuple[object, ...]) -> Chip:
    return Chip(IndexGraph(len(labels), np.frombuffer(pairs, np.int32)), labels)
