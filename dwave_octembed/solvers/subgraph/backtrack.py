"""Chains of one qubit for small problems, on any target and with nothing compiled."""

import random
from dataclasses import dataclass

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.graph import neighbor_lists
from dwave_octembed.hardware.backtracking import UNPLACED, Backtracker, Domain, Host
from dwave_octembed.hardware.chip import Chip, per_chip
from dwave_octembed.hardware.texture import Texture, cycles_of
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.solvers.subgraph.assignment import neighbor_sets, python_rng

_FIRST_STEPS, _STEPS_PER_VARIABLE = 30, 2
_RUN_STEPS, _RUN_STEPS_PER_PLACED = 20, 2  # before a restart
_SAMPLED_STARTS = 8


def may_be_subgraph(problem: Problem, chip: Chip) -> bool:
    """Return false if the problem's degrees or short cycles prove that it needs chains."""
    offered = _falling_degrees(chip)[: problem.num_nodes]
    if len(offered) < problem.num_nodes or (np.sort(problem.degrees)[::-1] > offered).any():
        return False
    wires = chip.wires
    return wires is None or not wires.exact or Texture(problem).may_fit(cycles_of(wires.lattice))


@dataclass(frozen=True)
class BacktrackEmbed:
    """Search for the problem as a subgraph of the target, for a few steps per variable."""

    def __call__(self, problem: Problem, chip: Chip, context: Context) -> ChainEmbedding | None:
        if problem.num_nodes > chip.graph.num_nodes:
            return None
        rng, couplers = python_rng(context), neighbor_sets(chip)
        search = Backtracker(neighbor_lists(problem), Host(couplers, couplers), rng)
        budget = context.effort * (_FIRST_STEPS + _STEPS_PER_VARIABLE * problem.num_nodes)
        first_step = placed_before = 0

        def go_on(left_out: int) -> bool:
            patience = _RUN_STEPS + _RUN_STEPS_PER_PLACED * (search.num_placed - placed_before)
            return search.steps < min(first_step + patience, budget)

        for root in np.argsort(-problem.degrees, kind="stable").tolist():
            while search.shore[root] == UNPLACED:
                if search.steps >= budget or context.deadline.expired:
                    return None
                first_step, placed_before = search.steps, search.num_placed
                if not search.grow(root, _start(chip, search.full, rng), go_on):
                    search.retract()
        if search.num_placed < problem.num_nodes:
            return None
        return ChainEmbedding(problem, chip, ([qubit] for qubit in search.shore))


def _start(chip: Chip, used: set[int], rng: random.Random) -> Domain:
    """Return the roomiest of a few free qubits."""
    couplers = neighbor_sets(chip)
    sample = {rng.randrange(chip.graph.num_nodes) for _ in range(_SAMPLED_STARTS)} - used
    if not sample:
        sample = set(range(chip.graph.num_nodes)) - used
    return frozenset(sorted(sample, key=lambda qubit: len(couplers[qubit] - used))[-1:])


@per_chip
def _falling_degrees(chip: Chip) -> Ints:
    return np.sort(chip.graph.degrees)[::-1]
