"""The default strategy: construct what can be constructed, then search until that succeeds."""

import copy
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

from dwave_octembed.hardware.chip import Chip
from dwave_octembed.model.chains import ChainEmbedding, count_conflicts, is_acceptable
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.paper.virtual import VirtualHardware
from dwave_octembed.search.engine import (
    Pass,
    Route,
    Say,
    Search,
    SideBySide,
    placed_by,
    say_nothing,
)
from dwave_octembed.search.routes import CONSTRUCTIONS, CONTENDERS, FINISHERS
from dwave_octembed.search.warm import capped_by, continue_from, given_chains
from dwave_octembed.solvers.crystal.placer import CrystalEmbed
from dwave_octembed.solvers.qubits.even import Even


@dataclass(frozen=True)
class Trials:
    """Where several contenders suit a problem, try each briefly and finish the best.

    Attributes:
        effort: A trial's share of a full run.
        conflict_price: The qubits that a conflict after a trial is expected to cost.
        reach: A full run seldom saves more than this factor on its trial. So one that is further
            behind a valid embedding from an earlier route is not finished.
    """

    effort: float = 0.06
    conflict_price: float = 4
    reach: float = 1.3

    def finish_best(self, search: Search, routes: Sequence[Route[Search]], effort: float) -> None:
        """Follow the most promising route to its end, if any is worth it."""
        to_beat = search.best if search.succeeded else None
        entries = [(route, chains) for route in routes if (chains := search.begin(route))]
        if len(entries) > 1 or to_beat:
            entries = [(route, self._trial(search, route, chains)) for route, chains in entries]
        if not entries:
            return
        route, chains = min(entries, key=lambda entry: self._forecast(search, entry[1]))
        if to_beat and self._forecast(search, chains) > self.reach * to_beat.num_qubits:
            return
        chains = search.finish(replace(route, passes=route.passes[:1]), chains, effort)
        # Clearing conflicts takes long, and only adds qubits.
        if to_beat and chains.num_conflicts and self._forecast(search, chains) > to_beat.num_qubits:
            return
        search.finish(replace(route, passes=route.passes[1:]), chains, effort)

    def _trial(self, search: Search, route: Route[Search], start: ChainEmbedding) -> ChainEmbedding:
        return search.finish(replace(route, passes=route.passes[:1]), start, self.effort)

    def _forecast(self, search: Search, chains: ChainEmbedding) -> float:
        return chains.num_qubits + self.conflict_price * count_conflicts(chains, search.context)


@dataclass(frozen=True)
class Patience:
    """How long to go on while nothing valid is found.

    Work is counted in full tries. It is worked out from sizes and not timed, so that seeds repeat.

    Attributes:
        progress: A try gets closer if it leaves less than this share of the fewest conflicts.
        near: A miss is near up to so many conflicts, and so many more per variable.
        hopeless: It is hopeless beyond so many, and so many more per variable.
        full_size: With fewer variables and interactions than this, a try is only part of one.
        overhead: What any try costs, in variables and interactions.
        work_when_near: The work that may get no closer after a near miss, per unit of ``tries``.
    """

    progress: float = 0.75
    near: tuple[float, float] = 2, 1 / 25
    hopeless: tuple[float, float] = 6, 1 / 5
    full_size: int = 150
    overhead: int = 30
    work_when_near: float = 2

    def efforts(self, search: Search) -> Iterator[float]:
        """Yield the effort of each try, until one succeeds or too much work gets no closer."""
        tries, n = search.context.tuning.tries, search.problem.num_nodes
        share = min(1, (self.overhead + n + search.problem.num_edges) / self.full_size)
        fewest, fruitless = math.inf, 0.0
        for attempt in count():
            # A small problem gains more from another start than from a longer run.
            effort = 1 if search.traits.is_small else 2**attempt
            yield effort
            if search.succeeded or search.context.deadline.expired or search.best is None:
                return
            if not search.may_meet_the_limit:
                return
            conflicts, excess, _ = search.rank(search.best)
            left = conflicts or excess
            search.say(f"try {attempt + 1}: {left} conflicts left", 2)
            fruitless = 0 if left < self.progress * fewest else fruitless + share * effort
            fewest = min(fewest, left)
            allowed = tries * self.work_when_near * self.nearness(fewest, n) ** 2
            if 1 + attempt * share >= tries or fruitless >= allowed:
                return

    def nearness(self, conflicts: float, num_variables: int) -> float:
        """Return 1 for a near miss, less for a wider one, and 0 for one that is hopeless."""
        if conflicts > self.hopeless[0] + self.hopeless[1] * num_variables:
            return 0
        return min(1, (self.near[0] + self.near[1] * num_variables) / conflicts)


