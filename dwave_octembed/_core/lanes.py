"""Eight 32-bit integers that a kernel works on at once (SIMD).

``Lanes`` take ``+ - * & | >>``, ``~`` and comparisons, with each other or with an integer. What a
comparison returns is only for ``& | ~``, :func:`where` and :func:`bits`. The NumPy code below
defines each function, and runs when kernels are interpreted. :mod:`jit.lanes_llvm` compiles them.
Indices are never checked, and must not be negative.
"""

from typing import Any, TypeAlias

import numpy as np

from dwave_octembed._core.arrays import Ints, Records, offsets, ranges

WIDTH = 8
FIELD = np.int32, WIDTH  # the type of a record's field that holds lanes

Lanes: TypeAlias = Any


def in_blocks(sizes: Ints) -> tuple[Ints, Ints]:
    """Lay groups of these sizes into whole blocks of lanes. This is for Python, not for kernels.

    Returns:
        Each group's first block, and then the total; and each member's ``WIDTH * block + lane``.
    """
    first_block = offsets(-(-sizes // WIDTH))
    return first_block, ranges(WIDTH * first_block[:-1], sizes)[1]


def load(field: Ints) -> Lanes:
    """Return the lanes that a record's field holds."""
    return field.copy()


def store(field: Ints, values: Lanes) -> None:
    """Write lanes into a record's field."""
    field[:] = values


def splat(value: int) -> Lanes:
    """Return the same value in every lane."""
    return np.full(WIDTH, value, np.int32)


def gather(array: Ints, indices: Lanes) -> Lanes:
    """Return ``array[indices]``, for a flat array of int32."""
    return array[indices]


def gather_fields(table: Records, indices: Lanes) -> tuple[Lanes, ...]:
    """Return each field of ``table[indices]``, for records of eight int16."""
    return tuple(table[name][indices].astype(np.int32) for name in table.dtype.names)


def scatter_add(array: Ints, indices: Lanes, values: Lanes) -> None:
    """Add to ``array[indices]``, for a flat array of int32. Indices may repeat."""
    np.add.at(array, indices, values)


def where(condition: Lanes, if_true: Lanes, if_false: Lanes) -> Lanes:
    """Choose between two values in each lane."""
    return np.asarray(np.where(condition, if_true, if_false), np.int32)


def minimum(first: Lanes, second: Lanes) -> Lanes:
    """Return the smaller value in each lane."""
    return np.minimum(first, second)


def maximum(first: Lanes, second: Lanes) -> Lanes:
    """Return the larger value in each lane."""
    return np.maximum(first, second)


def total(values: Lanes) -> int:
    """Return the sum of all lanes."""
    return int(values.sum(dtype=np.int32))


def least(values: Lanes) -> int:
    """Return the smallest lane."""
    return int(values.min())


def greatest(values: Lanes) -> int:
    """Return the largest lane."""
    return int(values.max())


def bits(condition: Lanes) -> int:
    """Return an integer whose bit ``i`` is set if lane ``i`` is true."""
    return int(np.packbits(condition, bitorder="little")[0])


def lowest_bit(word: int) -> int:
    """Return the position of the lowest bit that is set."""
    return int(word & -word).bit_length() - 1
