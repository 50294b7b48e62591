"""The geometry of a picture of a chip, which both kinds of layout produce."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dwave_octembed._core.arrays import Ints

Points = NDArray[np.float64]  # the last axis holds x and y


class Scene(NamedTuple):
    """Where things lie. Neighbouring wires, or neighbouring dots, are about 1 apart."""

    ends: Points  # per qubit: the two ends of its line, which coincide for a dot; NaN if not shown
    idle_lines: Points  # what to draw in grey: a lattice's qubits, or another graph's couplers
    dead_qubits: Points  # the two ends of each
    dead_couplers: Points  # one point each


def coupler_lines(ends: Points, couplers: Ints) -> Points:
    """Return the shortest line between each pair of qubits: a point, where the two cross."""
    low, high = ends.min(axis=1), ends.max(axis=1)
    first, second = couplers.T
    middle = (np.maximum(low[first], low[second]) + np.minimum(high[first], high[second])) / 2
    return np.stack([np.clip(middle, low[side], high[side]) for side in (first, second)], axis=1)
