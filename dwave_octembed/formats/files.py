"""Bytes and text from disk, and text to disk."""

import codecs
import gzip
import io
import os
import re
import shutil
import uuid
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dwave_octembed.formats.limits import MAX_BYTES

FilePath = str | os.PathLike[str]

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8": (codecs.BOM_UTF8,),
}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b\x0e-\x1f]")


@contextmanager
def naming_file(path: FilePath) -> Iterator[None]:
    """Put the file's name before the message of any ``ValueError``."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None


def read_bytes(path: FilePath) -> bytes:
    """Return a file's contents, unpacked if they are gzipped."""
    with Path(path).open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if data.startswith(b"\x1f\x8b") and len(data) <= MAX_BYTES:
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise ValueError(f"the gzip data is truncated or damaged ({error})") from None
    if len(data) > MAX_BYTES:
        raise ValueError(f"the contents are over the limit of {MAX_BYTES // 2**20} MiB")
    return data


def decode(data: bytes) -> str:
    """Return the text in a file's contents, with Unix line ends and no byte-order mark."""
    if data.startswith(b"PK\x03\x04"):
        raise ValueError("this is a zip archive or a workbook: unpack it, or save it as CSV")
    encoding = _announced_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise ValueError(f"line {line}: the {encoding} text is truncated or damaged") from None
        try:
            text = data.decode("cp1252")
        except UnicodeDecodeError:
            raise ValueError("this is not text in UTF-8, UTF-16 or Windows-1252") from None
    # DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if control := _CONTROL_CHARACTER.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise ValueError(f"line {line}: found the control character {control[0]!r}, not text")
    return text


def _announced_encoding(data: bytes) -> str | None:
    for encoding, marks in _MARKS.items():
        if data.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of each ASCII character.
    start = data[:400]
    if start[1::2].count(0) > len(start) / 4:
        return "utf-16-le"
    if start[::2].count(0) > len(start) / 4:
        return "utf-16-be"
    return None


def write_atomically(path: FilePath, data: bytes) -> None:
    """Replace a file's contents so that a reader sees all of the old or all of the new."""
    if Path(path).exists() and not Path(path).is_file():
        Path(path).write_bytes(data)  # a pipe or a device must not be replaced by a file
        return
    destination = Path(os.path.realpath(path))
    draft = destination.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if destination.exists():
            shutil.copymode(destination, draft)
        os.replace(draft, destination)
    except OSError as error:
        # The caller has never heard of the draft.
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        draft.unlink(missing_ok=True)
