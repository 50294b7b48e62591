"""The algorithms of Goodrich, Sullivan and Humble, each called like ``find_embedding``."""

from functools import partial
from typing import Any

from dwave_octembed.api.pipeline import Pipeline
from dwave_octembed.api.settings import (
    CHAIN_ARGUMENTS,
    ConstraintError,
    read_settings,
    shows_search_keywords,
)
from dwave_octembed.paper.embedders import FastOCTEmbed, NativeEmbed, OCTEmbed, TriadEmbed
from dwave_octembed.paper.exchange import ExchangeReduce
from dwave_octembed.paper.qubit_reduce import QubitReduce

_shows_keywords = partial(shows_search_keywords, objective="qubits")
_REDUCTIONS = QubitReduce(), ExchangeReduce(k=2)


@_shows_keywords
def find_triad_embedding(
    S: Any, T: Any, *arguments: Any, reduce: bool = True, **keywords: Any
) -> Any:
    """Embed S as Choi's TRIAD embeds a complete graph, in two lines per variable.

    Args:
        S: The problem, as for :func:`find_embedding`.
        T: A Chimera, Pegasus or Zephyr graph, with or without faults.
        reduce: Run Reduced TRIAD instead: Native-Embed, Qubit-Reduce and 2Exchange-Reduce.
        **keywords: Those of :func:`find_embedding`, but for the four chain arguments. Those that
            tune its search have no effect, and ``objective`` is ``"qubits"`` by default.

    Returns:
        A dict from each variable to a list of qubits, or ``{}`` if there are too few lines.

    Raises:
        ValueError: If T is no lattice.
        ConstraintError: If a chain argument is given.

    Example:
        >>> import networkx as nx
        >>> from dwave.graphs import chimera_graph
        >>> chains = find_triad_embedding(nx.complete_graph(32), chimera_graph(8), reduce=False)
        >>> sum(map(len, chains.values()))
        288
    """
    pipeline = Pipeline(NativeEmbed(), *_REDUCTIONS) if reduce else Pipeline(TriadEmbed())
    return _run(pipeline, S, T, arguments, keywords)


@_shows_keywords
def find_oct_embedding(
    S: Any, T: Any, *arguments: Any, reduce: bool = True, **keywords: Any
) -> Any:
    """Embed S by a minimum odd cycle transversal, whose variables alone take two lines.

    It is called like :func:`find_triad_embedding`, and ``reduce`` adds Qubit-Reduce and
    2Exchange-Reduce. The search for the transversal takes exponential time, so set a ``timeout``.
    When that runs out, the smallest transversal so far is used, and no lines are exchanged.

    Example:
        >>> import networkx as nx
        >>> from dwave.graphs import chimera_graph
        >>> len(find_oct_embedding(nx.petersen_graph(), chimera_graph(2), timeout=60))
        10
    """
    return _run(Pipeline(OCTEmbed(), *(_REDUCTIONS if reduce else ())), S, T, arguments, keywords)


@_shows_keywords
def find_fast_oct_embedding(
    S: Any, T: Any, *arguments: Any, reduce: bool = True, **keywords: Any
) -> Any:
    """Embed S by the best of 10,000 greedy odd cycle transversals.

    It is called like :func:`find_triad_embedding`, and ``reduce`` adds Qubit-Reduce and
    2Exchange-Reduce.

    Example:
        >>> import networkx as nx
        >>> from dwave.graphs import chimera_graph
        >>> problem = nx.complete_bipartite_graph(32, 32)
        >>> len(find_fast_oct_embedding(problem, chimera_graph(8), random_seed=0))
        64
    """
    pipeline = Pipeline(FastOCTEmbed(), *(_REDUCTIONS if reduce else ()))
    return _run(pipeline, S, T, arguments, keywords)


def _run(
    pipeline: Pipeline, S: Any, T: Any, arguments: tuple[Any, ...], keywords: dict[str, Any]
) -> Any:
    settings = read_settings(*arguments, **keywords)
    for name in CHAIN_ARGUMENTS:
        if getattr(settings, name):
            raise ConstraintError(
                f"the paper's algorithms place every chain themselves, so they cannot use {name}; "
                "find_embedding can"
            )
    # The paper counts only qubits, so a reduction stands even if it lengthens the longest chain.
    keywords.setdefault("objective", "qubits")
    return pipeline(S, T, *arguments, **keywords)
