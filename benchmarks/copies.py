"""Copies beside Ocean's find_multiple_embeddings, and a clique mended after dead qubits."""

import functools
import random
from collections.abc import Iterator
from statistics import mean

import minorminer
import networkx as nx
from dwave.embedding import verify_embedding
from minorminer.utils.parallel_embeddings import find_multiple_embeddings

from benchmarks.embedders import OURS, chip, timed
from benchmarks.page import Bench, rounded, table, where_we_lose
from dwave_octembed import embed_copies, find_embedding, mend_embedding

Chains = dict[object, list[int]]

TITLE = "Copies and mending"
PROBLEMS = {
    "K5": nx.complete_graph(5),
    "K10": nx.complete_graph(10),
    "K16": nx.complete_graph(16),
    "3-regular 24": nx.random_regular_graph(3, 24, seed=1),
}
CASES = ("K10", "Zephyr 6"), ("K16", "Pegasus 8"), ("3-regular 24", "Pegasus 8")
SEARCH_SECONDS = 2  # for each of minorminer's searches, of which the last is bound to fail


def oceans_copies(problem: nx.Graph, target: nx.Graph, random_seed: int) -> list[Chains]:
    return find_multiple_embeddings(
        problem,
        target,
        max_num_emb=len(target),
        embedder=minorminer.find_embedding,
        embedder_kwargs={"random_seed": random_seed, "timeout": SEARCH_SECONDS},
        one_to_iterable=True,
    )


METHODS = {OURS: embed_copies, "Ocean": oceans_copies}


def longest(chains: Chains) -> int:
    return max(map(len, chains.values()))


def pack(case: tuple[str, str], method: str, seed: int) -> tuple[int, int, float]:
    """Return the number of copies, their longest chain and the time, once all are verified."""
    problem, target = PROBLEMS[case[0]], chip(case[1])
    copies, seconds = timed(METHODS[method], problem, target, random_seed=seed)
    used = [qubit for copy in copies for chain in copy.values() for qubit in chain]
    assert len(set(used)) == len(used)
    assert all(verify_embedding(copy, problem, target) for copy in copies)
    return len(copies), max(map(longest, copies), default=0), seconds


@functools.cache
def _clique_chains(size: int, name: str, seed: int) -> Chains:
    return find_embedding(nx.complete_graph(size), chip(name, 0, 0), random_seed=seed)


def mend(size: int, name: str, num_dead: int, seed: int) -> tuple[int, int, int, float]:
    """Return the chains that changed, the longest before and after, and the time."""
    problem, chains = nx.complete_graph(size), _clique_chains(size, name, seed)
    used = [qubit for chain in chains.values() for qubit in chain]
    dead = random.Random(seed).sample(used, num_dead)
    target = nx.restricted_view(chip(name, 0, 0), dead, []).copy()
    result, seconds = timed(mend_embedding, chains, problem, target, random_seed=seed)
    verify_embedding(result.chains, problem, target)
    changed = sum(set(result.chains[v]) != set(chains[v]) for v in problem)
    return changed, longest(chains), longest(result.chains), seconds


def section(bench: Bench) -> Iterator[str]:
    cases, seeds = [("K5", "Chimera 2")] if bench.quick else CASES, bench.seeds[:2]
    runs = bench.map(pack, [(case, m, seed) for case in cases for m in METHODS for seed in seeds])
    rows, lost = [], []
    for case in cases:
        ours, oceans = (_means([runs[case, method, seed] for seed in seeds]) for method in METHODS)
        name = " into ".join(case)
        rows.append([name, *(" / ".join(map(rounded, figures)) for figures in (ours, oceans))])
        beaten = {
            "copies": oceans[0] > ours[0],
            "longest chain": oceans[1] < ours[1],
            "time": oceans[2] < ours[2],
        }
        lost += [f"{what} on {name}" for what, is_beaten in beaten.items() if is_beaten]
    yield (
        "Ocean's `find_multiple_embeddings` runs minorminer, here for at most "
        f"{SEARCH_SECONDS} s, on what is left of the chip until that fails. A cell is copies / "
        f"longest chain / seconds. Seeds: {len(seeds)}."
    )
    yield table(["Case", "`embed_copies`", "`find_multiple_embeddings`"], rows)
    yield where_we_lose(lost)

    size, name, counts = (8, "Chimera 4", [1]) if bench.quick else (100, "Pegasus 16", [1, 4, 16])
    runs = bench.map(mend, [(size, name, count, seed) for count in counts for seed in bench.seeds])
    yield (
        f"`mend_embedding` on K{size} in a faultless {name}, after qubits in use have died. "
        f"Seeds: {len(bench.seeds)}."
    )
    yield table(
        ["Dead qubits", "Changed chains", "Longest before", "Longest after", "Seconds"],
        (
            [count, *map(rounded, _means([runs[size, name, count, seed] for seed in bench.seeds]))]
            for count in counts
        ),
    )


def _means(runs: list[tuple]) -> list[float]:
    return list(map(mean, zip(*runs, strict=True)))
