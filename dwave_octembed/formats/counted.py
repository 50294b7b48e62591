"""Formats that number their variables under a header of counts, from qbsolv to Matrix Market.

Each count is checked, so a file that has lost lines is refused. dimod's COO reader is not used,
because it skips any line that it cannot match.
"""

import io
import math
import re
from collections.abc import Sequence

from dwave_octembed.formats.cells import as_integer, is_number, parse_count, parse_numbers
from dwave_octembed.formats.files import line_at
from dwave_octembed.formats.limits import MAX_VARIABLES, check_limit
from dwave_octembed.formats.sheets import Row, Sheet
from dwave_octembed.formats.source import Source
from dwave_octembed.formats.terms import (
    Entry,
    Terms,
    add_sizes,
    add_up,
    choose_instance,
    count_once,
    cut_terms,
    double_pairs,
    doubt_about_repeats,
    ends_of,
    in_doubt,
)

FORMATS = ("biqmac", "dimacs", "maxcut", "mtx", "orlib", "qbsolv")
MATRIX_MARKET = re.compile(r'^[ \t"]*%%?MatrixMarket\b(.*)', re.IGNORECASE | re.MULTILINE)
_MATRIX_KINDS = re.compile(
    r"matrix (coordinate pattern|(coordinate|array) (real|double|(unsigned-)?integer))"
    r" (general|symmetric)"
)
# The weights of vertices, their coordinates, and the generator's parameters.
_DIMACS_REMARKS = ("n", "d", "v", "x")
_SHARED_LAYOUT = (
    "several formats share this layout: give the format as 'biqmac' (a symmetric QUBO to minimise;"
    " for MQLib's, which are maximised, add --maximize or maximize=True), 'maxcut' (a graph to"
    " cut, with no diagonal entries), or 'ising' or 'qubo' (terms to add up)"
)


def read_counted(sheet: Sheet, format: str | None, source: Source) -> Terms:
    """Read one of the ``FORMATS``, or entries under ``n entries`` as terms or as just a graph."""
    if format == "qbsolv":
        return _read_qbsolv(sheet)
    if format == "dimacs":
        return _read_dimacs(sheet)
    if format == "mtx":
        return _read_matrix_market(sheet, source.format)
    if format == "orlib":
        return _read_orlib(sheet, source.instance)

    rows = without_title(sheet)
    indices = set(map(as_integer, {cell for row in rows[1:] for cell in row.cells[:2]}))
    from_one = format in FORMATS or (0 not in indices and not format)
    from_one |= as_integer(rows[0].cells[0]) in indices
    is_weighted = format != "maxcut" or _has_weights(rows[1:])
    variables, entries = _read_block(rows, sheet.delimiter, is_weighted, 1 if from_one else 0)
    if format == "biqmac":
        return Terms(format, variables, double_pairs(count_once(entries)))
    if format == "maxcut":
        if loop := next((e for e in entries if e.u == e.v and e.weight), None):
            raise ValueError(f"line {loop.line}: Max-Cut has no diagonal: is the format biqmac?")
        return Terms(format, variables, count_once(entries), "CUT", maximize=True)
    if format is None:
        return Terms("biqmac", variables, add_sizes(entries), doubt=_SHARED_LAYOUT)
    # Spins under counts are D-Wave's Qubist format, whose header gives the size of the chip.
    is_qubist = format == "ising" or sheet.settings.stated.get("vartype") == "SPIN"
    used = _used(variables, entries) if is_qubist else variables
    doubt = doubt_about_repeats(entries)
    return Terms(format, used, add_up(entries), doubt=doubt, kind_is_assumed=True)


def _read_qbsolv(sheet: Sheet) -> Terms:
    """Read ``p qubo topology nodes diagonals couplers``, then ``i j weight`` from 0."""
    form = "p qubo 0 nodes diagonals couplers"
    header, rows = _split_at_problem_line(sheet, form)
    if len(header.cells) != 6 or header.cells[1].lower() != "qubo":
        raise header.unexpected(repr(form))
    nodes = _declared(header, 3, first=0)
    entries = _read_entries(rows, nodes, sheet.delimiter)
    _check_count(header, 4, [e for e in entries if e.u == e.v], "diagonal entries", sheet.rows[-1])
    _check_count(header, 5, [e for e in entries if e.u != e.v], "couplers", sheet.rows[-1])
    # The header counts the nodes of the topology, of which a problem may use few.
    used = _used(nodes, entries)
    return Terms("qbsolv", used, add_up(entries), doubt=doubt_about_repeats(entries))


