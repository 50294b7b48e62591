"""What surrounds every strategy: reading the graphs, the time limit, and the verdict."""

import logging
import math
import signal
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from dwave_octembed._core.deadline import Deadline
from dwave_octembed.api.chain_arguments import ChainArguments
from dwave_octembed.api.result import EmbeddingResult, Failure
from dwave_octembed.api.settings import Settings
from dwave_octembed.hardware.chip import Chip, read_chip
from dwave_octembed.model.bounds import refutation
from dwave_octembed.model.chains import ChainEmbedding, count_conflicts, is_acceptable, rank
from dwave_octembed.model.context import Context, Tuning
from dwave_octembed.model.problem import Problem
from dwave_octembed.search.default import default_strategy
from dwave_octembed.search.engine import Search
from dwave_octembed.search.patience import Patience
from dwave_octembed.search.starts import no_chains
from dwave_octembed.solvers.router.repair import Repair, overlapping_chains

PARTIAL_ADVICE = ". embed_partial keeps what fits"

Chains: TypeAlias = dict[Any, list[Any]]
Strategy: TypeAlias = Callable[[Search], None]

_HINDRANCES = "inner_rounds", "max_beta", "max_fill"


class Outcome(NamedTuple):
    """A result, and the nearest miss for callers who ask for overlaps."""

    result: EmbeddingResult
    nearest: Chains

    def as_minorminer(self, settings: Settings) -> Any:
        """Return the chains, in the form in which minorminer returns them."""
        if settings.return_overlap and (self.nearest or self.result.failure):
            return self.nearest, int(self.result.failure is None)
        return self.result.chains


def drive(strategy: Strategy, source: Any, target: Any, settings: Settings) -> Outcome:
    """Let a strategy search for an embedding. Chains leave here only when they are verified."""
    deadline, seed = Deadline(settings.timeout), settings.random_seed or 0
    problem = Problem(source)
    if not problem.labels:
        return Outcome(EmbeddingResult(chains={}, seed=seed), {})
    chip = read_chip(target)
    context = build_context(settings, problem, chip, deadline)
    search = Search(problem, chip, context, partial(say_progress, settings))

    failure = _refusal(search)
    if failure is None:
        if not deadline.expired:
            with interrupts_end(deadline, settings.interactive):
                strategy(search)
        failure = None if search.succeeded else _shortfall(search, settings)
    best = search.best
    if failure and settings.return_overlap and strategy is default_strategy:
        best = _nearest_miss(search)
        failure = None if best and is_acceptable(best, search.context) else failure
    if failure:
        search.say(failure.message, 1)

    nearest: dict[Hashable, list[Hashable]] = {}
    if best is not None:
        for variable, chain in zip(problem.labels, best.chains, strict=True):
            nearest[variable] = [chip.labels[qubit] for qubit in chain]
    chains, stages = {} if failure else nearest, tuple(search.stages)
    return Outcome(
        EmbeddingResult(
            chains=chains,
            seed=seed,
            stages=stages,
            failure=failure,
            lower_bound=search.lower_bound.qubits,
        ),
        nearest,
    )


def build_context(settings: Settings, problem: Problem, chip: Chip, deadline: Deadline) -> Context:
    """Return what subroutines are told of the caller's keywords."""
    arguments = ChainArguments(settings, problem, chip)
    return Context(
        rng=np.random.default_rng(settings.random_seed),
        deadline=deadline,
        effort=settings.effort,
        threads=settings.threads,
        objective=settings.objective,
        max_chain_length=settings.max_chain_length,
        uniform_chains=bool(settings.uniform_chains),
        constraints=arguments.constraints,
        tuning=Tuning(**{field.name: getattr(settings, field.name) for field in fields(Tuning)}),
        initial_chains=arguments.initial,
    )


def say_progress(settings: Settings, message: str, level: int) -> None:
    """Report progress, if the caller's ``verbose`` is at least ``level``."""
    if settings.verbose < level:
        return
    if settings.interactive:
        print(message, flush=True)
    else:
        logging.getLogger("dwave_octembed").info(message)


def _refusal(search: Search) -> Failure | None:
    if reason := refutation(search.problem, search.chip):
        return Failure("impossible", f"proved impossible: {reason}{PARTIAL_ADVICE}")
    return None


def _shortfall(search: Search, settings: Settings) -> Failure:
    best = search.best
    conflicts = None if best is None else count_conflicts(best, search.context)
    if best is None:
        closeness = "nothing was placed"
    elif conflicts:
        closeness = f"the best attempt had {conflicts} conflict{'s' * (conflicts > 1)} left"
    elif settings.uniform_chains and best.max_chain_length <= (
        settings.max_chain_length or math.inf
    ):
        closeness = (
            f"the best attempt had chains of {min(map(len, best.chains))} to "
            f"{best.max_chain_length} qubits, and uniform_chains is set"
        )
    else:
        closeness = (
            f"the best attempt had a chain of {best.max_chain_length} qubits, "
            f"and max_chain_length is {settings.max_chain_length}"
        )
    if search.context.deadline.interrupted:
        return Failure("timeout", f"interrupted: {closeness}", conflicts)
    if search.context.deadline.expired:
        advice = f"try a timeout above {settings.timeout:g} s"
        return Failure("timeout", f"out of time: {closeness}; {advice}", conflicts)
    advice = _advice(search, settings) + PARTIAL_ADVICE
    return Failure("not_found", f"not found: {closeness}; {advice}", conflicts)


def _advice(search: Search, settings: Settings) -> str:
    """Return what could help. More searching does only after a miss that was not hopeless."""
    remedies = []
    if search.best is not None:
        conflicts, excess, _ = rank(search.best, search.context)
        if not conflicts:
            remedies.append("a higher max_chain_length")
        if search.may_meet_the_limit and Patience().nearness(
            conflicts or excess, search.problem.num_nodes
        ):
            remedies += ["a higher effort", "another random_seed"]
            remedies += ["more tries"] * any(stage.route for stage in search.stages)
    remedies += [f"no {name}" for name in _HINDRANCES if getattr(settings, name) is not None]
    remedies += ["looser chain constraints"] * bool(search.context.constraints)
    return f"try {', '.join([*remedies, 'fewer interactions'])} or a larger target"


def _nearest_miss(search: Search) -> ChainEmbedding | None:
    """Return chains that lack nothing but overlap, even for a problem that was refused."""
    if search.context.deadline.expired:
        return search.best
    best = search.best or Repair()(no_chains(search), search.context)
    is_valid = not count_conflicts(best, search.context)  # and only too long
    return best if is_valid else overlapping_chains(best, search.context)


@contextmanager
def interrupts_end(deadline: Deadline, wanted: bool) -> Iterator[None]:
    """Make Ctrl-C end the search as a timeout would, so that the best so far is returned."""
    if not wanted or threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, lambda *_: deadline.expire())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
