"""One call's search: its inputs in indices, the subroutines that ran, and the best they found."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

from dwave_octembed._core.deadline import now
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.model.bounds import LowerBound, lower_bound
from dwave_octembed.model.chains import ChainEmbedding, count_conflicts, is_acceptable, rank
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.model.stage import Stage

SearchStrategy: TypeAlias = Callable[["Search"], None]
Found = TypeVar("Found", bound=ChainEmbedding | None)


class Search:
    """Runs subroutines for a strategy, and keeps the best embedding that any of them returned.

    Attributes:
        context: What the next subroutine is told.
        say: Reports progress, given a message and the ``verbose`` level that shows it.
        initial: The caller's ``initial_chains``, completed by the fixed ones; None without either.
        best: The best embedding so far, which may have conflicts.
        route: The name that the next stages are recorded under.
        strategy: The one that runs, for routes that embed parts of the problem by it.
    """

    strategy: SearchStrategy

    def __init__(
        self,
        problem: Problem,
        chip: Chip,
        context: Context,
        say: Callable[[str, int], None] = lambda message, level: None,
    ) -> None:
        self.problem, self.chip, self.context, self.say = problem, chip, context, say
        self.stages: list[Stage] = []
        self.best: ChainEmbedding | None = None
        self.route = ""
        self.initial: ChainEmbedding | None = None
        if context.initial_chains or context.tuning.skip_initialization:
            given = {**context.initial_chains, **context.constraints.fixed}
            chains = (sorted(given.get(v, ())) for v in range(problem.num_nodes))
            self.initial = ChainEmbedding(problem, chip, chains)
            self._keep_if_valid(self.initial)

    @property
    def succeeded(self) -> bool:
        """Whether the best embedding is valid and meets every constraint."""
        return self.best is not None and is_acceptable(self.best, self.context)

    @cached_property
    def lower_bound(self) -> LowerBound:
        """What no embedding of this problem can beat."""
        return lower_bound(self.problem, self.chip, self.context.constraints)

    @property
    def may_meet_the_limit(self) -> bool:
        """Whether the lower bound leaves room for chains within ``max_chain_length``."""
        return self.lower_bound.longest <= (self.context.max_chain_length or math.inf)

    def is_optimal(self, chains: ChainEmbedding | None) -> bool:
        """Return whether these chains are acceptable, and proved to be the best there are."""
        if chains is None or not is_acceptable(chains, self.context):
            return False
        sizes = chains.num_qubits, chains.max_chain_length
        return chains.max_chain_length == 1 or sizes == self.lower_bound

    def run(self, subroutine: Callable[..., Found], *inputs: Any, effort: float = 1) -> Found:
        """Call a placer or a pass, at a multiple of the caller's effort, and note its chains."""
        with self.stage(subroutine) as record:
            found = subroutine(*inputs, replace(self.context, effort=effort * self.context.effort))
            record(found)
        return found

    @contextmanager
    def stage(self, subroutine: object) -> Iterator[Callable[[ChainEmbedding | None], None]]:
        """Time a subroutine. The block hands its chains to the function that this yields."""
        name, began = stage_name(subroutine), now()

        def record(chains: ChainEmbedding | None) -> None:
            outcome, note = "nothing placed", getattr(chains, "stage_note", "")
            if chains is not None:
                if chains.problem is not self.problem:
                    raise TypeError(f"{name} must return an embedding of its own problem")
                chains = self._on_our_chip(chains)
                self._consider(chains)
                outcome = (
                    f"{chains.num_qubits} qubits, longest chain {chains.max_chain_length}, "
                    f"{count_conflicts(chains, self.context)} conflicts"
                )
            stage = Stage(name, chains.num_qubits if chains else 0, now() - began, self.route, note)
            self.stages.append(stage)
            self.say(f"{stage.title}: {outcome} ({stage.seconds:.2f} s)", 1)

        yield record

    def _keep_if_valid(self, start: ChainEmbedding) -> None:
        """Make a valid start the embedding to beat, and its longest chain the limit."""
        if is_acceptable(start, self.context):
            self.best = start
            if self.context.objective != "qubits":
                self.context = replace(self.context, max_chain_length=start.max_chain_length)

    def _consider(self, chains: ChainEmbedding) -> None:
        if self.best is None or rank(chains, self.context) < rank(self.best, self.context):
            self.best = chains

    def _on_our_chip(self, found: ChainEmbedding) -> ChainEmbedding:
        """Translate chains from a user's template, which may number the same qubits otherwise."""
        if found.chip is self.chip:
            return found
        try:
            chains = [[self.chip.index[found.chip.labels[q]] for q in c] for c in found.chains]
        except KeyError as error:
            raise ValueError(f"the template uses the qubit {error}, which is not in T") from None
        return ChainEmbedding(self.problem, self.chip, chains)


def stage_name(subroutine: object) -> str:
    """Return what a subroutine is called in stages and errors."""
    own = getattr(subroutine, "__name__", type(subroutine).__name__)
    return getattr(subroutine, "stage_name", own)
