"""The default strategy: take the routes that suit the problem, and keep the best result."""

from dataclasses import dataclass

from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.paper.virtual_hardware import VirtualHardware
from dwave_octembed.search.engine import Search
from dwave_octembed.search.patience import Patience
from dwave_octembed.search.race import Race
from dwave_octembed.search.route import Role, Route
from dwave_octembed.search.routes import ROUTES
from dwave_octembed.search.time_share import with_time_share
from dwave_octembed.search.traits import Thresholds, Traits
from dwave_octembed.search.uniform import search_uniformly
from dwave_octembed.search.warm import WarmStart


@dataclass(frozen=True)
class Strategy:
    """A table of routes, and the rules by which they are taken."""

    routes: tuple[Route, ...] = ROUTES
    thresholds: Thresholds = Thresholds()
    race: Race = Race()
    patience: Patience = Patience()
    warm_start: WarmStart = WarmStart()
    construction_share: float = 0.6  # of the time left; one that fails must leave some to search

    def __call__(self, search: Search) -> None:
        """Try what is quick first, then search until that succeeds or stops getting closer."""
        search.strategy = self
        if search.context.uniform_chains:
            search_uniformly(search, self)
            return
        traits = Traits(search.problem, search.chip, search.context, self.thresholds)
        if search.initial and self.warm_start.run(search, traits, search.initial):
            return
        for route in self.routes:
            if search.is_optimal(search.best):
                return
            if route.role is Role.CONSTRUCTION and route.suits(traits):
                self._construct(search, route)
        if not search.is_optimal(search.best):
            for effort in self.patience.efforts(search, traits):
                self._try_once(search, traits, effort)

    def suited(self, traits: Traits, role: Role) -> list[Route]:
        """Return the routes of one role that suit a problem."""
        return [route for route in self.routes if route.role is role and route.suits(traits)]

    def _construct(self, search: Search, route: Route) -> None:
        whole = search.context
        search.context = with_time_share(whole, self.construction_share)
        try:
            route.run(search)
        finally:
            search.context = whole

    def _try_once(self, search: Search, traits: Traits, effort: float) -> None:
        self.race.run(search, self.suited(traits, Role.CONTENDER), effort)
        rivals = self.suited(traits, Role.RIVAL)
        for route in rivals:
            if not search.is_optimal(search.best):
                route.run(search, effort)
        for route in self.suited(traits, Role.FALLBACK):
            if not search.succeeded and all(route.name != rival.name for rival in rivals):
                route.run(search, effort)


default_strategy = Strategy()


@dataclass(frozen=True)
class DefaultEmbed:
    """The whole search of :func:`find_embedding`, as the embedder of a :class:`Pipeline`.

    It works on any target, and obeys every keyword of the call. If it finds no embedding, it
    returns its nearest miss, whose ``num_conflicts`` tells a pass so.

    Example:
        >>> import networkx as nx
        >>> from dwave_octembed import Pipeline, Polish
        >>> find = Pipeline(DefaultEmbed(), passes=[Polish(temperature=0.3)])
        >>> len(find(nx.complete_graph(4), nx.petersen_graph(), random_seed=0))
        4
    """

    def __call__(
        self, problem: Problem, hardware: VirtualHardware, context: Context
    ) -> ChainEmbedding | None:
        """Return the best chains on the hardware's chip, whatever its template."""
        search = Search(problem, hardware.chip, context)
        default_strategy(search)
        return search.best
