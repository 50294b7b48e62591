"""The way to ask for an earlier embedding to be mended."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

from dwave_octembed.api.damage import Chains, read_chains
from dwave_octembed.api.driver import drive
from dwave_octembed.api.result import EmbeddingResult
from dwave_octembed.api.settings import read_settings
from dwave_octembed.api.signatures import SearchKeywords, shows_search_keywords
from dwave_octembed.hardware.chip import read_chip
from dwave_octembed.model.problem import Problem
from dwave_octembed.search.mending.mender import Mender


@shows_search_keywords
def mend_embedding(
    chains: Chains, S: Any, T: Any, **keywords: Unpack[SearchKeywords]
) -> EmbeddingResult:
    """Make earlier chains fit a changed problem or target, and change few of them.

    The broken chains move first. Their neighbours make room if the longest chain would otherwise
    grow by more than 2 qubits. Only if that fails too is the problem embedded afresh. Valid chains
    come back as they are.

    Args:
        chains: A mapping from variables to their qubits, or the result of :func:`embed`. Variables
            that S does not have are dropped, and new ones get a chain.
        S: The problem as it is now, in any form that :func:`find_embedding` takes.
        T: The target as it is now.
        **keywords: Those of :func:`embed`, but for ``initial_chains``. More ``effort`` keeps more
            chains in place.

    Returns:
        The result of :func:`embed`: verified chains, or none and a ``failure``.

    Raises:
        TypeError: If the chains, a graph or a keyword have the wrong type.
        ValueError: If the target is empty, or a keyword is out of range.

    Example:
        >>> import networkx as nx
        >>> chip = nx.cycle_graph(5)
        >>> chip.remove_node(1)
        >>> mend_embedding({"a": [0], "b": [1]}, [("a", "b")], chip).chains
        {'a': [0], 'b': [4]}
    """
    settings = read_settings(**keywords)
    if settings.initial_chains:
        raise TypeError("mend_embedding takes no initial_chains: it starts from its first argument")
    source = list(S) if isinstance(S, Iterator) else S  # it is read twice
    problem = Problem(source)
    earlier = dict(zip(problem.labels, read_chains(chains, problem), strict=True))
    chip = read_chip(T) if earlier else T
    settings.initial_chains = {v: [q for q in c if q in chip.index] for v, c in earlier.items()}
    mender = partial(Mender(), earlier_longest=max(map(len, earlier.values()), default=0))
    result = drive(mender, source, chip, settings).result
    in_order = {v: earlier[v] if {*c} == {*earlier[v]} else c for v, c in result.chains.items()}
    return replace(result, chains=in_order)
