"""What both kinds of drop share: how partial chains are ranked, and searches for parts."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, Self
from weakref import WeakKeyDictionary

import numpy as np

from dwave_octembed._core.arrays import Floats
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.jobs.partial.salvage import Part, carried, chain_lengths
from dwave_octembed.model.chains import ChainEmbedding, rank
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.search.default import default_strategy
from dwave_octembed.search.engine import Route, Say, Search
from dwave_octembed.search.starts import no_chains
from dwave_octembed.search.traits import Traits
from dwave_octembed.search.warm import given_chains
from dwave_octembed.solvers.crystal.reading import read_crystals
from dwave_octembed.solvers.qubits.polish import Polish

_TIME_FOR_THE_WHOLE = 0.5  # as a share of the timeout
_POLISH_EFFORT = 0.05
_ATTEMPT_EFFORT = 0.15
_ATTEMPT_TIME = 0.4  # as a share of what is left
_ATTEMPT_PATIENCE = 3  # max_no_improvement; a part that fits only just is not worth the wait


class Loss(NamedTuple):
    """What partial chains drop. Smaller losses sort first."""

    variables: int
    weight: float
    interactions: int


class PartialSearch(Search, ABC):
    """The search for the partial chains that lose least.

    Attributes:
        weights: Per interaction, at least 0. The largest is 1.
    """

    def __init__(
        self, problem: Problem, chip: Chip, context: Context, say: Say, weights: Floats
    ) -> None:
        super().__init__(problem, chip, context, say)
        self.weights = weights if weights.any() else np.ones_like(weights)
        self._ranks: WeakKeyDictionary[ChainEmbedding, tuple[Loss, Any]] = WeakKeyDictionary()

    def run(self, routes: Iterable[Route[Self]]) -> Self:
        """Search for the whole problem, then take routes until no weight is lost."""
        if self.refutation:
            return self
        context = self.context.with_time_share(_TIME_FOR_THE_WHOLE)
        whole = default_strategy(self.problem, self.chip, context, self.say)
        self.include(whole)
        if not whole.succeeded:
            self.offer(self.without_searching())
            self.offer(given_chains(self.problem, self.chip, self.context))
            self.take(routes)
            self.follow(Route("polish", _polished))
        return self

    @abstractmethod
    def salvage(self, chains: ChainEmbedding) -> ChainEmbedding | None:
        """Return partial chains that keep what may not be dropped, or None."""

    def without_searching(self) -> ChainEmbedding:
        """Return the chains from which an answer is salvaged if there is no time at all."""
        return no_chains(self)

    @cached_property
    def refutation(self) -> str | None:
        """None, since enough can be dropped."""
        return None

    def admit(self, chains: ChainEmbedding) -> ChainEmbedding | None:
        """Return what can be salvaged of any chains, verified as an embedding of what it keeps."""
        salvaged = self.salvage(chains)
        if salvaged is None or not salvaged.num_qubits:
            return None
        part = Part.kept_by(salvaged, self.context)
        score = rank(part.take(salvaged), part.context)
        if score.conflicts or score.excess:
            return None
        self._ranks[salvaged] = self.loss(salvaged), score
        return salvaged

    def rank(self, chains: ChainEmbedding) -> tuple[Loss, Any]:
        """Prefer admitted chains that lose less, and then those that cost less."""
        return self._ranks[chains]

    @property
    def succeeded(self) -> bool:
        """Whether any chains were admitted."""
        return self.best is not None

    def is_optimal(self, chains: ChainEmbedding | None) -> bool:
        """Return whether admitted chains lose no variable and no weight."""
        if chains is None or chains not in self._ranks:
            return False
        loss, _ = self.rank(chains)
        return not (loss.variables or loss.weight)

    def describe(self, chains: ChainEmbedding) -> str:
        """Return what admitted chains drop."""
        loss, _ = self.rank(chains)
        share = loss.weight / (self.weights.sum() or 1)
        return f"{loss.variables} variables and {share:.1%} of the weight dropped"

    def loss(self, chains: ChainEmbedding) -> Loss:
        """Return what partial chains drop."""
        is_dropped, num_absent = ~carried(chains), int((chain_lengths(chains) == 0).sum())
        return Loss(num_absent, float(self.weights[is_dropped].sum()), int(is_dropped.sum()))

    @property
    def kept(self) -> ChainEmbedding:
        """The best chains, or empty ones."""
        return self.best or no_chains(self)

    def embed_part(self, part: Part, context: Context) -> bool:
        """Run the default search on a part, offer its chains, and return whether it fits."""
        attempt = default_strategy(part.problem, self.chip, context)
        self.offer(attempt.best and part.lift(attempt.best))
        return attempt.succeeded


def impatient(context: Context) -> Context:
    """Return the context for one of many attempts."""
    patience = min(context.tuning.max_no_improvement, _ATTEMPT_PATIENCE)
    return replace(
        context.with_time_share(_ATTEMPT_TIME),
        effort=_ATTEMPT_EFFORT * context.effort,
        tuning=replace(context.tuning, tries=1, max_no_improvement=patience),
    )


def suits_router(traits: Traits) -> bool:
    """Return whether wires are absent, or a poor guide to where the chains should lie."""
    return not traits.on_lattice or traits.is_small or traits.is_constrained


def is_crystal(traits: Traits) -> bool:
    """Return whether the problem repeats, and the target too."""
    return traits.on_lattice and bool(read_crystals(traits.problem))


def _polished(search: PartialSearch) -> ChainEmbedding | None:
    return search.best and search.call(polish_kept, search.best, effort=_POLISH_EFFORT)


def polish_kept(chains: ChainEmbedding, context: Context) -> ChainEmbedding:
    """Shorten partial chains, and keep all that they carry."""
    part = Part.kept_by(chains, context)
    return part.lift(Polish(temperature=0.15)(part.take(chains), part.context))
