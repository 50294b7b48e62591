"""Which chains have to change, so that all others can stay."""

from collections import Counter

from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.constraints import ChainConstraints
from dwave_octembed.model.context import Context
from dwave_octembed.model.minors import find_defects


def must_change(embedding: ChainEmbedding, context: Context) -> set[int]:
    """Return few variables without which the chains are valid and meet the caller's demands.

    Where two chains clash or fail to touch, it is enough that one of them moves.
    """
    chains, fixed = embedding.chains, context.constraints.fixed
    shared, broken, uncovered = find_defects(chains, embedding.problem, embedding.chip.graph)
    chosen = {*broken.tolist(), *_misfits(embedding, context)}

    holders: dict[int, list[int]] = {qubit: [] for qubit in shared.tolist()}
    for v, chain in enumerate(chains):
        for qubit in holders.keys() & chain:
            holders[qubit].append(v)
    pairs = uncovered.tolist()
    pairs += [[u, v] for group in holders.values() for u in group for v in group if u < v]
    pairs = [pair for pair in pairs if chosen.isdisjoint(pair)]
    clashes = Counter(v for pair in pairs for v in pair)
    for pair in pairs:
        if chosen.isdisjoint(pair):
            chosen.add(max(pair, key=lambda v: (v not in fixed, clashes[v], -len(chains[v]))))
    return chosen


def _misfits(embedding: ChainEmbedding, context: Context) -> list[int]:
    """Return the variables whose chain has the wrong length, or lies where it may not."""
    lengths = Counter(len(chain) for chain in embedding.chains if chain)
    usual = max(lengths, key=lambda length: (lengths[length], length), default=0)
    return [
        v
        for v, chain in enumerate(embedding.chains)
        if len(chain) > (context.max_chain_length or len(chain))
        or (context.uniform_chains and len(chain) != usual)
        or _violates(context.constraints, v, chain)
    ]


def _violates(constraints: ChainConstraints, v: int, chain: tuple[int, ...]) -> bool:
    region = constraints.restricted.get(v)
    is_outside = region is not None and not region.issuperset(chain)
    return is_outside or any(g.isdisjoint(chain) for g in constraints.suspended.get(v, ()))
