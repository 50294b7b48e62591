"""When the search gives up, and what it then advises."""

import networkx as nx
import pytest

from dwave_octembed import ChainEmbedding, Chip, Context, Problem, embed
from dwave_octembed.search.default import DefaultStrategy
from dwave_octembed.search.engine import Pass, Route

PLANE = nx.grid_2d_graph(5, 5)
NEAR = nx.complete_graph(5), PLANE  # no minor of a plane, which no bound notices
HOPELESS = nx.random_regular_graph(4, 60, 0), nx.grid_2d_graph(12, 12)


def count_tries(graphs, **keywords):
    result = embed(*graphs, random_seed=0, max_no_improvement=1, **keywords)
    assert result.failure.kind == "not_found"
    return sum(stage.title == "router: Repair" for stage in result.stages)


def test_cheap_tries_are_repeated_in_proportion_to_tries():
    one, ten, thirty = (count_tries(NEAR, tries=tries) for tries in (1, 10, 30))
    assert one == 1
    assert ten > 20
    assert thirty > 2.5 * ten


def test_a_hopeless_search_ends_whatever_its_tries():
    assert count_tries(HOPELESS, tries=1e6) == 1


@pytest.mark.parametrize(
    ("graphs", "keywords", "advised", "not_advised"),
    [
        (NEAR, {}, ["random_seed", "effort"], ["constraints", "max_", "fewer", "larger"]),
        (HOPELESS, {}, ["larger target"], ["random_seed", "effort", "tries"]),
        (NEAR, {"inner_rounds": 1}, ["no inner_rounds"], []),
        (NEAR, {"fixed_chains": {0: [(0, 0)]}}, ["looser chain constraints"], []),
        ((nx.cycle_graph(3), PLANE), {"max_chain_length": 1}, ["a higher max_chain_length"], []),
    ],
)
def test_the_advice_fits_the_failure(graphs, keywords, advised, not_advised):
    failure = embed(*graphs, random_seed=0, tries=1, max_no_improvement=1, **keywords).failure
    advice = failure.message.split("; ")[-1]
    assert all(phrase in advice for phrase in advised)
    assert not any(phrase in advice for phrase in not_advised)


def test_each_try_at_a_large_problem_has_twice_the_effort():
    problem, chip, efforts = Problem(nx.path_graph(100)), Chip(nx.path_graph(200)), []

    def miss_by_one(embedding, context):
        efforts.append(context.effort)
        return embedding

    near_miss = ChainEmbedding(problem, chip, [[v + (v == 99)] for v in range(100)])
    route = Route("miss", lambda search: near_miss, (Pass(miss_by_one),))
    DefaultStrategy((), (route,), ())(problem, chip, Context())
    assert efforts[:4] == [1, 2, 4, 8]
