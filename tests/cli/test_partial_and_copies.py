import json
from pathlib import Path

import networkx as nx
import pytest
from dwave.graphs import chimera_graph

from dwave_octembed import draw_chains, load_copies, load_embedding
from tests.graphs import assert_valid
from tests.jobs.test_copies import assert_disjoint_copies

COPIES = "embed k6.txt --target chimera:4 --seed 1 --effort 0.1 --copies"
TRIANGLE = "embed t.csv --target path.txt --seed 1"


@pytest.fixture
def triangle(run):
    Path("t.csv").write_text("u,v,weight\na,b,4\nb,c,-5\na,c,1\n")
    Path("path.txt").write_text("u v\n0 1\n1 2\n")


def test_a_failure_points_to_partial(run, triangle):
    errors = run(TRIANGLE, 1).stderr
    assert "--partial interactions or --partial variables" in errors
    assert "embed_partial" not in errors
    errors = run("embed k6.txt --target path.txt --partial interactions", 1).stderr
    assert "6 variables" in errors
    assert "--partial variables" in errors


def test_partial_drops_the_lightest_interaction(run, triangle):
    result = run(f"{TRIANGLE} --partial interactions -o e.json --json")
    report = json.loads(result.stdout)
    assert [sorted(pair) for pair in report["dropped_interactions"]] == [["a", "c"]]
    assert (report["kept_weight"], report["dropped_variables"]) == (pytest.approx(0.9), [])
    assert "Dropped: 1 interaction" in result.stderr
    assert_valid(load_embedding("e.json"), ["ab", "bc"], nx.path_graph(3))


def test_partial_drops_a_variable_only_if_it_must(run, triangle):
    assert "1 variable and 2 interactions" in run(f"{TRIANGLE} --partial variables").stdout
    whole = run("embed t.csv --target chimera:1 --partial variables")
    assert "nothing" in whole.stdout
    assert "Dropped" not in whole.stderr


def test_copies_are_stored_drawn_and_checked(run):
    report = json.loads(run(f"{COPIES} max -o c.json --plot c.svg --json").stdout)
    copies = load_copies("c.json")
    assert_disjoint_copies(copies, nx.complete_graph(6), chimera_graph(4))
    assert report["num_copies"] == len(report["copies"]) == len(copies) >= 5
    assert f"{len(copies)} copies on {report['num_qubits']} qubits" in Path("c.svg").read_text()
    assert "valid" in run("check c.json k6.txt").stdout

    Path("c.json").write_text(Path("c.json").read_text().replace("chimera:4,4,4", "chimera:1"))
    assert "(1, 0)" in run("check c.json k6.txt", 1).stdout
    assert "holds copies" in run("embed k6.txt --target chimera:4 --start c.json", 2).stderr


def test_too_few_copies_are_kept_and_reported(run):
    assert run(f"{COPIES} 2").stdout.splitlines()[12].split()[0] == "1"
    for _ in range(2):  # the second run replaces the file
        assert "of 50" in run(f"{COPIES} 50 -o c.json", 1).stderr
    assert len(load_copies("c.json")) >= 5
    assert "No embedding" in run(f"{COPIES} 2 --max-chain-length 1 -o none.json", 1).stderr
    assert not Path("none.json").exists()


def test_each_copy_has_one_colour_and_its_number():
    copies = [{"a": [0], "b": [4]}, {"a": [1], "b": [5]}]
    ax = draw_chains(copies, chimera_graph(1)).axes[0]
    (qubits,) = (lines for lines in ax.collections if lines.get_gid() == "qubits")
    first, second, third, fourth = map(tuple, qubits.get_colors())
    assert first == second != third == fourth
    assert [name.get_text() for name in ax.texts] == ["0", "1"]


@pytest.mark.parametrize(
    "options",
    [
        "--copies 0",
        "--copies many",
        "--copies 2 --partial variables",
        "--copies 2 --method triad",
        "--copies 2 --threads 2",
        "--partial weights",
        "--partial variables --uniform-chains",
        "--partial variables --start e.json",
    ],
)
def test_options_that_clash_are_refused(run, options):
    assert options.split()[0] in run(f"embed k6.txt --target chimera:2 {options}", 2).stderr
