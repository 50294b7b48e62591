"""The engine behind every job: it follows routes, times their stages and keeps the best chains.

A *route* is a start, which places chains, and the *passes* that then improve them. A *strategy*
makes a :class:`Search`, hands it tables of routes, and returns it. A job that wants something
other than the cheapest whole embedding overrides the methods under "Judging chains".
"""

import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from typing import Any, Generic, Protocol, Self, TypeAlias, TypeVar

from dwave_octembed._core.deadline import now
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.model.bounds import LowerBound, lower_bound, refutation
from dwave_octembed.model.chains import ChainEmbedding, count_conflicts, is_acceptable, rank
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.search.traits import Traits

Say: TypeAlias = Callable[[str, int], None]  # takes a message, and the verbose level that shows it
Placer: TypeAlias = Callable[[Problem, Chip, Context], ChainEmbedding | None]
Found = TypeVar("Found", bound=ChainEmbedding | None)
AnySearch = TypeVar("AnySearch", bound="Search", contravariant=True)

_MOST_THREADS = 64  # each holds a search's memory, and the best of more is hardly better


def say_nothing(message: str, level: int) -> None:
    """Drop a report of progress."""


class Strategy(Protocol):
    """Decides which routes a search takes."""

    def __call__(
        self, problem: Problem, chip: Chip, context: Context, say: Say = say_nothing, /
    ) -> "Search":
        """Return the finished search."""


class Needs(Enum):
    """Which chains a pass has work to do on."""

    ANY = auto()
    CONFLICTS = auto()
    VALID = auto()


@dataclass(frozen=True)
class Pass:
    """A way to improve chains, with its share of the effort, which may depend on the chains."""

    improve: Callable[[ChainEmbedding, Context], ChainEmbedding]
    needs: Needs = Needs.ANY
    effort: float | Callable[[ChainEmbedding], float] = 1.0


@dataclass(frozen=True)
class Route(Generic[AnySearch]):
    """One row of a table of routes.

    Attributes:
        name: What stages call it.
        start: Makes the first chains, which may have conflicts, or gives up with None.
        passes: Improve them, in this order.
        suits: Whether it is worth taking for a problem with these traits.
        is_due: Whether it is worth taking after what the search has found so far.
        time_share: The most that it may take of the time that is left.
    """

    name: str
    start: Callable[[AnySearch], ChainEmbedding | None]
    passes: tuple[Pass, ...] = ()
    suits: Callable[[Traits], bool] = lambda traits: True
    is_due: Callable[[AnySearch], bool] = lambda search: True
    time_share: float = 1


def placed_by(placer: Placer) -> Callable[["Search"], ChainEmbedding | None]:
    """Return the start that is one call of this placer."""
    return lambda search: search.call(placer, search.problem, search.chip)


def in_one_stage(
    work: Callable[[AnySearch], None],
) -> Callable[[AnySearch], ChainEmbedding | None]:
    """Return the start that lets a function offer many chains, and goes on from the best."""

    def start(search: AnySearch) -> ChainEmbedding | None:
        with search.stage(work) as record:
            work(search)
            record(search.best)
        return search.best

    return start


@dataclass(frozen=True)
class Stage:
    """One subroutine's run.

    Attributes:
        name: The subroutine.
        num_qubits: The qubits in use after it; 0 if it placed nothing.
        seconds: How long it took, compilation aside. Equality ignores it.
        route: The route of the default search that it was a part of, if any.
        note: What it found out about the problem, in words, such as a lattice's cell.
    """

    name: str
    num_qubits: int
    seconds: float = field(compare=False)
    route: str = ""
    note: str = ""

    @property
    def title(self) -> str:
        """The name, after the route and before the note, if there are those."""
        name = f"{self.name} ({self.note})" if self.note else self.name
        return f"{self.route}: {name}" if self.route else name


