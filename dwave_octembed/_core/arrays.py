"""Array types, and the few array operations that several layers share."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# Kernels compile once per dtype, so each array's dtype is fixed where it is made: int32 by default.
Ints: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]


def offsets(sizes: Ints) -> Ints:
    """Return where each of consecutive groups of these sizes starts, and then the total."""
    starts = np.zeros(len(sizes) + 1, np.int32)
    np.cumsum(sizes, out=starts[1:])
    return starts
