"""The arguments that the commands share."""

import secrets
from collections.abc import Callable
from typing import Any

import click

from dwave_octembed.formats import FORMATS

Command = Callable[..., None]


class PositiveNumber(click.ParamType):
    """A number above zero, up to a bound that keeps arithmetic finite. click lets NaN through."""

    name = "number"

    def __init__(self, most: float = 1e100) -> None:
        self._most = most

    def convert(self, value: Any, param: Any, ctx: Any) -> float:
        number: float = click.FLOAT.convert(value, param, ctx)
        if not 0 < number <= self._most:
            self.fail(f"{value!r} is not a number above 0 and at most {self._most:g}.", param, ctx)
        return number


_TARGET_HELP = (
    "chimera:16, chimera:8,12,4, pegasus:16, zephyr:12, a solver's properties as JSON, "
    "or a list of couplers."
)
_READING_OPTIONS = (
    click.option(
        "--format",
        type=click.Choice(FORMATS, case_sensitive=False),
        metavar="FORMAT",
        help=f"The problem's format, where its contents do not tell: {', '.join(FORMATS)}.",
    ),
    click.option(
        "--maximize",
        is_flag=True,
        help="Maximise the file's objective. It matters only to sampling.",
    ),
    click.option(
        "--instance",
        type=click.IntRange(min=1),
        metavar="N",
        help="Which problem of an OR-Library or graph6 file to read.",
    ),
)


def problem_and_target(command: Command, default_target: str | None = None) -> Command:
    """Add PROBLEM, the options for reading it, and --target, whose default is given in words."""
    problem = click.argument("problem_path", metavar="PROBLEM", type=click.Path(readable=False))
    target = click.option(
        "--target",
        "target_spec",
        metavar="TARGET",
        required=default_target is None,
        help=_TARGET_HELP + (f"  [default: {default_target}]" if default_target else ""),
    )
    for parameter in reversed((problem, target, *_READING_OPTIONS)):
        command = parameter(command)
    return command


seed_option = click.option(
    "--seed",
    type=click.IntRange(0, 2**64 - 1),
    metavar="N",
    default=lambda: secrets.randbits(32),
    show_default=False,
    help="Repeat an earlier run. By default a fresh seed is drawn and printed.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


def timeout_option(default: float, help: str) -> Callable[[Command], Command]:
    """Return --timeout, whose meaning depends on the command."""
    return click.option(
        "--timeout", type=PositiveNumber(), metavar="SECONDS", default=default, help=help
    )
