"""Keep every variable, and as much of the interactions' weight as possible."""

import math
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed.model.chains import ChainEmbedding, is_acceptable
from dwave_octembed.model.context import Context
from dwave_octembed.search.partial.bisection import bisect, embed_part, impatient
from dwave_octembed.search.partial.search import PartialRoute, PartialSearch
from dwave_octembed.search.time_share import with_time_share
from dwave_octembed.solvers.partial.part import Part, carried
from dwave_octembed.solvers.partial.salvage import keep_all_variables
from dwave_octembed.solvers.partial.swaps import WeightedSwapAnneal
from dwave_octembed.solvers.partial.tiles import lay_tiles
from dwave_octembed.solvers.partial.wires import WeightedWireAnneal
from dwave_octembed.solvers.router.repair import Repair
from dwave_octembed.solvers.wires.annealer import WireSchedule
from dwave_octembed.solvers.wires.starts import crowded_start, geometric_start

# A penalty that grows, or pulls, would chase interactions that there is no room for.
_PLAIN = WireSchedule(
    temperature=24, final_temperature=1.2, penalty=(12, 12), history_step=0, pull=0, gives_up=False
)
_HOT_WIRES = WeightedWireAnneal(_PLAIN, rounds=1500)
_COOL_WIRES = WeightedWireAnneal(replace(_PLAIN, temperature=5, pull=1), rounds=1500)
_PRESSING_WIRES = WeightedWireAnneal(WireSchedule(temperature=1.6, gives_up=False), rounds=600)
_HOT_SWAPS = WeightedSwapAnneal(temperature=(0.45, 0.04), moves=4000)
_COOL_SWAPS = WeightedSwapAnneal(temperature=(0.1, 0.015), moves=600)
_FILLING_SWAPS = WeightedSwapAnneal(temperature=(0.1, 0.02), moves=250, fills_in=True)
_LONG = 5  # the mean length from which melting straight chains loses more than it can regain
_BACKBONE = 4  # the heaviest interactions per variable that a drawing of the problem follows
_STEEP = 0.8  # the ratio of one weight to the one before
_FULL = 0.7  # the share of the couplers beyond which a cut-off has no chance
_TRIAL = 0.08  # of a full run
_NEARLY_WHOLE = 0.97  # of the interactions


class DropInteractions(PartialSearch):
    """The search in which every variable gets a chain."""

    def salvage(self, chains: ChainEmbedding) -> ChainEmbedding | None:
        """Return partial chains of which none is empty, or None."""
        return keep_all_variables(chains, self._reserve, self.context)

    def run(self) -> None:
        """Take the routes that suit the problem."""
        self.take_routes(ROUTES)

    def offer_loss(self, chains: ChainEmbedding) -> float:
        """Offer chains, and return the weight that they drop."""
        salvaged = self.offer(chains)
        return math.inf if salvaged is None else self.loss(salvaged)[1]

    def heaviest(self, context: Context, count: int) -> Part:
        """Return all variables with so many of the interactions."""
        return Part(self.problem, context, interactions=self.heaviest_first[:count])

    @cached_property
    def heaviest_first(self) -> Ints:
        """The interactions by falling weight."""
        return np.argsort(-self.weights, kind="stable")

    @cached_property
    def _reserve(self) -> ChainEmbedding:
        """Chains that meet the constraints, with no regard to interactions."""
        given = self.context.constraints
        variables = np.array(sorted({*given.fixed, *given.restricted, *given.suspended}), int)
        if not len(variables):
            return self.no_chains
        part = Part(self.problem, self.context, variables, np.zeros(0, int))
        routed = Repair()(part.take(self.no_chains), part.context)
        return part.lift(routed) if is_acceptable(routed, part.context) else self.no_chains


def _without_zeros(search: DropInteractions, context: Context) -> None:
    part = search.heaviest(context, int(np.count_nonzero(search.weights)))
    embed_part(search, part, part.context)


