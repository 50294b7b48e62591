"""Array types, and the few array operations that several layers share."""

from collections.abc import Collection, Sequence
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

# Kernels compile once per dtype, so each array's dtype is fixed where it is made: int32 by default.
Ints: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.floating[Any]]
Flags: TypeAlias = NDArray[np.bool_]
Records: TypeAlias = (
    Any  # a numpy.recarray; a kernel finds all fields of one record in one cache line
)
Record: TypeAlias = Any

_LARGEST_KEY = 2**31


def offsets(sizes: Ints) -> Ints:
    """Return where each of consecutive groups of these sizes starts, and then the total."""
    starts = np.zeros(len(sizes) + 1, np.int32)
    np.cumsum(sizes, out=starts[1:])
    return starts


def ranges(starts: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """Return two arrays with an entry per integer in some ranges: the range, and the integer."""
    which = np.repeat(np.arange(len(sizes)), sizes)
    return which, starts[which] + np.arange(len(which)) - offsets(sizes)[which]


def flatten(groups: Sequence[Collection[int]]) -> tuple[Ints, Ints]:
    """Return two arrays with an entry per member of each group: the group, and the member."""
    group = np.repeat(np.arange(len(groups), dtype=np.int32), list(map(len, groups)))
    return group, np.fromiter(chain.from_iterable(groups), np.int32, len(group))


def gather(group: Ints, member: Ints, num_groups: int) -> tuple[tuple[int, ...], ...]:
    """Undo :func:`flatten`, whatever the order of the entries."""
    members = member[np.argsort(group, kind="stable")].tolist()
    starts = offsets(np.bincount(group, minlength=num_groups)).tolist()
    return tuple(tuple(members[starts[i] : starts[i + 1]]) for i in range(num_groups))


def records(count: int, fields: Sequence[tuple[str, Any]]) -> Records:
    """Return zeroed records whose fields read as attributes, compiled or not."""
    return np.zeros(count, np.dtype(list(fields), align=True)).view(np.recarray)


class Classes(NamedTuple):
    """The distinct rows of a table, in sorted order."""

    first: Ints  # per class: a row that belongs to it
    number: Ints  # per row: its class
    size: Ints  # per class


def classify(rows: Ints) -> Classes:
    """Group the equal rows of an integer table that is not empty, faster than ``numpy.unique``."""
    keys = np.zeros(len(rows), np.int64)
    for column in rows.T:
        if keys.max() > _LARGEST_KEY:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * (np.ptp(column) + 1) + (column - column.min())
    return Classes(*np.unique(keys, return_index=True, return_inverse=True, return_counts=True)[1:])
