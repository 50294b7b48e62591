"""Text cut into rows of cells, whatever separates them, with its comments set aside."""

import csv
import re
import reprlib
from dataclasses import dataclass
from typing import NamedTuple

from dwave_octembed.formats.cells import SPREADSHEET_ERROR, is_number
from dwave_octembed.formats.limits import MAX_LINE_LENGTH, MAX_LINES, MAX_VALUES, check_limit
from dwave_octembed.formats.settings import Settings, take_comment, take_line

Line = tuple[int, str]

_COMMENT = rf'[\s,;]*+(?!{SPREADSHEET_ERROR.pattern})(?:(?<![,;])[#%]++|"?[#%]++\s|"%%)'
_COMMENT_START = re.compile(_COMMENT)
_LETTER_COMMENT_START = re.compile(rf'{_COMMENT}|[\s"]*+[cC]\b')  # as in DIMACS and qbsolv
_TRAILING_COMMENT = re.compile(r"\s#\s.*")
_LONGEST_COMMENT = 1000  # that is searched for settings
_NETWORKX_ATTRIBUTES = re.compile(r"(?:[\t,;]?\{\}|\{'weight': ([^\s,{}]+)\})\s*$")
_QUOTED_CELL = re.compile(r'^[#%].*+|(?<![^,;\t|\n])"(?:[^"]++|"")*+"(?![^,;\t|\n])', re.MULTILINE)

# Text holds no control characters, so these can stand in for separators within a cell.
_SEPARATORS, _STAND_INS = ", \t;|\n", "\1\2\3\4\5\6"
_HIDE, _SHOW = str.maketrans(_SEPARATORS, _STAND_INS), str.maketrans(_STAND_INS, _SEPARATORS)
_LINE_BREAK = _STAND_INS[-1]


class Row(NamedTuple):
    """A line that holds something, without the empty cells at its end."""

    line: int
    cells: list[str]

    def unexpected(self, expected: str) -> ValueError:
        """Return the error for finding this row in the place of another."""
        found = reprlib.repr(" ".join(self.cells))
        return ValueError(f"line {self.line}: expected {expected}, not {found}")


@dataclass(frozen=True)
class Sheet:
    """The rows of a text file, without its comments, blank rows and blank columns."""

    text: str
    rows: list[Row]
    delimiter: str  # a space stands for any run of white space
    settings: Settings
    blank_columns: set[int]  # where they were


def read_sheet(text: str, *, has_names: bool = True) -> Sheet:
    """Cut a text into cells.

    Args:
        text: The file's contents.
        has_names: Whether a cell may be a name. If not, white space always separates, and a
            line that begins with ``c`` is a comment.
    """
    settings, lines = _set_comments_aside(text, has_names)
    if has_names and ("(" in text or "[" in text):
        check_limit(sum(map(text.count, ",;|([")), MAX_VALUES, "values and brackets")
        if tuples := _tuple_rows(lines, settings):
            return Sheet(text, tuples, ";" if ";" in lines[-1][1] else ",", settings, set())
        lines = [(number, _hide_in_brackets(line)) for number, line in lines]
    # The end of the file shows the delimiter best, since titles are at the start.
    delimiter = _find_delimiter([line[:2000] for _, line in lines[-200:]])
    rows, room, width = [], MAX_VALUES, 0
    for number, line in lines:
        cells = _split(line, delimiter, has_names, number, room)
        room, width = room - len(cells), max(width, len(cells))
        if room < 0:
            raise ValueError(f"line {number}: the values are over the limit of {MAX_VALUES:,}")
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            is_plain = line.isprintable()
            rows.append(Row(number, cells if is_plain else [c.translate(_SHOW) for c in cells]))
    if not rows:
        raise ValueError("the file is empty, or holds only comments")
    blank = set(range(width)) - {i for row in rows for i, cell in enumerate(row.cells) if cell}
    if blank:
        rows = [Row(n, [c for i, c in enumerate(cells) if i not in blank]) for n, cells in rows]
    return Sheet(text, rows, delimiter, settings, blank)


