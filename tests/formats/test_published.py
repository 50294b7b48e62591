"""Published problems, against the sizes and optima that come with them."""

import json
import re

from dwave.samplers import SimulatedAnnealingSampler

from dwave_octembed.formats.problems import read_problem_file, read_problem_graph


def test_sizes(data):
    table = r"\| `(?:.*/)?([^/`]+)` \| (\d+) \| (\d+)(?:-(\d+))? \|"
    rows = re.findall(table, (data / "SOURCES.md").read_text(encoding="utf-8"))
    files = {path.name for path in (data / "problems").iterdir()} - {"optimum.json"}
    assert {row[0] for row in rows} == files
    for name, variables, fewest, most in rows:
        instances = range(1, 11) if most else [None]
        graphs = [read_problem_graph(data / "problems" / name, instance=i) for i in instances]
        sizes = [graph.number_of_edges() for graph in graphs]
        assert {len(graph) for graph in graphs} == {int(variables)}, name
        assert (min(sizes), max(sizes)) == (int(fewest), int(most or fewest)), name


def test_annealing_reaches_each_optimum_and_never_beats_it(data):
    for name, optimum in json.loads((data / "problems" / "optimum.json").read_text()).items():
        format = {"maxcut": "maxcut", "min": "biqmac", "max": None}[optimum["sense"]]
        maximize = True if name.endswith(".qubo") else None
        values = optimum["value"] if isinstance(optimum["value"], list) else [optimum["value"]]
        for instance, value in enumerate(values, 1):
            path = data / "problems" / name
            problem = read_problem_file(path, format, maximize=maximize, instance=instance)
            sweeps = 10_000 if name.startswith("t") else 1000  # spin glasses are harder
            samples = SimulatedAnnealingSampler().sample(
                problem.model, num_reads=20, num_sweeps=sweeps, seed=1
            )
            found = problem.objective(samples.first.energy)
            assert 0.999 <= found / value <= 1, (name, instance)
