import networkx as nx
import pytest

from benchmarks.paper import experiments
from benchmarks.paper.experiments import COMPARISONS, DENSITIES, Mode, runs_of
from benchmarks.paper.generators import FAMILIES, barabasi_albert, noisy_bipartite, regular
from benchmarks.paper.report import plot, tables

TINY = Mode(sizes=(6, 70, 71), most_graphs=1, seeds=1, timeout=60)


@pytest.mark.parametrize("generate", FAMILIES.values())
@pytest.mark.parametrize("density", DENSITIES)
def test_generators_are_seeded_and_take_any_size(generate, density):
    for size in (2, 3, 4, 5, 21):
        graph = generate(size, density, 0)
        assert sorted(graph) == list(range(size))
        assert nx.utils.graphs_equal(graph, generate(size, density, 0))
    assert set(graph.edges) != set(generate(21, density, 1).edges)


def test_generators_have_their_shapes():
    assert {degree for _, degree in regular(21, 0.75, 0).degree} == {14}
    assert {degree for _, degree in regular(20, 0.25, 0).degree} == {5}
    grown = barabasi_albert(20, 0.25, 0)
    assert [sum(u < v for u in grown[v]) for v in range(5, 20)] == [5] * 15
    noisy = noisy_bipartite(200, 0.5, 0)
    across = nx.cut_size(noisy, range(100))
    assert across / 100**2 == pytest.approx(0.5, abs=0.02)
    assert (len(noisy.edges) - across) / (100 * 99) == pytest.approx(0.1, abs=0.02)


def test_an_interrupted_experiment_resumes_and_is_reported(tmp_path, monkeypatch):
    comparison, journal = COMPARISONS[0], tmp_path / "runs.jsonl"
    runs = list(runs_of(comparison, TINY))
    first = experiments.run_all(runs, TINY, journal)
    assert {run.size for run in first} == {6, 70}  # nothing embeds at 70, so 71 is skipped

    journal.write_text(journal.read_text()[:-9])
    repeated, real = [], experiments.measure
    monkeypatch.setattr(experiments, "measure", lambda *inputs: repeated.append(1) or real(*inputs))
    second = experiments.run_all(runs, TINY, journal)
    assert len(repeated) == 1
    assert experiments.read_journal(journal) == second
    assert [second[run].qubits for run in first] == [result.qubits for result in first.values()]

    assert any("| OCT-Embed | GNP | 6 / 6 / 6 |" in line for line in tables(comparison, second))
    plot(comparison, second, tmp_path)
    assert (tmp_path / "paper_exact.png").stat().st_size
