"""What chains depend on in a model: its variables and interactions, under names that last."""

import hashlib
import re
from collections.abc import Hashable, Mapping
from typing import Any, Self

import dimod
import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed.api.settings import CHAIN_ARGUMENTS

_UUID = re.compile(r"[0-9a-f]{8}(?:-?[0-9a-f]{4}){3}-?[0-9a-f]{12}")
_LEAST_SHARE = 0.5  # of a model's size; a smaller part deserves shorter chains of its own
_WEIGHT_DECIMALS = 9


class Outline:
    """A model without its biases, in which random names are numbered as they appear.

    ``dimod.cqm_to_bqm`` puts a fresh UUID into the names of each constraint's slack variables.

    Attributes:
        labels: Each lasting name's label in the model, sorted by name.
        pairs: The interactions as places in ``labels``, sorted.
        size: How many variables and interactions there are.
        is_rigid: Whether the embedder's keywords name variables, so that no other model may pass
            for this one.
    """

    def __init__(self, bqm: dimod.BQM, parameters: Mapping[str, Any]) -> None:
        self.is_rigid = any(parameters.get(name) for name in CHAIN_ARGUMENTS)
        labels = _lasting_names(bqm)
        if self.is_rigid or len(labels) < bqm.num_variables:
            labels = {v: v for v in bqm.variables}
        self.labels = {name: labels[name] for name in sorted(labels, key=str)}
        first, second, _ = bqm.to_numpy_vectors(list(self.labels.values())).quadratic
        self._keys = np.sort(self._pair_keys(first, second))
        self.size = len(labels) + len(first)

    @property
    def key(self) -> Hashable:
        """Equal for models with the same variables and interactions."""
        return tuple(self.labels), self._keys.tobytes()

    @property
    def pairs(self) -> Ints:
        return np.array(np.divmod(self._keys, max(len(self.labels), 1))).T

    @property
    def lender_sizes(self) -> range:
        """The sizes of the models whose chains this one may borrow."""
        return range(0) if self.is_rigid else range(self.size, int(self.size / _LEAST_SHARE) + 1)

    def may_borrow_from(self, other: Self) -> bool:
        """Return whether this is most of the other model."""
        if other.size not in self.lender_sizes or not self.labels.keys() <= other.labels.keys():
            return False
        place_of = {name: place for place, name in enumerate(other.labels)}
        places = np.array([place_of[name] for name in self.labels], np.int64)
        return bool(np.isin(other._pair_keys(*places[self.pairs.T]), other._keys).all())

    def weights_key(self, bqm: dimod.BQM) -> str:
        """Return a digest of the shares of the weight, on which what to drop depends."""
        order = [self.labels[name] for name in sorted(self.labels, key=repr)]
        biases = bqm.to_numpy_vectors(order, sort_indices=True).quadratic.biases
        weights = np.abs(biases.astype(float))
        shares = np.round(weights / (weights.max(initial=0) or 1), _WEIGHT_DECIMALS)
        return hashlib.sha256(shares.tobytes()).hexdigest()

    def _pair_keys(self, first: Ints, second: Ints) -> Ints:
        low, high = np.minimum(first, second), np.maximum(first, second)
        return low.astype(np.int64) * len(self.labels) + high


def _lasting_names(bqm: dimod.BQM) -> dict[Hashable, Hashable]:
    numbers: dict[str, int] = {}

    def numbered(match: re.Match[str]) -> str:
        return f"#{numbers.setdefault(match[0], len(numbers))}"

    return {_UUID.sub(numbered, v) if isinstance(v, str) else v: v for v in bqm.variables}
