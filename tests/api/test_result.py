import pickle
from xml.etree import ElementTree

import networkx as nx
import pytest
from dwave.graphs import chimera_graph, pegasus_graph

from dwave_octembed import EmbeddingResult, embed, find_embedding
from dwave_octembed.api.result import Failure, Stage
from tests.graphs import assert_valid, longest, num_qubits

PROBLEM, TARGET = nx.gnp_random_graph(24, 0.6, seed=1), pegasus_graph(4)


@pytest.fixture(scope="module")
def result():
    return embed(PROBLEM, TARGET, random_seed=3)


def test_success_describes_its_chains(result):
    assert result.failure is None
    assert_valid(result.chains, PROBLEM, TARGET)
    assert result.num_qubits == num_qubits(result.chains)
    assert result.max_chain_length == longest(result.chains)
    assert result.chains == find_embedding(PROBLEM, TARGET, random_seed=3)


def test_one_stage_made_the_result(result):
    assert result.num_qubits in [stage.num_qubits for stage in result.stages]
    assert all(stage.name and stage.seconds >= 0 for stage in result.stages)


def test_a_drawn_seed_repeats_the_search():
    first, second = (embed(nx.complete_graph(10), TARGET) for _ in range(2))
    assert first.seed != second.seed
    assert embed(nx.complete_graph(10), TARGET, random_seed=first.seed) == first


def test_the_empty_problem_is_a_success():
    result = embed([], TARGET)
    assert (result.chains, result.failure, result.max_chain_length) == ({}, None, 0)
    assert "0 variables on 0 qubits" in str(result)


@pytest.mark.parametrize(
    ("size", "keywords", "kind", "phrases"),
    [
        (40, {}, "impossible", ["proved impossible", "40 variables", "32 qubits"]),
        (6, {"timeout": 0}, "timeout", ["out of time", "try a timeout"]),
        # Chimera has no triangle, so this cannot succeed, but no bound looks at chain length.
        (3, {"max_chain_length": 1, "tries": 1}, "not_found", ["best attempt", "try a"]),
    ],
)
def test_failures_tell_their_kind_and_reason(size, keywords, kind, phrases):
    result = embed(nx.complete_graph(size), chimera_graph(2), random_seed=0, **keywords)
    assert (result.chains, result.num_qubits, result.failure.kind) == ({}, 0, kind)
    for phrase in phrases:
        assert phrase in result.failure.message
        assert phrase in str(result)
        assert phrase in repr(result)
    assert pickle.loads(pickle.dumps(result)) == result


def test_pickling_keeps_everything(result):
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result
    assert str(copy) == str(result)


def test_the_terminal_gets_an_aligned_table():
    stages = Stage("Start", 1234, 0.01), Stage("AnnealReduce", 3, 12.5)
    result = EmbeddingResult(chains={"a": [0, 1], "b": [2]}, seed=5, stages=stages)
    assert str(result).splitlines() == [
        "2 variables on 3 qubits, longest chain 2 (seed 5)",
        "  stage         qubits  seconds",
        "  Start           1234    0.010",
        "  AnnealReduce       3   12.500",
    ]


@pytest.mark.parametrize("text", ["<b>", "$x_1$", "a & b", "</code><script>"])
def test_a_notebook_shows_labels_and_messages_as_plain_text(text):
    success = EmbeddingResult(chains={text: [text]}, seed=0, stages=(Stage(text, 1, 0),))
    failure = EmbeddingResult(chains={}, seed=0, failure=Failure("error", text))
    for result, count in (success, 3), (failure, 1):
        page = ElementTree.fromstring(result._repr_html_())
        assert [node.tag for node in page.iter() if text in (node.text or "")] == ["code"] * count


def test_a_large_result_prints_briefly():
    chains = {v: [v] for v in range(5000)} | {"longest": [-1, -2]}
    result = EmbeddingResult(chains=chains, seed=0)
    assert len(repr(result)) < 100
    assert len(result._repr_html_()) < 5000
    assert "-1, -2" in result._repr_html_()
