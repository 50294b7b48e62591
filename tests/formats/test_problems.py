"""Each format's meaning, from files small enough to solve by hand."""

import gzip
import io
import json
import subprocess
import sys

import dimod
import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from dimod.serialization import coo

from dwave_octembed.formats import FORMATS
from dwave_octembed.formats.problems import read_problem, read_problem_file, read_problem_graph
from tests.formats.samples import WRITTEN_BY_LIBRARIES


def qubo(terms):
    return dimod.BQM.from_qubo(terms)


def cut(*edges):
    couplings = {(u, v): weight / 2 for u, v, weight in edges}
    return dimod.BQM.from_ising({}, couplings, -sum(couplings.values()))


FROM_0 = qubo({(0, 0): -1.5, (0, 1): 2.5, (1, 2): -3, (2, 3): 4})
FROM_1 = qubo({(1, 1): -1.5, (1, 2): 2.5, (2, 3): -3, (3, 4): 4})
NAMED = qubo({("José", "José"): -1.5, ("José", "Zoë"): 2.5, ("Zoë", "c"): -3, ("c", "d"): 4})
ROWS = "0 0 -1.5\n0 1 2.5\n1 2 -3\n2 3 4\n"
TRIANGLE = "1 1 -1.5\n2 1 1.25\n3 2 -1.5\n4 3 2\n"
MATRIX = "-1.5 2.5 0 0\n0 0 -3 0\n0 0 0 4\n0 0 0 0\n"

# A sample's text, the format that must be given for it, and its model.
SAMPLES = {
    "qbsolv": ("c one, two\np qubo 0 4 1 3\n" + ROWS, None, FROM_0),
    "coo": ("# vartype=BINARY\n" + ROWS, None, FROM_0),
    "qubo": (ROWS, "qubo", FROM_0),
    "ising": (ROWS, "ising", dimod.BQM(FROM_0.linear, FROM_0.quadratic, 0, "SPIN")),
    "csv": ("u v bias\nJosé José -1.5\nJosé Zoë 2.5\nZoë c -3\nc d 4\n", None, NAMED),
    "matrix": (MATRIX, None, FROM_0),
    "edgelist": ("0 1\n1 2\n2 0\n", None, cut((0, 1, 1), (1, 2, 1), (2, 0, 1))),
    "dimacs": ("c path\np edge 3 2\ne 1 2\ne 2 3\n", None, cut((1, 2, 1), (2, 3, 1))),
    "biqmac": ("4 4\n" + TRIANGLE, "biqmac", FROM_1),
    "maxcut": ("3 2\n1 2 2.5\n2 3 -3\n", "maxcut", cut((1, 2, 2.5), (2, 3, -3))),
    "orlib": ("1\n4 4\n" + TRIANGLE, None, -FROM_1),
    "mtx": ("%%MatrixMarket matrix coordinate real symmetric\n4 4 4\n" + TRIANGLE, None, FROM_1),
}

