"""initial_chains, fixed_chains, restrict_chains, suspend_chains and skip_initialization."""

from types import MappingProxyType

import networkx as nx
import numpy as np
import pytest
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph

from benchmarks.graphs import kings_graph
from dwave_octembed import Chip, ConstraintError, Problem, embed, find_embedding
from dwave_octembed.api.chain_arguments import ChainArguments
from dwave_octembed.api.settings import Settings
from dwave_octembed.model.constraints import Confinement
from tests.graphs import assert_valid, num_qubits

TRIANGLE, CELL = nx.complete_graph(3), chimera_graph(1)
PLAIN = ["initial_chains", "fixed_chains", "restrict_chains"]
SCENES = {
    "chimera": (nx.gnp_random_graph(20, 0.5, 0), chimera_graph(8)),
    "pegasus": (nx.random_regular_graph(3, 60, 0), pegasus_graph(4)),
    "zephyr": (nx.gnp_random_graph(44, 0.5, 0), zephyr_graph(5)),
    "king": (nx.petersen_graph(), kings_graph(9)),
}


@pytest.fixture(scope="module", params=SCENES)
def scene(request):
    """A problem, a target and an embedding."""
    problem, target = SCENES[request.param]
    return problem, target, find_embedding(problem, target, random_seed=99)


def test_all_constraints_hold_together(scene):
    problem, target, known = scene
    region = {*known[1], *(q for p in known[1] for q in target[p])}
    chains = find_embedding(
        problem,
        target,
        fixed_chains={0: known[0]},
        restrict_chains={1: region},
        suspend_chains={2: [known[2][:1], known[2][-1:]]},
        random_seed=0,
    )
    assert_valid(chains, problem, target)
    assert set(chains[0]) == set(known[0])
    assert set(chains[1]) <= region
    assert {known[2][0], known[2][-1]} <= set(chains[2])


def test_a_lattice_keeps_its_fast_path_under_constraints():
    problem, target = nx.complete_graph(44), pegasus_graph(8)
    free = find_embedding(problem, target, random_seed=0)
    result = embed(problem, target, fixed_chains={0: free[0]}, random_seed=1)
    assert_valid(result.chains, problem, target)
    assert "AnnealReduce" in [stage.name for stage in result.stages]
    assert result.num_qubits < 1.2 * num_qubits(free)


def test_a_valid_start_never_gets_worse(scene):
    problem, target, known = scene
    keywords = {"effort": 0.01, "objective": "qubits", "random_seed": 0}
    chains = find_embedding(problem, target, initial_chains=known, **keywords)
    assert_valid(chains, problem, target)
    assert num_qubits(chains) <= num_qubits(known)


def test_a_slightly_changed_problem_stays_near_its_start(scene):
    problem, target, known = scene
    changed = nx.Graph([*problem.edges, ("new", 0)])
    chains = find_embedding(changed, target, initial_chains=known, random_seed=0)
    assert_valid(chains, changed, target)
    assert sum(not set(known[v]).isdisjoint(chains[v]) for v in problem) > len(problem) / 2


@pytest.mark.parametrize("hints", [{0: [0]}, {0: [0], 1: [0], 2: [0]}, {0: [0, 1, 31], 1: [9, 9]}])
@pytest.mark.parametrize("skip", [False, True])
def test_hints_may_be_partial_overlapping_or_disconnected(hints, skip):
    target = chimera_graph(2)
    keywords = {"initial_chains": hints, "skip_initialization": skip, "random_seed": 0}
    assert_valid(find_embedding(TRIANGLE, target, **keywords), TRIANGLE, target)


def test_skip_initialization_never_starts_afresh():
    problem, target = SCENES["chimera"]

    def stages(skip):
        result = embed(problem, target, 10, 0, initial_chains={0: [0]}, skip_initialization=skip)
        return {stage.name for stage in result.stages}

    assert any(name.endswith("Embed") for name in stages(False))
    assert not any(name.endswith("Embed") for name in stages(True))


def test_skip_initialization_needs_chains():
    with pytest.raises(RuntimeError, match="skip_initialization"):
        find_embedding(TRIANGLE, CELL, skip_initialization=True)


def test_a_fixed_chain_keeps_needless_qubits_and_wins_over_a_restriction():
    keywords = {"fixed_chains": {0: [0, 4, 1, 5]}, "restrict_chains": {0: [7]}}
    chains = find_embedding(TRIANGLE, CELL, random_seed=0, **keywords)
    assert_valid(chains, TRIANGLE, CELL)
    assert sorted(chains[0]) == [0, 1, 4, 5]


def test_every_chain_may_be_fixed(scene):
    problem, target, known = scene
    chains = find_embedding(problem, target, fixed_chains=known, random_seed=0)
    assert {v: set(chain) for v, chain in chains.items()} == {v: set(known[v]) for v in known}


