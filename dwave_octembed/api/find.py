"""The two ways to ask for the default search."""

from typing import Any

from dwave_octembed.api.driver import drive
from dwave_octembed.api.result import EmbeddingResult
from dwave_octembed.api.settings import Settings, read_settings, takes_keywords_of
from dwave_octembed.search.default import default_strategy
from dwave_octembed.search.engine import SideBySide


@takes_keywords_of(Settings)
def find_embedding(S: Any, T: Any, *arguments: Any, **keywords: Any) -> Any:
    """Find a minor embedding of S in T. A drop-in for ``minorminer.find_embedding``.

    Every embedding is verified before it is returned. Within one release, the same arguments and
    ``random_seed`` give the same chains, unless the timeout cuts in.

    Args:
        S: The problem: a NetworkX graph, or an iterable of pairs of any hashable labels.
            The pair ``(v, v)`` declares a variable. A dimod model, or a mapping from each
            variable to its neighbours, stands for its graph.
        T: The target, in the same form. Chimera, Pegasus and Zephyr are recognised from their
            labels and edges, faults included; any other graph is routed.
        max_no_improvement: Scales how long the router goes on while conflicts do not fall.
        random_seed: From 0 to ``2**64 - 1``. By default a fresh one is drawn.
        timeout: Seconds of searching, after which the best valid embedding so far is returned.
            Compiling, reading the graphs and recognising a new target do not count.
        max_beta: Caps the factor by which sharing a qubit raises its price in the router.
        tries: The most attempts, of which those on a tiny problem count as a fraction. The search
            stops sooner once they no longer get closer.
        inner_rounds: The most rounds of the router in one attempt.
        chainlength_patience: Scales the final shortening of chains; 0 skips it.
        max_fill: The most chains that the router puts on one qubit.
        threads: Run so many independent searches side by side, up to 64, and return the best.
            The first is the search of ``threads=1``.
        return_overlap: Return ``(chains, 1)``, or the nearest miss and 0.
        skip_initialization: Only mend ``initial_chains``, and never start afresh.
        verbose: 1 logs each stage at INFO on the logger ``dwave_octembed``; 2 says more.
        interactive: Print that progress instead, and let Ctrl-C return the best so far.
        initial_chains: Variable to the qubits to start from. They may be partial or overlap.
        fixed_chains: Variable to exactly the qubits of its chain.
        restrict_chains: Variable to the only qubits that it may use.
        suspend_chains: Variable to groups of qubits; its chain must meet each group.
        effort: Scales the search, and so the time. More effort saves qubits.
        objective: What to minimise: ``"balanced"``, ``"qubits"`` or ``"longest_chain"``. Or a
            function that takes a NumPy array of the chain lengths, and returns a number or a tuple.
        max_chain_length: Fail rather than return a longer chain.
        uniform_chains: Give all chains the same length, as short as can be found, or fail.

    Returns:
        A dict from each variable to a list of qubits, or ``{}`` if none was found.
        :func:`embed` tells why.

    Raises:
        TypeError: If a graph or a keyword has the wrong type.
        ValueError: If the target is empty, or a keyword is out of range.
        ConstraintError: If the chain arguments contradict each other.

    Example:
        >>> from dwave.graphs import chimera_graph
        >>> triangle = [("a", "b"), ("b", "c"), ("a", "c")]
        >>> chains = find_embedding(triangle, chimera_graph(1), random_seed=0)
        >>> sorted(map(len, chains.values()))
        [1, 1, 2]
    """
    settings = read_settings(*arguments, **keywords)
    outcome = drive(SideBySide(default_strategy), S, T, settings)
    return outcome.with_overlaps() if settings.return_overlap else outcome.result.chains


@takes_keywords_of(Settings)
def embed(S: Any, T: Any, *arguments: Any, **keywords: Any) -> EmbeddingResult:
    """Search as :func:`find_embedding` does, with the same arguments, and report on it.

    ``return_overlap`` has no effect here: a failure says how close the search came.

    Example:
        >>> import networkx as nx
        >>> from dwave.graphs import chimera_graph
        >>> embed(nx.complete_graph(5), chimera_graph(1)).num_qubits
        8
        >>> embed(nx.complete_graph(9), chimera_graph(1)).failure.kind
        'impossible'
    """
    return drive(SideBySide(default_strategy), S, T, read_settings(*arguments, **keywords)).result
