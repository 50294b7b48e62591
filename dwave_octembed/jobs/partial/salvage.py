"""Make partial chains out of any, and cut the part that they embed out of the problem."""

import heapq
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Self, TypeVar

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints, flatten, gather
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.structure import in_largest_piece
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.constraints import ChainConstraints
from dwave_octembed.model.context import Context
from dwave_octembed.model.minors import find_claims, owners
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


def carried(embedding: ChainEmbedding) -> Flags:
    """Return whether a coupler carries each interaction. The chains must be disjoint."""
    problem, target = embedding.problem, embedding.chip.graph
    interaction = problem.edge_ids(*owners(embedding.chains, target)[target.edges].T)
    return np.bincount(interaction[interaction >= 0], minlength=problem.num_edges) > 0


def keep_all_variables(
    embedding: ChainEmbedding, reserve: ChainEmbedding, context: Context
) -> ChainEmbedding | None:
    """Return partial chains of which none is empty, or None if the qubits do not suffice.

    Args:
        embedding: Any chains.
        reserve: Partial chains for the constrained variables, for those that lose their own.
        context: The constraints.
    """
    target = embedding.chip.graph
    settled: dict[int, tuple[int, ...]] = {}
    while True:
        chains = _untangle(embedding, context, settled)
        lost = {v: chain for v, chain in enumerate(reserve.chains) if chain and not chains[v]}
        if not lost:
            break
        settled |= lost

    homeless = [v for v, chain in enumerate(chains) if not chain]
    spare = np.flatnonzero(owners(chains, target) < 0).tolist()
    held = {*context.constraints.fixed, *context.constraints.suspended}
    while len(spare) < len(homeless):
        donors = [v for v, chain in enumerate(chains) if len(chain) > 1 and v not in held]
        if not donors:
            return None
        for v in sorted(donors, key=lambda v: -len(chains[v]))[: len(homeless) - len(spare)]:
            *chains[v], tip = _from_the_middle(chains[v], target)
            spare.append(tip)
    for v, qubit in zip(homeless, spare, strict=False):
        chains[v] = (qubit,)
    return ChainEmbedding(embedding.problem, embedding.chip, chains)


def keep_all_interactions(embedding: ChainEmbedding, context: Context) -> ChainEmbedding:
    """Return partial chains in which each interaction between two kept variables is carried."""
    problem, chip = embedding.problem, embedding.chip
    chains = _untangle(embedding, context, {})
    untangled = ChainEmbedding(problem, chip, chains)
    is_missed = (chain_lengths(untangled)[problem.edges] > 0).all(axis=1) & ~carried(untangled)
    missed = IndexGraph(problem.num_nodes, problem.edges[is_missed])
    for v in vertex_cover(missed, context.constraints):
        chains[v] = ()
    return ChainEmbedding(problem, chip, chains)


def vertex_cover(graph: IndexGraph, constraints: ChainConstraints) -> list[int]:
    """Return few nodes that meet every edge. A fixed one is taken only for another fixed one.

    The node with the fewest edges left is spared, and its neighbours are taken.
    """
    degree, is_gone = graph.degrees.tolist(), [False] * graph.num_nodes
    queue = [(v not in constraints.fixed, d, v) for v, d in enumerate(degree) if d]
    heapq.heapify(queue)
    cover = []
    while queue:
        spared = heapq.heappop(queue)[-1]
        if is_gone[spared]:
            continue
        taken = [v for v in graph.neighbors(spared).tolist() if not is_gone[v]]
        for v in (spared, *taken):
            is_gone[v] = True
        cover += taken
        touched = [u for v in taken for u in graph.neighbors(v).tolist() if not is_gone[u]]
        for u in touched:
            degree[u] -= 1
        for u in set(touched):
            heapq.heappush(queue, (u not in constraints.fixed, degree[u], u))
    return cover


def _untangle(
    embedding: ChainEmbedding, context: Context, settled: dict[int, tuple[int, ...]]
) -> list[Sequence[int]]:
    """Return what each variable can keep of its chain, beside fixed and settled ones."""
    constraints, target = context.constraints, embedding.chip.graph
    settled = settled | {v: tuple(sorted(chain)) for v, chain in constraints.fixed.items()}
    chains: list[Sequence[int]] = list(embedding.chains)
    for v, region in constraints.restricted.items():
        chains[v] = [qubit for qubit in chains[v] if qubit in region]
    for v, chain in settled.items():
        chains[v] = chain

    # The last assignment wins, so a shared qubit goes to the shortest chain that wants it.
    variable, qubit = flatten(chains)
    need = -np.bincount(variable, minlength=len(chains))
    need[list(settled)] = 0
    order = np.argsort(need[variable], kind="stable")
    owner = np.full(target.num_nodes, -1)
    owner[qubit[order]] = variable[order]
    chains = _largest_pieces(owner, len(chains), target)

    limit = context.max_chain_length or target.num_nodes
    chains = [c if len(c) <= limit else _from_the_middle(c, target)[: int(limit)] for c in chains]
    for v, groups in constraints.suspended.items():
        if any(group.isdisjoint(chains[v]) for group in groups):
            chains[v] = ()
    return chains


def _largest_pieces(owner: Ints, num_variables: int, target: IndexGraph) -> list[Sequence[int]]:
    used = np.flatnonzero(owner >= 0)
    variable, qubit, piece = find_claims(gather(owner[used], used, num_variables), target)
    is_kept = in_largest_piece(variable, piece)
    return list(gather(variable[is_kept], qubit[is_kept], num_variables))


def _from_the_middle(chain: Sequence[int], target: IndexGraph) -> list[int]:
    """Order a connected chain so that it stays connected wherever its end is cut off."""
    order = [chain[len(chain) // 2]]
    left = set(chain) - set(order)
    for qubit in order:
        reached = [other for other in target.neighbors(qubit).tolist() if other in left]
        left.difference_update(reached)
        order += reached
    return order
