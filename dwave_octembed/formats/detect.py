"""Choosing the reader for a problem file, by its contents unless the caller names a format."""

import re
from dataclasses import replace
from numbers import Integral
from pathlib import Path

from dwave_octembed.formats import counted, dimod_forms, matrix
from dwave_octembed.formats.cells import as_integer, is_number
from dwave_octembed.formats.files import FilePath, decode, read_bytes
from dwave_octembed.formats.headings import named_columns
from dwave_octembed.formats.json_values import looks_like_json
from dwave_octembed.formats.limits import MAX_VARIABLES, check_limit
from dwave_octembed.formats.matrix_market import BANNER, read_matrix_market
from dwave_octembed.formats.names import FORMATS
from dwave_octembed.formats.pairs import read_pairs
from dwave_octembed.formats.sheet import Row, Sheet, check_text_limits, read_sheet
from dwave_octembed.formats.terms import Terms

_COUNTED_READERS = {
    "biqmac": counted.read_biqmac,
    "dimacs": counted.read_dimacs,
    "maxcut": counted.read_maxcut,
    "mtx": read_matrix_market,
    "qbsolv": counted.read_qbsolv,
}
_PROBLEM_LINE = re.compile(
    r'^[ \t"]*+p[ \t,;"]++(qubo|edges?|col|clq|cnf|wcnf|sp|max|min)[ \t,;"]++\d++[ \t,;"]++\d',
    re.IGNORECASE | re.MULTILINE,
)
# A file with one of these endings that has lost its header is damaged, and not a plain table.
_FORMAT_OF_SUFFIX = {".col": "dimacs", ".clq": "dimacs", ".mtx": "mtx", ".json": "json"}
_EDGE_SUFFIXES = (".edges", ".edgelist")


def read_terms(path: FilePath, format: str | None, instance: int | None) -> Terms:
    """Return the objective in a problem file."""
    if format is not None and str(format).lower() not in FORMATS:
        raise ValueError(f"unknown format {format!r}: choose from {', '.join(FORMATS)}")
    if isinstance(instance, bool) or not isinstance(instance, Integral | None):
        raise ValueError(f"the instance must be an integer, not {instance!r}")
    suffix = Path(Path(path).name.lower().removesuffix(".gz")).suffix
    terms = _read(read_bytes(path), format and format.lower(), suffix, instance)
    if instance not in (None, 1) and terms.format != "orlib":
        raise ValueError(f"the file holds one problem, so there is no instance {instance}")
    check_limit(len(terms.variables), MAX_VARIABLES, "variables")
    return terms


def _read(data: bytes, format: str | None, suffix: str, instance: int | None) -> Terms:
    if format == "bqm" or (format is None and data.startswith(b"DIMOD")):
        return dimod_forms.read_binary(data)
    text = decode(data)
    if format in (None, "qubo"):
        announced = _announced_format(text) or _FORMAT_OF_SUFFIX.get(suffix)
        format = announced if format is None or announced == "qbsolv" else format
    if format == "json":
        return dimod_forms.read_json(text)
    if format == "orlib":
        return counted.read_orlib(read_sheet(text, words=True), instance)
    if format in _COUNTED_READERS:
        return _COUNTED_READERS[format](read_sheet(text, words=True))

    sheet = read_sheet(text)
    if format is None and not sheet.vartype:
        if terms := _read_if_counted(sheet, suffix, instance):
            return terms
        if suffix in (".csv", ".tsv") or sheet.delimiter in ",;":
            format = "csv"
    if format is None and suffix in _EDGE_SUFFIXES:
        return read_pairs(sheet, None)
    return _read_table(sheet, format)


def _announced_format(text: str) -> str | None:
    if looks_like_json(text):
        return "json"
    check_text_limits(text)
    if BANNER.search(text):
        return "mtx"
    if problem_line := _PROBLEM_LINE.search(text):
        return "qbsolv" if problem_line[1].lower() == "qubo" else "dimacs"
    return None


