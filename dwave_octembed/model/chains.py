"""An embedding on real qubits: what passes work on, and which of two is better."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from dwave_octembed._core.graph import IndexGraph
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.model.context import Context
from dwave_octembed.model.minors import Defects, find_defects
from dwave_octembed.model.objective import Score
from dwave_octembed.model.problem import Problem


class ChainEmbedding:
    """A chain of qubits per variable. It may still have conflicts; a pipeline returns none such.

    Attributes:
        problem: The :class:`Problem`, whose variables are 0, 1, 2 and so on.
        chip: The :class:`Chip`. Its ``graph`` is on qubit indices, and ``labels`` names them.
        chains: Each variable's qubits, as indices.

    Example:
        >>> from dwave_octembed import Chip, Problem
        >>> problem, chip = Problem([("a", "b")]), Chip([(10, 20), (20, 30)])
        >>> ChainEmbedding(problem, chip, [[0], [2]]).num_conflicts
        1
        >>> ChainEmbedding(problem, chip, [[0, 1], [2]]).num_conflicts
        0
    """

    def __init__(self, problem: Problem, chip: Chip, chains: Iterable[Iterable[int]]) -> None:
        if not isinstance(problem, IndexGraph) or not isinstance(chip, Chip):
            raise TypeError("ChainEmbedding needs a Problem(S) and a Chip(T), not the graphs")
        self.problem = problem
        self.chip = chip
        self.chains = tuple(map(tuple, chains))

    @property
    def num_qubits(self) -> int:
        """The total length of the chains."""
        return sum(map(len, self.chains))

    @property
    def max_chain_length(self) -> int:
        """The length of the longest chain."""
        return max(map(len, self.chains), default=0)

    @property
    def num_conflicts(self) -> int:
        """The shared qubits, broken chains and missing couplers; 0 in a valid embedding."""
        return self._defects.total

    @cached_property
    def _defects(self) -> Defects:
        return find_defects(self.chains, self.problem, self.chip.graph)


def count_conflicts(embedding: ChainEmbedding, context: Context) -> int:
    """Return the embedding's conflicts, and the constraints that it misses."""
    return embedding.num_conflicts + context.constraints.count_violations(embedding.chains)


def rank(embedding: ChainEmbedding, context: Context) -> Score:
    """Return a key under which better embeddings come first."""
    lengths = np.fromiter(map(len, embedding.chains), int)
    return context.scoring.score(lengths, count_conflicts(embedding, context))


def is_acceptable(embedding: ChainEmbedding, context: Context) -> bool:
    """Return whether the embedding is valid, and meets every demand of the caller."""
    score = rank(embedding, context)
    return not score.conflicts and not score.excess
