"""Run every script in ``examples/`` and check what it prints."""

import io
import os
import re
import runpy
import shutil
import subprocess
import sys
from contextlib import redirect_stdout
from functools import cache
from pathlib import Path

import dimod
import networkx as nx
import pytest
from dwave.graphs import chimera_graph
from dwave.samplers import SimulatedAnnealingSampler

from tests.graphs import assert_valid

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"

# ember-qc imports dwave-networkx.
pytestmark = pytest.mark.filterwarnings("ignore:.*dwave.networkx:DeprecationWarning")


@cache
def run(name):
    """The script's output and its variables."""
    with redirect_stdout(io.StringIO()) as output:
        variables = runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")
    return output.getvalue(), variables


def number_after(label, output):
    return float(re.search(rf"{label} (-?[\d.]+)", output)[1])


@pytest.mark.parametrize("name", sorted(path.stem for path in EXAMPLES.glob("*.py")))
def test_every_example_runs_and_prints(name):
    output, variables = run(name)
    assert output.strip()
    assert variables["__doc__"]


def test_the_portfolio_meets_its_budget_and_matches_annealing_without_chains():
    output, variables = run("portfolio")
    direct = SimulatedAnnealingSampler().sample(variables["portfolio_qubo"](), num_reads=50, seed=0)
    assert "60 assets, 1770 interactions" in output
    assert 60 < number_after("qubits:", output) < 420
    assert 1 < number_after("longest chain:", output) <= 9
    assert number_after("embedding time:", output) >= 0
    assert number_after("best energy:", output) == pytest.approx(direct.first.energy, rel=0.01)
    assert float(re.search(r"\((\S+) before", output)[1]) < 0.85 * direct.first.energy
    assert number_after("assets held:", output) == 30


def test_the_changed_script_finds_a_maximum_cut():
    output, variables = run("one_line_change")
    edges = variables["graph"].edges
    ground = dimod.ExactSolver().sample_ising({}, dict.fromkeys(edges, 1)).first.energy
    assert number_after("cut:", output) == (len(edges) - ground) / 2


def test_the_sweep_searches_once_and_ends_on_a_maximum_independent_set():
    output, variables = run("penalty_sweep")
    _, largest = nx.max_weight_clique(nx.complement(variables["graph"]), weight=None)
    assert re.findall(r"chains (\w+)", output) == ["searched"] + ["reused"] * 4
    assert f"penalty 1.2: {largest} nodes, 0 violations" in output
    assert " 0 violations" not in output.splitlines()[0]


def test_the_colouring_is_proper():
    output, variables = run("graph_coloring")
    colours, borders = dict(re.findall(r"([A-Z]+): (\w+)", output)), variables["borders"]
    assert set(colours) == set(borders)
    assert all(colours[first] != colours[second] for first, second in borders.edges)
    assert "penalty: 0" in output


def test_the_custom_reduction_saves_qubits():
    first, *_, last = map(int, re.findall(r"(\d+) qubits", run("own_reduction")[0]))
    assert last < first


def test_the_custom_template_prints_disjoint_chains():
    qubits = re.findall(r"\([\d, ]+\)", run("own_template")[0])
    assert len(qubits) == len(set(qubits)) > 0


def test_ember_gets_chains_repeatable_seeds_and_reasons():
    assert run("ember_adapter")[0].startswith("SUCCESS")
    from ember_qc import benchmark_one

    def benchmark(size, **keywords):
        return benchmark_one(nx.complete_graph(size), chimera_graph(2), "octembed", **keywords)

    first, second = benchmark(6, seed=1), benchmark(6, seed=1)
    assert_valid(first.embedding, nx.complete_graph(6), chimera_graph(2))
    assert first.embedding == second.embedding
    assert benchmark(6, timeout=0).status == "TIMEOUT"
    too_large = benchmark(40)
    assert too_large.status == "FAILURE"
    assert "proved impossible" in too_large.error


@pytest.mark.skipif(sys.platform != "linux", reason="XDG_DATA_HOME moves ember's folder on Linux")
def test_ember_loads_the_adapter_from_its_folder(tmp_path):
    folder = tmp_path / "ember-qc" / "algorithms"
    folder.mkdir(parents=True)
    shutil.copy(EXAMPLES / "ember_adapter.py", folder)
    listed = subprocess.check_output(
        [sys.executable, "-c", "import ember_qc; print(*ember_qc.list_algorithms())"],
        env={**os.environ, "XDG_DATA_HOME": str(tmp_path)},
        cwd=EXAMPLES.parent,
        text=True,
    )
    assert "octembed" in listed.split()


def test_the_spin_glass_has_chains_of_two_and_a_low_energy():
    output, _ = run("spin_glass")
    assert "216 sites on 432 qubits, in chains of 2" in output
    assert "cell of 6 sites and 17 bonds" in output
    assert number_after("best energy:", output) <= 0.95 * number_after("without chains:", output)


def test_the_large_problem_gets_close_to_classical_annealing():
    output, _ = run("large_problem")
    assert "625 spins, and 448 qubits" in output
    descent, parts = number_after("descent alone:", output), number_after("in parts:", output)
    assert parts < 0.97 * number_after("classical annealing:", output) < descent


def test_the_parcels_fit_in_the_fewest_vans():
    output, variables = run("bin_packing")
    sizes, vans = variables["PARCELS"], [load.split() for load in re.findall("takes (.*)", output)]
    assert sorted(parcel for van in vans for parcel in van) == sorted(sizes)
    assert all(sum(map(sizes.get, van)) <= variables["CAPACITY"] for van in vans)
    assert len(vans) == number_after("vans:", output) == 3
    assert number_after("feasible reads:", output) > 40


def test_the_formula_is_satisfied():
    output, variables = run("satisfiability")
    true = set(map(int, output.split("true:")[1].split()))
    assert "broken clauses: 0" in output
    for clause in variables["clauses"]:
        assert any((v in true) == (value == 1) for v, value in clause.items())
