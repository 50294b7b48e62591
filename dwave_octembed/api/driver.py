"""What surrounds every strategy: graphs and keywords in, the time limit, and the verdict out."""

import logging
import math
import signal
import threading
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from dwave_octembed._core.deadline import Deadline
from dwave_octembed.api.chain_arguments import ChainArguments
from dwave_octembed.api.result import EmbeddingResult, Failure, counted
from dwave_octembed.api.settings import Settings
from dwave_octembed.hardware.chip import Chip, read_chip
from dwave_octembed.model.chains import ChainEmbedding, count_conflicts, is_acceptable
from dwave_octembed.model.context import Context, Tuning
from dwave_octembed.model.problem import Problem
from dwave_octembed.search.engine import Search, Strategy
from dwave_octembed.search.starts import no_chains
from dwave_octembed.solvers.router.repair import Repair, overlapping_chains

PARTIAL_ADVICE = ". embed_partial keeps what fits"

_HINDRANCES = "inner_rounds", "max_beta", "max_fill"
_HOPELESS = 6, 0.5  # so many conflicts, and so many per variable; effort has cleared half as many


class Outcome(NamedTuple):
    """A result, and the search behind it, which an empty problem does not have."""

    result: EmbeddingResult
    search: Search | None

    def with_overlaps(self, completed: bool = True) -> Any:
        """Return what ``return_overlap`` asks for: the chains and 1, or the nearest miss and 0.

        Args:
            completed: Let the router turn every other kind of conflict into overlaps.
        """
        if self.search is None:
            return {}
        if self.result.failure is None:
            return self.result.chains, 1
        nearest = _overlapping(self.search) if completed else self.search.best
        if nearest is None:
            return {}, 0
        return labeled(nearest), int(is_acceptable(nearest, self.search.context))


def drive(
    strategy: Strategy, source: Any, target: Any, settings: Settings, may_drop: bool = False
) -> Outcome:
    """Read the graphs, let a strategy search, and judge. Only verified chains get into a result.

    Args:
        strategy: Makes the search.
        source: The caller's ``S``, or the :class:`Problem` that a job has read from it.
        target: The caller's ``T``.
        settings: The caller's keywords.
        may_drop: Whether an interaction that the chain arguments rule out is no mistake.
    """
    seed = settings.random_seed or 0
    problem = source if isinstance(source, Problem) else Problem(source)
    if not problem.labels:
        return Outcome(EmbeddingResult(chains={}, seed=seed), None)
    chip = read_chip(target)
    binding = Problem((v, v) for v in problem.labels) if may_drop else problem
    context = _read_context(settings, binding, chip)

    with _interrupts_end(context.deadline, settings.interactive):
        search = strategy(problem, chip, context, partial(_say, settings))

    failure = None if search.succeeded else _failure(search, settings)
    if failure:
        _say(settings, failure.message, 1)
    result = EmbeddingResult(
        chains=labeled(search.best) if search.best and not failure else {},
        seed=seed,
        stages=tuple(search.stages),
        failure=failure,
        lower_bound=search.lower_bound.qubits,
        kept_weight=0.0 if failure else 1.0,
    )
    return Outcome(result, search)


def labeled(embedding: ChainEmbedding) -> dict[Hashable, list[Hashable]]:
    """Return chains in the caller's own labels."""
    qubits = embedding.chip.labels
    chains = ([qubits[qubit] for qubit in chain] for chain in embedding.chains)
    return dict(zip(embedding.problem.labels, chains, strict=True))


def _read_context(settings: Settings, problem: Problem, chip: Chip) -> Context:
    """Return what subroutines are told of the caller's keywords, and start the clock."""
    arguments = ChainArguments(settings, problem, chip)
    _ = chip.wires  # a target is recognised only once, so that must not cost one call its time
    return Context(
        rng=np.random.default_rng(settings.random_seed),
        deadline=Deadline(settings.timeout),
        effort=settings.effort,
        threads=settings.threads,
        objective=settings.objective,
        max_chain_length=settings.max_chain_length,
        uniform_chains=bool(settings.uniform_chains),
        constraints=arguments.constraints,
        tuning=Tuning(**{field.name: getattr(settings, field.name) for field in fields(Tuning)}),
        initial_chains=arguments.initial,
    )


