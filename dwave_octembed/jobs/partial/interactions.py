"""Keep every variable, and as much of the interactions' weight as possible."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from dwave_octembed._core.arrays import Floats, Ints
from dwave_octembed.jobs.partial.salvage import Part, carried, keep_all_variables
from dwave_octembed.jobs.partial.search import (
    PartialSearch,
    impatient,
    is_crystal,
    suits_router,
)
from dwave_octembed.jobs.partial.tiles import lay_tiles
from dwave_octembed.model.chains import ChainEmbedding, is_acceptable
from dwave_octembed.model.context import Context
from dwave_octembed.search.engine import Route, in_one_stage
from dwave_octembed.search.starts import no_chains
from dwave_octembed.solvers.router.repair import Repair
from dwave_octembed.solvers.swaps.annealer import SwapSchedule, anneal_swaps
from dwave_octembed.solvers.wires.annealer import WireSchedule, anneal_wires
from dwave_octembed.solvers.wires.starts import crowded_start, geometric_start
from dwave_octembed.solvers.wires.state import UNIT_WEIGHT

# Temperatures are for typical weights. A penalty that grows, or pulls, would chase interactions
# that there is no room for.
_HOT_WIRES = WireSchedule(
    temperature=24, final_temperature=1.2, penalty=(12, 12), history_step=0, pull=0, gives_up=False
)
_COOL_WIRES = replace(_HOT_WIRES, temperature=5, pull=1)
_WIRE_ROUNDS = 1500
_FULL_WORK = 25_000  # interactions and variables; larger problems get fewer rounds
_EXCESS_PRICE = 10  # of a qubit past max_chain_length, in penalties; it may carry several pairs
_HOT_SWAPS, _HOT_MOVES = SwapSchedule((0.45, 0.04)), 4000  # the moves are per qubit
_COOL_SWAPS, _COOL_MOVES = SwapSchedule((0.1, 0.015)), 600

_LONG = 5  # the mean length from which melting straight chains loses more than it can regain
_BACKBONE = 4  # the heaviest interactions per variable that a drawing of the problem follows
_STEEP = 0.8  # the ratio of one weight to the one before
_FULL = 0.7  # the share of the couplers beyond which a cut-off has no chance
_PRECISION = 0.04  # of a bisection, as a share of the interactions; the annealers find the rest
_TRIAL = 0.08  # of a full run
_HEAVIEST_ON_WIRES = 100  # in typical weights; sums of penalties must stay within 32 bits
_DEAREST_LINK = 1000  # likewise
_HEAVIEST_IN_SWAPS = 1000  # in typical weights
_SPLIT_LOSS = 0.25  # the share of its weight that a chain is taken to lose if it is in two pieces
_HEAVY_VARIABLE = 0.9  # the quantile of the variables whose loss sets the price of a split


class DropInteractions(PartialSearch):
    """The search in which every variable gets a chain."""

    @cached_property
    def refutation(self) -> str | None:
        """Why not every variable can have a chain, if the qubits are too few."""
        variables, qubits = self.problem.num_nodes, self.chip.graph.num_nodes
        if variables <= qubits:
            return None
        return f"the problem has {variables} variables, and the target only {qubits} qubits"

    def salvage(self, chains: ChainEmbedding) -> ChainEmbedding | None:
        """Return partial chains of which none is empty, or None."""
        return keep_all_variables(chains, self._reserve, self.context)

    def heaviest(self, count: int) -> Part:
        """Return all variables with so many of the interactions."""
        return Part(self.problem, self.context, interactions=self.heaviest_first[:count])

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
            return no_chains(self)
        part = Part(self.problem, self.context, variables, np.zeros(0, int))
        routed = Repair()(part.take(no_chains(self)), part.context)
        return part.lift(routed) if is_acceptable(routed, part.context) else no_chains(self)


def without_zeros(search: DropInteractions) -> None:
    """Embed the interactions that weigh anything."""
    part = search.heaviest(int(np.count_nonzero(search.weights)))
    search.embed_part(part, part.context)


def tiles(search: DropInteractions) -> None:
    """Lay a lattice's tiles, and let the faults take what they must."""
    for laid in lay_tiles(search.problem, search.chip, search.context):
        search.offer(laid)


