"""Keep chains in a folder that several processes may share.

A file is named ``SETTINGS-SIZE-MODEL-CHIP.json``: three digests, and the model's size. Names only
say where to look. Whatever a file holds is verified before it is used.
"""

import hashlib
import inspect
import re
import sys
from collections.abc import Collection, Hashable, Mapping, Set
from contextlib import suppress
from operator import attrgetter
from pathlib import Path
from types import CodeType
from typing import Any, NamedTuple, Self

import dimod
import numpy as np

from dwave_octembed._core.checks import warn_caller
from dwave_octembed.api.find import find_embedding
from dwave_octembed.formats.embeddings import (
    load_copies,
    load_embedding,
    save_copies,
    save_embedding,
)
from dwave_octembed.samplers.finder import Finder, Found
from dwave_octembed.samplers.outline import Outline

_DIGEST_LENGTH = 16
_MOST_CANDIDATES = 16  # files of other models and chips that are read for one model
_PACKAGE = "dwave_octembed"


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
        finder: What would search for chains.

    Raises:
        TypeError: If another process could not tell the embedder or its keywords from others.
    """

    def __init__(self, folder: Path, outline: Outline, weights: str | None, finder: Finder) -> None:
        self._folder, self._outline, self._weights, self._finder = folder, outline, weights, finder
        self._own_file_has: Found | None = None
        names, couplers = list(outline.labels), finder.target.couplers
        self._name = _Name(
            _digest(_portable((finder.embedder, finder.parameters, finder.copies))),
            outline.size,
            _graph_digest(names, [(names[u], names[v]) for u, v in outline.pairs.tolist()]),
            _graph_digest({qubit for coupler in couplers for qubit in coupler}, couplers),
        )
        # Release 0.2 named a file by the settings' repr, which is the same for a class's objects.
        by_repr = finder.embedder, finder.parameters
        is_telling = finder.copies is None and " object>" not in _text(by_repr)
        self._settings = [self._name.settings, *([_digest(by_repr)] if is_telling else [])]

    @classmethod
    def open(cls, *arguments: Any) -> Self | None:
        """Return the files, or warn and return None if the settings cannot be stored."""
        try:
            return cls(*arguments)
        except (TypeError, RecursionError) as error:
            warn_caller(f"The chains were not stored in cache_dir: {error}")
            return None

    def load_own(self, bqm: dimod.BQM) -> Found | None:
        """Return the chains that were stored for this model and this chip."""
        for is_partial in (False, True) if self._weights else (False,):
            for settings in self._settings:
                name = self._name._replace(settings=settings)
                if found := self._read(name, bqm, is_partial):
                    self._own_file_has = found
                    return found
        return None

    def load_other(self, bqm: dimod.BQM) -> Found | None:
        """Return the model's chains from another chip, mended, or those of a larger model."""
        own, ranked = self._name, []
        for path in self._folder.glob("*.json"):
            with suppress(ValueError, OSError):  # a stranger's file, or one that has just gone
                settings, size, model, chip = path.stem.split("-")
                name = _Name(settings, int(size), model, chip)
                is_same_model, is_same_chip = model == own.model, chip == own.chip
                may_lend = is_same_chip and name.size in self._outline.lender_sizes
                if settings in self._settings and (not is_same_chip if is_same_model else may_lend):
                    ranked.append((not is_same_model, -name.size, -path.stat().st_mtime, name))
        for *_, name in sorted(ranked)[:_MOST_CANDIDATES]:
            if found := self._read(name, bqm, is_partial=False):
                return found
        return None

    def save(self, found: Found) -> None:
        """Write chains as the model's own. If that fails, warn and go on."""
        if found is self._own_file_has or found.has_own_structure:
            return
        copies = found.renamed({label: name for name, label in self._outline.labels.items()}).copies
        path = self._path(self._name, found.is_partial)
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            if self._finder.copies is None:
                save_embedding(copies[0], path, seed=found.seed)
            else:
                save_copies(copies, path, seed=found.seed)
        except (OSError, ValueError) as error:
            warn_caller(f"The chains were not stored in cache_dir: {error}")

    def _read(self, name: _Name, bqm: dimod.BQM, is_partial: bool) -> Found | None:
        finder, path = self._finder, self._path(name, is_partial)
        try:
            stored = [load_embedding(path)] if finder.copies is None else load_copies(path)
            seed = stored[0].seed
            labels = self._outline.labels.items()
            copies = [{label: tuple(copy[lasting]) for lasting, label in labels} for copy in stored]
        except (OSError, ValueError, LookupError):
            return None
        is_by_repr = name.settings != self._name.settings
        if is_by_repr and not is_partial and self._is_of_a_namesake(name, stored[0]):
            return None
        earlier = Found(copies, None, finder.parameters, seed, is_partial=is_partial)
        return finder.adopt(earlier, bqm, may_mend=name.chip != self._name.chip)

    def _is_of_a_namesake(self, name: _Name, stored: Any) -> bool:
        """Return whether another embedder wrote a file: by its repr, minorminer's is ours."""
        embedder = self._finder.embedder
        if _is_ours(embedder) and embedder is not find_embedding:
            return False
        return self._stems_from_our_search(name, stored) != (embedder is find_embedding)

    def _stems_from_our_search(self, name: _Name, stored: Any) -> bool:
        """Only our search records a seed. Mending loses that, but keeps most of the chains."""
        for path in self._folder.glob(self._path(name._replace(chip="*"), False).name):
            with suppress(OSError, ValueError):
                origin = load_embedding(path)
                kept = sum(set(origin.get(v, ())) == set(chain) for v, chain in stored.items())
                if origin.seed is not None and 2 * kept >= len(stored):
                    return True
        return False

    def _path(self, name: _Name, is_partial: bool) -> Path:
        if is_partial:  # out of sight of any search for a whole embedding
            name = name._replace(settings=_digest((name.settings, self._weights)))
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


