"""The wire annealer as a pass: its schedule, the length of a run, and the run itself."""

import math
from dataclasses import dataclass

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints, Records, records
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed.hardware.wires import WireGrid
from dwave_octembed.model.chains import ChainEmbedding, rank
from dwave_octembed.model.constraints import ChainConstraints
from dwave_octembed.model.context import Context
from dwave_octembed.solvers.cooling import between, cool
from dwave_octembed.solvers.wires.moves import MoveMix
from dwave_octembed.solvers.wires.rounds import (
    MOVES_PER_VARIABLE,
    SCORES,
    Prices,
    Progress,
    lay_out,
    run_rounds,
)
from dwave_octembed.solvers.wires.spans import (
    absent_spans,
    chains_of,
    require_wires,
    spans_of,
    start_spans,
)
from dwave_octembed.solvers.wires.state import (
    FAR,
    NEVER,
    NONE,
    QUBIT,
    UNIT_WEIGHT,
    build_grid,
    build_placement,
    build_scratch,
)

_ARCS_PER_BATCH = 1_000_000  # some 10 ms
_OVERHEAD = 40  # a move costs as much as so many more arcs would


@dataclass(frozen=True)
class WireSchedule:
    """The course of a run. Costs are in qubits.

    Attributes:
        temperature: Where cooling begins. Below 1, most of the start's shape survives.
        final_temperature: Where it ends.
        penalty: For dropping an interaction of ordinary weight, at the start and at the end.
        link_penalty: For a chain in two pieces, as a multiple of that.
        history_step: By which a penalty rises in each round that it is paid.
        pull: On a dropped interaction, per slot between its chains.
        reach: How far away a near wire may be: so many wires, and so many slots more.
        excess_price: Of each qubit past ``max_chain_length``, in penalties, beyond the objective's.
        gives_up: Whether to stop halfway if far too many conflicts are left.
    """

    temperature: float
    final_temperature: float = 0.13
    penalty: tuple[float, float] = 16.0, 30.0
    link_penalty: float = 1.0
    history_step: float = 1.0
    pull: float = 1.5
    reach: tuple[int, float] = 3, 1.0
    excess_price: float = 0
    gives_up: bool = True


def _plan_batches(problem: IndexGraph, num_rounds: float) -> tuple[int, int]:
    """Split a run into batches: return how many there are, and the rounds in each."""
    arcs = MOVES_PER_VARIABLE * (2 * problem.num_edges + _OVERHEAD * problem.num_nodes)
    rounds_per_batch = max(1, int(min(_ARCS_PER_BATCH / arcs, num_rounds**0.5 / 2)))
    return math.ceil(num_rounds / rounds_per_batch), rounds_per_batch


class WireAnnealer:
    """Anneals segments from a start, which may overlap and leave interactions uncovered.

    Fixed variables are pinned. The other constraints are left to the router, except that no
    segment goes where no variable may. ``weights`` scale each interaction's penalty, and are
    ``UNIT_WEIGHT`` by default.
    """

    def __init__(
        self,
        problem: IndexGraph,
        wires: WireGrid,
        start: Records,
        schedule: WireSchedule,
        rounds_per_batch: int,
        context: Context,
        weights: Ints | None = None,
    ) -> None:
        self._objective, self._schedule, self._rounds = (
            context.scoring,
            schedule,
            rounds_per_batch,
        )
        n, fixed = problem.num_nodes, context.constraints.fixed
        pinned = spans_of([tuple(fixed.get(v, ())) for v in range(n)], wires)
        blocked = _blocked_qubits(context.constraints, n, len(wires.places.side))
        weights = np.full(problem.num_edges, UNIT_WEIGHT) if weights is None else weights
        self._placement = placement = build_placement(problem, weights, wires, blocked, pinned)
        self._grid = build_grid(wires, n)
        self._scratch = build_scratch(placement, context.rng)
        self._mix = MoveMix(reach=schedule.reach[0] + int(schedule.reach[1] * wires.lattice.period))

        is_free = problem.degrees > 0
        is_free[list(fixed)] = False
        start = start.copy()
        start.high[~np.repeat(is_free, 2)] = NONE
        lay_out(placement.segments, placement.nodes, self._grid, start)
        is_placed = (placement.segments.room_low[: 2 * n] != FAR).reshape(-1, 2).any(axis=1)
        movable = np.flatnonzero(is_free & is_placed).astype(np.int32)
        scores = records(1, SCORES)
        scores.dropped, self._scores = np.iinfo(int).max, scores[0]
        self._progress = Progress(movable, np.zeros(n + 1, np.int32), absent_spans(n), scores)
        self._run(self._prices(1.0), 1, is_settling=True)
        self._is_late, self._too_many = False, max(20, min(2 * n, problem.num_edges / 5))

    @property
    def best(self) -> Records:
        """The best spans so far. Fixed and isolated variables have none."""
        return self._progress.best

    @property
    def best_score(self) -> tuple[float, int, float]:
        """The conflicts of ``best``, by weight; its excess over the longest allowed; its cost."""
        dropped, excess, cost = self._scores.item()[:3]
        return dropped / (2 * UNIT_WEIGHT), excess, cost

    @property
    def is_done(self) -> bool:
        """Whether nothing can move, or half the run has left far too many conflicts to clear."""
        is_hopeless = self._is_late and self.best_score[0] > self._too_many
        return not len(self._progress.movable) or (is_hopeless and self._schedule.gives_up)

    def advance(self, progress: float) -> None:
        """Run one batch of rounds."""
        self._is_late, length_cost = progress > 0.5, self._placement.length_cost
        dropped, excess, _, longest, qubits = self._scores.item()
        record = len(length_cost) if dropped or excess else longest  # only a valid one counts
        mean = qubits / len(self._progress.movable)
        costs = self._objective.length_costs(len(length_cost), mean, record, progress)
        prices = self._prices(progress)
        over = np.maximum(np.arange(len(costs)) - prices.max_chain_length, 0)
        costs = QUBIT * costs + self._schedule.excess_price * prices.penalty * over
        length_cost[:] = np.minimum(costs, NEVER)
        self._run(prices, self._rounds)

    def _prices(self, progress: float) -> Prices:
        schedule, objective = self._schedule, self._objective
        penalty = QUBIT * between(*schedule.penalty, progress)
        return Prices(
            temperature=float(between(schedule.temperature, schedule.final_temperature, progress)),
            penalty=int(penalty),
            link_penalty=int(penalty * schedule.link_penalty),
            history_step=int(QUBIT * schedule.history_step),
            pull=int(QUBIT * schedule.pull / self._grid.period),
            longest_chain_price=objective.longest_chain_price * len(self._placement.variables),
            max_chain_length=int(min(objective.max_chain_length or FAR, FAR)),
        )

    def _run(self, prices: Prices, rounds: int, is_settling: bool = False) -> None:
        state = self._placement, self._grid, self._scratch, self._progress
        run_rounds(*state, prices, self._mix, rounds, is_settling)


