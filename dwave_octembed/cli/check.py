"""``octembed check``."""

import os
import re
from functools import partial
from typing import Any

import click

from dwave_octembed.cli import options
from dwave_octembed.cli.console import BadInput, say, show, show_json, show_table, size_rows, sizes
from dwave_octembed.cli.files import read_stored_chains, read_target, require_variables
from dwave_octembed.cli.methods import Chains, joined

# As --target names a lattice, and as Ocean does. A solver's name may stand for unknown faults.
_LATTICES = (
    re.compile(r"(chimera|pegasus|zephyr):([\d,]+)"),
    re.compile(r"(chimera|zephyr)_graph\(([\d, ]+)\)"),
    re.compile(r"(pegasus)_graph\((\d+)(?:, 0)?\)"),
)


@click.command(short_help="Name the broken chains of a stored embedding.")
@click.argument("file", type=click.Path(readable=False))
@partial(options.problem_and_target, default_target="the lattice that FILE names")
@options.json_option
def check(
    file: str,
    problem_path: str,
    target_spec: str | None,
    format: str | None,
    maximize: bool,
    instance: int | None,
    as_json: bool,
) -> None:
    """Check that the embedding in FILE still fits PROBLEM and TARGET.

    Every broken chain is named, with the reason. "embed --start FILE" mends just those.
    """
    from dwave_octembed.formats.problems import read_problem_graph
    from dwave_octembed.jobs.mending import check_embedding

    problem = read_problem_graph(problem_path, format, instance=instance)
    require_variables(problem, problem_path)
    chains, whole, recorded = _read_chains(file, problem)
    target = read_target(_named_lattice(recorded, file) if target_spec is None else target_spec)
    broken = check_embedding(chains, whole, target)
    report = sizes(problem, target, chains)
    if as_json:
        listed = [{"variable": v, "reasons": reasons} for v, reasons in broken.items()]
        show_json(report | {"valid": not broken, "broken": listed})
    else:
        if broken:
            lines = [(v, "; ".join(reasons)) for v, reasons in broken.items()]
            show_table([("Variable", "Fault"), *lines])
            show()
        verdict = f"{len(broken):,} of {len(whole):,}" if broken else "none: it is valid"
        show_table([*size_rows(report), ("Broken chains", verdict)])
    if broken:
        remedy = f"To mend it, run embed with --start {file}"
        say(
            f"The embedding is not valid. {remedy}"
            if whole is problem
            else "The copies are not valid."
        )
        raise SystemExit(1)


def _read_chains(file: str, problem: Any) -> tuple[Chains, Any, str | None]:
    """Return the chains, the graph that they embed, and the target that the file names."""
    import networkx as nx

    from dwave_octembed.formats.embeddings import is_stored_copies, load_copies

    if not os.path.isfile(file) or not is_stored_copies(file):  # a pipe can be read only once
        stored = read_stored_chains(file, problem)
        return stored, problem, stored.target
    if not (copies := load_copies(file)):
        raise BadInput(f"{file} holds no copies")
    whole = nx.cartesian_product(nx.empty_graph(len(copies)), problem)
    return {v: chain for v, chain in joined(copies).items() if v in whole}, whole, copies[0].target


def _named_lattice(recorded: str | None, file: str) -> str:
    for pattern in _LATTICES:
        if named := pattern.fullmatch(recorded or ""):
            spec = f"{named[1]}:{named[2].replace(' ', '')}"
            say(f"Note: checking against {spec} without faults, which {file} names.")
            return spec
    found = f"was made for {recorded}, which is no ideal lattice" if recorded else "names no target"
    raise BadInput(f"{file} {found}: give --target")
