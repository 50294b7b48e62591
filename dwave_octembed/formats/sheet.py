"""Text cut into rows of cells, whatever separates them."""

import csv
import re
import reprlib
from dataclasses import dataclass
from typing import NamedTuple

from dwave_octembed.formats.cells import SPREADSHEET_ERROR, is_number
from dwave_octembed.formats.limits import MAX_LINE_LENGTH, MAX_LINES, MAX_VALUES, check_limit

_VARTYPE = re.compile(r'^[ \t"]*#.{0,200}?\bvartype[ \t]*[:=][ \t]*([\w.]*)', re.I | re.M)
_COMMENT = re.compile(rf'\s*+(?!{SPREADSHEET_ERROR.pattern})([#%]|"[#%]\s|"%%|"#(?i:vartype))')
_TRAILING_COMMENT = re.compile(r"\s#\s.*")
_NETWORKX_ATTRIBUTES = re.compile(r"\{(?:'weight': ([^\s,{}]+))?\}\s*$")
_QUOTED = re.compile(r'"[^"]*"')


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
    """The rows of a text file, without blank rows, empty columns and ``#`` or ``%`` comments."""

    text: str
    rows: list[Row]
    delimiter: str  # a space stands for any run of white space
    vartype: str | None  # from dimod's comment ``# vartype=SPIN``


def check_text_limits(text: str) -> None:
    """Refuse a text with too many lines, or too long a one."""
    check_limit(text.count("\n"), MAX_LINES, "lines")
    lengths = list(map(len, text.split("\n")))
    longest = max(lengths)
    check_limit(longest, MAX_LINE_LENGTH, "characters", lengths.index(longest) + 1)


def read_sheet(text: str, *, words: bool = False) -> Sheet:
    """Cut a text into cells.

    Args:
        text: The file's contents.
        words: Whether white space always separates, as in formats that have no names in them.
    """
    check_text_limits(text)
    lines = [
        (number, _without_annotations(line))
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() and not _COMMENT.match(line)
    ]
    # The end of the file shows the delimiter best: titles and comments are at the start.
    last = [line[:2000] for _, line in lines[-200:]]
    if words:  # the comments of DIMACS and qbsolv may hold anything
        last = [line for line in last if line[:1] not in "cC"]
    delimiter = _find_delimiter(last)
    rows, room = [], MAX_VALUES
    for number, line in lines:
        cells = _split(line, delimiter, words, number, room)
        room -= len(cells)
        if room < 0:
            raise ValueError(f"line {number}: the values are over the limit of {MAX_VALUES:,}")
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(number, cells))
    if not rows:
        raise ValueError("the file is empty, or holds only comments")
    return Sheet(text, _without_empty_columns(rows), delimiter, _find_vartype(text))


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    if all(all(row.cells) for row in rows):
        return rows
    used = {i for row in rows for i, cell in enumerate(row.cells) if cell}
    return [Row(line, [c for i, c in enumerate(cells) if i in used]) for line, cells in rows]


def _without_annotations(line: str) -> str:
    if "#" in line and '"' not in line:
        line = _TRAILING_COMMENT.sub("", line)
    return _NETWORKX_ATTRIBUTES.sub(r"\1", line) if "{" in line else line


def _find_delimiter(lines: list[str]) -> str:
    lines = [_QUOTED.sub("x", line).strip(" ") for line in lines]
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


def _split(line: str, delimiter: str, words: bool, number: int, room: int) -> list[str]:
    """Return a line's cells, or just over ``room`` of them if there are more."""
    if words:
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


def _find_vartype(text: str) -> str | None:
    vartype = None
    for match in _VARTYPE.finditer(text):
        name = match[1].upper().removeprefix("VARTYPE.")
        if name not in ("BINARY", "SPIN") or vartype not in (None, name):
            line = text.count("\n", 0, match.start()) + 1
            expected = vartype or "BINARY or SPIN"
            raise ValueError(f"line {line}: expected the vartype {expected}, not {match[1]!r}")
        vartype = name
    return vartype
