"""Each keyword has its effect. The chain arguments have a file of their own."""

import itertools
import logging
from collections import Counter

import networkx as nx
import pytest
from dwave.graphs import chimera_graph, pegasus_graph

from benchmarks.graphs import kings_graph
from dwave_octembed import ChainEmbedding, Pipeline, Repair, embed, find_embedding
from dwave_octembed._core import deadline
from dwave_octembed.api import driver
from dwave_octembed.hardware import chip
from tests.graphs import assert_valid, longest, num_qubits

SEEDS = range(4)
DENSE = nx.gnp_random_graph(24, 0.4, 0), chimera_graph(8)
HUBS = nx.barabasi_albert_graph(50, 3, 0), chimera_graph(10)
ROUTED = nx.complete_graph(7), kings_graph(8)
HOPELESS = nx.complete_graph(5), nx.grid_2d_graph(5, 5)  # planar, which no bound notices


def total(measure, problem, target, **keywords):
    found = [find_embedding(problem, target, random_seed=s, **keywords) for s in SEEDS]
    for chains in found:
        assert_valid(chains, problem, target)
    return sum(map(measure, found))


def successes(problem, target, **keywords):
    """Count the seeds for which the router alone succeeds."""
    route = Pipeline(nothing_placed, passes=[Repair()])
    return sum(bool(route(problem, target, random_seed=s, **keywords)) for s in SEEDS)


def nothing_placed(problem, hardware, context):
    return ChainEmbedding(problem, hardware.chip, [()] * problem.num_nodes)


@pytest.mark.parametrize(
    "hindrance", [{"max_no_improvement": 0}, {"inner_rounds": 1}, {"max_beta": 1}], ids=str
)
def test_a_hindered_router_succeeds_less(hindrance):
    assert successes(*ROUTED, **hindrance) < successes(*ROUTED)


@pytest.mark.parametrize("max_fill", [1, 2])
def test_max_fill_caps_the_chains_on_a_qubit(max_fill):
    problem, target = nx.complete_graph(8), nx.grid_2d_graph(9, 9)
    keywords = {"max_beta": 1, "inner_rounds": 1, "return_overlap": True, "random_seed": 0}

    def fullest(**more):
        chains, _ = find_embedding(problem, target, **keywords, **more)
        return max(Counter(itertools.chain(*chains.values())).values())

    assert fullest(max_fill=max_fill) <= max_fill < fullest()


def test_tries_caps_the_attempts():
    stages = [len(embed(*HOPELESS, tries=n, random_seed=0).stages) for n in (-1, 0, 1, 2)]
    assert 0 < stages[0] == stages[1] == stages[2] < stages[3]


def test_chainlength_patience_shortens_chains():
    problem, target = nx.random_regular_graph(3, 30, 0), kings_graph(14)
    skipped = total(num_qubits, problem, target, chainlength_patience=0)
    assert total(num_qubits, problem, target) < skipped


def test_effort_saves_qubits():
    assert total(num_qubits, *DENSE, effort=1) < total(num_qubits, *DENSE, effort=0.01)


def test_more_threads_are_never_worse_and_still_repeat():
    def cost(seed, threads):
        keywords = {"objective": "qubits", "effort": 0.05, "random_seed": seed, "threads": threads}
        chains = find_embedding(*DENSE, **keywords)
        assert_valid(chains, *DENSE)
        assert chains == find_embedding(*DENSE, **keywords)
        return num_qubits(chains)

    costs = [[cost(seed, threads) for threads in (1, 2, 4)] for seed in SEEDS]
    assert all(one >= two >= four for one, two, four in costs)
    assert any(one > four for one, _, four in costs)


@pytest.mark.parametrize("timeout", [0, -1])
def test_no_time_gives_nothing(timeout):
    assert find_embedding(*DENSE, timeout=timeout) == {}
    assert find_embedding(*DENSE, timeout=timeout, return_overlap=True)[1] == 0


@pytest.mark.parametrize(
    "graphs", [DENSE, ROUTED, (nx.random_regular_graph(3, 60, 0), pegasus_graph(4))]
)
def test_a_timeout_at_any_moment_gives_the_best_so_far(graphs, monkeypatch):
    # A clock that advances when it is read makes the moment the same on every machine.
    monkeypatch.setattr(deadline, "now", itertools.count().__next__)
    results = [embed(*graphs, timeout=3**k, effort=0.3, random_seed=0) for k in range(8)]
    assert results[0].failure.kind == "timeout"
    assert results[-1].failure is None
    for result in results:
        if result.failure is None:
            assert_valid(result.chains, *graphs)
        else:
            assert (result.failure.kind, result.chains) == ("timeout", {})


