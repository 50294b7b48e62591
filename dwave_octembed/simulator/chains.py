"""The chains in an embedded model, given or inferred, and the temperatures that suit a model."""

import math
from collections.abc import Collection, Hashable, Mapping, Sequence

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components

from dwave_octembed._core.arrays import Floats, Ints, gather
from dwave_octembed.simulator.ising import Ising

_SAME_BIAS = 1e-6  # a relative difference that is only rounding, also in single precision
_NEGLIGIBLE_BIAS = 1e-9  # as a share of the largest; it is what rounding left of a zero
_LAST_EXCITATION_RATE = 0.001
_OCEANS_EXCITATION_RATE = 0.01
_POWER_ITERATIONS = 20


def given_chains(chains: Collection[Collection[Hashable]], qubits: Sequence[Hashable]) -> Ints:
    """Return the number of each qubit's chain. Qubits that the model lacks are passed over."""
    index = {qubit: i for i, qubit in enumerate(qubits)}
    chain_of = np.arange(len(qubits))
    for chain in chains.values() if isinstance(chains, Mapping) else chains:
        if not isinstance(chain, Collection):
            raise TypeError(f"each of chains must be a list of qubits, not {chain!r}")
        members = [index.pop(qubit) for qubit in chain if qubit in index]
        chain_of[members] = members[:1]
    return np.unique(chain_of, return_inverse=True)[1]


def infer_chains(model: Ising) -> Ints:
    """Return the number of each qubit's likely chain.

    An embedding composite gives all couplers within a chain one bias, whose sign a spin reversal
    may change. So a chain is a connected set of equally strong couplers that can all be satisfied
    at once. Where such sets overlap, the strength with the larger sum of squares wins. A wrong
    guess only adds a useless move, and leaves the distribution at each temperature as it is.
    """
    size = len(model.h)
    chain_of = np.arange(size)
    first, second, j = (values[model.j != 0] for values in model[1:])
    if not len(j):
        return chain_of
    # One graph holds a copy of each qubit for each strength of its couplers.
    rank = _rank_strengths(np.abs(j))
    copies, ends = np.unique([rank * size + first, rank * size + second], return_inverse=True)
    ends = ends.reshape(2, -1)
    group_of, spins = satisfy_couplers(len(copies), ends[0], ends[1], j)
    squares = np.where(spins[ends[0]] != 0, (j / np.abs(j).max()) ** 2, 0)
    score = np.bincount(rank, squares)

    members = gather(group_of, copies % size, group_of.max() + 1)
    groups, a_copy = np.unique(group_of, return_index=True)
    by_score = np.argsort(-score[copies[a_copy] // size], kind="stable")
    taken: set[int] = set()
    for group in groups[by_score[spins[a_copy[by_score]] != 0]].tolist():
        if taken.isdisjoint(members[group]):
            taken.update(members[group])
            chain_of[list(members[group])] = members[group][0]
    return np.unique(_dissolve_uneven(chain_of, first, second, rank), return_inverse=True)[1]


def _rank_strengths(strengths: Floats) -> Ints:
    """Number the distinct strengths, with those that differ by rounding as one."""
    distinct, which = np.unique(strengths, return_inverse=True)
    return np.cumsum(np.diff(distinct, prepend=distinct[0]) > _SAME_BIAS * distinct)[which]


def _dissolve_uneven(chain_of: Ints, first: Ints, second: Ints, rank: Ints) -> Ints:
    """Make single qubits of the sets that enclose a coupler of another strength."""
    inside = chain_of[first] == chain_of[second]
    chains, ranks = chain_of[first[inside]], rank[inside]
    a_rank = np.zeros(len(chain_of), int)
    a_rank[chains] = ranks
    uneven = np.isin(chain_of, chains[a_rank[chains] != ranks])
    return np.where(uneven, np.arange(len(chain_of)), chain_of)


def satisfy_couplers(size: int, first: Ints, second: Ints, j: Floats) -> tuple[Ints, Ints]:
    """Return each qubit's component, and spins that satisfy all its couplers, or 0 if none do."""
    # Node q stands for spin +1 at qubit q, and node q + size for -1. Edges join what agrees.
    opposed = size * (j > 0)
    edges = np.r_[first, first + size], np.r_[second + opposed, second + size - opposed]
    graph = coo_array((np.ones(2 * len(j), bool), edges), shape=(2 * size, 2 * size))
    up, down = connected_components(graph, directed=False)[1].reshape(2, size)
    return np.unique(np.minimum(up, down), return_inverse=True)[1], np.sign(down - up)


def beta_range_for_qubits(model: Ising) -> list[float]:
    """Return the inverse temperatures of Ocean's annealer, without its loop over the biases.

    At the hot end any flip has an even chance, and at the cold end the weakest bias rarely gives.
    """
    h, j = np.abs(model.h), np.abs(model.j)
    biases = np.r_[h, j, j]
    if not biases.any():
        return [0.1, 1.0]
    weakest = float(biases[biases > 0].min())
    num_weakest = len(np.unique(np.r_[: len(h), model.first, model.second][biases == weakest]))
    hot = math.log(2) / (2 * float((h + model.sum_at_qubits(j)).max()))
    return [hot, math.log(num_weakest / _OCEANS_EXCITATION_RATE) / (2 * weakest)]


def beta_range_for_chains(model: Ising, chain_of: Ints, aligned: Ints) -> list[float]:
    """Return inverse temperatures that suit the model in which each chain is one variable.

    The hot end is just too hot for the chains to order; sweeps above it would cost the most and
    gain nothing. At the cold end the weakest bias, be it a chain's own coupler, is rarely violated.

    Args:
        model: The embedded model.
        chain_of: The number of each qubit's chain.
        aligned: Spins with which no chain is broken.
    """
    between = chain_of[model.first] != chain_of[model.second]
    ends = np.sort([chain_of[model.first], chain_of[model.second]], axis=0)[:, between]
    signed = model.j * aligned[model.first] * aligned[model.second]
    couplings = coo_array((signed[between], tuple(ends)), shape=(len(chain_of),) * 2).tocsr()

    strongest_field = float(np.bincount(chain_of, np.abs(model.h)).max())
    hottest = max(_spectral_radius(couplings), strongest_field)
    # If nothing acts on the chains, only their own couplers set a scale.
    hottest = hottest or float(model.sum_at_qubits(np.abs(model.j)).max())
    if not hottest:
        return [1.0, 1.0]

    fields = np.bincount(chain_of, model.h * aligned)
    biases = np.abs(np.r_[fields, couplings.data, model.j[~between]])
    weakest = float(biases[biases > _NEGLIGIBLE_BIAS * hottest].min(initial=hottest))
    num_weakest = int(np.isclose(biases, weakest, _SAME_BIAS, 0).sum()) or 1
    return [1 / hottest, math.log(num_weakest / _LAST_EXCITATION_RATE) / (2 * weakest)]


def _spectral_radius(upper_triangle: csr_array) -> float:
    """Estimate it by power iteration. By mean-field theory, spins order only below it."""
    largest = np.abs(upper_triangle.data).max(initial=0)
    if not largest:
        return 0.0
    matrix = (upper_triangle + upper_triangle.T) / largest  # so that no square overflows
    vector = np.random.default_rng(0).normal(size=matrix.shape[0])
    for _ in range(_POWER_ITERATIONS):
        vector = matrix @ (vector / np.linalg.norm(vector))
    return float(largest * np.linalg.norm(vector))