def _read_dimacs(sheet: Sheet) -> Terms:
    """Read ``p edge vertices edges``, then ``e u v`` from 1, with or without weights."""
    header, rows = _split_at_problem_line(sheet, "p edge vertices edges")
    if len(header.cells) != 4 or header.cells[1].lower() not in ("edge", "edges", "col", "clq"):
        raise header.unexpected("'p edge vertices edges'")
    variables = _declared(header, 2)
    rows = [row for row in rows if row.cells[0].lower() not in _DIMACS_REMARKS]
    for row in rows:
        if row.cells[0].lower() != "e":
            raise row.unexpected("an edge, 'e u v'")
    edges = [Row(row.line, row.cells[1:]) for row in rows]
    entries = _read_entries(edges, variables, sheet.delimiter, weighted=_has_weights(edges))
    _check_count(header, 3, entries, "edges", sheet.rows[-1])
    return Terms("dimacs", variables, count_once(entries), "CUT", maximize=True)


def _read_orlib(sheet: Sheet, instance: int | None) -> Terms:
    """Read the number of instances, then a symmetric Q to maximise for each."""
    header, *rows = without_title(sheet)
    if len(header.cells) != 1:
        raise header.unexpected("the number of instances")
    count = parse_count(header.cells[0], header.line)
    starts = [i for i, row in enumerate(rows) if i == 0 or len(row.cells) == 2]
    # All are read, so that damage anywhere in the file is reported.
    blocks = [
        _read_block(rows[start:end], sheet.delimiter)
        for start, end in zip(starts, [*starts[1:], len(rows)], strict=False)
    ]
    if len(blocks) != count or not blocks:
        raise _miscount(header, count, len(blocks), "instances", sheet.rows[-1])
    variables, entries = choose_instance(blocks, instance)
    return Terms("orlib", variables, double_pairs(count_once(entries)), maximize=True)


def _read_matrix_market(sheet: Sheet, asked: str | None) -> Terms:
    """Read a square matrix as Q. A pattern is a graph to cut, and so is any matrix if asked."""
    layout, values, symmetry = _read_banner(sheet.text)
    header, *rows = without_title(sheet)
    if len(header.cells) != (2 if layout == "array" else 3):
        raise header.unexpected("'rows columns'" if layout == "array" else "'rows columns entries'")
    variables = _declared(header, 0)
    if _declared(header, 1) != variables or not variables:
        raise header.unexpected("the size of a square matrix")
    size = len(variables)
    if layout == "coordinate":
        declared = parse_count(header.cells[2], header.line)
    else:
        declared = math.comb(size + 1, 2) if symmetry == "symmetric" else size * size
    if declared != len(rows):
        raise _miscount(header, declared, len(rows), "entries", sheet.rows[-1])

    # SciPy takes 1,5 for 1 and drops the rest of a line, so it is given only checked numbers.
    if layout == "coordinate":
        listed = _read_entries(rows, variables, sheet.delimiter, weighted=values != "pattern")
        lines = [f"{size} {size} {declared}", *(f"{u} {v} {w!r}" for _, u, v, w in listed)]
    else:
        cells = [(row.line, "/".join(row.cells)) for row in rows]
        lines = [f"{size} {size}", *map(repr, parse_numbers(cells, sheet.delimiter))]
    entries = _load_matrix([f"%%MatrixMarket matrix {layout} real {symmetry}", *lines])

    if values == "pattern" or asked == "edgelist":
        return cut_terms("mtx", variables, entries)
    terms = Terms("mtx", variables, add_up(entries), kind_is_assumed=True)
    if len({(entry.u, entry.v) for entry in entries}) < len(entries):
        return in_doubt(terms, "a cell is listed twice, and may add up or count once: merge them")
    return terms


