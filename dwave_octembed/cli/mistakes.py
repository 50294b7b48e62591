"""Errors and warnings as plain messages, with no traceback."""

import io
import sys
import warnings
from typing import Any

import click

from dwave_octembed.cli.printing import say
from dwave_octembed.formats.plain_text import printable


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
