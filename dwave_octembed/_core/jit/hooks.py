"""Every use of Numba's private parts, for the versions that they were tested with.

They buy a shorter compilation (one version of each step), a quicker start, and a cache that
survives damage and needs no writable folder.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from numba.core import caching
from numba.core.compiler import Compiler, CompileResult
from numba.core.serialize import dumps

from dwave_octembed._core.jit.source import describe_type, fingerprint, with_compiled_steps

_OPTIONS: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}
_STEP_OPTIONS: dict[str, Any] = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
# Steps have no closures, `with` blocks, array expressions or branches on types for these to find.
_IDLE_PASSES = {
    "DeadBranchPrune",
    "InlineClosureLikes",
    "InlineInlinables",
    "MakeFunctionToJitFunction",
    "NopythonRewrites",
    "RewriteSemanticConstants",
    "WithLifting",
}
_DIGEST_SIZE = hashlib.sha256().digest_size


def compile_kernel(
    function: Any, arguments: tuple[Any, ...], may_cache: bool, announce: Callable[[], None]
) -> Any:
    """Return a dispatcher that is ready for such arguments; ``announce`` a miss of the cache."""
    source = with_compiled_steps(function, _step_dispatcher)
    dispatcher: Any = numba.njit(nogil=True, **_OPTIONS)(source)
    if may_cache:
        dispatcher._cache = _KernelCache(function, announce)
    dispatcher.compile(tuple(map(numba.typeof, arguments)))
    return dispatcher


@functools.cache
def _step_dispatcher(function: Any) -> Any:
    source = with_compiled_steps(function, _step_dispatcher)
    dispatcher: Any = numba.njit(pipeline_class=_StepCompiler, **_STEP_OPTIONS)(source)
    # Numba would compile it again for every width of integer, and for every literal.
    specialize = dispatcher.get_call_template
    dispatcher.get_call_template = lambda types, named: specialize(list(map(_widen, types)), named)
    return dispatcher


def _widen(kind: Any) -> Any:
    is_narrow = isinstance(kind, numba.types.Integer) and kind != numba.uint64
    return numba.int64 if is_narrow else numba.types.unliteral(kind)


class _StepCompiler(Compiler):
    """Leaves out a step's last optimisation and its machine code: only inlined copies ever run."""

    def define_pipelines(self) -> list[Any]:
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            pipeline.passes = [
                entry for entry in pipeline.passes if entry[0].__name__ not in _IDLE_PASSES
            ]
        return pipelines

    def compile_extra(self, function: Any) -> Any:
        library = self.state.targetctx.codegen().create_library(function.__qualname__)
        library._optimize_final_module = functools.partial(_keep_only_for_linking, library)
        self.state.library = library
        return super().compile_extra(function)


def _keep_only_for_linking(library: Any) -> None:
    library._shared_module = library._final_module.clone()
    modules = {
        "linkonce_odr": library._shared_module,
        "available_externally": library._final_module,
    }
    for linkage, module in modules.items():
        for function in module.functions:
            if not function.is_declaration and function.name.startswith("_ZN"):
                function.linkage = linkage


class _KernelCache(caching.NullCache):
    """A cache for which any trouble means a fresh compile, never an error or stale code.

    It has one file per signature, written atomically, and no index that could disagree with it.
    The checksum covers the source and the signature too, so stale and damaged code both fail it.
    """

    def __init__(self, function: Any, on_miss: Callable[[], None]) -> None:
        self._on_miss = on_miss
        self._folders = list(_cache_folders(function))
        self._name = f"{Path(function.__code__.co_filename).stem}.{function.__name__}"
        self._stamp = f"{fingerprint(function)} {function.__module__} {_STEP_OPTIONS}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Return the compiled function, or None if it must be compiled."""
        name = self._file_name(sig, target_context.codegen())
        for folder in self._folders:
            with contextlib.suppress(Exception):  # unpickling can raise anything
                stored = (folder / name).read_bytes()
                payload, checksum = stored[:-_DIGEST_SIZE], stored[-_DIGEST_SIZE:]
                if checksum == self._checksum(name, payload):
                    return CompileResult._rebuild(target_context, *pickle.loads(payload))
        self._on_miss()
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        """Store the compiled function if the disk allows it."""
        if cres.library.has_dynamic_globals:  # addresses that hold only in this process
            return
        name, payload = self._file_name(sig, cres.codegen), dumps(cres._reduce())
        with contextlib.suppress(OSError):
            _write_atomically(self._folders[-1] / name, payload + self._checksum(name, payload))

    def _file_name(self, sig: Any, codegen: Any) -> str:
        machine = codegen.magic_tuple(), sys.implementation.cache_tag, numba.__version__
        key = f"{[describe_type(kind) for kind in sig]} {machine}"
        return f"{self._name}.{hashlib.sha256(key.encode()).hexdigest()[:12]}.nbc"

    def _checksum(self, name: str, payload: bytes) -> bytes:
        return hashlib.sha256(f"{self._stamp} {name}".encode() + payload).digest()


def _cache_folders(function: Any) -> Iterator[Path]:
    """Yield Numba's folders for this function in its order, up to the first that is writable."""
    kinds: list[Any] = [caching.InTreeCacheLocator, caching.UserWideCacheLocator]
    if numba.config.CACHE_DIR:  # type: ignore[attr-defined]
        kinds.insert(0, caching.UserProvidedCacheLocator)
    for kind in kinds:
        locator = kind(function, function.__code__.co_filename)
        yield Path(locator.get_cache_path())
        with contextlib.suppress(OSError):
            locator.ensure_cache_path()
            return


def _write_atomically(path: Path, contents: bytes) -> None:
    handle, temporary = tempfile.mkstemp(dir=path.parent)
    try:
        with open(handle, "wb") as file:
            file.write(contents)
        os.chmod(temporary, 0o644)  # a container's users share what its builder compiled
        os.replace(temporary, path)
    finally:
        Path(temporary).unlink(missing_ok=True)
