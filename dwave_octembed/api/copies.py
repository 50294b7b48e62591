"""The way to ask for many disjoint embeddings of one problem."""

import operator
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from dwave_octembed._core.graph import IndexGraph
from dwave_octembed.api.driver import drive
from dwave_octembed.api.settings import read_settings
from dwave_octembed.model.minors import find_defects
from dwave_octembed.search.copies import find_copies
from dwave_octembed.search.default import default_strategy
from dwave_octembed.search.engine import Search
from dwave_octembed.solvers.packing.placements import Copy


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
            the longest chain of a single embedding.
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
    found: list[dict[Hashable, list[Hashable]]] = []

    def embed_and_copy(search: Search) -> None:
        default_strategy(search)
        if search.best is None or not search.succeeded:
            return
        search.say("packing copies", 1)
        packed = find_copies(default_strategy, search.best, wanted, search.context)
        _verify(packed, search)
        for copy in sorted(packed, key=lambda copy: sum(map(len, copy))):
            chains = ([search.chip.labels[qubit] for qubit in chain] for chain in copy)
            found.append(dict(zip(search.problem.labels, chains, strict=True)))

    drive(embed_and_copy, S, T, settings)
    return found


def _read_copies(copies: Any) -> int | None:
    if copies is None:
        return None
    if isinstance(copies, bool) or not hasattr(copies, "__index__"):
        raise TypeError(f"copies must be an integer, or None for as many as fit, not {copies!r}")
    if copies < 1:
        raise ValueError(f"copies must be at least 1, or None for as many as fit, not {copies}")
    return operator.index(copies)


def _verify(copies: Sequence[Copy], search: Search) -> None:
    """Check all copies as one embedding of so many components."""
    n = search.problem.num_nodes
    edges = search.problem.edges + n * np.arange(len(copies))[:, None, None]
    chains = [chain for copy in copies for chain in copy]
    if find_defects(chains, IndexGraph(len(chains), edges), search.chip.graph).total:
        raise RuntimeError("the copies are not valid, which is a bug in dwave_octembed")
