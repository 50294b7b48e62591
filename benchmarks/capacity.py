"""The largest problem of each family that each embedder fits, and chips ten times as large."""

import math
import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from typing import NamedTuple
from unittest import mock

import minorminer
import networkx as nx
from dwave.embedding import verify_embedding
from minorminer.busclique import busgraph_cache

from benchmarks.crystals import cubic
from benchmarks.embedders import (
    BUSCLIQUE_SECONDS,
    DEAD_QUBITS,
    OURS,
    Run,
    Score,
    chip,
    confined,
    measure,
)
from benchmarks.page import Bench, table, where_we_lose
from benchmarks.paper.generators import gnp
from benchmarks.problems import tour
from dwave_octembed import Chip, find_embedding

TITLE = "How large can my problem be?"
CHIPS = "Chimera 16", "Pegasus 16", "Zephyr 12"
TIMEOUT, OVERRUN = 6, 3  # seconds
PRECISION = 0.05
_GROWTH = 1.18


class Family(NamedTuple):
    """Problems that grow with one number, their size."""

    problem: Callable[[int], nx.Graph]
    variables: Callable[[int], int]
    # For each of the chips, where our search and minorminer's begin. A near guess saves calls.
    guesses: tuple[tuple[int, int], ...]
    unit: int = 1  # what one step of the size adds to the figure in the table


FAMILIES = {
    "Clique, variables": Family(nx.complete_graph, int, ((58, 50), (150, 110), (160, 110))),
    "Cubic lattice, side": Family(
        lambda side: cubic(side, side, side), lambda side: side**3, ((7, 6), (11, 9), (11, 9))
    ),
    "Tour, cities": Family(tour, lambda cities: cities**2, ((9, 8), (15, 12), (15, 12))),
    "3-regular graph, variables": Family(
        lambda pairs: nx.random_regular_graph(3, 2 * max(pairs, 2), 0),
        lambda pairs: 2 * pairs,
        ((180, 150), (480, 380), (560, 450)),
        unit=2,
    ),
}
LARGE = {
    "Grid 100 x 100 into Pegasus 50": (lambda: nx.grid_2d_graph(100, 100), "Pegasus 50"),
    "G(400, 0.25) into Zephyr 38": (lambda: gnp(400, 0.25, 0), "Zephyr 38"),
}


def largest(fits: Callable[[int], bool], guess: int, precision: float) -> int:
    """Return a size that fits, while one that is larger by at most this share, or 1, does not."""
    low, high, size = 0, math.inf, guess
    while high - low > max(1, precision * low):
        low, high = (size, high) if fits(size) else (low, size)
        if high == math.inf:
            size = max(low + 1, int(low * _GROWTH))
        elif low == 0:
            size = min(high - 1, math.ceil(high / _GROWTH))
        else:
            size = (low + high) // 2
    return low


def search(name: str, family: str, embedder: str, guess: int, timeout: float) -> tuple[int, int]:
    """Return the largest size that the embedder fits, and the longest chain there."""
    target, longest = chip(name, DEAD_QUBITS, 0), {0: 0}

    def fits(size: int) -> bool:
        problem = FAMILIES[family].problem(size)
        if embedder == OURS:
            chains = find_embedding(problem, target, random_seed=0, timeout=timeout)
        else:
            chains, _ = confined(
                math.ceil(timeout) + OVERRUN, _first_chains, problem, target, timeout
            )
        if chains:
            verify_embedding(chains, problem, target)
            longest[size] = max(map(len, chains.values()))
        return bool(chains)

    size = largest(fits, guess, PRECISION)
    return size, longest[size]


def _first_chains(problem: nx.Graph, target: nx.Graph, timeout: float) -> dict:
    """Return minorminer's first embedding. To shorten it would only take time."""
    return minorminer.find_embedding(
        problem, target, random_seed=0, timeout=timeout, chainlength_patience=0
    )


def _largest_clique(target: nx.Graph) -> dict:
    # busclique would write to the user's disk, and drop older entries there.
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch("homebase.user_data_dir", return_value=folder),
    ):
        return busgraph_cache(target).largest_clique()


def busclique_variables(name: str) -> int:
    """Return the size of busclique's largest clique, or 0 if it meets its limits."""
    target = chip(name, DEAD_QUBITS, 0)
    chains, _ = confined(BUSCLIQUE_SECONDS, _largest_clique, target)
    verify_embedding(chains, nx.complete_graph(chains), target)
    return len(chains)


def run_large(case: str) -> tuple[int, Run, float]:
    """Return the chip's qubits, the run, and the megabytes that a call allocates at its peak."""
    make, name = LARGE[case]
    problem, target = make(), chip.__wrapped__(name, 0, 0)  # too large to keep in the cache
    run = measure(OURS, problem, target, 0)
    tracemalloc.start()  # it slows the call, so that is a second one, on a chip read anew
    find_embedding(problem, Chip(target), random_seed=0)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return len(target), run, peak


def section(bench: Bench) -> Iterator[str]:
    chips, timeout = (["Chimera 2"], 0.03) if bench.quick else (CHIPS, TIMEOUT)
    jobs = [
        (name, family, embedder, 3 if bench.quick else guess, timeout)
        for number, name in enumerate(chips)
        for family in FAMILIES
        for embedder, guess in zip(
            (OURS, "minorminer"), FAMILIES[family].guesses[number], strict=True
        )
    ]
    found = {job[:3]: result for job, result in bench.map(search, jobs).items()}
    cliques = bench.map(busclique_variables, [(name,) for name in chips])

    rows, lost = [], []
    for family, (_, variables, _, unit) in FAMILIES.items():
        for name in chips:
            ours, longest = found[name, family, OURS]
            clique = cliques[name,]
            peers = {
                "minorminer": found[name, family, "minorminer"][0],
                "busclique": max(size for size in range(clique + 1) if variables(size) <= clique),
            }
            sizes = (f"{unit * size:,}" if size else "none" for size in (ours, *peers.values()))
            rows.append([family, name, *sizes, longest])
            kind = family.partition(",")[0].lower()
            lost += [f"the {kind} on {name}, to {peer}" for peer in peers if peers[peer] > ours]
    yield (
        f"The largest size that one call fits in {timeout} s, with one seed and to within "
        f"{PRECISION:.0%}. minorminer may overrun by {OVERRUN} s. **With minutes for a call it "
        "fits more,** and so may we. A tour has a variable for each city and stop, and a cubic "
        "lattice has open sides. busclique fits whatever is no larger than its largest clique. The "
        f"chips have {DEAD_QUBITS:.0%} dead qubits but no dead couplers, with which busclique can "
        "take minutes."
    )
    yield table(["Problem", "Chip", OURS, "minorminer", "busclique", "Our longest chain"], rows)
    yield where_we_lose(lost)

    runs = bench.map(run_large, [] if bench.quick else [(case,) for case in LARGE])
    yield "Faultless chips ten times as large as today's. The memory is what the call allocates."
    yield table(
        ["Case", "The chip's qubits", "Qubits / longest chain / seconds", "Peak MB"],
        (
            [case, f"{qubits:,}", Score.of([run]), round(peak)]
            for (case,), (qubits, run, peak) in runs.items()
        ),
    )
