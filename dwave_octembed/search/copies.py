"""The default search's route for a problem that consists of many like components."""

from dataclasses import replace

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.search.engine import Search, Strategy
from dwave_octembed.search.traits import Traits
from dwave_octembed.solvers.packing.components import Kind, count_components, like_components
from dwave_octembed.solvers.packing.packer import Packer, free_qubits, on_whole_chip, part_of

_MANY = 4  # like components, from which they are packed as copies


def packer_for(strategy: Strategy) -> Packer:
    """Return the packer that finds single embeddings by a strategy."""

    def embed_once(problem: Problem, chip: Chip, context: Context) -> ChainEmbedding | None:
        search = strategy(problem, chip, context)
        return search.best if search.succeeded else None

    return Packer(embed_once)


def has_many_like_components(traits: Traits) -> bool:
    """Return whether most of the interactions lie in components that each have many like them."""
    if traits.is_constrained or count_components(traits.problem) < _MANY:
        return False
    frequent, _ = _frequent_kinds(traits.problem)
    packed = sum(kind.graph.num_edges * len(kind.members) for kind in frequent)
    return 2 * packed > traits.problem.num_edges


def packed_components(search: Search) -> ChainEmbedding | None:
    """Embed the odd components, and then pack each kind of like ones into what is left."""
    with search.stage(packed_components) as record:
        record(chains := _pack_kinds(search.strategy, search.problem, search.chip, search.context))
    return chains


def _pack_kinds(
    strategy: Strategy, problem: Problem, chip: Chip, context: Context
) -> ChainEmbedding | None:
    pack = packer_for(strategy)
    context = replace(context, initial_chains={})
    kinds, odd = _frequent_kinds(problem)
    if len(odd):
        kinds.insert(0, Kind(problem.subgraph(odd), [odd]))
    chains: list[list[int]] = [[] for _ in range(problem.num_nodes)]
    for graph, members in kinds:
        free = np.flatnonzero(free_qubits(chip, [chains]))
        left = part_of(chip, free) if any(chains) else chip
        first = pack.embedder(as_problem(graph), left, context) if len(free) else None
        copies = pack(first, len(members), context) if first else []
        if len(copies) < len(members):
            return None
        for variables, copy in zip(members, copies, strict=True):
            for v, chain in zip(variables.tolist(), on_whole_chip(copy, free), strict=True):
                chains[v] = list(chain)
    return ChainEmbedding(problem, chip, chains)


def _frequent_kinds(problem: Problem) -> tuple[list[Kind], Ints]:
    """Return the kinds with many components, and the variables of all others."""
    frequent = [kind for kind in like_components(problem) if len(kind.members) >= _MANY]
    is_odd = np.ones(problem.num_nodes, bool)
    for kind in frequent:
        is_odd[np.concatenate(kind.members)] = False
    return frequent, np.flatnonzero(is_odd)


def as_problem(graph: IndexGraph) -> Problem:
    """Return a component as a problem of its own."""
    return Problem.from_indices(graph, range(graph.num_nodes))
