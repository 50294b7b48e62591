import multiprocessing
import pickle
import threading
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)

import networkx as nx
import pytest
from distributed import Client, LocalCluster
from dwave.graphs import chimera_graph, pegasus_graph

from dwave_octembed import ConstraintError, embed, embed_many
from dwave_octembed.api import batch
from dwave_octembed.api.settings import Settings
from dwave_octembed.hardware.chip import read_chip
from tests.graphs import assert_valid, with_faults

TARGET = with_faults(chimera_graph(4), qubits=0.02)
PROBLEMS = [nx.gnp_random_graph(size, 0.6, seed=size) for size in (12, 5, 10, 8)]
PROBLEMS[1].add_node("isolated")
MIXED = [*PROBLEMS, None, nx.complete_graph(200), []]
KEYWORDS = {"random_seed": 4, "effort": 0.2}


@pytest.fixture(scope="module")
def expected():
    return embed_many(MIXED, TARGET, **KEYWORDS)


class Inline(Executor):
    """Runs the first jobs at once, and leaves the others pending or refuses them."""

    def __init__(self, runs, refusal=None):
        self.runs, self.refusal, self.futures = runs, refusal, []

    def submit(self, function, /, *arguments):
        future = Future()
        if len(self.futures) < self.runs:
            future.set_result(function(*arguments))
        elif self.refusal:
            raise self.refusal
        self.futures.append(future)
        return future


def test_results_are_those_of_embed_in_order(expected):
    for problem, result in zip(PROBLEMS, expected, strict=False):
        assert_valid(result.chains, problem, TARGET)
        assert result == embed(problem, TARGET, **KEYWORDS | {"random_seed": result.seed})


def test_bad_problems_do_not_lose_the_others(expected):
    kinds = [result.failure and result.failure.kind for result in expected]
    assert kinds == [None] * 4 + ["error", "impossible", None]
    assert "TypeError" in expected[4].failure.message
    assert "NoneType" in expected[4].failure.message


def test_an_error_inside_a_worker_stays_with_its_problem():
    first, second = embed_many([["ab"], ["xy"]], TARGET, fixed_chains={"x": iter([0])})
    assert first.failure.kind == "error"
    assert "ConstraintError" in first.failure.message
    assert second.chains["x"] == [0]


def test_seeds_follow_from_the_seed_and_the_position():
    def seeds(count, seed):
        return [result.seed for result in embed_many([[]] * count, TARGET, random_seed=seed)]

    assert seeds(5, 1)[:3] == seeds(3, 1)
    assert len({*seeds(5, 1), *seeds(5, 2), *seeds(5, None), *seeds(5, None)}) == 20


def test_iterators_are_read_once():
    problems = (iter(problem.edges) for problem in PROBLEMS[2:])
    results = embed_many(problems, iter(TARGET.edges), **KEYWORDS)
    for problem, result in zip(PROBLEMS[2:], results, strict=True):
        assert_valid(result.chains, problem, TARGET)
    assert embed_many(iter([]), TARGET) == []


def test_one_thread_gives_the_same_and_stays_open(expected):
    with ThreadPoolExecutor(1) as executor:
        assert embed_many(MIXED, TARGET, executor, **KEYWORDS) == expected
        assert executor.submit(abs, -1).result() == 1


def test_another_process_gives_the_same(expected):
    unpicklable = [(threading.Lock(), 0)]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        *results, last = embed_many([*MIXED, unpicklable], TARGET, executor, **KEYWORDS)
    assert results == expected
    assert last.failure.kind == "error"


def test_a_dask_cluster_gives_the_same(expected, tmp_path):
    with (
        LocalCluster(
            n_workers=1,
            threads_per_worker=2,
            host="127.0.0.1",
            dashboard_address=None,
            # Even without a dashboard, the scheduler would take the fixed port 8787.
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            local_directory=tmp_path,
        ) as cluster,
        Client(cluster) as client,
    ):
        assert embed_many(MIXED, TARGET, client.get_executor(), **KEYWORDS) == expected
        with pytest.raises(TypeError, match="get_executor"):
            embed_many(MIXED, TARGET, client)


def test_a_shipped_target_is_small_and_unpacked_once():
    chip = read_chip(pegasus_graph(8))
    shipped = pickle.dumps(batch.SharedWork(chip, Settings()))
    first, second = pickle.loads(shipped)._chip, pickle.loads(shipped)._chip
    assert first is second
    assert (first.labels, first.graph.edges.tolist()) == (chip.labels, chip.graph.edges.tolist())
    assert len(shipped) < chip.graph.edges.nbytes / 4


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"T": []}, ValueError, "empty"),
        ({"T": 3}, TypeError, "target"),
        ({"executor": 4}, TypeError, "executor"),
        ({"efort": 2}, TypeError, "did you mean 'effort'"),
        ({"effort": -1}, ValueError, "effort"),
        ({"fixed_chains": 3}, ValueError, "mapping"),
        ({"fixed_chains": {0: ["nowhere"]}}, ConstraintError, "nowhere"),
        ({"problems": PROBLEMS[0]}, TypeError, "problems"),
        ({"problems": {"name": PROBLEMS[0]}}, TypeError, "problems"),
        ({"problems": None}, TypeError, "problems"),
    ],
)
def test_bad_shared_arguments_raise_before_any_work(arguments, error, cause):
    problems = iter(PROBLEMS)
    with pytest.raises(error, match=cause):
        embed_many(**{"problems": problems, "T": TARGET, **arguments})
    assert next(problems) is PROBLEMS[0]


def test_a_closed_executor_raises():
    executor = ThreadPoolExecutor(1)
    executor.shutdown()
    with pytest.raises(RuntimeError, match="shutdown"):
        embed_many(PROBLEMS, TARGET, executor)


def test_a_broken_executor_keeps_what_it_finished(expected):
    results = embed_many(PROBLEMS, TARGET, Inline(1, BrokenExecutor("lost")), **KEYWORDS)
    assert results[0] == expected[0]
    assert [result.failure.message for result in results[1:]] == ["BrokenExecutor: lost"] * 3


def test_ctrl_c_cancels_what_has_not_started(monkeypatch):
    def interrupted(future, timeout=None):
        raise KeyboardInterrupt

    monkeypatch.setattr(Future, "result", interrupted)
    executor = Inline(1)
    with pytest.raises(KeyboardInterrupt):
        embed_many(PROBLEMS, TARGET, executor, **KEYWORDS)
    assert [future.cancelled() for future in executor.futures] == [False, True, True, True]


def test_ctrl_c_ends_a_running_search(monkeypatch):
    deadlines, running, released = [], threading.Event(), threading.Event()

    def waiting_strategy(problem, chip, context, say):
        deadlines.append(context.deadline)
        running.set()
        released.wait(60)

    def problems():
        yield PROBLEMS[0]
        running.wait(60)
        raise KeyboardInterrupt

    monkeypatch.setattr(batch, "default_strategy", waiting_strategy)
    with pytest.raises(KeyboardInterrupt):
        embed_many(problems(), TARGET)
    released.set()
    assert [deadline.expired for deadline in deadlines] == [True]


@pytest.mark.parametrize("progress", [False, True])
def test_the_progress_bar_is_optional(progress, capsys):
    embed_many([[], None, []], TARGET, progress=progress)
    assert ("3/3" in capsys.readouterr().err) == progress
