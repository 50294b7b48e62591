"""One call's search for partial chains: the routes that ran, and the best they found."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from dwave_octembed._core.arrays import Floats
from dwave_octembed._core.deadline import now
from dwave_octembed.model.chains import ChainEmbedding, rank
from dwave_octembed.model.context import Context
from dwave_octembed.model.stage import Stage
from dwave_octembed.search.engine import Search
from dwave_octembed.search.time_share import with_time_share
from dwave_octembed.search.traits import Traits
from dwave_octembed.solvers.crystal.reading import read_crystals
from dwave_octembed.solvers.partial.part import Part, carried, chain_lengths
from dwave_octembed.solvers.qubits.polish import Polish

_POLISH_EFFORT = 0.05

Goal = TypeVar("Goal", bound="PartialSearch")


@dataclass(frozen=True)
class PartialRoute(Generic[Goal]):
    """One row of a table of routes.

    Attributes:
        name: What its stage is called.
        suits: Whether it is worth running.
        run: Offers chains to the search.
        time_share: The most that it may take of the time that is left.
    """

    name: str
    suits: Callable[[Goal], bool]
    run: Callable[[Goal, Context], object]
    time_share: float = 0.5


class PartialSearch(ABC):
    """Goes on from a search that failed, and keeps the partial chains that lose least.

    Attributes:
        weights: Per interaction, at least 0. The largest is 1.
        nearest_miss: The failed search's best chains, if it placed any.
        best: The best partial chains so far.
    """

    def __init__(self, failed: Search, weights: Floats, context: Context) -> None:
        self.problem, self.chip, self.context = failed.problem, failed.chip, context
        self.weights = weights if weights.any() else np.ones_like(weights)
        self.nearest_miss = failed.best or failed.initial
        self.traits = Traits(self.problem, self.chip, context)
        self.no_chains = ChainEmbedding(self.problem, self.chip, [()] * self.problem.num_nodes)
        self.best: ChainEmbedding | None = None
        self._failed = failed
        self._best_rank: tuple[object, ...] = ()

    @abstractmethod
    def salvage(self, chains: ChainEmbedding) -> ChainEmbedding | None:
        """Return partial chains that keep what may not be dropped, or None."""

    @abstractmethod
    def run(self) -> None:
        """Take the routes that suit the problem."""

    @property
    def suits_router(self) -> bool:
        """Whether wires are absent, or a poor guide to where the chains should lie."""
        traits = self.traits
        return not traits.on_lattice or traits.is_small or traits.is_constrained

    @property
    def is_crystal(self) -> bool:
        """Whether the problem repeats, and the target too."""
        return self.traits.on_lattice and bool(read_crystals(self.problem))

    def loss(self, chains: ChainEmbedding) -> tuple[int, float, int]:
        """Return the variables, the weight and the interactions that partial chains drop."""
        is_dropped = ~carried(chains)
        num_absent = int((chain_lengths(chains) == 0).sum())
        return num_absent, float(self.weights[is_dropped].sum()), int(is_dropped.sum())

    def offer(self, chains: ChainEmbedding | None) -> ChainEmbedding | None:
        """Salvage any chains, keep them if they are the best so far, and return them."""
        chains = chains and self.salvage(chains)
        if chains is None or not chains.num_qubits:
            return chains
        part = Part.kept_by(chains, self.context)
        score = rank(part.take(chains), part.context)
        if score.conflicts or score.excess:
            return None
        new_rank = *self.loss(chains), score
        if self.best is None or new_rank < self._best_rank:
            self.best, self._best_rank = chains, new_rank
        return chains

    def take_routes(self: Goal, routes: Sequence[PartialRoute[Goal]]) -> None:
        """Run routes until no weight is lost or the time is up, and then shorten the chains."""
        self.offer(self.no_chains)
        self.offer(self.nearest_miss)
        for route in routes:
            is_whole = self.best is not None and not any(self.loss(self.best)[:2])
            if not is_whole and not self.context.deadline.expired and route.suits(self):
                self._take(route)
        self._take(PartialRoute("Polish", lambda search: True, _polish, time_share=1))

    def _take(self: Goal, route: PartialRoute[Goal]) -> None:
        began = now()
        route.run(self, with_time_share(self.context, route.time_share))
        best = self.best or self.no_chains
        stage = Stage(route.name, best.num_qubits, now() - began, "partial")
        variables, weight, _ = self.loss(best)
        share = weight / (self.weights.sum() or 1)
        self._failed.stages.append(stage)
        self._failed.say(
            f"{stage.title}: {variables} variables and {share:.1%} of the weight dropped "
            f"({stage.seconds:.2f} s)",
            1,
        )


def _polish(search: PartialSearch, context: Context) -> None:
    if search.best is not None:
        part = Part.kept_by(search.best, replace(context, effort=_POLISH_EFFORT * context.effort))
        search.offer(part.lift(Polish(temperature=0.15)(part.take(search.best), part.context)))
