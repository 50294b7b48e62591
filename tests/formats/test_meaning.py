"""What a file says about itself is honoured, and a file that could mean two things is refused."""

import json
import random

import dimod
import networkx as nx
import numpy as np
import pytest

from dwave_octembed import read_problem
from dwave_octembed.formats.problems import read_problem_file, read_problem_graph
from tests.formats.samples import FIXTURES, QUBO, Q, saved
from tests.formats.test_dialects import ISING, ITEMS, MATRIX, ROWS, TRIPLES
from tests.formats.test_problems import cut, qubo

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

CSV = ROWS.replace(" ", ",")
KEYED = {f"{u},{v}": weight for (u, v), weight in ITEMS.items()}


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("# Ising model", ISING),
        ("A spin glass from run seven", ISING),
        ("% QUBO for Max-Cut", QUBO),
        ("# binary quadratic model over spins", ISING),
        ("# vartype=BINARY\n# converted from an Ising model", QUBO),
        ("# QUBO\n# maximize", -QUBO),
        ("# QUBO\nMaximize x'Qx", -QUBO),
        ("# vartype=SPIN, sense=max", -ISING),
        ("vartype spin\nobjective: maximise", -ISING),
        ("# QUBO that maximises the profit\n# sense=min", QUBO),
    ],
)
@pytest.mark.parametrize("body", [CSV, ROWS, MATRIX, "u;v;bias\n" + ROWS.replace(" ", ";")])
def test_comments_and_titles(write, line, body, expected):
    file = read_problem_file(write(f"{line}\n{body}"))
    assert (file.model, file.vartype_is_assumed) == (expected, False)


@pytest.mark.parametrize(
    ("headings", "expected"),
    [
        ("i,j,J", ISING),
        ("I,J,J", ISING),
        ("u,v,J_ij", ISING),
        ("spin1,spin2,value", ISING),
        ("i,j,Q", QUBO),
    ],
)
def test_headings(write, headings, expected):
    assert read_problem(write(f"{headings}\n{CSV}")) == expected


def test_prose_yields_to_the_format_and_the_caller(write):
    assert read_problem(write("c from an Ising model\np qubo 0 4 1 3\n" + ROWS)) == QUBO
    assert read_problem(write("# from an Ising model\n" + ROWS), "qubo") == QUBO
    assert read_problem(write("# we maximise profit\n" + CSV), maximize=True) == -QUBO


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"maximize": True}, -QUBO),
        ({"minimize": False}, -QUBO),
        ({"maximize": False}, QUBO),
        ({"objective": "MAX"}, -QUBO),
        ({"type": "ising"}, ISING),
        ({"is_ising": True}, ISING),
        ({"description": "An Ising chain"}, ISING),
        ({"metadata": {"vartype": "SPIN", "penalty": 3}}, ISING),
        ({"vartype": "spin", "sense": "max", "offset": 2}, -(ISING + 2)),
        ({"name": "test", "seed": 1, "best_energy": -3}, QUBO),
    ],
)
@pytest.mark.parametrize(
    "model", [{"Q": Q.tolist()}, {"problem": KEYED}, {"data": {"terms": TRIPLES}}, KEYED]
)
def test_fields(write, fields, model, expected):
    assert read_problem(write(json.dumps(fields | model))) == expected


