import json
import subprocess
import sys
import warnings
from pathlib import Path

import matplotlib
import networkx as nx
import pytest
from dwave.graphs import chimera_graph

from dwave_octembed import load_embedding, read_target
from dwave_octembed.cli.methods import METHODS
from tests.graphs import assert_valid, longest, num_qubits

EMBED = "embed k6.txt --target chimera:3 --seed 1"


@pytest.mark.parametrize("method", METHODS)
def test_json_describes_the_stored_embedding(run, method):
    report = json.loads(run(f"{EMBED} --method {method} -o e.json --json").stdout)
    stored = load_embedding("e.json")
    assert_valid(stored, nx.complete_graph(6), chimera_graph(3))
    assert (stored.seed, stored.target) == (1, "chimera:3,3,4")
    assert (report["num_variables"], report["num_interactions"]) == (6, 15)
    assert report["num_qubits"] == num_qubits(stored)
    assert report["max_chain_length"] == longest(stored)
    assert {chain["variable"]: chain["qubits"] for chain in report["chains"]} == stored


def test_printed_seed_repeats_the_run_and_a_pipe_gets_no_progress(run):
    first = json.loads(run("embed k6.txt --target zephyr:2 --json").stdout)
    again = run(f"embed k6.txt --target zephyr:2 --json --seed {first['seed']}")
    assert json.loads(again.stdout)["chains"] == first["chains"]
    assert "Embedding" not in again.stderr


def test_failure_gives_the_reason_and_leaves_files_alone(run):
    run(f"{EMBED} -o e.json")
    before = Path("e.json").read_bytes()
    result = run("embed k6.txt --target chimera:1 -o e.json --plot e.png --json", 1)
    assert "impossible" in result.stderr
    assert json.loads(result.stdout)["num_qubits"] is None
    assert Path("e.json").read_bytes() == before
    assert not Path("e.png").exists()


def test_a_failed_search_is_drawn_with_its_faults(run):
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        result = run(f"{EMBED} --max-chain-length 2 --effort 0.1 --method triad --plot e.svg", 1)
    assert "No embedding" in result.stderr
    assert "e.svg shows the nearest miss" in result.stderr
    assert "over the limit on length" in Path("e.svg").read_text(encoding="utf-8")


def test_max_chain_length_reaches_the_search(run):
    assert "No embedding" in run(f"{EMBED} --max-chain-length 1 --effort 0.1", 1).stderr


@pytest.mark.parametrize(("name", "start"), [("e.PNG", b"\x89PNG"), ("e.svg", b"<?xml")])
def test_plot(run, name, start):
    run(f"{EMBED} --plot {name}")
    assert Path(name).read_bytes().startswith(start)


def test_labels_are_plain_and_cannot_drive_the_terminal(run):
    names = ["$x_1$", "<b>", "=1+1", "a\x9b2J", "b\u202ec"]
    Path("p.csv").write_text("u,v\n" + "".join(f"hub,{name}\n" for name in names), "utf-8")
    text = run("embed p.csv --target chimera:2 --seed 1").stdout
    first_cells = {line.split()[0] for line in text.splitlines() if line}
    assert {"$x_1$", "<b>", "=1+1", r"a\x9b2J", r"b\u202ec"} <= first_cells
    assert run("embed p.csv --target chimera:2 --seed 1 --json").stdout.isascii()


def test_warnings_are_plain(run, monkeypatch):
    def read_with_a_warning(spec):
        warnings.warn("an old chip", stacklevel=1)
        return read_target(spec)

    monkeypatch.setattr("dwave_octembed.cli.files.read_target", read_with_a_warning)
    result = run("embed k6.txt --target chimera:2 --seed 1")
    assert "Warning: an old chip" in result.stderr
    assert "UserWarning" not in result.stderr
    assert "Warning" not in result.stdout


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "dwave_octembed", "embed", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "Usage: octembed embed" in result.stdout
    assert "click" in loaded
    assert not loaded & {"numpy", "networkx", "dimod", "numba", "matplotlib", "tqdm"}


def test_uniform_chains_even_out_a_stored_embedding(run):
    run(f"{EMBED} -o uneven.json")
    assert len(set(map(len, load_embedding("uneven.json").values()))) > 1
    run(f"{EMBED} --start uneven.json --uniform-chains -o even.json")
    assert_valid(load_embedding("even.json"), nx.complete_graph(6), chimera_graph(3))
    assert len(set(map(len, load_embedding("even.json").values()))) == 1
