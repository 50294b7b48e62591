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
    shows_progress,
    size_rows,
    sizes,
    status_line,
)
from dwave_octembed.cli.files import (
    check_plot,
    graph_of,
    read_stored_chains,
    read_target,
    require_variables,
    say_what_was_assumed,
)
from dwave_octembed.cli.methods import Chains, run_method
from dwave_octembed.formats.plain_text import counted

if TYPE_CHECKING:
    from dwave_octembed.cli.reads import Plan
    from dwave_octembed.formats.problems import ProblemFile

_DYNAMICS = {
    "chains": "classical simulated annealing of qubits and whole chains",
    "qubits": "classical simulated annealing of single qubits",
    "rotor": "classical annealing of spin vectors",
}
_MOST_SWEEPS = 100_000_000  # each has its temperature in memory
_MOST_NAMED = 5  # constraints in a message


class _ChainStrength(options.PositiveNumber):
    """A positive number, or the name of a way to find one."""

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        if (name := str(value).lower()) in ("rehearse", "tune", "ocean"):
            return name
        try:
            return super().convert(value, param, ctx)
        except click.BadParameter as error:
            self.fail(
                f"{error.message} Give a positive number, rehearse, tune or ocean.", param, ctx
            )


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
    "--reads",
    type=click.IntRange(min=1),
    metavar="N",
    help="How often to anneal.  [default: 100; 20 for each call of --decompose]",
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
    metavar="NUMBER|rehearse|tune|ocean",
    default="rehearse",
    help="The coupling that holds a chain together. rehearse chooses it by brief anneals, tune "
    "goes on with full pilot runs, and ocean is Ocean's uniform torque compensation.",
)
@click.option(
    "--dynamics",
    type=click.Choice(list(_DYNAMICS), case_sensitive=False),
    default="chains",
    help="chains gives the best answers, qubits flips one qubit at a time, and rotor is the "
    "nearest to a QPU.",
)
@click.option(
    "--noise",
    type=_Noise(most=1e6),
    default=0.0,
    help="The standard deviation of the error on each scaled bias. A QPU's is about 0.02.",
)
@click.option(
    "--descend/--no-descend",
    default=None,
    help="Finish by steepest descent.  [default: only with --decompose]",
)
@click.option("--decompose", is_flag=True, help="Solve a problem of any size, in parts that fit.")
@click.option(
    "--max-calls",
    type=click.IntRange(min=1),
    metavar="N",
    help="The most calls of the chip that --decompose makes.  [default: 30]",
)
@click.option(
    "--plot",
    type=click.Path(readable=False),
    metavar="FILE",
    help="Draw the energies and the strengths tried, or the calls of --decompose, as .png or .svg.",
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
    decompose: bool,
    plot: str | None,
    seed: int,
    as_json: bool,
    **sampling: Any,
) -> None:
    """Sample PROBLEM through chains on TARGET, and print the best solution.

    This is classical annealing on the chip's graph. No quantum computer is used. If no read keeps
    the problem's constraints, the exit status is 1.
    """
    from dwave_octembed.formats.problems import read_problem_file

    sampling = _with_defaults(sampling, decompose, embedding)
    if plot is not None:
        inputs = {"the problem": problem_path, "the target": target_spec}
        check_plot(plot, {**inputs, "the embedding": embedding})
    # Without the flag, the format decides: a cut is maximised anyway.
    file = read_problem_file(problem_path, format, maximize=maximize or None, instance=instance)
    problem = graph_of(file.model)
    require_variables(problem, problem_path)
    say_what_was_assumed(file, problem_path)
    target = read_target(target_spec)

    from dwave_octembed.cli import reads

    plan = reads.Plan(**sampling, plot=plot is not None, seed=seed)
    # A solver's file may state its own ranges, which the graph lacks. A pipe is read only once.
    chip = target_spec if os.path.isfile(target_spec) else target
    if decompose:
        samples = reads.sample_in_parts(file, chip, plan, progress=shows_progress())
        report = sizes(problem, target, None) | samples.info["decomposition"]
    else:
        chains = _chains(problem, target, embedding, seed, as_json)
        samples = reads.sample_whole(file, chip, chains, plan)
        report = sizes(problem, target, chains) | samples.info["chains"]
    report |= _settings(file, plan) | reads.answer_fields(samples, file)
    report["failure"] = _failure(report)
    if as_json:
        show_json(report)
    else:
        _print(report, file, plan)
    _warn_of_breaks(report, plan)
    if plot is not None:
        title = f"{os.path.basename(problem_path)} on {target.name}, by {_DYNAMICS[plan.dynamics]}"
        _draw(samples, report, file, plan, title, plot)
    if report["failure"]:
        say(report["failure"])
        raise SystemExit(1)