def test_a_field_beside_dimods_own(write):
    document = (QUBO + 2).to_serializable() | {"maximize": True}
    assert read_problem(write(json.dumps(document))) == -(QUBO + 2)


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ("# QUBO from an Ising model\n" + CSV, "both binary variables and spins"),
        ("# Max-Cut\n0,1,1\n1,2,1\n", "speaks of Max-Cut.*'edgelist'"),
        ("# we maximise profit\n" + CSV, "speaks of maximising"),
        ("# the Ising offset = 5\n" + MATRIX, "gives the offset a value"),
        ("# offset=5\na b\nb c\n", "a cut has no"),
        ('{"edges": [[0, 1, 2]], "vartype": "SPIN"}', "a cut has no"),
        ('{"edges": [[0, 1, {"J": 2}]]}', "'J'.*rename it 'weight'"),
        ('{"edges": [[0, 1]], "biases": [1, 2]}', "'biases'.*may change the model"),
        ('{"Q": [[1]], "h": [2.0]}', "both Q, and h"),
        ('{"Q": [[1]], "penalty": 2}', "'penalty'.*may change the model"),
        ('{"Q": [[1]], "symmetric": true}', "'symmetric'.*may change the model"),
        ('{"Q": [[1]], "scale": 2}', "'scale'.*may change the model"),
        ('{"J": [[0, -1.0], [-1.0, 0]]}', "both orders"),
        ((FIXTURES / "empty_weights.csv").read_text(), "weights.*missing"),
        ((FIXTURES / "spaced_ising.csv").read_text(), "'qubo'.*'ising'"),
    ],
)
@pytest.mark.parametrize("name", ["problem.txt", "problem.csv"])
def test_unclear_weights_are_refused_but_give_a_graph(write, name, contents, message):
    path = write(contents, name)
    with pytest.raises(ValueError, match=message):
        read_problem(path)
    assert len(read_problem_graph(path)) > 0


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ('{"Q": [[1]], "constraints": [[1]]}', "'constraints'.*may change the model"),
        ('[{"i": 0, "j": 1, "k": 2, "value": 1}]', "two variables and a weight"),
        ('{"Q": [[1]], "variables": {"x": "SPIN"}}', "'variables'.*may change the model"),
        ('{"Q": [[1]], "sense": "up"}', "'min' or 'max'"),
        ("i,j,J,h\n0,1,1,2\n", "column 'h'"),
        ((FIXTURES / "pauli_terms.txt").read_text(), "Pauli strings"),
        ('[["IZZ", 1.0], ["ZZI", 1.0]]', "Pauli strings"),
        ('{"terms": {"IZZ": 1.0}}', "Pauli strings"),
        ('{"terms": [{"label": "IZZ", "coeff": 1.0}]}', "Pauli strings"),
        ('{"terms": {"Z0 Z1": 1.0, "Z1": 2}}', "Pauli strings"),
        ('[["ZZ", [0, 1], 1.0], ["Z", [1], 2.0]]', "Pauli strings"),
        ("{((0, 'Z'), (1, 'Z')): 1.0, ((0, 'Z'),): 2.0}", "Pauli strings"),
        ('{"quadratic": {"x*y": 1, "x": 2}}', "no key is a pair"),
        ('{"h": [1, 1, 1], "J": {"01": 1, "12": 1}}', "no key is a pair"),
        ('{"terms": {"a,b": 1, "a*b*c": 2}}', "may be a product"),
        ('{"a,b": 1, "a^2": 2}', "may be a product"),
        ('{"Q": {"0,1": 1, "offset": 3}}', "'offset' may be a setting"),
        ('[[0, 1], [1, "n/a"], [2, 3]]', "like the others, not 'n/a'"),
        ('{"couplers": [[0, 1], [1, "NA"], ["?", 3]]}', "like the others, not 'NA'"),
        ('{"edges": [["a", "b"], ["b", ""]]}', "like the others, not ''"),
        ('{"Q": {"0,1": 1, "1,null": 2}}', "like the others, not 'null'"),
        ("u,v,bias\n1,2,3\nNA,1,2\n2,?,1\n", "line 3.*an index like the others"),
        ("u,v,bias\na,b,3\nN/A,a,2\n", "line 3.*name or index"),
        ("a,1\nb,2\nc,2\n", "different kinds"),
        ("0 1.0\n1 -2.0\n2 3.0\n", "different kinds"),
        ("[[0, 1], [1, -2], [2, 3]]", "different kinds"),
        ('"(0, 1)",ok\n"(1, 2)",ok\n', "different kinds"),
        ("node,bias\n0,1\n1,2\n2,2\n", "line 1.*headings of two variables"),
        ((FIXTURES / "pandas_triples.csv").read_text(), "line 1.*pandas.*'u,v,bias'"),
        ("0,1\n1,2\n2,3\n", "line 1.*pandas"),
        ("My graph\na b\nb c\n", "line 1.*title"),
        ("Graph 1\n0 1\n1 2\n", "line 1.*title"),
        ("3\n1 2 0\n0 1 2\n2 0 1\n", "3 by 3 matrix or 3 pairs"),
        ("u,v,bias\n1,2,3\nn/a,1,2\n", "line 3.*name or index"),
        ("i,j,J\n0,1,\n1,2,\n", "line 2.*3 cells"),
        ('"(0, 0)",\n"(0, 1)",\n', "line 1.*3 cells"),
        ("Bob,c,1\nbob,c,2\n", "'Bob' and 'bob' may be one"),
    ],
)
def test_an_unclear_graph_is_refused(write, contents, message):
    with pytest.raises(ValueError, match=message):
        read_problem_graph(write(contents))


