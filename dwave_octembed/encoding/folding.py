"""Remove the spins that can be solved exactly, and restore them in samples.

This keeps a model's lowest energy, and not the distribution of its other states.
"""

import itertools
from collections import deque

import dimod
import numpy as np

from dwave_octembed._core.arrays import Floats, Ints


class Folding:
    """A model over spins, less those with at most two neighbours or a field that outweighs them.

    A removed spin's best response becomes a part of its neighbours' biases. That may free others,
    so that trees, rings and ladders vanish altogether.

    Args:
        h: The field on each spin.
        couplings: Each pair's first spin, second spin and bias.

    Attributes:
        kept: The spins that are left.
        bqm: Their model, in which each is numbered by its place in ``kept``. A state has the
            energy of the best state of the whole that agrees with it, unless it defies a field
            that outweighs the couplings.

    Example:
        >>> triangle = np.array([0, 1, 0]), np.array([1, 2, 2]), np.ones(3)
        >>> folding = Folding(np.array([0.5, 0, -1]), triangle)
        >>> len(folding.kept), float(folding.bqm.offset), folding.restore(np.ones((1, 0))).tolist()
        (0, -2.5, [[-1, 1, 1]])
    """

    def __init__(self, h: Floats, couplings: tuple[Ints, Ints, Floats]) -> None:
        self._h, self._offset = h.tolist(), 0.0
        self._neighbors: list[dict[int, float]] = [{} for _ in h]
        self._pull = [0.0] * len(h)  # the sizes of a spin's couplings, added up
        for u, v, bias in zip(*(array.tolist() for array in couplings), strict=True):
            self._add_coupling(u, v, bias)

        # Each removed spin, in order, with the couplings that decide it beside its field.
        self._removed: dict[int, dict[int, float]] = {}
        queue = deque(range(len(h)))
        while queue:
            spin = queue.popleft()
            if spin not in self._removed and (self._is_outweighed(spin) or self._is_loose(spin)):
                queue += self._neighbors[spin]
                self._remove(spin)

        self.kept = np.setdiff1d(np.arange(len(h)), np.array(list(self._removed), int))
        pairs = [
            (u, v, j) for u, row in enumerate(self._neighbors) for v, j in row.items() if u < v
        ]
        first, second, biases = np.reshape(pairs, (-1, 3)).T
        quadratic = np.searchsorted(self.kept, first), np.searchsorted(self.kept, second), biases
        self.bqm = dimod.BinaryQuadraticModel.from_numpy_vectors(
            np.array(self._h)[self.kept], quadratic, self._offset, dimod.SPIN
        )
        self._neighbors.clear()

    def restore(self, states: Ints) -> Ints:
        """Return rows of all spins, given rows of those that were kept."""
        spins = np.ones((len(self._h), len(states)), np.int8)
        spins[self.kept] = states.T
        for spin, neighbors in reversed(self._removed.items()):
            field = self._h[spin] + sum(bias * spins[v] for v, bias in neighbors.items())
            spins[spin] = np.where(field > 0, -1, 1)
        return spins.T

    def _is_loose(self, spin: int) -> bool:
        return len(self._neighbors[spin]) <= 2

    def _is_outweighed(self, spin: int) -> bool:
        # The running sum spares a hub the exact one, but may have drifted.
        size = abs(self._h[spin])
        return size >= self._pull[spin] and size >= sum(map(abs, self._neighbors[spin].values()))

    def _remove(self, spin: int) -> None:
        h, neighbors, is_fixed = (
            self._h[spin],
            dict(self._neighbors[spin]),
            self._is_outweighed(spin),
        )
        for v, bias in neighbors.items():
            self._add_coupling(spin, v, -bias)
        self._removed[spin] = {} if is_fixed else neighbors
        if is_fixed or not neighbors:
            self._offset -= abs(h)
            for v, bias in neighbors.items():
                self._h[v] += -bias if h > 0 else bias
            return

        # Its lowest energy is a function of two spins, and any such function is quadratic. A lone
        # neighbour stands in for the second too, with no bias.
        (u, a), (v, b), *_ = *neighbors.items(), (next(iter(neighbors)), 0.0)
        both, only_u, only_v, neither = (
            -abs(h + a * s + b * t) / 4 for s, t in itertools.product((1, -1), repeat=2)
        )
        self._offset += both + only_u + only_v + neither
        self._h[u] += (both - only_v) + (only_u - neither)
        self._h[v] += (both - only_u) + (only_v - neither)
        if u != v:
            self._add_coupling(u, v, (both - only_u) - (only_v - neither))

    def _add_coupling(self, u: int, v: int, bias: float) -> None:
        old = self._neighbors[u].get(v, 0.0)
        for here, there in (u, v), (v, u):
            self._pull[here] += abs(old + bias) - abs(old)
            if old + bias:
                self._neighbors[here][there] = old + bias
            else:
                self._neighbors[here].pop(there, None)
