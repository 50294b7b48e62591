"""``octembed compare``, with a firm time limit for the methods that overrun their own."""

import json
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from dwave_octembed.cli import options
from dwave_octembed.cli.console import (
    chain_sizes,
    say,
    show,
    show_json,
    show_table,
    size_rows,
    sizes,
    status_line,
)
from dwave_octembed.cli.files import read_graphs
from dwave_octembed.cli.methods import METHODS, Attempt, run_method

# Each method is asked to stop a little early, so that it can hand back its best within the limit.
_SEARCH_SHARE = 0.8
_OVERRUNNERS = "oct", "minorminer", "busclique"  # oct waits for an integer programming solver
_SCRIPT = Path(__file__).with_name("compare_script.py")
_STATUS_WHEN_LATE = 124
_LONGEST_WAIT = 2e6  # seconds; the system's timers overflow soon after


@click.command(short_help="Set our methods beside minorminer and busclique.")
@options.problem_and_target
@options.seed_option
@options.timeout_option(10, "The limit for each method.")
@options.json_option
def compare(
    problem_path: str,
    target_spec: str,
    format: str | None,
    maximize: bool,
    instance: int | None,
    seed: int,
    timeout: float,
    as_json: bool,
) -> None:
    """Embed PROBLEM in TARGET by each of our methods, by minorminer and by busclique.

    They run one after another, once each. The exit status is 1 if none finds an embedding.
    """
    problem, target = read_graphs(problem_path, format, instance, target_spec)
    names = *METHODS, "minorminer", "busclique"
    attempts = {name: _attempt(name, problem, target, seed, timeout) for name in names}

    methods = [
        {"method": name, **chain_sizes(chains), "seconds": seconds, "failure": failure}
        for name, (chains, failure, seconds) in attempts.items()
    ]
    found = [attempt.chains for attempt in attempts.values() if attempt.chains]
    if as_json:
        smallest = min(found, key=lambda chains: [*chain_sizes(chains).values()], default=None)
        settings = {"seed": seed, "timeout": timeout}
        show_json(sizes(problem, target, smallest) | settings | {"methods": methods})
    else:
        limit = ("Time limit", f"{timeout:g} s each")
        show_table([*size_rows(sizes(problem, target, None)), ("Seed", seed), limit])
        show()
        show_table([("Method", "Qubits", "Longest chain", "Seconds", ""), *map(_row, methods)])
    if not found:
        say("No method found an embedding.")
        raise SystemExit(1)


def _attempt(name: str, problem: Any, target: Any, seed: int, limit: float) -> Attempt:
    timeout = _SEARCH_SHARE * limit
    if name in _OVERRUNNERS:
        with status_line(f"Embedding ({name})"):
            return run_in_process(name, problem, target, seed, timeout, limit)
    try:
        return run_method(name, problem, target, random_seed=seed, timeout=timeout)
    except ValueError as error:  # the paper's methods need a lattice
        return Attempt(None, str(error))


def _row(method: dict[str, Any]) -> tuple[object, ...]:
    return (
        method["method"],
        method["num_qubits"] or "-",
        method["max_chain_length"] or "-",
        "-" if method["seconds"] is None else f"{method['seconds']:.2f}",
        (method["failure"] or "").partition("; try ")[0],  # the advice is for the embed command
    )


def run_in_process(
    name: str, problem: Any, target: Any, seed: int, timeout: float, limit: float
) -> Attempt:
    """Ask a method to stop after ``timeout`` seconds, and end it after ``limit``."""
    from dwave_octembed.jobs.mending import check_embedding

    if name == "busclique" and "family" not in target.graph:
        return Attempt(None, "needs a named lattice, or a solver's properties with a topology")
    variables = list(problem)
    index = {v: number for number, v in enumerate(variables)}
    job = {
        "name": name,
        "is_ours": name in METHODS,
        "path": list(map(str, sys.path)),
        "seed": seed,
        "limit": min(limit, _LONGEST_WAIT),
        "status_when_late": _STATUS_WHEN_LATE,
        "timeout": min(timeout, _LONGEST_WAIT),
        "num_variables": len(variables),
        "interactions": [(index[u], index[v]) for u, v in problem.edges],
        "qubits": list(target),
        "couplers": list(target.edges),
        "attributes": target.graph,
    }
    outcome = _supervise(job)
    chains = {variables[number]: chain for number, chain in outcome.get("chains", ())}
    if not chains:
        return Attempt(None, outcome.get("failure", "not found"), outcome.get("seconds"))
    if check_embedding(chains, problem, target):
        return Attempt(None, "returned an invalid embedding", outcome["seconds"])
    return Attempt(chains, None, outcome["seconds"])


def _supervise(job: dict[str, Any]) -> dict[str, Any]:
    late = {"failure": "stopped at the time limit", "seconds": job["limit"]}
    # -P keeps the script's neighbours from shadowing other modules.
    command, pipe = [sys.executable, "-P", str(_SCRIPT)], subprocess.PIPE
    # Unbuffered, so that reading the first line takes nothing from communicate().
    with subprocess.Popen(command, bufsize=0, stdin=pipe, stdout=pipe, stderr=pipe) as process:
        assert process.stdin
        assert process.stdout
        try:
            with suppress(BrokenPipeError):  # a process that died explains itself below
                process.stdin.write(json.dumps(job).encode() + b"\n")
            first = process.stdout.readline()  # the clock starts once it has loaded
            limit = job["limit"] if first.strip() == b"time me" else None
            rest, errors = process.communicate(timeout=limit)
        except subprocess.TimeoutExpired:
            return late
        finally:
            process.kill()
    if process.returncode == _STATUS_WHEN_LATE:
        return late
    if process.returncode and (b"bad_alloc" in errors or b"MemoryError" in errors):
        return {"failure": "ran out of memory"}
    if process.returncode:
        last_words = errors.decode(errors="replace").strip().rpartition("\n")[2]
        return {"failure": f"failed: {last_words or f'exit status {process.returncode}'}"}
    outcome: dict[str, Any] = json.loads((first + rest).splitlines()[-1])
    return outcome