def _cut_off(search: DropInteractions, context: Context) -> None:
    """Embed as many of the heaviest interactions as fit."""
    n, m = search.problem.num_nodes, search.problem.num_edges
    bisect(search, partial(search.heaviest, context), min(n, m) // 2, m)


def _rival_cut_off(search: DropInteractions, context: Context) -> None:
    """Try one cut-off that would beat the best chains: the next at which the weights fall steeply.

    The heavy interactions may have a shape, such as a lattice, that the light ones hide.
    """
    falling = search.weights[search.heaviest_first]
    kept = search.weights[carried(search.best or search.no_chains)].sum()
    least = int(np.searchsorted(falling.cumsum(), kept))
    ahead = falling[least : int(_FULL * search.chip.graph.num_edges)]
    steep = np.flatnonzero(ahead[1:] < _STEEP * ahead[:-1])
    if len(steep):
        part = search.heaviest(context, least + int(steep[0]) + 1)
        embed_part(search, part, impatient(part.context))


def _anneal_wires(search: DropInteractions, context: Context) -> None:
    """Squeeze the whole problem onto the wires, from the start that does best in a trial."""
    problem, chip = search.problem, search.chip
    backbone = search.heaviest(context, _BACKBONE * problem.num_nodes)
    drawn = backbone.lift(geometric_start(backbone.problem, chip, backbone.context))
    starts = [crowded_start(problem, chip, context), drawn]
    if context.max_chain_length:
        starts = [search.salvage(start) or start for start in starts]
    trial = replace(with_time_share(context, _TRIAL), effort=_TRIAL * context.effort)
    entries = [(start, _HOT_WIRES) for start in starts] + [(starts[-1], _COOL_WIRES)]
    start, annealer = min(
        entries, key=lambda entry: search.offer_loss(entry[1](entry[0], search.weights, trial))
    )
    search.offer(annealer(start, search.weights, context))


def _rewire(search: DropInteractions, context: Context) -> None:
    """Press for the last few interactions, as the default search does."""
    if search.best:
        search.offer(_PRESSING_WIRES(search.best, search.weights, context))


def _lay_tiles(search: DropInteractions, context: Context) -> None:
    for laid in lay_tiles(search.problem, search.chip, context):
        search.offer(laid)


def _swap(annealer: WeightedSwapAnneal, search: DropInteractions, context: Context) -> None:
    if search.best:
        search.offer(annealer(search.best, search.weights, context))


def _is_nearly_whole(search: DropInteractions) -> bool:
    return search.best is not None and carried(search.best).mean() > _NEARLY_WHOLE


def _has_long_wires(search: DropInteractions) -> bool:
    num_qubits = (search.best or search.no_chains).num_qubits
    return search.traits.on_lattice and num_qubits > _LONG * search.problem.num_nodes


ROUTES: tuple[PartialRoute[DropInteractions], ...] = (
    PartialRoute("without zeros", lambda s: not s.weights.all(), _without_zeros),
    PartialRoute("tiles", lambda s: s.is_crystal, _lay_tiles, time_share=0.25),
    PartialRoute("cut-off", lambda s: s.suits_router, _cut_off),
    PartialRoute("wires", lambda s: s.traits.on_lattice, _anneal_wires, time_share=0.7),
    PartialRoute("rewire", lambda s: s.traits.on_lattice and _is_nearly_whole(s), _rewire),
    PartialRoute("cut-off", lambda s: not s.suits_router and s.weights.min() < 1, _rival_cut_off),
    PartialRoute("hot swaps", lambda s: not _has_long_wires(s), partial(_swap, _HOT_SWAPS)),
    PartialRoute("swaps", lambda s: True, partial(_swap, _COOL_SWAPS), time_share=0.7),
    PartialRoute("fill in", lambda s: s.weights.min() < 1, partial(_swap, _FILLING_SWAPS), 0.8),
)
