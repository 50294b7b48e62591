"""Continue from the caller's ``initial_chains``: mend them, and keep them if they are good."""

from dataclasses import replace

from dwave_octembed.hardware.chip import Chip
from dwave_octembed.model.chains import ChainEmbedding, is_acceptable
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.search.engine import Route, Search
from dwave_octembed.search.mending import GROWTH, MAKE_ROOM, REROUTE, Mending
from dwave_octembed.search.passes import GENTLE_POLISH

_CLOSE = 0.5  # the conflicts per interaction up to which chains are worth keeping in shape
_WASTE = 1.08  # chains are kept within this factor of the qubits that a fresh search would need
_HASTY = 0.08  # the effort of the search from which those are forecast
_DENSE_GAIN, _SPARSE_GAIN = 1.04, 1.16  # the factors that a full search then typically saves


def given_chains(problem: Problem, chip: Chip, context: Context) -> ChainEmbedding | None:
    """Return the ``initial_chains``, completed by the fixed ones, if they are the start."""
    if not (context.initial_chains or context.tuning.skip_initialization):
        return None
    given = {**context.initial_chains, **context.constraints.fixed}
    chains = (sorted(given.get(v, ())) for v in range(problem.num_nodes))
    return ChainEmbedding(problem, chip, chains)


def capped_by(start: ChainEmbedding | None, context: Context) -> Context:
    """Return the context, with the longest chain of a valid start as the limit."""
    if start and is_acceptable(start, context) and context.objective != "qubits":
        return replace(context, max_chain_length=start.max_chain_length)
    return context


def continue_from(start: ChainEmbedding, search: Search) -> bool:
    """Mend and polish the chains, and return whether that is the end of the search."""
    context, tuning = search.context, search.context.tuning
    is_close = start.num_conflicts <= _CLOSE * search.problem.num_edges
    longest = start.max_chain_length if is_close else search.chip.graph.num_nodes
    mending = Mending(start, longest, context, search.say)
    routes = (REROUTE, MAKE_ROOM) if is_close or tuning.skip_initialization else (REROUTE,)
    for _ in range(tuning.tries if tuning.skip_initialization else 1):
        mending.take(routes)
        if mending.succeeded or context.deadline.expired:
            break
    search.include(mending)
    search.follow(Route("mend", lambda _: search.best, (GENTLE_POLISH,)))
    if tuning.skip_initialization:
        return True
    return is_close and search.succeeded and not _is_wasteful(search)


def _is_wasteful(search: Search) -> bool:
    """Return whether a hasty search shows that a full one would clearly beat the mended chains."""
    mended, context = search.best, search.context
    if not mended or search.is_over or mended.num_qubits <= _WASTE * search.lower_bound.qubits:
        return False
    hasty = replace(
        context,
        effort=_HASTY * context.effort,
        initial_chains={},
        tuning=replace(context.tuning, tries=1, max_no_improvement=1),
    )
    fresh = search.strategy(search.problem, search.chip, hasty, search.say)
    search.stages += fresh.stages
    if fresh.best is None or not fresh.succeeded:
        return False
    forecast = fresh.best.num_qubits / (_DENSE_GAIN if search.traits.is_dense else _SPARSE_GAIN)
    has_detour = mended.max_chain_length > fresh.best.max_chain_length + GROWTH
    if mended.num_qubits <= _WASTE * forecast and not has_detour:
        return False
    search.offer(fresh.best)
    return True
