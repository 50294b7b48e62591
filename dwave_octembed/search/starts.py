"""Starts of routes that are more, or less, than one placer."""

import math

from dwave_octembed.hardware.chip import Chip
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.paper.biclique import biclique_of
from dwave_octembed.paper.embedders import FastOCTEmbed, KlymkoEmbed
from dwave_octembed.paper.qubit_reduce import QubitReduce
from dwave_octembed.search.engine import Search
from dwave_octembed.search.traits import Traits
from dwave_octembed.solvers.cliques.arms import arm_grid
from dwave_octembed.solvers.cliques.placer import BicliqueEmbed, CliqueEmbed, biclique_side
from dwave_octembed.solvers.stars import star_start
from dwave_octembed.solvers.subgraph.paths import PathEmbed
from dwave_octembed.solvers.wires.annealer import WireAnneal, WireSchedule
from dwave_octembed.solvers.wires.starts import crowded_start, geometric_start, two_sided_start

_LAYOUTS = FastOCTEmbed(runs=32), KlymkoEmbed()
_SPRAWL = 1.3  # times the qubits of a plain triangle
_NEARLY_COMPLETE = 0.85  # the share of all pairs from which a clique's chains are a good start

_HASTY = 0.02  # the effort up to which annealing adds time to a construction, and little else
_QUICK_SIZE = 40  # the variables up to which the whole route then takes only some milliseconds
_MANY_MISSING = 0.001  # of the wires' crossings; from here, a construction wastes many wires
_RECOVERY = WireAnneal(WireSchedule(temperature=0.8))
_RECOVERY_EFFORT = 0.1  # enough to win most of them back, in some 20 ms
_RECOVERY_SIZE = 72  # beyond so many variables, that time pays for less effort
_AROUND_HUBS = WireAnneal(WireSchedule(temperature=2.2))


def no_chains(search: Search) -> ChainEmbedding:
    """Return an empty chain for each variable."""
    return ChainEmbedding(search.problem, search.chip, [()] * search.problem.num_nodes)


def best_chains(search: Search) -> ChainEmbedding | None:
    """Return the best that earlier routes have found."""
    return search.best


def constructed(search: Search) -> ChainEmbedding | None:
    """Return the chains of a biclique, or of a clique if the problem is nearly one, if they fit."""
    if search.context.constraints:  # the constructions know nothing of those
        return None
    if biclique_side(search.problem) is not None:
        return search.call(BicliqueEmbed(), search.problem, search.chip)
    if _is_nearly_complete(search.problem):
        return search.call(CliqueEmbed(), search.problem, search.chip)
    return None


def triangle(search: Search) -> ChainEmbedding | None:
    """Return a construction or the paper's layout if it is compact, or else a crowded triangle.

    At a very low effort a construction is the answer, and leaves the route nothing to do.
    """
    layout = constructed(search)
    if layout and search.succeeded and search.context.effort <= _HASTY:
        return _finish_hastily(search, layout)
    layout = layout or _reduced_layout(search)
    crowded = search.call(crowded_start, search.problem, search.chip)
    # A layout that sprawls to avoid faults is a safe early answer, but a poor start.
    return layout if layout and layout.num_qubits <= _SPRAWL * crowded.num_qubits else crowded


def two_sides(search: Search) -> ChainEmbedding:
    """Return a biclique with conflicts, after the paper's layout has given an early answer."""
    _reduced_layout(search)
    return search.call(two_sided_start, search.problem, search.chip)


def _is_nearly_complete(problem: Problem) -> bool:
    return problem.num_edges >= max(1, _NEARLY_COMPLETE * math.comb(problem.num_nodes, 2))


def _finish_hastily(search: Search, chains: ChainEmbedding) -> ChainEmbedding | None:
    """Anneal a construction only where some milliseconds pay. Return it if the route may go on."""
    size, is_clique = search.problem.num_nodes, _is_nearly_complete(search.problem)
    if is_clique and arm_grid(search.chip).missing_share > _MANY_MISSING:
        # Two chains can mostly cross in two ways, and the annealer finds the one that works.
        effort = _RECOVERY_EFFORT * min(1, _RECOVERY_SIZE / size) ** 3
        search.call(_RECOVERY, chains, effort=max(1, effort / search.context.effort))
        return None
    return chains if is_clique and size <= _QUICK_SIZE else None


def _reduced_layout(search: Search) -> ChainEmbedding | None:
    if search.context.constraints:  # the paper's layouts know nothing of those
        return None
    for embedder in _LAYOUTS:
        with search.stage(embedder) as record:
            layout = embedder(search.problem, biclique_of(search.chip), search.context)
            record(layout.chi if layout else None)
        if layout:
            with search.stage(reduction := QubitReduce()) as record:
                record(chains := reduction(layout, search.context).chi)
            return chains
    return None


def all_but_hubs(problem: Problem, chip: Chip, context: Context) -> ChainEmbedding:
    """Return annealed chains that ignore the hubs, which would pull everything onto two wires."""
    rest = Traits(problem, chip, context).without_hubs
    if not rest.num_edges:
        return star_start(problem, chip, context)
    return _adopt(_AROUND_HUBS(geometric_start(rest, chip, context), context), problem)


def rim(problem: Problem, chip: Chip, context: Context) -> ChainEmbedding | None:
    """Return the paths and rings that a wheel or a fan has besides its hubs, tightly packed."""
    laid = PathEmbed()(Traits(problem, chip, context).without_hubs, chip, context)
    return laid and _adopt(laid, problem)


def _adopt(rest: ChainEmbedding, problem: Problem) -> ChainEmbedding:
    """Return the chains for the whole problem, without those that were placed beside nothing."""
    pairs = zip(rest.chains, rest.problem.degrees, strict=True)
    return ChainEmbedding(problem, rest.chip, (chain if degree else () for chain, degree in pairs))
