"""The terms in one field of a document: a matrix, a dict of pairs, or a list of terms."""

import re
import reprlib
from collections.abc import Hashable, Iterator
from typing import Any

from dwave_octembed.formats.limits import MAX_VARIABLES, check_limit
from dwave_octembed.formats.literals import field, finite, is_list, label_from_key, variable_from
from dwave_octembed.formats.terms import Entry

# The keys of one term, where each term is a dict.
_ENDS = [("id_tail", "id_head"), ("label_tail", "label_head"), ("i", "j"), ("u", "v")]
_ENDS += [("row", "col"), ("id", "id"), ("label", "label"), ("i", "i")]
_WEIGHTS = ("coeff", "bias", "value", "weight", "coefficient", "w")


def quadratic_entries(table: Any, names: list[Hashable] | None) -> Iterator[Entry]:
    """Read a matrix, whole or as coordinates or as a dict of rows, or else pairs with weights."""
    if isinstance(table, dict) and is_list(table.get("row")):
        columns = [field(table, key, list) for key in ("row", "col", "data")]
        if len(set(map(len, columns))) > 1:
            raise ValueError("'row', 'col' and 'data' must be of one length")
        yield from (Entry(0, v, v, 0.0) for v in _side_of(table.get("shape", [0, 0])))
        yield from map(_entry, zip(*columns, strict=True))
    elif isinstance(table, dict):
        for key, value in table.items():
            if isinstance(value, dict):  # a row of the matrix
                u = label_from_key(key)
                yield from (_entry((u, label_from_key(v), weight)) for v, weight in value.items())
            else:
                yield _entry((split_key(key), value))
    elif not is_list(table):
        raise ValueError(f"expected a matrix or the terms of a model, not {reprlib.repr(table)}")
    elif is_square(table):
        side = _named(len(table), names)
        yield from (Entry(0, v, v, 0.0) for v in side)
        for u, row in zip(side, table, strict=True):
            weights = map(finite, row)
            yield from (Entry(0, u, v, w) for v, w in zip(side, weights, strict=True) if w)
    elif table and is_list(table[0]) and len(table[0]) > 3:
        raise ValueError(f"a matrix of {len(table)} rows must have {len(table)} numbers in each")
    else:
        yield from map(_entry, table)


def linear_entries(table: Any, names: list[Hashable] | None, known: set[Any]) -> Iterator[Entry]:
    """Read a vector, or variables with weights. A key that is a known variable stays as it is."""
    if isinstance(table, dict):
        table = [(key if key in known else label_from_key(key), w) for key, w in table.items()]
    elif not is_list(table):
        raise ValueError(f"expected a list or a dict of linear terms, not {reprlib.repr(table)}")
    elif all(type(bias) in (int, float) for bias in table):
        table = list(zip(_named(len(table), names) if table else (), table, strict=True))
    for term in table:
        yield _entry((term[0], *term) if is_list(term) and len(term) == 2 else term)


def _entry(term: Any) -> Entry:
    """Read ``(u, v, weight)``, ``((u, v), weight)``, or a dict that names the three."""
    parts: Any = _term_of(term) if isinstance(term, dict) else term
    if is_list(parts) and len(parts) == 2 and is_list(parts[0]):
        ends, weight = parts
        if len(ends) > 2:
            raise ValueError(
                f"the term {reprlib.repr(ends)} has over two variables: use dimod.make_quadratic"
            )
        parts = (ends[0], ends[-1], weight) if ends else None
    if not is_list(parts) or len(parts) != 3:
        raise ValueError(f"expected two variables and a weight, not {reprlib.repr(term)}")
    return Entry(0, variable_from(parts[0]), variable_from(parts[1]), finite(parts[2]))


def _term_of(record: dict[Any, Any]) -> tuple[Any, Any, Any] | None:
    """Return the two variables and the weight in a dict, if it is one term."""
    ends = next(((record[u], record[v]) for u, v in _ENDS if u in record and v in record), None)
    weights = [record[key] for key in _WEIGHTS if key in record]
    return (*ends, weights[0]) if ends and weights else None


def split_key(key: Any) -> tuple[Any, ...]:
    """Return the variables in a key such as ``(0, 1)``, ``"(0, 1)"``, ``"a,b"`` or ``"0_1"``."""
    if isinstance(label := label_from_key(key), tuple):
        return label
    if isinstance(label, str) and re.fullmatch(r"\d+[-_ ]\d+|[^()\[\]]*,[^()\[\]]*", label[:1000]):
        parts = label.split(",") if "," in label else re.split("[-_ ]", label)
        return tuple(label_from_key(part.strip()) for part in parts)
    if isinstance(label, str) and (bare := re.fullmatch(r"\(([^()]*)\)", label)):
        return split_key(bare[1])
    return (label,)


def _named(size: int, names: list[Hashable] | None) -> list[Hashable]:
    if names is not None and len(names) != size:
        raise ValueError(f"{len(names)} variables are named, but there are weights for {size}")
    return list(range(size)) if names is None else names


def _side_of(shape: Any) -> range:
    if not is_list(shape) or len(shape) != 2 or type(shape[0]) is not int or shape[0] != shape[1]:
        raise ValueError(f"expected the shape of a square matrix, not {reprlib.repr(shape)}")
    check_limit(shape[0], MAX_VARIABLES, "variables")
    return range(shape[0])


def is_square(table: Any) -> bool:
    """Return whether a value is as many rows as each is long, and no list of terms."""
    if not is_list(table) or not all(is_list(row) and len(row) == len(table) for row in table):
        return False
    # Two or three rows that begin with tuples or names are terms.
    not_numbers = (str, list, tuple) if len(table) == 3 else (list, tuple)
    return bool(table) and not isinstance(table[0][0], not_numbers)


def may_be_pairs(table: Any) -> bool:
    """Return whether a small square could as well be edges, or terms."""
    return (is_square(table) and 1 < len(table) < 4) and all(
        type(end) is int and end >= 0 for row in table for end in row[:2]
    )
