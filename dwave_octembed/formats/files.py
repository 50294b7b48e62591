"""Bytes and text from disk, and text to disk."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import shutil
import uuid
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from dwave_octembed.formats.foreign import refuse_foreign_bytes
from dwave_octembed.formats.limits import MAX_BYTES, MAX_MEMBERS, MAX_STREAMS, check_limit

FilePath = str | os.PathLike[str]

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8": (codecs.BOM_UTF8,),
}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b\x0e-\x1f]")
_NOT_TEXT = "this looks like a binary file in no format that is read: save it as text in UTF-8"
_file_name: ContextVar[str] = ContextVar("file_name", default="the file")


@contextmanager
def naming_file(path: FilePath) -> Iterator[None]:
    """Put the file's name before the message of any ``ValueError``, and of :func:`warn`."""
    token = _file_name.set(os.fspath(path))
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None
    finally:
        _file_name.reset(token)


def warn(message: str) -> None:
    """Tell of a reading that may not be what the file's author meant."""
    warnings.warn(f"{_file_name.get()}: {message}", stacklevel=2)


def read_bytes(path: FilePath) -> bytes:
    """Return a file's contents, unpacked if they are compressed."""
    with Path(path).open("rb") as file:
        return unpack(file.read(MAX_BYTES + 1))


def decode(data: bytes) -> str:
    """Return the text in a file's contents, with Unix line ends and no byte-order mark."""
    refuse_foreign_bytes(data)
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
            raise ValueError(_NOT_TEXT) from None
    # DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if "\0" in text:
        raise ValueError(_NOT_TEXT)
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


SUFFIX = re.compile(r"\.(gz|xz|bz2)$")
_PACKINGS = (
    ("gzip", re.compile(rb"\x1f\x8b[\0-\x08]"), gzip.open),
    ("xz", re.compile(rb"\xfd7zXZ\0"), lzma.open),
    ("bzip2", re.compile(rb"BZh[1-9](?:1AY&SY|\x17rE8P)"), bz2.open),
)
_DAMAGE = OSError, EOFError, MemoryError, zlib.error, lzma.LZMAError


def unpack(data: bytes) -> bytes:
    """Return the contents of gzip, xz or bzip2 data, and any other data as it is."""
    _check_size(len(data))
    for name, start, open_packed in _PACKINGS:
        if start.match(data):
            # Empty streams cost time, and never reach the limit on bytes.
            check_limit(len(start.findall(data)), MAX_STREAMS, f"{name} streams")
            try:
                with open_packed(io.BytesIO(data)) as file:  # type: ignore[operator]
                    data = file.read(MAX_BYTES + 1)
            except _DAMAGE as error:
                raise ValueError(f"the {name} data is truncated or damaged ({error})") from None
            _check_size(len(data))
            break
    return data


def unzip(data: bytes) -> dict[str, bytes]:
    """Return the contents of each member of a zip archive."""
    check_limit(data.count(b"PK\x01\x02"), MAX_MEMBERS, "members of the archive")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            _check_size(sum(member.file_size for member in members))
            _check_size(sum(member.compress_size for member in members))  # they may overlap
            # zipfile would unpack the other methods without a bound.
            if {m.compress_type for m in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
                raise NotImplementedError("only deflate is unpacked")
            return {m.filename: archive.open(m).read(m.file_size) for m in members}
    except (*_DAMAGE, zipfile.BadZipFile, RuntimeError, UnicodeError) as error:
        raise ValueError(f"the zip data is truncated or damaged ({error})") from None


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError(f"the contents are over the limit of {MAX_BYTES // 2**20} MiB")
