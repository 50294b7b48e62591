"""Run our embedder or a peer, verify the result, and time it."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import minorminer
import networkx as nx
from dwave.embedding import verify_embedding
from dwave.graphs import chimera_graph
from minorminer import busclique

import dwave_octembed
from benchmarks.graphs import kings_graph

OURS = "dwave_octembed"


def _busclique(problem: nx.Graph, target: nx.Graph, random_seed: int, **_: Any) -> dict:
    # With its cache, busclique would write to the user's disk and drop older entries.
    return busclique.find_clique_embedding(list(problem), target, seed=random_seed, use_cache=False)


EMBEDDERS: dict[str, Callable[..., dict]] = {
    OURS: dwave_octembed.find_embedding,
    "minorminer": minorminer.find_embedding,
    "busclique": _busclique,
}


class Run(NamedTuple):
    """What came of one call. It has no qubits if it found no embedding."""

    qubits: int
    longest: int
    cpu_seconds: float
    wall_seconds: float


def measure(embedder: str, problem: nx.Graph, target: nx.Graph, seed: int, **keywords: Any) -> Run:
    """Make one call, and check its embedding with Ocean's verifier, off the clock."""
    began, began_cpu = time.perf_counter(), time.process_time()
    chains = EMBEDDERS[embedder](problem, target, random_seed=seed, **keywords)
    seconds = time.process_time() - began_cpu, time.perf_counter() - began
    if chains:
        verify_embedding(chains, problem, target)
    lengths = [len(chain) for chain in chains.values()]
    return Run(sum(lengths), max(lengths, default=0), *seconds)


def load_kernels() -> None:
    """Compile or load our kernels, so that no measurement includes that."""
    sparse, dense = nx.random_regular_graph(3, 50, 0), nx.gnp_random_graph(20, 0.7, 0)
    for problem in sparse, dense, nx.complete_graph(70):
        measure(OURS, problem, chimera_graph(18), 0, effort=0.01)
    measure(OURS, nx.petersen_graph(), kings_graph(8), 0)
