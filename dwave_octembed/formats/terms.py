"""What every reader returns, and the rules for a pair that is listed twice."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

Weights = dict[tuple[Hashable, Hashable], float]
Problem = TypeVar("Problem")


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
    kind_is_assumed: bool = False  # whether neither the file nor the caller said "BINARY"
    cqm: Any = None  # the file's own model, if the terms only encode it; it is to be minimised


def add_up(entries: Iterable[Entry]) -> Weights:
    """Return the sum of the entries for each pair."""
    weights: Weights = {}
    for _, u, v, weight in entries:
        pair = (v, u) if (v, u) in weights else (u, v)
        weights[pair] = weights.get(pair, 0.0) + weight
    return weights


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


def doubt_about_repeats(entries: Iterable[Entry], *, mirrors_add: bool = False) -> str | None:
    """Describe the first repeat that may be either a second term or the first one again."""
    seen: dict[tuple[Hashable, Hashable], Entry] = {}
    for entry in entries:
        line, u, v, weight = entry
        earlier, mirror = seen.get((u, v)), seen.get((v, u))
        if not mirrors_add and mirror and mirror.weight == weight:
            earlier = mirror
        if earlier and (weight or earlier.weight):
            return (
                f"line {line}: the pair {u!r}, {v!r} is also on line {earlier.line}, and the two"
                " may add up or count once: merge them into one line"
            )
        seen[u, v] = entry
    return None


def double_pairs(weights: Weights) -> Weights:
    """Return the terms of x'Qx, given one triangle of a symmetric Q."""
    return {(u, v): weight if u == v else 2 * weight for (u, v), weight in weights.items()}


def cut_terms(format: str, variables: Sequence[Hashable], entries: list[Entry]) -> Terms:
    """Return the Max-Cut problem of a graph whose edges may be directed or parallel."""
    try:
        return Terms(format, variables, count_once(entries), "CUT", maximize=True)
    except ValueError:
        doubt = "two edges with different weights join the same nodes: merge them into one"
        weights = add_up(entry._replace(weight=abs(entry.weight)) for entry in entries)
        return Terms(format, variables, weights, "CUT", maximize=True, doubt=doubt)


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


def ambiguous_square(size: int) -> str:
    """Describe a table of two or three rows that has two readings."""
    pairs = "'edgelist'" if size == 2 else "'qubo', 'ising' or 'edgelist'"
    return (
        f"this may be a {size} by {size} matrix or {size} pairs: give the format as 'matrix', or"
        f" for pairs as {pairs}"
    )
