"""The wire annealer as a pass: its schedule, the length of a run, and the run itself."""

import math
from dataclasses import dataclass

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints, Records, records
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.hardware.wires import WireGrid
from dwave_octembed.model.chains import ChainEmbedding, rank
from dwave_octembed.model.constraints import ChainConstraints
from dwave_octembed.model.context import Context
from dwave_octembed.solvers.cooling import between, cool
from dwave_octembed.solvers.wires.bands import choose_wires, group_wires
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
_NEAR = 3, 1.0  # how far away a near wire may be: so many wires, and so many slots more
_HANDOVER = 0.78  # the point of a run in bands at which each segment gets a wire of its own
_SOUND = 0.75  # the least share of working crossings at which bands are true to their wires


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
        excess_price: Of each qubit past ``max_chain_length``, in penalties, beyond the objective's.
        gives_up: Whether to stop halfway if far too many conflicts are left.
        in_bands: Whether most of the run is in bands of twin wires. That pays for short segments;
            long ones meet too many of the faults that a band hides.
    """

    temperature: float
    final_temperature: float = 0.12
    penalty: tuple[float, float] = 16.0, 30.0
    link_penalty: float = 1.0
    history_step: float = 1.0
    pull: float = 1.5
    excess_price: float = 0
    gives_up: bool = True
    in_bands: bool = False


@dataclass(frozen=True)
class RunLength:
    """How many rounds a run has at the default effort.

    Twice the rounds save a large sparse problem 3% of its qubits, and a small or a dense one 1%.
    So those get fewer, and only the very large get fewer again, so that time grows slowly.

    Attributes:
        rounds: For a problem of ``typical_size`` and ``typical_degree``.
        typical_size: Rounds rise with the variables over this, by ``size_power``.
        small: Below so many variables, a run can afford more rounds, by ``small_power``.
        large: Above so many, it gets fewer, by ``large_power``.
        typical_degree: Rounds fall with the mean degree over this, by ``degree_power``.
        least_degree: Lower degrees count as this.
        rounds_per_edge: The most that a tiny problem can use, per interaction.
        short_qubit_rounds: Or so many over the squared length of a qubit, as chains are longer.
    """

    rounds: float = 445
    typical_size: int = 120
    size_power: float = 0.22
    small: int = 58
    small_power: float = 1.5
    large: int = 700
    large_power: float = 1.0
    typical_degree: float = 21
    least_degree: float = 7
    degree_power: float = 0.42
    rounds_per_edge: float = 4
    short_qubit_rounds: float = 400

    def __call__(self, problem: IndexGraph, wires: WireGrid) -> float:
        """Return the rounds for a problem."""
        n, m = problem.num_nodes, problem.num_edges
        rounds = self.rounds * max(1, n / self.typical_size) ** self.size_power
        rounds *= max(1, self.small / n) ** self.small_power
        rounds *= min(1, self.large / n) ** self.large_power
        per_edge = max(self.rounds_per_edge, self.short_qubit_rounds / wires.lattice.period**2)
        degree = max(2 * m / n, self.least_degree)
        return min(rounds, 1 + m * per_edge) * (self.typical_degree / degree) ** self.degree_power


@dataclass(frozen=True)
class WireAnneal:
    """Anneals the straight parts of any chains, and returns the better of the two embeddings."""

    schedule: WireSchedule
    length: RunLength = RunLength()
    stage_name = "AnnealReduce"

    def __call__(self, embedding: ChainEmbedding, context: Context) -> ChainEmbedding:
        rounds = self.length(embedding.problem, require_wires(embedding.chip))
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
    """Return the best of so many rounds per unit of effort, even if the start was better.

    ``weights`` scale each interaction's penalty, and are ``UNIT_WEIGHT`` by default.
    """
    problem, chip, rounds = embedding.problem, embedding.chip, rounds * context.effort
    arcs = MOVES_PER_VARIABLE * (2 * problem.num_edges + _OVERHEAD * problem.num_nodes)
    per_batch = max(1, int(min(_ARCS_PER_BATCH / arcs, rounds**0.5 / 2)))
    annealer = WireAnnealer(embedding, schedule, per_batch, context, weights)
    cool(annealer, math.ceil(rounds / per_batch), context.deadline)
    return ChainEmbedding(problem, chip, chains_of(annealer.best, chip, context.constraints))


class WireAnnealer:
    """Anneals segments from a start, which may overlap and leave interactions uncovered.

    Fixed variables are pinned. The other constraints are left to the router, except that no
    segment goes where no variable may.
    """

    def __init__(
        self,
        start: ChainEmbedding,
        schedule: WireSchedule,
        rounds_per_batch: int,
        context: Context,
        weights: Ints | None = None,
    ) -> None:
        self._problem, self._wires = problem, wires = start.problem, require_wires(start.chip)
        self._schedule, self._rounds, self._context = schedule, rounds_per_batch, context
        self._weights = np.full(problem.num_edges, UNIT_WEIGHT) if weights is None else weights
        self._blocked = _blocked_qubits(context.constraints, problem.num_nodes, start.chip)
        self._is_late = False
        self._too_many = max(20, min(2 * problem.num_nodes, problem.num_edges / 5))
        in_bands = schedule.in_bands and wires.coupled.mean() >= _SOUND
        self._lay_out(start_spans(start), wires.lattice.twins if in_bands else 1)

    @property
    def best(self) -> Records:
        """The best spans so far. Fixed and isolated variables have none."""
        if self._width == 1:
            return self._progress.best
        return choose_wires(self._progress.best, self._bands, self._wires, self._blocked)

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
        if self._width > 1 and progress > _HANDOVER:
            self._lay_out(self.best, 1)
        self._is_late, length_cost = progress > 0.5, self._placement.length_cost
        dropped, excess, _, longest, qubits = self._scores.item()
        record = len(length_cost) if dropped or excess else longest  # only a valid one counts
        mean = qubits / len(self._progress.movable)
        costs = self._context.scoring.length_costs(len(length_cost), mean, record, progress)
        prices = self._prices(progress)
        over = np.maximum(np.arange(len(costs)) - prices.max_chain_length, 0)
        costs = QUBIT * costs + self._schedule.excess_price * prices.penalty * over
        length_cost[:] = np.minimum(costs, NEVER)
        run_rounds(*self._tables, prices, self._rounds, False)

    def _lay_out(self, spans: Records, width: int) -> None:
        """Build the tables for bands of so many wires, and put the spans in them."""
        problem, wires, fixed = self._problem, self._wires, self._context.constraints.fixed
        n, self._width = problem.num_nodes, width
        self._bands = bands = group_wires(wires, width, self._blocked)
        pinned = spans_of([tuple(fixed.get(v, ())) for v in range(n)], wires)
        self._placement = build_placement(problem, self._weights, bands, bands.enter(pinned))
        near = round((_NEAR[0] + _NEAR[1] * wires.lattice.period) / width)
        grid = build_grid(bands, wires.lattice.twins // width, near)

        is_free = problem.degrees > 0
        is_free[list(fixed)] = False
        spans = bands.enter(spans)
        spans.high[~np.repeat(is_free, 2)] = NONE
        lay_out(self._placement, grid, spans)
        is_placed = (self._placement.segments.room_low[: 2 * n] != FAR).reshape(-1, 2).any(axis=1)
        movable = np.flatnonzero(is_free & is_placed).astype(np.int32)
        scores = records(1, SCORES)
        scores.dropped, self._scores = np.iinfo(int).max, scores[0]
        self._progress = Progress(movable, np.zeros(n + 1, np.int32), absent_spans(n), scores)
        scratch = build_scratch(self._placement, self._context.rng)
        self._tables = self._placement, grid, scratch, self._progress
        run_rounds(*self._tables, self._prices(1.0), 1, True)

    def _prices(self, progress: float) -> Prices:
        schedule, scoring = self._schedule, self._context.scoring
        penalty = QUBIT * between(*schedule.penalty, progress)
        return Prices(
            temperature=float(between(schedule.temperature, schedule.final_temperature, progress)),
            penalty=int(penalty),
            link_penalty=int(penalty * schedule.link_penalty),
            history_step=int(QUBIT * schedule.history_step),
            pull=int(QUBIT * schedule.pull / self._bands.period),
            longest_chain_price=scoring.longest_chain_price * self._problem.num_nodes,
            max_chain_length=int(min(scoring.max_chain_length or FAR, FAR)),
        )


def _blocked_qubits(constraints: ChainConstraints, num_variables: int, chip: Chip) -> Flags:
    blocked = np.zeros(chip.graph.num_nodes, bool)
    if len(constraints.fixed) + len(constraints.restricted) == num_variables:
        blocked[:] = True
        blocked[list(set().union(*constraints.restricted.values()))] = False
    blocked[list(set().union(*constraints.fixed.values()))] = True
    return blocked
