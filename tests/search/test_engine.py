"""The engine, driven by routes that place given chains."""

import threading

import networkx as nx
import numpy as np
import pytest

from dwave_octembed import ChainEmbedding, Chip, Context, Problem
from dwave_octembed.search.engine import Needs, Pass, Route, Search, SideBySide, placed_by

PROBLEM, CHIP = Problem(["ab"]), Chip(nx.path_graph(6))
APART, LONG, SHORTER, LEAST = [[0], [5]], [[0, 1, 2], [3]], [[1, 2], [3]], [[2], [3]]


def placing(chains):
    return placed_by(lambda problem, chip, context: ChainEmbedding(problem, chip, chains))


def becoming(chains, needs):
    return Pass(lambda embedding, context: ChainEmbedding(PROBLEM, CHIP, chains), needs)


def taken(search, *routes):
    search.take(routes)
    return [(stage.route, stage.num_qubits) for stage in search.stages]


def test_routes_are_taken_while_they_suit_and_are_due_until_one_is_optimal():
    assert taken(
        Search(PROBLEM, CHIP, Context()),
        Route("unsuited", placing(LEAST), suits=lambda traits: traits.on_lattice),
        Route("first", placing(LONG)),
        Route("fallback", placing(LEAST), is_due=lambda search: not search.succeeded),
        Route("optimal", placing(LEAST)),
        Route("too late", placing(SHORTER)),
    ) == [("first", 4), ("optimal", 2)]


def test_a_pass_runs_only_on_the_chains_that_it_needs():
    passes = [(LEAST, Needs.VALID), (LONG, Needs.CONFLICTS), (LEAST, Needs.CONFLICTS)]
    route = Route("r", placing(APART), tuple(becoming(*each) for each in passes))
    assert taken(Search(PROBLEM, CHIP, Context()), route) == [("r", 2), ("r", 4)]


def test_a_job_ranks_in_its_own_way():
    class Spending(Search):
        def rank(self, chains):
            return (-chains.num_qubits,)

    for kind, num_qubits in (Search, 3), (Spending, 4):
        search = kind(PROBLEM, CHIP, Context())
        taken(search, Route("a", placing(LONG)), Route("b", placing(SHORTER)))
        assert search.best.num_qubits == num_qubits


def test_threads_search_at_once_and_the_first_wins_ties():
    all_there, draws = threading.Barrier(3, timeout=60), []

    def strategy(problem, chip, context, say=None):
        all_there.wait()
        draws.append(context.rng.random())
        search = Search(problem, chip, context)
        taken(search, Route("r", placing(LONG)))
        return search

    rng = np.random.default_rng(0)
    winner = SideBySide(strategy)(PROBLEM, CHIP, Context(rng=rng, threads=3))
    assert (winner.context.rng, winner.context.threads) == (rng, 1)
    assert len(set(draws)) == 3


def test_an_error_in_another_thread_reaches_the_caller():
    def strategy(problem, chip, context, say=None):
        if threading.current_thread() is not threading.main_thread():
            raise ZeroDivisionError
        return Search(problem, chip, context)

    with pytest.raises(ZeroDivisionError):
        SideBySide(strategy)(PROBLEM, CHIP, Context(threads=2))
