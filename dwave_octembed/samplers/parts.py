"""One state of a large model: which part to free next, and which of a read's flips to keep."""

from typing import NamedTuple

import dimod
import numpy as np
from dwave.samplers import SteepestDescentSolver
from scipy.sparse import coo_array, triu
from scipy.sparse.csgraph import connected_components

from dwave_octembed._core.arrays import Floats, Ints
from dwave_octembed.encoding.bits import columns
from dwave_octembed.simulator.ising import Ising

_NEGLIGIBLE = 1e-10  # a gain over the norm of its spins' couplings, which may be rounding
_DENSE = 0.25  # the share of all pairs from which a clique's chains are hardly longer

# A spin's claim to join a part is in units of its couplings' norm, as are these.
_JITTER = 1.0
_FATIGUE = 0.3  # for each earlier part that held it
_DETACHED = 2.0  # for having no neighbour in the part


class Part(NamedTuple):
    """Some spins, and their model while all others stay as they are."""

    spins: Ints
    model: Ising


class State:
    """A state of a model over numbered spins, each of which has several neighbours.

    Attributes:
        spins: The state. Its energy never rises.
        is_dense: Whether its parts count as cliques.
        size: The model's variables and interactions together, which is how parts are measured.
    """

    def __init__(self, bqm: dimod.BinaryQuadraticModel, spins: Ints) -> None:
        self._offset, self.spins = bqm.offset, spins.astype(np.int8)
        self._model = model = Ising.from_bqm(bqm, range(len(spins)))
        ends = np.r_[model.first, model.second], np.r_[model.second, model.first]
        self._couplings = coo_array((np.r_[model.j, model.j], ends), (len(spins),) * 2).tocsr()
        self._norms = np.hypot.reduceat(self._couplings.data, self._couplings.indptr[:-1])
        self._visits = np.zeros(len(spins))
        self.is_dense = self._couplings.nnz >= _DENSE * len(spins) * (len(spins) - 1)
        self.size = len(spins) + len(model.j)

    @property
    def energy(self) -> float:
        return float(self._offset + self.spins @ (self._model.h + self._fields()) / 2)

    def whole(self) -> Part:
        """Return the part that holds every spin."""
        return Part(np.arange(len(self.spins)), self._model)

    def choose_part(self, size: float, rng: np.random.Generator) -> Part:
        """Return a part of about this size, in which a cluster of flips is likely to gain.

        It takes one spin after another: the cheapest to flip if all before it had flipped, as in
        Kernighan and Lin's order. Noise, and a charge for earlier turns, make the parts differ.
        """
        couplings, state = self._couplings, self.spins
        claims = state * self._fields() / self._norms
        claims += _JITTER * rng.random(len(state)) - _FATIGUE * self._visits
        is_inside, is_near = np.zeros(len(state), bool), np.zeros(len(state), bool)
        chosen: list[int] = []
        while size > 0 and len(chosen) < len(state):
            spin = int(claims.argmax())
            row = slice(couplings.indptr[spin], couplings.indptr[spin + 1])
            near = couplings.indices[row]
            size -= 1 + (len(chosen) if self.is_dense else np.count_nonzero(is_inside[near]))
            bonds = -state[spin] * state[near] * couplings.data[row]
            claims[near] += 2 * bonds / self._norms[near] + _DETACHED * ~is_near[near]
            claims[spin], is_inside[spin], is_near[near] = -np.inf, True, True
            chosen.append(spin)

        self._visits[chosen] += 1
        return self._part(np.sort(chosen))

    def accept(self, part: Part, reads: Ints) -> float:
        """Keep each connected cluster of a read's flips that lowers the energy; return the gain."""
        h, first, second, j = part.model
        total = 0.0
        for read in reads:
            state = self.spins[part.spins]
            flips = read != state
            is_inner = flips[first] & flips[second]
            links = coo_array(
                (j[is_inner] != 0, (first[is_inner], second[is_inner])), (len(h),) * 2
            )
            _, cluster = connected_components(links, directed=False)
            at_rim = part.model.sum_at_qubits(j * state[first] * state[second] * ~is_inner)
            gains = np.bincount(cluster, 2 * flips * (h * state + at_rim))
            is_kept = gains > _NEGLIGIBLE * np.bincount(cluster, self._norms[part.spins])
            self.spins[part.spins[is_kept[cluster]]] *= -1
            total += float(gains[is_kept].sum())
        return total

    def descend(self) -> None:
        """Flip single spins, steepest first, until none gains."""
        # Only the surroundings of a gain are searched, so that a call costs little in a huge model.
        while (is_unstable := self.spins * self._fields() > _NEGLIGIBLE * self._norms).any():
            near = self._couplings[is_unstable].indices
            part = self._part(np.union1d(np.flatnonzero(is_unstable), near))
            self.spins[part.spins] = descended(part.model, self.spins[None, part.spins])[0]

    def _part(self, spins: Ints) -> Part:
        rows, clamped = self._couplings[spins], self.spins.copy()
        clamped[spins] = 0
        inner, h = triu(rows[:, spins]), self._model.h[spins] + rows @ clamped
        return Part(spins, Ising(h, inner.row.astype(int), inner.col.astype(int), inner.data))

    def _fields(self) -> Floats:
        return self._model.h + self._couplings @ self.spins


def descended(model: Ising, states: Ints) -> Ints:
    """Return where steepest descent ends from each state."""
    spins, is_sparse = range(len(model.h)), len(model.j) < len(model.h) ** 2 / 100
    samples = SteepestDescentSolver().sample(
        model.to_bqm(), initial_states=(states, spins), large_sparse_opt=is_sparse
    )
    return columns(samples, spins)
