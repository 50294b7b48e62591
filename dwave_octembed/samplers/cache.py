"""Remember chains, so that a model keeps them and a part of a model borrows them."""

import threading
from collections import OrderedDict
from collections.abc import Hashable, Iterator, Mapping, Set
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar
from weakref import WeakValueDictionary

import dimod
import numpy as np

from dwave_octembed.samplers.finder import Finder, Found
from dwave_octembed.samplers.folder import CacheFiles
from dwave_octembed.samplers.outline import Outline

Value = TypeVar("Value")


class Memory(Generic[Value]):
    """The most recently used values. Threads may share it, and a pickled copy starts empty."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._values: OrderedDict[Hashable, Value] = OrderedDict()
        self._turns: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.size,)

    def turn(self, key: Hashable) -> Any:
        """Return a lock for one key, so that of the threads that need its value only one works."""
        with self._lock:
            return self._turns.setdefault(key, threading.Lock())

    def get(self, key: Hashable) -> Value | None:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
            return self._values.get(key)

    def put(self, key: Hashable, value: Value) -> None:
        with self._lock:
            self._values[key] = value
            if len(self._values) > self.size:
                self._values.popitem(last=False)

    def items(self) -> list[tuple[Any, Value]]:
        with self._lock:
            return list(self._values.items())


def settings_key(settings: Any) -> Hashable | None:
    """Return a key for the contents of the settings, or None if they cannot be compared."""
    try:
        return (_freeze(settings),)
    except TypeError:
        return None


def _freeze(value: Any) -> Hashable:
    """Copy a value into a hashable one, so that changing a chain in place changes the key."""
    if isinstance(value, Mapping):
        return Mapping, frozenset((key, _freeze(entry)) for key, entry in value.items())
    if isinstance(value, Set):
        return frozenset(value)
    if isinstance(value, np.ndarray):
        return _freeze(value.tolist())
    if isinstance(value, list | tuple):
        return tuple(map(_freeze, value))
    if isinstance(value, Iterator):
        raise TypeError("reading an iterator would use it up")
    hash(value)
    return value


class _Key(NamedTuple):
    model: Hashable
    settings: Hashable
    weights: str | None = None  # only chains that drop interactions depend on them


class _Entry(NamedTuple):
    """Chains, and the model that they serve."""

    outline: Outline
    found: Found

    def for_model(self, outline: Outline) -> Found | None:
        """Return the chains under the labels of a model that is all or part of this one."""
        if self.outline.labels == outline.labels:
            return self.found
        if self.found.has_own_structure:
            return None
        return self.found.renamed({self.outline.labels[n]: v for n, v in outline.labels.items()})


class ChainCache:
    """The chains of a composite's recent models, and of those in its folder if it has one."""

    def __init__(self, size: int, folder: Path | None) -> None:
        self._folder = folder
        # With a memory of their own, a model's many parts do not push the model out.
        self._owned: Memory[_Entry] = Memory(size)
        self._borrowed: Memory[_Entry] = Memory(size)

    def chains_for(self, bqm: dimod.BQM, finder: Finder) -> tuple[Found, bool]:
        """Return chains for a model, and whether they come from an earlier search."""
        settings = settings_key((_Identity(finder.embedder), finder.parameters))
        if settings is None or not (self._owned.size or self._folder):
            return finder.search(bqm), False
        outline = Outline(bqm, finder.parameters)
        whole = _Key(outline.key, settings)
        partial = whole._replace(weights=outline.weights_key(bqm) if finder.partial else None)
        with self._owned.turn(whole):
            entry = self._owned.get(whole) or self._owned.get(partial)
            memory = self._owned
            if entry is None and (entry := self._borrowed.get(whole)):
                memory = self._borrowed
            earlier = entry.for_model(outline) if entry else None
            if earlier and earlier.target is finder.target:
                return earlier, True

            # A model's own chains come before any that it could borrow, so it never changes them.
            files = self._files(outline, partial.weights, finder)
            found = finder.adopt(earlier, bqm) if earlier else None
            if found is None and files:
                found = files.load_own(bqm)
            if found is None and (found := self._borrow(bqm, outline, settings, finder)):
                memory = self._borrowed if entry is None else memory
            if found is None and files:
                found = files.load_other(bqm)
            is_reused = found is not None
            found = found or finder.search(bqm)
            if files:
                files.save(found)
            memory.put(partial if found.is_partial else whole, _Entry(outline, found))
            return found, is_reused

    def _borrow(
        self, bqm: dimod.BQM, outline: Outline, settings: Hashable, finder: Finder
    ) -> Found | None:
        """Return the chains of the smallest model that holds this one."""
        for key, entry in sorted(self._owned.items(), key=lambda item: item[1].outline.size):
            is_whole = key.settings == settings and key.weights is None
            if is_whole and outline.may_borrow_from(entry.outline):
                lent = entry.for_model(outline)
                if lent and (found := finder.adopt(lent, bqm)):
                    self._owned.get(key)  # lending is a use
                    return found
        return None

    def _files(self, outline: Outline, weights: str | None, finder: Finder) -> CacheFiles | None:
        if self._folder is None or not outline.size:
            return None
        return CacheFiles.open(self._folder, outline, weights, finder)


class _Identity:
    """Equal only for the same object, which it keeps alive so that its id is not used again.

    An embedder need not be hashable.
    """

    def __init__(self, held: object) -> None:
        self._held = held

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and other._held is self._held

    def __hash__(self) -> int:
        return id(self._held)
