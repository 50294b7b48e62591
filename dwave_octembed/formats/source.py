"""A file's contents as a reader asks for them: as bytes, as text, or as lists and dicts.

NumPy's and SciPy's files become lists and dicts too, and nothing in them is unpickled.
"""

import io
import math
import re
import tokenize
from functools import cached_property
from pathlib import Path
from typing import Any

from dwave_octembed.formats import limits
from dwave_octembed.formats.files import FilePath, decode, read_bytes, unzip
from dwave_octembed.formats.limits import check_limit
from dwave_octembed.formats.literals import looks_like_literal, parse_literal

_OPENING = 2**18
_ZIP_NAME_START = 30  # of the first member's name, whose length is in bytes 26 and 27


class Source:
    """An unpacked file, and the format and instance that the caller asked for."""

    def __init__(self, path: FilePath, format: str | None = None, instance: int | None = None):
        self.data = read_bytes(path)
        self.name = Path(path).name
        self.suffix = Path(re.sub(r"\.(gz|xz|bz2)$", "", self.name.lower())).suffix
        self.format = format
        self.instance = instance

    @cached_property
    def text(self) -> str:
        """The contents as text."""
        if not (text := decode(self.data)):
            raise ValueError("the file is empty")
        return text

    @cached_property
    def opening(self) -> str:
        """As much of the text as any format needs to announce itself."""
        return self.text[:_OPENING]

    @cached_property
    def array_format(self) -> str | None:
        """``npy`` or ``npz``, if the file is that."""
        if self.data.startswith(b"\x93NUMPY"):
            return "npy"
        first_name = self.data[_ZIP_NAME_START:][: int.from_bytes(self.data[26:28], "little")]
        return "npz" if self.data.startswith(b"PK\3\4") and first_name.endswith(b".npy") else None

    @cached_property
    def is_document(self) -> bool:
        """Whether the file holds nested lists and dicts: as JSON, as Python or as NumPy arrays."""
        if self.data.startswith(b"DIMOD"):
            return False
        return bool(self.array_format) or looks_like_literal(self.opening)

    @cached_property
    def document(self) -> Any:
        """Those lists and dicts."""
        if self.array_format:
            return _load_arrays(self.data, is_archive=self.array_format == "npz")
        return parse_literal(self.text)


def _load_arrays(data: bytes, is_archive: bool) -> Any:
    """Return an array as lists, or an archive as a dict of them."""
    members = unzip(data) if is_archive else {"arr_0": data}
    check_limit(len(members), limits.MAX_ARRAYS, "arrays")
    check_limit(sum(map(_count_values, members.values())), limits.MAX_VALUES, "values")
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
    if len(arrays) == 1 and arrays.keys().isdisjoint("hJQ"):
        return arrays.popitem()[1].tolist()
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
    check_limit(size, limits.MAX_VALUES, "values")
    check_limit(shape[0] if len(shape) > 1 else 0, limits.MAX_JSON_CONTAINERS, "rows")
    if math.prod(shape) * dtype.itemsize > len(member) - file.tell():
        raise ValueError("the NumPy array is truncated")
    return size


def _as_coordinates(data: bytes, shape: Any) -> dict[str, Any]:
    """Return the rows, columns and values of what ``scipy.sparse.save_npz`` wrote."""
    import numpy as np
    import scipy.sparse

    try:
        check_limit(max(shape), limits.MAX_VARIABLES, "variables")
        matrix = scipy.sparse.load_npz(io.BytesIO(data))
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)  # converting trusts the indices
        matrix = matrix.tocoo()
    except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError, RuntimeError) as e:
        raise ValueError(f"cannot read the sparse matrix: {e}") from None
    return {"row": matrix.row, "col": matrix.col, "data": matrix.data, "shape": np.array(shape)}
