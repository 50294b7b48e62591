"""The qubit annealer, and the pass that shortens chains with it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from dwave_octembed._core.arrays import Floats, Ints, gather
from dwave_octembed.model.chains import ChainEmbedding, count_conflicts
from dwave_octembed.model.constraints import Confinement
from dwave_octembed.model.context import Context, Tuning
from dwave_octembed.model.minors import owners
from dwave_octembed.model.objective import Objective
from dwave_octembed.solvers.cooling import between, cool, require_temperature
from dwave_octembed.solvers.qubits.moves import (
    FREE,
    build_occupancy,
    build_scratch,
    run_moves,
)

_FINAL_TEMPERATURE = 0.15
_PRESSURE = 3  # times the objective's; here a long chain can hand qubits to its neighbours
_QUENCH = 0.97  # from this point of the schedule, no qubit is added any more
_MOVES_PER_QUBIT = 1700
_LEAST_BATCHES = 8
MOVES_PER_BATCH = 40_000  # some 10 ms


class QubitAnnealer:
    """Moves the qubits of valid chains, at whatever cost of their lengths it is given."""

    def __init__(self, embedding: ChainEmbedding, context: Context) -> None:
        self._embedding = embedding
        self._confinement = Confinement(
            embedding.problem, embedding.chip.graph, context.constraints
        )
        problem, target = self._confinement.problem, self._confinement.target
        owner = owners(self._confinement.extend(embedding.chains), target)
        self._state = build_occupancy(problem, target, owner, self._confinement.permits)
        self._scratch = build_scratch(self._state, context.rng)

    @property
    def can_move(self) -> bool:
        """Whether some chain is not fixed, and has a coupler."""
        return bool(self._state.used[0])

    @property
    def lengths(self) -> Ints:
        """The length of each chain now."""
        return self._state.length[: self._confinement.num_variables]

    @property
    def owners(self) -> Ints:
        """A copy of each qubit's variable now, or ``FREE``."""
        return self._state.qubits.owner.copy()

    def run(self, length_costs: Floats, temperature: float, num_moves: int) -> None:
        """Try so many moves. The costs must reach past any length that those can lead to."""
        problem, permits = self._confinement.problem.adjacency, self._confinement.permits
        run_moves(
            self._state, problem, permits, length_costs, temperature, num_moves, self._scratch
        )

    def chains(self, owner: Ints) -> ChainEmbedding:
        """Return the embedding that has these owners."""
        used = np.flatnonzero(owner != FREE)
        chains = gather(owner[used], used, self._confinement.problem.num_nodes)
        problem, chip = self._embedding.problem, self._embedding.chip
        return ChainEmbedding(problem, chip, self._confinement.strip(chains))


@dataclass(frozen=True)
class Polish:
    """Shortens valid chains by annealing them qubit by qubit, on any target.

    It finds the couplers that straight wires ignore, and obeys the chain constraints. Chains
    with conflicts pass through unchanged.

    Args:
        temperature: Where cooling begins, in qubits. Below 0.2, chains only shrink and slide.

    Example:
        >>> import networkx as nx
        >>> from dwave.graphs import pegasus_graph
        >>> from dwave_octembed import Pipeline, TriadEmbed
        >>> find = Pipeline(TriadEmbed(), passes=[Polish()])
        >>> sum(map(len, find(nx.complete_graph(3), pegasus_graph(3), random_seed=0).values()))
        3
    """

    temperature: float = 0.55

    def __post_init__(self) -> None:
        require_temperature(self.temperature)

    def __call__(self, embedding: ChainEmbedding, context: Context) -> ChainEmbedding:
        patience = context.tuning.chainlength_patience / Tuning.chainlength_patience
        num_moves = context.effort * min(patience, 100) * _num_moves(embedding)
        if num_moves <= 0 or context.deadline.expired or count_conflicts(embedding, context):
            return embedding

        num_batches = math.ceil(
            max(num_moves**0.5 / 10, num_moves / MOVES_PER_BATCH, _LEAST_BATCHES)
        )
        annealer, per_batch = QubitAnnealer(embedding, context), math.ceil(num_moves / num_batches)
        shortening = _Shortening(annealer, self.temperature, per_batch, context.scoring)
        cool(shortening, num_batches, context.deadline)
        return annealer.chains(shortening.best)


class _Shortening:
    """A run of the qubit annealer by the caller's objective, which keeps the best owners."""

    def __init__(
        self, annealer: QubitAnnealer, temperature: float, moves_per_batch: int, scoring: Objective
    ) -> None:
        self._annealer, self._temperature, self._moves = annealer, temperature, moves_per_batch
        self._scoring = replace(scoring, pressure=_PRESSURE * scoring.pressure)
        self.best, self._best_score = annealer.owners, scoring.score(annealer.lengths)
        self._record = int(annealer.lengths.max())

    @property
    def is_done(self) -> bool:
        return self._record == 1 or not self._annealer.can_move

    def advance(self, progress: float) -> None:
        lengths = self._annealer.lengths
        size = min(len(self.best), int(lengths.max()) + self._moves) + 2
        costs = self._scoring.length_costs(size, lengths.mean(), self._record, progress)
        temperature = between(self._temperature, _FINAL_TEMPERATURE, progress)
        self._annealer.run(costs, 0.01 if progress > _QUENCH else temperature, self._moves)
        if (score := self._scoring.score(lengths)) < self._best_score:
            self.best, self._best_score = self._annealer.owners, score
            self._record = int(lengths.max())


def _num_moves(embedding: ChainEmbedding) -> float:
    """Return the default length of a run. Small ones settle sooner, and large ones must."""
    size = embedding.num_qubits
    return size * min(_MOVES_PER_QUBIT, 40 * size, 200 + 4e6 / size)
