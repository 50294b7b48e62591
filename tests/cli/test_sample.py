import json
from pathlib import Path

import dimod
import networkx as nx
import pytest

from dwave_octembed import read_problem, save_embedding
from tests.processes import run_python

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


@pytest.mark.parametrize(
    ("option", "methods", "words"),
    [
        ("", ["rehearsed", "ocean"], "rehearsal"),
        ("--chain-strength tune", ["tuned"], "tuned with 160 further reads"),
    ],
)
def test_the_report_says_how_the_strength_was_chosen(run, option, methods, words):
    report = json.loads(run(f"sample k6.txt {SAMPLE} {option} --json").stdout)
    assert report["strength_method"] in methods
    assert report["chain_strength"] in [trial["chain_strength"] for trial in report["trials"]]
    assert words in run(f"sample k6.txt {SAMPLE} {option}").stdout


def test_a_strength_may_be_given(run):
    assert "3 (as given)" in run(f"sample k6.txt {SAMPLE} --chain-strength 3").stdout
    ocean = json.loads(run(f"sample k6.txt {SAMPLE} --chain-strength ocean --json").stdout)
    assert (ocean["chain_strength"], ocean["trials"]) == (pytest.approx(1.414 * 0.5 * 5**0.5), [])
    assert "--chain-strength tune" in run(f"sample k6.txt {SAMPLE} --chain-strength 0.01").stderr


def test_it_says_what_it_assumed(run):
    Path("ring.csv").write_text("0,1,1\n1,2,1\n2,3,1\n3,0,1\n")
    assumed = run(f"sample ring.csv {SAMPLE}")
    assert "BINARY" in assumed.stdout
    assert "BINARY" in assumed.stderr
    assert "--format ising" in assumed.stderr
    spins = run(f"sample ring.csv {SAMPLE} --format ising --json")
    report = json.loads(spins.stdout)
    assert (report["format"], report["vartype"], report["energy"]) == ("ising", "SPIN", -4)
    assert "Note" not in spins.stderr


def test_each_option_reaches_the_reads(run):
    def mean(options):
        line = f"sample k6.txt {SAMPLE} --chain-strength 50 --json {options}"
        return json.loads(run(line).stdout)["mean_energy"]

    assert mean("--noise 0") == mean("--dynamics qubits --descend") == -9
    for options in "--dynamics qubits", "--dynamics rotor":
        assert mean(options) > -8.9
    # One draw of the errors may still favour a ground state.
    assert any(mean(f"--noise 0.2 --seed {seed}") > -8.9 for seed in range(6))
    assert mean("--dynamics qubits --sweeps 1") != mean("--dynamics qubits")


def test_batches_add_up(run, monkeypatch):
    monkeypatch.setattr("dwave_octembed.cli.reads._MOST_SPINS_PER_BATCH", 100)
    report = json.loads(run(f"sample k6.txt {SAMPLE} --chain-strength 9 --json").stdout)
    assert report["mean_energy"] == report["energy"] == -9


def test_more_reads_than_the_chip_takes_in_one_call(run):
    line = "sample k6.txt --target chimera:2 --reads 10001 --sweeps 1 --chain-strength 9 --json"
    assert json.loads(run(line).stdout)["energy"] == -9


@pytest.mark.parametrize(
    ("text", "options", "shown"),
    [
        ("a b\nb c\na c\n", "--descend --chain-strength 2", ["After steepest", "Used: 2"]),
        ("a b\n", "", ["Every chain is one qubit"]),
    ],
)
def test_the_plot(run, text, options, shown):
    Path("$x$.txt").write_text(text)
    run(f"sample $x$.txt {SAMPLE} --plot p.svg {options}")
    for words in "$x$.txt on chimera", *shown:
        assert words in Path("p.svg").read_text()


@pytest.mark.parametrize(
    "options",
    [
        "--noise -1",
        "--noise nan",
        "--sweeps 0",
        "--chain-strength auto",
        "--plot k6.txt",
        "--max-calls 3",
        "--decompose --embedding e.json",
        "--chain-strength 2 --decompose",
    ],
)
def test_a_bad_option_is_named(run, options):
    assert options.split()[0] in run(f"sample k6.txt {SAMPLE} {options}", 2).stderr


def write_lp(objective, constraints, variables):
    rows = "".join(f" {row}\n" for row in constraints)
    Path("m.lp").write_text(f"{objective}\nSubject To\n{rows}{variables}\nEnd\n")


def one_of_two():
    write_lp("Minimize\n obj: 100 a + 100 b", ["c1: 0.1 a + 0.1 b = 0.1"], "Binary\n a b")


