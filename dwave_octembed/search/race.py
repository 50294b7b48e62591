"""Where several routes suit a problem, try each briefly and continue the best."""

from collections.abc import Sequence
from dataclasses import dataclass

from dwave_octembed.model.chains import ChainEmbedding, count_conflicts
from dwave_octembed.search.engine import Search
from dwave_octembed.search.route import Route


@dataclass(frozen=True)
class Race:
    """The rules of a race.

    Attributes:
        effort: A trial's share of a full run.
        conflict_price: The qubits that a conflict after a trial is expected to cost.
        reach: A full run seldom saves more than this factor on its trial. So one that is further
            behind a valid embedding from an earlier route is not continued.
        margin: No race is run against an embedding within this share of the lower bound, at the
            default effort.
    """

    effort: float = 0.06
    conflict_price: float = 4
    reach: float = 1.45
    margin: float = 0.02

    def run(self, search: Search, routes: Sequence[Route], effort: float) -> ChainEmbedding | None:
        """Return where the winning route ended, or None if none was worth finishing."""
        to_beat = search.best if search.succeeded else None
        if to_beat and self._is_near_the_bound(search, to_beat):
            return None
        entries = [(route, chains) for route in routes if (chains := route.begin(search))]
        if len(entries) > 1 or to_beat:
            entries = [(route, self._trial(search, route, chains)) for route, chains in entries]
        if not entries:
            return None
        route, chains = min(entries, key=lambda entry: self._forecast(search, entry[1]))
        if to_beat and self._forecast(search, chains) > self.reach * to_beat.num_qubits:
            return None
        return route.finish(search, chains, effort)

    def _is_near_the_bound(self, search: Search, chains: ChainEmbedding) -> bool:
        bound, margin = search.lower_bound, self.margin / search.context.effort
        is_short = chains.max_chain_length <= bound.longest + 1
        return is_short and chains.num_qubits <= (1 + margin) * bound.qubits

    def _trial(self, search: Search, route: Route, start: ChainEmbedding) -> ChainEmbedding:
        search.route = route.name
        return route.steps[0].run(search, start, self.effort)

    def _forecast(self, search: Search, chains: ChainEmbedding) -> float:
        return chains.num_qubits + self.conflict_price * count_conflicts(chains, search.context)
