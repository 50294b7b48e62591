"""The script that runs one method of ``octembed compare``, in a process that can be ended.

It reads the job as a line of JSON, and prints the outcome as another. If it wants the parent to
keep the time limit, it first prints ``time me`` and waits for its input to close.
"""

import json
import os
import sys
import threading
import time
from contextlib import suppress
from typing import Any

_PEER_MEMORY = 4 * 2**30  # bytes, beyond those in use when its search begins


def _graphs(job: dict[str, Any]) -> tuple[Any, Any]:
    import networkx as nx

    problem, target = nx.empty_graph(job["num_variables"]), nx.empty_graph(job["qubits"])
    problem.add_edges_from(job["interactions"])
    target.add_edges_from(job["couplers"])
    target.graph.update(job["attributes"])
    return problem, target


def _limit_memory() -> None:
    """On some small chips with faults, busclique would take all the memory there is."""
    with suppress(ImportError, OSError, ValueError):  # only Linux both tells and enforces this
        import resource

        with open("/proc/self/statm") as sizes:
            limit = int(sizes.read().split()[0]) * resource.getpagesize() + _PEER_MEMORY
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))


def _run_theirs(job: dict[str, Any]) -> dict[str, Any]:
    try:
        import minorminer
        from minorminer import busclique
    except ImportError:
        return {"failure": "not installed: pip install minorminer"}

    problem, target = _graphs(job)
    print("time me", flush=True)
    sys.stdin.read()
    _limit_memory()
    began, seed = time.perf_counter(), job["seed"]
    if job["name"] == "minorminer":
        found = minorminer.find_embedding(problem, target, random_seed=seed, timeout=job["timeout"])
    else:
        # With its cache, busclique would write to the user's disk and drop older entries.
        found = busclique.find_clique_embedding(
            len(problem), target, seed=seed % 2**32, use_cache=False
        )
    return {"chains": list(found.items()), "seconds": time.perf_counter() - began}


def _run_ours(job: dict[str, Any]) -> dict[str, Any]:
    """Keep the limit from inside, since only this process knows how long it spends compiling."""
    import scipy.optimize  # noqa: F401  (loading the solver is not part of the search)

    from dwave_octembed._core.deadline import Deadline
    from dwave_octembed.cli.methods import run_method

    problem, target = _graphs(job)
    deadline = Deadline(job["limit"])

    def exit_on_time() -> None:
        while not deadline.expired:  # its clock stands still during a compilation
            time.sleep(max(deadline.remaining, 0.01))
        os._exit(job["status_when_late"])

    threading.Thread(target=exit_on_time, daemon=True).start()
    try:
        chains, failure, seconds = run_method(
            job["name"], problem, target, random_seed=job["seed"], timeout=job["timeout"]
        )
    except ValueError as error:
        return {"failure": str(error)}
    return {"chains": list((chains or {}).items()), "failure": failure, "seconds": seconds}


if __name__ == "__main__":
    _job = json.loads(sys.stdin.readline())
    sys.path[:] = _job["path"]
    print(json.dumps(_run_ours(_job) if _job["is_ours"] else _run_theirs(_job)), flush=True)
    os._exit(0)  # an orderly exit takes time that would count
