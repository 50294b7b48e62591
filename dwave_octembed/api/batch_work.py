"""What a batch hands to its workers, be they threads, processes or other machines."""

import pickle
import zlib
from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from dwave_octembed._core.deadline import Deadline
from dwave_octembed._core.graph import IndexGraph, read_edges
from dwave_octembed.api.driver import drive
from dwave_octembed.api.result import EmbeddingResult
from dwave_octembed.api.settings import Settings
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.search.default import default_strategy
from dwave_octembed.search.engine import Search


class SharedWork:
    """The target and settings of a batch. Threads share one; another process gets a copy."""

    def __init__(self, chip: Chip, settings: Settings) -> None:
        self._chip, self._settings = chip, settings
        self._running: set[Deadline] = set()
        self._stopped = False

    def embed(self, source: Any, seed: int) -> EmbeddingResult:
        """Search as :func:`embed` does."""
        settings = replace(self._settings, random_seed=seed)
        return drive(self._stoppable_strategy, source, self._chip, settings).result

    def stop(self) -> None:
        """End the searches that run in this process, which would otherwise delay its exit."""
        self._stopped = True
        for deadline in self._running.copy():
            deadline.expire()

    def _stoppable_strategy(self, search: Search) -> None:
        self._running.add(search.context.deadline)
        try:
            if not self._stopped:
                default_strategy(search)
        finally:
            self._running.discard(search.context.deadline)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpack_work, (self._packed_chip, self._settings)

    @cached_property
    def _packed_chip(self) -> bytes:
        """Every job carries the chip. A lattice's edges differ by few steps, so they pack well."""
        steps = np.diff(self._chip.graph.edges, axis=0, prepend=0)
        return zlib.compress(pickle.dumps((steps, self._chip.labels)))


class Job:
    """One problem, read in the caller's thread, so that no worker meets a generator or a view.

    It is no tuple and no dataclass, because Dask would search through those for its own keys.
    """

    def __init__(self, work: SharedWork, problem: Any, seed: int) -> None:
        self._work, self._seed = work, seed
        self._pairs, self._labels = read_edges(problem, "the problem")

    def run(self) -> EmbeddingResult:
        """Return what :func:`embed` would for this problem and seed."""
        labels = self._labels
        # Declaring the variables first keeps their order, on which the chains depend.
        source: list[tuple[Hashable, Hashable]] = [(v, v) for v in labels]
        source += [(labels[u], labels[v]) for u, v in self._pairs.tolist()]
        return self._work.embed(source, self._seed)


def _unpack_work(packed_chip: bytes, settings: Settings) -> SharedWork:
    return SharedWork(_unpack_chip(packed_chip), settings)


@lru_cache(maxsize=8)
def _unpack_chip(packed: bytes) -> Chip:
    """Each process recognises the lattice once, however many jobs it gets."""
    steps, labels = pickle.loads(zlib.decompress(packed))
    return Chip._from_indices(IndexGraph(len(labels), np.cumsum(steps, axis=0)), labels)
