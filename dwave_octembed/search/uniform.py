"""The search for chains that all have the same length."""

from collections.abc import Callable
from dataclasses import replace

from dwave_octembed.search.engine import Search
from dwave_octembed.solvers.crystal.placer import CrystalEmbed
from dwave_octembed.solvers.qubits.even import Even


def search_uniformly(search: Search, strategy: Callable[[Search], None]) -> None:
    """Let a strategy make the longest chain short, and then grow the others to its length.

    A lattice leaves no room to grow into unless its tile was made for that, so if growing fails
    or needs longer chains, a tile of equal chains is sought.
    """
    given = search.context
    limit = min(map(len, given.constraints.fixed.values()), default=given.max_chain_length)
    uneven = replace(given, objective="longest_chain", max_chain_length=limit, uniform_chains=False)
    first = Search(search.problem, search.chip, uneven, search.say)
    first.stages = search.stages
    strategy(first)
    if first.best is None:
        return
    if given.objective != "qubits":  # a valid start may have lowered the limit
        search.context = replace(given, max_chain_length=first.context.max_chain_length)

    search.route = "uniform"
    evened = search.run(Even(), first.best)
    is_settled = search.succeeded and evened.max_chain_length <= first.best.max_chain_length
    if not is_settled and not given.deadline.expired:
        search.run(CrystalEmbed(), search.problem, search.chip)