def _with_defaults(given: dict[str, Any], decompose: bool, embedding: str | None) -> dict[str, Any]:
    """Return the options, with the defaults that depend on --decompose."""
    if decompose and embedding is not None:
        raise click.UsageError("--decompose does not go with --embedding.")
    if decompose and given["chain_strength"] != "rehearse":
        raise click.UsageError("--chain-strength does not go with --decompose.")
    if not decompose and given["max_calls"] is not None:
        raise click.UsageError("--max-calls goes only with --decompose.")
    defaults = {"reads": 20 if decompose else 100, "descend": decompose, "max_calls": 30}
    return defaults | {name: value for name, value in given.items() if value is not None}


def _chains(problem: Any, target: Any, path: str | None, seed: int, as_json: bool) -> Chains:
    """Return stored chains, or find some. Without any, the command ends here."""
    from dwave_octembed.jobs.mending import check_embedding

    if path is None:
        chains, failure, _ = run_method("default", problem, target, random_seed=seed)
    else:
        chains, failure = read_stored_chains(path, problem), None
        if broken := check_embedding(chains, problem, target):
            remedy = "the check command names them, and embed --start mends them"
            failure = f"{path} has {counted(len(broken), 'broken chain')}; {remedy}"
    if chains and not failure:
        return chains
    if as_json:
        show_json(
            sizes(problem, target, None) | {"seed": seed, "failure": failure, "feasible": False}
        )
    say(f"No embedding: {failure}")
    if path is None:
        say("To solve the problem in parts that fit, add --decompose.")
    raise SystemExit(1)


def _settings(file: "ProblemFile", plan: "Plan") -> dict[str, Any]:
    return {
        "format": file.format,
        "vartype": file.model.vartype.name,
        "maximize": file.maximize,
        "seed": plan.seed,
        "num_reads": plan.reads,
        "num_sweeps": plan.sweeps,
        "dynamics": plan.dynamics,
        "noise": plan.noise,
        "descend": plan.descend,
    }


def _failure(report: dict[str, Any]) -> str | None:
    if not report["feasible"]:
        broken = sorted(report["broken_constraints"], key=lambda entry: -entry["fraction"])
        names = ", ".join(str(entry["constraint"]) for entry in broken[:_MOST_NAMED])
        more = f" and {len(broken) - _MOST_NAMED:,} more" if len(broken) > _MOST_NAMED else ""
        return f"No read is feasible. These constraints broke: {names}{more}."
    if report.get("stopped") == "interrupt":
        return "Interrupted. The sample is the best so far."
    return None


