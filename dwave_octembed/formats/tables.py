"""Tables of cells: which layout a file has, and the two that declare no counts.

Once its comments, settings, blank rows and blank columns are set aside, a table is::

    table    = {title} (counted | [size] [headings] (matrix | pairs))
    title    = a line that begins with a word, and could not be one of the rows below it
    counted  = "n entries" over rows of three, or a count of instances over such blocks
    size     = "n" or "n n"
    headings = a word for each column, or pandas' "0,1,2"; perhaps over pandas' index
    matrix   = n rows of n numbers, or one triangle of them; each row may begin with its name
    pairs    = rows of "u v", or rows of "u v weight"

The rows are a matrix if they have the same names on both sides. Otherwise they are pairs if the
headings name their two ends, a matrix if they are wider than three cells or a square of numbers,
and pairs if not. Four files fit this in two ways, and are refused unless the rest decides:

- a square of two or three rows that begin with indices: :func:`terms.is_matrix`;
- a first line ``0,1`` or ``0,1,2``: :func:`_is_default_header`;
- a first line that is as good a title as a pair: :func:`_check_first_pair`;
- a first line ``n m`` over m edges: :func:`_check_first_pair`.
"""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

from dwave_octembed.formats import counted
from dwave_octembed.formats.cells import (
    as_integer,
    folded,
    gap_among,
    is_number,
    is_value,
    parse_label,
    parse_numbers,
)
from dwave_octembed.formats.files import line_at
from dwave_octembed.formats.limits import MAX_VARIABLES, check_limit
from dwave_octembed.formats.settings import honour, vartypes_in
from dwave_octembed.formats.sheets import Row, Sheet, read_sheet
from dwave_octembed.formats.source import Source
from dwave_octembed.formats.terms import (
    EDGE_FORMATS,
    Entry,
    Terms,
    add_up,
    check_ends_are_alike,
    count_once,
    doubt_about_repeats,
    ends_of,
    in_doubt,
    is_matrix,
    is_symmetric_or_triangular,
)

_MOST_TITLE_LINES = 20
_DEFAULT_HEADINGS = ["0", "1", "2"]  # what pandas writes over columns without names
_INDEX_HEADINGS = ("", "index", "unnamed: 0")  # and over its index
_PANDAS_TERM = re.compile(r"\d+ \d+ -?\d+[.,]\S+")  # a matrix would be all floats
_WORD = re.compile(r"[^\W\d_]{3}")
_QOBLIB_COMMENT = re.compile(r"^#\W*Vars\W+Non-zeros", re.IGNORECASE | re.MULTILINE)


def read_table(source: Source, format: str | None) -> Terms:
    """Read lines of cells in a given format, or in whichever layout they have."""
    if format is None and _QOBLIB_COMMENT.search(source.opening):
        format = "biqmac"
    if format not in counted.FORMATS:
        sheet = read_sheet(source.text)
        widths = _widths_from_counts(sheet)
        has_vartype = "vartype" in sheet.settings.stated
        is_triangle = widths == [1, 2, 3, 4] or (widths == [1, 2, 3] and sheet.delimiter != " ")
        if widths[:3] == [1, 2, 3] and not (is_triangle or format or has_vartype):
            format = "orlib"
        elif widths[:2] == [2, 3] and format in (None, "coo", "ising", "qubo"):
            format = format or ("coo" if has_vartype else None)
        else:
            return honour(_read_uncounted(sheet, format), sheet.settings, source.format)
    sheet = read_sheet(source.text, has_names=False)
    _take_title(sheet, sheet.rows[: -len(counted.without_title(sheet))])
    return honour(counted.read_counted(sheet, format, source), sheet.settings, source.format)


def _widths_from_counts(sheet: Sheet) -> list[int]:
    """Return the widths of the first four lines from a header of counts, if there may be one."""
    rows = counted.without_title(sheet)
    above = sheet.rows[: min(len(sheet.rows) - len(rows), _MOST_TITLE_LINES)]
    counts = list(map(as_integer, rows[0].cells))
    are_counts = counts[0] and all(count is not None and count >= 0 for count in counts)
    if not are_counts or any(map(_named_columns, above)):
        return []
    return [len(row.cells) for row in rows[:4]]


class _Table(NamedTuple):
    size: Row | None
    headings: Row | None
    rows: list[Row]