class Search:
    """One search for an embedding: its inputs, the stages that ran, and the best that they found.

    Attributes:
        context: What the next subroutine is told.
        say: Reports progress.
        stages: The subroutines that ran.
        best: The best chains so far, which may have conflicts.
        strategy: The one that made the search, for routes that embed parts of the problem by it.
    """

    strategy: Strategy

    def __init__(
        self, problem: Problem, chip: Chip, context: Context, say: Say = say_nothing
    ) -> None:
        self.problem, self.chip, self.context, self.say = problem, chip, context, say
        self.traits = Traits(problem, chip, context)
        self.stages: list[Stage] = []
        self.best: ChainEmbedding | None = None
        self._route = ""

    # Judging chains

    @cached_property
    def refutation(self) -> str | None:
        """Why the search cannot succeed, if that can be proved."""
        return refutation(self.problem, self.chip)

    def admit(self, chains: ChainEmbedding) -> ChainEmbedding | None:
        """Return a subroutine's chains as a candidate for the best, or None if they make none."""
        return chains

    def rank(self, chains: ChainEmbedding) -> tuple[Any, ...]:
        """Return a key under which better candidates come first."""
        return rank(chains, self.context)

    @property
    def succeeded(self) -> bool:
        """Whether the best chains may be handed to the caller."""
        return self.best is not None and is_acceptable(self.best, self.context)

    @property
    def has_missed(self) -> bool:
        """Whether there are chains, and none that may be handed to the caller."""
        return self.best is not None and not self.succeeded

    def is_optimal(self, chains: ChainEmbedding | None) -> bool:
        """Return whether these chains are acceptable, and proved to be the best there are."""
        if chains is None or not is_acceptable(chains, self.context):
            return False
        sizes = chains.num_qubits, chains.max_chain_length
        return chains.max_chain_length == 1 or sizes == self.lower_bound

    def describe(self, chains: ChainEmbedding) -> str:
        """Return a few words on a candidate, for the reports of progress."""
        return (
            f"{chains.num_qubits} qubits, longest chain {chains.max_chain_length}, "
            f"{count_conflicts(chains, self.context)} conflicts"
        )

    @cached_property
    def lower_bound(self) -> LowerBound:
        """What no embedding of this problem can beat."""
        return lower_bound(self.problem, self.chip, self.context.constraints)

    @property
    def may_meet_the_limit(self) -> bool:
        """Whether the lower bound leaves room for chains within ``max_chain_length``."""
        return self.lower_bound.longest <= (self.context.max_chain_length or math.inf)

    # Following routes

    @property
    def is_over(self) -> bool:
        """Whether the time is up, or nothing is left to gain."""
        return self.context.deadline.expired or self.is_optimal(self.best)

    def take(self, routes: Iterable[Route[Self]], effort: float = 1) -> None:
        """Follow each route that suits the problem and is due, until the search is over."""
        for route in routes:
            if self.is_over:
                return
            if route.suits(self.traits) and route.is_due(self):
                with self.within(self.context.with_time_share(route.time_share)):
                    self.follow(route, effort)

    def follow(self, route: Route[Self], effort: float = 1) -> ChainEmbedding | None:
        """Follow one route from its start to its last pass, and return where it ended."""
        chains = self.begin(route)
        return chains and self.finish(route, chains, effort)

    def begin(self, route: Route[Self]) -> ChainEmbedding | None:
        """Return a route's first chains, or None if there are none or the time is up."""
        self._route = route.name
        return None if self.context.deadline.expired else route.start(self)

    def finish(self, route: Route[Self], chains: ChainEmbedding, effort: float) -> ChainEmbedding:
        """Return the chains after those of a route's passes that have something to do."""
        self._route = route.name
        for each in route.passes:
            state = Needs.CONFLICTS if count_conflicts(chains, self.context) else Needs.VALID
            if each.needs in (Needs.ANY, state) and not self.is_optimal(chains):
                share = each.effort(chains) if callable(each.effort) else each.effort
                if share:
                    chains = self.call(each.improve, chains, effort=effort * share)
        return chains

    @contextmanager
    def within(self, context: Context) -> Iterator[None]:
        """Tell the subroutines in a block another context."""
        outer, self.context = self.context, context
        try:
            yield
        finally:
            self.context = outer

    # Running subroutines

    def call(self, subroutine: Callable[..., Found], *inputs: Any, effort: float = 1) -> Found:
        """Run a placer or a pass as a stage, at a multiple of the caller's effort."""
        with self.stage(subroutine) as record:
            found = subroutine(*inputs, replace(self.context, effort=effort * self.context.effort))
            record(found)
        return found

    @contextmanager
    def stage(self, subroutine: object) -> Iterator[Callable[[ChainEmbedding | None], None]]:
        """Time a subroutine. The block hands its chains to the function that this yields."""
        name, began = stage_name(subroutine), now()

        def record(chains: ChainEmbedding | None) -> None:
            note, chains = getattr(chains, "stage_note", ""), self.offer(chains)
            num_qubits = chains.num_qubits if chains else 0
            self.stages.append(stage := Stage(name, num_qubits, now() - began, self._route, note))
            outcome = self.describe(chains) if chains else "nothing placed"
            self.say(f"{stage.title}: {outcome} ({stage.seconds:.2f} s)", 1)

        yield record

    def offer(self, chains: ChainEmbedding | None) -> ChainEmbedding | None:
        """Keep chains if they are the best so far, and return them as they were admitted."""
        if chains is None or chains is self.best:
            return chains
        chains = self.admit(chains)
        if chains and (self.best is None or self.rank(chains) < self.rank(self.best)):
            self.best = chains
        return chains

    def include(self, other: "Search") -> None:
        """Take over the stages and the best chains of another search for the same problem."""
        self.stages += other.stages
        self.offer(other.best)


def stage_name(subroutine: object) -> str:
    """Return what a subroutine is called in stages and errors."""
    own = getattr(subroutine, "__name__", type(subroutine).__name__)
    return getattr(subroutine, "stage_name", own)


@dataclass(frozen=True)
class SideBySide:
    """A strategy that runs another once on each of the context's threads, and keeps the best.

    The first search is the one that a single thread makes, and it wins ties. So more threads
    never give a worse result, unless they share a core and the timeout cuts in.
    """

    strategy: Strategy

    def __call__(
        self, problem: Problem, chip: Chip, context: Context, say: Say = say_nothing
    ) -> Search:
        """Return the best of the searches. Only the first reports its progress."""
        if context.threads == 1:
            return self.strategy(problem, chip, context, say)
        first = replace(context, threads=1)
        rngs = context.rng.spawn(min(context.threads, _MOST_THREADS) - 1)
        others = [replace(first.with_time_share(1), rng=rng) for rng in rngs]
        with ThreadPoolExecutor(len(others), "dwave_octembed") as pool:
            try:
                running = [pool.submit(self.strategy, problem, chip, other) for other in others]
                searches = [self.strategy(problem, chip, first, say)]
                searches += [future.result() for future in running]
            except BaseException:  # above all Ctrl-C, which only the main thread sees
                for other in others:
                    other.deadline.expire()
                raise
        ranks = [(s.rank(s.best), i) for i, s in enumerate(searches) if s.best is not None]
        _, winner = min(ranks, default=((), 0))
        say(f"search {winner + 1} of {len(searches)} did best", 1)
        return searches[winner]
