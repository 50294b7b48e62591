"""What every reader returns, and the rules for rows that hold in every kind of file."""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

Weights = dict[tuple[Hashable, Hashable], float]
Problem = TypeVar("Problem")
# A chip is read as "couplers", which unlike "edgelist" settles no doubt about the first line.
EDGE_FORMATS = ("edgelist", "couplers")
PAULI_REFUSAL = (
    "this looks like Pauli strings with their weights, a format that is not read: write"
    " 'i j weight' for each ZZ term and 'i i weight' for each Z, as the format 'ising'"
)


class Entry(NamedTuple):
    """A weight on a pair of variables, or on one if ``u == v``, and where the file gives it."""

    line: int
    u: Hashable
    v: Hashable
    weight: float


@dataclass(frozen=True)
class Terms:
    """A file's own objective."""

    format: str
    variables: Sequence[Hashable]
    weights: Weights  # each pair in one order only; (v, v) is a linear term
    kind: str = "BINARY"  # a polynomial in "BINARY" or "SPIN" variables, or the weight of a "CUT"
    maximize: bool = False
    offset: float = 0.0
    doubt: str | None = None  # why the weights cannot be trusted, though the graph can
    may_be_maximised: bool = False  # whether the file hints at that without stating it
    kind_is_assumed: bool = False  # whether neither the file nor the caller said "BINARY"
    cqm: Any = None  # the file's own model, if the terms only encode it; it is to be minimised


def add_up(entries: Iterable[Entry]) -> Weights:
    """Return the sum of the entries for each pair."""
    weights: Weights = {}
    for _, u, v, weight in entries:
        pair = (v, u) if (v, u) in weights else (u, v)
        weights[pair] = weights.get(pair, 0.0) + weight
    return weights


def add_sizes(entries: Iterable[Entry]) -> Weights:
    """Return a weight for each pair that some reading would keep, since none cancel."""
    return add_up(entry._replace(weight=abs(entry.weight)) for entry in entries)


def count_once(entries: Iterable[Entry]) -> Weights:
    """Return the weight of each pair, for formats in which a repeat is the same edge again."""
    first: dict[tuple[Hashable, Hashable], Entry] = {}
    for entry in entries:
        line, u, v, weight = entry
        earlier = first.setdefault((v, u) if (v, u) in first else (u, v), entry)
        if earlier.weight != weight:
            raise ValueError(
                f"line {line}: the pair {u!r}, {v!r} has the weight {weight:g},"
                f" but {earlier.weight:g} on line {earlier.line}: keep one of them"
            )
    return {pair: entry.weight for pair, entry in first.items()}


def doubt_about_repeats(entries: Iterable[Entry]) -> str | None:
    """Describe the first repeat that may be either a second term or the first one again."""
    seen: dict[tuple[Hashable, Hashable], Entry] = {}
    for entry in entries:
        line, u, v, weight = entry
        mirror = seen.get((v, u))
        earlier = mirror if mirror and mirror.weight == weight else seen.get((u, v))
        if earlier and (weight or earlier.weight):
            return (
                f"line {line}: the pair {u!r}, {v!r} is also on line {earlier.line}, and the two"
                " may add up or count once: merge them into one line"
            )
        seen[u, v] = entry
    return None


def in_doubt(terms: Terms, doubt: str | None) -> Terms:
    """Return terms whose weights cannot be trusted, for this reason or an earlier one."""
    return replace(terms, doubt=terms.doubt or doubt)


def ends_of(entries: Iterable[Entry]) -> list[Hashable]:
    """Return the variables of some entries, in the order of their first use."""
    return list(dict.fromkeys(end for entry in entries for end in (entry.u, entry.v)))


def double_pairs(weights: Weights) -> Weights:
    """Return the terms of x'Qx, given one triangle of a symmetric Q."""
    return {(u, v): weight if u == v else 2 * weight for (u, v), weight in weights.items()}


def cut_terms(format: str, variables: Sequence[Hashable], entries: list[Entry]) -> Terms:
    """Return the Max-Cut problem of a graph whose edges may be directed or parallel."""
    try:
        return Terms(format, variables, count_once(entries), "CUT", maximize=True)
    except ValueError:
        doubt = "two edges with different weights join the same nodes: merge them into one"
        return Terms(format, variables, add_sizes(entries), "CUT", maximize=True, doubt=doubt)


def rescaled(terms: Terms, offset: float, scale: float) -> Terms:
    """Return ``scale * (offset + terms)``."""
    weights = terms.weights if scale == 1 else {k: scale * w for k, w in terms.weights.items()}
    return replace(terms, weights=weights, offset=scale * (offset + terms.offset))


def choose_instance(problems: Sequence[Problem], instance: int | None) -> Problem:
    """Return one of a file's problems, counting from 1."""
    count = len(problems)
    if not count:
        raise ValueError("the file is empty")
    if instance is None and count == 1:
        instance = 1
    if instance is None or not 1 <= instance <= count:
        raise ValueError(f"the file holds {count} problems: choose an instance from 1 to {count}")
    return problems[instance - 1]


def is_matrix(square: Sequence[Sequence[Any]], format: str | None) -> bool:
    """Tell a square matrix from two edges or three terms, or raise a ValueError.

    Args:
        square: The rows, in which an index is an ``int`` or a whole ``float``.
        format: The format that the caller gave.
    """
    size = len(square)
    if format in ("matrix", "coo", *EDGE_FORMATS):
        return format == "matrix"
    if size not in (2, 3) or not all(_is_index(end) for row in square for end in row[:2]):
        return True
    repeats_a_pair = len({frozenset(row[:2]) for row in square}) < size
    if size == 3 and repeats_a_pair and is_symmetric_or_triangular(square):
        return True
    if format in ("qubo", "ising"):
        return size == 2  # edges have no weights
    pairs = "'edgelist'" if size == 2 else "'qubo', 'ising' or 'edgelist'"
    raise ValueError(
        f"this may be a {size} by {size} matrix or {size} pairs: give the format as 'matrix', or"
        f" for pairs as {pairs}"
    )


def is_symmetric_or_triangular(square: Sequence[Sequence[Any]]) -> bool:
    """Return whether a square has either of the usual shapes of Q."""
    mirrors = [(row[j], square[j][i]) for i, row in enumerate(square) for j in range(i)]
    return all(low == high for low, high in mirrors) or not any(low for low, _ in mirrors)


def _is_index(value: Any) -> bool:
    return type(value) in (int, float) and value >= 0 and value % 1 == 0


def check_ends_are_alike(pairs: Sequence[Sequence[Any]], remedy: str) -> None:
    """Refuse two columns that are no graph, such as names beside their values."""
    columns = [{str(pair[side]) for pair in pairs} for side in (0, 1)]
    first, second = ({_kind_of(cell) for cell in column} for column in columns)
    if not first.isdisjoint(second) and ("number" in first) == ("number" in second):
        return
    if any(all(re.fullmatch("[IXYZ]{2,}", cell) for cell in column) for column in columns):
        raise ValueError(PAULI_REFUSAL)
    raise ValueError(
        f"{pairs[0][0]!r} and {pairs[0][1]!r} begin columns of different kinds, so this may be no"
        f" graph: write a linear term as 'v v weight', or if these are edges, {remedy}"
    )


def _kind_of(cell: str) -> str:
    if cell.isdecimal():
        return "index"
    if re.fullmatch(r"[-+\u2212]?[\d.,]++([eE][-+]?\d+)?", cell):
        return "number"
    return "tuple" if re.fullmatch(r"[(\[].*[)\]]", cell) else "name"
