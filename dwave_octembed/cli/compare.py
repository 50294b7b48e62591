"""``octembed compare``."""

from typing import Any

import click

from dwave_octembed.cli import options
from dwave_octembed.cli.child import run_in_child
from dwave_octembed.cli.inputs import read_graphs
from dwave_octembed.cli.methods import METHODS, Attempt, run_method
from dwave_octembed.cli.printing import (
    chain_sizes,
    say,
    show,
    show_json,
    show_table,
    size_rows,
    sizes,
)
from dwave_octembed.cli.progress import status_line

# Each method is asked to stop a little early, so that it can hand back its best within the limit.
_SEARCH_SHARE = 0.8
_OVERRUNNERS = "oct", "minorminer", "busclique"  # oct waits for an integer programming solver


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
            return run_in_child(name, problem, target, seed, timeout, limit)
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
