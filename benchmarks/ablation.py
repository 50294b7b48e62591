"""Switch off each route and rule of the default strategy, on problems that it is there for.

A row of the strategy's table, or a special case in it, stays only while this shows what it gains.
Unlike the other benchmarks, this one reaches into the package.
"""

import argparse
import math
import time
from collections.abc import Iterator
from dataclasses import replace
from statistics import mean
from typing import Any, NamedTuple
from unittest.mock import patch

import networkx as nx
from dwave.embedding import verify_embedding
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph

from benchmarks.graphs import kings_graph, renumbered, with_faults
from benchmarks.paper.generators import noisy_bipartite
from benchmarks.problems import colouring, disk_graph, with_hub
from benchmarks.tables import print_heading, print_row
from dwave_octembed.api.driver import drive
from dwave_octembed.api.settings import Settings
from dwave_octembed.search import traits
from dwave_octembed.search.default import DefaultStrategy, default_strategy
from dwave_octembed.search.engine import Pass, Strategy
from dwave_octembed.search.passes import HOT_POLISH, MELT, REHEAT

TIMEOUT = 5  # seconds
TABLES = "constructions", "contenders", "rivals", "fallbacks"


class Ablation(NamedTuple):
    """A strategy that lacks something, and a case that should miss it."""

    name: str
    strategy: Strategy
    case: str
    problem: nx.Graph
    target: nx.Graph


def without(*names: str, tables: tuple[str, ...] = TABLES) -> DefaultStrategy:
    """Return the default strategy less the routes of these names, in all tables or in some."""
    kept = {
        table: tuple(r for r in getattr(default_strategy, table) if r.name not in names)
        for table in tables
    }
    if (strategy := replace(default_strategy, **kept)) == default_strategy:
        raise ValueError(f"there is no route {names[0]!r}")
    return strategy


def without_pass(left_out: Pass) -> DefaultStrategy:
    """Return the default strategy with a pass taken out of every route."""
    tables = {
        table: tuple(
            replace(route, passes=tuple(own for own in route.passes if own is not left_out))
            for route in getattr(default_strategy, table)
        )
        for table in TABLES
    }
    return replace(default_strategy, **tables)


def with_thresholds(**changes: float) -> Strategy:
    """Return the default strategy with other values for some constants of the traits."""
    return patch.multiple(traits, **changes)(default_strategy.__call__)


def with_rules(part: str, **changes: Any) -> Strategy:
    """Return the default strategy with other values in one of its parameter objects."""
    return replace(default_strategy, **{part: replace(getattr(default_strategy, part), **changes)})


