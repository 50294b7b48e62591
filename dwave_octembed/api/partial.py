"""Embed as much of a problem as fits."""

from dataclasses import replace
from functools import partial
from typing import Any, Literal, Unpack

import numpy as np

from dwave_octembed._core.arrays import Floats
from dwave_octembed._core.deadline import Deadline
from dwave_octembed.api.driver import build_context, interrupts_end, say_progress
from dwave_octembed.api.result import EmbeddingResult, Failure
from dwave_octembed.api.settings import read_settings
from dwave_octembed.api.signatures import SearchKeywords, shows_search_keywords
from dwave_octembed.api.weights import read_weighted_problem
from dwave_octembed.hardware.chip import read_chip
from dwave_octembed.model.bounds import refutation
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.search.default import default_strategy
from dwave_octembed.search.engine import Search
from dwave_octembed.search.partial.interactions import DropInteractions
from dwave_octembed.search.partial.search import PartialSearch
from dwave_octembed.search.partial.variables import DropVariables
from dwave_octembed.search.time_share import with_time_share
from dwave_octembed.solvers.partial.part import carried

_SEARCHES: dict[str, type[PartialSearch]] = {
    "interactions": DropInteractions,
    "variables": DropVariables,
}
_TIME_FOR_THE_WHOLE = 0.5  # as a share of the timeout


@shows_search_keywords
def embed_partial(
    S: Any,
    T: Any,
    *,
    drop: Literal["interactions", "variables"] = "interactions",
    **keywords: Unpack[SearchKeywords],
) -> EmbeddingResult:
    """Embed a problem whole if it fits, and otherwise as much of it as possible.

    It first searches as :func:`embed` does, for at most half of the timeout.

    Args:
        S: The problem: a dimod model, a NetworkX graph, a dict from pairs to biases, or an
            iterable of pairs. An interaction weighs the absolute value of its bias, or of its
            edge's ``weight``, or else 1.
        T: The target, as for :func:`find_embedding`.
        drop: ``"interactions"`` keeps every variable and as much weight as it can.
            ``"variables"`` keeps as many variables as it can, with all interactions among them.
        **keywords: Those of :func:`find_embedding`, except ``uniform_chains``.

    Returns:
        A result whose ``chains`` are a verified embedding of what is kept. Its
        ``dropped_variables``, ``dropped_interactions`` and ``kept_weight`` tell what is not.
        It is a failure if ``drop="interactions"`` cannot give every variable a chain.

    Raises:
        TypeError: If a graph or a keyword has the wrong type.
        ValueError: If a weight is no finite number, or a keyword is out of range.
        ConstraintError: If the chain arguments contradict each other.

    Example:
        >>> triangle = {("a", "b"): 4, ("b", "c"): -5, ("a", "c"): 1}
        >>> path = [(0, 1), (1, 2)]
        >>> result = embed_partial(triangle, path, random_seed=0)
        >>> result.dropped_interactions, round(result.kept_weight, 2)
        ((('a', 'c'),), 0.9)
        >>> len(embed_partial(triangle, path, drop="variables").dropped_variables)
        1
    """
    if not isinstance(drop, str) or drop not in _SEARCHES:
        raise ValueError(f"drop must be 'interactions' or 'variables', not {drop!r}")
    settings = read_settings(**keywords)
    if settings.uniform_chains:
        raise ValueError("embed_partial cannot make uniform_chains; max_chain_length limits them")
    deadline, seed = Deadline(settings.timeout), settings.random_seed or 0
    problem, weights = read_weighted_problem(S)
    if not problem.labels:
        return EmbeddingResult(chains={}, seed=seed)
    chip = read_chip(T)
    # An interaction that the constraints rule out is no contradiction here: it can be dropped.
    context = build_context(settings, Problem((v, v) for v in problem.labels), chip, deadline)
    if drop == "interactions" and problem.num_nodes > chip.graph.num_nodes:
        message = (
            f"proved impossible: the problem has {problem.num_nodes} variables, and the target "
            f"only {chip.graph.num_nodes} qubits; only dropping variables can make it fit"
        )
        return EmbeddingResult(chains={}, seed=seed, failure=Failure("impossible", message))

    whole = with_time_share(context, _TIME_FOR_THE_WHOLE)
    search = Search(problem, chip, whole, partial(say_progress, settings))
    with interrupts_end(deadline, settings.interactive):
        if not whole.deadline.expired and not refutation(problem, chip):
            default_strategy(search)
        best = search.best
        if not search.succeeded:
            partial_search = _SEARCHES[drop](search, weights, context)
            partial_search.run()
            best = partial_search.best
    result = EmbeddingResult(chains={}, seed=seed, stages=tuple(search.stages))
    if best is None:
        return replace(result, failure=_shortfall(context))
    if search.succeeded:
        result = replace(result, lower_bound=search.lower_bound.qubits)
    return _with_chains(result, best, weights)


def _shortfall(context: Context) -> Failure:
    if context.deadline.expired:
        return Failure("timeout", "out of time: nothing was placed; try a longer timeout")
    return Failure("not_found", "not found: even without interactions, no chains meet the demands")


def _with_chains(result: EmbeddingResult, best: ChainEmbedding, weights: Floats) -> EmbeddingResult:
    variables, qubits, is_carried = best.problem.labels, best.chip.labels, carried(best)
    chains = dict(zip(variables, best.chains, strict=True))
    dropped = best.problem.edges[~is_carried].tolist()
    return replace(
        result,
        chains={v: [qubits[q] for q in chain] for v, chain in chains.items() if chain},
        dropped_variables=tuple(v for v, chain in chains.items() if not chain),
        dropped_interactions=tuple((variables[u], variables[v]) for u, v in dropped),
        kept_weight=float(np.average(is_carried, weights=weights)) if weights.any() else 1.0,
    )
