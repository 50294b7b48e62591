"""``embed_partial`` returns a valid embedding of what it says that it kept."""

import itertools
import math

import dimod
import networkx as nx
import numpy as np
import pytest
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph

from dwave_octembed import embed, embed_partial
from tests.graphs import with_faults
from tests.partial import assert_partial, weighted

DROPS = ["interactions", "variables"]
TRIANGLE, PATH = [("a", "b"), ("b", "c"), ("a", "c")], [(0, 1), (1, 2)]


@pytest.mark.parametrize("drop", DROPS)
def test_a_problem_that_fits_gets_the_result_of_embed(drop):
    problem, target = weighted(nx.complete_graph(7)), chimera_graph(3)
    result = embed_partial(problem, target, drop=drop, random_seed=1)
    assert result == embed(problem, target, random_seed=1)
    assert embed_partial([], target, drop=drop).chains == {}


def in_every_form(weights):
    graph = nx.Graph([(u, v, {"weight": w}) for (u, v), w in weights.items()])
    halves = {pair: w / 2 for (u, v), w in weights.items() for pair in ((u, v), (v, u))}
    model = dimod.BQM(weights, "BINARY")
    multigraph = nx.MultiDiGraph([(u, v, {"weight": w}) for (u, v), w in halves.items()])
    return [weights, halves | {("a", "a"): 99}, graph, graph.adj, multigraph, model, model.adj]


@pytest.mark.parametrize("scale", [1, 1e-200, 2e307])
def test_the_lightest_interaction_goes_in_every_form_of_a_problem(scale):
    for problem in in_every_form(dict(zip(TRIANGLE, scale * np.array([-4, 1, 5]), strict=True))):
        result = embed_partial(problem, PATH, random_seed=0)
        assert [set(pair) for pair in result.dropped_interactions] == [{"b", "c"}]
        assert result.kept_weight == pytest.approx(0.9)
    assert "1 interaction dropped, 90.0% of the weight kept" in repr(result)
    assert embed_partial(iter(TRIANGLE), PATH).kept_weight == pytest.approx(2 / 3)


def test_interactions_of_zero_weight_go_first():
    problem = nx.complete_graph(20)
    nx.set_edge_attributes(problem, 0, "weight")
    nothing = embed_partial(problem, chimera_graph(3), random_seed=0, effort=0.2)
    assert nothing.kept_weight == 1
    assert len(nothing.dropped_interactions) < 80
    nx.set_edge_attributes(problem, dict.fromkeys(nx.complete_graph(10).edges, 1e-3), "weight")
    result = embed_partial(problem, chimera_graph(3), random_seed=0, effort=0.2)
    assert_partial(result, problem, chimera_graph(3), "interactions")
    assert result.kept_weight == 1


@pytest.mark.parametrize(
    ("problem", "keywords", "error", "words"),
    [
        (TRIANGLE, {"drop": "edges"}, ValueError, "drop must be"),
        (TRIANGLE, {"uniform_chains": True}, ValueError, "uniform_chains"),
        (TRIANGLE, {"seed": 1}, TypeError, "random_seed"),
        ({("a", "b"): math.nan}, {}, ValueError, r"weight of \('a', 'b'\)"),
        (nx.Graph([(0, 1, {"weight": "heavy"})]), {}, ValueError, "finite number, not 'heavy'"),
        (TRIANGLE, {"fixed_chains": {"a": [0], "b": [0]}}, ValueError, "to both"),
    ],
)
def test_bad_input_is_named(problem, keywords, error, words):
    with pytest.raises(error, match=words):
        embed_partial(problem, PATH, **keywords)


def test_more_variables_than_qubits_can_only_lose_variables():
    problem, target = nx.random_regular_graph(3, 80, seed=0), chimera_graph(2)
    failure = embed_partial(problem, target).failure
    assert (failure.kind, "dropping variables" in failure.message) == ("impossible", True)
    result = embed_partial(problem, target, drop="variables", random_seed=0)
    assert_partial(result, problem, target, "variables")
    assert len(result.chains) == len(target)


def test_a_failure_points_here_unless_the_problem_might_yet_fit():
    assert "embed_partial" in embed(TRIANGLE, PATH).failure.message
    keywords = {"tries": 1, "max_no_improvement": 1, "random_seed": 0}
    wide = embed(nx.random_regular_graph(6, 40, 0), nx.grid_2d_graph(14, 14), **keywords)
    assert wide.failure.kind == "not_found"
    assert "embed_partial" in wide.failure.message
    near = embed(nx.complete_graph(5), nx.grid_2d_graph(4, 4), **keywords)
    assert near.failure.message.endswith("try a higher effort or another random_seed")


def test_a_failure_keeps_no_weight():
    result = embed_partial(nx.complete_graph(4), PATH)
    assert (result.failure.kind, result.chains, result.kept_weight) == ("impossible", {}, 0)


