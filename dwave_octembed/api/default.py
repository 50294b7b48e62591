"""The default strategy: which subroutines run, in what order, and when to give up."""

import math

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
_SMALL = 40  # variables; up to here, the router's bent chains often beat straight wires
_RAGGED = 0.6  # so they do where a smaller share of the wires' crossings works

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
    wires, fewest, fruitless = search.chip.wires, math.inf, 0
    for attempt in range(search.settings.tries):
        if search.context.deadline.expired:
            return
        left = _try_wires(search, attempt) if wires else math.inf
        if _is_unbeatable(search):
            return
        if not wires or search.problem.num_nodes <= _SMALL or wires.coupled.mean() < _RAGGED:
            nothing = ChainEmbedding(search.problem, search.chip, [()] * search.problem.num_nodes)
            left = min(left, _finish(search, nothing, Polish(), effort=0.5))
        search.say(f"try {attempt + 1}: {left} conflicts left", level=2)
        if search.succeeded:
            return
        fruitless = 0 if left < 0.8 * fewest else fruitless + 1
        fewest = min(fewest, left)
        if fruitless >= _patience(search, fewest):
            return


def _patience(search: Search, fewest: float) -> int:
    """Return how many tries in a row may fail to get closer: more after a near miss."""
    if fewest > 3 + search.problem.num_nodes / 5:
        return 0
    return 3 if fewest <= 1 + search.problem.num_nodes / 50 else 1


def _try_wires(search: Search, attempt: int) -> float:
    """Anneal from the start that suits the problem, and return the conflicts left."""
    problem, biclique, effort = search.problem, biclique_of(search.chip), 2**attempt
    is_sparse = (
        2 * problem.num_edges < min(_SPARSE_DEGREE, problem.num_nodes / 2) * problem.num_nodes
    )
    if is_sparse:
        return _anneal(
            search, search.run(GeometricEmbed(), problem, biclique), _AFTER_GEOMETRIC, effort
        )
    if not search.context.constraints:  # the paper's layouts know nothing of those
        layout = search.run(FastOCTEmbed(_GREEDY_RUNS), problem, biclique)
        if layout is None and attempt == 0:
            layout = search.run(KlymkoEmbed(), problem, biclique)
        if layout is not None:
            return _anneal(search, search.run(QubitReduce(), layout), _AFTER_OCT, effort)
    return _anneal(search, search.run(CrowdedEmbed(), problem, biclique), _AFTER_CROWDED, effort)


def _anneal(search: Search, start: VirtualEmbedding, reduction: AnnealReduce, effort: float) -> int:
    chains = search.run(reduction, start, effort=effort).chi
    # Long straight chains leave the qubit annealer little to find.
    promise = min(1, (2.5 * search.problem.num_nodes / max(1, chains.num_qubits)) ** 2)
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
