"""Kernels by Numba's documented options and extension API alone, for any version of it.

Numba counts the references to every array that a step is handed, with atomic instructions, unless
the array has no owner. So a kernel is entered through a function that hides the owners.
"""

import contextlib
import functools
import hashlib
import shutil
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba import types
from numba.core import event
from numba.extending import intrinsic

from dwave_octembed._core.jit.source import describe_type, fingerprint, with_compiled_steps


def compile_kernel(
    function: Any, arguments: tuple[Any, ...], may_cache: bool, announce: Callable[[], None]
) -> Any:
    """Return a dispatcher that is ready for such arguments; ``announce`` a miss of the cache."""
    entry = FunctionType(_entry.__code__, globals() | {"_kernel": _step_dispatcher(function)})
    # Numba's cache watches only this file, but names its files after the function.
    source = f"{fingerprint(function)} {[describe_type(numba.typeof(a)) for a in arguments]}"
    entry.__qualname__ = f"{function.__name__}_{hashlib.sha256(source.encode()).hexdigest()[:16]}"
    njit: Any = functools.partial(numba.njit, entry, nogil=True, error_model="numpy")
    signature = (numba.typeof(arguments),)
    if may_cache:
        with contextlib.suppress(Exception):  # nowhere to write, or a damaged cache
            dispatcher = njit(cache=True)
            _copy_read_only_cache(entry.__qualname__, Path(dispatcher.stats.cache_path))
            with event.install_listener("numba:compile", _Announcer(announce)):
                dispatcher.compile(signature)
            return dispatcher
        announce()
    dispatcher = njit()
    dispatcher.compile(signature)
    return dispatcher


def _copy_read_only_cache(name: str, in_use: Path) -> None:
    """Numba passes over a folder that it cannot write, so bring its files to the one in use."""
    passed_over = [Path(__file__).with_name("__pycache__")]
    if chosen := numba.config.CACHE_DIR:  # type: ignore[attr-defined]
        passed_over.insert(0, Path(chosen, in_use.name))
    for folder in passed_over:
        if folder == in_use or any(in_use.glob(f"*{name}*")):
            return
        for path in folder.glob(f"*{name}*"):
            shutil.copyfile(path, in_use / path.name)


class _Announcer(event.Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce = announce

    def on_start(self, _: Any) -> None:
        self._announce()

    def on_end(self, _: Any) -> None:
        pass


_kernel: Any = None  # each copy of _entry has its own


def _entry(*arguments: Any) -> Any:
    return _kernel(*_borrowed(arguments))  # type: ignore[call-arg]


@functools.cache
def _step_dispatcher(function: Any) -> Any:
    source = with_compiled_steps(function, _step_dispatcher)
    return numba.njit(error_model="numpy", forceinline=True)(source)


@intrinsic
def _borrowed(_: Any, kind: Any) -> Any:
    """Return a tuple in which no array has an owner. The caller keeps them alive."""
    return kind(kind), lambda context, builder, _, values: _disown(context, builder, kind, *values)


def _disown(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, value)
        array.meminfo = array.meminfo.type(None)
        return array._getvalue()
    members: Any = kind if isinstance(kind, types.BaseTuple) else ()
    for place, member in enumerate(members):
        borrowed = _disown(context, builder, member, builder.extract_value(value, place))
        value = builder.insert_value(value, borrowed, place)
    return value
