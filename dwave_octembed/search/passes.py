"""The passes that routes are made of, each with its settings and its share of the effort."""

import math
from dataclasses import dataclass, replace

from dwave_octembed.model.chains import ChainEmbedding, rank
from dwave_octembed.model.context import Context, Tuning
from dwave_octembed.search.engine import Needs, Pass
from dwave_octembed.search.traits import SMALL, TINY, is_constructible
from dwave_octembed.solvers.cliques.arms import arm_grid
from dwave_octembed.solvers.cliques.placer import biclique_side
from dwave_octembed.solvers.qubits.polish import Polish
from dwave_octembed.solvers.router.repair import Repair
from dwave_octembed.solvers.swaps.annealer import FINDING, SHORTENING, SwapAnneal
from dwave_octembed.solvers.wires.annealer import WireAnneal, WireSchedule

_BENDABLE_LENGTH = 2.5  # the mean chain length up to which a full polish pays
_STRAIGHT_LENGTH = 4  # and from which it only trims the ends
_TRIM = 0.03  # the effort for that
_BUSY = 2  # the interactions per qubit from which trimming saves about one qubit in a thousand
_AFTER_WIRES = 0.85  # the effort of a polish that follows the wire annealer
_MANY_MISSING = 0.001  # of the wires' crossings; from here, a construction wastes many wires
_ROUTINGS, _ROUTED = 4, 800  # the most repairs of hubs, and of variables in all of them
_BRIEF = 0.1  # the effort for chains that are nearly right

_SPARSE = WireSchedule(2.4, 0.13, penalty=(4, 30), in_bands=True)
# A problem jams in the middle of the chip. It takes heat, and dear conflicts, to spread it out.
_MELT = WireSchedule(6, 0.13, penalty=(60, 300), pull=2, gives_up=False)
_THAW = WireSchedule(2.2, penalty=(16, 60), history_step=2, pull=0.5, gives_up=False)


@dataclass(frozen=True)
class DenseAnneal:
    """Anneals a dense start, and the hotter the fewer neighbours a variable has.

    A very dense problem starts near its best shape. A sparser one has more to rearrange.

    Attributes:
        schedule: For a problem of ``dense_degree`` or more.
        hottest: The highest temperature at which cooling begins.
    """

    schedule: WireSchedule = WireSchedule(0.95, penalty=(12, 30), history_step=2, pull=0.5)
    dense_degree: float = 30
    hottest: float = 1.7
    stage_name = WireAnneal.stage_name

    def __call__(self, embedding: ChainEmbedding, context: Context) -> ChainEmbedding:
        sparseness = max(1, self.dense_degree / max(1, embedding.problem.degrees.mean()))
        temperature = float(min(self.schedule.temperature * sparseness, self.hottest))
        return WireAnneal(replace(self.schedule, temperature=temperature))(embedding, context)


@dataclass(frozen=True)
class Remelt:
    """Anneals again and again, while chains nearly fit or a crowded chip leaves much to gain.

    The router would clear the last conflicts by detours that double the longest chain.

    Attributes:
        short_schedule: Of a run against a few conflicts.
        long_schedule: Of any other.
        short: The effort of a run against a few conflicts, where another chance is what counts.
        long: That of the first run against more, or on valid chains. Each next one doubles it.
        budget: The effort of all runs together, at most. It is less below ``full_size`` variables,
            and with a ``max_no_improvement`` below the default.
        few: Conflicts are few up to so many, and so many more per variable.
        near: They are worth a run up to so many per variable, or so many per interaction.
        crowded: Valid chains are worth one if they fill this share of the chip.
        gain: The share of the qubits that a long run must save for another to follow.
        progress: Or the most that it may leave of the conflicts.
        time_share: The most that it takes of the time left, so that the router gets its turn.
    """

    short_schedule: WireSchedule
    long_schedule: WireSchedule = _MELT
    short: float = 1.2
    long: float = 3
    budget: float = 16
    full_size: int = 100
    few: tuple[float, float] = 3, 0.04
    near: tuple[float, float] = 0.3, 0.03
    crowded: float = 0.6
    gain: float = 0.015
    progress: float = 0.75
    time_share: float = 0.75

    def __call__(self, embedding: ChainEmbedding, context: Context) -> ChainEmbedding:
        patience = min(1, context.tuning.max_no_improvement / Tuning.max_no_improvement)
        left = self.budget * patience * min(1, len(embedding.chains) / self.full_size)
        long, context = self.long, context.with_time_share(self.time_share)
        while self.share(embedding) and not context.deadline.expired:
            earlier, is_short = embedding, self._has_few_conflicts(embedding)
            effort, long = (self.short, long) if is_short else (long, 2 * long)
            if effort > left:
                break
            longer = replace(context, effort=effort * context.effort)
            anneal = WireAnneal(self.short_schedule if is_short else self.long_schedule)
            embedding, left = anneal(earlier, longer), left - effort
            if not (is_short or self._has_gained(earlier, embedding)):
                break
        return embedding

    def share(self, chains: ChainEmbedding) -> float:
        """Return the effort for these chains: all if they are worth another run, or else none."""
        problem = chains.problem
        if not chains.num_conflicts:
            is_crowded = chains.num_qubits >= self.crowded * chains.chip.graph.num_nodes
            return float(is_crowded and not _is_well_built(chains))
        most = max(self.near[0] * problem.num_nodes, self.near[1] * problem.num_edges)
        return float(chains.num_conflicts <= self.few[0] + most)

    def _has_few_conflicts(self, chains: ChainEmbedding) -> bool:
        return 0 < chains.num_conflicts <= self.few[0] + self.few[1] * chains.problem.num_nodes

    def _has_gained(self, earlier: ChainEmbedding, later: ChainEmbedding) -> bool:
        if earlier.num_conflicts:
            return later.num_conflicts <= self.progress * earlier.num_conflicts
        return later.num_qubits <= (1 - self.gain) * earlier.num_qubits