def test_a_suspended_chain_reaches_distant_groups():
    target, groups = chimera_graph(4), [[0, 1], [], [126, 127]]
    chains = find_embedding(TRIANGLE, target, suspend_chains={1: groups}, random_seed=0)
    assert_valid(chains, TRIANGLE, target)
    assert all(set(group) & set(chains[1]) for group in groups if group)


@pytest.mark.parametrize("kind", [list, tuple, set, np.array, iter])
def test_any_mapping_and_any_collection_will_do(kind):
    fixed = MappingProxyType({0: kind([2, 6])})
    suspended = MappingProxyType({1: [kind([3])]})
    chains = find_embedding(TRIANGLE, CELL, 10, 0, fixed_chains=fixed, suspend_chains=suspended)
    assert sorted(chains[0]) == [2, 6]
    assert 3 in chains[1]


@pytest.mark.parametrize("name", [*PLAIN, "suspend_chains"])
def test_empty_entries_are_skipped(name):
    chains = find_embedding(
        TRIANGLE, CELL, random_seed=0, **{name: {0: [], 1: None, 2: set(), "unknown": ()}}
    )
    assert chains == find_embedding(TRIANGLE, CELL, random_seed=0)


@pytest.mark.parametrize(
    ("name", "argument", "named"),
    [
        *[(name, {"x": [0]}, "'x'") for name in PLAIN],
        ("suspend_chains", {"x": [[0]]}, "'x'"),
        ("fixed_chains", {0: [99]}, "qubit 99"),
        ("restrict_chains", {0: [99]}, "qubit 99"),
        ("suspend_chains", {0: [[99]]}, "qubit 99"),
    ],
)
def test_an_unknown_variable_or_qubit_is_named(name, argument, named):
    with pytest.raises(RuntimeError, match=f"{name}.*{named}"):
        find_embedding(TRIANGLE, CELL, **{name: argument})


def test_a_qubit_that_has_died_is_left_out_of_a_hint(scene):
    problem, target, known = scene
    dead = known[0][0]
    damaged = target.subgraph(set(target) - {dead})
    with pytest.warns(UserWarning, match="variable 0 the qubit .* left out") as warned:
        chains = find_embedding(problem, damaged, initial_chains=known, random_seed=0)
    assert [warning.filename for warning in warned] == [__file__]
    assert_valid(chains, problem, damaged)


def test_a_valid_start_needs_no_time(scene):
    problem, target, known = scene
    keywords = {"initial_chains": known, "skip_initialization": True, "timeout": 0}
    chains = find_embedding(problem, target, **keywords)
    assert {v: set(chain) for v, chain in chains.items()} == {v: set(known[v]) for v in known}


@pytest.mark.parametrize("share", [lambda region: region, list])
def test_equal_regions_are_stored_once(share):
    problem, chip, region = Problem(nx.path_graph(50)), Chip(chimera_graph(4)), list(range(100))
    settings = Settings(restrict_chains={v: share(region) for v in range(50)})
    constraints = ChainArguments(settings, problem, chip).constraints
    assert len(set(map(id, constraints.restricted.values()))) == 1
    assert len(Confinement(problem, chip.graph, constraints).permits.qubit) == len(region)


@pytest.mark.parametrize("name", [*PLAIN, "suspend_chains"])
@pytest.mark.parametrize("argument", [[(0, [0])], {0: 4}, 5])
def test_a_malformed_argument_is_a_value_error(name, argument):
    with pytest.raises(ValueError, match=name):
        find_embedding(TRIANGLE, CELL, **{name: argument})


@pytest.mark.parametrize(
    ("keywords", "named"),
    [
        ({"fixed_chains": {0: [3]}, "restrict_chains": {1: [3]}}, "variable 1 to qubit 3"),
        ({"fixed_chains": {0: [3]}, "suspend_chains": {1: [[3]]}}, "variable 1 to qubit 3"),
        ({"restrict_chains": {0: [3]}, "suspend_chains": {0: [[4]]}}, "variable 0 to qubit 4"),
        ({"restrict_chains": {0: [0, 1], 1: [2]}}, "variable 0 and variable 1.*qubit 2"),
        ({"fixed_chains": {0: [0, 4]}, "max_chain_length": 1}, "variable 0, on qubits 0, 4"),
    ],
)
def test_a_contradiction_names_the_variable_and_the_qubit(keywords, named):
    with pytest.raises(ConstraintError, match=named) as caught:
        find_embedding(TRIANGLE, CELL, **keywords)
    assert isinstance(caught.value, ValueError)
    assert isinstance(caught.value, RuntimeError)