def _blocked_qubits(constraints: ChainConstraints, num_variables: int, num_qubits: int) -> Flags:
    blocked = np.zeros(num_qubits, bool)
    if len(constraints.fixed) + len(constraints.restricted) == num_variables:
        blocked[:] = True
        blocked[list(set().union(*constraints.restricted.values()))] = False
    blocked[list(set().union(*constraints.fixed.values()))] = True
    return blocked


@dataclass(frozen=True)
class RunLength:
    """How many rounds a run has. Large and dense problems get fewer, so that time grows slowly.

    Attributes:
        rounds: For a problem of ordinary size and ``typical_degree``.
        small: Below so many variables, a run can afford more rounds, by ``small_power``.
        large: Above so many, it gets fewer, by ``large_power``.
        typical_degree: Rounds fall with the mean degree over this, by ``degree_power``.
        least_degree: Lower degrees count as this.
        rounds_per_edge: The most that a tiny problem can use, per interaction.
        short_qubit_rounds: Or so many over the squared length of a qubit, as chains are longer.
    """

    rounds: int = 600
    small: int = 55
    small_power: float = 1.5
    large: int = 250
    large_power: float = 0.7
    typical_degree: float = 21
    least_degree: float = 7
    degree_power: float = 0.65
    rounds_per_edge: float = 4
    short_qubit_rounds: float = 400


_RUN_LENGTH = RunLength()


@dataclass(frozen=True)
class WireAnneal:
    """Anneals the straight parts of any chains, and returns the better of the two embeddings."""

    schedule: WireSchedule
    stage_name = "AnnealReduce"

    def __call__(self, embedding: ChainEmbedding, context: Context) -> ChainEmbedding:
        rounds = _num_rounds(embedding.problem, require_wires(embedding.chip))
        if context.deadline.expired:
            return embedding
        annealed = anneal_wires(embedding, self.schedule, rounds, context)
        return min(annealed, embedding, key=lambda found: rank(found, context))


def anneal_wires(
    embedding: ChainEmbedding,
    schedule: WireSchedule,
    rounds: float,
    context: Context,
    weights: Ints | None = None,
) -> ChainEmbedding:
    """Return the best of so many rounds per unit of effort, even if the start was better."""
    problem, chip = embedding.problem, embedding.chip
    wires, start = require_wires(chip), start_spans(embedding)
    num_batches, rounds_per_batch = _plan_batches(problem, context.effort * rounds)
    annealer = WireAnnealer(problem, wires, start, schedule, rounds_per_batch, context, weights)
    cool(annealer, num_batches, context.deadline)
    return ChainEmbedding(problem, chip, chains_of(annealer.best, chip, context.constraints))


def _num_rounds(problem: IndexGraph, wires: WireGrid) -> float:
    """Return the length of a run at the default effort."""
    n, plan = problem.num_nodes, _RUN_LENGTH
    for_size = (
        max(1, plan.small / n) ** plan.small_power * min(1, plan.large / n) ** plan.large_power
    )
    degree = max(2 * problem.num_edges / n, plan.least_degree)
    for_degree = (plan.typical_degree / degree) ** plan.degree_power
    per_edge = max(plan.rounds_per_edge, plan.short_qubit_rounds / wires.lattice.period**2)
    return min(plan.rounds * for_size, 1 + problem.num_edges * per_edge) * for_degree