def _read_uncounted(sheet: Sheet, format: str | None) -> Terms:
    if format != "edgelist" and (table := _with_names_on_both_sides(sheet)):
        return _read_matrix(sheet, table)
    if format != "matrix" and (table := _under_named_columns(sheet)):
        return _read_pairs(sheet, table, format, has_named_ends=True)
    table = _split_top(sheet, format)
    if _holds_matrix(sheet, table, format):
        terms = _read_matrix(sheet, table)
    else:
        terms = _read_pairs(sheet, table, format, has_named_ends=False)
    if table.size:
        size = as_integer(table.size.cells[0]) or 0
        is_in_range = all(variable in range(size + 1) for variable in terms.variables)
        if size != len(table.rows) and (terms.format == "matrix" or not is_in_range):
            raise ValueError(f"line {table.size.line}: the size {size} does not fit the rows below")
    return terms


def _take_title(sheet: Sheet, title: Sequence[Row]) -> None:
    sheet.settings.prose.extend(" ".join(row.cells) for row in title[:_MOST_TITLE_LINES])


def _with_names_on_both_sides(sheet: Sheet) -> _Table | None:
    """Return a matrix whose first column repeats its headings, or None."""
    size = len(sheet.rows[-1].cells) - 1
    if not 1 < size < len(sheet.rows):
        return None
    *title, headings = sheet.rows[:-size]
    rows, names = sheet.rows[-size:], headings.cells[-size:]
    corner = headings.cells[0]
    is_pair_above = any(len(row.cells) == 3 and is_number(row.cells[2]) for row in title)
    if (corner and is_value(corner)) or len(headings.cells) > size + 1 or is_pair_above:
        return None
    if sorted(map(folded, names)) != sorted(folded(row.cells[0]) for row in rows):
        return None
    if names == _DEFAULT_HEADINGS[:size]:  # pandas writes the same around two or three pairs
        return None
    _take_title(sheet, title)
    return _Table(None, Row(headings.line, ["", *names]), rows)


# Headings for the two ends. The first group would be odd names for variables; the second would not.
_SURE_ENDS = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("source", "destination"),
    ("row", "col"),
    ("row", "column"),
)
_LIKELY_ENDS = (("u", "v"), ("i", "j"), ("head", "tail"), ("start", "end"))
_WEIGHT = re.compile(r"bias|weight|value|coef(f|ficient)?|coupling|[wq]|[jq]_?(ij|uv)")
_MODEL_HEADING = re.compile(r"[hjk]|h_?i|linear|field|offset|constant|scale|vartype|sense")


def _named_columns(row: Row) -> list[int] | None:
    """Return the columns of the two ends and any weight, if a row has their usual headings."""
    if any(map(is_number, row.cells)):
        return None
    names = [cell.lower() for cell in row.cells]
    if names.count("j") > 1:  # in "i, j, J", the capital or else the later one is the weight
        places = [i for i, name in enumerate(names) if name == "j"]
        names[places[0] if row.cells[places[0]] == "J" and "i" in row.cells else places[-1]] = "jij"
    weights = [i for i, name in enumerate(names) if _WEIGHT.fullmatch(name)]
    others = [i for i, name in enumerate(names) if name and i not in weights]
    for pair in _SURE_ENDS + _LIKELY_ENDS:
        if set(pair) <= set(names):
            ends = list(map(names.index, pair))
            candidates = weights or [i for i in others if i not in ends]
            return ends + candidates if len(candidates) < 2 else None
    if len(weights) == 1 and len(others) == 2 and len(names[weights[0]]) > 1:
        return others + weights
    return None


def _under_named_columns(sheet: Sheet) -> _Table | None:
    """Return just the columns of pairs, if headings say which they are."""
    for index, headings in enumerate(sheet.rows[:_MOST_TITLE_LINES]):
        if not (columns := _named_columns(headings)):
            continue
        title, width = sheet.rows[:index], len(headings.cells)
        rows = [row for row in sheet.rows[index + 1 :] if row.cells != headings.cells]
        ends, labels = [headings.cells[i] for i in columns[:2]], _labels(rows)
        is_sure = len(columns) == 3 or tuple(map(str.lower, ends)) in _SURE_ENDS
        is_square = 4 < width == len(rows) and _are_numbers(rows)
        if is_square or not (is_sure or labels.isdisjoint(ends)):
            return None  # variables may be called u and v
        for row in title:
            if len(row.cells) in (2, 3) and (row.cells[0] in labels or _are_numbers([row])):
                raise row.unexpected("only a title above the headings")
        for column, name in enumerate(headings.cells):
            if column not in columns and _MODEL_HEADING.fullmatch(name.lower()):
                raise ValueError(
                    f"line {headings.line}: the column {name!r} may be part of the model, and is"
                    " not read: write a linear term as 'v v bias', and a setting as a comment"
                )
        _take_title(sheet, title)
        return _select_columns(headings, rows, columns)
    return None