HABITS = {
    "clean": lambda text: text,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace(" ", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old Mac": lambda text: text.replace("\n", "\r"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "padded": lambda text: text.replace(" ", "   ").replace("\n", " \t\n "),
    "decimal commas": lambda text: text.replace(".", ","),
    "semicolons": lambda text: text.replace(" ", ";").replace(".", ","),
    "spreadsheet": lambda text: text.replace(" ", ";").replace("\n", ";;\n;;;\n"),
    "commas": lambda text: text.replace(",", "").replace(" ", ","),
    "blank rows": lambda text: "\n" + text.replace("\n", "\n\n"),
    "title": lambda text: "Results of run 7, March 2024\nDraft\n\n" + text,
    "two-word title": lambda text: "My problem\n" + text,
    "no last line end": lambda text: text.rstrip(),
    "typographic minus": lambda text: text.replace("-", "\u2212"),
    "combining accent": lambda text: text.replace("é", "e\u0301", 1),
}


@pytest.mark.parametrize("habit", HABITS)
@pytest.mark.parametrize("sample", SAMPLES)
def test_a_file_reads_the_same_however_it_was_saved(write, sample, habit):
    text, format, expected = SAMPLES[sample]
    assert read_problem(write(HABITS[habit](text)), format) == expected


@pytest.mark.parametrize("sample", SAMPLES)
def test_each_format_can_be_named_and_is_reported(write, sample):
    text, _, expected = SAMPLES[sample]
    problem = read_problem_file(write(text), sample.upper())
    assert (problem.model, problem.format) == (expected, sample)


def test_every_format_has_a_sample_and_is_documented():
    assert set(FORMATS) == {*SAMPLES, *WRITTEN_BY_LIBRARIES, "json", "bqm"}
    assert all(f"``{name}``" in read_problem.__doc__ for name in FORMATS)


@pytest.mark.parametrize("sample", ["qbsolv", "coo", "dimacs", "mtx"])
def test_keywords_take_any_letter_case(write, sample):
    text, _, expected = SAMPLES[sample]
    assert read_problem(write(text.swapcase())) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Bias,U,V\n2,a,b\n", qubo({("a", "b"): 2})),
        (",u,v,bias\n0,a,b,2\n1,b,c,3\n", qubo({("a", "b"): 2, ("b", "c"): 3})),
        ("u,v,bias,note\na,b,2,ok\nb,c,3,ok\n", qubo({("a", "b"): 2, ("b", "c"): 3})),
        (",u,,v,bias\n,a,,b,2\n", qubo({("a", "b"): 2})),
        ("u,v,bias\na,b,2\nu,v,bias\nb,c,3\n", qubo({("a", "b"): 2, ("b", "c"): 3})),
        ("one,other,strength\na,b,2\n", qubo({("a", "b"): 2})),
        ("u,v,2\nv,w,3\n", qubo({("u", "v"): 2, ("v", "w"): 3})),
        ("c 1,c 2,1\n", qubo({("c 1", "c 2"): 1})),
        ("Edge list export\na b\nb c\n", cut(("a", "b", 1), ("b", "c", 1))),
        ("a,b,2\nb,a,3\n", qubo({("a", "b"): 5})),
        ('"x, y",New York,"2,5"\n', qubo({("x, y", "New York"): 2.5})),
        ('"#1","#2",1\n007,7,2\n', qubo({("#1", "#2"): 1, ("007", 7): 2})),
        ("$x_1$,<b>,1\n=1+1,<b>,2\n", qubo({("$x_1$", "<b>"): 1, ("=1+1", "<b>"): 2})),
        ("0.0,1.000e+00,1e-3\n", qubo({(0, 1): 0.001})),
        ("a;b;1.250\nb;c;0,5\n", qubo({("a", "b"): 1250, ("b", "c"): 0.5})),
        ("a;b;1,250\n", qubo({("a", "b"): 1.25})),
        ('a,b,"1,250.5"\n', qubo({("a", "b"): 1250.5})),
        ("source,target,note\na,b,ok\n", cut(("a", "b", 1))),
        ("u,v\na,b\n", cut(("a", "b", 1))),
        ("city1,city2\na,b\n", cut(("a", "b", 1))),
        ("u,v\nv,w\n", cut(("u", "v", 1), ("v", "w", 1))),
        ("var1,var2\nvar3,var4\n", cut(("var1", "var2", 1), ("var3", "var4", 1))),
        ("a,b\nb,a\na,b\na,a\n", cut(("a", "b", 1))),
        ("p edge 2 1\ne 1 2\ne 2 1\n", cut((1, 2, 1))),
        ("p edge 2 2\ne 1 2\ne 2 1\n", cut((1, 2, 1))),
        (",a,b\na,1,2\nb,3,4\n", qubo({("a", "a"): 1, ("a", "b"): 5, ("b", "b"): 4})),
        ("Q,a,b\nb,3,4\na,1,2\n", qubo({("a", "a"): 1, ("a", "b"): 5, ("b", "b"): 4})),
        (",A,B\na,1,2\nb,3,4\n", qubo({("a", "a"): 1, ("a", "b"): 5, ("b", "b"): 4})),
        (",0,1\n0,-1,2\n1,3,4\n", qubo({(0, 0): -1, (0, 1): 5, (1, 1): 4})),
        ("a,b\n-1,2\n0,4\n", qubo({("a", "a"): -1, ("a", "b"): 2, ("b", "b"): 4})),
        ("0,1,2,3\n" + MATRIX.replace(" ", ","), FROM_0),
        ("-1.5,2.5,0,0\n,0,-3,0\n,,0,4\n,,,0\n", FROM_0),
        ("-1.5\n2.5,0\n0,-3,0\n0,0,4,0\n", FROM_0),
    ],
)
def test_table_layouts(write, text, expected):
    assert read_problem(write(text, "problem.csv")) == expected


