import importlib
import sys

import networkx as nx
import pytest
from dwave.embedding.exceptions import EmbeddingError
from dwave.graphs import chimera_graph

from benchmarks import __main__ as command
from benchmarks import capacity, embedders, embedding
from benchmarks.embedders import CAPPED_MINORMINER, OURS, Run, Score
from benchmarks.page import Bench
from benchmarks.problems import tour

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="the benchmarks' limits need Linux"),
    pytest.mark.filterwarnings("ignore::DeprecationWarning"),
]


@pytest.mark.parametrize("name", command.SECTIONS)
def test_every_section_has_a_method_and_whole_tables(name):
    blocks = list(importlib.import_module(f"benchmarks.{name}").section(Bench(quick=True)))
    tables = [block.splitlines() for block in blocks if block.startswith("|")]
    assert len(blocks) > len(tables) > 0
    assert len(tables[0]) > 2
    assert all(len({line.count("|") for line in lines}) == 1 for lines in tables)


def test_the_page_has_every_section():
    titles = [importlib.import_module(f"benchmarks.{name}").TITLE for name in command.SECTIONS]
    assert list(command.sections_of(command.PAGE.read_text())) == titles


def test_a_named_section_is_rewritten_and_the_others_stay(tmp_path, monkeypatch):
    page = tmp_path / "page.md"
    monkeypatch.setattr(command, "PAGE", page)
    monkeypatch.setattr(command, "Bench", lambda *_: Bench(quick=True))
    monkeypatch.setattr(sys, "argv", ["benchmarks", "transversals"])
    monkeypatch.setattr("os.environ", {})
    page.write_text("Another machine.\n\n## Lattices\n\nKept.\n")
    with pytest.raises(SystemExit):
        command.main()

    page.write_text(f"{command.machine()}\n\n## Lattices\n\nKept.\n\n## Transversals\n\nStale.\n")
    assert command.main() == 0
    sections = command.sections_of(page.read_text())
    assert sections["Lattices"].endswith("Kept.")
    assert "| G(32, 0.25) |" in sections["Transversals"]
    assert "Not measured" in sections["Embedding"]


def test_a_wrong_embedding_stops_the_benchmark(monkeypatch):
    monkeypatch.setitem(embedders.HEURISTICS, OURS, lambda *_, **__: {0: [0], 1: [1]})
    with pytest.raises(EmbeddingError):
        embedders.measure(OURS, nx.path_graph(2), chimera_graph(1), 0)


def test_a_peer_that_wants_too_much_memory_or_time_finds_nothing():
    assert embedders.confined(60, bytearray, 2 * embedders.PEER_GIGABYTES * 2**30)[0] == {}
    assert embedders.confined(1, sum, range(10**12))[0] == {}


def test_a_failure_counts_in_the_time_but_not_in_the_sizes():
    score = Score.of([Run(10, 2, 1.0, False), Run(0, 0, 5.0, True)])
    assert str(score) == "10 / 2 / 3† (50% embedded)"


def test_losses_and_ratios():
    ours, quick = Score(1, 10, 3, 2.0, False), Score(1, 20, 2, 1.0, False)
    failed = Score(0, 0, 0, 0.1, False)
    assert embedding.losses(ours, quick) == ["longest chain", "time"]
    assert embedding.losses(ours, failed) == []
    assert embedding.losses(failed, ours) == ["successes"]
    assert embedding.ratios([(ours, quick), (ours, failed)]) == ["0.50", "1.50", "2"]


@pytest.mark.parametrize(
    ("share", "qubits", "is_stronger"), [(1, 9, True), (1, 11, False), (0.5, 9, False)]
)
def test_the_stronger_setting_of_minorminer_counts(share, qubits, is_stronger):
    plain, capped = Score(1, 10, 2, 1, False), Score(share, qubits, 2, 1, False)
    row = embedding.with_stronger_minorminer({"minorminer": plain, CAPPED_MINORMINER: capped})
    assert row == ({"minorminer": capped if is_stronger else plain}, is_stronger)


@pytest.mark.parametrize("limit", [0, 1, 19, 20, 333])
def test_the_search_finds_the_largest_size(limit):
    assert capacity.largest(limit.__ge__, guess=20, precision=0) == limit
    assert limit / 1.1 <= capacity.largest(limit.__ge__, guess=20, precision=0.1) <= limit


def test_a_tour_couples_each_stop_to_its_row_its_column_and_the_stops_beside_it():
    assert [degree for _, degree in tour(6).degree] == [4 * 5] * 36