def _select_columns(headings: Row, rows: list[Row], columns: list[int]) -> _Table:
    last = [cell for row in rows for cell in row.cells[columns[-1] :][:1]]
    holds_notes = any(last) and not any(re.search(r"\d", c) or (c and is_value(c)) for c in last)
    if holds_notes and not _WEIGHT.fullmatch(headings.cells[columns[-1]].lower()):
        columns = columns[:2]
    for row in rows:
        if not max(columns) < len(row.cells) <= len(headings.cells):
            raise row.unexpected(f"{len(headings.cells)} cells, as in the headings")
    headings, *rows = (Row(line, [cells[i] for i in columns]) for line, cells in (headings, *rows))
    return _Table(None, headings, rows)


def _split_top(sheet: Sheet, format: str | None) -> _Table:
    """Part the title, the size and headings of any other names from the rows below them."""
    rows, start = sheet.rows, 0
    width = Counter(len(row.cells) for row in reversed(rows)).most_common(1)[0][0]
    while start < min(len(rows) - 1, _MOST_TITLE_LINES):
        if not _is_title(rows[start], rows[start + 1 :], width):
            break
        start += 1
    title, rows = rows[:start], rows[start:]

    size = None
    if len(rows) > 3 and rows[0].cells == ["1"] and len(rows[1].cells) == 1:
        rows = rows[1:]  # the number of instances
    if _is_size(rows[0], rows[1:]):
        size, *rows = rows

    headings = None
    if _is_over_index(rows[0], rows[1:]):
        headings, *rows = rows
    elif title and not size and len(title[-1].cells) == max(len(row.cells) for row in rows):
        headings = title.pop()
    elif not size and _is_default_header(sheet, rows[0], rows[1:], format):
        headings, *rows = rows
    _take_title(sheet, title)

    if headings and _is_over_index(headings, rows):
        if headings.cells[:2] == ["", ""]:  # a Series, whose index is the pairs
            return _Table(size, None, rows)
        headings, *rows = (Row(row.line, row.cells[1:]) for row in (headings, *rows))
    elif not headings and width == 4 and len(rows) > 4 and _counts_up(rows):
        rows = [Row(row.line, row.cells[1:]) for row in rows]
    return _Table(size, headings, rows)


def _is_title(row: Row, below: Sequence[Row], width: int) -> bool:
    """Return whether a line begins with a word, and could not be a row, even a damaged one."""
    first, *others = cells = row.cells
    if first and is_value(first):
        return False
    if not first:
        return not any(map(is_value, filter(None, others)))
    if width > 3:
        is_named_row = others and 2 * sum(map(is_number, others)) >= sum(map(bool, others))
        return not (is_named_row and (len(cells) == width or not is_value(below[-1].cells[0])))
    if not _labels(below).isdisjoint(cell for cell in cells[:2] if not is_number(cell)):
        return False
    words = [other for other in below if not all(map(is_number, other.cells[:2]))]
    if len(words) < len(below) and words == list(below[: len(words)]):  # above numbered rows
        has_number = is_value(cells[-1]) or any(map(is_number, others))
        return not (len(cells) == width and has_number)
    if len(cells) == 3:
        return not is_value(cells[2]) and (width == 2 or not re.search(r"\d", cells[2]))
    if len(cells) == 2:  # "city1, city2" above names of another kind
        numbered = re.fullmatch(r"(\D{3,})1,\1[2]", ",".join(cells))
        return bool(numbered and not any(name.startswith(numbered[1]) for name in _labels(below)))
    return True


