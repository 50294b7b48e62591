"""The first call of a new process, with an empty compile cache and with a full one."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.embedders import OURS
from benchmarks.page import Bench, rounded, table, where_we_lose

TITLE = "The first call"
_CALL = """
import importlib, sys, time, networkx, dwave.graphs
problem, target = networkx.complete_graph(int(sys.argv[2])), dwave.graphs.pegasus_graph(16)
began = time.process_time()
assert importlib.import_module(sys.argv[1]).find_embedding(problem, target, random_seed=0)
print(time.process_time() - began)
"""


def time_processes(size: int) -> list[float]:
    """Return the seconds of a process that has to compile, of the next, and of minorminer's."""
    with tempfile.TemporaryDirectory() as cache:
        return [
            float(
                subprocess.check_output(
                    [sys.executable, "-c", _CALL, library, str(size)],
                    env=os.environ | {"NUMBA_CACHE_DIR": cache},
                    cwd=Path(__file__).parents[1],
                    stderr=subprocess.DEVNULL,
                )
            )
            for library in (OURS, OURS, "minorminer")
        ]


def section(bench: Bench) -> Iterator[str]:
    runs = bench.map(time_processes, [(3,)] if bench.quick else [(3,), (8,), (40,)])
    yield (
        "Seconds from the import to the result, for a clique on a faultless Pegasus 16 in a new "
        "process. Here compilation counts."
    )
    yield table(
        ["Problem", "Empty cache", "Full cache", "minorminer"],
        ([f"K{size}", *map(rounded, times)] for (size,), times in runs.items()),
    )
    yield where_we_lose(
        f"K{size}" + (", even with a full cache" if full > peer else " with an empty cache")
        for (size,), (empty, full, peer) in runs.items()
        if max(empty, full) > peer
    )
