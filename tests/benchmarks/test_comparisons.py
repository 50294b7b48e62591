import networkx as nx
import pytest
from dwave.embedding.exceptions import EmbeddingError
from dwave.graphs import chimera_graph

from benchmarks import capacity, compare, embedders
from benchmarks.compare import Score
from benchmarks.embedders import OURS, Run
from benchmarks.suites import Case


def test_every_embedder_is_scored():
    case = Case("K8", nx.complete_graph(8), chimera_graph(2), ("minorminer", "busclique"))
    scores = compare.score(case, range(2), timeout=60)
    assert list(scores) == list(embedders.EMBEDDERS)
    assert all(score.share == 1 and 8 < score.qubits <= 32 for score in scores.values())


def test_a_wrong_embedding_stops_the_benchmark(monkeypatch):
    monkeypatch.setitem(embedders.EMBEDDERS, OURS, lambda *_, **__: {0: [0], 1: [1]})
    with pytest.raises(EmbeddingError):
        embedders.measure(OURS, nx.path_graph(2), chimera_graph(1), 0)


def test_a_failure_counts_in_the_time_but_not_in_the_sizes():
    score = Score.of([Run(10, 2, 1.0, 1.0), Run(0, 0, 5.0, 5.0)], timeout=5)
    assert str(score) == "10 / 2 / 3.000* (50% embedded)"


def test_losses_and_ratios():
    ours, failed = Score(1, 10, 3, 2.0, False), Score(0, 0, 0, 0.1, False)
    row = {OURS: ours, "quick": Score(1, 20, 2, 1.0, False), "failed": failed}
    assert compare.losses(row) == ["longest chain, time (quick)"]
    assert compare.losses({OURS: failed, "peer": ours}) == ["successes (peer)"]
    assert "0.50 of its qubits and 1.50 of its longest chain" in compare.summary([row])[1]


@pytest.mark.parametrize("limit", [0, 1, 19, 20, 333])
def test_the_search_finds_the_largest_size(limit):
    assert capacity.largest(limit.__ge__, guess=20, precision=0) == limit
    assert limit / 1.1 <= capacity.largest(limit.__ge__, guess=20, precision=0.1) <= limit


def test_the_plot_is_written(tmp_path):
    curves = {name: {1: 10, 0.5: 14} for name in embedders.EMBEDDERS}
    capacity.plot({"Chimera 3": curves}, 2, tmp_path / "capacity.png")
    assert (tmp_path / "capacity.png").read_bytes().startswith(b"\x89PNG")
