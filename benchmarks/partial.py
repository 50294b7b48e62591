"""What embed_partial keeps, beside a cut-off as Ocean's ``CutOffComposite`` applies one."""

from collections.abc import Callable, Iterator

import networkx as nx
import numpy as np
from dwave.embedding import verify_embedding

from benchmarks.embedders import OURS, chip, measure, timed
from benchmarks.page import Bench, rounded, table, where_we_lose
from dwave_octembed import embed_partial

TITLE = "Partial embeddings"
Case = tuple[int, float, str]  # the size and density of a random graph, and the chip
CASES: tuple[Case, ...] = (90, 1, "Pegasus 6"), (200, 0.08, "Zephyr 3"), (60, 0.5, "Chimera 8")
METHODS = {  # each with the embedder of its cut-off
    "`embed_partial`": None,
    "Cut-off with minorminer": "minorminer",
    "Cut-off with `find_embedding`": OURS,
}
BISECTIONS = 6
SECONDS_A_CALL = 1


def largest_part(
    part_of: Callable[[int], nx.Graph], size: int, fits: Callable[[nx.Graph], bool]
) -> nx.Graph:
    """Return the largest of some growing parts that fits."""
    low, high = 0, size + 1
    for _ in range(BISECTIONS):
        middle = (low + high) // 2
        low, high = (middle, high) if fits(part_of(middle)) else (low, middle)
    return part_of(low)


def cut_off(problem: nx.Graph, drop: str, fits: Callable[[nx.Graph], bool]) -> nx.Graph:
    """Return the heaviest interactions that fit, or the variables of the lowest degrees."""
    if drop == "variables":
        order = sorted(problem, key=problem.degree)
        return largest_part(lambda count: problem.subgraph(order[:count]), len(order), fits)
    # Variables that lose all their interactions need no qubit.
    edges = sorted(problem.edges(data=True), key=lambda edge: -abs(edge[2]["weight"]))
    return largest_part(lambda count: nx.Graph(edges[:count]), len(edges), fits)


def weight(graph: nx.Graph) -> float:
    return sum(abs(bias) for *_, bias in graph.edges(data="weight"))


def run(case: Case, drop: str, method: str, timeout: float) -> tuple[float, float]:
    """Return the per cent kept, of the weight or the variables, and the time."""
    size, density, name = case
    problem, target, rng = (
        nx.gnp_random_graph(size, density, 0),
        chip(name),
        np.random.default_rng(0),
    )
    nx.set_edge_attributes(problem, {edge: rng.normal() for edge in problem.edges}, "weight")

    def fits(part: nx.Graph) -> bool:
        keywords = {"timeout": timeout, "chainlength_patience": 0}
        return measure(METHODS[method], part, target, 0, **keywords).qubits > 0

    if METHODS[method]:
        kept, seconds = timed(cut_off, problem, drop, fits)
    else:
        result, seconds = timed(embed_partial, problem, target, drop=drop, random_seed=0)
        kept = nx.restricted_view(problem, result.dropped_variables, result.dropped_interactions)
        verify_embedding(result.chains, kept, target)
    amount = len if drop == "variables" else weight
    return 100 * amount(kept) / amount(problem), seconds


def section(bench: Bench) -> Iterator[str]:
    cases, timeout = ([(8, 1, "Chimera 1")], 0.01) if bench.quick else (CASES, SECONDS_A_CALL)
    tasks = [(case, drop) for drop in ("interactions", "variables") for case in cases]
    runs = bench.map(run, [(*task, method, timeout) for task in tasks for method in METHODS])
    rows, lost = [], []
    for case, drop in tasks:
        name = "G({}, {}) into {}".format(*case)
        ours, *others = results = [runs[case, drop, method, timeout] for method in METHODS]
        rows.append([name, drop, *(f"{kept:.0f}% / {rounded(time)}" for kept, time in results)])
        if any(kept > ours[0] for kept, _ in others):
            lost.append(f"the share kept of {name}, dropping {drop}")
        if any(time < ours[1] for _, time in others):
            lost.append(f"time on {name}, dropping {drop}")
    yield (
        "Random graphs with Gaussian weights, and one seed. A cell is the share of the weight "
        "or variables kept / seconds. A cut-off keeps the heaviest interactions, as Ocean's "
        f"`CutOffComposite` does, or the variables of lowest degree. {BISECTIONS} bisections of at "
        f"most {timeout} s find how many fit. The last column tells the choice of what to drop "
        "from the strength of the embedder."
    )
    yield table(["Case", "Dropping", *METHODS], rows)
    yield where_we_lose(lost)
