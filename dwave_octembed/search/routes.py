"""The routes of the default search, in three tables. Each table is taken from top to bottom."""

from dwave_octembed.search.copies import has_many_like_components, packed_components
from dwave_octembed.search.engine import Route, Search, placed_by
from dwave_octembed.search.passes import (
    BRIEF_POLISH,
    DENSE_ANNEAL,
    DENSE_POLISH,
    DENSE_REMELT,
    FIND_BY_SWAPS,
    GENTLE_POLISH,
    HALF_POLISH,
    POLISH,
    REPAIR,
    ROUTE,
    ROUTE_HUBS,
    SHORTEN_BY_SWAPS,
    SPARSE_ANNEAL,
    SPARSE_REMELT,
    SWAP,
)
from dwave_octembed.search.starts import all_but_hubs, best_chains, dense_start, no_chains
from dwave_octembed.search.traits import Traits, is_constructible
from dwave_octembed.solvers.crystal.placer import CrystalEmbed
from dwave_octembed.solvers.subgraph.eviction import SubgraphEmbed, is_likely_subgraph
from dwave_octembed.solvers.subgraph.paths import PathEmbed
from dwave_octembed.solvers.subgraph.sublattice import (
    IdentityEmbed,
    SublatticeEmbed,
    may_be_sublattice,
)
from dwave_octembed.solvers.subgraph.trees import TreeEmbed, is_forest
from dwave_octembed.solvers.wires.starts import geometric_start

# Taken once, before any search. Each is quick, or gives up quickly.
CONSTRUCTIONS: tuple[Route[Search], ...] = (
    Route("identity", placed_by(IdentityEmbed()), (REPAIR, BRIEF_POLISH)),
    Route(
        "paths",
        suits=lambda t: t.problem.degrees.max() <= 2 and not t.on_many_pieces,
        start=placed_by(PathEmbed()),
        passes=(REPAIR, BRIEF_POLISH),
    ),
    Route(
        "tree",
        suits=lambda t: is_forest(t.problem),
        start=placed_by(TreeEmbed()),
        passes=(REPAIR, BRIEF_POLISH),
    ),
    Route(
        "copies",
        suits=lambda t: has_many_like_components(t) and not t.on_many_pieces,
        start=packed_components,
        passes=(GENTLE_POLISH,),
    ),
    Route(
        "sublattice",
        suits=lambda t: may_be_sublattice(t.problem, t.chip),
        start=placed_by(SublatticeEmbed()),
        passes=(BRIEF_POLISH,),
    ),
    Route(
        "subgraph",
        suits=lambda t: not t.is_constrained and is_likely_subgraph(t.problem, t.chip),
        start=placed_by(SubgraphEmbed()),
    ),
    Route(
        "crystal",
        suits=lambda t: t.on_lattice and not has_many_like_components(t),
        start=placed_by(CrystalEmbed()),
        passes=(REPAIR, GENTLE_POLISH),
    ),
    Route(
        "hubs",
        suits=lambda t: t.is_wheel or (t.on_lattice and t.has_global_hub and not t.is_dense),
        start=all_but_hubs,
        passes=(ROUTE_HUBS, SWAP, POLISH),
    ),
)


def _suits_long_chains(t: Traits) -> bool:
    if t.is_tiny or is_constructible(t.problem):
        return True
    return not t.is_local and (t.is_dense or (t.is_near_bipartite and not t.is_very_sparse))


# In every try, each runs its first pass briefly, and only the best goes on.
CONTENDERS: tuple[Route[Search], ...] = (
    Route(
        "dense",
        suits=lambda t: t.on_lattice and _suits_long_chains(t),
        # The router has the first try at a tiny problem, which seldom needs a second.
        is_due=lambda s: not s.traits.is_tiny or is_constructible(s.problem) or s.has_missed,
        start=dense_start,
        passes=(DENSE_ANNEAL, DENSE_REMELT, REPAIR, DENSE_POLISH),
    ),
    Route(
        "geometric",
        suits=lambda t: t.on_lattice and not t.is_tiny and (not t.is_dense or t.may_be_local),
        start=placed_by(geometric_start),
        passes=(SPARSE_ANNEAL, SPARSE_REMELT, REPAIR, POLISH),
    ),
)


def _is_router_due(search: Search) -> bool:
    t = search.traits
    if not t.on_lattice or t.is_tiny:
        return True
    if t.is_very_sparse and (t.is_constrained or t.on_damaged_lattice):
        return True
    is_quick = t.is_small or t.on_damaged_lattice or (t.is_very_sparse and t.routes_quickly)
    return is_quick and not search.succeeded


# Taken in every try, after the contenders. They need no wires.
FINISHERS: tuple[Route[Search], ...] = (
    Route(
        "swaps",
        suits=lambda t: t.is_modest or not t.is_dense,
        is_due=lambda s: s.has_missed,
        start=best_chains,
        passes=(FIND_BY_SWAPS, REPAIR, POLISH),
    ),
    Route("router", is_due=_is_router_due, start=no_chains, passes=(ROUTE, SWAP, HALF_POLISH)),
    Route(
        "short chains",
        suits=lambda t: t.is_very_sparse and (t.is_modest or t.has_global_hub or t.has_many_leaves),
        start=best_chains,
        passes=(SHORTEN_BY_SWAPS,),
    ),
)
