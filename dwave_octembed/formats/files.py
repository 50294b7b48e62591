"""From the disk to bytes to text, and back, with the names of the files that are not read."""

import bz2
import gzip
import io
import lzma
import os
import re
import shutil
import uuid
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dwave_octembed.formats.limits import MAX_BYTES, MAX_MEMBERS, MAX_STREAMS, check_limit

FilePath = str | os.PathLike[str]

_PACKINGS = (
    ("gzip", re.compile(rb"\x1f\x8b[\0-\x08]"), gzip.open),
    ("xz", re.compile(rb"\xfd7zXZ\0"), lzma.open),
    ("bzip2", re.compile(rb"BZh[1-9](?:1AY&SY|\x17rE8P)"), bz2.open),
)
_DAMAGE = OSError, EOFError, MemoryError, zlib.error, lzma.LZMAError
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b\x0e-\x1f]")


@contextmanager
def naming_file(path: FilePath) -> Iterator[None]:
    """Put the file's name before the message of any ``ValueError``."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None


def read_bytes(path: FilePath) -> bytes:
    """Return a file's contents, unpacked if they are in gzip, xz or bzip2."""
    with Path(path).open("rb") as file:
        data = file.read(MAX_BYTES + 1)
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


def decode(data: bytes) -> str:
    """Return the text in a file's contents, with Unix line ends and no byte-order mark."""
    from charset_normalizer import from_bytes

    _refuse_foreign_bytes(data)
    # Judged as prose, a table in UTF-8 may pass for Windows-1252, so only validity may count.
    match = from_bytes(
        data,
        cp_isolation=["utf_8", "utf_16", "utf_32", "cp1252"],
        steps=1,
        chunk_size=1,
        threshold=float("inf"),
        preemptive_behaviour=False,
    ).best()
    if match is None or "\0" in str(match):
        raise ValueError(
            "this looks like a binary file in no format that is read, or like UTF-16 that is"
            " truncated or lacks its byte-order mark: save it as text in UTF-8"
        )
    # Joined files have a mark in their middle, and DOS programs end a file with Ctrl-Z.
    text = re.sub("\r\n?", "\n", str(match)).replace("\ufeff", "").rstrip("\x1a")
    if control := _CONTROL_CHARACTER.search(text):
        line = line_at(text, control.start())
        raise ValueError(f"line {line}: found the control character {control[0]!r}, not text")
    return text


def line_at(text: str, position: int) -> int:
    """Return the number of the line that holds a position."""
    return text.count("\n", 0, position) + 1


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


_AS_MATRIX = "save the matrix with numpy.save, or as CSV"
_AS_LP = "export it as an LP file from the tool that reads it"
_AS_EDGES = "save its edges with networkx.write_edgelist, or as GraphML"
_BUILD = "build a QUBO from it first"
_UNPICKLE = (
    "loading one can run any code. If you trust it, load it in Python, and save a model with"
    " bqm.to_file(), or chains and couplers as JSON"
)

_KEYS_AND_VALUES = r"""\A(?=(?:.*\n){0,9}\w+:)(?:(?:[\w"']++:(?: .*)?|- .*|#.*|---)?\n *+)++\Z"""

# How the file begins, what it is, and the remedy.
_BINARY = (
    (rb"\x80[\x02-\x05]|\([dl]p\d+\n|c[\w.]+\n\w+\np\d+\n", "a Python pickle", _UNPICKLE),
    (rb"PK\x03\x04", "a zip archive or a workbook", "unpack it, or save it as CSV"),
    (rb"\xd0\xcf\x11\xe0", "a workbook", "save it as CSV"),
    (rb".{257}ustar[\0 ]", "a tar archive", "unpack it, and give one file"),
    (rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd", "a 7z, RAR or Zstandard archive", "unpack it"),
    (rb"\x1f\x8b|\xfd7zXZ\0|BZh\d1AY&SY", "a file that was packed twice", "unpack it once"),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", _AS_MATRIX),
    (rb"\x89HDF\r\n", "an HDF5 file", _AS_MATRIX),
    (rb"PAR1\x15|ARROW1\0|SQLite format 3", "a Parquet, Arrow or SQLite table", "save it as CSV"),
    (rb"%PDF-|\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture or a PDF", "give the data behind it"),
    (rb"DIMODD?QM", "a dimod model that is not binary", "save it as a CQM or a BQM"),
)
# A line near the top, what the file is, and the remedy.
_TEXT = (
    (r"version https://git-lfs\S+$", "a Git LFS pointer", "fetch the file with 'git lfs pull'"),
    (r"(?i:<!doctype html|<html\b)", "a web page", "download the raw file instead"),
    (r"<gexf\b", "a GEXF graph", _AS_EDGES),
    (r"<\?xml\b", "XML that is not GraphML", "save a graph as GraphML, and a model as LP"),
    (r"(strict +)?(di)?graph( +[\w\"]+)? *\{", "a Graphviz graph", _AS_EDGES),
    (r"(?i:\*vertices +\d)", "a Pajek network", _AS_EDGES),
    (r"p +w?cnf +\d", "a SAT formula, not a graph with a line 'p edge'", _BUILD),
    (r"(NODE_COORD|EDGE_WEIGHT)_SECTION", "a TSPLIB or CVRPLIB instance", _BUILD),
    (r"ROWS *\n\s*[NLGE] ", "an MPS model", _AS_LP),
    (r"[LDCQ][CBMIG][NBLDCQ]( +#.*)?\n *(min|max)imize\b", "a QPLIB model", "use its .lp file"),
    (r"\* #variable=|(min|max): .*;$", "an OPB or lp_solve model", _AS_LP),
    (r"var [^:\n]+: *\w+.*;", "a MiniZinc model", _AS_LP),
    (r"(from [\w.]+ import |import [\w.]+( as \w+)$|def \w+\()", "a Python script", "run it, and"
     " save the model with bqm.to_file()"),
    (r"\w+\[[^\]\n]+\]+ +\+?= ", "assignments in code", "run them, and print the dict"),
    (r".*\benergy\W+num_oc", "a set of samples", "give the problem that they solve"),
    (_KEYS_AND_VALUES, "YAML or lines of 'key: value'", "save it as JSON, or as a table"),
)  # fmt: skip
_OPENING = 4096


def _refuse_foreign_bytes(data: bytes) -> None:
    """Refuse a kind of binary file that is known, and not read."""
    for pattern, kind, remedy in _BINARY:
        if re.match(pattern, data, re.DOTALL):
            raise ValueError(f"this looks like {kind}, which is not read: {remedy}")


def refuse_foreign_text(text: str) -> None:
    """Refuse a kind of text that is known, and not read. Some would pass for a list of edges."""
    opening = text[: text.rfind("\n", 0, _OPENING) + 1] if len(text) > _OPENING else text + "\n"
    for pattern, kind, remedy in _TEXT:
        if found := re.search(rf"^[ \t]*+(?![#%])(?:{pattern})", opening, re.MULTILINE):
            line = line_at(opening, found.start())
            raise ValueError(f"line {line}: this looks like {kind}, which is not read: {remedy}")
