"""Ways to move some chains while the others are held, and the best that came of them."""

import math
from collections.abc import Set
from dataclasses import replace
from typing import NamedTuple

from dwave_octembed.model.chains import ChainEmbedding, count_conflicts, is_acceptable, rank
from dwave_octembed.model.context import Context
from dwave_octembed.model.objective import Score
from dwave_octembed.solvers.cooling import anneal
from dwave_octembed.solvers.qubits.even import Even
from dwave_octembed.solvers.qubits.polish import Polish
from dwave_octembed.solvers.router.repair import Repair
from dwave_octembed.solvers.wires.annealer import WireAnnealer, WireSchedule
from dwave_octembed.solvers.wires.spans import chains_of, require_wires, start_spans

_POLISH_EFFORT = 0.1  # on the qubits that may move
_WIRE_SCHEDULE = WireSchedule(temperature=0.6, gives_up=False)
_WIRE_STEPS = 10
_ROUNDS_PER_STEP = 10


class _Result(NamedTuple):
    chains: ChainEmbedding
    score: Score
    num_changed: int


class Repairs:
    """The attempts to mend one embedding. Each method that moves chains notes its result.

    Attributes:
        start: What is left of the earlier chains.
        broken: The variables whose chain has to change.
        limit: The longest chain that is aimed at.
    """

    def __init__(
        self, start: ChainEmbedding, broken: Set[int], limit: int, context: Context
    ) -> None:
        self.start, self.broken, self.limit, self.context = start, broken, limit, context
        self._earlier = [frozenset(chain) for chain in start.chains]
        self._results: list[_Result] = []
        self.note(start)

    @property
    def best(self) -> ChainEmbedding:
        """The result that is valid, then within the limit, then changes the fewest chains."""
        return min(self._results, key=self._standing).chains

    @property
    def shortest(self) -> float:
        """The least longest chain of any valid result."""
        valid = (r for r in self._results if not r.score.conflicts and not r.score.excess)
        return min((result.chains.max_chain_length for result in valid), default=math.inf)

    def fits(self, found: ChainEmbedding) -> bool:
        """Return whether the chains are valid and within the limit."""
        return found.max_chain_length <= self.limit and is_acceptable(found, self.context)

    def changed(self, found: ChainEmbedding) -> set[int]:
        """Return the variables whose chain is not the earlier one."""
        pairs = enumerate(zip(found.chains, self._earlier, strict=True))
        return {v for v, (chain, earlier) in pairs if earlier != set(chain)} | set(self.broken)

    def note(self, found: ChainEmbedding) -> ChainEmbedding:
        """Keep a result as a candidate, and return it."""
        self._results.append(_Result(found, rank(found, self.context), len(self.changed(found))))
        return found

    def reroute(self, found: ChainEmbedding, free: Set[int]) -> ChainEmbedding:
        """Let the router clear the conflicts, and shorten the chains that then differ."""
        routed = Repair()(self._restored(found, free), self._holding_all_but(free))
        return self.shorten(routed, self.changed(routed))

    def shorten(self, found: ChainEmbedding, free: Set[int]) -> ChainEmbedding:
        """Anneal the free chains qubit by qubit, if there is no conflict."""
        context = self._holding_all_but(free)
        share = sum(len(found.chains[v]) for v in free) / max(1, found.num_qubits)
        if share:
            found = Polish()(
                found, replace(context, effort=context.effort * _POLISH_EFFORT * share)
            )
        return self.note(Even()(found, context) if context.uniform_chains else found)

    def rewire(self, found: ChainEmbedding, free: Set[int]) -> ChainEmbedding:
        """Lay the free chains on straight wires, even if they then miss some held ones."""
        problem, chip, context = found.problem, found.chip, self._holding_all_but(free)
        spans, wires = start_spans(self._restored(found, free)), require_wires(chip)
        annealer = WireAnnealer(problem, wires, spans, _WIRE_SCHEDULE, _ROUNDS_PER_STEP, context)
        anneal([annealer], _WIRE_STEPS, context.deadline)
        found = ChainEmbedding(problem, chip, chains_of(annealer.best, chip, context.constraints))
        if count_conflicts(found, context) or self.fits(found):
            return self.note(found)
        return self.shorten(found, free)

    def _restored(self, found: ChainEmbedding, free: Set[int]) -> ChainEmbedding:
        """Return the chains with all but the free ones back where they were."""
        chains = [(found if v in free else self.start).chains[v] for v in range(len(found.chains))]
        return ChainEmbedding(found.problem, found.chip, chains)

    def _holding_all_but(self, free: Set[int]) -> Context:
        given = self.context.constraints
        held = {v: chain for v, chain in enumerate(self._earlier) if v not in free}
        constraints = replace(given, fixed={**held, **given.fixed})
        return replace(self.context, constraints=constraints, max_chain_length=self.limit)

    def _standing(self, result: _Result) -> tuple[int, int, int, int, tuple[float, ...]]:
        found, (conflicts, excess, cost), num_changed = result
        return conflicts, excess, max(found.max_chain_length, self.limit), num_changed, cost
