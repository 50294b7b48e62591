"""Leave out each route and rule of the default search, on a family of problems that it is for.

A route, a pass or a threshold stays only while this shows what it gains. Unlike most benchmarks,
this one reaches into the package.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import combinations, product
from statistics import geometric_mean
from typing import Any
from unittest.mock import patch

import networkx as nx
from dwave.embedding import verify_embedding
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph

from benchmarks.graphs import kings_graph, renumbered, with_faults
from benchmarks.page import Bench, rounded, table
from benchmarks.problems import disk_graph, with_hub
from dwave_octembed.api.driver import drive
from dwave_octembed.api.settings import Settings
from dwave_octembed.search import passes, starts, traits
from dwave_octembed.search.default import default_strategy
from dwave_octembed.search.engine import Pass, Strategy
from dwave_octembed.solvers.wires import annealer, plane

TITLE = "Ablations"
TIMEOUT = 4  # seconds
TABLES = "constructions", "contenders", "finishers"


def chip(seed: int, dead: float = 0.02) -> nx.Graph:
    """Return a faulty chip of about 1,200 qubits, of another lattice for each seed."""
    graph, size = ((pegasus_graph, 8), (zephyr_graph, 6), (chimera_graph, 12))[seed % 3]
    return with_faults(graph(size), dead, 0.005)


def regular(degree: int, sizes: tuple[int, int, int], seed: int) -> nx.Graph:
    """Return a random regular graph, of the size for the seed's chip."""
    return nx.random_regular_graph(degree, sizes[seed % 3], seed)


def multiplier(bits: int) -> nx.Graph:
    """Return the graph of an array multiplier: a grid of adders, each fed by a row and a column."""
    graph = nx.Graph()
    for i, j in product(range(bits), repeat=2):
        inputs = ("and", i, j), ("sum", i - 1, j + 1), ("carry", i - 1, j)
        graph.add_edges_from(combinations([*inputs, ("sum", i, j), ("carry", i, j)], 2))
        graph.add_edges_from(combinations([("and", i, j), ("row", i), ("column", j)], 2))
    return graph


def part_of(graph: nx.Graph, seed: int) -> tuple[nx.Graph, nx.Graph]:
    """Return most of a target, and the target."""
    return with_faults(graph, 0.2, 0.1, seed=seed), graph


FAMILIES: dict[str, Callable[[int], tuple[nx.Graph, nx.Graph]]] = {
    "parts of a target": lambda s: part_of(kings_graph(16 + s), s),
    "rings": lambda s: (nx.cycle_graph(900 + 20 * s), chip(s)),
    "trees": lambda s: (nx.balanced_tree(3 + s % 2, 5 - s % 2), chip(s)),
    "many cliques": lambda s: (nx.disjoint_union_all([nx.complete_graph(6)] * (60 + s)), chip(s)),
    "renumbered chips": lambda s: (renumbered(pegasus_graph(3 + s % 2), s), pegasus_graph(6 + s)),
    "nearly forests": lambda s: (nx.gnp_random_graph(300, 0.005, s), chip(s)),
    "lattices": lambda s: (kings_graph((18, 20, 11)[s % 3]), chip(s)),
    "wheels and hubs": lambda s: (
        (with_hub(nx.grid_2d_graph(12, 12)), nx.wheel_graph(200), nx.wheel_graph(80))[s % 3],
        chip(s),
    ),
    "dense": lambda s: (nx.gnp_random_graph((80, 70, 45)[s % 3], 0.4, s), chip(s)),
    "sparse": lambda s: (regular(3, (300, 340, 150), s), chip(s)),
    "local": lambda s: (disk_graph((200, 220, 90)[s % 3], 18, s), chip(s)),
    "multipliers": lambda s: (multiplier((9, 10, 6)[s % 3]), chip(s)),
    "large lattices": lambda s: (nx.triangular_lattice_graph(20, 36 + 2 * s), chip(s % 2)),
    "crowded": lambda s: (regular(3, (400, 460, 220), s), chip(s)),
    "half-dead chips": lambda s: (regular(3, (70, 90, 20), s), chip(s, 0.45)),
    "scale-free trees": lambda s: (nx.barabasi_albert_graph(120, 1, s), chip(2)),
    "trees on a full chip": lambda s: (nx.barabasi_albert_graph(98 + s, 1, s), chimera_graph(4)),
}


