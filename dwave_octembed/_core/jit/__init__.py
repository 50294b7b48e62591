"""The two decorators behind every hot loop. Numba itself is imported by the first call of a kernel.

Compiled code runs without Numba's reference counting, which is several times faster when state
travels in a NamedTuple of arrays. The price: it cannot allocate, nor assign one array to a slice of
another. Python allocates all scratch space, and calls a kernel for some milliseconds at a time, so
that deadlines and Ctrl-C are noticed.

That takes private :mod:`hooks` into Numba. On a version that they were not tested with, or if
``OCTEMBED_PLAIN_NUMBA=1``, kernels are compiled by plain ``njit``, with the same results.
"""

import functools
import logging  # noqa: F401  (see the fork handlers)
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any, TypeVar, cast

from dwave_octembed._core import deadline
from dwave_octembed._core.garbage import without_collection
from dwave_octembed._core.jit.source import STEP_MARK, fingerprint, with_compiled_steps

Function = TypeVar("Function", bound=Callable[..., Any])

TESTED_NUMBA = (0, 62), (0, 68)  # the first and the last series that the hooks are used with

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

    signature = tuple(map(numba.typeof, arguments))
    if hooks := _usable_hooks():
        return _compiled(hooks.build_kernel(function, _announce_compilation), signature)
    return _compile_plainly(function, signature)


def _compiled(dispatcher: Any, signature: tuple[Any, ...]) -> Any:
    dispatcher.compile(signature)
    dispatcher.compile = _compiling()(dispatcher.compile)  # Numba calls it for new argument types
    return dispatcher


@functools.cache
def _usable_hooks() -> ModuleType | None:
    """Return the module of hooks, or None with a warning."""
    import numba

    first, last = TESTED_NUMBA
    if os.environ.get("OCTEMBED_PLAIN_NUMBA", "0") not in ("", "0"):
        reason = "OCTEMBED_PLAIN_NUMBA is set"
    elif first <= numba.version_info.short <= last:
        from dwave_octembed._core.jit import hooks

        return hooks
    else:
        remedy = "pip install 'numba=={}.{}.*'".format(*last)
        reason = f"Numba {numba.__version__} is untested; for full speed, {remedy}"
    message = f"dwave_octembed compiles with plain Numba, and searches more slowly ({reason})"
    warnings.warn(message, RuntimeWarning, stacklevel=2)
    return None


def _compile_plainly(function: Any, signature: tuple[Any, ...]) -> Any:
    import numba

    source = with_compiled_steps(function, _plain_step)
    # Numba's cache watches only the function's own file, but names its files after the function.
    source.__qualname__ += f"_{fingerprint(function)[:16]}"
    njit = functools.partial(numba.njit, source, nogil=True, error_model="numpy")
    try:
        return _compiled(njit(cache=not numba.config.BOUNDSCHECK), signature)  # type: ignore[attr-defined]
    except Exception:  # nowhere to write, or a damaged cache
        return _compiled(njit(), signature)


@functools.cache
def _plain_step(function: Any) -> Any:
    import numba

    return numba.njit(error_model="numpy")(with_compiled_steps(function, _plain_step))


@functools.cache
def _announce_compilation() -> None:
    if sys.stderr is not None:
        print("dwave_octembed: compiling for this machine; this takes a moment.", file=sys.stderr)
