"""The ``octembed`` command. Commands import the libraries only as they run, so help is instant."""

import click

from dwave_octembed import __version__
from dwave_octembed.cli.check import check
from dwave_octembed.cli.compare import compare
from dwave_octembed.cli.compile import compile_all
from dwave_octembed.cli.console import ExplainingGroup
from dwave_octembed.cli.embed import embed
from dwave_octembed.cli.sample import sample


@click.group(
    "octembed",
    cls=ExplainingGroup,
    commands=[embed, sample, check, compare, compile_all],
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
)
@click.version_option(__version__, prog_name="octembed")
def main() -> None:
    """Fit a QUBO, an Ising model or a graph onto a D-Wave chip, offline.

    \b
      octembed embed my.qubo --target pegasus:16 -o my.json --plot my.png

    The exit status is 0 for success, 1 for no embedding, no feasible read or a failed check, and
    2 for bad input.
    """
