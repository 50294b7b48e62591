"""The call for a partial embedding: weights in, and an account of what was dropped out."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np

from dwave_octembed._core.arrays import Floats
from dwave_octembed._core.graph import is_adjacency
from dwave_octembed.api.driver import drive
from dwave_octembed.api.result import EmbeddingResult, Failure
from dwave_octembed.api.settings import read_settings, shows_search_keywords
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.jobs.partial import interactions, variables
from dwave_octembed.jobs.partial.salvage import carried
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.search.engine import Say, Search, SideBySide, say_nothing


@shows_search_keywords
def embed_partial(
    S: Any,
    T: Any,
    *,
    drop: Literal["interactions", "variables"] = "interactions",
    **keywords: Any,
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
    if drop not in ("interactions", "variables"):
        raise ValueError(f"drop must be 'interactions' or 'variables', not {drop!r}")
    settings = read_settings(**keywords)
    if settings.uniform_chains:
        raise ValueError("embed_partial cannot make uniform_chains; max_chain_length limits them")
    problem, weights = _read_weighted_problem(S)
    strategy = SideBySide(partial(_search, drop, weights))
    result, search = drive(strategy, problem, T, settings, may_drop=True)
    if search is None:
        return result
    if search.best is None:
        return replace(result, failure=_failure(search))
    return _with_losses(result, search.best, weights)


def _search(
    drop: str,
    weights: Floats,
    problem: Problem,
    chip: Chip,
    context: Context,
    say: Say = say_nothing,
) -> Search:
    inputs = problem, chip, context, say, weights
    if drop == "interactions":
        return interactions.DropInteractions(*inputs).run(interactions.ROUTES)
    return variables.DropVariables(*inputs).run(variables.ROUTES)


def _failure(search: Search) -> Failure:
    if search.refutation:
        advice = "only dropping variables can make it fit"
        return Failure("impossible", f"proved impossible: {search.refutation}; {advice}")
    if search.context.deadline.expired:
        return Failure("timeout", "out of time: nothing was placed; try a longer timeout")
    return Failure("not_found", "not found: even without interactions, no chains meet the demands")


def _with_losses(result: EmbeddingResult, best: ChainEmbedding, weights: Floats) -> EmbeddingResult:
    labels, is_carried = best.problem.labels, carried(best)
    is_whole = is_carried.all() and all(best.chains)
    dropped = best.problem.edges[~is_carried].tolist()
    return replace(
        result,
        chains={v: chain for v, chain in result.chains.items() if chain},
        lower_bound=result.lower_bound if is_whole else 0,
        dropped_variables=tuple(v for v, chain in result.chains.items() if not chain),
        dropped_interactions=tuple((labels[u], labels[v]) for u, v in dropped),
        kept_weight=float(np.average(is_carried, weights=weights)) if weights.any() else 1.0,
    )


def _read_weighted_problem(source: Any) -> tuple[Problem, Floats]:
    """Return the problem, and each interaction's absolute weight as a share of the largest.

    Raises:
        TypeError: If the source is no model, graph, mapping of pairs or iterable of pairs.
        ValueError: If a weight is no finite number.
    """
    problem = Problem(source)
    terms = _terms(source)
    if terms is None:
        return problem, np.ones(problem.num_edges)

    index = {label: v for v, label in enumerate(problem.labels)}
    rows = [(index[u], index[v], _finite(u, v, weight)) for (u, v), weight in terms if u != v]
    first, second, biases = np.array(rows, float).reshape(-1, 3).T
    interaction = problem.edge_ids(first.astype(int), second.astype(int))
    biases /= np.abs(biases).max(initial=0) or 1  # so that no sum overflows
    weights = np.abs(np.bincount(interaction, biases, problem.num_edges))
    return problem, weights / (weights.max(initial=0) or 1)


def _terms(source: Any) -> Iterable[tuple[Any, Any]] | None:
    """Return pairs, each with its bias or its attributes; None if the source has neither."""
    if hasattr(source, "is_multigraph"):  # a NetworkX graph
        return (((u, v), attributes) for u, v, attributes in source.edges(data=True))
    if hasattr(source, "quadratic"):
        return source.quadratic.items()
    if is_adjacency(source):
        if not all(isinstance(row, Mapping) for row in source.values()):
            return None
        pairs = {frozenset((u, v)): (u, v) for u in source for v in source[u]}
        return (((u, v), source[u][v]) for u, v in pairs.values())
    return source.items() if isinstance(source, Mapping) else None


def _finite(u: Any, v: Any, weight: Any) -> float:
    if isinstance(weight, Mapping):
        weight = weight.get("weight", 1)
    try:
        number = float(weight)
    except (TypeError, ValueError, OverflowError):
        number = np.nan
    if not -np.inf < number < np.inf:
        raise ValueError(f"the weight of {(u, v)!r} must be a finite number, not {weight!r}")
    return number
