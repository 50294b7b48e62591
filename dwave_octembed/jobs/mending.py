"""Earlier chains on a changed problem or chip: say which no longer serve, and mend them."""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

from dwave_octembed._core.arrays import flatten
from dwave_octembed.api.driver import drive
from dwave_octembed.api.result import EmbeddingResult
from dwave_octembed.api.settings import read_settings, shows_search_keywords
from dwave_octembed.formats.embeddings import match_keys
from dwave_octembed.hardware.chip import Chip, read_chip
from dwave_octembed.model.context import Context
from dwave_octembed.model.minors import find_defects
from dwave_octembed.model.problem import Problem
from dwave_octembed.search.default import default_strategy
from dwave_octembed.search.engine import Route, Say, Search, SideBySide, in_one_stage, say_nothing
from dwave_octembed.search.mending import MAKE_ROOM, REROUTE, Mending
from dwave_octembed.search.warm import given_chains

Chains: TypeAlias = Mapping[Any, Collection[Any]] | EmbeddingResult

_RESTORINGS = 24  # how many attempts to put changed chains back may fail, at the default effort


@shows_search_keywords
def mend_embedding(chains: Chains, S: Any, T: Any, **keywords: Any) -> EmbeddingResult:
    """Make earlier chains fit a changed problem or target, and change few of them.

    The broken chains move first. Their neighbours make room if the longest chain would otherwise
    grow by more than 2 qubits. Only if that fails too is the problem embedded afresh. Valid chains
    come back as they are.

    Args:
        chains: A mapping from variables to their qubits, or the result of :func:`embed`. Variables
            that S does not have are dropped, and new ones get a chain. Keys that JSON has turned
            into text are matched as :func:`load_embedding` matches them.
        S: The problem as it is now, in any form that :func:`find_embedding` takes.
        T: The target as it is now.
        **keywords: Those of :func:`embed`, but for ``initial_chains``. More ``effort`` keeps more
            chains in place.

    Returns:
        The result of :func:`embed`: verified chains, or none and a ``failure``.

    Raises:
        TypeError: If the chains, a graph or a keyword have the wrong type.
        ValueError: If no key of the chains is a variable of S, the target is empty, or a keyword
            is out of range.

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
    problem = Problem(S)
    earlier = _matched_chains(chains, problem)
    chip = read_chip(T) if earlier else T
    settings.initial_chains = {v: [q for q in c if q in chip.index] for v, c in earlier.items()}
    longest = max(map(len, earlier.values()), default=0)
    result = drive(SideBySide(partial(_mend, longest)), problem, chip, settings).result
    in_order = {v: earlier[v] if {*c} == {*earlier[v]} else c for v, c in result.chains.items()}
    return replace(result, chains=in_order)


def _mend(
    longest: int, problem: Problem, chip: Chip, context: Context, say: Say = say_nothing
) -> Search:
    """The strategy for chains of which the longest had this length before the damage."""
    start = given_chains(problem, chip, context)
    if start is None:
        return default_strategy(problem, chip, context, say)
    mending = Mending(start, longest, context, say)
    if not (mending.succeeded or mending.refutation):
        say(f"mending {len(mending.broken)} of {problem.num_nodes} chains", 1)
        mending.take(ROUTES)
    return mending


def start_afresh(mending: Mending) -> None:
    """Forget the earlier chains, and settle for the longest chain that the problem now needs."""
    if not mending.context.tuning.skip_initialization:
        cold = replace(mending.context, initial_chains={})
        mending.offer(default_strategy(mending.problem, mending.chip, cold).best)
    mending.settle_for_longer_chains()


def put_back(mending: Mending) -> None:
    """Hold some changed chains where they were, and see whether the others can make do."""
    context, found = mending.context, mending.best or mending.start
    moves = [mending.reroute, mending.rewire] if mending.traits.on_lattice else [mending.reroute]
    share, failures = 0.25, 0
    while mending.fits(found) and failures < _RESTORINGS * context.effort:
        changed = mending.changed(found)
        spare = sorted(changed - mending.broken)
        if not spare or context.deadline.expired:
            return
        held = context.rng.choice(spare, math.ceil(share * len(spare)), replace=False)
        attempt = moves[-1](found, changed - set(held.tolist()))
        if mending.fits(attempt):
            found, share = attempt, min(0.5, share * 1.5)
        else:
            share, failures = share * 0.8, failures + 1
            moves.reverse()


ROUTES: tuple[Route[Mending], ...] = (
    REROUTE,
    MAKE_ROOM,
    Route("mend", in_one_stage(start_afresh), is_due=lambda m: not m.fits(m.best)),
    Route("mend", in_one_stage(put_back)),
)


def check_embedding(chains: Chains, S: Any, T: Any) -> dict[Hashable, list[str]]:
    """Return each broken chain with its reasons, and so ``{}`` if the embedding is valid.

    A lost interaction counts against both of its chains, unless one of them has a fault of its
    own. Chains of variables that S does not have are ignored.

    Args:
        chains: A mapping from variables to their qubits, or the result of :func:`embed`.
        S: The problem as it is now, in any form that :func:`find_embedding` takes.
        T: The target as it is now.

    Returns:
        A dict from variables of S to sentences that say what is wrong with their chains.

    Raises:
        TypeError: If the chains or a graph have the wrong type.
        ValueError: If the target is empty.

    Example:
        >>> check_embedding({"a": [0], "b": [1, 7]}, [("a", "b")], [(0, 1), (1, 2)])
        {'b': ['qubit 7 is not on the chip']}
    """
    problem = Problem(S)
    given = _as_mapping(chains)
    listed = [_read_chain(v, given.get(v)) for v in problem.labels]
    faults = defaultdict(list)
    for v, reason in _faults(listed, problem, read_chip(T)) if listed else ():
        faults[v].append(reason)
    return {problem.labels[v]: faults[v] for v in sorted(faults)}


def _as_mapping(chains: Chains) -> Mapping[Any, Any]:
    if isinstance(chains, EmbeddingResult):
        return chains.chains
    if not isinstance(chains, Mapping):
        raise TypeError(f"chains must map variables to qubits, not be a {type(chains).__name__}")
    return chains


def _matched_chains(chains: Chains, problem: Problem) -> dict[Hashable, list[Hashable]]:
    """Return each variable's earlier qubits; none if it is new."""
    given, variables = _as_mapping(chains), set(problem.labels)
    if not variables.issuperset(given):
        keys = match_keys({key: [i] for i, key in enumerate(given)}, problem.labels)
        listed = list(given.values())
        given = {variable: listed[i] for variable, (i,) in keys.items()}
    if given and variables and variables.isdisjoint(given):
        raise ValueError(
            f"no key of the chains, such as {next(iter(given))!r}, is a variable of S, such as "
            f"{problem.labels[0]!r}; find_embedding starts afresh"
        )
    return {v: _read_chain(v, given.get(v)) for v in problem.labels}


