import json
import sys

import networkx as nx
import pytest

from dwave_octembed.cli.compare import run_in_process
from dwave_octembed.cli.methods import METHODS
from dwave_octembed.formats.targets import read_target


def test_every_method_has_a_row_and_no_cache_is_written(run, tmp_path, monkeypatch):
    home = tmp_path / "home"
    home.mkdir()
    for name in ("HOME", "XDG_DATA_HOME", "VIRTUAL_ENV"):
        monkeypatch.setenv(name, str(home))
    report = json.loads(
        run("compare k6.txt --target pegasus:2 --seed 1 --timeout 60 --json").stdout
    )
    qubits = {row["method"]: row["num_qubits"] for row in report["methods"]}
    assert list(qubits) == [*METHODS, "minorminer", "busclique"]
    assert report["num_qubits"] == min(qubits.values()) >= 6
    assert not list(home.rglob("*busclique*"))


def test_status_is_1_when_nothing_fits(run):
    nx.write_edgelist(nx.path_graph("abcdefgh"), "chip.txt", data=False)
    table = run("compare k6.txt --target chip.txt --seed 1", 1).stdout
    assert "impossible" in table
    assert "needs a named lattice" in table


@pytest.mark.parametrize(
    ("body", "limit", "failure"),
    [
        ("import time; time.sleep(600)", 0.2, "stopped at the time limit"),
        ("raise RuntimeError('no luck')", 60, "failed: RuntimeError: no luck"),
        ("return {0: [0], 1: [0]}", 60, "returned an invalid embedding"),
        pytest.param(
            "return bytes(2**33) and {}",
            60,
            "ran out of memory",
            marks=pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the limit"),
        ),
        (None, 60, "not installed: pip install minorminer"),
    ],
)
def test_a_rival_that_misbehaves(tmp_path, monkeypatch, body, limit, failure):
    source = f"busclique = None\ndef find_embedding(*_, **__):\n    {body}"
    (tmp_path / "minorminer.py").write_text(source if body else "raise ImportError")
    monkeypatch.syspath_prepend(tmp_path)
    attempt = run_in_process("minorminer", nx.path_graph(2), read_target("chimera:1"), 0, 1, limit)
    assert (attempt.chains, attempt.failure) == (None, failure)


def test_our_exact_method_is_ended_too():
    problem = nx.gnp_random_graph(200, 0.1, seed=0)
    attempt = run_in_process("oct", problem, read_target("chimera:32"), 0, timeout=600, limit=0.2)
    assert attempt.failure == "stopped at the time limit"
