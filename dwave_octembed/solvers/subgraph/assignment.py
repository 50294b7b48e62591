"""Assignments: arrays with a different qubit for each variable, or ``WAITING`` for one without."""

import random

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.graph import IndexGraph, NeighborSets
from dwave_octembed.hardware.chip import Chip, per_chip
from dwave_octembed.hardware.wires import DEAD
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem

WAITING = DEAD
LEAST_PLACED = 0.8  # the share of the variables; with fewer, the router has too much to mend


def count_waiting(qubits: Ints) -> int:
    """Return how many variables have no qubit."""
    return int((qubits == WAITING).sum())


def keep_valid(problem: IndexGraph, target: IndexGraph, qubits: Ints) -> Ints:
    """Return an assignment without a few of its variables, so that no coupler is missing."""
    qubits = qubits.copy()
    ends = qubits[problem.edges]
    cut = problem.edges[(ends != WAITING).all(axis=1) & ~target.has_edges(*ends.T)]
    # The end with more missing couplers goes, or else the one that is easier to place again.
    blame = np.bincount(cut.ravel(), minlength=problem.num_nodes) + 1 / (2 + problem.degrees)
    qubits[np.where(blame[cut[:, 0]] > blame[cut[:, 1]], cut[:, 0], cut[:, 1])] = WAITING
    return qubits


def as_chains(problem: Problem, chip: Chip, qubits: Ints) -> ChainEmbedding | None:
    """Return an assignment as chains, or None if it lacks too much to be worth mending."""
    if problem.num_nodes - count_waiting(qubits) < LEAST_PLACED * problem.num_nodes:
        return None
    return ChainEmbedding(problem, chip, ([q] if q != WAITING else [] for q in qubits.tolist()))


@per_chip
def neighbor_sets(chip: Chip) -> NeighborSets:
    """Return each qubit's neighbours. A small problem pays only for the qubits that it visits."""
    graph = chip.graph
    return NeighborSets(lambda qubit: graph.neighbors(qubit).tolist())


def python_rng(context: Context) -> random.Random:
    """Return a generator that is seeded from the context's."""
    return random.Random(int(context.rng.integers(2**63)))