def _is_size(row: Row, below: list[Row]) -> bool:
    size, widths = as_integer(row.cells[0]), [len(other.cells) for other in below]
    if not size or not below or set(row.cells) != {row.cells[0]}:
        return False
    if len(row.cells) == 2:
        return size == len(below) == widths[-1] > 2
    return len(row.cells) == 1 and widths != list(range(2, len(below) + 2))  # or it is a triangle


def _is_over_index(row: Row, below: list[Row]) -> bool:
    """Return whether a line is what pandas writes above its index and its columns."""
    corner, *names = row.cells
    if corner.lower() not in _INDEX_HEADINGS or len(names) < 2 or not below:
        return False
    if row.cells == ["", "", names[-1]]:
        return True
    if not all(other.cells[0].isdecimal() and len(other.cells) > 1 for other in below):
        return False
    # Other numbers after an empty cell may be a row that has lost its first.
    is_default = names == list(map(str, range(len(names))))
    return bool(corner) or is_default or _counts_up(below) or not any(map(is_number, names))


def _is_default_header(sheet: Sheet, row: Row, below: list[Row], format: str | None) -> bool:
    """Return whether a first line ``0,1,2`` is pandas' header, or raise if nothing tells."""
    width = len(row.cells)
    counting = [[str(first + i) for i in range(width)] for first in (0, 1)]
    may_be_pairs = width < 4 and format != "matrix" and all(map(str.isdecimal, _labels(below)))
    if row.cells in counting and len(below) == width and _are_numbers(below) and not may_be_pairs:
        return True  # over a matrix
    if not below or width < 2 or row.cells != _DEFAULT_HEADINGS[:width]:
        return False
    if sheet.delimiter == " " or "vartype" in sheet.settings.stated or "{" in sheet.text:
        return False  # as dimod and NetworkX write pairs
    if sheet.blank_columns == {2} or any(len(other.cells) != width for other in below):
        return False
    # pandas writes a column of floats with a decimal point in every cell, as in 3.0.
    are_whole = [
        {bool(re.fullmatch(r"-?\d+", other.cells[i])) for other in below} for i in range(width)
    ]
    if {False} in are_whole and len(below) > 1:
        return True
    if {True, False} in are_whole:
        return False
    is_repeated = any(other.cells[:2] == ["0", "1"] for other in below)
    if is_repeated or _labels(below).isdisjoint(_DEFAULT_HEADINGS):
        return True
    degrees = Counter(cell for other in (row, *below) for cell in other.cells[:2])
    is_regular = len(set(degrees.values())) == 1  # as a ring is, but only with that pair
    is_square = len(below) + 1 == width and format in (None, "csv", "matrix")
    if row.line > 1 or is_regular or is_square or (width == 2 and format == "edgelist"):
        return False
    headings = sheet.delimiter.join(("u", "v", "bias")[:width])
    raise ValueError(
        f"line {row.line}: this may be a pair or pandas' default header: if it is a pair, put the"
        f" line {headings!r} above it, and if not, in its place"
    )


def _holds_matrix(sheet: Sheet, table: _Table, format: str | None) -> bool:
    rows, widths = table.rows, [len(row.cells) for row in table.rows]
    if format in ("matrix", "coo", *EDGE_FORMATS):
        return format == "matrix"
    if 2 * sum(width > 3 for width in widths) >= len(rows):
        if not any(is_number(cell) for row in rows[-2:] for cell in row.cells[-2:]):
            raise ValueError(
                "this looks like prose, code or a table of other data, and is in no format that"
                " is read: write a square matrix, or one 'u v' or 'u v weight' to a line"
            )
        return True
    if widths == list(range(1, len(rows) + 1)):  # a lower triangle
        return _are_numbers(rows)
    size = as_integer(table.size.cells[0]) if table.size else len(rows)
    if {*widths, len(rows)} != {size} or not _are_numbers(rows):
        return False
    if len(rows) == 3 and "vartype" in sheet.settings.stated and sheet.delimiter == " ":
        format = format or "qubo"  # as dimod writes three terms
    if table.headings and all(_PANDAS_TERM.fullmatch(" ".join(row.cells)) for row in rows):
        return False
    square = [[c if as_integer(c) is None else as_integer(c) for c in row.cells] for row in rows]
    if len(rows) == 3 and (table.size or table.headings) and is_symmetric_or_triangular(square):
        format = format or "matrix"
    try:
        return is_matrix(square, format)
    except ValueError as error:
        raise ValueError(f"line {rows[0].line}: {error}") from None


