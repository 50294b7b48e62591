"""Results for standard output and messages for standard error."""

import json
import sys
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import click

from dwave_octembed.formats.plain_text import counted, printable

_WIDEST_COLUMN = 40  # one long name must not pad every row


def say(message: str) -> None:
    """Print a message."""
    print(printable(message), file=sys.stderr, flush=True)


def show(line: str = "") -> None:
    """Print a line of the result."""
    click.echo(printable(line))


def show_table(rows: Sequence[Sequence[object]]) -> None:
    """Print rows in aligned columns."""
    cells = [list(map(printable, row)) for row in rows]
    widths = [min(max(map(len, column)), _WIDEST_COLUMN) for column in zip(*cells, strict=True)]
    for row in cells:
        show("  ".join(map(str.ljust, row, widths)).rstrip())


def show_json(report: Mapping[str, Any]) -> None:
    """Print one object, in ASCII so that no label can drive the terminal."""
    click.echo(json.dumps(report))


def chain_sizes(chains: Mapping[Any, Collection[Any]] | None) -> dict[str, Any]:
    """Return the two figures of an embedding; both are None if there is none."""
    if chains is None:
        return {"num_qubits": None, "max_chain_length": None}
    lengths = list(map(len, chains.values()))
    return {"num_qubits": sum(lengths), "max_chain_length": max(lengths, default=0)}


def sizes(problem: Any, target: Any, chains: Mapping[Any, Any] | None) -> dict[str, Any]:
    """Return the fields that every command's JSON has."""
    return {
        "num_variables": len(problem),
        "num_interactions": problem.number_of_edges(),
        **chain_sizes(chains),
        "target": target.name,
    }


def size_rows(report: Mapping[str, Any]) -> list[tuple[str, object]]:
    """Return the fields of :func:`sizes` as the rows of a table."""
    variables = counted(report["num_variables"], "variable")
    rows: list[tuple[str, object]] = [
        ("Problem", f"{variables}, {counted(report['num_interactions'], 'interaction')}"),
        ("Target", report["target"]),
    ]
    if report["num_qubits"] is not None:
        rows += [("Qubits", report["num_qubits"]), ("Longest chain", report["max_chain_length"])]
    return rows
