"""What a route is: a way to place chains, and the passes that then improve them."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeAlias

from dwave_octembed.hardware.chip import Chip
from dwave_octembed.model.chains import ChainEmbedding, count_conflicts
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.search.engine import Search
from dwave_octembed.search.traits import Traits

Placer: TypeAlias = Callable[[Problem, Chip, Context], ChainEmbedding | None]
Start: TypeAlias = Callable[[Search], ChainEmbedding | None]


class Role(Enum):
    """When a route runs, if it suits the problem."""

    CONSTRUCTION = auto()  # once, before any search; it is quick, or gives up quickly
    CONTENDER = auto()  # in every try; several race briefly, and only the best goes on
    RIVAL = auto()  # in every try, whatever the others found
    FALLBACK = auto()  # in a try that has found nothing valid


class Needs(Enum):
    """Which chains a step has work to do on."""

    ANY = auto()
    CONFLICTS = auto()
    VALID = auto()


@dataclass(frozen=True)
class Step:
    """A pass, with its share of the caller's effort, which may depend on the chains."""

    chain_pass: Callable[[ChainEmbedding, Context], ChainEmbedding]
    needs: Needs = Needs.ANY
    effort: float | Callable[[ChainEmbedding], float] = 1.0

    def run(self, search: Search, chains: ChainEmbedding, effort: float) -> ChainEmbedding:
        """Return the chains after the pass, or as they are if it has nothing to do."""
        state = Needs.CONFLICTS if count_conflicts(chains, search.context) else Needs.VALID
        if self.needs not in (Needs.ANY, state) or search.is_optimal(chains):
            return chains
        share = self.effort(chains) if callable(self.effort) else self.effort
        return search.run(self.chain_pass, chains, effort=effort * share) if share else chains


@dataclass(frozen=True)
class Route:
    """One row of the strategy's table.

    Attributes:
        name: What stages call it.
        role: When it runs.
        suits: Whether it is worth running for a problem with these traits.
        start: Makes the first chains, which may have conflicts, or gives up with None.
        steps: Improve them, in this order. A contender races with its first step.
    """

    name: str
    role: Role
    suits: Callable[[Traits], bool]
    start: Start
    steps: tuple[Step, ...] = ()

    def begin(self, search: Search) -> ChainEmbedding | None:
        """Return the first chains, or None if there are none or the time is up."""
        search.route = self.name
        return None if search.context.deadline.expired else self.start(search)

    def finish(self, search: Search, chains: ChainEmbedding, effort: float) -> ChainEmbedding:
        """Return the chains after all steps."""
        search.route = self.name
        for step in self.steps:
            chains = step.run(search, chains, effort)
        return chains

    def run(self, search: Search, effort: float = 1) -> ChainEmbedding | None:
        """Take the whole route, and return where it ended."""
        chains = self.begin(search)
        return chains and self.finish(search, chains, effort)


def placed_by(placer: Placer) -> Start:
    """Return the start that is one stage, run by this placer."""
    return lambda search: search.run(placer, search.problem, search.chip)