def _remelting(short_schedule: WireSchedule) -> Pass:
    return Pass(remelt := Remelt(short_schedule), effort=remelt.share)


def _is_well_built(chains: ChainEmbedding) -> bool:
    """Return whether these are a clique's or a biclique's valid chains, on a chip that suits them.

    Where many couplers are missing, a construction loses wires that the annealer wins back.
    """
    problem = chains.problem
    is_complete = problem.num_edges == math.comb(problem.num_nodes, 2)
    if chains.num_conflicts or not (is_complete or biclique_side(problem) is not None):
        return False
    return arm_grid(chains.chip).missing_share <= _MANY_MISSING


def _dense_anneal_share(chains: ChainEmbedding) -> float:
    """Return little effort for a large construction, and none for a tiny one."""
    size = chains.problem.num_nodes
    if size <= TINY and not chains.num_conflicts and is_constructible(chains.problem):
        return 0  # the polish does better, and this spares a compilation
    return 2 * _BRIEF if size > SMALL and _is_well_built(chains) else 1


def _polish_share(chains: ChainEmbedding) -> float:
    """Return the share of a full polish that pays: long straight chains leave it little to find."""
    problem, num_qubits = chains.problem, chains.num_qubits
    if num_qubits > _STRAIGHT_LENGTH * problem.num_nodes and problem.num_edges > _BUSY * num_qubits:
        return 0  # all of their qubits are busy, and this spares a compilation
    return max(_AFTER_WIRES * min(1, _BENDABLE_LENGTH * problem.num_nodes / num_qubits) ** 3, _TRIM)


def _swap_share(chains: ChainEmbedding) -> float:
    """Return no effort unless most chains are single qubits, which are the ones that swap."""
    return float(2 * sum(len(chain) == 1 for chain in chains.chains) > len(chains.chains))


def route_hubs(embedding: ChainEmbedding, context: Context) -> ChainEmbedding:
    """Return the best of a few repairs. An unlucky one wrecks a small layout."""
    count = max(1, min(_ROUTINGS, _ROUTED // embedding.problem.num_nodes))
    routed = (Repair()(embedding, context) for _ in range(count))
    return min(routed, key=lambda chains: rank(chains, context))


SPARSE_ANNEAL = Pass(WireAnneal(_SPARSE))
SPARSE_REMELT = _remelting(_MELT)
DENSE_ANNEAL = Pass(DenseAnneal(), effort=_dense_anneal_share)
DENSE_REMELT = _remelting(_THAW)

ROUTE = Pass(Repair())
REPAIR = Pass(Repair(), Needs.CONFLICTS)
ROUTE_HUBS = Pass(route_hubs, Needs.CONFLICTS)

POLISH = Pass(Polish(temperature=0.66), Needs.VALID, _polish_share)
DENSE_POLISH = Pass(Polish(temperature=0.4), Needs.VALID, _polish_share)
HALF_POLISH = Pass(Polish(), Needs.VALID, 0.5)  # the router has done half the work
BRIEF_POLISH = Pass(Polish(), Needs.VALID, _BRIEF)
GENTLE_POLISH = Pass(Polish(temperature=0.15), Needs.VALID, _BRIEF)

SWAP = Pass(SwapAnneal(FINDING, sweeps=2000), Needs.CONFLICTS)
FIND_BY_SWAPS = Pass(SwapAnneal(FINDING, sweeps=2000))
SHORTEN_BY_SWAPS = Pass(SwapAnneal(SHORTENING), Needs.VALID, _swap_share)