@pytest.mark.parametrize(
    ("contents", "format", "expected"),
    [
        ("0,1\n1,2\n2,0\n", None, cut((0, 1, 1), (1, 2, 1), (2, 0, 1))),
        ("0,1\n1,2\n2,3\n", "edgelist", cut((0, 1, 1), (1, 2, 1), (2, 3, 1))),
        ("0,1\na,b\nb,c\n", None, cut(("a", "b", 1), ("b", "c", 1))),
        ("0,1,2\n0,0,-1\n0,1,5\n1,1,0\n1,0,0\n", None, qubo({(0, 0): -1, (0, 1): 5})),
        ("0,1,2\n1,1,0.5\n0,0,0\n2,2,1\n", None, qubo({(0, 1): 2, (1, 1): 0.5, (2, 2): 1})),
        ("source,target\nalice,1\nbob,1\n", None, cut(("alice", 1, 1), ("bob", 1, 1))),
        ("0,1,{}\n1,2,{}\n2,3,{}\n", None, cut((0, 1, 1), (1, 2, 1), (2, 3, 1))),
        ("node1,node2\na1,b\n", None, cut(("a1", "b", 1))),
        ("J,j,i\n2,1,0\n", None, dimod.BQM.from_ising({}, {(0, 1): 2})),
        ("3\n1 2 0\n0 0 2\n0 0 0\n", None, qubo({(0, 0): 1, (0, 1): 2, (1, 2): 2})),
        ("3\n1,0\n0,2,0\n", None, qubo({(0, 0): 3, (0, 1): 1, (1, 2): 2})),
        ("s t\ns 1\nt 2\n1 2\n", None, cut(("s", "t", 1), ("s", 1, 1), ("t", 2, 1), (1, 2, 1))),
        ('{"terms": {"X,Y": 2, "Z": 1}}', None, qubo({("X", "Y"): 2, ("Z", "Z"): 1})),
        ('[["EU", "NA"], ["NA", "SA"]]', None, cut(("EU", "NA", 1), ("NA", "SA", 1))),
        ("x1,X1,2\n", None, qubo({("x1", "X1"): 2})),
        ("Bob,bob,2\n", "qubo", qubo({("Bob", "bob"): 2})),
        ('{"J": [[0, -1], [-1, 0]]}', "matrix", dimod.BQM.from_ising({}, {(0, 1): -2})),
        ('{"Q": [[1]], "h": [2]}', "ising", dimod.BQM.from_ising({0: 2}, {})),
        ('{"Q": [[0, 1, 2.5], [1, 1, -1.0], [0, 0, 0.0]]}', None, qubo({(0, 1): 2.5, (1, 1): -1})),
    ],
)
def test_the_rest_of_the_file_or_the_format_decides(write, contents, format, expected):
    assert read_problem(write(contents), format) == expected


def outcome(path, format):
    try:
        return read_problem(path, format)
    except ValueError as error:
        return "question" if "give the format" in str(error) else "error"


@pytest.mark.parametrize("format", [None, "qubo", "ising", "matrix", "edgelist"])
def test_the_same_rows_mean_the_same_in_every_container(write, format):
    rng = random.Random(0)
    squares = [np.load(FIXTURES / "three_triples.npy").tolist(), [[0, 1, 1], [1, 0, 1], [1, 1, 0]]]
    for size in (2, 3, 4) * 5:
        ends = rng.sample([(u, v) for u in range(3) for v in range(3, 7)], size)
        squares.append([[*pair, *rng.choices([1, -2, 2.5], k=size - 2)] for pair in ends])
    for rows in squares:
        text = "\n".join(",".join(map(str, row)) for row in rows)
        expected = outcome(write(text, "rows.csv"), format)
        for contents in (text, json.dumps(rows), saved(np.save, rows)):
            assert outcome(write(contents), format) == expected, rows


@pytest.mark.parametrize(
    "spell",
    [
        lambda graph: "\n".join(nx.generate_gml(graph)),
        lambda graph: "\n".join(nx.generate_graphml(graph)),
        lambda graph: json.dumps(nx.node_link_data(graph, edges="edges")),
    ],
)
def test_declared_parallel_edges_add_up(write, spell):
    graph = nx.MultiGraph([(0, 1, {"weight": 2.0}), (1, 0, {"weight": 3.0}), (1, 2), (1, 2)])
    assert read_problem(write(spell(graph))) == cut((0, 1, 5), (1, 2, 2))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_no_name_is_taken_for_another_encoding(write, encoding):
    names = ["é", "ÄÖ", "µ", "€", "“q”", "Zoë"] + ["東京", "x₁", "😀"] * (encoding != "cp1252")
    for name in names:
        assert read_problem(write(f"{name};b;1\n".encode(encoding))) == qubo({(name, "b"): 1})


def test_lines_are_counted_through_a_quoted_line_break(write):
    with pytest.raises(ValueError, match="line 4"):
        read_problem(write('u,v,bias\n"left\nside",b,2\nb,c,oops\n'))