def test_indices_in_scientific_notation_are_indices(write):
    model = read_problem(write("u,v,bias\n0E+00,1E+00,2\n1E+00,1.2E+01,3\n"))
    assert model == qubo({(0, 1): 2, (1, 12): 3})


def test_a_first_row_without_its_first_cell_is_no_header(write):
    with pytest.raises(ValueError, match="line 1"):
        read_problem(write(",1,1\n1,2,1\n2,3,1\n3,0,1\n"))


@pytest.mark.parametrize("corner", ["", "index", "Unnamed: 0"])
def test_columns_beside_an_index_may_be_named_by_any_numbers(write, corner):
    model = read_problem(write(f"{corner},1,2\n0,10,20\n1,11,21\n2,12,22\n"))
    assert model == cut((10, 20, 1), (11, 21, 1), (12, 22, 1))


@pytest.mark.parametrize(("maximize", "best"), [(None, 2.5), (True, 2.5), (False, -3)])
def test_the_lowest_energy_is_the_best_cut(write, maximize, best):
    problem = read_problem_file(write(SAMPLES["maxcut"][0]), "maxcut", maximize=maximize)
    assert problem.objective(dimod.ExactSolver().sample(problem.model).first.energy) == best
    assert problem.objective_name == "cut"


def test_maximize_negates_a_qubo(write):
    assert read_problem(write(SAMPLES["qbsolv"][0]), maximize=True) == -FROM_0


def test_an_instance_is_chosen_from_one(write):
    path = write("2\n2 1\n1 2 5\n2 1\n1 2 7\n")
    assert read_problem(path, instance=2) == qubo({(1, 2): -14})
    for instance in (None, 0, 3):
        with pytest.raises(ValueError, match="instance from 1 to 2"):
            read_problem(path, instance=instance)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("4 3\n1 2 5\n2 3 1\n3 4 0\n", "'biqmac'.*'maxcut'"),
        ("1 2 5\n2 3 1\n3 4 0\n4 4 1\n", "'qubo'.*'ising'.*'edgelist'"),
        ("1,2,5\n2,3,1\n2,1,5\n4,4,1\n", "line 3.*also on line 1"),
    ],
)
def test_doubtful_weights_still_give_a_graph(write, text, message):
    with pytest.raises(ValueError, match=message):
        read_problem(write(text))
    graph = read_problem_graph(write(text))
    assert (list(graph), list(graph.edges)) == ([1, 2, 3, 4], [(1, 2), (2, 3)])


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("labels", [range(4), ["é", 1, ("a", (2, 3)), "1"]])
def test_what_dimod_writes(write, labels, version):
    model = dimod.generators.gnp_random_bqm(list(labels), 1, "SPIN", random_state=1)
    assert read_problem(write(json.dumps(model.to_serializable()))) == model
    with model.to_file(version=version) as file:
        assert read_problem(write(file.read())) == model


def test_repeats_in_coo_add_up_as_in_dimod(write):
    text = "# vartype=SPIN\n0 1 2.0\n1 0 2.0\n1 1 1.0\n"
    assert read_problem(write(text)) == coo.loads(text)


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("layout", [np.array, scipy.sparse.coo_array])
def test_what_scipy_writes(write, layout, symmetric):
    q = np.random.default_rng(0).integers(-3, 4, (5, 5))
    q = q + q.T if symmetric else q
    file = io.BytesIO()
    scipy.io.mmwrite(file, layout(q))
    model = read_problem(write(file.getvalue()))
    samples = dimod.ExactSolver().sample(model)
    for sample, energy in samples.data(["sample", "energy"]):
        x = np.array([sample[v] for v in range(1, 6)])
        assert energy == x @ q @ x


def test_what_networkx_writes(write):
    graph = nx.path_graph(4)
    path = write("\n".join(nx.generate_edgelist(graph)))
    assert read_problem(path) == cut((0, 1, 1), (1, 2, 1), (2, 3, 1))
    nx.set_edge_attributes(graph, 2.5, "weight")
    path = write("\n".join(nx.generate_edgelist(graph)))
    assert read_problem(path, "edgelist") == cut((0, 1, 2.5), (1, 2, 2.5), (2, 3, 2.5))


def test_the_format_names_load_no_library():
    code = "import sys, dwave_octembed.formats; print({'numpy', 'dimod'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
