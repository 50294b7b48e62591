"""``octembed embed --copies``."""

from typing import Any

import click

from dwave_octembed.cli.methods import Attempt, Chains
from dwave_octembed.cli.printing import show, show_json, show_table, size_rows, sizes


class NumberOfCopies(click.ParamType):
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


def report_copies(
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