def _portable(value: Any) -> Any:
    """Return plain data that tells a value from others in any process, by the rules of pickle.

    Raises:
        TypeError: For a lambda, a closure, or whatever else pickle refuses.
    """
    if isinstance(value, None | str | bytes | int | float | np.ndarray | np.generic):
        return value
    if isinstance(value, Mapping):
        return {_text(_portable(entry)) for entry in value.items()}
    if isinstance(value, Set):
        return {_text(_portable(entry)) for entry in value}
    if type(value) in (list, tuple):
        return list(map(_portable, value))
    if isinstance(value, CodeType):
        return _portable((value.co_code, value.co_consts, value.co_names))
    if inspect.isclass(value) or (inspect.isroutine(value) and not inspect.ismethod(value)):
        return _portable_definition(value)
    recipe = value.__reduce_ex__(4)
    if isinstance(recipe, str):  # the name of a singleton
        return recipe
    return _portable((*recipe[:3], *(list(items or ()) for items in recipe[3:5])))


def _portable_definition(value: Any) -> Any:
    """Return a class or a function by the name under which it can be imported."""
    module, name = value.__module__, value.__qualname__
    namespace = getattr(value, "__globals__", {})
    if namespace.get(value.__name__) is value:
        module = namespace["__name__"]  # minorminer's wrapper claims another
    elif not _is_at(module, name, value):
        raise TypeError(
            f"another process cannot tell {name} from its like; define it at the top of a module"
        )
    if _is_ours(value):
        return _PACKAGE, name  # a release may move it to another module
    if inspect.isfunction(value) and module.partition(".")[0] not in sys.stdlib_module_names:
        # Two scripts, or two versions of one, may use the same name.
        return module, name, _portable((value.__code__, value.__defaults__, value.__kwdefaults__))
    return module, name


def _is_at(module: str, name: str, value: Any) -> bool:
    try:
        return attrgetter(name)(sys.modules[module]) is value
    except (AttributeError, KeyError):
        return False


def _is_ours(value: Any) -> bool:
    return str(getattr(value, "__module__", "")).partition(".")[0] == _PACKAGE
