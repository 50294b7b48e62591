"""The chain pass that gives all chains one length."""

import math
from dataclasses import dataclass

import numpy as np

from dwave_octembed.model.chains import ChainEmbedding, count_conflicts
from dwave_octembed.model.context import Context
from dwave_octembed.solvers.cooling import between
from dwave_octembed.solvers.qubits.polish import MOVES_PER_BATCH, QubitAnnealer

_BATCHES_PER_COOLING = 20
_COLDEST = 0.05


@dataclass(frozen=True)
class Even:
    """Grows valid chains until all are as long as the longest, on any target.

    It anneals them qubit by qubit, at a cost of the squared distance from that length. So a short
    chain that is walled in takes a qubit from a neighbour, which takes another, out to the rim.
    It obeys the chain constraints. If it fails, the chains pass through unchanged.

    Attributes:
        coolings: The temperature at which each attempt begins, and its moves per qubit.
        extra_lengths: By how much the lengths that are tried exceed that of the longest chain.
    """

    coolings: tuple[tuple[float, int], ...] = (0.05, 40), (0.4, 200), (0.8, 800)
    extra_lengths: tuple[int, ...] = 0, 1, 2, 4, 8

    def __call__(self, embedding: ChainEmbedding, context: Context) -> ChainEmbedding:
        n, longest = embedding.problem.num_nodes, embedding.max_chain_length
        if count_conflicts(embedding, context) or _is_even(embedding):
            return embedding
        limit = min(
            embedding.chip.graph.num_nodes // n,
            context.max_chain_length or embedding.chip.graph.num_nodes,
            *map(len, context.constraints.fixed.values()),
        )
        found = embedding
        for length in sorted({min(longest + extra, limit) for extra in self.extra_lengths}):
            found = self._anneal(found, length, context)
            if _is_even(found):
                break
        else:
            return embedding
        # The longer chains have pushed each other apart, which may have made room for shorter ones.
        while found.max_chain_length > longest:
            shorter = self._anneal(found, found.max_chain_length - 1, context)
            if not _is_even(shorter) or shorter.num_qubits >= found.num_qubits:
                break
            found = shorter
        return found

    def _anneal(self, embedding: ChainEmbedding, length: int, context: Context) -> ChainEmbedding:
        """Return the chains as soon as all have this length, or else as they are at the end."""
        annealer = QubitAnnealer(embedding, context)
        costs = (np.arange(embedding.chip.graph.num_nodes + 2.0) - length) ** 2
        for hottest, sweeps in self.coolings if annealer.can_move else ():
            num_moves = context.effort * sweeps * length * len(embedding.chains)
            num_batches = max(_BATCHES_PER_COOLING, math.ceil(num_moves / MOVES_PER_BATCH))
            for done in range(num_batches):
                if (annealer.lengths == length).all() or context.deadline.expired:
                    break
                temperature = between(hottest, _COLDEST, done / num_batches)
                annealer.run(costs, temperature, math.ceil(num_moves / num_batches))
        return annealer.chains(annealer.owners)


def _is_even(embedding: ChainEmbedding) -> bool:
    return len(set(map(len, embedding.chains))) == 1
