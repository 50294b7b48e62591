"""Numba's disk cache, made to notice edits in other files and to survive damage."""

import contextlib
import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.extending import is_jitted

_DIGEST_SIZE = hashlib.sha256().digest_size


class KernelCache(FunctionCache):
    """A cache for which any trouble means a fresh compile, never an error or stale code.

    Raises:
        RuntimeError: If no folder is writable.
    """

    def __init__(self, function: Callable[..., Any], on_miss: Callable[[], None]) -> None:
        super().__init__(function)
        self._on_miss = on_miss
        # Numba watches only the function's own file, but steps are inlined from other files too.
        stamp = hashlib.sha256()
        for module in sorted(_modules_inlined_into(function)):
            stamp.update(Path(str(sys.modules[module].__file__)).read_bytes())
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp.digest())

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Return the compiled function, or None if it must be compiled."""
        try:
            # The public method first imports Numba's whole compiler, which cached code never needs.
            compiled = self._load_overload(sig, target_context)
        except Exception:  # unpickling damaged bytes can raise anything
            compiled = None
            with contextlib.suppress(OSError):
                self.flush()
        if compiled is None:
            self._on_miss()
        return compiled

    def save_overload(self, sig: Any, data: Any) -> None:
        """Store the compiled function if the disk allows it."""
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)


class _CheckedFiles(IndexDataCacheFile):
    """Cache files with a checksum, because damaged machine code would crash the process."""

    def _save_data(self, name: str, data: Any) -> None:
        payload = self._dump(data)
        with self._open_for_write(self._data_path(name)) as file:
            file.write(payload + hashlib.sha256(payload).digest())

    def _load_data(self, name: str) -> Any:
        stored = Path(self._data_path(name)).read_bytes()
        if hashlib.sha256(stored[:-_DIGEST_SIZE]).digest() != stored[-_DIGEST_SIZE:]:
            raise ValueError(f"the compiled kernel {name} is damaged")
        return super()._load_data(name)


def _modules_inlined_into(function: Callable[..., Any]) -> set[str]:
    """Return the function's module and, in turn, every module from which one imports a step."""
    found, waiting = {function.__module__}, [function]
    while waiting:
        for value in waiting.pop().__globals__.values():
            if is_jitted(value) and value.py_func.__module__ not in found:
                found.add(value.py_func.__module__)
                waiting.append(value.py_func)
    return found
