import json
from pathlib import Path

import dimod
import pytest

from dwave_octembed import read_problem, save_embedding

SAMPLE = "--target chimera:2 --seed 1 --reads 30"


def test_cut_is_reported_beside_the_energy(run):
    report = json.loads(run(f"sample k6.txt {SAMPLE} --json").stdout)
    assert (report["energy"], report["objective"], report["maximize"]) == (-9, 9, True)
    assert sum(entry["value"] for entry in report["sample"]) == 0
    assert json.loads(run(f"sample k6.txt {SAMPLE} --json").stdout) == report
    assert "9 (maximised)" in run(f"sample k6.txt {SAMPLE}").stdout


@pytest.mark.parametrize("maximize", [False, True])
def test_qubo_reaches_its_optimum(run, maximize):
    Path("p.csv").write_text("u,v,bias\na,a,-1\na,b,2\nb,c,-3\na,c,1.5\nd,d,4\n")
    model = read_problem("p.csv", maximize=maximize)
    report = json.loads(run(f"sample p.csv {SAMPLE} --json {'--maximize' * maximize}").stdout)
    sample = {entry["variable"]: entry["value"] for entry in report["sample"]}
    assert report["energy"] == model.energy(sample)
    assert report["energy"] == dimod.ExactSolver().sample(model).first.energy
    assert report["objective"] == (5 if maximize else -3)


def test_doubtful_weights_stop_sample_but_not_embed(run):
    Path("p.txt").write_text("4 3\n1 2 5\n2 3 -1\n3 4 2\n")
    run("embed p.txt --target chimera:2 --seed 1")
    assert "biqmac" in run(f"sample p.txt {SAMPLE}", 2).stderr
    assert json.loads(run(f"sample p.txt {SAMPLE} --format MaxCut --json").stdout)["objective"] == 7


def test_stored_embedding_is_used_and_weak_chains_break(run):
    stored = json.loads(run("embed k6.txt --target chimera:2 --method triad -o e --json").stdout)
    weak, strong = (
        json.loads(run(f"sample k6.txt {SAMPLE} --embedding e --chain-strength {s} --json").stdout)
        for s in (0.01, 10)
    )
    assert weak["num_qubits"] == stored["num_qubits"]
    assert weak["chain_break_fraction"] > strong["chain_break_fraction"]


def test_broken_embedding_is_not_sampled(run):
    save_embedding({v: [v] for v in range(6)}, "e.json")
    result = run(f"sample k6.txt {SAMPLE} --embedding e.json", 1)
    assert "broken chains" in result.stderr
    assert not result.stdout