def _labels(rows: Sequence[Row]) -> set[str]:
    return {cell for row in rows for cell in row.cells[:2]}


def _are_numbers(rows: Sequence[Row]) -> bool:
    return all(is_number(cell) or not cell for row in rows for cell in row.cells)


def _counts_up(rows: Sequence[Row]) -> bool:
    return all(row.cells[0] == str(place) for place, row in enumerate(rows))


def _read_matrix(sheet: Sheet, table: _Table) -> Terms:
    """Read x'Qx. Both triangles count, so Q may be triangular, symmetric or neither."""
    _, headings, rows = table
    has_row_names = not any(is_value(row.cells[0]) for row in rows)
    has_row_names |= bool(headings and not headings.cells[0])
    grid = [Row(row.line, row.cells[1:]) for row in rows] if has_row_names else rows
    size = max(len(row.cells) for row in grid)
    cells = _fill_square(grid, size)

    columns: Sequence[Hashable] = range(size)
    if headings:
        columns = [parse_label(name, headings.line) for name in headings.cells[-size:]]
    names = columns
    if has_row_names:
        names = [parse_label(row.cells[0], row.line) for row in rows]
        if not headings or list(map(folded, names)) == list(map(folded, columns)):
            columns = names
    if len(set(columns)) != size or set(names) != set(columns):
        raise ValueError(f"line {rows[0].line}: the rows and columns need the same {size} names")
    entries = (
        Entry(cells[place][0], names[place // size], columns[place % size], weight)
        for place, weight in enumerate(parse_numbers(cells, sheet.delimiter))
        if weight
    )
    return Terms("matrix", columns, add_up(entries), kind_is_assumed=True)


def _fill_square(rows: list[Row], size: int) -> list[tuple[int, str]]:
    """Return each cell with its line, and zeros for a triangle that is left wholly blank."""
    if all(len(row.cells) == i + 1 for i, row in enumerate(rows)):
        rows = [Row(line, cells + ["0"] * (size - len(cells))) for line, cells in rows]
    for row in rows:
        if len(row.cells) != size:
            raise row.unexpected(f"a matrix row of {size} numbers, like the longest")
    if len(rows) != size:
        raise ValueError(
            f"line {rows[-1].line}: a matrix of {size} columns needs {size} rows, not {len(rows)};"
            " a list of pairs needs two or three columns, or the headings u, v, bias"
        )
    if not any(any(row.cells[:i]) for i, row in enumerate(rows)):
        rows = [Row(line, ["0"] * i + cells[i:]) for i, (line, cells) in enumerate(rows)]
    return [(row.line, cell) for row in rows for cell in row.cells]


def _read_pairs(sheet: Sheet, table: _Table, format: str | None, has_named_ends: bool) -> Terms:
    """Read the edges of a graph to cut, or terms to add up."""
    _, headings, rows = table
    if not rows:
        raise ValueError(f"line {sheet.rows[-1].line}: the file ends after its headings")
    stated = sheet.settings.stated
    is_weighted = any(len(row.cells) > 2 for row in rows)
    is_weighted |= "vartype" in stated or format in ("qubo", "ising", "coo")
    entries = _read_entries(sheet, rows, is_weighted)
    variables = ends_of(entries)
    _check_names(sheet, entries, format)
    if not is_weighted and not has_named_ends:
        if headings and _WEIGHT.fullmatch(headings.cells[-1].lower()):
            raise headings.unexpected("the headings of two variables, and then of any weight")
        body = rows[1:] if len(rows) > 2 else rows  # the first may be headings of other names
        check_ends_are_alike([row.cells for row in body], "put the line 'source target' above them")
    if not headings and not table.size:
        _check_first_pair(entries, is_weighted, format)

    if format == "edgelist" or not is_weighted:
        terms = Terms("edgelist", variables, count_once(entries), "CUT", maximize=True)
        if sheet.blank_columns == {2} and not (is_weighted or headings or format == "edgelist"):
            doubt = "the weights in the third column are missing: fill them in, or if there are"
            return in_doubt(terms, f"{doubt} none, give the format as 'edgelist'")
        return terms
    if "vartype" in stated:  # as in dimod's COO form, where repeats add up
        return Terms(format or "coo", variables, add_up(entries))

    if headings:
        letter = re.fullmatch(r"([JQ])(_?(IJ|UV))?", headings.cells[-1].upper())
        vartype = {"J": "spin", "Q": "qubo"}[letter[1]] if letter else ""
        sheet.settings.prose.append(" ".join([*headings.cells, vartype]))
    terms = Terms(format or "csv", variables, add_up(entries), kind_is_assumed=True)
    is_bare = format is None and sheet.delimiter not in ",;" and not has_named_ends
    if (is_bare or format == "coo") and not vartypes_in(" ".join(sheet.settings.prose)):
        return replace(
            terms,
            doubt="nothing says what the weights mean: give the format as 'qubo' (binary"
            " variables), 'ising' (spins) or 'edgelist' (Max-Cut)",
        )
    repeat = doubt_about_repeats(entries)
    return in_doubt(terms, repeat and f"{repeat}, or state '# vartype=BINARY' or 'SPIN' to add")


def _read_entries(sheet: Sheet, rows: list[Row], is_weighted: bool) -> list[Entry]:
    labels: dict[str, int | str] = {}
    for row in rows:
        if is_weighted and len(row.cells) != 3:
            raise row.unexpected("two variables and a weight, or one twice for a linear term")
        if not is_weighted and len(row.cells) != 2:
            raise row.unexpected("two variables")
        for cell in row.cells[:2]:
            if cell not in labels:
                labels[cell] = parse_label(cell, row.line)
                check_limit(len(labels), MAX_VARIABLES, "variables", row.line)
    cells = [(row.line, row.cells[2] if is_weighted else "1") for row in rows]
    return [
        Entry(row.line, labels[row.cells[0]], labels[row.cells[1]], weight)
        for row, weight in zip(rows, parse_numbers(cells, sheet.delimiter), strict=True)
    ]


def _check_names(sheet: Sheet, entries: list[Entry], format: str | None) -> None:
    """Refuse a name that may be a damaged index, a comment's start, or another name mistyped."""
    variables = ends_of(entries)
    names = [name for name in variables if isinstance(name, str)]
    is_damaged = len(names) == 1 < len(variables) and is_number(names[0]) and names[0][0] != "0"
    if stray := names[0] if is_damaged else gap_among(variables):
        line = next(entry.line for entry in entries if stray in (entry.u, entry.v))
        raise ValueError(f"line {line}: expected an index like the others, not {stray!r}")
    marked = [name for name in names if name[0] in "#%"]
    if marked and (comment := re.search(r"(?m)^[ \t]*+[#%](?!vartype)[^\s#%]", sheet.text)):
        raise ValueError(
            f"line {line_at(sheet.text, comment.start())}: this may be a comment, or begin with a"
            f" name like {marked[0]!r}: put such names in quotes"
        )
    first: dict[str, str] = {}
    for name in names:
        other = first.setdefault(folded(name), name)
        if other != name and not format and _WORD.search(name):  # x1 and X1 are plainly two
            raise ValueError(
                f"{other!r} and {name!r} may be one variable: spell them alike, or if they are two,"
                " give the format"
            )


def _check_first_pair(entries: list[Entry], is_weighted: bool, format: str | None) -> None:
    """Refuse a first line that may be a title such as ``Run 1``, or the counts ``n m``."""
    (line, u, v, _), *rest = entries
    others = ends_of(rest)
    are_numbered = all(isinstance(other, int) for other in others)
    headings = "source target weight" if is_weighted else "source target"
    remedy = f"begin it with #, or if it is a pair, put the line {headings!r} above it"
    if are_numbered and len(rest) > 1 and isinstance(u, str) and u != v:
        raise ValueError(f"line {line}: this may be a title: {remedy}")
    if is_weighted or format == "edgelist":
        return
    is_apart = isinstance(u, str) and u not in others and v not in others
    if is_apart and len(others) < 2 * len(rest):
        raise ValueError(f"line {line}: this may be a title, or headings: {remedy}")
    if isinstance(u, int) and u > 1 and are_numbered and (v == len(rest) or not rest):
        check_limit(u, MAX_VARIABLES, "variables", line)
        if all(other in range(u + 1) for other in others) and isinstance(v, int):
            raise ValueError(
                f"line {line}: this may be an edge or the numbers of vertices and edges: give the"
                f" format as 'edgelist' or 'maxcut'; or {remedy}"
            )
