"""Run the wire annealer on a problem that is too large for it to clear its conflicts."""

from dataclasses import dataclass, replace

import numpy as np

from dwave_octembed._core.arrays import Floats, Ints
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.solvers.wires.annealer import WireSchedule
from dwave_octembed.solvers.wires.annealer import anneal_wires as run_annealers
from dwave_octembed.solvers.wires.state import UNIT_WEIGHT

_HEAVIEST = 100  # in typical weights; sums of penalties must stay within 32 bits
_DEAREST_LINK = 1000  # likewise
_SPLIT_LOSS = 0.25  # the share of its weight that a chain is taken to lose if it is in two pieces
_HEAVY_VARIABLE = 0.9  # the quantile of the variables whose loss sets the price of a split
_FULL_WORK = 25_000  # interactions and variables; larger problems get fewer rounds
_EXCESS_PRICE = 10  # of a qubit past max_chain_length, in penalties


@dataclass(frozen=True)
class WeightedWireAnneal:
    """Anneals the straight parts of any chains for the weight that they carry.

    The result may hold a few chains that are in two pieces, or too long.

    Attributes:
        schedule: For a problem whose interactions all have the typical weight.
        rounds: The length of a run.
    """

    schedule: WireSchedule
    rounds: float

    def __call__(
        self, embedding: ChainEmbedding, weights: Floats, context: Context
    ) -> ChainEmbedding:
        problem, chip = embedding.problem, embedding.chip
        if context.deadline.expired:
            return embedding
        heaviest = np.sort(weights[weights > 0])[-chip.graph.num_edges :]
        typical = max(np.median(heaviest), heaviest.mean() / _HEAVIEST**0.5)
        scaled = np.minimum(weights, _HEAVIEST * typical) / typical
        strength = np.bincount(problem.edges.ravel(), np.repeat(scaled, 2))
        split_loss = _SPLIT_LOSS * np.quantile(strength[strength > 0], _HEAVY_VARIABLE)
        schedule = replace(
            self.schedule,
            temperature=self.schedule.temperature * np.sort(scaled)[-len(heaviest) :].mean(),
            link_penalty=float(np.clip(split_loss, 1, _DEAREST_LINK)),
        )
        units = np.maximum(UNIT_WEIGHT * scaled, 1).astype(int)
        return anneal_wires(embedding, schedule, self.rounds, context, units)


def anneal_wires(
    embedding: ChainEmbedding,
    schedule: WireSchedule,
    rounds: float,
    context: Context,
    weights: Ints | None = None,
) -> ChainEmbedding:
    """Return where one run dropped the least weight, even if the start was better."""
    size = embedding.problem.num_edges + embedding.problem.num_nodes
    rounds *= min(1, _FULL_WORK / size) ** 0.7
    # It holds to max_chain_length even where a longer chain would carry several interactions.
    schedule = replace(schedule, excess_price=_EXCESS_PRICE)
    return run_annealers(embedding, schedule, rounds, context, weights)
