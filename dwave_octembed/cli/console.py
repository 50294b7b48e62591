"""Results for standard output; messages, errors and a status line for standard error."""

import io
import json
import logging
import sys
import threading
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stderr
from typing import Any

import click

from dwave_octembed.formats.plain_text import counted, printable

_WIDEST_COLUMN = 40  # one long name must not pad every row
_TICK_SECONDS = 0.25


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


class BadInput(click.ClickException):
    """A mistake in a file or an argument."""

    exit_code = 2

    def format_message(self) -> str:
        return printable(self.message)


class ExplainingGroup(click.Group):
    """Reports what the library refuses, for every command."""

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")  # a console may lack a name's letters
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            try:
                return super().invoke(ctx)
            except BrokenPipeError:
                raise  # click ends quietly when a reader such as head has had enough
            except OSError as error:
                named = f"{error.filename}: {error.strerror}" if error.filename else str(error)
                raise BadInput(named) from None
            except ValueError as error:
                raise BadInput(str(error)) from None
            except MemoryError:
                raise BadInput("the problem and the target need more memory than is free") from None


def _show_warning(message: Warning | str, *where: Any, **more: Any) -> None:
    say(f"Warning: {message}")


def shows_progress() -> bool:
    """Return whether standard error is a terminal, and if so make tqdm ready for it."""
    if not sys.stderr.isatty():
        return False
    from tqdm import tqdm

    # Ctrl-C in the middle of a refresh leaves tqdm's lock held, so no other thread may wait for it.
    tqdm.monitor_interval = 0
    return True


@contextmanager
def status_line(text: str) -> Iterator[Callable[[str], None]]:
    """Show a running clock and the text, which the yielded function replaces. Erase it after."""
    if not shows_progress():
        yield lambda text: None
        return
    from tqdm import tqdm
    from tqdm.contrib import DummyTqdmFile

    terminal, done = sys.stderr, threading.Event()
    layout = "[{elapsed}] {desc}"
    line = tqdm(desc=text, bar_format=layout, file=terminal, leave=False, dynamic_ncols=True)

    def tick() -> None:
        while not done.wait(_TICK_SECONDS):
            line.refresh(nolock=True)

    clock = threading.Thread(target=tick, daemon=True)
    clock.start()
    try:
        with redirect_stderr(DummyTqdmFile(terminal)):  # messages go above the line
            yield lambda text: line.set_description_str(printable(text))
    finally:
        done.set()
        clock.join()
        line.close()


class _Listener(logging.Handler):
    def __init__(self, hear: Callable[[str], None]) -> None:
        super().__init__()
        self._hear = hear

    def emit(self, record: logging.LogRecord) -> None:
        self._hear(record.getMessage())


@contextmanager
def listening(hear: Callable[[str], None]) -> Iterator[None]:
    """Pass on what a search logs."""
    logger, listener = logging.getLogger("dwave_octembed"), _Listener(hear)
    level = logger.level
    logger.addHandler(listener)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(listener)
        logger.setLevel(level)
