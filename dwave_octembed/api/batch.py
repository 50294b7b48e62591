"""Embed many problems into one target, on local threads or any executor."""

import os
import pickle
import zlib
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property, lru_cache
from queue import SimpleQueue
from typing import Any

import numpy as np

from dwave_octembed._core.deadline import Deadline
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed.api.chain_arguments import ChainArguments
from dwave_octembed.api.driver import drive
from dwave_octembed.api.result import EmbeddingResult, Failure
from dwave_octembed.api.settings import (
    CHAIN_ARGUMENTS,
    Settings,
    read_settings,
    shows_search_keywords,
)
from dwave_octembed.hardware.chip import Chip, read_chip
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.search.default import default_strategy
from dwave_octembed.search.engine import Say, Search, SideBySide, say_nothing


@shows_search_keywords
def embed_many(
    problems: Iterable[Any],
    T: Any,
    executor: Executor | None = None,
    *,
    progress: bool = False,
    **keywords: Any,
) -> list[EmbeddingResult]:
    """Run :func:`embed` on each problem, several at a time.

    Each problem's seed follows from ``random_seed`` and its position, so the results do not depend
    on the executor, unless a timeout cuts in. Ctrl-C cancels the problems that have not started.

    Args:
        problems: An iterable of problems, each like the ``S`` of :func:`find_embedding`.
        T: The target that they share.
        executor: Any ``concurrent.futures.Executor``, such as Dask's ``client.get_executor()``.
            It is left open. By default, local threads use every core.
        progress: Show a progress bar.
        **keywords: Those of :func:`find_embedding`, for every problem. ``timeout`` is per problem.

    Returns:
        A result for each problem, in their order. A problem that raises an exception gets a
        ``failure`` of kind ``"error"``, and the others go on.

    Raises:
        TypeError: If an argument that all problems share has the wrong type.
        ValueError: If one is out of range, or the target is empty.

    Example:
        >>> import networkx as nx
        >>> from dwave.graphs import chimera_graph
        >>> problems = [nx.complete_graph(4), nx.complete_graph(9), None]
        >>> results = embed_many(problems, chimera_graph(1), random_seed=0)
        >>> [result.failure and result.failure.kind for result in results]
        [None, 'impossible', 'error']
    """
    _check_problems(problems)
    _check_executor(executor)
    settings, chip = read_settings(**_listed(dict(keywords))), read_chip(T)
    _check_chain_arguments(settings, chip)
    work = SharedWork(chip, settings)

    with ExitStack() as cleanup:
        if executor is None:
            workers = max(_usable_cores() // settings.threads, 1)
            executor = ThreadPoolExecutor(workers, "dwave_octembed")
            cleanup.callback(executor.shutdown, wait=False)
        started: list[tuple[Future[EmbeddingResult], int]] = []
        try:
            for position, problem in enumerate(problems):
                seed = _seed_at(position, settings.random_seed)
                started.append((_submit(executor, work, problem, seed), seed))
            if progress:
                _watch([future for future, _ in started])
            return [_result(future, seed) for future, seed in started]
        except BaseException:
            for future, _ in reversed(started):  # workers take tasks from the other end
                future.cancel()
            work.stop()
            raise


class SharedWork:
    """The target and settings of a batch. Threads share one; another process gets a copy."""

    def __init__(self, chip: Chip, settings: Settings) -> None:
        self._chip, self._settings = chip, settings
        self._running: set[Deadline] = set()
        self._stopped = False

    def embed(self, problem: Problem, seed: int) -> EmbeddingResult:
        """Search as :func:`embed` does."""
        settings = replace(self._settings, random_seed=seed)
        return drive(self._stoppable_strategy, problem, self._chip, settings).result

    def stop(self) -> None:
        """End the searches that run in this process, which would otherwise delay its exit."""
        self._stopped = True
        for deadline in self._running.copy():
            deadline.expire()

    def _stoppable_strategy(
        self, problem: Problem, chip: Chip, context: Context, say: Say = say_nothing
    ) -> Search:
        self._running.add(context.deadline)
        try:
            if self._stopped:
                context.deadline.expire()
            return SideBySide(default_strategy)(problem, chip, context, say)
        finally:
            self._running.discard(context.deadline)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpack_work, (self._packed_chip, self._settings)

    @cached_property
    def _packed_chip(self) -> bytes:
        """Every task carries the chip. A lattice's edges differ by few steps, so they pack well."""
        steps = np.diff(self._chip.graph.edges, axis=0, prepend=0)
        return zlib.compress(pickle.dumps((steps, self._chip.labels)))


class Task:
    """One problem, read in the caller's thread, so that no worker meets a generator or a view.

    It is no tuple and no dataclass, because Dask would search through those for its own keys.
    """

    def __init__(self, work: SharedWork, problem: Any, seed: int) -> None:
        self._work, self._problem, self._seed = work, Problem(problem), seed

    def embed(self) -> EmbeddingResult:
        """Return what :func:`embed` would for this problem and seed."""
        return self._work.embed(self._problem, self._seed)


def _unpack_work(packed_chip: bytes, settings: Settings) -> SharedWork:
    return SharedWork(_unpack_chip(packed_chip), settings)


@lru_cache(maxsize=8)
def _unpack_chip(packed: bytes) -> Chip:
    """Each process recognises the lattice once, however many tasks it gets."""
    steps, labels = pickle.loads(zlib.decompress(packed))
    return Chip._from_indices(IndexGraph(len(labels), np.cumsum(steps, axis=0)), labels)


def _check_problems(problems: Any) -> None:
    is_one_problem = hasattr(problems, "edges") or hasattr(problems, "quadratic")
    if is_one_problem or isinstance(problems, str | Mapping) or not isinstance(problems, Iterable):
        raise TypeError(
            f"problems must be a list or other iterable of problems, not {type(problems).__name__}"
        )


def _check_executor(executor: Any) -> None:
    if executor is not None and not isinstance(executor, Executor):
        hint = ": pass client.get_executor()" if hasattr(executor, "get_executor") else ""
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}{hint}"
        )