def _set_comments_aside(text: str, has_names: bool) -> tuple[Settings, list[Line]]:
    """Return what the comments and settings say, and the other lines with their numbers."""
    check_limit(text.count("\n"), MAX_LINES, "lines")
    if has_names and '"' in text:
        text = _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", _LINE_BREAK), text)
    comment_start = _COMMENT_START if has_names else _LETTER_COMMENT_START
    every_line = text.split("\n")
    last_lines = [line[:100] for line in every_line if line.strip(" \t,;")][-2:]
    has_weights = any(len(re.findall(r"[^\s,;|]+", line)) > 2 for line in last_lines)
    settings, lines, next_number = Settings(), [], 1
    for line in every_line:
        number, next_number = next_number, next_number + 1 + line.count(_LINE_BREAK)
        check_limit(len(line), MAX_LINE_LENGTH, "characters", number)
        if not line[:1].isdigit():
            if start := comment_start.match(line):
                take_comment(settings, line[start.end() :][:_LONGEST_COMMENT], number)
                continue
            if not line.strip() or take_line(settings, line, number, has_weights):
                continue
        if "#" in line and '"' not in line:
            line = _TRAILING_COMMENT.sub("", line)
        lines.append((number, _NETWORKX_ATTRIBUTES.sub(r"\1", line) if "{" in line else line))
    return settings, lines


def _find_delimiter(lines: list[str]) -> str:
    lines = [re.sub('"[^"]*"', "x", line).strip(" ") for line in lines]
    for delimiter in ";\t|,":
        separated = [line for line in lines if _separates(delimiter, line)]
        if separated and (2 * len(separated) > len(lines) or separated[-2:] == lines[-2:]):
            return delimiter
    return " "


def _separates(delimiter: str, line: str) -> bool:
    if delimiter not in line:
        return False
    if delimiter == "\t":
        # Tabs that only pad a line, or that are mixed with spaces, are just white space.
        first = line.strip().split("\t")[0].split()
        return "\t" in line.strip() and not (len(first) > 1 and all(map(is_number, first)))
    if delimiter == ",":
        words = line.split()
        spaced = len(words) > 2 or (len(words) == 2 and all(map(is_number, words)))
        decimal = all(re.fullmatch(r"\S?[\d.]+,\d[\d.eE+-]*", w) for w in words if "," in w)
        return not (spaced and decimal)
    return True


def _split(line: str, delimiter: str, has_names: bool, number: int, room: int) -> list[str]:
    """Return a line's cells, or just over ``room`` of them if there are more."""
    if not has_names:
        return line.replace('"', " ").replace(delimiter, " ").split(None, room)
    if '"' not in line or line.count(delimiter) > room:
        if delimiter == " ":
            return line.split(None, room)
        return [cell.strip() for cell in line.split(delimiter, room)]
    line = line.replace("\t", " ").strip() if delimiter == " " else line.rstrip(" ")
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise ValueError(f"line {number}: a quoted cell is malformed ({error})") from None
    return [cell.strip() for cell in cells]


