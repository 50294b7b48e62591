"""Continue from the caller's ``initial_chains``."""

from dataclasses import replace

from dwave_octembed.hardware.chip import Chip
from dwave_octembed.model.chains import ChainEmbedding, is_acceptable
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.search.engine import Route, Search
from dwave_octembed.search.passes import ANNEAL_GENTLY, BRIEF_POLISH, GENTLE_POLISH, REPAIR, SWAP

_CLOSE = 0.5  # the conflicts per interaction up to which chains are worth keeping in shape
_DETOUR = 1.2  # mended chains have detours if the longest grew by over this factor and a qubit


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
    """Mend the chains, and return whether that is the end of the search."""
    tuning = search.context.tuning
    is_close = start.num_conflicts <= _CLOSE * search.problem.num_edges
    is_binding = is_close or tuning.skip_initialization
    hints: Route[Search] = Route("hints", lambda _: start, (REPAIR, SWAP, BRIEF_POLISH))
    mend: Route[Search] = Route("mend", lambda _: start, (REPAIR, SWAP, GENTLE_POLISH))
    rewire: Route[Search] = Route("rewire", lambda _: start, (ANNEAL_GENTLY, REPAIR, GENTLE_POLISH))
    for _ in range(tuning.tries if tuning.skip_initialization else 1):
        search.follow(mend if is_close else hints)
        if is_binding and search.traits.on_lattice and _has_detours(search, start):
            search.follow(rewire)
        if search.succeeded or search.context.deadline.expired:
            break
    return tuning.skip_initialization or (is_close and search.succeeded)


def _has_detours(search: Search, start: ChainEmbedding) -> bool:
    if search.best is None or not search.succeeded:
        return True
    return search.best.max_chain_length > _DETOUR * start.max_chain_length + 1