def closed():
    names = [f"x{i}" for i in range(12)]
    rows = [*(f"link{i}: {x} - y <= 0" for i, x in enumerate(names)), "closed: y = 0"]
    write_lp(f"Maximize\n obj: {' + '.join(names)}", rows, f"Binary\n y {' '.join(names)}")


def integers():
    bounds = "Bounds\n 0 <= n <= 5\n 0 <= m <= 5\nGeneral\n n m"
    write_lp("Maximize\n obj: 5 n + 3 m", ["room: 3 n + 2 m <= 11"], bounds)


@pytest.mark.parametrize("options", ["", "--descend", "--decompose --max-calls 3"])
@pytest.mark.parametrize(("write", "optimum"), [(one_of_two, 100), (closed, 0), (integers, 18)])
def test_a_constrained_model_gives_its_optimum_in_its_own_variables(run, write, optimum, options):
    write()
    report = json.loads(run(f"sample m.lp --target pegasus:3 --seed 1 {options} --json").stdout)
    model = dimod.lp.load("m.lp")
    sample = {entry["variable"]: entry["value"] for entry in report["sample"]}
    assert (report["feasible"], report["objective"], report["failure"]) == (True, optimum, None)
    assert str(report["energy"]) != "-0.0"
    assert set(sample) == set(model.variables)
    assert model.check_feasible(sample)
    assert abs(model.objective.energy(sample)) == optimum


def test_the_feasible_share_is_printed_and_drawn(run):
    one_of_two()
    output = run(f"sample m.lp {SAMPLE} --plot p.svg").stdout
    assert "% of the reads" in output
    assert "100 (minimised)" in output
    assert "Feasible: lowest 100" in Path("p.svg").read_text()


@pytest.mark.parametrize("options", ["", "--decompose"])
def test_without_a_feasible_read_the_broken_constraints_are_named(run, options):
    write_lp("Minimize\n obj: a + b", ["c1: a + b >= 2", "c2: a + b <= 1"], "Binary\n a b")
    report = json.loads(run(f"sample m.lp {SAMPLE} {options} --json", 1).stdout)
    assert (report["feasible"], report["objective"], report["sample"]) == (False, None, None)
    assert sum(entry["fraction"] for entry in report["broken_constraints"]) == pytest.approx(1)
    result = run(f"sample m.lp {SAMPLE} {options} --plot p.svg", 1)
    assert "Objective" not in result.stdout
    assert "No read is feasible" in result.stderr
    assert all(entry["constraint"] in result.stderr for entry in report["broken_constraints"])


def test_a_model_that_does_not_fit_is_solved_in_parts(run):
    graph = nx.complete_bipartite_graph(20, 20)
    nx.write_edgelist(graph, "big.txt", data=False)
    line = "sample big.txt --target chimera:2 --seed 1 --sweeps 100"
    assert "--decompose" in run(line, 1).stderr
    line += " --decompose --no-descend --max-calls 25"
    report = json.loads(run(f"{line} --json").stdout)
    sample = {entry["variable"]: entry["value"] for entry in report["sample"]}
    assert report["objective"] == sum(sample[u] != sample[v] for u, v in graph.edges) == 400
    assert 1 < len(report["calls"]) <= 25
    assert not any(call["descent_gain"] for call in report["calls"])
    assert json.loads(run(f"{line} --json").stdout)["sample"] == report["sample"]
    assert "by the chip" in run(f"{line} --plot p.svg").stdout
    assert "-400 after" in Path("p.svg").read_text()


def test_ctrl_c_in_the_progress_bar_loses_nothing_and_does_not_hang(run, tmp_path):
    nx.write_edgelist(nx.complete_graph(40), "big.txt", data=False)
    code = """if True:
        import io, sys, time
        from dwave_octembed.cli import main
        from dwave_octembed.drawing import sheets

        class Terminal(io.StringIO):
            def isatty(self):
                return True

            def write(self, text):
                is_first = "energy" not in self.getvalue()
                super().write(text)
                if "energy" in text and is_first:
                    raise KeyboardInterrupt

        line = "sample big.txt --target chimera:2 --decompose --sweeps 20000 --plot p.svg"
        sys.stderr = Terminal()
        sheets.save_calls = lambda *_: time.sleep(0.4)  # long enough for the status line to tick
        try:
            main(line.split())
        except SystemExit as end:
            print(end.code, "Interrupted" in sys.stderr.getvalue())
    """
    output, _ = run_python(code, tmp_path)
    assert "(maximised)" in output
    assert output.endswith("1 True\n")
