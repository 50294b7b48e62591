"""Which routes run for which problem."""

import networkx as nx
import pytest
from dwave.graphs import chimera_graph, pegasus_graph

from benchmarks.graphs import kings_graph
from benchmarks.paper.generators import noisy_bipartite
from benchmarks.problems import band, colouring, disk_graph, with_hub
from dwave_octembed import ChainEmbedding, Chip, Context, Deadline, Problem, embed
from dwave_octembed.search.default import DefaultStrategy, Trials, default_strategy
from dwave_octembed.search.engine import Pass, Route, Search, placed_by
from tests.graphs import assert_valid, longest, with_faults

PEGASUS = pegasus_graph(8)


@pytest.mark.parametrize(
    ("problem", "target", "expected"),
    [
        (nx.complete_graph(40), PEGASUS, "dense"),
        (nx.gnp_random_graph(80, 0.3, 0), PEGASUS, "dense"),
        (nx.complete_bipartite_graph(30, 30), PEGASUS, "dense"),
        (noisy_bipartite(80, 0.5, 0), PEGASUS, "dense"),
        (nx.random_regular_graph(3, 200, 0), PEGASUS, "geometric"),
        (nx.gnp_random_graph(100, 0.08, 0), PEGASUS, "geometric"),
        (band(200, 8), PEGASUS, "geometric"),
        (disk_graph(300, 18), PEGASUS, "geometric"),
        (colouring(nx.grid_2d_graph(6, 6), 12), PEGASUS, "geometric"),
        (with_hub(band(200, 8)), PEGASUS, "geometric"),
        (disk_graph(90, 26), PEGASUS, "dense, geometric"),
        (nx.gnp_random_graph(250, 0.06, 0), PEGASUS, "dense, geometric"),
        (nx.complete_bipartite_graph(4, 32), chimera_graph(8), "dense, geometric"),
        (nx.complete_graph(6), PEGASUS, "dense, router, short chains"),
        (nx.petersen_graph(), PEGASUS, "router, short chains"),
        (nx.wheel_graph(80), chimera_graph(12), "geometric, short chains"),
        (
            nx.random_regular_graph(3, 60, 0),
            with_faults(PEGASUS, 0.3),
            "geometric, router, short chains",
        ),
        (nx.complete_graph(12), kings_graph(20), "router"),
    ],
)
def test_the_searches_that_suit_a_problem(problem, target, expected, monkeypatch):
    search = Search(Problem(problem), Chip(target), Context())
    monkeypatch.setattr(Search, "succeeded", True)  # so that no route is due to make up for a miss
    routes = default_strategy.contenders + default_strategy.finishers
    routes = [route for route in routes if route.suits(search.traits) and route.is_due(search)]
    assert [route.name for route in routes] == expected.split(", ")


def test_the_papers_layout_is_the_early_answer():
    result = embed(nx.gnp_random_graph(30, 0.5, 0), PEGASUS, random_seed=0, effort=0.1)
    names = [stage.name for stage in result.stages if stage.route == "dense"]
    assert names[0] == "QubitReduce"
    assert result.stages[-len(names)].num_qubits > result.num_qubits
    assert "AnnealReduce" in names


def test_only_the_best_in_a_trial_goes_on():
    result = embed(disk_graph(90, 26), PEGASUS, random_seed=0)
    *trials, final = [stage for stage in result.stages if stage.name == "AnnealReduce"]
    assert [trial.route for trial in trials] == ["dense", "geometric"]
    assert final.route == min(trials, key=lambda trial: trial.num_qubits).route


def test_a_trial_with_fewer_qubits_loses_by_its_conflicts():
    problem, chip, finished = Problem(nx.path_graph(3)), Chip(nx.path_graph(9)), []

    def route(name, chains):
        def note(embedding, context):
            finished.append(name)
            return embedding

        start = ChainEmbedding(problem, chip, chains)
        return Route(name, lambda search: start, (Pass(lambda chains, _: chains), Pass(note)))

    routes = route("apart", [[0], [2], [4]]), route("valid", [[0, 1], [2, 3], [4]])
    Trials().finish_best(Search(problem, chip, Context()), routes, 1)
    assert finished == ["valid"]


@pytest.mark.parametrize("seed", range(3))
def test_a_valid_start_never_gets_a_longer_chain(seed):
    problem = nx.random_regular_graph(4, 40, seed)
    start = embed(problem, PEGASUS, random_seed=seed, objective="longest_chain").chains
    for objective in "balanced", sum:
        result = embed(problem, PEGASUS, initial_chains=start, objective=objective, random_seed=0)
        assert_valid(result.chains, problem, PEGASUS)
        assert result.max_chain_length <= longest(start)


def test_a_construction_leaves_time_for_the_search():
    left = []

    def look(problem, chip, context):
        left.append(context.deadline.remaining)

    routes = (Route("look", placed_by(look)),)
    context = Context(deadline=Deadline(1e6))
    DefaultStrategy(routes, routes, ())(Problem(nx.complete_graph(5)), Chip(PEGASUS), context)
    assert left[:2] == pytest.approx([6e5, 1e6], rel=0.01)