def test_a_timeout_while_shortening_returns_longer_chains(monkeypatch):
    monkeypatch.setattr(deadline, "now", itertools.count().__next__)
    attempts = (find_embedding(*DENSE, timeout=ticks, random_seed=0) for ticks in range(30))
    early = next(filter(None, attempts))
    assert_valid(early, *DENSE)
    assert num_qubits(early) > num_qubits(find_embedding(*DENSE, timeout=1e9, random_seed=0))


def test_return_overlap_adds_an_integer_flag():
    chains, flag = find_embedding(*DENSE, return_overlap=True, random_seed=0)
    assert (type(flag), flag) == (int, 1)
    assert chains == find_embedding(*DENSE, random_seed=0)

    chains, flag = find_embedding(*HOPELESS, return_overlap=True, tries=1, random_seed=0)
    assert (type(flag), flag) == (int, 0)
    assert set(chains) == set(HOPELESS[0])
    assert len(set(itertools.chain(*chains.values()))) < num_qubits(chains)


def test_verbose_logs_more_at_each_level(caplog, capsys):
    caplog.set_level(logging.INFO, "dwave_octembed")
    counts = []
    for verbose in (0, 1, 2):
        caplog.clear()
        find_embedding(*HOPELESS, verbose=verbose, random_seed=0, tries=1)
        counts.append(len(caplog.records))
    assert 0 == counts[0] < counts[1] < counts[2]
    assert {(r.name, r.levelname) for r in caplog.records} == {("dwave_octembed", "INFO")}
    assert not capsys.readouterr().out


def test_interactive_prints_instead(caplog, capsys):
    caplog.set_level(logging.INFO, "dwave_octembed")
    find_embedding(*DENSE, verbose=1, interactive=True, random_seed=0)
    assert "longest chain" in capsys.readouterr().out
    assert not caplog.records


def test_each_objective_wins_by_its_own_measure():
    few, short = (
        [find_embedding(*HUBS, objective=objective, effort=0.3, random_seed=s) for s in SEEDS]
        for objective in ("qubits", "longest_chain")
    )
    assert all(few + short)
    assert sum(map(num_qubits, few)) < sum(map(num_qubits, short))
    assert sum(map(longest, short)) < sum(map(longest, few))


def test_max_chain_length_steers_the_search():
    keywords = {"objective": "qubits", "effort": 0.3, "random_seed": 0}
    limit = longest(find_embedding(*HUBS, **keywords)) - 1
    chains = find_embedding(*HUBS, max_chain_length=limit, **keywords)
    assert_valid(chains, *HUBS)
    assert longest(chains) <= limit


def test_max_chain_length_is_hard():
    graphs = nx.cycle_graph(5), chimera_graph(2)  # an odd cycle in a bipartite graph
    assert find_embedding(*graphs, max_chain_length=1, random_seed=0) == {}
    assert find_embedding(*graphs, max_chain_length=1, return_overlap=True, random_seed=0)[1] == 0
    assert longest(find_embedding(*graphs, max_chain_length=2, random_seed=0)) == 2


def test_recognising_a_target_takes_nothing_of_the_timeout(monkeypatch):
    clock, recognize = [0.0], chip.recognize

    def slowly(*arguments):
        clock[0] += 100
        return recognize(*arguments)

    monkeypatch.setattr(deadline, "now", lambda: clock[0])
    monkeypatch.setattr(chip, "recognize", slowly)
    problem, target = nx.petersen_graph(), nx.relabel_nodes(pegasus_graph(3), "slow {}".format)
    assert_valid(find_embedding(problem, target, timeout=10, random_seed=0), problem, target)
    assert clock[0] >= 100


def test_embed_spends_nothing_on_return_overlap(monkeypatch):
    monkeypatch.delattr(driver, "overlapping_chains")
    result = embed(nx.complete_graph(9), chimera_graph(1), return_overlap=True)
    assert result.failure.kind == "impossible"


def test_a_uniform_failure_advises_only_what_applies():
    star = nx.star_graph(4)  # its hub needs two qubits of this tree, and its leaves have one
    target = nx.Graph([(0, 1), (0, 2), (0, 3), (1, 4), (1, 5)])
    message = embed(star, target, uniform_chains=True, random_seed=0).failure.message
    assert "no uniform_chains" in message
    assert not any(word in message for word in ("max_chain_length", "tries", "embed_partial"))


@pytest.mark.parametrize("h", [{"a": 1, "b": -1}, {}, [1, -1]])
def test_the_parts_of_an_ising_model_are_refused(h):
    with pytest.raises(TypeError, match="from_ising"):
        find_embedding((h, {("a", "b"): 1, ("b", "c"): 1}), chimera_graph(1))
