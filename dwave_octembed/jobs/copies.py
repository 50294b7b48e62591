"""Many disjoint embeddings of one problem: find one, pack the chip with it, and verify them all."""

import operator
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dwave_octembed._core.graph import IndexGraph
from dwave_octembed.api.driver import drive, labeled
from dwave_octembed.api.settings import read_settings
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.minors import find_defects
from dwave_octembed.search.copies import as_problem, packer_for
from dwave_octembed.search.default import default_strategy
from dwave_octembed.solvers.packing.components import like_components
from dwave_octembed.solvers.packing.placements import Copy, num_qubits


def embed_copies(
    S: Any,
    T: Any,
    copies: int | None = None,
    *,
    random_seed: int | None = None,
    timeout: float | None = 1000,
    effort: float = 1,
    max_chain_length: int | None = None,
    verbose: int | None = 0,
) -> list[dict[Hashable, list[Hashable]]]:
    """Find disjoint embeddings of S in T, ready for Ocean's ``ParallelEmbeddingComposite``.

    All are verified before they are returned.

    Args:
        S: The problem, in any form that :func:`find_embedding` takes.
        T: The target, in the same form. It need not be a lattice.
        copies: How many are wanted. By default, as many as fit.
        random_seed: From 0 to ``2**64 - 1``. By default a fresh one is drawn.
        timeout: Seconds, compilation aside. The most copies found by then are returned.
        effort: Scales the search, and so the time. More effort fits more copies.
        max_chain_length: The longest chain that a copy may have. By default, one qubit more than
            the longest chain of a single embedding; but 1 where that needs no chains, so that
            all copies are alike.
        verbose: 1 logs the progress at INFO on the logger ``dwave_octembed``.

    Returns:
        A list of dicts from each variable to its qubits, those with the fewest qubits first. It is
        shorter than ``copies`` if no more were found. It is empty if S is, or if not even one was
        found; :func:`embed` tells why.

    Raises:
        TypeError: If a graph or a keyword has the wrong type.
        ValueError: If the target is empty, or a keyword is out of range.

    Example:
        >>> import networkx as nx
        >>> from dwave.graphs import chimera_graph
        >>> len(embed_copies(nx.cycle_graph(4), chimera_graph(2), random_seed=0))
        8
        >>> len(embed_copies(nx.complete_graph(4), chimera_graph(2), copies=3))
        3
    """
    wanted = _read_copies(copies)
    settings = read_settings(
        random_seed=random_seed,
        timeout=timeout,
        effort=effort,
        max_chain_length=max_chain_length,
        verbose=verbose,
    )
    result, search = drive(default_strategy, S, T, settings)
    if search is None or search.best is None or result.failure:
        return []
    search.say("packing copies", 1)
    pack = _pack if max_chain_length else _pack_in_short_chains
    packed = sorted(pack(search.best, wanted, search.context), key=num_qubits)
    _verify(packed, search.best)
    return [labeled(ChainEmbedding(search.problem, search.chip, copy)) for copy in packed]


def _read_copies(copies: Any) -> int | None:
    if copies is None:
        return None
    if isinstance(copies, bool) or not hasattr(copies, "__index__"):
        raise TypeError(f"copies must be an integer, or None for as many as fit, not {copies!r}")
    if copies < 1:
        raise ValueError(f"copies must be at least 1, or None for as many as fit, not {copies}")
    return operator.index(copies)


def _pack_in_short_chains(
    first: ChainEmbedding, wanted: int | None, context: Context
) -> list[Copy]:
    """Return copies without chains if one needs none, or else with chains at most one longer."""
    problem, chip = first.problem, first.chip
    if wanted != 1 and first.max_chain_length > 1:
        search = default_strategy(problem, chip, replace(context, objective="longest_chain"))
        if search.best and search.succeeded:
            first = min(first, search.best, key=lambda found: found.max_chain_length)
    if first.max_chain_length > 1:
        copies = _pack(first, wanted, replace(context, max_chain_length=first.max_chain_length + 1))
        plain = [copy for copy in copies if num_qubits(copy) == problem.num_nodes]
        if not plain:
            return copies
        if context.deadline.expired:
            return plain
        first = ChainEmbedding(problem, chip, plain[0])  # the packing did better than the search
    return _pack(first, wanted, replace(context, max_chain_length=1))


def _pack(first: ChainEmbedding, wanted: int | None, context: Context) -> list[Copy]:
    """Return disjoint copies of a problem, given one embedding of it."""
    problem, chip, pack = first.problem, first.chip, packer_for(default_strategy)
    kind, *others = like_components(problem)
    if others or len(kind.members) == 1:
        return pack(first, wanted, context)

    # Like components need not lie together, so they are packed singly and then dealt out.
    parts = [[first.chains[v] for v in variables] for variables in kind.members]
    part = ChainEmbedding(as_problem(kind.graph), chip, parts[0])
    count, order = len(parts), np.argsort(np.concatenate(kind.members)).tolist()
    packed = pack(part, wanted and wanted * count, context)
    groups = (packed[i : i + count] for i in range(0, len(packed) - count + 1, count))
    dealt = ([chain for copy in group for chain in copy] for group in groups)
    return [[chains[i] for i in order] for chains in dealt] or [first.chains]


def _verify(copies: Sequence[Copy], first: ChainEmbedding) -> None:
    """Check all copies as one embedding of so many components."""
    n = first.problem.num_nodes
    edges = first.problem.edges + n * np.arange(len(copies))[:, None, None]
    chains = [chain for copy in copies for chain in copy]
    if find_defects(chains, IndexGraph(len(chains), edges), first.chip.graph).total:
        raise RuntimeError("the copies are not valid, which is a bug in dwave_octembed")
