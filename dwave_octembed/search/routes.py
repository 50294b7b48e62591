"""The routes of the default search, in four tables. Each table is taken from top to bottom."""

from dwave_octembed.search.copies import has_many_like_components, packed_components
from dwave_octembed.search.engine import Route, Search, placed_by
from dwave_octembed.search.passes import (
    ANNEAL_COOL,
    ANNEAL_HOT,
    ANNEAL_TRIANGLE,
    BRIEF_POLISH,
    DENSE_POLISH,
    FIND_BY_SWAPS,
    GENTLE_POLISH,
    HOT_POLISH,
    MELT,
    POLISH,
    REHEAT,
    REPAIR,
    ROUTE_AFRESH,
    ROUTE_HUBS,
    SETTLE_BY_SWAPS,
    SHORTEN_BY_SWAPS,
    STRETCH,
    STRETCH_FULLY,
    SWAP,
)
from dwave_octembed.search.starts import (
    all_but_hubs,
    best_chains,
    constructed,
    no_chains,
    rim,
    triangle,
    two_sides,
)
from dwave_octembed.solvers.crystal.placer import CrystalEmbed
from dwave_octembed.solvers.subgraph.backtrack import BacktrackEmbed, may_be_subgraph
from dwave_octembed.solvers.subgraph.eviction import (
    EvictionEmbed,
    has_few_cycles,
    is_loose,
    is_mesh,
)
from dwave_octembed.solvers.subgraph.paths import PathEmbed
from dwave_octembed.solvers.subgraph.sublattice import (
    SMALLEST_PIECE,
    IdentityEmbed,
    SublatticeEmbed,
    may_be_sublattice,
)
from dwave_octembed.solvers.subgraph.trees import TreeEmbed, is_forest
from dwave_octembed.solvers.wires.starts import geometric_start

# Taken once, before any search. Each is quick, or gives up quickly.
CONSTRUCTIONS: tuple[Route[Search], ...] = (
    Route("identity", placed_by(IdentityEmbed()), (REPAIR,)),
    Route(
        "paths",
        suits=lambda t: t.problem.degrees.max() <= 2 and not t.on_many_pieces,
        start=placed_by(PathEmbed()),
        passes=(REPAIR, BRIEF_POLISH),
    ),
    Route(
        "subgraph",
        suits=lambda t: (
            t.is_small
            and not t.is_constrained
            and (t.problem.num_nodes < SMALLEST_PIECE or has_few_cycles(t.problem, t.chip))
            and may_be_subgraph(t.problem, t.chip)
        ),
        start=placed_by(BacktrackEmbed()),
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
        passes=(REPAIR, STRETCH, REPAIR, STRETCH_FULLY, REPAIR, BRIEF_POLISH),
    ),
    Route(
        "subgraph",
        suits=lambda t: (
            not t.is_constrained
            and is_loose(t.problem, t.chip)
            and (has_few_cycles(t.problem, t.chip) or is_mesh(t.problem))
            and may_be_subgraph(t.problem, t.chip)
        ),
        start=placed_by(EvictionEmbed()),
    ),
    Route(
        "near identity",
        start=placed_by(IdentityEmbed(most_missing=0.2)),
        passes=(REPAIR, BRIEF_POLISH),
    ),
    Route(
        "crystal",
        suits=lambda t: t.on_lattice and not has_many_like_components(t),
        start=placed_by(CrystalEmbed()),
        passes=(REPAIR, GENTLE_POLISH),
    ),
    Route(
        "wheel",
        suits=lambda t: t.is_wheel,
        start=placed_by(rim),
        passes=(SETTLE_BY_SWAPS, REPAIR, SWAP, POLISH),
    ),
    Route(
        "hubs",
        suits=lambda t: t.on_lattice and t.has_global_hub and not (t.is_dense or t.is_wheel),
        start=placed_by(all_but_hubs),
        passes=(ROUTE_HUBS, SWAP, POLISH),
    ),
    Route(
        "clique",  # the dense route begins with the same construction, for the problems it takes
        suits=lambda t: t.on_lattice and (t.is_tiny or (t.is_very_sparse and not t.is_dense)),
        start=constructed,
        passes=(BRIEF_POLISH,),
    ),
)

# In every try, each runs its first pass briefly, and only the best goes on.
CONTENDERS: tuple[Route[Search], ...] = (
    Route(
        "dense",
        suits=lambda t: (
            t.on_lattice
            and not (t.is_tiny or t.is_local or t.has_two_sides)
            and (t.is_dense or (not t.is_very_sparse and t.is_near_bipartite))
        ),
        start=triangle,
        passes=ANNEAL_TRIANGLE,
    ),
    Route(
        "two-sided",  # from a triangle, the annealer often fails to find the two sides
        suits=lambda t: t.on_lattice and not t.is_tiny and t.has_two_sides,
        start=two_sides,
        passes=(ANNEAL_HOT, REHEAT, REPAIR, DENSE_POLISH),
    ),
    Route(
        "geometric",
        suits=lambda t: (
            t.on_lattice
            and not (t.is_tiny or t.has_local_cliques)
            and (not t.is_dense or t.may_be_local)
        ),
        start=placed_by(geometric_start),
        passes=(
            ANNEAL_HOT,
            MELT,
            REPAIR,
            POLISH,
        ),
    ),
    Route(
        "local",  # the drawing is nearly right, and cliques gain most from couplers off the wires
        suits=lambda t: t.on_lattice and t.has_local_cliques,
        start=placed_by(geometric_start),
        passes=(ANNEAL_COOL, REPAIR, HOT_POLISH),
    ),
)

# Taken in every try, whatever the others found.
RIVALS: tuple[Route[Search], ...] = (
    Route(
        "router",
        suits=lambda t: (
            not t.on_lattice
            or t.is_tiny
            or (t.is_very_sparse and (t.is_constrained or t.on_damaged_lattice))
        ),
        start=no_chains,
        passes=ROUTE_AFRESH,
    ),
    Route(
        "short chains",
        suits=lambda t: t.is_very_sparse and (t.is_modest or t.has_global_hub or t.has_many_leaves),
        start=best_chains,
        passes=(SHORTEN_BY_SWAPS,),
    ),
)

# Taken in a try that has found nothing valid.
FALLBACKS: tuple[Route[Search], ...] = (
    Route(
        "swaps",
        suits=lambda t: t.is_modest or not t.is_dense,
        start=best_chains,
        passes=(FIND_BY_SWAPS, REPAIR, POLISH),
    ),
    Route(
        "dense",
        suits=lambda t: t.on_lattice and t.is_tiny,
        start=triangle,
        passes=ANNEAL_TRIANGLE,
    ),
    Route(
        "router",
        suits=lambda t: (
            t.is_small or t.on_damaged_lattice or (t.is_very_sparse and t.routes_quickly)
        ),
        start=no_chains,
        passes=ROUTE_AFRESH,
    ),
)