def _say(settings: Settings, message: str, level: int) -> None:
    """Report progress, if the caller's ``verbose`` is at least ``level``."""
    if settings.verbose < level:
        return
    if settings.interactive:
        print(message, flush=True)
    else:
        logging.getLogger("dwave_octembed").info(message)


@contextmanager
def _interrupts_end(deadline: Deadline, wanted: bool) -> Iterator[None]:
    """Make Ctrl-C end the search as a timeout would, so that the best so far is returned."""
    if not wanted or threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, lambda *_: deadline.expire())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def _failure(search: Search, settings: Settings) -> Failure:
    """Return why a search did not succeed, how close it came, and what could help."""
    if search.refutation:
        return Failure("impossible", f"proved impossible: {search.refutation}{PARTIAL_ADVICE}")
    best, deadline = search.best, search.context.deadline
    conflicts = None if best is None else count_conflicts(best, search.context)
    closeness = _closeness(best, conflicts, settings)
    if deadline.interrupted:
        return Failure("timeout", f"interrupted: {closeness}", conflicts)
    if deadline.expired:
        advice = f"try a timeout above {settings.timeout:g} s"
        return Failure("timeout", f"out of time: {closeness}; {advice}", conflicts)
    advice = _advice(search, conflicts, settings)
    return Failure("not_found", f"not found: {closeness}; {advice}", conflicts)


def _closeness(best: ChainEmbedding | None, conflicts: int | None, settings: Settings) -> str:
    if best is None:
        return "nothing was placed"
    if conflicts:
        return f"the best attempt had {counted(conflicts, 'conflict')} left"
    if best.max_chain_length > (settings.max_chain_length or math.inf):
        return (
            f"the best attempt had a chain of {best.max_chain_length} qubits, "
            f"and max_chain_length is {settings.max_chain_length}"
        )
    return (
        f"the best attempt had chains of {min(map(len, best.chains))} to "
        f"{best.max_chain_length} qubits, and uniform_chains is set"
    )


def _advice(search: Search, conflicts: int | None, settings: Settings) -> str:
    """Return what could help. A smaller problem is advised only where more searching cannot."""
    is_within_reach = (
        conflicts is not None
        and conflicts <= _HOPELESS[0] + _HOPELESS[1] * search.problem.num_nodes
        and search.may_meet_the_limit
    )
    remedies = []
    if settings.max_chain_length and (conflicts == 0 or not search.may_meet_the_limit):
        remedies.append("a higher max_chain_length")
    if is_within_reach:
        remedies += ["a higher effort", "another random_seed"]
    if settings.uniform_chains and conflicts == 0:
        remedies.append("no uniform_chains")
    remedies += [f"no {name}" for name in _HINDRANCES if getattr(settings, name) is not None]
    if search.context.constraints:
        remedies.append("looser chain constraints")
    if is_within_reach or conflicts == 0:
        return f"try {_either(remedies)}"
    return f"try {_either([*remedies, 'fewer interactions', 'a larger target'])}{PARTIAL_ADVICE}"


def _either(choices: list[str]) -> str:
    *others, last = choices
    return f"{', '.join(others)} or {last}" if others else last


def _overlapping(search: Search) -> ChainEmbedding | None:
    """Return chains that lack nothing but overlap, even for a problem that was refused."""
    if search.context.deadline.expired:
        return search.best
    best = search.best or Repair()(no_chains(search), search.context)
    is_valid = not count_conflicts(best, search.context)  # and only too long
    return best if is_valid else overlapping_chains(best, search.context)
