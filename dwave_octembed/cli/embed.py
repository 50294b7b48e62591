"""``octembed embed``."""

import os
from typing import Any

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
    check_output,
    check_plot,
    read_graphs,
    read_model_and_graphs,
    read_stored_chains,
)
from dwave_octembed.cli.methods import (
    METHODS,
    Attempt,
    Chains,
    run_copies,
    run_mending,
    run_method,
    run_partial,
)
from dwave_octembed.formats.plain_text import counted

_FILE: dict[str, Any] = {"type": click.Path(readable=False), "metavar": "FILE"}
_HARMLESS_GROWTH = 2  # of the longest chain; mending exceeds it only if it must
_HINTS = {  # after a failure, by the value of --partial
    None: "To embed what fits, add --partial interactions or --partial variables.",
    "interactions": "To drop variables instead, give --partial variables.",
}
_UNCHANGED = {"method": "default", "threads": 1}  # other options default to None
# The options that each of these cannot be combined with.
_CLASHES = {
    "start": ("method", "partial", "copies"),
    "partial": ("method", "copies", "uniform_chains"),
    "copies": ("method", "objective", "uniform_chains", "threads"),
}


class _NumberOfCopies(click.ParamType):
    """A positive integer, or ``max``."""

    name = "copies"

    def convert(self, value: Any, param: Any, ctx: Any) -> int | str:
        if str(value).lower() == "max":
            return "max"
        try:
            count: int = click.IntRange(min=1).convert(value, param, ctx)
        except click.BadParameter:
            self.fail(f"{value!r} is neither a whole number above 0 nor 'max'.", param, ctx)
        return count


@click.command(short_help="Find chains for a problem, and store or draw them.")
@options.problem_and_target
@click.option("-o", "--output", **_FILE, help="Store the embedding as JSON.")
@click.option("--plot", **_FILE, help="Draw it, or else the nearest miss, as .png or .svg.")
@click.option("--start", **_FILE, help="Mend the broken chains of this stored embedding.")
@click.option(
    "--partial",
    type=click.Choice(["interactions", "variables"], case_sensitive=False),
    help="If the problem does not fit, drop as little of these as possible.",
)
@click.option(
    "--copies",
    type=_NumberOfCopies(),
    metavar="N|max",
    help="Find so many disjoint embeddings, or as many as fit.",
)
@click.option(
    "--method",
    type=click.Choice(METHODS, case_sensitive=False),
    default="default",
    help="The default search, or an algorithm of the OCT paper.",
)
@options.seed_option
@options.timeout_option(1000, "Return the best embedding found by then.")
@click.option(
    "--effort",
    type=options.PositiveNumber(most=1e6),
    default=1,
    help="Scale the search. More takes longer and saves qubits.",
)
@click.option(
    "--objective",
    type=click.Choice(["balanced", "qubits", "longest_chain"], case_sensitive=False),
    help="What to minimise.  [default: balanced; qubits for the paper's methods]",
)
@click.option(
    "--max-chain-length",
    type=click.IntRange(1, 100_000),
    metavar="N",
    help="Fail rather than return a longer chain.",
)
@click.option(
    "--uniform-chains",
    is_flag=True,
    default=None,
    help="Give all chains the same length, or fail.",
)
@click.option(
    "--threads",
    type=click.IntRange(1, 256),
    metavar="N",
    default=1,
    help="Run so many searches side by side, and keep the best.",
)
@options.json_option
def embed(
    problem_path: str,
    target_spec: str,
    format: str | None,
    maximize: bool,
    instance: int | None,
    output: str | None,
    plot: str | None,
    start: str | None,
    partial: str | None,
    copies: int | str | None,
    method: str,
    seed: int,
    as_json: bool,
    **search: Any,
) -> None:
    """Find a chain of qubits on TARGET for each variable of PROBLEM.

    The chains are printed, unless -o stores them.
    """
    _refuse_clashes(click.get_current_context().params)
    inputs: dict[str, str | None] = {"the problem": problem_path, "the target": target_spec}
    if output is not None:
        check_output(output, inputs)
    if plot is not None:
        check_plot(plot, inputs | {"the embedding": output, "the starting embedding": start})
    if partial:
        model, problem, target = read_model_and_graphs(problem_path, format, instance, target_spec)
    else:
        problem, target = read_graphs(problem_path, format, instance, target_spec)
    title = f"{os.path.basename(problem_path)} on {target.name}"

    keywords = {name: value for name, value in search.items() if value is not None}
    if copies is not None:
        del keywords["threads"]
        wanted = copies if isinstance(copies, int) else None
        attempt, found = run_copies(problem, target, wanted, random_seed=seed, **keywords)
        _report_copies(attempt, found, problem, target, seed, output, as_json)
        if found and plot:
            _draw(found, problem, target, title, plot)
        if attempt.failure:
            say(f"{'Too few copies' if found else 'No embedding'}: {attempt.failure}")
            raise SystemExit(1)
        return
    nearest: Chains = {}
    loss: dict[str, Any] = {}
    if partial:
        attempt, loss = run_partial(model, target, drop=partial, random_seed=seed, **keywords)
    elif start is None:
        on_miss = nearest.update if plot else None
        attempt = run_method(method, problem, target, on_miss, random_seed=seed, **keywords)
    else:
        earlier = read_stored_chains(start, problem)
        nearest = {v: [qubit for qubit in chain if qubit in target] for v, chain in earlier.items()}
        attempt = run_mending(earlier, problem, target, random_seed=seed, **keywords)

    chains = attempt.chains
    report: dict[str, Any] = sizes(problem, target, chains) | {"method": method, "seed": seed}
    if start is not None:
        report["num_changed_chains"] = _count_changed(earlier, chains) if chains else None
        if report["num_changed_chains"] == 0:
            report["seed"] = earlier.seed  # these chains still come from the earlier search
    report |= loss
    # Store first, in case the reader of our output has gone; print even if storing fails.
    is_stored = False
    try:
        if chains and output:
            from dwave_octembed.formats.embeddings import save_embedding

            save_embedding(chains, output, target=target, seed=report["seed"])
            is_stored = True
    finally:
        _print(report, attempt, as_json, with_chains=not is_stored)
    if not chains:
        say(f"No embedding: {attempt.failure}")
        if partial in _HINTS:
            say(_HINTS[partial])
        placed = {v: chain for v, chain in nearest.items() if chain}
        if plot and placed and not str(attempt.failure).startswith("proved impossible"):
            limit = search["max_chain_length"]
            _draw(placed, problem, target, title, plot, is_miss=True, max_chain_length=limit)
            shown = "the nearest miss" if start is None else f"the chains of {start}"
            say(f"{plot} shows {shown}, with any conflicts in red.")
        elif plot:
            say(f"No chain was placed, so {plot} is not written.")
        raise SystemExit(1)
    if start is not None:
        _warn_of_detours(earlier, chains)
    if loss and (dropped := _dropped(loss)):
        say(f"Warning: the problem is not embedded whole. Dropped: {dropped}.")
        title += f", with {loss['kept_weight']:.1%} of its weight"
    if plot:
        _draw(chains, problem, target, title, plot)


