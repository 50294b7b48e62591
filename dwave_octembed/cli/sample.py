"""``octembed sample``."""

from typing import Any

import click

from dwave_octembed.cli import options
from dwave_octembed.cli.inputs import read_stored_chains, read_target, require_variables
from dwave_octembed.cli.methods import Attempt, run_method
from dwave_octembed.cli.printing import say, show, show_json, show_table, size_rows, sizes
from dwave_octembed.cli.progress import status_line
from dwave_octembed.formats.plain_text import counted


@click.command(short_help="Solve a problem through its chains, on a simulated chip.")
@options.problem_and_target
@click.option(
    "--embedding",
    type=click.Path(readable=False),
    metavar="FILE",
    help="Use this stored embedding, instead of searching for one.",
)
@click.option(
    "--reads", type=click.IntRange(min=1), metavar="N", default=100, help="How often to anneal."
)
@click.option(
    "--chain-strength",
    type=options.PositiveNumber(),
    show_default="Ocean's uniform torque compensation",
    help="The coupling that holds a chain together.",
)
@options.seed_option
@options.json_option
def sample(
    problem_path: str,
    target_spec: str,
    format: str | None,
    maximize: bool,
    instance: int | None,
    embedding: str | None,
    reads: int,
    chain_strength: float | None,
    seed: int,
    as_json: bool,
) -> None:
    """Sample PROBLEM through chains on TARGET, and print the best solution.

    This is classical simulated annealing on the chip's graph. No quantum computer is used.
    """
    from dwave_octembed.formats.problems import read_problem_file

    # Without the flag, the format decides: a cut is maximised anyway.
    file = read_problem_file(problem_path, format, maximize=maximize or None, instance=instance)
    problem = _graph_of(file.model)
    require_variables(problem, problem_path)
    target = read_target(target_spec)

    if embedding is None:
        chains, failure, _ = run_method("default", problem, target, random_seed=seed)
    else:
        chains, failure, _ = _stored(embedding, problem, target)
    report = sizes(problem, target, chains) | {"seed": seed, "failure": failure}
    if chains is None:
        if as_json:
            show_json(report)
        say(f"No embedding: {failure}")
        raise SystemExit(1)

    with status_line("Sampling") as update:
        from dwave_octembed.cli.reads import best_of_reads

        best = best_of_reads(file.model, target, chains, reads, chain_strength, seed, update)
    report |= {
        "num_reads": reads,
        "chain_strength": best.chain_strength,
        "chain_break_fraction": best.chain_break_fraction,
        "energy": best.energy,
        "objective": file.objective(best.energy),
        "maximize": file.maximize,
    }
    if as_json:
        show_json(
            report | {"sample": [{"variable": v, "value": x} for v, x in best.sample.items()]}
        )
        return
    show_table([("Variable", "Value"), *best.sample.items()])
    show()
    direction = "maximised" if file.maximize else "minimised"
    show_table(
        [
            *size_rows(report),
            ("Seed", seed),
            ("Reads", f"{reads}, by classical simulated annealing"),
            ("Chain strength", f"{best.chain_strength:.6g}"),
            ("Chain breaks", f"{best.chain_break_fraction:.2%}"),
            ("Energy", f"{best.energy:.15g}"),
            (file.objective_name.capitalize(), f"{report['objective']:.15g} ({direction})"),
        ]
    )


def _graph_of(model: Any) -> Any:
    import networkx as nx

    graph = nx.Graph()
    graph.add_nodes_from(model.variables)
    graph.add_edges_from(model.quadratic)
    return graph


def _stored(path: str, problem: Any, target: Any) -> Attempt:
    from dwave_octembed.api.damage import broken_chains

    chains = read_stored_chains(path, problem)
    if broken := broken_chains(chains, problem, target):
        remedy = "the check command names them, and embed --start mends them"
        return Attempt(None, f"{path} has {counted(len(broken), 'broken chain')}; {remedy}")
    return Attempt(chains, None)
