"""The starts of routes that are more, or less, than one placer."""

from dwave_octembed._core.arrays import Ints
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.paper.biclique import biclique_of
from dwave_octembed.paper.embedders import lay_out
from dwave_octembed.paper.qubit_reduce import QubitReduce
from dwave_octembed.search.engine import Search
from dwave_octembed.search.traits import is_nearly_complete
from dwave_octembed.solvers.cliques.placer import (
    BicliqueEmbed,
    CliqueEmbed,
    biclique_side,
)
from dwave_octembed.solvers.stars import star_start
from dwave_octembed.solvers.subgraph.paths import PathEmbed
from dwave_octembed.solvers.swaps.annealer import SHORTENING, SwapAnneal
from dwave_octembed.solvers.wires.annealer import WireAnneal, WireSchedule
from dwave_octembed.solvers.wires.starts import (
    crowded_start,
    diamond_fits,
    diamond_start,
    geometric_start,
)
from dwave_octembed.transversal.greedy import greedy_sides

_GREEDY_RUNS = 16
_LITTLE_TIME, _LITTLE_EFFORT = 2, 0.2  # with less, the annealer may not get to valid chains
_AROUND_HUBS = WireAnneal(WireSchedule(temperature=2.2, in_bands=True))


def no_chains(search: Search) -> ChainEmbedding:
    """Return an empty chain for each variable."""
    return ChainEmbedding(search.problem, search.chip, [()] * search.problem.num_nodes)


def best_chains(search: Search) -> ChainEmbedding | None:
    """Return the best that earlier routes have found."""
    return search.best


def dense_start(search: Search) -> ChainEmbedding:
    """Return a clique's or a biclique's chains if they suit the problem, or else an OCT layout."""
    problem, chip, context = search.problem, search.chip, search.context
    if not context.constraints and (built := _construct(search)):
        return built
    sides = greedy_sides(problem, _GREEDY_RUNS, context.rng, context.deadline)
    is_hurried = context.deadline.remaining < _LITTLE_TIME or context.effort < _LITTLE_EFFORT
    if not context.constraints and (is_hurried or search.has_missed):
        _offer_the_papers_layout(search, sides)
    if not diamond_fits(sides, chip):
        return search.call(crowded_start, problem, chip)
    return search.call(diamond_start, problem, chip, sides)


def _construct(search: Search) -> ChainEmbedding | None:
    problem, chip = search.problem, search.chip
    if biclique_side(problem) is not None:
        return search.call(BicliqueEmbed(), problem, chip)
    if is_nearly_complete(problem):
        whole = search.call(CliqueEmbed(), problem, chip)
        return whole or search.call(crowded_start, problem, chip)  # a diamond needs sound tips
    return None


def _offer_the_papers_layout(search: Search, sides: Ints) -> None:
    """Give the search an early answer, which stands if the annealer finds none.

    It is a poor start, since it sprawls to keep clear of every fault.
    """
    with search.stage(reduction := QubitReduce()) as record:
        layout = lay_out(search.problem, biclique_of(search.chip), sides)
        record(reduction(layout, search.context).chi if layout else None)


def all_but_hubs(search: Search) -> ChainEmbedding | None:
    """Return chains that ignore the hubs, which would pull everything onto two wires."""
    rest, chip = search.traits.without_hubs, search.chip
    if not rest.num_edges:
        return search.call(star_start, search.problem, chip)
    if rest.degrees.max() <= 2:
        rim = search.call(rim_start, search.problem, rest, chip)
        return rim and search.call(SwapAnneal(SHORTENING), rim)
    return search.call(annealed_start, search.problem, rest, chip)


def rim_start(
    problem: Problem, rest: Problem, chip: Chip, context: Context
) -> ChainEmbedding | None:
    """Return the paths and rings that a wheel or a fan has besides its hubs, tightly packed."""
    laid = PathEmbed()(rest, chip, context)
    return laid and _adopt(laid, problem)


def annealed_start(problem: Problem, rest: Problem, chip: Chip, context: Context) -> ChainEmbedding:
    """Return the rest of a problem, drawn and annealed without its hubs."""
    return _adopt(_AROUND_HUBS(geometric_start(rest, chip, context), context), problem)


def _adopt(rest: ChainEmbedding, problem: Problem) -> ChainEmbedding:
    """Return the chains for the whole problem, without those that were placed beside nothing."""
    pairs = zip(rest.chains, rest.problem.degrees, strict=True)
    return ChainEmbedding(problem, rest.chip, (chain if degree else () for chain, degree in pairs))