def _refuse_clashes(values: dict[str, Any]) -> None:
    given = {name for name, value in values.items() if value != _UNCHANGED.get(name)}
    for name, others in _CLASHES.items():
        for other in others:
            if {name, other} <= given:
                raise click.UsageError(f"--{name} does not go with --{other.replace('_', '-')}.")


def _dropped(report: dict[str, Any]) -> str:
    """Return what a partial embedding lacks, in words; nothing if it is whole."""
    counts = {noun: len(report[f"dropped_{noun}s"]) for noun in ("variable", "interaction")}
    return " and ".join(counted(count, noun) for noun, count in counts.items() if count)


def _draw(chains: Any, problem: Any, target: Any, title: str, path: str, **marks: Any) -> None:
    from dwave_octembed.drawing.sheets import save_overview

    with status_line("Drawing"):
        save_overview(chains, problem, target, title, path, **marks)


def _count_changed(earlier: Chains, chains: Chains) -> int:
    return sum(set(chain) != set(earlier.get(v, ())) for v, chain in chains.items())


def _warn_of_detours(earlier: Chains, chains: Chains) -> None:
    before, after = (max(map(len, side.values()), default=0) for side in (earlier, chains))
    if before and after > before + _HARMLESS_GROWTH:
        say(
            f"Warning: the longest chain grew from {before} to {after} qubits. "
            "A search without --start may give shorter chains."
        )


def _print(report: dict[str, Any], attempt: Attempt, as_json: bool, with_chains: bool) -> None:
    chains = attempt.chains or {}
    if as_json:
        listed = [{"variable": v, "qubits": chain} for v, chain in chains.items()]
        outcome = {"seconds": attempt.seconds, "failure": attempt.failure, "chains": listed}
        show_json(report | outcome)
    elif chains:
        if with_chains:
            lines = [(v, " ".join(map(str, chain))) for v, chain in chains.items()]
            show_table([("Variable", "Qubits"), *lines])
            show()
        rows = size_rows(report)
        if "num_changed_chains" in report:
            rows.append(("Changed chains", report["num_changed_chains"]))
        if "kept_weight" in report:
            rows.append(("Dropped", _dropped(report) or "nothing"))
            rows.append(("Kept weight", f"{report['kept_weight']:.1%}"))
        if report["seed"] is not None:
            rows.append(("Seed", report["seed"]))
        show_table([*rows, ("Seconds", f"{attempt.seconds:.2f}")])


def _report_copies(
    attempt: Attempt,
    copies: list[Chains],
    problem: Any,
    target: Any,
    seed: int,
    output: str | None,
    as_json: bool,
) -> None:
    """Store the copies, if there are any, and print them."""
    is_stored = False
    report = sizes(problem, target, attempt.chains)
    report |= {"method": "default", "seed": seed, "num_copies": len(copies)}
    try:
        if copies and output:
            from dwave_octembed.formats.embeddings import save_copies

            save_copies(copies, output, target=target, seed=seed)
            is_stored = True
    finally:
        if as_json:
            listed = [[{"variable": v, "qubits": c} for v, c in copy.items()] for copy in copies]
            outcome = {"seconds": attempt.seconds, "failure": attempt.failure}
            show_json(report | outcome | {"copies": [{"chains": chains} for chains in listed]})
        elif copies:
            if not is_stored:
                lines = [
                    (k, v, " ".join(map(str, chain)))
                    for k, copy in enumerate(copies)
                    for v, chain in copy.items()
                ]
                show_table([("Copy", "Variable", "Qubits"), *lines])
                show()
            rows = [*size_rows(report), ("Copies", len(copies)), ("Seed", seed)]
            show_table([*rows, ("Seconds", f"{attempt.seconds:.2f}")])
