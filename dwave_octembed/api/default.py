"""The default strategy: which subroutines run, in what order, and when to give up."""

import math
from collections.abc import Callable

from dwave_octembed._core.graph import IndexGraph
from dwave_octembed.annealing.qubits.polish import Polish
from dwave_octembed.annealing.wires.reduce import AnnealReduce
from dwave_octembed.annealing.wires.starts import CrowdedEmbed, GeometricEmbed, warm_start
from dwave_octembed.api.search import Search
from dwave_octembed.routing.repair import Repair
from dwave_octembed.subroutines.cliques import KlymkoEmbed
from dwave_octembed.subroutines.oct import FastOCTEmbed
from dwave_octembed.subroutines.qubit_reduce import QubitReduce
from dwave_octembed.subroutines.subgraph import SubgraphEmbed
from dwave_octembed.virtual.biclique import biclique_of
from dwave_octembed.virtual.chains import ChainEmbedding
from dwave_octembed.virtual.embedding import VirtualEmbedding
from dwave_octembed.virtual.goal import count_conflicts, count_excess

_SPARSE_DEGREE = 12  # below this mean degree, where a variable lies matters more than its wires
_GREEDY_RUNS = 32
_SPRAWL = 1.3  # times the qubits of a plain triangle
# The router's bent chains beat straight wires on so few variables, and can save a small problem.
_TINY, _SMALL = 10, 40
_RAGGED = 0.6  # they may also win where a smaller share of the wires' crossings works

# The better a start, the less it is heated.
_AFTER_GEOMETRIC = AnnealReduce(temperature=2.2)
_AFTER_CROWDED = AnnealReduce(temperature=2.0)
_AFTER_OCT = AnnealReduce(temperature=1.4)
_AFTER_WARM = AnnealReduce(temperature=0.3)
_GENTLE_POLISH = Polish(temperature=0.15)
_WARM_EFFORT = 0.1


def default_strategy(search: Search) -> None:
    """Try what is quick and likely to be best first, then search afresh until that succeeds."""
    problem, chip = search.problem, search.chip
    if search.initial or search.settings.skip_initialization:
        chains = [search.initial.get(v, ()) for v in range(problem.num_nodes)]
        if _continue_from(search, ChainEmbedding(problem, chip, chains)):
            return
    elif found := search.run(SubgraphEmbed(search.variables), problem, chip):
        _finish(search, found, Polish(), _WARM_EFFORT)
        if _is_unbeatable(search):
            return
    _search_afresh(search)


def _continue_from(search: Search, start: ChainEmbedding) -> bool:
    """Mend the caller's chains, and return whether that is the end of the search."""
    must_do = search.settings.skip_initialization
    # Chains that miss most interactions are mere hints, and a fresh search may do far better.
    is_close = start.num_conflicts <= search.problem.num_edges / 2
    for _ in range(search.settings.tries if must_do else 1):
        _finish(search, start, _GENTLE_POLISH if is_close else Polish(), _WARM_EFFORT)
        has_detours = (
            search.best and search.best.max_chain_length > 1.2 * start.max_chain_length + 1
        )
        if search.chip.wires and (is_close or must_do) and (has_detours or not search.succeeded):
            _anneal(search, search.run(warm_start, start), _AFTER_WARM, _WARM_EFFORT)
        if search.succeeded or search.context.deadline.expired:
            break
    return must_do or _is_unbeatable(search) or (search.succeeded and is_close)


def _search_afresh(search: Search) -> None:
    """Make ever longer tries, for as long as they get closer."""
    fewest, fruitless = math.inf, 0
    for attempt in range(search.settings.tries):
        left = math.inf
        for method in _methods(search):
            if search.context.deadline.expired:
                return
            left = min(left, method(search, attempt))
            if search.succeeded and not _is_ragged(search):
                break
        search.say(f"try {attempt + 1}: {left} conflicts left", level=2)
        if search.succeeded:
            return
        fruitless = 0 if left < 0.8 * fewest else fruitless + 1
        fewest = min(fewest, left)
        if fruitless >= _patience(search, fewest):
            return


def _methods(search: Search) -> list[Callable[[Search, int], int]]:
    """Return the ways to make one try, the most promising first."""
    n = search.problem.num_nodes
    if search.chip.wires is None:
        return [_try_router]
    if n <= _TINY:
        return [_try_router, _try_wires]
    return [_try_wires, _try_router] if n <= _SMALL or _is_ragged(search) else [_try_wires]


def _is_sparse(problem: IndexGraph) -> bool:
    return 2 * problem.num_edges / problem.num_nodes < min(_SPARSE_DEGREE, problem.num_nodes / 3)


def _is_ragged(search: Search) -> bool:
    return search.chip.wires is not None and search.chip.wires.coupled.mean() < _RAGGED


def _patience(search: Search, fewest: float) -> int:
    """Return how many tries in a row may fail to get closer: more after a near miss."""
    n = search.problem.num_nodes
    if fewest > 3 + n / 3:
        return 0
    if fewest > 2 + n / 25:
        return 1
    return 3 if _try_router not in _methods(search) else 5


def _try_router(search: Search, attempt: int) -> int:
    """Route every chain from nothing, and return the conflicts left."""
    nothing = ChainEmbedding(search.problem, search.chip, [()] * search.problem.num_nodes)
    return _finish(search, nothing, Polish(), effort=0.5)


def _try_wires(search: Search, attempt: int) -> int:
    """Anneal from the start that suits the problem, and return the conflicts left."""
    problem, biclique, effort = search.problem, biclique_of(search.chip), 2**attempt
    if _is_sparse(problem):
        return _anneal(
            search, search.run(GeometricEmbed(), problem, biclique), _AFTER_GEOMETRIC, effort
        )
    crowded = search.run(CrowdedEmbed(), problem, biclique)
    if not search.context.constraints:  # the paper's layouts know nothing of those
        layout = search.run(FastOCTEmbed(_GREEDY_RUNS), problem, biclique)
        if layout := layout or search.run(KlymkoEmbed(), problem, biclique):
            layout = search.run(QubitReduce(), layout)
            # One that sprawls to avoid faults is a safe fallback, but a poor start.
            if layout.num_qubits <= _SPRAWL * crowded.num_qubits:
                return _anneal(search, layout, _AFTER_OCT, effort)
    return _anneal(search, crowded, _AFTER_CROWDED, effort)


def _anneal(search: Search, start: VirtualEmbedding, reduction: AnnealReduce, effort: float) -> int:
    chains = search.run(reduction, start, effort=effort).chi
    # Long straight chains leave the qubit annealer little to find.
    promise = min(1, (2.5 * search.problem.num_nodes / max(1, chains.num_qubits)) ** 3)
    return _finish(search, chains, Polish(), effort * promise)


def _finish(search: Search, chains: ChainEmbedding, polish: Polish, effort: float) -> int:
    """Repair and polish chains, and return how far they are from being acceptable."""
    if count_conflicts(chains, search.context):
        chains = search.run(Repair(), chains)
    if conflicts := count_conflicts(chains, search.context):
        return conflicts
    return count_excess(search.run(polish, chains, effort=effort), search.context)


def _is_unbeatable(search: Search) -> bool:
    return search.succeeded and search.best is not None and search.best.max_chain_length == 1
