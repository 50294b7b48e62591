"""What is compared with what, and the runs, with a journal from which a command resumes."""

import json
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import groupby, product
from pathlib import Path
from typing import Any, NamedTuple

import minorminer
import networkx as nx
from dwave.embedding import verify_embedding
from dwave.graphs import chimera_graph
from tqdm import tqdm

from benchmarks.paper.generators import FAMILIES
from dwave_octembed import find_fast_oct_embedding, find_oct_embedding, find_triad_embedding

EXACT = "OCT-Embed"
ALGORITHMS: dict[str, Callable[..., Any]] = {
    "TRIAD": partial(find_triad_embedding, reduce=False),
    "Reduced TRIAD": find_triad_embedding,
    EXACT: partial(find_oct_embedding, reduce=False),
    "Fast-OCT-Embed": partial(find_fast_oct_embedding, reduce=False),
    "Reduced Fast-OCT-Embed": find_fast_oct_embedding,
    "minorminer": minorminer.find_embedding,
}
_SEEDED = {"Fast-OCT-Embed", "Reduced Fast-OCT-Embed", "minorminer"}
DENSITIES = 0.25, 0.5, 0.75
CHIMERA = 8, 8, 4


class Comparison(NamedTuple):
    """One of the paper's three experiments."""

    name: str
    algorithms: tuple[str, ...]
    families: tuple[str, ...]
    graphs: int  # per size, in the paper


COMPARISONS = (
    Comparison("exact", (EXACT, "Fast-OCT-Embed"), ("GNP",), 25),
    Comparison("minorminer", ("Reduced Fast-OCT-Embed", "minorminer"), ("GNP",), 10),
    Comparison("triad", tuple(ALGORITHMS)[:5], tuple(FAMILIES), 25),
)


class Mode(NamedTuple):
    """How much of the experiments to run."""

    sizes: tuple[int, ...]
    most_graphs: int
    seeds: int
    timeout: float


MODES = {
    "quick": Mode((8, 16, 24, 28, 32, 36, 40, 44, 48), 3, 1, timeout=10),
    "full": Mode(tuple(range(2, 65)), 25, 10, timeout=3600),
}


class Run(NamedTuple):
    """One call of one algorithm."""

    algorithm: str
    family: str
    density: float
    size: int
    graph: int
    seed: int

    @property
    def curve(self) -> tuple[str, str, float]:
        """What this run shares with the others on its line of a plot."""
        return self.algorithm, self.family, self.density


def runs_of(comparison: Comparison, mode: Mode) -> Iterator[Run]:
    """Yield a comparison's runs. An algorithm that uses no chance gets only one seed."""
    graphs = range(min(comparison.graphs, mode.most_graphs))
    for algorithm in comparison.algorithms:
        seeds = range(mode.seeds if algorithm in _SEEDED else 1)
        for rest in product(comparison.families, DENSITIES, mode.sizes, graphs, seeds):
            yield Run(algorithm, *rest)


class Result(NamedTuple):
    """What came of a run."""

    qubits: int | None  # None: no embedding
    seconds: float  # of CPU time
    timed_out: bool


def read_journal(path: Path) -> dict[Run, Result]:
    """Return the results so far, without a last line that an interruption cut short."""
    results = {}
    for line in path.read_text().splitlines() if path.exists() else ():
        try:
            entry = json.loads(line)
        except json.JSONDecodeError:
            continue
        results[Run(*map(entry.get, Run._fields))] = Result(*map(entry.get, Result._fields))
    return results


def run_all(runs: Iterable[Run], mode: Mode, journal: Path) -> dict[Run, Result]:
    """Make the runs that the journal lacks. A curve ends at a size at which nothing embeds."""
    results, target = read_journal(journal), chimera_graph(*CHIMERA)
    ordered = sorted(set(runs), key=lambda run: (run.size, run))
    for algorithm in {run.algorithm for run in ordered if run not in results}:
        ALGORITHMS[algorithm](nx.wheel_graph(12), target, random_seed=0)  # loads the kernels
    ended = set()
    with journal.open("a") as file, tqdm(total=len(ordered), unit="run", disable=None) as bar:
        for (size, curve), group in groupby(ordered, lambda run: (run.size, run.curve)):
            point = list(group)
            bar.set_description(f"N = {size}")
            for run in point:
                if curve not in ended and run not in results:
                    results[run] = measure(run, mode, target)
                    # The line break goes first, to part this entry from one that was cut short.
                    file.write("\n" + json.dumps(run._asdict() | results[run]._asdict()))
                    file.flush()
                bar.update()
            if curve not in ended and not any(results[run].qubits for run in point):
                ended.add(curve)
    return results


def measure(run: Run, mode: Mode, target: nx.Graph) -> Result:
    """Make one run, and check its embedding with Ocean's verifier."""
    problem = FAMILIES[run.family](run.size, run.density, run.graph)
    # The paper restarts the Cai-Macready-Roy heuristic until it succeeds or runs out of time.
    restarts = {"tries": 10**6} if run.algorithm == "minorminer" else {}
    began, began_cpu = time.perf_counter(), time.process_time()
    embed = ALGORITHMS[run.algorithm]
    chains = embed(problem, target, random_seed=run.seed, timeout=mode.timeout, **restarts)
    seconds = time.process_time() - began_cpu
    timed_out = time.perf_counter() - began >= mode.timeout
    if chains:
        verify_embedding(chains, problem, target)
    if not chains or (timed_out and run.algorithm == EXACT):  # its transversal is then unproved
        return Result(None, seconds, timed_out)
    return Result(sum(map(len, chains.values())), seconds, timed_out)
