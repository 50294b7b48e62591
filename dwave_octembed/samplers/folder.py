"""Keep embeddings in a folder that several processes may share.

A file is named ``SETTINGS-SIZE-MODEL-CHIP.json``: three digests, and the model's size. Names only
say where to look. Whatever a file holds is verified before it is used.
"""

import hashlib
import re
from collections.abc import Collection, Hashable, Iterator, Mapping, Set
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import dimod
import numpy as np

from dwave_octembed._core.checks import warn_caller
from dwave_octembed.formats.embeddings import load_embedding, save_embedding
from dwave_octembed.jobs.mending import check_embedding, mend_embedding
from dwave_octembed.samplers.outline import Outline
from dwave_octembed.samplers.placement import (
    Coupler,
    FindEmbedding,
    Placement,
    our_keywords,
    placement_of,
)

_DIGEST_LENGTH = 16
_MOST_CANDIDATES = 16  # files that are read for one model
_MOST_DAMAGE = 0.5  # the share of broken chains beyond which a fresh search does better


class _Name(NamedTuple):
    settings: str
    size: int
    model: str
    chip: str


class CacheFiles:
    """The files of a folder that may serve one model, with one embedder and its keywords.

    Args:
        folder: Where the files lie.
        outline: The model.
        weights: Its ``weights_key`` if interactions may be dropped, and otherwise None.
        couplers: The chip.
        embedder: What would search for chains.
        parameters: Its keywords.
    """

    def __init__(
        self,
        folder: Path,
        outline: Outline,
        weights: str | None,
        couplers: Collection[Coupler],
        embedder: FindEmbedding,
        parameters: dict[str, Any],
    ) -> None:
        self._folder, self._outline = folder, outline
        self._couplers, self._parameters = couplers, parameters
        model = _graph_digest(outline.variables, outline.interactions)
        chip = _graph_digest({qubit for coupler in couplers for qubit in coupler}, couplers)
        self._name = _Name(_digest((embedder, parameters)), outline.size, model, chip)
        # Chains that drop interactions are out of sight of any search for a whole embedding.
        self._partial_name = self._name._replace(settings=_digest((self._name.settings, weights)))
        self._is_partial = weights is not None

    def load(self, bqm: dimod.BinaryQuadraticModel) -> Placement | None:
        """Return stored chains that serve the model, mended if the chip has changed."""
        for name in self._candidates():
            if placement := self._read(name, bqm):
                if name.chip != self._name.chip:
                    self.save(placement)
                return placement
        return None

    def save(self, placement: Placement) -> None:
        """Write chains for the model. If that fails, warn and go on."""
        if placement.has_own_structure:
            return
        labels = self._outline.labels
        chains = {name: placement.chains.get(label, ()) for name, label in labels.items()}
        path = self._path(self._partial_name if placement.is_partial else self._name)
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            save_embedding(chains, path, seed=placement.seed)
        except (OSError, ValueError) as error:
            warn_caller(f"The chains were not stored in cache_dir: {error}")

    def _candidates(self) -> Iterator[_Name]:
        """Yield the model's own file, those from other chips, and those of larger models."""
        own = self._name
        yield own
        found = []
        for path in self._folder.glob(f"{own.settings}-*.json"):
            with suppress(ValueError, OSError):  # a stranger's file, or one that has just gone
                settings, size, model, chip = path.stem.split("-")
                name = _Name(settings, int(size), model, chip)
                is_larger = chip == own.chip and self._outline.may_borrow_from(name.size)
                if name != own and (model == own.model or is_larger):
                    found.append((model != own.model, -path.stat().st_mtime, name))
        yield from (name for *_, name in sorted(found)[:_MOST_CANDIDATES])
        if self._is_partial:
            yield self._partial_name

    def _read(self, name: _Name, bqm: dimod.BinaryQuadraticModel) -> Placement | None:
        labels, is_partial = self._outline.labels, name == self._partial_name
        try:
            stored = load_embedding(self._path(name))
            chains = {label: stored[lasting] for lasting, label in labels.items()}
        except (OSError, ValueError, KeyError):
            return None
        source = [(v, v) for v in chains] if is_partial else bqm
        num_broken = len(check_embedding(chains, source, self._couplers))
        if num_broken > (name.chip != self._name.chip) * _MOST_DAMAGE * len(chains):
            return None
        keywords = our_keywords(self._parameters)
        keywords.update(initial_chains=(), skip_initialization=False)
        mended = mend_embedding(chains, source, self._couplers, **keywords)
        if mended.failure:
            return None
        seed = stored.seed if mended.chains == chains else None
        return placement_of(
            mended.chains, self._couplers, self._parameters, seed, mended.stages, is_partial
        )

    def _path(self, name: _Name) -> Path:
        return self._folder / f"{'-'.join(map(str, name))}.json"


def _graph_digest(nodes: Collection[Hashable], edges: Collection[Collection[Hashable]]) -> str:
    """Return a digest that no order changes."""
    names = {node: _text(node) for node in nodes}
    index = {node: i for i, node in enumerate(sorted(names, key=names.__getitem__))}
    ends = np.array([index[node] for edge in edges for node in edge], np.int64).reshape(-1, 2)
    keys = np.unique(ends.min(axis=1) * len(index) + ends.max(axis=1))
    return _digest((sorted(names.values()), hashlib.sha256(keys.tobytes()).hexdigest()))


def _digest(value: Any) -> str:
    return hashlib.sha256(_text(value).encode()).hexdigest()[:_DIGEST_LENGTH]


def _text(value: Any) -> str:
    """Describe a value alike in every process: in sorted order, and without addresses."""
    if isinstance(value, np.ndarray | np.generic):
        return _text(value.tolist())
    if isinstance(value, Mapping):
        return _text(set(map(_text, value.items())))
    if isinstance(value, Set):
        return f"{{{','.join(sorted(map(_text, value)))}}}"
    if isinstance(value, list | tuple):
        return f"({','.join(map(_text, value))})"
    return re.sub(r" at 0x[0-9a-fA-F]+(?=>)", "", repr(value))
