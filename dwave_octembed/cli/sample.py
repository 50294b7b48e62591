"""``octembed sample``."""

import os
from typing import TYPE_CHECKING, Any

import click

from dwave_octembed.cli import options
from dwave_octembed.cli.console import (
    say,
    show,
    show_json,
    show_table,
    size_rows,
    sizes,
    status_line,
)
from dwave_octembed.cli.files import (
    check_plot,
    read_stored_chains,
    read_target,
    require_variables,
    say_what_was_assumed,
)
from dwave_octembed.cli.methods import Attempt, run_method
from dwave_octembed.formats.plain_text import counted

if TYPE_CHECKING:
    from dwave_octembed.cli.reads import Plan, Reads
    from dwave_octembed.formats.problems import ProblemFile

_DYNAMICS = {
    "chains": "classical simulated annealing of qubits and whole chains",
    "qubits": "classical simulated annealing of single qubits",
    "rotor": "classical annealing of spin vectors",
}
_MOST_SWEEPS = 100_000_000  # each has its temperature in memory


class _ChainStrength(options.PositiveNumber):
    """A positive number, or the name of a way to find one."""

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        if (name := str(value).lower()) in ("tune", "ocean"):
            return name
        try:
            return super().convert(value, param, ctx)
        except click.BadParameter as error:
            self.fail(f"{error.message} Give a positive number, tune or ocean.", param, ctx)


class _Noise(options.PositiveNumber):
    """A positive number, or zero."""

    def convert(self, value: Any, param: Any, ctx: Any) -> float:
        return click.FLOAT.convert(value, param, ctx) and super().convert(value, param, ctx)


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
    "--sweeps",
    type=click.IntRange(1, _MOST_SWEEPS),
    metavar="N",
    default=1000,
    help="The length of each anneal.",
)
@click.option(
    "--chain-strength",
    type=_ChainStrength(),
    metavar="NUMBER|tune|ocean",
    default="tune",
    help="The coupling that holds a chain together: tune finds it by pilot runs, and ocean is "
    "Ocean's uniform torque compensation.",
)
@click.option(
    "--dynamics",
    type=click.Choice(list(_DYNAMICS), case_sensitive=False),
    default="chains",
    help="chains gives the best answers, qubits flips one qubit at a time, and rotor rehearses "
    "for a QPU.",
)
@click.option(
    "--noise",
    type=_Noise(most=1e6),
    default=0.0,
    help="The standard deviation of the error on each scaled bias. A QPU's is about 0.02.",
)
@click.option("--descend", is_flag=True, help="Finish each read by steepest descent.")
@click.option(
    "--plot",
    type=click.Path(readable=False),
    metavar="FILE",
    help="Draw the energies, and breaks against chain strength, as .png or .svg.",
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
    plot: str | None,
    seed: int,
    as_json: bool,
    **sampling: Any,
) -> None:
    """Sample PROBLEM through chains on TARGET, and print the best solution.

    This is classical annealing on the chip's graph. No quantum computer is used.
    """
    from dwave_octembed.formats.problems import read_problem_file

    if plot is not None:
        inputs = {"the problem": problem_path, "the target": target_spec}
        check_plot(plot, {**inputs, "the embedding": embedding})
    # Without the flag, the format decides: a cut is maximised anyway.
    file = read_problem_file(problem_path, format, maximize=maximize or None, instance=instance)
    problem = _graph_of(file.model)
    require_variables(problem, problem_path)
    say_what_was_assumed(file, problem_path)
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
        from dwave_octembed.cli.reads import Plan, read_in_batches

        plan = Plan(**sampling, plot=plot is not None, seed=seed)
        # A solver's file may state its own ranges, which the graph lacks. A pipe is read only once.
        chip = target_spec if os.path.isfile(target_spec) else target
        reads = read_in_batches(file.model, chip, chains, plan, update)
    report |= _results(file, plan, reads)
    if as_json:
        values = [{"variable": v, "value": x} for v, x in reads.sample.items()]
        show_json(report | {"sample": values})
    else:
        show_table([("Variable", "Value"), *reads.sample.items()])
        show()
        show_table([*size_rows(report), *_result_rows(report, file, plan)])
    _warn_of_breaks(plan, reads)
    if plot is not None:
        title = f"{os.path.basename(problem_path)} on {target.name}, by {_DYNAMICS[plan.dynamics]}"
        _draw(reads, title, plot)


def _results(file: "ProblemFile", plan: "Plan", reads: "Reads") -> dict[str, Any]:
    return {
        "format": file.format,
        "vartype": file.model.vartype.name,
        "num_reads": plan.reads,
        "num_sweeps": plan.sweeps,
        "dynamics": plan.dynamics,
        "noise": plan.noise,
        "descend": plan.descend,
        "chain_strength": reads.chain_strength,
        "trials": reads.trials,
        "chain_break_fraction": reads.chain_break_fraction,
        "mean_energy": reads.mean_energy,
        "energy": reads.energy,
        "objective": file.objective(reads.energy),
        "maximize": file.maximize,
    }


def _result_rows(
    report: dict[str, Any], file: "ProblemFile", plan: "Plan"
) -> list[tuple[str, object]]:
    method = _DYNAMICS[plan.dynamics]
    if plan.noise:
        method += f", with a noise of {plan.noise:g}"
    if plan.descend:
        method += ", then steepest descent"
    strength = f"{report['chain_strength']:.6g}"
    if plan.chain_strength == "tune" and report["trials"]:
        tried = ", ".join(f"{trial['chain_strength']:.3g}" for trial in report["trials"])
        pilot_reads = sum(trial["num_reads"] for trial in report["trials"])
        strength += f" (tuned with {pilot_reads} further reads, at {tried})"
    direction = "maximised" if file.maximize else "minimised"
    return [
        ("Read as", f"{report['format']}, with the vartype {report['vartype']}"),
        ("Seed", report["seed"]),
        ("Reads", f"{plan.reads} of {counted(plan.sweeps, 'sweep')}, by {method}"),
        ("Chain strength", strength),
        ("Chain breaks", f"{report['chain_break_fraction']:.2%}"),
        ("Energy", f"{report['energy']:.15g}"),
        (file.objective_name.capitalize(), f"{report['objective']:.15g} ({direction})"),
    ]


def _warn_of_breaks(plan: "Plan", reads: "Reads") -> None:
    from dwave_octembed.samplers.composite import MANY_BREAKS

    if plan.chain_strength != "tune" and reads.chain_break_fraction >= MANY_BREAKS:
        say(
            f"Warning: {reads.chain_break_fraction:.0%} of the chains broke, so the samples may be "
            "poor. Give --chain-strength tune to find a better strength."
        )


def _draw(reads: "Reads", title: str, path: str) -> None:
    from dwave_octembed.drawing.sheets import save_samples

    energies = {"From the chip": reads.annealed}
    if reads.descended:
        energies["After steepest descent"] = reads.descended
    with status_line("Drawing"):
        save_samples(energies, reads.trials, reads.chain_strength, title, path)


def _graph_of(model: Any) -> Any:
    import networkx as nx

    graph = nx.Graph()
    graph.add_nodes_from(model.variables)
    graph.add_edges_from(model.quadratic)
    return graph


def _stored(path: str, problem: Any, target: Any) -> Attempt:
    from dwave_octembed.jobs.mending import check_embedding

    chains = read_stored_chains(path, problem)
    if broken := check_embedding(chains, problem, target):
        remedy = "the check command names them, and embed --start mends them"
        return Attempt(None, f"{path} has {counted(len(broken), 'broken chain')}; {remedy}")
    return Attempt(chains, None)
