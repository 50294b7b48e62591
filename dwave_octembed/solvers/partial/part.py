"""A part of a problem as a problem of its own, so that any solver can work on it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Self, TypeVar

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.constraints import ChainConstraints
from dwave_octembed.model.context import Context
from dwave_octembed.model.minors import owners
from dwave_octembed.model.problem import Problem

Value = TypeVar("Value")


class Part:
    """Some variables of a problem, and all or some of the interactions among them.

    Attributes:
        variables: For each variable of the part, that of the whole.
        problem: The part, in its own indices.
        context: The whole's, with the constraints in those indices and no initial chains.
    """

    def __init__(
        self,
        whole: Problem,
        context: Context,
        variables: Ints | None = None,
        interactions: Ints | Flags | None = None,
    ) -> None:
        self._whole = whole
        self.variables = np.arange(whole.num_nodes) if variables is None else variables
        edges = whole.edges if interactions is None else whole.edges[interactions]
        graph = IndexGraph(whole.num_nodes, edges).subgraph(self.variables)
        self.problem = Problem.from_indices(graph, (whole.labels[v] for v in self.variables))
        given = context.constraints
        self.context = replace(
            context,
            constraints=ChainConstraints(
                self._renumber(given.fixed),
                self._renumber(given.restricted),
                self._renumber(given.suspended),
            ),
            initial_chains={},
            tuning=replace(context.tuning, skip_initialization=False),
        )

    @classmethod
    def kept_by(cls, embedding: ChainEmbedding, context: Context) -> Self:
        """Return the part that partial chains embed."""
        variables = np.flatnonzero(chain_lengths(embedding))
        return cls(embedding.problem, context, variables, carried(embedding))

    def take(self, embedding: ChainEmbedding) -> ChainEmbedding:
        """Return the part's own chains, out of those of the whole."""
        chains = (embedding.chains[v] for v in self.variables)
        return ChainEmbedding(self.problem, embedding.chip, chains)

    def lift(self, embedding: ChainEmbedding) -> ChainEmbedding:
        """Return the part's chains as those of the whole, in which the rest are empty."""
        chain_of = dict(zip(self.variables.tolist(), embedding.chains, strict=True))
        chains = (chain_of.get(v, ()) for v in range(self._whole.num_nodes))
        return ChainEmbedding(self._whole, embedding.chip, chains)

    def _renumber(self, demands: Mapping[int, Value]) -> dict[int, Value]:
        return {i: demands[v] for i, v in enumerate(self.variables.tolist()) if v in demands}


def chain_lengths(embedding: ChainEmbedding) -> Ints:
    """Return the length of each chain."""
    return np.fromiter(map(len, embedding.chains), np.int32, len(embedding.chains))


def count_couplers(embedding: ChainEmbedding) -> Ints:
    """Return how many couplers carry each interaction. The chains must be disjoint."""
    problem, target = embedding.problem, embedding.chip.graph
    interaction = problem.edge_ids(*owners(embedding.chains, target)[target.edges].T)
    return np.bincount(interaction[interaction >= 0], minlength=problem.num_edges)


def carried(embedding: ChainEmbedding) -> Flags:
    """Return whether a coupler carries each interaction. The chains must be disjoint."""
    return count_couplers(embedding) > 0
