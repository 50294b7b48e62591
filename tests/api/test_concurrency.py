"""A seed gives the same chains in any thread and any process, compiled or not."""

import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest
from dwave.graphs import chimera_graph, pegasus_graph

from benchmarks.graphs import kings_graph
from dwave_octembed import find_embedding
from tests.graphs import assert_valid, with_faults
from tests.processes import run_python

CHIP = with_faults(pegasus_graph(5), qubits=0.03)
CALLS = [
    (nx.gnp_random_graph(30, 0.6, 0), CHIP, {}),
    (nx.random_regular_graph(3, 80, 0), CHIP, {}),
    (nx.complete_graph(16), CHIP, {"threads": 2, "interactive": True}),
    (nx.petersen_graph(), kings_graph(8), {}),
    (nx.wheel_graph(9), chimera_graph(3), {"fixed_chains": {0: [32, 36]}}),
]


def call(number):
    problem, target, keywords = CALLS[number]
    return find_embedding(problem, target, random_seed=number, effort=0.3, **keywords)


@pytest.fixture(scope="module")
def alone():
    results = list(map(call, range(len(CALLS))))
    for chains, (problem, target, _) in zip(results, CALLS, strict=True):
        assert_valid(chains, problem, target)
    return results


def test_threads_do_not_disturb_each_other(alone):
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(call, [*range(len(CALLS))] * 3)) == alone * 3


def test_threads_may_meet_a_new_target_together():
    problem, target = nx.complete_graph(20), with_faults(pegasus_graph(6), 0.03, seed=41)

    def find(_):
        return find_embedding(problem, target, random_seed=0, effort=0.1)

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(find, range(4)))
    assert_valid(together[0], problem, target)
    assert together == [find(0)] * 4


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_child_processes_give_the_same(method, alone):
    if method not in multiprocessing.get_all_start_methods():
        pytest.skip(f"this platform cannot {method}")
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.map_async(call, range(len(CALLS))).get(timeout=300) == alone


def test_string_labels_do_not_make_the_hash_seed_matter():
    code = """if True:
        import networkx as nx
        from dwave.graphs import chimera_graph
        from dwave_octembed import find_embedding

        problem = nx.relabel_nodes(nx.petersen_graph(), str)
        print(find_embedding(problem, chimera_graph(4), random_seed=0))
        target = nx.relabel_nodes(chimera_graph(4), str)
        print(find_embedding(
            problem, target, random_seed=0,
            fixed_chains={"0": {"0", "4", "32"}},
            restrict_chains={"1": set(map(str, range(64)))},
            suspend_chains={"2": [{"40", "41", "48", "72"}]},
            initial_chains={"3": {"9", "12", "17", "25", "33"}},
        ))
    """
    first, second = (run_python(code, PYTHONHASHSEED=seed)[0] for seed in (1, 2))
    assert first == second
    assert first.count("'9': [") == 2


def test_interpreted_kernels_give_the_same_chains():
    code = """if True:
        import networkx as nx
        from dwave.graphs import chimera_graph
        from dwave_octembed import find_embedding

        for problem in nx.complete_graph(7), nx.petersen_graph():
            print(find_embedding(problem, chimera_graph(3), random_seed=0, effort=0.01))
    """
    compiled, interpreted = (run_python(code, NUMBA_DISABLE_JIT=flag)[0] for flag in (0, 1))
    assert compiled == interpreted
    assert compiled.count("6: [") == 2
