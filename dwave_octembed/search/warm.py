"""Continue from the caller's ``initial_chains``."""

from dataclasses import dataclass

from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.search.engine import Search
from dwave_octembed.search.routes import FROM_HINTS, MEND, REWIRE
from dwave_octembed.search.traits import Traits


@dataclass(frozen=True)
class WarmStart:
    """How given chains are used.

    Attributes:
        close: Chains with at most so many conflicts per interaction are worth keeping in shape.
            Others are mere hints, and a fresh search may do far better.
        detour: Mended chains have detours if the longest grew by over this factor and a qubit.
    """

    close: float = 0.5
    detour: float = 1.2

    def run(self, search: Search, traits: Traits, start: ChainEmbedding) -> bool:
        """Mend the chains, and return whether that is the end of the search."""
        tuning = search.context.tuning
        is_close = start.num_conflicts <= self.close * search.problem.num_edges
        is_binding = is_close or tuning.skip_initialization
        for _ in range(tuning.tries if tuning.skip_initialization else 1):
            (MEND if is_close else FROM_HINTS).run(search)
            if is_binding and REWIRE.suits(traits) and self._has_detours(search, start):
                REWIRE.run(search)
            if search.succeeded or search.context.deadline.expired:
                break
        return tuning.skip_initialization or (is_close and search.succeeded)

    def _has_detours(self, search: Search, start: ChainEmbedding) -> bool:
        if search.best is None or not search.succeeded:
            return True
        return search.best.max_chain_length > self.detour * start.max_chain_length + 1