def _read_chain(variable: Hashable, chain: Any) -> list[Hashable]:
    """Return a chain's qubits without repeats."""
    expected = f"chains needs a collection of qubits for variable {variable!r}, not {chain!r}"
    if isinstance(chain, str | bytes) or not isinstance(chain, Iterable | None):
        raise TypeError(expected)
    try:
        return [] if chain is None else list(dict.fromkeys(chain))
    except TypeError:
        raise TypeError(f"{expected}: a qubit must be hashable") from None


def _faults(
    listed: list[list[Hashable]], problem: Problem, chip: Chip
) -> Iterator[tuple[int, str]]:
    """Put the defects into words, leaving out those that merely follow from others."""
    chains = [[chip.index[q] for q in chain if q in chip.index] for chain in listed]
    shared, broken, uncovered = find_defects(chains, problem, chip.graph)
    own = [
        (v, f"qubit {qubit} is not on the chip")
        for v, chain in enumerate(listed)
        for qubit in chain
        if qubit not in chip.index
    ]
    own += [
        (v, "its qubits are not connected" if chains[v] else "it has no chain")
        for v in broken.tolist()
        if len(chains[v]) == len(listed[v])
    ]
    holders: dict[int, list[int]] = {qubit: [] for qubit in shared.tolist()}
    for v, qubit in zip(*(column.tolist() for column in flatten(chains)), strict=True):
        if qubit in holders:
            holders[qubit].append(v)
    for qubit, (first, *others) in holders.items():
        for v, other in (first, others[0]), *((v, first) for v in others):
            own.append((v, f"it shares qubit {chip.labels[qubit]} with {problem.labels[other]}"))
    yield from own

    at_fault = {v for v, _ in own}
    for u, v in uncovered.tolist():
        if u not in at_fault and v not in at_fault:
            yield u, f"no coupler joins it to {problem.labels[v]}"
            yield v, f"no coupler joins it to {problem.labels[u]}"
