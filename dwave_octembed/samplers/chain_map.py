"""Chains as arrays: a model goes onto the qubits, and reads come back to the variables.

The results are those of Ocean's ``embed_bqm`` and ``unembed_sampleset``, without their loops.
"""

from collections.abc import Collection, Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import dimod
import numpy as np
from dwave.embedding.chain_breaks import majority_vote
from dwave.embedding.exceptions import MissingEdgeError
from scipy.sparse import coo_array, csr_array

from dwave_octembed._core.arrays import Flags, Floats, Ints
from dwave_octembed.simulator.ising import Ising

Chains: TypeAlias = Mapping[Hashable, Collection[Hashable]]
Coupler: TypeAlias = tuple[Hashable, Hashable]

_ROUNDING = 1e-9
_ROWS_AT_ONCE = 128  # they stay in the processor's cache


class ChainMap:
    """Which chain each qubit belongs to, and which couplers lie in and between the chains.

    Args:
        copies: One or more disjoint embeddings of the same variables, with connected chains.
        couplers: The target's couplers. Those of other qubits are passed over.

    Attributes:
        variables: The keys of the first copy. A model's variable i is the i-th of these.
        chains: The chains of all copies, copy by copy.
        qubits: Their qubits. The order depends on the labels alone, and so does a rehearsal.
        chain_of: Each qubit's place in ``chains``.
    """

    def __init__(self, copies: Sequence[Chains], couplers: Collection[Coupler]) -> None:
        self.copies, self.variables = copies, list(copies[0])
        self.chains = [copy[v] for copy in copies for v in self.variables]
        owner = {qubit: i for i, chain in enumerate(self.chains) for qubit in chain}
        self.qubits = sorted(owner, key=str)
        self.chain_of = np.array([owner[qubit] for qubit in self.qubits], np.int64)
        self._lengths = np.bincount(self.chain_of)

        index = {qubit: i for i, qubit in enumerate(self.qubits)}
        used = [(index[p], index[q]) for p, q in couplers if p in index and q in index and p != q]
        ends = np.array(used, np.int64).reshape(-1, 2)
        is_inside = self.chain_of[ends[:, 0]] == self.chain_of[ends[:, 1]]
        self._inside, self._between = _sorted(ends[is_inside]), _sorted(ends[~is_inside])
        self._order_in_bqm = self._order_of_ocean(ends[is_inside])
        # A pair of chains may touch in several places, and those couplers share its bias.
        self._pairs, self._pair_of, self._pair_sizes = np.unique(
            self._pair_keys(*self.chain_of[self._between.T]),
            return_inverse=True,
            return_counts=True,
        )

    @property
    def has_chains(self) -> bool:
        """Whether any variable has more than one qubit."""
        return len(self.qubits) > len(self.chains)

    @cached_property
    def chain_number(self) -> Ints:
        """Each qubit's chain, numbered in a way that the order of the variables does not change."""
        first_qubit = np.unique(self.chain_of, return_index=True)[1]
        return np.unique(first_qubit[self.chain_of], return_inverse=True)[1]

    def chain_couplers(self) -> list[Coupler]:
        """Return the couplers that hold the chains together."""
        return [(self.qubits[p], self.qubits[q]) for p, q in self._inside.tolist()]

    def pairs(self) -> list[Coupler]:
        """Return the pairs of variables that a coupler joins in every copy."""
        size, labels = len(self.variables), self.variables
        chains = np.array(np.divmod(self._pairs, len(self.chains))).T
        within_a_copy = chains[chains[:, 0] // size == chains[:, 1] // size] % size
        pairs, counts = np.unique(within_a_copy, axis=0, return_counts=True)
        return [(labels[u], labels[v]) for u, v in pairs[counts == len(self.copies)].tolist()]

    def carries(self, first: Ints, second: Ints) -> Flags:
        """Return whether a coupler joins the chains of each pair."""
        return np.isin(self._pair_keys(first, second), self._pairs)

    def embed(self, model: Ising, strength: float | Floats) -> Ising:
        """Spread a model over every copy, with one strength for all chains or one by variable.

        Raises:
            MissingEdgeError: If no coupler carries one of its interactions.
        """
        num_copies = len(self.copies)
        shift = len(self.variables) * np.arange(num_copies)[:, None]
        first, second = (model.first + shift).ravel(), (model.second + shift).ravel()
        keys = self._pair_keys(first, second)
        pair = np.searchsorted(self._pairs, keys)
        for lost in np.flatnonzero(np.r_[self._pairs, -1][pair] != keys) % max(len(model.j), 1):
            u, v = model.first[lost], model.second[lost]
            raise MissingEdgeError(self.variables[u], self.variables[v])

        shares, is_used = np.zeros(len(self._pairs)), np.zeros(len(self._pairs), bool)
        shares[pair], is_used[pair] = np.tile(model.j, num_copies) / self._pair_sizes[pair], True
        carrying = np.flatnonzero(is_used[self._pair_of])
        ends = np.concatenate([self._inside, self._between[carrying]])
        h = np.tile(model.h, num_copies) / self._lengths
        j = np.concatenate([-self._by_chain_coupler(strength), shares[self._pair_of[carrying]]])
        return Ising(h[self.chain_of], ends[:, 0], ends[:, 1], j)

    def embed_bqm(self, bqm: dimod.BQM, strength: float | Floats) -> dimod.BQM:
        """Return the model on the qubits. A read without a broken chain keeps its energy."""
        # Chains bind spins. Without chains, a round trip through spins would only add rounding.
        vartype = dimod.SPIN if self.has_chains else bqm.vartype
        source = bqm.change_vartype(vartype, inplace=False)
        model = self.embed(self._biases(source), strength)
        place = np.argsort(self._order_in_bqm)
        embedded = dimod.BQM.from_numpy_vectors(
            model.h[self._order_in_bqm],
            (place[model.first], place[model.second], model.j),
            len(self.copies) * float(source.offset) + self._by_chain_coupler(strength).sum(),
            vartype,
            variable_order=[self.qubits[qubit] for qubit in self._order_in_bqm.tolist()],
        )
        return embedded.change_vartype(bqm.vartype, inplace=True)

    def reads(self, answer: dimod.SampleSet) -> Ints:
        """Return a child's samples, with their columns in the order of ``qubits``."""
        columns = list(map(answer.variables.index, self.qubits))
        return answer.record.sample.T[columns].T  # by qubit in memory, as the vote wants it

    def vote(self, reads: Ints) -> tuple[Ints, Flags]:
        """Return each chain's spin by majority, +1 in a tie, and whether the chain is broken.

        Both have an entry by read, copy and variable.
        """
        num_up = (self._members @ (reads > 0).T).T
        lengths = self._lengths.astype(num_up.dtype)
        spins = 2 * (num_up >= lengths - num_up).astype(np.int8) - 1
        shape = len(reads), len(self.copies), len(self.variables)
        return spins.reshape(shape), ((num_up > 0) & (num_up < lengths)).reshape(shape)

    def torn(self, embedded: Ising, reads: Ints) -> Flags:
        """Return, by chain and read, whether mending a chain either way would cost energy."""
        spins, size = reads.T.astype(float), len(self.qubits)
        is_inside = self.chain_of[embedded.first] == self.chain_of[embedded.second]
        ends = embedded.first, embedded.second
        inner = coo_array((embedded.j * is_inside, ends), shape=(size, size))
        outer = coo_array((embedded.j * ~is_inside, ends), shape=(size, size))
        fields = embedded.h[:, None] + outer @ spins + outer.T @ spins
        now = self._members @ (spins * (fields + inner @ spins))
        whole = self._members @ inner.sum(axis=1)[:, None] - np.abs(self._members @ fields)
        return now < whole - _ROUNDING * np.abs(whole)

    def unembed(
        self, answer: dimod.SampleSet, bqm: dimod.BQM, method: Any = None, fields: Collection = ()
    ) -> tuple[dimod.SampleSet, float]:
        """Return the samples in the model's variables, and the share of the chains that broke.

        Args:
            answer: The child's samples. Their other fields and their ``info`` are kept.
            bqm: The model that gives the energies.
            method: A ``chain_break_method`` of Ocean's, or a list of them.
            fields: Whether to record ``"chain_break_fraction"`` and ``"copy"``.
        """
        spins, is_broken = self.vote(self.reads(answer))
        votes = spins if bqm.vartype is dimod.SPIN else (spins + 1) // 2
        fractions = is_broken.sum(axis=2) / max(len(self.variables), 1)
        method = method if self.has_chains else None
        parts = []
        for number, resolve in enumerate(method if isinstance(method, Sequence) else [method]):
            for copy, chains in enumerate(self.copies):
                if resolve is None or resolve is majority_vote:
                    rows, kept = votes[:, copy], np.arange(len(answer))
                else:
                    rows, kept = resolve(answer, [chains[v] for v in self.variables])
                parts.append((rows, kept, np.full(len(kept), copy), np.full(len(kept), number)))
        rows, kept, copies, numbers = map(np.concatenate, zip(*parts, strict=True))

        inherited = answer.data_vectors.items()
        vectors = {name: values[kept] for name, values in inherited if name != "energy"}
        ours = {"chain_break_fraction": fractions[kept, copies], "copy": copies}
        vectors |= {name: ours[name] for name in fields}
        if isinstance(method, Sequence):
            vectors["chain_break_method"] = numbers
        energy = energies_of(self._biases(bqm), rows) + float(bqm.offset)
        samples = dimod.SampleSet.from_samples(
            (rows, self.variables), bqm.vartype, energy, answer.info.copy(), **vectors
        )
        counts = answer.record.num_occurrences
        return samples, float(counts @ fractions.mean(axis=1) / max(counts.sum(), 1))

    @cached_property
    def _members(self) -> csr_array:
        """A row for each chain, with a 1 at each of its qubits."""
        size, counter = len(self.qubits), np.min_scalar_type(self._lengths.max(initial=0))
        entries = np.ones(size, counter), (self.chain_of, np.arange(size))
        return csr_array(entries, shape=(len(self.chains), size))

    def _biases(self, bqm: dimod.BQM) -> Ising:
        """Return a model's biases as they are, over spins or not."""
        h, (first, second, j) = bqm.to_numpy_vectors(self.variables)[:2]
        return Ising(h.astype(float), first, second, j.astype(float))

    def _pair_keys(self, first: Ints, second: Ints) -> Ints:
        low, high = np.minimum(first, second), np.maximum(first, second)
        return low.astype(np.int64) * len(self.chains) + high

    def _by_chain_coupler(self, strength: float | Floats) -> Floats:
        by_variable = np.broadcast_to(np.asarray(strength, float), len(self.variables))
        return np.tile(by_variable, len(self.copies))[self.chain_of[self._inside[:, 0]]]

    def _order_of_ocean(self, chain_couplers: Ints) -> Ints:
        """Order the qubits as Ocean does, so that a seeded child gives the same samples."""
        named = np.r_[chain_couplers.ravel(), np.arange(len(self.qubits))]
        first_mention = np.unique(named, return_index=True)[1]
        return np.lexsort((first_mention, self.chain_of))


def energies_of(model: Ising, rows: Ints) -> Floats:
    """Return the energy of each row of values. On many rows, dimod takes five times as long."""
    couplings = csr_array((model.j, (model.first, model.second)), shape=(len(model.h),) * 2)
    result = np.empty(len(rows))
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        values = rows[start : start + _ROWS_AT_ONCE].T.astype(float, order="C")
        fields = couplings @ values + model.h[:, None]
        result[start : start + _ROWS_AT_ONCE] = np.einsum("vr,vr->r", values, fields)
    return result


def _sorted(couplers: Ints) -> Ints:
    couplers = np.sort(couplers, axis=1)
    return couplers[np.lexsort(couplers.T)]
