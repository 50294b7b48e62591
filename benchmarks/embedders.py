"""The chips, and one verified and timed call of our embedder or a peer."""

import functools
import multiprocessing
import resource
import time
from collections.abc import Callable, Iterable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from statistics import mean
from typing import Any, NamedTuple

import minorminer
import networkx as nx
from dwave.embedding import verify_embedding
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph
from minorminer import busclique

import dwave_octembed
from benchmarks.graphs import with_faults
from benchmarks.page import rounded
from dwave_octembed.cli.compile import WARM_UPS

OURS = "dwave_octembed"
DEAD_QUBITS, DEAD_COUPLERS = 0.02, 0.005
MAX_BETA = 16
CAPPED_MINORMINER = f"minorminer with max_beta={MAX_BETA}"
PEER_GIGABYTES, BUSCLIQUE_SECONDS = 4, 60
_LATTICES = {"Chimera": chimera_graph, "Pegasus": pegasus_graph, "Zephyr": zephyr_graph}


def load_kernels() -> None:
    """Compile or load our kernels, so that no measurement includes that."""
    for warm_up in WARM_UPS:
        warm_up()


@functools.lru_cache(maxsize=4)
def chip(
    name: str, dead_qubits: float = DEAD_QUBITS, dead_couplers: float = DEAD_COUPLERS
) -> nx.Graph:
    """Return a lattice such as ``"Pegasus 16"``, with the same simulated faults every time."""
    family, size = name.split()
    return with_faults(_LATTICES[family](int(size)), dead_qubits, dead_couplers)


def timed(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[Any, float]:
    """Return what a call returns, and its CPU seconds."""
    began = time.process_time()
    return function(*arguments, **keywords), time.process_time() - began


def confined(seconds: int, function: Callable[..., dict], *arguments: Any) -> tuple[dict, float]:
    """Time a peer's call in a process with limits, and return no chains if it meets one.

    minorminer can run for several times its timeout. busclique has none, and on some chips with
    faults it takes all the memory there is.
    """
    began = time.perf_counter()
    fork = multiprocessing.get_context("fork")
    with ProcessPoolExecutor(1, fork, _set_limits, (seconds,)) as process:
        try:
            return process.submit(timed, function, *arguments).result()
        except (BrokenExecutor, MemoryError):
            return {}, time.perf_counter() - began


def _set_limits(seconds: int) -> None:
    with open("/proc/self/statm") as sizes:
        in_use = int(sizes.read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (in_use + PEER_GIGABYTES * 2**30,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))


def _clique(problem: nx.Graph, target: nx.Graph, seed: int) -> dict:
    # With its cache, busclique would write to the user's disk and drop older entries.
    return busclique.find_clique_embedding(list(problem), target, seed=seed, use_cache=False)


HEURISTICS: dict[str, Callable[..., dict]] = {
    OURS: dwave_octembed.find_embedding,
    "minorminer": minorminer.find_embedding,
    CAPPED_MINORMINER: functools.partial(minorminer.find_embedding, max_beta=MAX_BETA),
}


class Run(NamedTuple):
    """What came of one call. It has no qubits if it found no embedding."""

    qubits: int
    longest: int
    seconds: float
    timed_out: bool


def measure(embedder: str, problem: nx.Graph, target: nx.Graph, seed: int, **keywords: Any) -> Run:
    """Make one call, and check its embedding with Ocean's verifier, off the clock."""
    began = time.perf_counter()
    if embedder == "busclique":
        chains, seconds = confined(BUSCLIQUE_SECONDS, _clique, problem, target, seed)
        limit = BUSCLIQUE_SECONDS
    else:
        chains, seconds = timed(HEURISTICS[embedder], problem, target, random_seed=seed, **keywords)
        limit = keywords.get("timeout", float("inf"))
    timed_out = time.perf_counter() - began >= limit
    if chains:
        verify_embedding(chains, problem, target)
    lengths = [len(chain) for chain in chains.values()]
    return Run(sum(lengths), max(lengths, default=0), seconds, timed_out)


class Score(NamedTuple):
    """One embedder on one case. Sizes are means over the seeds that succeeded, or else 0."""

    share: float  # of the seeds, that succeeded
    qubits: float
    longest: float
    seconds: float
    timed_out: bool

    @classmethod
    def of(cls, runs: Iterable[Run]) -> "Score":
        runs = list(runs)
        found = [run for run in runs if run.qubits]
        return cls(
            len(found) / len(runs),
            mean([run.qubits for run in found] or [0]),
            mean([run.longest for run in found] or [0]),
            mean(run.seconds for run in runs),
            any(run.timed_out for run in runs),
        )

    def __str__(self) -> str:
        sizes = f"{rounded(self.qubits)} / {rounded(self.longest)}" if self.share else "none"
        share = f" ({self.share:.0%} embedded)" if 0 < self.share < 1 else ""
        return f"{sizes} / {rounded(self.seconds)}{'†' * self.timed_out}{share}"
