"""Problems that only just fit, on the chip or within a limit on the chains."""

from functools import partial

import networkx as nx
import numpy as np
import pytest

from benchmarks.problems import tour
from dwave_octembed import ChainEmbedding, Chip, Context, Deadline, Problem, embed, find_embedding
from dwave_octembed.search.default import DefaultStrategy
from dwave_octembed.search.engine import Pass, Route, placed_by
from dwave_octembed.search.passes import SPARSE_ANNEAL, SPARSE_REMELT, Remelt
from dwave_octembed.solvers.wires.annealer import WireAnneal
from dwave_octembed.solvers.wires.starts import geometric_start
from tests.graphs import assert_valid, longest
from tests.search.quality import Case, assert_quality
from tests.search.test_quality import CHIMERA, PEGASUS

CROWDED = {
    "3-regular 220 into Chimera": Case(nx.random_regular_graph(3, 220, 1), CHIMERA, 721, 7.5),
    "a tour of 11 into Pegasus": Case(tour(11), PEGASUS, 1047, 13),
}


def test_a_crowded_chip_is_annealed_until_it_has_settled():
    assert_quality(CROWDED, seeds=range(2))


def test_the_guard_notices_a_search_that_never_remelts(monkeypatch):
    monkeypatch.setattr(Remelt, "__call__", lambda self, chains, context: chains)
    with pytest.raises(AssertionError):
        assert_quality(CROWDED, seeds=range(2), find=partial(find_embedding, tries=1))


def test_a_problem_with_room_to_spare_is_annealed_once():
    result = embed(nx.random_regular_graph(3, 150, 0), PEGASUS, random_seed=0)
    names = [stage.name for stage in result.stages if stage.route == "geometric"]
    assert names == ["geometric_start", "AnnealReduce", "Polish"]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("problem", [nx.random_regular_graph(4, 70, 0), nx.complete_graph(40)])
def test_a_limit_that_the_unlimited_search_meets_is_met(problem, seed):
    limit = longest(find_embedding(problem, CHIMERA, random_seed=seed, effort=0.2))
    chains = find_embedding(problem, CHIMERA, random_seed=seed, effort=0.2, max_chain_length=limit)
    assert_valid(chains, problem, CHIMERA)
    assert longest(chains) <= limit


def test_it_is_met_even_if_the_limit_leads_the_search_astray():
    def anneal_unless_limited(chains, context):
        return chains if context.max_chain_length else SPARSE_ANNEAL.improve(chains, context)

    route = Route("astray", placed_by(geometric_start), (Pass(anneal_unless_limited),))
    problem, chip = Problem(nx.random_regular_graph(3, 60, 0)), Chip(PEGASUS)
    search = partial(DefaultStrategy((), (route,), ()), problem, chip)
    free = search(Context(rng=np.random.default_rng(0))).best
    limited = Context(rng=np.random.default_rng(0), max_chain_length=free.max_chain_length)
    assert free.num_conflicts == 0
    assert search(limited).best.chains == free.chains


def test_remelting_leaves_time_for_the_router(monkeypatch):
    left = []

    def look(self, chains, context):
        left.append(context.deadline.remaining)
        return chains

    monkeypatch.setattr(WireAnneal, "__call__", look)
    apart = ChainEmbedding(
        Problem(nx.path_graph(100)), Chip(nx.path_graph(200)), [[v + (v == 99)] for v in range(100)]
    )
    SPARSE_REMELT.improve(apart, Context(deadline=Deadline(1e6)))
    assert left[0] == pytest.approx(7.5e5, rel=0.01)