def bisect_weights(search: DropInteractions) -> None:
    """Embed as many of the heaviest interactions as fit."""
    high = search.problem.num_edges
    low = min(search.problem.num_nodes, high) // 2
    while high - low > max(1, _PRECISION * low) and not search.is_over:
        # A failure takes far longer than a success, so the number at most doubles.
        count = min((low + high) // 2, 2 * low + 1)
        part = search.heaviest(count)
        fits = search.embed_part(part, impatient(part.context))
        low, high = (count, high) if fits else (low, count)


def cut_where_steep(search: DropInteractions) -> None:
    """Try one cut-off that would beat the best chains: the next at which the weights fall steeply.

    The heavy interactions may have a shape, such as a lattice, that the light ones hide.
    """
    falling = search.weights[search.heaviest_first]
    kept = search.weights[carried(search.kept)].sum()
    least = int(np.searchsorted(falling.cumsum(), kept))
    ahead = falling[least : int(_FULL * search.chip.graph.num_edges)]
    steep = np.flatnonzero(ahead[1:] < _STEEP * ahead[:-1])
    if len(steep):
        part = search.heaviest(least + int(steep[0]) + 1)
        search.embed_part(part, impatient(part.context))


def squeeze(search: DropInteractions) -> None:
    """Anneal the whole problem on the wires, from the start that does best in a trial."""
    problem, chip, context = search.problem, search.chip, search.context
    backbone = search.heaviest(_BACKBONE * problem.num_nodes)
    drawn = backbone.lift(geometric_start(backbone.problem, chip, backbone.context))
    starts = [crowded_start(problem, chip, context), drawn]
    if context.max_chain_length:
        starts = [search.salvage(start) or start for start in starts]
    brief = replace(context.with_time_share(_TRIAL), effort=_TRIAL * context.effort)

    def lost_in_trial(entry: tuple[ChainEmbedding, WireSchedule]) -> float:
        tried = search.offer(_weighted_wires(*entry, search.weights, brief))
        return search.loss(tried).weight if tried else math.inf

    entries = [(start, _HOT_WIRES) for start in starts] + [(starts[-1], _COOL_WIRES)]
    start, schedule = min(entries, key=lost_in_trial)
    search.offer(_weighted_wires(start, schedule, search.weights, context))


def melt(search: DropInteractions) -> None:
    """Let the swap annealer rearrange short chains."""
    _weighted_swaps(search, _HOT_SWAPS, _HOT_MOVES)


def settle(search: DropInteractions) -> None:
    """Let the swap annealer use the couplers and qubits that straight chains leave."""
    _weighted_swaps(search, _COOL_SWAPS, _COOL_MOVES)


def _has_long_wires(search: DropInteractions) -> bool:
    return search.traits.on_lattice and search.kept.num_qubits > _LONG * search.problem.num_nodes


ROUTES: tuple[Route[DropInteractions], ...] = (
    Route(
        "zeros", in_one_stage(without_zeros), is_due=lambda s: not s.weights.all(), time_share=0.5
    ),
    Route("tiles", in_one_stage(tiles), suits=is_crystal, time_share=0.25),
    Route("cut-off", in_one_stage(bisect_weights), suits=suits_router, time_share=0.5),
    Route("wires", in_one_stage(squeeze), suits=lambda t: t.on_lattice, time_share=0.7),
    Route(
        "steep cut-off",
        in_one_stage(cut_where_steep),
        suits=lambda t: not suits_router(t),
        is_due=lambda s: s.weights.min() < 1,
        time_share=0.5,
    ),
    Route("hot swaps", in_one_stage(melt), is_due=lambda s: not _has_long_wires(s), time_share=0.5),
    Route("swaps", in_one_stage(settle), time_share=0.8),
)


def _weighted_wires(
    embedding: ChainEmbedding,
    schedule: WireSchedule,
    weights: Floats,
    context: Context,
) -> ChainEmbedding:
    """Anneal straight chains for the weight that they carry. A few may end in two pieces."""
    problem, chip = embedding.problem, embedding.chip
    if context.deadline.expired:
        return embedding
    heaviest = np.sort(weights[weights > 0])[-chip.graph.num_edges :]
    typical = max(np.median(heaviest), heaviest.mean() / _HEAVIEST_ON_WIRES**0.5)
    scaled = np.minimum(weights, _HEAVIEST_ON_WIRES * typical) / typical
    strength = np.bincount(problem.edges.ravel(), np.repeat(scaled, 2))
    split_loss = _SPLIT_LOSS * np.quantile(strength[strength > 0], _HEAVY_VARIABLE)
    schedule = replace(
        schedule,
        temperature=schedule.temperature * np.sort(scaled)[-len(heaviest) :].mean(),
        link_penalty=float(np.clip(split_loss, 1, _DEAREST_LINK)),
        excess_price=_EXCESS_PRICE,
    )
    units = np.maximum(UNIT_WEIGHT * scaled, 1).astype(int)
    size = problem.num_edges + problem.num_nodes
    rounds = _WIRE_ROUNDS * min(1, _FULL_WORK / size) ** 0.7
    return anneal_wires(embedding, schedule, rounds, context, units)


def _weighted_swaps(search: DropInteractions, schedule: SwapSchedule, moves: float) -> None:
    """Anneal the best chains by swaps, with each interaction's weight as its fixed price."""
    best, weights, chip = search.best, search.weights, search.chip
    if best is None:
        return
    is_in_play = carried(best)
    count = max(int(is_in_play.sum()), search.problem.num_nodes)
    typical = np.median(np.sort(weights[weights > 0])[-count:])

    # A sweep visits every interaction, so those that have no chance are left out.
    is_in_play[search.heaviest_first[: chip.graph.num_edges]] = True
    part = Part(search.problem, search.context, interactions=is_in_play)
    prices = np.minimum(weights[is_in_play], _HEAVIEST_IN_SWAPS * typical) / typical
    sweeps = moves * chip.graph.num_nodes / (part.problem.num_edges + part.problem.num_nodes)
    search.offer(part.lift(anneal_swaps(part.take(best), schedule, sweeps, part.context, prices)))
