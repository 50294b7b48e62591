"""Finding out before a search whether its results can be written, and at no loss."""

import os
import tempfile
from pathlib import Path

from dwave_octembed.cli.mistakes import BadInput


def check_output(path: str, others: dict[str, str | None]) -> None:
    """Refuse a path for the embedding unless it is free or holds an earlier embedding."""
    _check_writable("-o", path, others)
    # Another program's embedding is not replaced: that program could not read ours.
    if os.path.isfile(path) and os.path.getsize(path) and not _is_ours(path):
        raise BadInput(
            f"-o {path} exists and is not a stored embedding in octembed's own format: remove it,"
            " or choose another name"
        )


def check_plot(path: str, others: dict[str, str | None]) -> None:
    """Refuse a path for the picture, or any picture if matplotlib is missing."""
    from dwave_octembed.drawing.canvas import require_matplotlib

    if Path(path).suffix.lower() not in (".png", ".svg"):
        raise BadInput(f"--plot {path} must end in .png or .svg")
    _check_writable("--plot", path, others)
    try:
        require_matplotlib()
    except ImportError as error:
        raise BadInput(str(error)) from None


def _is_ours(path: str) -> bool:
    from dwave_octembed.formats.embeddings import is_stored_embedding, load_copies

    try:
        return is_stored_embedding(path) or load_copies(path) is not None
    except ValueError:
        return False


def _check_writable(option: str, path: str, others: dict[str, str | None]) -> None:
    if path in ("", "-"):
        raise BadInput(f"{option} needs a file name; --json prints the chains")
    for role, other in others.items():
        if other is not None and _same_file(path, other):
            raise BadInput(f"{option} {path} would overwrite {role}: choose another name")
    if os.path.isdir(path) or not os.path.basename(path):
        raise BadInput(f"{option} {path} is a folder: give the name of a file")
    try:
        if Path(path).exists() and not os.access(path, os.W_OK):
            raise BadInput(f"{option} {path} is read-only")
        # A file is replaced by a draft beside it; a pipe or a device is written directly.
        if os.path.isfile(path) or not os.path.exists(path):
            tempfile.TemporaryFile(dir=os.path.dirname(os.path.realpath(path))).close()
    except OSError as error:
        raise BadInput(f"{option} {path} cannot be written: {error.strerror}") from None


def _same_file(first: str, second: str) -> bool:
    if os.path.exists(first) and os.path.exists(second):
        return os.path.samefile(first, second)
    return os.path.realpath(first) == os.path.realpath(second)
