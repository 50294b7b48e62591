"""Anneal too many variables on the wires, and shed those in conflict until the rest fit."""

import math
from dataclasses import dataclass

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.minors import find_defects
from dwave_octembed.search.partial.search import PartialSearch
from dwave_octembed.search.time_share import with_time_share
from dwave_octembed.solvers.partial.part import Part, chain_lengths
from dwave_octembed.solvers.partial.wires import anneal_wires
from dwave_octembed.solvers.wires.annealer import WireSchedule
from dwave_octembed.solvers.wires.starts import crowded_start, geometric_start

_SCHEDULE = WireSchedule(temperature=3, gives_up=False)
_TIME_SHARE = 0.12  # for one run
_DEGREE_BLAME = 0.1  # of each interaction of a variable in conflict, against a missing coupler
_CAUTION = 0.25  # the share of the variables that go, over the share of the couplers that miss


@dataclass(frozen=True)
class Shedding:
    """The route for a problem that does not repeat, on a target with wires.

    Attributes:
        rounds: The length of each run of the annealer.
        shed: The least share of the variables in conflict that go after a run.
        growth: The share by which the variables grow again once they fit. It doubles while
            they go on fitting.
        patience: How many runs in a row may fail to keep more, once some have fitted.
    """

    rounds: float = 100
    shed: float = 0.15
    growth: float = 0.005
    patience: int = 7

    def __call__(self, search: PartialSearch, variables: Ints, context: Context) -> None:
        """Offer the result of each run, beginning with these variables."""
        part = Part(search.problem, context, variables)
        place = geometric_start if search.traits.may_be_local else crowded_start
        chains = part.lift(place(part.problem, search.chip, part.context))
        most, fruitless, has_fitted, growth = 0, 0, False, self.growth
        while fruitless < self.patience and part.problem.num_edges:
            brief = with_time_share(part.context, _TIME_SHARE)
            annealed = anneal_wires(part.take(chains), _SCHEDULE, self.rounds, brief)
            chains = part.lift(annealed)
            kept = np.flatnonzero(chain_lengths(search.offer(chains) or search.no_chains))
            if context.deadline.expired or len(kept) == search.problem.num_nodes:
                return
            fruitless = 0 if len(kept) > most else fruitless + has_fitted
            most = max(most, len(kept))
            if len(kept) == len(variables):
                count = math.ceil(growth * len(kept))
                variables = widened(search.problem, kept, count, context.rng)
                has_fitted, growth = True, 2 * growth
            else:
                variables = self._shed(part, annealed, len(variables) - len(kept))
                growth = self.growth
            part = Part(search.problem, context, variables)

    def _shed(self, part: Part, annealed: ChainEmbedding, num_lost: int) -> Ints:
        """Return the variables without those that have the most conflicts and interactions."""
        problem = part.problem
        _, broken, uncovered = find_defects(annealed.chains, problem, annealed.chip.graph)
        blame = np.bincount(uncovered.ravel(), minlength=problem.num_nodes) * 1.0
        blame[broken] += problem.degrees[broken] / 2
        blame += np.maximum(chain_lengths(annealed) - (part.context.max_chain_length or np.inf), 0)
        blame += (blame > 0) * _DEGREE_BLAME * problem.degrees
        blame += part.context.rng.random(len(blame)) / 2
        blame[list(part.context.constraints.fixed)] = 0
        overload = _CAUTION * problem.num_nodes * len(uncovered) / problem.num_edges
        count = math.ceil(max(self.shed * num_lost, min(overload, num_lost)))
        return np.sort(part.variables[np.argsort(-blame, kind="stable")[count:]])


def widened(problem: IndexGraph, variables: Ints, count: int, rng: np.random.Generator) -> Ints:
    """Return the variables, and so many others that have the fewest interactions with them."""
    edges, n = problem.edges, problem.num_nodes
    is_kept = np.isin(np.arange(n), variables)
    burden = np.bincount(edges.ravel(), is_kept[edges[:, ::-1].ravel()], n) + rng.random(n)
    return np.sort(np.argsort(np.where(is_kept, -1, burden))[: len(variables) + count])