@pytest.mark.parametrize("drop", DROPS)
@pytest.mark.parametrize("timeout", [0, 0.05])
def test_the_best_so_far_comes_back_at_the_timeout(drop, timeout):
    problem, target = weighted(nx.complete_graph(60)), pegasus_graph(4)
    result = embed_partial(problem, target, drop=drop, timeout=timeout, effort=1000)
    assert_partial(result, problem, target, drop)


@pytest.mark.parametrize("drop", DROPS)
@pytest.mark.parametrize("threads", [1, 2])
def test_a_seed_repeats(drop, threads):
    problem, target = weighted(nx.gnp_random_graph(45, 0.4, seed=0)), chimera_graph(3)
    keywords = {"drop": drop, "effort": 0.05, "threads": threads}
    first = embed_partial(problem, target, **keywords)
    assert_partial(first, problem, target, drop)
    assert first == embed_partial(problem, target, random_seed=first.seed, **keywords)


def best_by_brute_force(problem, target):
    """The most weight with all variables, and the most variables with all their interactions."""
    qubits, most_weight, most_variables = list(target), 0, 0
    subsets = (c for size in range(1, 7) for c in itertools.combinations(qubits, size))
    connected = {chain for chain in subsets if nx.is_connected(target.subgraph(chain))} | {()}
    edges, couplers = list(problem.edges(data="weight")), list(target.edges)
    for owner in itertools.product([None, *problem], repeat=len(qubits)):
        chains = [tuple(q for q in qubits if owner[q] == v) for v in problem]
        if connected.issuperset(chains):
            met = {(owner[p], owner[q]) for p, q in couplers}
            carried = [edge for edge in edges if edge[:2] in met or edge[1::-1] in met]
            if all(chains):
                most_weight = max(most_weight, sum(abs(weight) for *_, weight in carried))
            if len(carried) == sum(bool(chains[u] and chains[v]) for u, v, _ in edges):
                most_variables = max(most_variables, sum(map(bool, chains)))
    return most_weight / sum(abs(weight) for *_, weight in edges), most_variables


@pytest.mark.parametrize("seed", range(3))
def test_tiny_problems_keep_as_much_as_brute_force(seed):
    problem, target = (
        weighted(nx.gnm_random_graph(5, 9, seed), seed),
        nx.gnm_random_graph(6, 7, seed),
    )
    weight, variables = best_by_brute_force(problem, target)
    assert embed_partial(problem, target, random_seed=0).kept_weight == pytest.approx(weight)
    assert len(embed_partial(problem, target, drop="variables", random_seed=0).chains) == variables


TARGETS = [
    with_faults(chimera_graph(3), 0.1, 0.05),
    pegasus_graph(2),
    zephyr_graph(1),
    nx.grid_2d_graph(7, 7),
    nx.disjoint_union_all([nx.petersen_graph(), nx.star_graph(20), nx.empty_graph(8)]),
]


def random_call(seed):
    rng = np.random.default_rng(seed)
    target = TARGETS[seed % len(TARGETS)]
    size = int(rng.integers(12, len(target) + 1))
    problem = weighted(nx.gnp_random_graph(size, rng.choice([0.1, 0.3, 1]), seed), seed)
    qubits = [list(target)[i] for i in rng.permutation(len(target))]
    options = {
        "max_chain_length": int(rng.integers(1, 5)),
        "fixed_chains": {0: qubits[:1], 1: qubits[1:2]},
        "restrict_chains": {2: qubits[2:5], 3: qubits[2:20]},
        "suspend_chains": {4: [qubits[5:9], qubits[8:12]]},
        "initial_chains": {5: qubits[:3]},
    }
    return problem, target, {name: value for name, value in options.items() if rng.random() < 0.4}


@pytest.mark.parametrize("drop", DROPS)
@pytest.mark.parametrize("seed", range(10))
def test_any_call_meets_its_constraints(drop, seed):
    problem, target, keywords = random_call(seed)
    result = embed_partial(problem, target, drop=drop, random_seed=seed, effort=0.03, **keywords)
    assert_partial(result, problem, target, drop)
    chains = {v: set(chain) for v, chain in result.chains.items()}
    assert result.max_chain_length <= keywords.get("max_chain_length", math.inf)
    fixed = keywords.get("fixed_chains", {})
    assert all(chains[v] == set(fixed[v]) for v in fixed.keys() & chains.keys())
    assert len(fixed.keys() - chains.keys()) <= problem.has_edge(0, 1)
    for v, region in keywords.get("restrict_chains", {}).items():
        assert chains.get(v, set()) <= set(region)
    for v, groups in keywords.get("suspend_chains", {}).items():
        assert v not in chains or all(chains[v] & set(group) for group in groups)
