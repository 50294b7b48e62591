"""The chain pass that runs the router."""

import math
from dataclasses import dataclass
from itertools import count

from dwave_octembed.routing.negotiation import Negotiation
from dwave_octembed.virtual.chains import ChainEmbedding
from dwave_octembed.virtual.confinement import Confinement
from dwave_octembed.virtual.context import Context
from dwave_octembed.virtual.goal import count_conflicts, rank

P0, PG, PMAX, FORMER, STIR, PAT = 2.0, 1.1, 1000.0, 1.0, 1.0, 5
RP0, RFORMER, RSTIR = 4.0, 0.3, 0.0


@dataclass(frozen=True)
class Repair:
    """Routes missing chains and clears conflicts, on any target, within the chain constraints."""

    def __call__(self, embedding: ChainEmbedding, context: Context) -> ChainEmbedding:
        if context.deadline.expired or not count_conflicts(embedding, context):
            return embedding
        confinement = Confinement(embedding.problem, embedding.chip.graph, context.constraints)
        negotiation = Negotiation(confinement, confinement.extend(embedding.chains), context)
        is_fresh = 2 * sum(map(bool, embedding.chains)) < len(embedding.chains)
        price, former, stirred = (P0, FORMER, STIR) if is_fresh else (RP0, RFORMER, RSTIR)
        negotiation.place_missing(price)
        fewest, best, improved = math.inf, negotiation.chains, 0
        for rounds in count():
            if (conflicts := negotiation.count_conflicts()) < fewest:
                fewest, best, improved = conflicts, negotiation.chains, rounds
            if not fewest or context.deadline.expired or rounds == context._tuning.inner_rounds:
                break
            if rounds - improved > PAT * context._tuning.max_no_improvement:
                break
            negotiation.run_round(price, former, stirred)
            price = min(price * PG, PMAX)
        routed = ChainEmbedding(embedding.problem, embedding.chip, confinement.strip(best))
        return routed
