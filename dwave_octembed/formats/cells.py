"""Numbers and labels, as people and spreadsheets write them."""

import math
import re
import reprlib
import unicodedata
from collections.abc import Collection, Hashable, Sequence

_MINUS_SIGNS = str.maketrans("\u2212\u2013", "--")
_NUMBER_LIKE = re.compile(r"[-+\u2212\u2013]?[.,]?\d[\d.,'\u2019\s]*+([eEdD][-+]?\d+)?")
_MISSING = re.compile(r"[-+]?(nan|inf|infinity)|na|n/a|null|none|#.*|-*|\?", re.IGNORECASE)
SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]{3,8}[!?])")
_PLAIN = re.compile(r"-?[0-9]{1,30}(\.[0-9]+)?")  # most numbers, which take a short cut
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,29}")
# Tools that keep a table in floats write the index 3 as 3.0, 3.000e+00 or 3E+00.
_DECIMAL = re.compile(r"-?[0-9]+([.,][0-9]+([eE][-+]?[0-9]+)?|[eE][-+][0-9]+)")
_DECIMAL_OR_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_WITH_DECIMAL_MARK = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)(\d*+|[1-9]\d{{0,2}}([{other}'\u2019\s]\d{{3}})+)"
        rf"([{mark}]\d*+)?([eEdD][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def is_number(cell: str) -> bool:
    """Return whether a cell is meant as a number, in any notation."""
    return bool(_NUMBER_LIKE.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Return whether a cell holds a number or stands for a missing one, so is no heading."""
    return is_number(cell) or bool(_MISSING.fullmatch(cell))


def as_integer(cell: str) -> int | None:
    """Return the integer in a cell, if it can only be that."""
    if _INTEGER.fullmatch(cell):
        return int(cell)
    if _DECIMAL.fullmatch(cell):
        value = float(cell.replace(",", "."))
        if value.is_integer() and abs(value) < 2**53 and not _DECIMAL_OR_THOUSANDS.fullmatch(cell):
            return int(value)
    return None


def parse_count(cell: str, line: int) -> int:
    """Return a size or an index."""
    count = int(cell) if cell.isdecimal() and len(cell) < 30 else as_integer(cell)
    if count is None or count < 0:
        raise ValueError(f"line {line}: expected a whole number, not {reprlib.repr(cell)}")
    return count


def parse_label(cell: str, line: int) -> int | str:
    """Return a variable's label: an integer if it is written as one, and otherwise text."""
    if (integer := as_integer(cell)) is not None:
        return integer
    if _is_never_a_name(cell) or _DECIMAL.fullmatch(cell):
        raise ValueError(
            f"line {line}: expected a variable's name or index, not {reprlib.repr(cell)}"
        )
    if sum(map(cell.count, "([{")) != sum(map(cell.count, ")]}")):
        raise ValueError(
            f"line {line}: {reprlib.repr(cell)} has an unbalanced bracket, so it is part of a"
            " tuple, list or dict that is cut short or mixed with other text: write one pair to"
            " a line, or leave only the dict or list in the file"
        )
    return unicodedata.normalize("NFC", cell)


def _is_never_a_name(cell: str) -> bool:
    return cell.strip().lower() in ("", "nan", "n/a") or bool(SPREADSHEET_ERROR.fullmatch(cell))


def gap_among(variables: Collection[Hashable]) -> str | None:
    """Return a label that stands for a missing one. Among names, "NA" may be a name."""
    names = [name for name in variables if isinstance(name, str)]
    gaps = [name for name in names if _is_never_a_name(name)]
    if len(names) < len(variables) and all(map(_MISSING.fullmatch, names)):
        gaps += [name for name in names if not name.startswith("#")]
    return gaps[0] if gaps else None


def check_labels(variables: Collection[Hashable]) -> None:
    """Refuse a label that stands for a missing one."""
    if (gap := gap_among(variables)) is not None:
        raise ValueError(f"expected a name or an index like the others, not {reprlib.repr(gap)}")


def folded(label: object) -> str:
    """Return a name without what typists vary: letter case, width and a final full stop."""
    return unicodedata.normalize("NFKC", str(label)).casefold().rstrip(".")


def parse_numbers(cells: Sequence[tuple[int, str]], delimiter: str) -> list[float]:
    """Return the finite numbers in ``(line, text)`` cells.

    They are read together because only its neighbours can tell what ``1,234`` means.
    """
    lines = {text: line for line, text in reversed(cells)}
    readings = {text: _readings(text, lines[text]) for text in dict.fromkeys(t for _, t in cells)}
    proven = {mark for values in readings.values() if len(values) == 1 for mark in values}
    # Semicolons come from the places that write decimal commas.
    usual = "," if delimiter == ";" else "."
    numbers = {}
    for text, values in readings.items():
        if len(set(values.values())) == 1:
            numbers[text] = next(iter(values.values()))
        elif len(proven) == 1:
            numbers[text] = values[next(iter(proven))]
        elif not proven and usual in text:
            numbers[text] = values[usual]
        else:
            small, large = sorted(values.values(), key=abs)
            raise ValueError(
                f"line {lines[text]}: {text!r} may mean {small:g} or {large:g}:"
                f" write it as {small:.4f} or {large:.0f}"
            )
    return [numbers[text] for _, text in cells]


def _readings(cell: str, line: int) -> dict[str, float]:
    """Return a cell's value under each decimal mark that fits it."""
    if _PLAIN.fullmatch(cell) and not _DECIMAL_OR_THOUSANDS.fullmatch(cell):
        return dict.fromkeys("." if "." in cell else ".,", float(cell))
    text = cell.translate(_MINUS_SIGNS).lower().replace("d", "e")
    readings = {
        mark: float(re.sub(rf"[^-+e\d{mark}]", "", text).replace(mark, "."))
        for mark, pattern in _WITH_DECIMAL_MARK.items()
        if pattern.fullmatch(text)
    }
    if not readings or not all(map(math.isfinite, readings.values())):
        found = reprlib.repr(cell) if cell else "an empty cell"
        raise ValueError(f"line {line}: expected a finite number, not {found}")
    return readings
