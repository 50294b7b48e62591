"""The two decorators behind every hot loop.

Compiled code runs without Numba's reference counting (``_nrt=False``), which is several times
faster when state travels in a NamedTuple of arrays. The price: it cannot allocate, nor assign one
array to a slice of another. Python allocates all scratch space, and calls a kernel for some
milliseconds at a time, so that deadlines and Ctrl-C are noticed.
"""

import functools
import os
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler_lock import global_compiler_lock

from dwave_octembed._core import deadline
from dwave_octembed._core.compile_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}
_STEP_OPTIONS: dict[str, Any] = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}

if hasattr(os, "register_at_fork"):
    # A child that was forked while another thread compiled would wait for this lock for ever.
    os.register_at_fork(
        before=global_compiler_lock.acquire,
        after_in_parent=global_compiler_lock.release,
        after_in_child=global_compiler_lock.release,
    )


def step(function: Function) -> Function:
    """Compile a function that only kernels and other steps call; it is inlined into them."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    compiled: Any = numba.njit(**_STEP_OPTIONS)(function)
    # Numba would compile it again for every width of integer, and for every literal.
    specialize = compiled.get_call_template
    compiled.get_call_template = lambda types, named: specialize(list(map(_widen, types)), named)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile, on first use, a function that only Python calls; it runs without the GIL."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    compiled: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    compile_now = compiled.compile

    def compile_off_the_clock(signature: Any) -> Any:
        with global_compiler_lock, deadline.paused():
            _attach_cache(compiled)
            return compile_now(signature)

    compiled.compile = compile_off_the_clock  # Numba calls it for each new set of argument types

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return compiled(*arguments)

    return cast(Function, call)


def _widen(kind: Any) -> Any:
    is_narrow = isinstance(kind, numba.types.Integer) and kind != numba.uint64
    return numba.int64 if is_narrow else numba.types.unliteral(kind)


def _attach_cache(compiled: Any) -> None:
    if numba.config.BOUNDSCHECK:  # type: ignore[attr-defined]
        return  # cached code would ignore the setting, and checked code must not be cached
    try:
        compiled._cache = KernelCache(compiled.py_func, on_miss=_announce_compilation)
    except (RuntimeError, OSError):  # nowhere to write: compile in every process
        _announce_compilation()


@functools.cache
def _announce_compilation() -> None:
    if sys.stderr is not None:
        print("dwave_octembed: compiling for this machine; this takes a moment.", file=sys.stderr)