def _print(report: dict[str, Any], file: "ProblemFile", plan: "Plan") -> None:
    if report["feasible"]:
        values = [(entry["variable"], entry["value"]) for entry in report["sample"]]
        show_table([("Variable", "Value"), *values])
    else:
        shares = [(e["constraint"], _per_cent(e["fraction"])) for e in report["broken_constraints"]]
        show_table([("Constraint", "Reads that break it"), *shares])
    show()

    if file.cqm is None:
        model = f"the vartype {report['vartype']}"
    else:
        constraints = counted(len(file.cqm.constraints), "constraint")
        model = f"{counted(len(file.cqm.variables), 'variable')} and {constraints}"
    method = _DYNAMICS[plan.dynamics]
    if plan.noise:
        method += f", with a noise of {plan.noise:g}"
    if plan.descend:
        method += ", then steepest descent"
    rows = [
        *size_rows(report),
        ("Read as", f"{file.format}, with {model}"),
        ("Seed", plan.seed),
        ("Reads", f"{plan.reads} of {counted(plan.sweeps, 'sweep')}, by {method}"),
        *(_call_rows(report) if "calls" in report else _chain_rows(report, plan)),
    ]
    if file.cqm is not None:
        share = f"{_per_cent(report['feasible_fraction'])} of the reads"
        verdict = "yes" if report["feasible"] else "no"  # parts give one sample, not reads
        rows.append(("Feasible", verdict if "calls" in report else share))
    if report["feasible"]:
        objective = f"{report['objective']:.15g} ({'maximised' if file.maximize else 'minimised'})"
        rows += [("Energy", f"{report['energy']:.15g}"), (file.objective_name.title(), objective)]
    show_table(rows)


def _chain_rows(report: dict[str, Any], plan: "Plan") -> list[tuple[str, object]]:
    if report["strength_method"] is None:
        return [("Chain strength", "none needed: every chain is one qubit")]
    trials = report["trials"]
    tried = ", ".join(f"{trial['chain_strength']:.3g}" for trial in trials)
    if plan.chain_strength == "tune":
        how = f"tuned with {sum(trial['num_reads'] for trial in trials)} further reads, at {tried}"
    elif plan.chain_strength != "rehearse":
        how = "Ocean's default" if plan.chain_strength == "ocean" else "as given"
    elif report["strength_method"] == "ocean":
        how = "Ocean's default, since a rehearsal found none clearly better"
    else:
        how = f"chosen by a rehearsal, from {tried}"
    return [
        ("Chain strength", f"{report['chain_strength']:.6g} ({how})"),
        ("Chain breaks", f"{report['chain_break_fraction']:.2%}"),
    ]


def _call_rows(report: dict[str, Any]) -> list[tuple[str, object]]:
    calls = report["calls"]
    rows: list[tuple[str, object]] = [("Calls", len(calls))]
    if report["num_removed"]:
        rows.append(("Solved exactly", counted(report["num_removed"], "variable")))
    if calls:
        largest = max(calls, key=lambda call: call["num_variables"])
        variables, qubits = largest["num_variables"], largest["num_qubits"]
        chip, descent = (sum(call[key] for call in calls) for key in ("chip_gain", "descent_gain"))
        rows += [
            ("Largest part", f"{counted(variables, 'variable')} on {counted(qubits, 'qubit')}"),
            ("Energy gained", f"{chip:.6g} by the chip, {descent:.6g} by descent"),
        ]
    return rows


def _per_cent(share: float) -> str:
    return f"{100 * share:.3g}%"


def _warn_of_breaks(report: dict[str, Any], plan: "Plan") -> None:
    from dwave_octembed.samplers.composite import MANY_BREAKS

    breaks = report.get("chain_break_fraction", 0)
    if breaks >= MANY_BREAKS and plan.chain_strength not in ("rehearse", "tune"):
        say(
            f"Warning: {breaks:.0%} of the chains broke, so the samples may be poor. "
            "Leave the strength to the command, or give --chain-strength tune."
        )


def _draw(
    samples: Any, report: dict[str, Any], file: "ProblemFile", plan: "Plan", title: str, path: str
) -> None:
    from dwave_octembed.cli.reads import energies_to_plot
    from dwave_octembed.drawing.sheets import save_calls, save_samples

    with status_line("Drawing"):
        if "calls" in report:
            save_calls(report["initial_energy"], report["calls"], title, path)
        else:
            energies = energies_to_plot(samples, file, plan)
            save_samples(energies, report["trials"], report["chain_strength"], title, path)
