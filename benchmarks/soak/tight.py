"""Draw a call near the edge of what fits, for which an embedding is known to exist."""

import math
import random
from collections.abc import Callable

import networkx as nx

from benchmarks.soak.cases import (
    CASES_PER_TARGET,
    LABEL_KINDS,
    Case,
    Chains,
    as_argument,
    chain_arguments,
    draw_target,
    grow_chains,
    some_contacts,
)
from benchmarks.soak.check import minorminer_chains

_MOST_VARIABLES = 40
_MEAN_CHAIN = 2.5  # of planted chains
_SHRINK = 0.8  # the next size, after a problem that minorminer could not embed
_FAMILIES: tuple[Callable[[int, random.Random], nx.Graph], ...] = (
    lambda n, chance: nx.complete_graph(n),
    lambda n, chance: nx.complete_bipartite_graph(chance.randint(1, 4), n),
    lambda n, chance: nx.gnp_random_graph(n, chance.uniform(0.2, 0.6), chance),
    lambda n, chance: nx.gnm_random_graph(n, int(n * chance.uniform(0.7, 2)), chance),
    lambda n, chance: nx.Graph([(0, 0), *((v, chance.randrange(v)) for v in range(1, n))]),
    lambda n, chance: nx.wheel_graph(n),
    lambda n, chance: nx.cycle_graph(n),
    lambda n, chance: nx.grid_2d_graph(math.isqrt(n), n // math.isqrt(n)),
)


def draw_tight_case(seed: int) -> Case:
    """Return the case of this seed: a planted minor, or a problem that minorminer just embeds."""
    chance = random.Random(f"tight {seed}")
    target, label = draw_target(seed // CASES_PER_TARGET), chance.choice(LABEL_KINDS)
    problem, chains = (_planted if seed % 2 else _just_fitting)(target, chance)
    labels = {v: label(i) for i, v in enumerate(problem)}
    problem, chains = nx.relabel_nodes(problem, labels), {labels[v]: chains[v] for v in problem}
    keywords = {"random_seed": seed, "chainlength_patience": 0}  # shortening decides nothing
    if chance.random() < 0.5:
        keywords |= chain_arguments(chains, list(target), chance)
    arguments = as_argument(problem, chance), as_argument(target, chance)
    return Case(problem, target, arguments, keywords, is_feasible=True)


def _planted(target: nx.Graph, chance: random.Random) -> tuple[nx.Graph, Chains]:
    count = min(_MOST_VARIABLES, math.ceil(chance.uniform(0.3, 1) * len(target) / _MEAN_CHAIN))
    chains = dict(enumerate(grow_chains(target, chance, count)))
    return some_contacts(chains, target, chance), chains


def _just_fitting(target: nx.Graph, chance: random.Random) -> tuple[nx.Graph, Chains]:
    """Shrink a problem of one family until one try of minorminer embeds it."""
    family, size = chance.choice(_FAMILIES), min(_MOST_VARIABLES, len(target))
    while size > 1:
        problem = nx.Graph(family(size, chance))
        problem.remove_edges_from(list(nx.selfloop_edges(problem)))
        if _may_fit(problem, target):
            limits = {"tries": 1, "max_no_improvement": 3, "chainlength_patience": 0}
            keywords = {"random_seed": chance.randrange(2**32), **limits}
            if chains := minorminer_chains(Case(problem, target, (), keywords, False)):
                return problem, chains
        size = int(_SHRINK * size)
    return _planted(target, chance)


def _may_fit(problem: nx.Graph, target: nx.Graph) -> bool:
    """Spare minorminer the problems that have far too many interactions."""
    spare_couplers = target.number_of_edges() - len(target)
    return problem.number_of_edges() - len(problem) <= max(0, spare_couplers) / 2
