"""mend_embedding changes few chains, and lets the longest grow by at most 2."""

import json
import random
from functools import cache

import networkx as nx
import pytest
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph

from dwave_octembed import embed, find_embedding, mend_embedding
from dwave_octembed.jobs import mending
from tests.graphs import assert_valid, longest

CASES = {
    "a clique in Pegasus": (nx.complete_graph(36), pegasus_graph(6)),
    "a clique in Chimera": (nx.complete_graph(20), chimera_graph(8)),
    "a sparse graph in Zephyr": (nx.random_regular_graph(4, 60, 0), zephyr_graph(3)),
    "a clique in no lattice": (nx.complete_graph(8), nx.random_regular_graph(5, 150, 0)),
}


@cache
def embedded(name):
    problem, target = CASES[name]
    return find_embedding(problem, target, random_seed=0, effort=0.3), problem, target


def damaged(chains, target, count, seed=0):
    used = [qubit for chain in chains.values() for qubit in chain]
    return nx.restricted_view(target, random.Random(seed).sample(used, count), []).copy()


def changed(before, after):
    return {v for v in before if before[v] != after[v]}


@pytest.mark.parametrize("name", CASES)
def test_a_dead_qubit_moves_few_chains_and_makes_no_detour(name):
    chains, problem, target = embedded(name)
    num_changed = 0
    for seed in range(2):
        chip = damaged(chains, target, 1, seed)
        mended = mend_embedding(chains, problem, chip, random_seed=seed, effort=0.5).chains
        assert_valid(mended, problem, chip)
        assert longest(mended) <= longest(chains) + 2
        num_changed += len(changed(chains, mended))
    assert 2 <= num_changed <= 0.6 * len(problem)


def test_valid_chains_come_back_as_they_are_even_without_time():
    chains = {"a": [4, 0], "b": [1], "gone": [0]}
    result = mend_embedding(chains, iter(["ab"]), chimera_graph(1), timeout=0)
    assert (result.chains, result.stages) == ({"a": [4, 0], "b": [1]}, ())


def test_one_end_of_a_dead_coupler_moves():
    chip = chimera_graph(1)
    chip.remove_edge(0, 4)
    mended = mend_embedding({"a": [0], "b": [4]}, ["ab"], chip, random_seed=0).chains
    assert_valid(mended, ["ab"], chip)
    assert len(changed({"a": [0], "b": [4]}, mended)) == 1


def test_new_variables_and_interactions():
    chains, problem, target = embedded("a sparse graph in Zephyr")
    grown = nx.Graph([*problem.edges, (0, "new"), (1, "new"), (2, 50), ("x", "y")])
    grown.add_node("alone")
    mended = mend_embedding(chains, grown, target, random_seed=0).chains
    assert_valid(mended, grown, target)
    assert len(changed(chains, mended)) <= 8


@pytest.mark.parametrize("chains", [{}, {0: [999]}, dict.fromkeys(range(6), (0, 4))])
def test_useless_chains_give_way_to_new_ones(chains):
    problem, chip = nx.complete_graph(6), chimera_graph(3)
    result = mend_embedding(chains, problem, chip, random_seed=0)
    assert_valid(result.chains, problem, chip)
    assert result.max_chain_length <= 5


def test_the_keywords_are_obeyed():
    problem, target = nx.complete_graph(8), chimera_graph(4)
    chains = find_embedding(problem, target, random_seed=0, uniform_chains=True)
    chip = damaged({0: chains[0]}, target, 1)

    def mend(**keywords):
        mended = mend_embedding(chains, problem, chip, random_seed=1, effort=0.3, **keywords).chains
        assert_valid(mended, problem, chip)
        return mended

    assert mend() == mend()
    assert longest(mend(max_chain_length=3)) == 3
    assert len(set(map(len, mend(uniform_chains=True).values()))) == 1
    assert mend(fixed_chains={1: chains[1]})[1] == chains[1]
    corner = list(chip)[-1]
    assert corner in mend(suspend_chains={2: [[corner]]})[2]


def test_failures_are_explained():
    result = embed(nx.complete_graph(5), chimera_graph(1), random_seed=0)
    chip = damaged(result.chains, chimera_graph(1), 2)
    failed = mend_embedding(result, nx.complete_graph(5), chip)
    assert (failed.chains, failed.failure.kind) == ({}, "impossible")
    assert mend_embedding({"a": [0]}, ["ab"], [(0, 1)], timeout=0).failure.kind == "timeout"
    with pytest.raises(TypeError, match="initial_chains"):
        mend_embedding({}, ["ab"], [(0, 1)], initial_chains={"a": [0]})


def test_putting_chains_back_changes_fewer(monkeypatch):
    def count_changed():
        total = 0
        for name in "a clique in Pegasus", "a clique in Chimera":
            chains, problem, target = embedded(name)
            for seed in range(3):
                chip = damaged(chains, target, 1, seed)
                mended = mend_embedding(chains, problem, chip, random_seed=seed, effort=0.5)
                total += len(changed(chains, mended.chains))
        return total

    with_it = count_changed()
    monkeypatch.setattr(mending, "_RESTORINGS", 0)
    assert with_it < count_changed()


@pytest.mark.parametrize("problem", [nx.petersen_graph(), nx.grid_2d_graph(3, 3)])
def test_keys_that_became_text_are_matched(problem):
    target = chimera_graph(3)
    chains = find_embedding(problem, target, random_seed=0)
    loaded = json.loads(json.dumps({str(v): chain for v, chain in chains.items()}))
    result = mend_embedding(loaded, problem, target)
    assert (result.chains, result.stages) == (chains, ())


def test_the_chains_of_another_problem_are_refused():
    with pytest.raises(ValueError, match="no key of the chains, such as 'x', is a variable"):
        mend_embedding({"x": [0], "y": [4]}, ["ab"], chimera_graph(1))
