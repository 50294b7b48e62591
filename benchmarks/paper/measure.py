"""Make the runs, and keep a journal from which an interrupted command resumes."""

import json
import time
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import networkx as nx
from dwave.embedding import verify_embedding
from dwave.graphs import chimera_graph
from tqdm import tqdm

from benchmarks.paper.generators import FAMILIES
from benchmarks.paper.plan import ALGORITHMS, CHIMERA, EXACT, Mode, Run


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
