"""Read a problem's labels as integer coordinates. Whether those mean anything, the edges say.

A label may hold several numbers, or one running number. In the second case the differences along
edges betray the length of a row.
"""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from numbers import Real
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.graph import IndexGraph

# A dash is a sign in "s_-1_2", and a separator in "s-1-2".
_NUMBER = re.compile(r"((?<![0-9A-Za-z])-[0-9]{1,15}|[0-9]{1,15})")
_LARGEST_NUMBER = 10**15
_MOST_AXES = 6
_RARE = 0.01  # of the variables; a form of label that fewer have belongs to extra variables
LEAST_SHARE = 0.9  # of the variables must be sites
_DECIMALS = 4  # coordinates that were computed in two ways may differ after so many

_COMMONEST = 24  # differences, which on a lattice cover nearly all edges
_LEAST_COVER = 0.8
_FREQUENT = 0.04  # of the edges; a stride lies near a difference that so many have
_NEAR = 4
_SHORTEST_ROW = 3
_LONGEST_ROW = 0.55  # of all the numbers
_CUT_WEIGHT = 2  # of the edges that cross the end of a row, against those at an average column
_WORST_FIT = 0.4
_SPARSEST = 8  # numbers per site


class Coordinates(NamedTuple):
    """A guess at where variables lie."""

    variables: Ints  # those that are sites; the other arrays have a row for each of them
    edges: Ints  # between those, as pairs of rows
    kind: Ints  # what the label says besides its numbers
    point: Ints  # from 0 on each axis


def read_labels(problem: IndexGraph, labels: Sequence[Hashable]) -> Coordinates | None:
    """Return the coordinates that the labels seem to hold, if any."""
    parsed = [_parse(label) for label in labels]
    counts = Counter(form for form, numbers in parsed if 0 < len(numbers) <= _MOST_AXES)
    common = [form for form, count in counts.items() if count > _RARE * len(labels)]
    kinds = {form: kind for kind, form in enumerate(common)}
    variables = np.array([v for v, (form, _) in enumerate(parsed) if form in kinds], np.int64)
    if len(variables) < LEAST_SHARE * len(labels):
        return None
    sites = [parsed[v] for v in variables]
    num_axes = max(len(numbers) for _, numbers in sites)
    table = np.array([numbers + (0,) * (num_axes - len(numbers)) for _, numbers in sites], float)
    edges = problem.subgraph(variables).edges if len(sites) < len(labels) else problem.edges
    kind = np.array([kinds[form] for form, _ in sites])
    varying = [column for column in table.round(_DECIMALS).T if np.ptp(column)]
    if not varying or not len(edges):
        return None
    if len(varying) > 1:
        # Ranks make any scale an integer one, and keep a pattern of uneven steps periodic.
        axes = [np.unique(column, return_inverse=True)[1] for column in varying]
    else:
        axes = _split_index((varying[0] - varying[0].min()).astype(np.int64), edges)
    return Coordinates(variables, edges, kind, np.stack(axes, axis=1)) if axes else None


def _parse(label: object) -> tuple[Hashable, tuple[float, ...]]:
    """Return what is left of a label without its numbers, and those.

    Example:
        >>> _parse("x[3][-4]"), _parse(("A", (1, 0.5)))[1]
        ((('x[', '][', ']'), (3, -4)), (1, 0.5))
    """
    if isinstance(label, int | Real):
        number: float = label  # type: ignore[assignment]
        return (None, (number,)) if -_LARGEST_NUMBER < number < _LARGEST_NUMBER else ((), ())
    if isinstance(label, str):
        pieces = _NUMBER.split(label)
        return tuple(pieces[::2]), tuple(map(int, pieces[1::2]))
    if isinstance(label, tuple):
        parts = [_parse(part) for part in label]
        return tuple(form for form, _ in parts), tuple(x for _, xs in parts for x in xs)
    return (label,), ()


def _split_index(index: Ints, edges: Ints) -> list[Ints]:
    """Return the coordinates that one running number holds, or none if it is no lattice's.

    Example:
        >>> edges = np.array([(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)])
        >>> [axis.tolist() for axis in _split_index(np.arange(6), edges)]
        [[0, 0, 0, 1, 1, 1], [0, 1, 2, 0, 1, 2]]
    """
    if index.max() > _SPARSEST * len(index) ** 1.5:
        return []
    counts = np.unique(np.abs(np.diff(index[edges])), return_counts=True)[1]
    if np.sort(counts)[-_COMMONEST:].sum() < _LEAST_COVER * len(edges):
        return []
    return _split(index, edges)


def _split(index: Ints, edges: Ints) -> list[Ints]:
    low, high = np.sort(index[edges], axis=1).T
    low, step = low[low < high], (high - low)[low < high]
    steps, counts = np.unique(step, return_counts=True)
    near = steps[counts >= _FREQUENT * len(step), None] + np.arange(-_NEAR, _NEAR + 1)
    strides = np.unique(near[(near >= _SHORTEST_ROW) & (near <= _LONGEST_ROW * (index.max() + 1))])
    fits = [
        (*_fit(low, step, stride), stride)
        for stride in strides[strides <= steps.max(initial=0) + 1].tolist()
    ]
    misfit, first, stride = min(fits, default=(np.inf, 0, 0))
    if misfit > _WORST_FIT:
        return [index]
    row, column = np.divmod(index - first, stride)
    return _split(row - row.min(), edges) + _split(column, edges)


def _fit(low: Ints, step: Ints, stride: int) -> tuple[float, int]:
    """Return how badly rows of this length suit the edges, and the number at which one begins.

    In the right rows, edges move few columns, and few or none cross from a row's end to its start.
    """
    sideways = (step + stride // 2) % stride - stride // 2
    left = (low + np.minimum(sideways, 0)) % stride
    right = left + np.abs(sideways)
    change = np.bincount(left + 1, minlength=2 * stride) - np.bincount(
        right + 1, minlength=2 * stride
    )
    crossing = np.cumsum(change).reshape(2, stride).sum(axis=0)
    first = int(crossing.argmin())
    return (_CUT_WEIGHT * crossing[first] + crossing.mean()) / len(step), first
