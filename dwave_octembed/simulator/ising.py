"""A model over spins as arrays, with its qubits numbered from 0."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import dimod
import numpy as np

from dwave_octembed._core.arrays import Floats, Ints

_HEADROOM = 1e6  # temperatures and fields are modest multiples of the biases


class Ising(NamedTuple):
    """A bias ``h`` per qubit, and a bias ``j`` per coupler from ``first`` to ``second``."""

    h: Floats
    first: Ints
    second: Ints
    j: Floats

    @classmethod
    def from_bqm(cls, bqm: dimod.BinaryQuadraticModel, qubits: Sequence[Hashable]) -> "Ising":
        """Return the model over spins, without its offset.

        Raises:
            ValueError: If a bias is not finite, or their sum would not be.
        """
        spins = bqm.change_vartype(dimod.SPIN, inplace=False)
        h, (first, second, j), *_ = spins.to_numpy_vectors(qubits)
        model = cls(
            h.astype(float), first.astype(np.int64), second.astype(np.int64), j.astype(float)
        )
        with np.errstate(over="ignore"):
            total = _HEADROOM * (np.abs(model.h).sum() + np.abs(model.j).sum())
        if not np.isfinite(total):
            raise ValueError(
                "the weights or the chain strength are too large, or not a number: scale them down"
            )
        return model

    def to_bqm(self) -> dimod.BinaryQuadraticModel:
        """Return a model whose variables are the qubits' numbers."""
        quadratic = self.first, self.second, self.j
        return dimod.BinaryQuadraticModel.from_numpy_vectors(self.h, quadratic, 0, dimod.SPIN)

    def scaled(self, factor: float) -> "Ising":
        """Return the model with every bias multiplied."""
        return self._replace(h=self.h * factor, j=self.j * factor)

    def sum_at_qubits(self, per_coupler: Floats) -> Floats:
        """Return, for each qubit, the sum of its couplers' values."""
        size = len(self.h)
        at_first = np.bincount(self.first, per_coupler, size)
        return np.add(at_first, np.bincount(self.second, per_coupler, size), dtype=float)
