"""The composite that embeds each new structure once."""

import os
from collections.abc import Callable, Hashable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import dimod

from dwave_octembed._core.checks import check_count
from dwave_octembed.api.find import find_embedding
from dwave_octembed.samplers.cache import SearchCache, settings_key
from dwave_octembed.samplers.folder import CacheFiles
from dwave_octembed.samplers.outline import Outline, weights_key
from dwave_octembed.samplers.placement import FindEmbedding, Placement, place
from dwave_octembed.samplers.reporting import ReportingComposite
from dwave_octembed.samplers.tuning import DEFAULT_TUNING_READS


class OCTEmbeddingComposite(ReportingComposite):
    """Map any model onto a structured sampler. A drop-in for Ocean's ``EmbeddingComposite``.

    Unlike Ocean's, it reuses its chains when a model has the variables and interactions of an
    earlier one, or at least half of them and no others, and the ``embedding_parameters`` are equal.
    So new biases, a fixed variable or the new slack names of ``dimod.cqm_to_bqm`` cost no search.
    Failures are not remembered. Threads may share one composite.

    Args:
        child_sampler: A structured sampler, or a composite above one.
        find_embedding: Any function with the interface of ``minorminer.find_embedding``.
        embedding_parameters: Its keywords, such as ``random_seed`` or ``effort``.
        scale_aware: Tell a child ``ScaleComposite`` to leave the chains' couplers unscaled.
        child_structure_search: Finds the target's structure below the child.
        cache_size: How many embeddings to keep; the least recently used goes first. With 0, none
            is kept in memory.
        cache_dir: A folder in which chains outlive the process. They are verified when they are
            read, and mended if the chip has changed. Several processes may share it.
        partial: If a model does not fit, drop as little of its interactions' weight as possible,
            and warn. The energies are still those of the whole model.
        tuning_reads: How many reads ``chain_strength="tune"`` spends on a new model, in at most
            eight runs on the child.

    Example:
        >>> from dwave.graphs import chimera_graph
        >>> from dwave_octembed import SimulatedChipSampler
        >>> sampler = OCTEmbeddingComposite(SimulatedChipSampler(chimera_graph(2)))
        >>> for bias in (1, -2):
        ...     triangle = {("a", "b"): bias, ("b", "c"): bias, ("a", "c"): bias}
        ...     samples = sampler.sample_ising({}, triangle, num_reads=50, return_embedding=True)
        ...     print(samples.first.energy, samples.info["embedding_context"]["reused"])
        -1.0 False
        -6.0 True
    """

    def __init__(
        self,
        child_sampler: dimod.Sampler,
        find_embedding: FindEmbedding = find_embedding,
        embedding_parameters: Mapping[str, Any] | None = None,
        scale_aware: bool = False,
        child_structure_search: Callable[[Any], Any] = dimod.child_structure_dfs,
        *,
        cache_size: int = 32,
        cache_dir: str | os.PathLike[str] | None = None,
        partial: bool = False,
        tuning_reads: int = DEFAULT_TUNING_READS,
    ) -> None:
        check_count("cache_size", cache_size, 0)
        if partial not in (False, True):
            raise ValueError(f"partial must be True or False, not {partial!r}")
        super().__init__(
            child_sampler,
            find_embedding,
            embedding_parameters,
            scale_aware,
            child_structure_search,
            tuning_reads=tuning_reads,
        )
        self._cache: SearchCache[_Entry] = SearchCache(cache_size)
        self._folder, self._partial = _read_folder(cache_dir), bool(partial)

    def _place(
        self, bqm: dimod.BinaryQuadraticModel, parameters: dict[str, Any]
    ) -> tuple[Placement, bool]:
        # A caller may assign another embedder. It need not be hashable, so the key holds its id.
        embedder, couplers = self.find_embedding, self.target_structure[1]
        settings = settings_key((_Identity(embedder), parameters))
        if settings is None or not (self._cache.size or self._folder):
            return place(bqm, couplers, embedder, parameters, self._partial), False
        outline = Outline.of(bqm, parameters)
        weights = weights_key(bqm, outline) if self._partial else None

        def load_or_search() -> _Entry:
            files = None
            if self._folder and bqm.num_variables:
                files = CacheFiles(self._folder, outline, weights, couplers, embedder, parameters)
                if stored := files.load(bqm):
                    return _Entry(outline, stored, was_stored=True)
            placement = place(bqm, couplers, embedder, parameters, self._partial)
            if files:
                files.save(placement)
            return _Entry(outline, placement, was_stored=False)

        def serves(key: _Key, entry: _Entry) -> bool:
            return key.settings == settings and entry.serves(outline)

        entry, is_known = self._cache.find(serves, size=lambda key: key.outline.size), True
        if entry is None:
            entry, is_known = self._cache.get(_Key(outline, settings, weights), load_or_search)
        if entry.placement.has_own_structure and entry.outline.labels != outline.labels:
            return load_or_search().placement, False
        return entry.for_model(outline), is_known or entry.was_stored


class _Key(NamedTuple):
    outline: Outline
    settings: Hashable
    weights: str | None


class _Entry(NamedTuple):
    """Chains, and the model that they were found for."""

    outline: Outline
    placement: Placement
    was_stored: bool

    def serves(self, outline: Outline) -> bool:
        """Return whether these chains embed all of a model, whatever its biases."""
        placement = self.placement
        is_plain = not (placement.is_partial or placement.has_own_structure)
        return is_plain and outline.is_served_by(self.outline)

    def for_model(self, outline: Outline) -> Placement:
        """Return the chains under another model's labels."""
        if self.outline.labels == outline.labels:
            return self.placement
        labels = {self.outline.labels[name]: label for name, label in outline.labels.items()}
        return self.placement.renamed(labels)


def _read_folder(path: str | os.PathLike[str] | None) -> Path | None:
    if path is None:
        return None
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"cache_dir must be a path, not {type(path).__name__}")
    folder = Path(path).expanduser().absolute()
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"cache_dir must be a folder, and {path} is a file")
    return folder


class _Identity:
    """Equal only for the same object, which it keeps alive so that its id is not used again."""

    def __init__(self, held: object) -> None:
        self._held = held

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and other._held is self._held

    def __hash__(self) -> int:
        return id(self._held)
