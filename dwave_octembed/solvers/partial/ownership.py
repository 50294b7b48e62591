"""Partial chains as the eviction annealer sees them: who owns each qubit, and who may."""

from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints, flatten, gather, offsets
from dwave_octembed._core.jit import step
from dwave_octembed._core.rng import below, kernel_rng
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.constraints import Confinement, Permits
from dwave_octembed.model.context import Context
from dwave_octembed.model.minors import owners
from dwave_octembed.solvers.partial.part import chain_lengths

FREE = -1  # the owner of an unused qubit


class Ownership(NamedTuple):
    """The chains, each as a circular list of its qubits, and the limits on changing them."""

    start: Ints  # the target, in compressed rows
    neighbor: Ints
    owner: Ints  # per qubit
    after: Ints  # the next one of its chain
    cursor: Ints  # per variable: one of its qubits, if it has any
    length: Ints
    is_held: Flags  # whether it is fixed or suspended, so that its chain cannot be replaced
    permits: Permits
    rng: Ints


def build_ownership(embedding: ChainEmbedding, context: Context) -> Ownership:
    """Return the tables for partial chains."""
    target, constraints = embedding.chip.graph, context.constraints
    length = chain_lengths(embedding)
    variable, qubit = flatten(embedding.chains)
    begin = offsets(length)[variable]
    following = qubit[begin + (np.arange(len(qubit)) - begin + 1) % length[variable]]
    after, cursor = np.zeros(target.num_nodes, np.int32), np.zeros(len(length), np.int32)
    after[qubit], cursor[variable] = following, qubit

    is_held = np.zeros(len(length), bool)
    is_held[[*constraints.fixed, *constraints.suspended]] = True
    return Ownership(
        start=target.adjacency.start,
        neighbor=target.adjacency.neighbor,
        owner=owners(embedding.chains, target),
        after=after,
        cursor=cursor,
        length=length,
        is_held=is_held,
        permits=Confinement(embedding.problem, target, constraints).permits,
        rng=kernel_rng(context.rng),
    )


def chains_owned(owner: Ints, like: ChainEmbedding) -> ChainEmbedding:
    """Return the chains that have these owners."""
    used = np.flatnonzero(owner != FREE)
    return ChainEmbedding(like.problem, like.chip, gather(owner[used], used, len(like.chains)))


@step
def claim(chains: Ownership, qubit: int, variable: int) -> None:
    """Add a free qubit to a chain."""
    if not chains.length[variable]:
        chains.cursor[variable] = chains.after[qubit] = qubit
    cursor = chains.cursor[variable]
    chains.after[qubit] = chains.after[cursor]
    chains.after[cursor], chains.owner[qubit] = qubit, variable
    chains.length[variable] += 1


@step
def evict(chains: Ownership, variable: int) -> None:
    """Free all qubits of a chain."""
    qubit = chains.cursor[variable]
    for _ in range(chains.length[variable]):
        chains.owner[qubit], qubit = FREE, chains.after[qubit]
    chains.length[variable] = 0


@step
def random_neighbor(start: Ints, neighbor: Ints, node: int, rng: Ints) -> int:
    """Return a neighbour in a graph of compressed rows, or the node itself if it has none."""
    degree = start[node + 1] - start[node]
    return neighbor[start[node] + below(rng, degree)] if degree else node


@step
def qubit_beside(chains: Ownership, variable: int) -> int:
    """Return a random qubit next to one of a chain, or any qubit if the chain is empty."""
    if not chains.length[variable]:
        return below(chains.rng, len(chains.owner))
    chains.cursor[variable] = chains.after[chains.cursor[variable]]  # its qubits take turns
    return random_neighbor(chains.start, chains.neighbor, chains.cursor[variable], chains.rng)
