"""NumPy's and SciPy's files as plain lists and dicts. Nothing is unpickled."""

import io
import math
import tokenize
from typing import Any

from dwave_octembed.formats.files import unzip
from dwave_octembed.formats.limits import (
    MAX_ARRAYS,
    MAX_JSON_CONTAINERS,
    MAX_VALUES,
    MAX_VARIABLES,
    check_limit,
)

_ZIP_NAME_START = 30  # of the first member's name, whose length is in bytes 26 and 27


def format_of(data: bytes) -> str | None:
    """Return ``npy`` or ``npz`` if the data is that."""
    if data.startswith(b"\x93NUMPY"):
        return "npy"
    first_name = data[_ZIP_NAME_START : _ZIP_NAME_START + int.from_bytes(data[26:28], "little")]
    return "npz" if data.startswith(b"PK\x03\x04") and first_name.endswith(b".npy") else None


def load(data: bytes) -> Any:
    """Return an array as lists, or an archive as a dict of them. A lone matrix is named Q."""
    members = unzip(data) if format_of(data) == "npz" else {"arr_0": data}
    check_limit(len(members), MAX_ARRAYS, "arrays")
    check_limit(sum(map(_count_values, members.values())), MAX_VALUES, "values")
    import numpy as np

    arrays = {
        name.removesuffix(".npy"): np.load(io.BytesIO(member), allow_pickle=False)
        for name, member in members.items()
    }
    if {"format", "shape", "data"} <= arrays.keys():
        arrays = _as_coordinates(data, arrays["shape"].tolist())
    for array in arrays.values():
        if array.ndim > 2:
            raise ValueError(f"expected a matrix of real numbers, not the shape {array.shape}")
    if len(arrays) == 1 and arrays.keys().isdisjoint("hJ"):
        (array,) = arrays.values()
        return {"Q": array.tolist()} if array.shape == array.shape[:1] * 2 else array.tolist()
    return {name: array.tolist() for name, array in arrays.items()}


def _count_values(member: bytes) -> int:
    """Return an array's size. NumPy would allocate whatever the header declares."""
    from numpy.lib import format as npy

    file = io.BytesIO(member)
    try:
        is_first_version = npy.read_magic(file) == (1, 0)
        read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
        shape, _, dtype = read_header(file)
    except (ValueError, TypeError, SyntaxError, RecursionError, MemoryError, tokenize.TokenError):
        raise ValueError("the NumPy array's header is truncated or damaged") from None
    if dtype.hasobject:
        raise ValueError(
            "the array holds pickled Python objects, and loading those can run any code. If you"
            " trust it, load it in Python, and save a matrix of numbers, or print the dict"
        )
    if dtype.kind not in "biufSU" or min(shape, default=0) < 0:
        raise ValueError(f"expected a matrix of real numbers, not {dtype} of the shape {shape}")
    size = math.prod(max(length, 1) for length in shape)  # an empty row is a list too
    check_limit(size, MAX_VALUES, "values")
    check_limit(shape[0] if len(shape) > 1 else 0, MAX_JSON_CONTAINERS, "rows")
    if math.prod(shape) * dtype.itemsize > len(member) - file.tell():
        raise ValueError("the NumPy array is truncated")
    return size


def _as_coordinates(data: bytes, shape: Any) -> dict[str, Any]:
    """Return the rows, columns and values of what ``scipy.sparse.save_npz`` wrote."""
    import numpy as np
    import scipy.sparse

    try:
        check_limit(max(shape), MAX_VARIABLES, "variables")
        matrix = scipy.sparse.load_npz(io.BytesIO(data))
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)  # converting trusts the indices
        matrix = matrix.tocoo()
    except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError, RuntimeError) as e:
        raise ValueError(f"cannot read the sparse matrix: {e}") from None
    return {"row": matrix.row, "col": matrix.col, "data": matrix.data, "shape": np.array(shape)}
