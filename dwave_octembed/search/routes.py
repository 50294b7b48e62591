"""The table of routes. Those of one role run in the order of their rows."""

from dwave_octembed.search.copies import has_many_like_components, packed_components
from dwave_octembed.search.hubs import all_but_hubs, rim
from dwave_octembed.search.route import Role, Route, placed_by
from dwave_octembed.search.starts import (
    best_chains,
    constructed,
    initial_chains,
    no_chains,
    triangle,
    two_sides,
)
from dwave_octembed.search.steps import (
    ANNEAL_COOL,
    ANNEAL_GENTLY,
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
from dwave_octembed.solvers.crystal.placer import CrystalEmbed
from dwave_octembed.solvers.subgraph.assignment import IdentityEmbed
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
    SublatticeEmbed,
    may_be_sublattice,
)
from dwave_octembed.solvers.subgraph.trees import TreeEmbed, is_forest
from dwave_octembed.solvers.wires.starts import geometric_start

ROUTES = (
    Route("identity", Role.CONSTRUCTION, lambda t: True, placed_by(IdentityEmbed()), (REPAIR,)),
    Route(
        "paths",
        Role.CONSTRUCTION,
        suits=lambda t: t.problem.degrees.max() <= 2 and not t.on_many_pieces,
        start=placed_by(PathEmbed()),
        steps=(REPAIR, BRIEF_POLISH),
    ),
    Route(
        "subgraph",
        Role.CONSTRUCTION,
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
        Role.CONSTRUCTION,
        suits=lambda t: is_forest(t.problem),
        start=placed_by(TreeEmbed()),
        steps=(REPAIR, BRIEF_POLISH),
    ),
    Route(
        "copies",
        Role.CONSTRUCTION,
        suits=lambda t: has_many_like_components(t) and not t.on_many_pieces,
        start=packed_components,
        steps=(GENTLE_POLISH,),
    ),
    Route(
        "sublattice",
        Role.CONSTRUCTION,
        suits=lambda t: may_be_sublattice(t.problem, t.chip),
        start=placed_by(SublatticeEmbed()),
        steps=(REPAIR, STRETCH, REPAIR, STRETCH_FULLY, REPAIR, BRIEF_POLISH),
    ),
    Route(
        "subgraph",
        Role.CONSTRUCTION,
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
        Role.CONSTRUCTION,
        suits=lambda t: True,
        start=placed_by(IdentityEmbed(most_missing=0.2)),
        steps=(REPAIR, BRIEF_POLISH),
    ),
    Route(
        "crystal",
        Role.CONSTRUCTION,
        suits=lambda t: t.on_lattice and not has_many_like_components(t),
        start=placed_by(CrystalEmbed()),
        steps=(REPAIR, GENTLE_POLISH),
    ),
    Route(
        "wheel",
        Role.CONSTRUCTION,
        suits=lambda t: t.is_wheel,
        start=placed_by(rim),
        steps=(SETTLE_BY_SWAPS, REPAIR, SWAP, POLISH),
    ),
    Route(
        "hubs",
        Role.CONSTRUCTION,
        suits=lambda t: t.on_lattice and t.has_global_hub and not (t.is_dense or t.is_wheel),
        start=placed_by(all_but_hubs),
        steps=(ROUTE_HUBS, SWAP, POLISH),
    ),
    Route(
        "clique",  # the dense route begins with the same construction, for the problems it takes
        Role.CONSTRUCTION,
        suits=lambda t: t.on_lattice and (t.is_tiny or (t.is_very_sparse and not t.is_dense)),
        start=constructed,
        steps=(BRIEF_POLISH,),
    ),
    Route(
        "dense",
        Role.CONTENDER,
        suits=lambda t: (
            t.on_lattice
            and not (t.is_tiny or t.is_local or t.has_two_sides)
            and (t.is_dense or (not t.is_very_sparse and t.is_near_bipartite))
        ),
        start=triangle,
        steps=ANNEAL_TRIANGLE,
    ),
    Route(
        "two-sided",  # from a triangle, the annealer often fails to find the two sides
        Role.CONTENDER,
        suits=lambda t: t.on_lattice and not t.is_tiny and t.has_two_sides,
        start=two_sides,
        steps=(ANNEAL_HOT, REHEAT, REPAIR, DENSE_POLISH),
    ),
    Route(
        "geometric",
        Role.CONTENDER,
        suits=lambda t: (
            t.on_lattice
            and not (t.is_tiny or t.has_local_cliques)
            and (not t.is_dense or t.may_be_local)
        ),
        start=placed_by(geometric_start),
        steps=(
            ANNEAL_HOT,
            MELT,
            REPAIR,
            POLISH,
        ),
    ),
    Route(
        "local",  # the drawing is nearly right, and cliques gain most from couplers off the wires
        Role.CONTENDER,
        suits=lambda t: t.on_lattice and t.has_local_cliques,
        start=placed_by(geometric_start),
        steps=(ANNEAL_COOL, REPAIR, HOT_POLISH),
    ),
    Route(
        "router",
        Role.RIVAL,
        suits=lambda t: (
            not t.on_lattice
            or t.is_tiny
            or (t.is_very_sparse and (t.is_constrained or t.on_damaged_lattice))
        ),
        start=no_chains,
        steps=ROUTE_AFRESH,
    ),
    Route(
        "short chains",
        Role.RIVAL,
        suits=lambda t: t.is_very_sparse and (t.is_modest or t.has_global_hub or t.has_many_leaves),
        start=best_chains,
        steps=(SHORTEN_BY_SWAPS,),
    ),
    Route(
        "swaps",
        Role.FALLBACK,
        suits=lambda t: t.is_modest or not t.is_dense,
        start=best_chains,
        steps=(FIND_BY_SWAPS, REPAIR, POLISH),
    ),
    Route(
        "dense",
        Role.FALLBACK,
        suits=lambda t: t.on_lattice and t.is_tiny,
        start=triangle,
        steps=ANNEAL_TRIANGLE,
    ),
    Route(
        "router",
        Role.FALLBACK,
        suits=lambda t: (
            t.is_small or t.on_damaged_lattice or (t.is_very_sparse and t.routes_quickly)
        ),
        start=no_chains,
        steps=ROUTE_AFRESH,
    ),
)

# From the caller's initial_chains: as mere hints, keeping their shape, and letting others give way.
FROM_HINTS = Route(
    "hints", Role.CONSTRUCTION, lambda t: True, initial_chains, (REPAIR, SWAP, BRIEF_POLISH)
)
MEND = Route(
    "mend", Role.CONSTRUCTION, lambda t: True, initial_chains, (REPAIR, SWAP, GENTLE_POLISH)
)
REWIRE = Route(
    "rewire",
    Role.CONSTRUCTION,
    suits=lambda t: t.on_lattice,
    start=initial_chains,
    steps=(ANNEAL_GENTLY, REPAIR, GENTLE_POLISH),
)
