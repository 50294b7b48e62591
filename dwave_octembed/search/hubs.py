"""A problem with hubs: lay out the rest, and then route the hubs through it."""

from dwave_octembed.hardware.chip import Chip
from dwave_octembed.model.chains import ChainEmbedding, rank
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.search.traits import Traits
from dwave_octembed.solvers.router.repair import Repair
from dwave_octembed.solvers.stars import star_start
from dwave_octembed.solvers.subgraph.paths import PathEmbed
from dwave_octembed.solvers.wires.annealer import WireAnneal, WireSchedule
from dwave_octembed.solvers.wires.starts import geometric_start

_ANNEAL = WireAnneal(WireSchedule(temperature=2.2))
_ROUTINGS = 4


def all_but_hubs(problem: Problem, chip: Chip, context: Context) -> ChainEmbedding:
    """Return annealed chains that ignore the hubs, which would pull everything onto two wires."""
    rest = Traits(problem, chip, context).without_hubs
    if not rest.num_edges:
        return star_start(problem, chip, context)
    return _adopt(_ANNEAL(geometric_start(rest, chip, context), context), problem)


def rim(problem: Problem, chip: Chip, context: Context) -> ChainEmbedding | None:
    """Return the paths and rings that a wheel or a fan has besides its hubs, tightly packed."""
    laid = PathEmbed()(Traits(problem, chip, context).without_hubs, chip, context)
    return laid and _adopt(laid, problem)


def route_hubs(embedding: ChainEmbedding, context: Context) -> ChainEmbedding:
    """Return the best of a few repairs. Each is quick, and an unlucky one wrecks the layout."""
    routed = (Repair()(embedding, context) for _ in range(_ROUTINGS))
    return min(routed, key=lambda chains: rank(chains, context))


def _adopt(rest: ChainEmbedding, problem: Problem) -> ChainEmbedding:
    """Return the chains for the whole problem, without those that were placed beside nothing."""
    pairs = zip(rest.chains, rest.problem.degrees, strict=True)
    return ChainEmbedding(problem, rest.chip, (chain if degree else () for chain, degree in pairs))