@dataclass(frozen=True)
class DefaultStrategy:
    """The tables of routes, and the rules by which they are taken."""

    constructions: tuple[Route[Search], ...] = CONSTRUCTIONS
    contenders: tuple[Route[Search], ...] = CONTENDERS
    finishers: tuple[Route[Search], ...] = FINISHERS
    trials: Trials = Trials()
    patience: Patience = Patience()
    construction_share: float = 0.6  # of the time left; one that fails must leave some to search

    def __call__(
        self, problem: Problem, chip: Chip, context: Context, say: Say = say_nothing
    ) -> Search:
        """Try what is quick first, then search until that succeeds or stops getting closer."""
        start = given_chains(problem, chip, context)
        search = Search(problem, chip, capped_by(start, context), say)
        search.strategy = self
        if search.refutation:
            return search
        if start and is_acceptable(start, context):
            search.offer(start)
        if context.uniform_chains:
            self._search_uniformly(search)
        elif not (start and continue_from(start, search)):
            self._search_afresh(search)
        return search

    def _search_afresh(self, search: Search) -> None:
        unlimited = self._without_the_limit(search)
        search.take(replace(r, time_share=self.construction_share) for r in self.constructions)
        if search.is_over:
            return
        for effort in self.patience.efforts(search):
            due = [r for r in self.contenders if r.suits(search.traits) and r.is_due(search)]
            self.trials.finish_best(search, due, effort)
            search.take(self.finishers, effort)
            # A limit makes room scarcer while chains are hot, and so can hide what is easily found.
            if unlimited and search.may_meet_the_limit and not search.succeeded:
                search.include(self(search.problem, search.chip, unlimited, search.say))
                unlimited = None

    def _without_the_limit(self, search: Search) -> Context | None:
        """Return the context of the same call without its ``max_chain_length``, if it has one."""
        context = search.context
        if context.max_chain_length is None:
            return None
        return replace(context, max_chain_length=None, rng=copy.deepcopy(context.rng))

    def _search_uniformly(self, search: Search) -> None:
        """Make the longest chain short, and then grow the others to its length.

        A lattice leaves no room to grow into unless its tile was made for that, so if growing
        fails or needs longer chains, a tile of equal chains is sought.
        """
        given = search.context
        limit = min(map(len, given.constraints.fixed.values()), default=given.max_chain_length)
        loose = replace(
            given, objective="longest_chain", max_chain_length=limit, uniform_chains=False
        )
        search.include(uneven := self(search.problem, search.chip, loose, search.say))
        if uneven.best is None:
            return
        if given.objective != "qubits":  # a valid start may have lowered the limit
            search.context = replace(given, max_chain_length=uneven.context.max_chain_length)
        growing: Route[Search] = Route("uniform", lambda _: uneven.best, (Pass(Even()),))
        evened = search.finish(growing, uneven.best, 1)
        if not search.succeeded or evened.max_chain_length > uneven.best.max_chain_length:
            search.follow(Route("uniform", placed_by(CrystalEmbed())))


default_strategy = DefaultStrategy()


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
        return SideBySide(default_strategy)(problem, hardware.chip, context).best
