"""The two decorators behind every hot loop. Numba itself is imported by the first call of a kernel.

Compiled code runs without Numba's reference counting, which is several times faster when state
travels in a NamedTuple of arrays. The price: it cannot allocate, nor assign one array to a slice of
another. Python allocates all scratch space, and calls a kernel for some milliseconds at a time, so
that deadlines and Ctrl-C are noticed.

:mod:`hooks` into Numba's private parts make compiling and loading quicker. On a version that they
were not tested with, or if ``OCTEMBED_PLAIN_NUMBA=1``, :mod:`plain` gives the same results without.
"""

import functools
import logging  # noqa: F401  (see the fork handlers)
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

from dwave_octembed._core import deadline
from dwave_octembed._core.garbage import without_collection
from dwave_octembed._core.jit.source import STEP_MARK

Function = TypeVar("Function", bound=Callable[..., Any])

_TESTED_NUMBA = (0, 62), (0, 68)  # the first and the last series that the hooks are used with

_compiler_lock = threading.RLock()
if hasattr(os, "register_at_fork"):
    # A fork waits for a compilation to end, or the child would wait for it for ever. Handlers run
    # newest first, so this one runs before that of `logging` takes a lock that Numba needs.
    os.register_at_fork(
        before=_compiler_lock.acquire,
        after_in_parent=_compiler_lock.release,
        after_in_child=_compiler_lock.release,
    )


def step(function: Function) -> Function:
    """Mark a function that is inlined into the kernels and steps that call it by its bare name."""
    setattr(function, STEP_MARK, True)
    return function


def kernel(function: Function) -> Function:
    """Compile, on first use, a function that only Python calls; it runs without the GIL."""
    compiled = None

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal compiled
        if compiled is None:
            with _compiling():
                compiled = compiled or _compile(function, arguments)
        return compiled(*arguments)

    return cast(Function, call)


@contextmanager
def _compiling() -> Iterator[None]:
    with _compiler_lock, deadline.paused(), without_collection():
        yield


def _compile(function: Any, arguments: tuple[Any, ...]) -> Any:
    import numba

    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    from dwave_octembed._core.jit import lanes_llvm  # noqa: F401  (importing it teaches Numba)

    first, last = _TESTED_NUMBA
    is_forbidden = os.environ.get("OCTEMBED_PLAIN_NUMBA", "0") not in ("", "0")
    if first <= numba.version_info.short <= last and not is_forbidden:
        from dwave_octembed._core.jit.hooks import compile_kernel
    else:
        from dwave_octembed._core.jit.plain import compile_kernel
    # Cached code would ignore bounds checking, and checked code must not be cached.
    may_cache = not numba.config.BOUNDSCHECK  # type: ignore[attr-defined]
    dispatcher = compile_kernel(function, arguments, may_cache, _announce_compilation)
    dispatcher.compile = _compiling()(dispatcher.compile)  # Numba calls it for new argument types
    return dispatcher


@functools.cache
def _announce_compilation() -> None:
    if sys.stderr is not None:
        print("dwave_octembed: compiling for this machine; this takes a moment.", file=sys.stderr)