def _check_chain_arguments(settings: Settings, chip: Chip) -> None:
    """Refuse chains that would be wrong for any problem, by trying one with no interactions."""
    arguments = [getattr(settings, name) for name in CHAIN_ARGUMENTS]
    named = list({v: None for chains in arguments if isinstance(chains, Mapping) for v in chains})
    ChainArguments(settings, Problem((v, v) for v in named), chip)


def _listed(value: Any) -> Any:
    """Copy keywords into dicts and lists: a chain given as an iterator must serve every problem."""
    if isinstance(value, Mapping):
        return {key: _listed(entry) for key, entry in value.items()}
    return list(map(_listed, value)) if isinstance(value, Iterator | list) else value


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _seed_at(position: int, random_seed: int | None) -> int:
    return int(np.random.SeedSequence(random_seed, spawn_key=(position,)).generate_state(1)[0])


def _submit(
    executor: Executor, work: SharedWork, problem: Any, seed: int
) -> Future[EmbeddingResult]:
    task = None
    try:
        task = Task(work, problem, seed)
        return executor.submit(Task.embed, task)
    except Exception as error:
        # A closed executor is the caller's mistake. One that broke may hold finished results.
        if task and isinstance(error, RuntimeError) and not isinstance(error, BrokenExecutor):
            raise
        failed: Future[EmbeddingResult] = Future()
        failed.set_exception(error)
        return failed


def _watch(futures: list[Future[EmbeddingResult]]) -> None:
    from dwave_octembed._core.progress import ProgressBar  # in a bare notebook, this import warns

    # Unlike as_completed, callbacks also notice futures that the executor's shutdown cancelled.
    finished: SimpleQueue[object] = SimpleQueue()
    for future in futures:
        future.add_done_callback(finished.put)
    with ProgressBar(total=len(futures), desc="embedding", unit="problem") as bar:
        for _ in futures:
            finished.get()
            bar.update()


def _result(future: Future[EmbeddingResult], seed: int) -> EmbeddingResult:
    try:
        return future.result()
    except Exception as error:
        failure = Failure("error", f"{type(error).__name__}: {error}")
        return EmbeddingResult(chains={}, seed=seed, failure=failure, kept_weight=0.0)
