"""A target graph and what has been worked out about it, remembered between calls."""

import operator
from collections import deque
from collections.abc import Callable, Hashable
from functools import cached_property, lru_cache, wraps
from itertools import chain
from typing import Any, Self, TypeVar

import numpy as np

from dwave_octembed._core.graph import IndexGraph, read_edges
from dwave_octembed.hardware.recognize import recognize
from dwave_octembed.hardware.wires import WireGrid, build_wire_grid

Fact = TypeVar("Fact")

_REMEMBERED_CHIPS = 8
_END_OF_ROW = object()
_recent: deque[tuple[list[object], "Chip"]] = deque(maxlen=_REMEMBERED_CHIPS)


class Chip:
    """A target as subroutines see it: its qubits are 0, 1, 2 and so on. Never change it.

    Calls and threads share it, with all that has been worked out about it.

    Args:
        T: A NetworkX graph or an iterable of pairs, as for :func:`find_embedding`.

    Attributes:
        graph: The couplers. It has ``num_nodes``, ``edges``, ``degrees`` and ``neighbors(qubit)``.
        labels: Each qubit's label in ``T``.

    Raises:
        ValueError: If the target is empty.

    Example:
        >>> chip = Chip([(30, 45), (45, 60)])
        >>> chip.labels, chip.index[60], chip.graph.neighbors(2).tolist()
        ((30, 45, 60), 2, [1])
    """

    graph: IndexGraph
    labels: tuple[Hashable, ...]

    def __init__(self, T: Any) -> None:
        known = read_chip(T)
        self.graph, self.labels = known.graph, known.labels

    @classmethod
    def _from_indices(cls, graph: IndexGraph, labels: tuple[Hashable, ...]) -> Self:
        chip = cls.__new__(cls)
        chip.graph, chip.labels = graph, labels
        return chip

    @cached_property
    def _facts(self) -> dict[str, Any]:
        return {}

    @cached_property
    def index(self) -> dict[Hashable, int]:
        """Each label's qubit."""
        return {label: qubit for qubit, label in enumerate(self.labels)}

    @cached_property
    def wires(self) -> WireGrid | None:
        """The chip's wires, or None if it is no lattice."""
        recognition = recognize(self.graph, self.labels)
        return build_wire_grid(self.graph, recognition) if recognition else None


def per_chip(compute: Callable[[Chip], Fact]) -> Callable[[Chip], Fact]:
    """Decorate a function of a chip, so that the chip itself keeps the result."""
    name = f"{compute.__module__}.{compute.__qualname__}"

    @wraps(compute)
    def remembered(chip: Chip) -> Fact:
        if name not in chip._facts:
            chip._facts.setdefault(name, compute(chip))  # of two threads, the first one wins
        return chip._facts[name]

    return remembered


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
        if len(known_parts) == len(parts) and _are_alike(known_parts, parts, chip):
            return chip

    pairs, labels = read_edges(target, name)
    if not labels:
        raise ValueError(f"{name} is empty: it needs at least one qubit")
    # 1, 1.0 and numpy.int64(1) are equal, but each caller must get its own kind back.
    kinds = tuple(tuple(map(type, q)) if isinstance(q, tuple) else type(q) for q in labels)
    chip = _chip(pairs.tobytes(), tuple(labels), kinds)
    if parts:
        _recent.appendleft((parts, chip))
    return chip


def _are_alike(known: list[Any], parts: list[Any], chip: Chip) -> bool:
    """Return whether these are the same objects as a chip's, or equal pairs of plain integers."""
    if all(map(operator.is_, known, parts)):
        return True
    if known[-1] is _END_OF_ROW or parts[-1] is _END_OF_ROW:
        return False
    kinds = map(type, chain(chip.labels, chain.from_iterable(parts)))
    return known == parts and set(kinds) == {int}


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
    return Chip._from_indices(IndexGraph(len(labels), np.frombuffer(pairs, np.int32)), labels)