# Rows may be Python's tuples, as a loop over a dict or over a graph's edges prints them.
_FLAT = r"[^()\[\]]"
_GROUP = rf"[(\[](?:{_FLAT}++|[(\[](?:{_FLAT}++|[(\[]{_FLAT}*+[)\]])*+[)\]])*+[)\]]"
_BRACKETS = re.compile(_GROUP)
_NUMPY_SCALAR = re.compile(r"\bnp\.(?:u?int\d+|float\d+|str_)\(([^()]*)\)")
_ATTRIBUTES = re.compile(r", \{(?:'weight': ([^\s,{}]+))?\}(?=\)\W*$)")
_PLAIN_ROW = re.compile(r'"?\((\d+), ?(\d+)\)"?(?:[:,]? ?(-?[\d.]+))?')  # a short cut
_TUPLE_ROW = re.compile(
    rf'[\s,;]*+(?:\d++[,;\t])?"?(?P<tuple>{_GROUP})"?(?:->|[\s,;|:=])*+'
    r'"?(?P<weight>[-+\u2212.\d](?:[\w.+-]|,\d)*+|(?i:nan|inf))?"?[\s,;|]*+'
)
# Not a title: part of a tuple, a term without brackets, or numbers in brackets of another kind.
_DAMAGED_TUPLE = re.compile(
    r"""[\s"]*+(?:[(\[][-\d'(]|[^()\[\]]*+\)|\d++\W++\d++\W++-?\d|[^\w\s,;]\d++,\s*+\d)"""
)


def _hide_in_brackets(line: str) -> str:
    """Return a line in which a name such as ``x[0, 1]`` will stay one cell."""
    return _BRACKETS.sub(lambda group: group[0].translate(_HIDE), line)


def _tuple_rows(lines: list[Line], settings: Settings) -> list[Row] | None:
    """Return the rows of a file with a tuple on each line, under any title or headings."""
    lines = [(number, line) for number, line in lines if line.strip(' \t,;"')]
    # The last line may be cut short, and a title may be all that a single tuple stands under.
    if not any(_tuple_cells(line) for _, line in lines[-2:]):
        return None
    is_tuple = [bool(_tuple_cells(line)) for _, line in lines[-20:]]
    if 2 * sum(is_tuple) < len(is_tuple) - is_tuple.index(True):
        return None
    rows: list[Row] = []
    for number, line in lines:
        if cells := _tuple_cells(line):
            rows.append(Row(number, cells))
        elif rows or _DAMAGED_TUPLE.match(line):
            raise Row(number, [line]).unexpected("a tuple and any weight, as on the other lines")
        else:
            settings.prose.append(line)
    first = next(line for number, line in lines if number == rows[0].line)
    if len(rows[0].cells) > 3 or re.fullmatch(r"\W*\[.*\]\W*", first):
        return rows  # lists may be the rows of a matrix
    # Headings keep the first pair from being taken for counts or for a title.
    width = 3 if first.endswith(('",', '";')) else len(rows[0].cells)  # with an empty weight
    return [Row(rows[0].line, ["source", "target", "weight"][:width]), *rows]


def _tuple_cells(line: str) -> list[str] | None:
    """Return the cells of ``(u, v)``, ``(u, v): w``, ``(u, v, w)`` or ``((u, v), w)``, or None."""
    if "(" not in line and "[" not in line:
        return None
    if plain := _PLAIN_ROW.fullmatch(line):
        return [cell for cell in plain.groups() if cell]
    line = _ATTRIBUTES.sub(lambda found: f", {found[1]}" if found[1] else "", line)
    if not (row := _TUPLE_ROW.fullmatch(_NUMPY_SCALAR.sub(r"\1", line))):
        return None
    cells, weight = _items(row["tuple"]), row["weight"]
    if not weight and [bool(_BRACKETS.fullmatch(cell)) for cell in cells] == [True, False]:
        cells, weight = _items(cells[0]), cells[1]
    if weight and len(cells) > 2:
        raise ValueError(f"the term {row['tuple'][:40]} has over two variables: use make_quadratic")
    if len(cells) == 1:  # (v,) is a linear term, and (v) only a name
        return [cells[0], cells[0], weight] if weight and "," in row["tuple"] else None
    return [*cells, weight] if weight else cells or None


def _items(group: str) -> list[str]:
    inside = re.sub(r"'[^']*+'", lambda string: string[0].translate(_HIDE), group[1:-1])
    inside = _hide_in_brackets(inside)
    items = inside.split(";") if ";" in inside else inside.split("," if "," in inside else None)
    return [item.translate(_SHOW).strip(" \t'\"") for item in items if item.strip()]