def _read_banner(text: str) -> list[str]:
    if not (banner := MATRIX_MARKET.search(text)):
        raise ValueError("line 1: expected a line that begins with '%%MatrixMarket'")
    words = re.findall(r"[\w-]+", banner[1][:200].lower())
    if not _MATRIX_KINDS.fullmatch(" ".join(words)):
        raise ValueError(
            f"line {line_at(text, banner.start())}: expected a real, integer or pattern matrix that"
            f" is general or symmetric, not {' '.join(words)!r}"
        )
    return words[1:]


def _load_matrix(lines: list[str]) -> list[Entry]:
    import scipy.io
    import scipy.sparse

    matrix = scipy.sparse.coo_array(scipy.io.mmread(io.StringIO("\n".join([*lines, ""]))))
    cells = zip(matrix.row.tolist(), matrix.col.tolist(), matrix.data.tolist(), strict=True)
    return [Entry(0, row + 1, column + 1, weight) for row, column, weight in cells]


def without_title(sheet: Sheet) -> list[Row]:
    """Return the rows from the first that is all numbers, or all rows if none is."""
    numeric = (i for i, row in enumerate(sheet.rows) if all(map(is_number, row.cells)))
    return sheet.rows[next(numeric, 0) :]


def _declared(header: Row, column: int, first: int = 1) -> range:
    """Return the variables whose number a header gives."""
    count = parse_count(header.cells[column], header.line)
    check_limit(count, MAX_VARIABLES, "variables", header.line)
    return range(first, first + count)


def _read_entries(
    rows: Sequence[Row], variables: range, delimiter: str, weighted: bool = True
) -> list[Entry]:
    """Read ``i j weight`` rows, or ``i j`` rows of weight 1."""
    ends = []
    for row in rows:
        if len(row.cells) != (3 if weighted else 2):
            raise row.unexpected("two indices and a weight" if weighted else "two indices")
        u, v = parse_count(row.cells[0], row.line), parse_count(row.cells[1], row.line)
        if u not in variables or v not in variables:
            raise row.unexpected(f"indices from {variables.start} to {variables.stop - 1}")
        ends.append((row.line, u, v))
    cells = [(row.line, row.cells[2] if weighted else "1") for row in rows]
    weights = parse_numbers(cells, delimiter)
    return [Entry(*end, weight) for end, weight in zip(ends, weights, strict=True)]


def _check_count(header: Row, column: int, entries: list[Entry], things: str, last: Row) -> None:
    """Hold a header to its count, in which an edge listed twice may be one or two."""
    declared = parse_count(header.cells[column], header.line)
    if declared not in (len(entries), len(add_up(entries))):
        raise _miscount(header, declared, len(entries), things, last)


def _miscount(header: Row, declared: int, found: int, things: str, last: Row) -> ValueError:
    return ValueError(
        f"line {header.line}: the header declares {declared} {things}, but there are {found}"
        f" up to line {last.line}" + (": is the file truncated?" if found < declared else "")
    )


def _used(declared: range, entries: list[Entry]) -> list[int]:
    used = set(ends_of(entries))
    return [variable for variable in declared if variable in used]


def _has_weights(rows: Sequence[Row]) -> bool:
    return any(len(row.cells) > 2 for row in rows)


def _read_block(
    rows: Sequence[Row], delimiter: str, weighted: bool = True, first: int = 1
) -> tuple[range, list[Entry]]:
    header = rows[0]
    if len(header.cells) != 2:
        raise header.unexpected("a header with the numbers of variables and entries")
    variables = _declared(header, 0, first)
    entries = _read_entries(rows[1:], variables, delimiter, weighted)
    _check_count(header, 1, entries, "entries", rows[-1])
    return variables, entries


def _split_at_problem_line(sheet: Sheet, form: str) -> tuple[Row, list[Row]]:
    # Here the letter begins a comment even without a space after it.
    rows = [row for row in sheet.rows if row.cells[0][0] not in "cC"]
    for index, row in enumerate(rows):
        if row.cells[0].lower() == "p":
            return row, rows[index + 1 :]
        if row.cells[0].lower() == "e" or all(map(is_number, row.cells)):
            raise row.unexpected(f"{form!r} before the entries")
    raise ValueError(f"line {sheet.rows[-1].line}: the file ends without a line {form!r}")