def ablations() -> Iterator[Ablation]:
    """Yield each ablation. C12 and P8 are Chimera 12 and Pegasus 8, with 2% of the qubits dead."""
    targets = {f"P{m}": with_faults(pegasus_graph(m), 0.02, 0.005) for m in (6, 8, 12)}
    targets |= {f"C{m}": with_faults(chimera_graph(m), 0.02, 0.005) for m in (4, 8, 12, 16)}
    targets |= {"faultless P6": pegasus_graph(6), "king's 20": kings_graph(20)}
    targets["Z4"] = with_faults(zephyr_graph(4), 0.02, 0.005)
    targets["half-dead P12"] = with_faults(pegasus_graph(12), 0.5)
    problems = {
        "part of the target": with_faults(kings_graph(20), 0.2, 0.1),
        "ring 2800": nx.cycle_graph(2800),
        "G(300, 0.005)": nx.gnp_random_graph(300, 0.005, 0),
        "36 of K8": nx.disjoint_union_all([nx.complete_graph(8)] * 36),
        "renumbered P4": renumbered(pegasus_graph(4)),
        "cube 7": nx.grid_graph([7, 7, 7]),
        "grid with a hub": with_hub(nx.grid_2d_graph(14, 14)),
        "K(30, 40)": nx.complete_bipartite_graph(30, 40),
        "wheel 80": nx.wheel_graph(80),
        "4-ary tree 341": nx.balanced_tree(4, 4),
        "king's 24": kings_graph(24),
        "K9": nx.complete_graph(9),
        "noisy bipartite 90": noisy_bipartite(90, 0.5, 0),
        "colouring of a map": colouring(disk_graph(40, 4), 9),
        "disks 300": disk_graph(300, 16),
        "scale-free tree 100": nx.barabasi_albert_graph(100, 1, 0),
        "G(74, 0.5)": nx.gnp_random_graph(74, 0.5, 0),
        **{f"3-regular {n}": nx.random_regular_graph(3, n, 0) for n in (60, 120, 200, 300)},
    }
    never_local = with_thresholds(LOCAL_WIDTH=0, GLOBAL_WIDTH=0, GLOBAL_SHARE=0)
    never_dense = with_thresholds(DENSE_DEGREE=math.inf, DENSE_SHARE=1, ODD_EDGES=-1)
    no_fallback = without("router", "swaps", tables=("fallbacks",))
    for name, strategy, problem, target in (
        ("identity", without("identity", "near identity"), "part of the target", "king's 20"),
        ("paths", without("paths"), "ring 2800", "P12"),
        ("subgraph", without("subgraph"), "G(300, 0.005)", "P8"),
        ("tree", without("tree"), "4-ary tree 341", "P6"),
        ("copies", without("copies"), "36 of K8", "P6"),
        ("sublattice", without("sublattice"), "renumbered P4", "faultless P6"),
        ("crystal", without("crystal"), "cube 7", "P12"),
        ("wheel", without("wheel"), "wheel 80", "C12"),
        ("hubs", without("hubs"), "grid with a hub", "P6"),
        ("clique", without("clique"), "K9", "C8"),
        ("dense", never_dense, "K(30, 40)", "P12"),
        ("two-sided", with_thresholds(UNCUT_EDGES=0), "noisy bipartite 90", "P12"),
        ("geometric", without("geometric"), "3-regular 200", "P8"),
        ("locality", never_local, "disks 300", "P12"),
        ("hot polish", without_pass(HOT_POLISH), "colouring of a map", "P12"),
        ("melting", without_pass(MELT), "3-regular 300", "C16"),
        ("reheating", without_pass(REHEAT), "G(74, 0.5)", "Z4"),
        ("rival router", without("router", tables=("rivals",)), "3-regular 120", "half-dead P12"),
        ("short chains", without("short chains"), "scale-free tree 100", "C8"),
        ("fallbacks", no_fallback, "3-regular 60", "C4"),
        ("stopping near the bound", with_rules("trials", margin=0), "4-ary tree 341", "P6"),
        ("dropping a beaten trial", with_rules("trials", reach=math.inf), "king's 24", "P12"),
    ):
        yield Ablation(
            name, strategy, f"{problem} into {target}", problems[problem], targets[target]
        )


def measure(strategy: Strategy, ablation: Ablation, seeds: range) -> str:
    """Return the mean qubits, longest chain and CPU seconds, and any failures."""
    problem, target, found, seconds = ablation.problem, ablation.target, [], []
    drive(strategy, problem, target, Settings(effort=0.03, timeout=0.2))  # loads kernels and chip
    for seed in seeds:
        began = time.process_time()
        found.append(
            drive(strategy, problem, target, Settings(random_seed=seed, timeout=TIMEOUT)).result
        )
        seconds.append(time.process_time() - began)
    results = [result for result in found if result.chains]
    for result in results:
        verify_embedding(result.chains, problem, target)
    sizes = "none"
    if results:
        qubits = mean(result.num_qubits for result in results)
        sizes = f"{qubits:.0f} / {mean(result.max_chain_length for result in results):.1f}"
    failures = f" ({len(results)} of {len(seeds)})" * (0 < len(results) < len(seeds))
    return f"{sizes} / {mean(seconds):.2f}{failures}"


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.ablation", description=__doc__)
    parser.add_argument("word", nargs="?", default="", help="run only ablations named with it")
    parser.add_argument("--seeds", type=int, default=3, help="runs of each strategy on each case")
    options = parser.parse_args()
    print("Each cell: qubits / longest chain / CPU seconds.")
    print_heading("Ablations", "without", "case", "default", "without it")
    for ablation in ablations():
        if options.word in ablation.name:
            strategies = default_strategy, ablation.strategy
            cells = (measure(strategy, ablation, range(options.seeds)) for strategy in strategies)
            print_row(ablation.name, ablation.case, *cells)


if __name__ == "__main__":
    main()
