"""The qubit annealer, and the pass that shortens chains with it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from dwave_octembed._core.arrays import Ints, gather
from dwave_octembed.model.chains import ChainEmbedding, count_conflicts
from dwave_octembed.model.constraints import Confinement
from dwave_octembed.model.context import Context, Tuning
from dwave_octembed.model.minors import owners
from dwave_octembed.model.objective import Score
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


class QubitAnnealer:
    """Anneals a valid embedding, given as each qubit's owner.

    Attributes:
        best: The owners in the best embedding so far.
        best_score: Its score by the objective.
    """

    def __init__(
        self,
        confinement: Confinement,
        owner: Ints,
        temperature: float,
        moves_per_batch: int,
        context: Context,
    ) -> None:
        self._confinement = confinement
        self._scoring = replace(context.scoring, pressure=_PRESSURE * context.scoring.pressure)
        self._temperature, self._moves = temperature, moves_per_batch
        problem, target = confinement.problem, confinement.target
        self._state = build_occupancy(problem, target, owner, confinement.permits)
        self._scratch = build_scratch(self._state, context.rng)
        self.best, self.best_score = owner, self._score()
        self._record = int(self._lengths.max())

    @property
    def is_done(self) -> bool:
        """Whether no chain can move, or none can get shorter."""
        return self._record == 1 or not self._state.used[0]

    def advance(self, progress: float) -> None:
        """Run one batch of moves."""
        lengths = self._lengths
        size = min(len(self.best), int(lengths.max()) + self._moves) + 2
        costs = self._scoring.length_costs(size, lengths.mean(), self._record, progress)
        is_quenched = progress > _QUENCH
        temperature = (
            0.01 if is_quenched else between(self._temperature, _FINAL_TEMPERATURE, progress)
        )
        problem, permits = self._confinement.problem.adjacency, self._confinement.permits
        run_moves(self._state, problem, permits, costs, temperature, self._moves, self._scratch)
        if (score := self._score()) < self.best_score:
            self.best, self.best_score = self._state.qubits.owner.copy(), score
            self._record = int(self._lengths.max())

    def _score(self) -> Score:
        return self._scoring.score(self._lengths[: self._confinement.num_variables])

    @property
    def _lengths(self) -> Ints:
        return self._state.length[:-1]


_MOVES_PER_BATCH = 40_000  # some 10 ms
_LEAST_BATCHES = 8
_MOVES_PER_QUBIT = 1700  # moves per qubit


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

        confinement = Confinement(embedding.problem, embedding.chip.graph, context.constraints)
        owner = owners(confinement.extend(embedding.chains), confinement.target)
        num_batches = math.ceil(
            max(num_moves**0.5 / 10, num_moves / _MOVES_PER_BATCH, _LEAST_BATCHES)
        )
        moves_per_batch = math.ceil(num_moves / num_batches)
        annealer = QubitAnnealer(confinement, owner, self.temperature, moves_per_batch, context)
        cool(annealer, num_batches, context.deadline)
        owner = annealer.best
        used = np.flatnonzero(owner != FREE)
        chains = gather(owner[used], used, confinement.problem.num_nodes)
        return ChainEmbedding(embedding.problem, embedding.chip, confinement.strip(chains))


def _num_moves(embedding: ChainEmbedding) -> float:
    """Return the default length of a run. Small ones settle sooner, and large ones must."""
    size = embedding.num_qubits
    return size * min(_MOVES_PER_QUBIT, 40 * size, 200 + 4e6 / size)
