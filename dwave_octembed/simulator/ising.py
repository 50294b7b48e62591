"""A model over spins as arrays, and how a QPU fits it into the ranges of its biases."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import dimod
import numpy as np
from dwave.graphs import zephyr_coordinates

from dwave_octembed._core.arrays import Floats, Ints

_HEADROOM = 1e6  # temperatures and fields are modest multiples of the biases
_ROUNDING = 1e-9  # a model that was scaled to the very limit is within it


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


def limited_values(
    model: Ising, qubits: Sequence[Hashable], properties: Mapping[str, Any]
) -> dict[str, Floats]:
    """Return the values that a QPU keeps in range, by the name of the property with that range.

    They are linear in the model, whose qubit ``i`` has the label ``qubits[i]``.
    """
    values = {
        "h_range": model.h,
        "extended_j_range": model.j,
        "per_qubit_coupling_range": model.sum_at_qubits(model.j),
    }
    topology = properties.get("topology") or {}
    if topology.get("type") == "zephyr" and all(isinstance(q, int | np.integer) for q in qubits):
        values["per_group_coupling_range"] = _group_sums(model, np.array(qubits), topology["shape"])
    return {name: values[name] for name in values if properties.get(name)}


def _group_sums(model: Ising, labels: Ints, shape: Sequence[int]) -> Floats:
    """Return two sums for each Zephyr qubit: of the couplers on either half of its length."""
    side, across, _, shift, place = zephyr_coordinates(*shape).linear_to_zephyr(labels.astype(int))
    along = 2 * place + shift
    qubit, other = np.r_[model.first, model.second], np.r_[model.second, model.first]
    meets_at = np.where(side[qubit] == side[other], along[other], across[other])
    group = np.where(meets_at > along[qubit], 2 * qubit + 1, 2 * qubit)
    return np.bincount(group, np.tile(model.j, 2), 2 * len(labels)).astype(float)


def auto_scale_divisor(
    model: Ising, qubits: Sequence[Hashable], properties: Mapping[str, Any]
) -> float:
    """Return what a QPU divides the model by, so that some value just reaches its limit."""
    divisor = 0.0
    for name, values in limited_values(model, qubits, properties).items():
        divisor = max(divisor, _share_of_limit(values, *properties[name]).max(initial=0))
    return float(divisor) or 1.0


def check_ranges(model: Ising, qubits: Sequence[Hashable], properties: Mapping[str, Any]) -> None:
    """Refuse a model that a QPU would not take without ``auto_scale``."""
    for name, values in limited_values(model, qubits, properties).items():
        low, high = properties[name]
        shares = _share_of_limit(values, low, high)
        if shares.max(initial=0) > 1 + _ROUNDING:
            worst = int(shares.argmax())
            raise ValueError(
                f"{_describe(name, worst, model, qubits)} is {values[worst]:g}, outside {name}"
                f" [{low:g}, {high:g}]: scale the model down, or pass auto_scale=True"
            )


def _share_of_limit(values: Floats, low: float, high: float) -> Floats:
    return np.maximum(values / low, values / high)


def _describe(limit: str, index: int, model: Ising, qubits: Sequence[Hashable]) -> str:
    match limit:
        case "h_range":
            return f"the bias of qubit {qubits[index]!r}"
        case "extended_j_range":
            return f"the bias of coupler {qubits[model.first[index]], qubits[model.second[index]]}"
        case "per_qubit_coupling_range":
            return f"the sum of the couplings at qubit {qubits[index]!r}"
    return f"the sum of a coupler group at qubit {qubits[index // 2]!r}"