def _read_if_counted(sheet: Sheet, suffix: str, instance: int | None) -> Terms | None:
    """Read a file that begins with bare counts: OR-Library, Biq Mac or Max-Cut."""
    header, *rows = counted.without_title(sheet)
    counts = [count for cell in header.cells if (count := as_integer(cell)) is not None]
    widths = [len(row.cells) for row in rows[:3]]
    if len(counts) != len(header.cells) or len(counts) > 2 or counts[0] < 1:
        return None
    if any(named_columns(row) for row in sheet.rows[: min(len(sheet.rows) - len(rows), 20)]):
        return None
    if len(counts) == 1:
        triangle = widths == [2, 3, 4] or (widths == [2, 3] and suffix in (".csv", ".tsv"))
        if widths[:2] != [2, 3] or triangle:
            return None
        counted.declared_variables(rows[0], 0)  # refuse a huge one before a second pass
        return counted.read_orlib(read_sheet(sheet.text, words=True), instance)

    if widths[:1] == [3]:
        check_limit(counts[0], MAX_VARIABLES, "variables", header.line)
        terms = counted.read_biqmac(read_sheet(sheet.text, words=True))
        doubt = (
            "two formats share this layout: give the format as 'biqmac' (a QUBO to minimise)"
            " or 'maxcut' (a graph to cut)"
        )
        if any(u == v for u, v in terms.weights):
            doubt += "; the diagonal entries suggest 'biqmac'"
        return replace(terms, doubt=doubt)
    ends = (as_integer(cell) for row in rows for cell in row.cells)
    fits = counts[0] > 1 and (counts[1] == len(rows) or not rows)
    named_edges = suffix in (".csv", ".tsv", *_EDGE_SUFFIXES)
    if fits and not named_edges and all(end is not None and end <= counts[0] for end in ends):
        if not rows:
            check_limit(counts[0], MAX_VARIABLES, "variables", header.line)
        raise ValueError(
            f"line {header.line}: this may be an edge or the numbers of vertices and edges:"
            " give the format as 'edgelist' or 'maxcut'"
        )
    return None


def _read_table(sheet: Sheet, format: str | None) -> Terms:
    kind = "SPIN" if format == "ising" else "BINARY"
    if format in ("qubo", "ising") and sheet.vartype not in (None, kind):
        raise ValueError(f"the file says vartype={sheet.vartype}, so its format is not {format!r}")
    if format == "matrix" or (format in (None, "csv") and _is_matrix(sheet)):
        return matrix.read_matrix(sheet)
    return read_pairs(sheet, format)


def _is_matrix(sheet: Sheet) -> bool:
    rows = sheet.rows
    if len(rows) < 25 and matrix.has_names_on_both_sides(rows):
        return True
    # A wide matrix may well have variables called u and v.
    if any(named_columns(row) for row in rows[:20]) and not _is_wide_square(rows):
        return False
    # A truncated last row must not decide.
    if any(len(row.cells) > 3 and any(map(is_number, row.cells)) for row in rows[-2:]):
        return 2 * sum(len(row.cells) > 3 for row in rows) >= len(rows) - 3
    if not matrix.is_square(rows):
        return False
    size = len(rows[-1].cells)
    ends = [as_integer(cell) for row in rows[-size:] for cell in row.cells[:2]]
    if len(ends) < 2 * size or any(end is None or end < 0 for end in ends):
        return True
    if size == 2 and len(rows) > 2 and all(map(is_number, rows[-3].cells)):
        return False  # three edges, though the first may look like the headings 0, 1
    if sheet.vartype and sheet.delimiter == " ":
        return False  # as dimod writes it
    pairs = "'edgelist'" if size == 2 else "'qubo', 'ising' or 'edgelist'"
    raise ValueError(
        f"line {rows[-size].line}: this may be a {size} by {size} matrix or {size} pairs: give the"
        f" format as 'matrix', or for pairs as {pairs}"
    )


def _is_wide_square(rows: list[Row]) -> bool:
    return len(rows[-1].cells) > 4 and (
        matrix.is_square(rows) or matrix.has_names_on_both_sides(rows)
    )
