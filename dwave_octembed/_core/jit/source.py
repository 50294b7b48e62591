"""What goes into a kernel: the steps that it calls, and the constants that they read."""

import dis
import functools
import hashlib
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from dwave_octembed._core import lanes

STEP_MARK = "is_compiled_step"  # the attribute by which ``@step`` marks a function


def with_compiled_steps(function: Any, compile_step: Callable[[Any], Any]) -> FunctionType:
    """Return a copy of the function that calls compiled steps. The original stays plain Python."""
    namespace = dict(function.__globals__)
    for name in _names(function.__code__):
        if _is_step(namespace.get(name)):
            namespace[name] = compile_step(namespace[name])
    copy = FunctionType(function.__code__, namespace, function.__name__, function.__defaults__)
    copy.__qualname__ = function.__qualname__
    return copy


def fingerprint(function: Any) -> str:
    """Return a digest that changes whenever the function would compile to other code."""
    digest, waiting, seen = hashlib.sha256(), [function], {function}
    while waiting:
        current = waiting.pop()
        digest.update(_describe((current.__code__, current.__defaults__)).encode())
        for name, value in _globals_read(current):
            if getattr(value, "__module__", None) == lanes.__name__:
                digest.update(_lanes_source())
            digest.update(f"{name}={_describe(value)};".encode())
            if _is_step(value) and value not in seen:
                seen.add(value)
                waiting.append(value)
    return digest.hexdigest()


def describe_type(kind: Any) -> str:
    """Return the name of one of Numba's types, with the fields of named tuples, which it omits."""
    if not hasattr(kind, "instance_class"):
        return str(kind)
    return f"{kind.instance_class.__name__}{kind.fields}{list(map(describe_type, kind.types))}"


@functools.cache
def _lanes_source() -> bytes:
    name = f"{__package__}.lanes_llvm"
    loader: Any = find_spec(name).loader  # type: ignore[union-attr]
    return hashlib.sha256(_describe(loader.get_code(name)).encode()).digest()


def _is_step(value: Any) -> bool:
    return isinstance(value, FunctionType) and hasattr(value, STEP_MARK)


@functools.cache
def _names(code: CodeType) -> list[str]:
    names = [at.argval for at in dis.get_instructions(code) if at.opname == "LOAD_GLOBAL"]
    inner = (part for part in code.co_consts if isinstance(part, CodeType))
    return names + [name for part in inner for name in _names(part)]


def _globals_read(function: Any) -> Iterator[tuple[str, Any]]:
    """Yield the globals that a function names, and what it may take from modules among them."""
    names = function.__code__.co_names
    for name in _names(function.__code__):
        if name in function.__globals__:
            yield name, (value := function.__globals__[name])
            if isinstance(value, ModuleType):
                constants = ((attribute, vars(value).get(attribute)) for attribute in names)
                yield from (pair for pair in constants if isinstance(pair[1], int | float | tuple))


def _describe(value: Any) -> str:
    """Return the same text for the same value in every process."""
    if isinstance(value, CodeType):
        return _describe((value.co_code, value.co_consts, value.co_names, value.co_varnames))
    if isinstance(value, tuple):
        return f"{getattr(value, '_fields', '')}({','.join(map(_describe, value))})"
    if isinstance(value, frozenset):
        return str(sorted(map(_describe, value)))
    if isinstance(value, np.ndarray):
        return _describe((value.dtype, value.shape, value.tobytes()))
    if callable(value) or isinstance(value, ModuleType):
        return f"{getattr(value, '__name__', '')}{getattr(value, '_fields', '')}"
    return repr(value)