def without(unwanted: str | Pass) -> Strategy:
    """Return the default strategy without the route of a name, or without a pass in any route."""
    tables = {
        name: tuple(
            replace(route, passes=tuple(each for each in route.passes if each is not unwanted))
            for route in getattr(default_strategy, name)
            if route.name != unwanted
        )
        for name in TABLES
    }
    if (strategy := replace(default_strategy, **tables)) == default_strategy:
        raise ValueError(f"the default search has no {unwanted!r}")
    return strategy


def patched(module: Any, **changes: Any) -> Strategy:
    """Return the default strategy with other values for some names of a module."""
    return patch.multiple(module, **changes)(default_strategy.__call__)


def with_trials(**changes: float) -> Strategy:
    """Return the default strategy with other rules for its trials."""
    return replace(default_strategy, trials=replace(default_strategy.trials, **changes))


ABLATIONS: dict[str, tuple[str, Strategy]] = {
    "`identity`": ("parts of a target", without("identity")),
    "`paths`": ("rings", without("paths")),
    "`tree`": ("trees", without("tree")),
    "`copies`": ("many cliques", without("copies")),
    "`sublattice`": ("renumbered chips", without("sublattice")),
    "`subgraph`": ("nearly forests", without("subgraph")),
    "`crystal`": ("lattices", without("crystal")),
    "`hubs`": ("wheels and hubs", without("hubs")),
    "`dense`": ("dense", patched(traits, DENSE_DEGREE=math.inf, DENSE_SHARE=1, ODD_EDGES=-1)),
    "`geometric`": ("sparse", without("geometric")),
    "locality": ("local", patched(traits, LOCAL_WIDTH=0, GLOBAL_WIDTH=0, GLOBAL_SHARE=0)),
    "`swaps`": ("trees on a full chip", without("swaps")),
    "`router`": ("half-dead chips", without("router")),
    "`short chains`": ("scale-free trees", without("short chains")),
    "the diamond": ("dense", patched(starts, diamond_fits=lambda sides, chip: False)),
    "annealing the drawing": ("multipliers", patched(plane, _SWEEPS=1e-3)),
    "bands": ("sparse", patched(annealer, _SOUND=math.inf)),
    "the polish": ("sparse", without(passes.POLISH)),
    "remelting": ("crowded", without(passes.SPARSE_REMELT)),
    "dropping a beaten trial": ("large lattices", with_trials(reach=math.inf)),
}


@cache
def case(family: str, seed: int) -> tuple[nx.Graph, nx.Graph]:
    """Return a problem and a target, which the package has read once before it is timed."""
    problem, target = FAMILIES[family](seed)
    drive(default_strategy, nx.path_graph(2), target, Settings())
    return problem, target


def measure(ablation: str | None, family: str, seed: int) -> tuple[int, int, float]:
    """Return the qubits, which are 0 after a failure, the longest chain and the CPU seconds."""
    problem, target = case(family, seed)
    strategy = ABLATIONS[ablation][1] if ablation else default_strategy
    began = time.process_time()
    result = drive(strategy, problem, target, Settings(random_seed=seed, timeout=TIMEOUT)).result
    seconds = time.process_time() - began
    if result.chains:
        verify_embedding(result.chains, problem, target)
    return result.num_qubits, result.max_chain_length, seconds


def section(bench: Bench) -> Iterator[str]:
    """Yield the method and the table."""
    names = ["`tree`", "bands"] if bench.quick else list(ABLATIONS)
    seeds = range(1 if bench.quick else 6)
    runs = [(each, ABLATIONS[name][0]) for name in names for each in (None, name)]
    found = bench.map(measure, dict.fromkeys((*run, seed) for run in runs for seed in seeds))

    def row(name: str) -> list[object]:
        family = ABLATIONS[name][0]
        pairs = [(found[None, family, seed], found[name, family, seed]) for seed in seeds]
        both = [(whole, cut) for whole, cut in pairs if whole[0] and cut[0]]
        ratios = [
            f"{geometric_mean(cut[i] / whole[i] for whole, cut in both):.3f}" if both else ""
            for i in range(2)
        ]
        slower = rounded(geometric_mean(cut[2] / whole[2] for whole, cut in pairs))
        embedded = [sum(bool(pair[side][0]) for pair in pairs) for side in range(2)]
        return [name, family, *ratios, slower, f"{embedded[1]} / {embedded[0]}"]

    yield (
        f"Each row leaves one route or rule out of the default search, on {len(seeds)} problems of "
        "a family that it is there for, each with its own seed and mostly on all three lattices. "
        f"The ratios are to the whole search, so above 1 is a gain. The timeout is {TIMEOUT} s."
    )
    columns = "Without", "Problems", "Qubits", "Longest chain", "Time", "Embedded, without / with"
    yield table(columns, map(row, names))
