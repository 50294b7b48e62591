"""The ways in which people really save problems. Each fixture is a tiny stand-in for one."""

import bz2
import gzip
import json
import lzma

import dimod
import networkx as nx
import numpy as np
import pytest
import scipy.sparse

from dwave_octembed import read_problem, read_target
from dwave_octembed.formats.problems import read_problem_file, read_problem_graph
from tests.formats.samples import FIXTURES, NAMED, PATH_CUT, QUBO, WRITTEN_BY_LIBRARIES, Q, saved
from tests.formats.test_problems import cut, qubo

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ITEMS = {(0, 0): -1.5, (0, 1): 2.5, (1, 2): -3.0, (2, 3): 4.0}
ROWS = "0 0 -1.5\n0 1 2.5\n1 2 -3\n2 3 4\n"
MATRIX = "\n".join(" ".join(map(str, row)) for row in Q) + "\n"
ISING = dimod.BQM(QUBO.linear, QUBO.quadratic, 0, "SPIN")


def lowest(model):
    return dimod.ExactSolver().sample(model).first.energy


@pytest.mark.parametrize(
    ("name", "format", "vartype", "variables", "pairs", "energy"),
    [
        ("dict_items.csv", None, "BINARY", [0, 1], 1, -1),
        ("tuple_lines.txt", None, "SPIN", [0, 4, 1, 5], 4, -4),
        ("bare_vartype.csv", None, "SPIN", [0, 1, 2], 2, -3),
        ("offset.qs", "biqmac", "BINARY", [1, 2], 1, 3),
        ("offset.qs.xz", "biqmac", "BINARY", [1, 2], 1, 3),
        ("offset.qubo", None, "BINARY", [0, 1], 1, 6),
        ("ising_ring.csv", None, "BINARY", [0, 1, 2, 3], 4, 0),
        ("ising_ring.csv", "ising", "SPIN", [0, 1, 2, 3], 4, -4),
        ("size_then_matrix.txt", None, "BINARY", [0, 1, 2], 2, -2),
        ("python_dict.txt", None, "BINARY", ["a", "b"], 1, -1),
        ("matrix.npy", None, "BINARY", [0, 1], 1, -1),
        ("matrix.json", None, "BINARY", [0, 1], 1, 0),
        ("bqpjson.json", None, "SPIN", [0, 1], 1, -2),
        ("model.lp", None, "BINARY", ["a", "b"], 1, -1),
        ("counted_ising.qh", "ising", "SPIN", [0, 1, 2], 2, -3.5),
        ("named_topology.qubo", None, "BINARY", [0, 1], 1, -2),
        ("weighted_nodes.clq", None, "SPIN", [1, 2, 3], 2, -2),
        ("unsigned.mtx", None, "BINARY", [1, 2], 1, 0),
        ("pair.gml", None, "SPIN", [0, 1], 1, -1),
        ("wrapped.json", None, "SPIN", [0, 1, 2], 2, -3),
        ("maximize.json", None, "BINARY", [0, 1], 1, -3),
        ("typed.json", None, "SPIN", [0, 1], 1, -2),
        ("j_header.csv", None, "SPIN", [0, 1, 2], 2, -2),
        ("ising_comment.csv", None, "SPIN", [0, 1, 2], 2, -3),
        ("spaced_ising.csv", "ising", "SPIN", [1, 2], 1, -2),
        ("three_triples.npy", "qubo", "BINARY", [0, 1, 2], 3, -1),
        ("two_spins.qh", None, "SPIN", [30, 31], 1, -1),
        ("two_nodes.qubo", None, "BINARY", [0, 2047], 1, -1),
        ("weighted_graph.mtx", "maxcut", "SPIN", [1, 2, 3, 4], 3, -2),
        ("weighted_graph.mtx", "ising", "SPIN", [1, 2, 3, 4], 3, -6),
        ("multigraph.gml", None, "SPIN", [0, 1, 2], 2, -3),
        ("small.qs", None, "BINARY", [1, 2, 3], 2, 5),
        ("newline_in_cell.csv", None, "BINARY", ["left\nside", "b", "c"], 2, -1),
        ("old_v1.bqm", None, "BINARY", [0, 1], 1, -2),
        ("pandas_edges.csv", None, "SPIN", [30, 31, 32, 33], 3, -3),
    ],
)
def test_fixtures(name, format, vartype, variables, pairs, energy):
    model = read_problem(FIXTURES / name, format)
    found = model.vartype.name, list(model.variables), model.num_interactions, lowest(model)
    assert found == (vartype, variables, pairs, energy)


@pytest.mark.parametrize("name", ["tuple_lines.txt", "chip_edges.json"])
def test_fixtures_as_targets(name):
    assert nx.utils.graphs_equal(
        nx.Graph(read_target(FIXTURES / name).edges), nx.cycle_graph([0, 4, 1, 5])
    )


def test_the_hint_for_mqlib_leads_to_its_maximum():
    with pytest.raises(ValueError, match=r"'biqmac'.*--maximize"):
        read_problem(FIXTURES / "mqlib_max.txt")
    file = read_problem_file(FIXTURES / "mqlib_max.txt", "biqmac", maximize=True)
    assert file.objective(lowest(file.model)) == 3


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lzma.compress, bz2.compress])
@pytest.mark.parametrize("format", WRITTEN_BY_LIBRARIES)
def test_what_libraries_write_is_found_in_any_packing(write, format, pack):
    contents, expected = WRITTEN_BY_LIBRARIES[format]
    path = write(pack(contents if isinstance(contents, bytes) else contents.encode()))
    for given in (None, format):
        file = read_problem_file(path, given)
        assert (file.model, file.format) == (expected, format)


@pytest.mark.parametrize(
    "line",
    [
        '"({u}, {v})",{w}',
        '{i},"({u}, {v})",{w}',
        "({u}, {v});{w}",
        "({u}, {v}) {w}",
        "({u},{v}):{w},",
        "({u}, {v}) -> {w}",
        "({u}, {v}, {w})",
        "(({u}, {v}), {w})",
        "[{u}, {v}, {w}]",
        "({u}, {v}, {{'weight': {w}}})",
        "(np.int64({u}), np.int64({v})): np.float64({w})",
    ],
)
@pytest.mark.parametrize("above", ["", "key,value\n", ",0\n", "My model (draft)\n"])
def test_rows_of_tuples(write, line, above):
    rows = [line.format(i=i, u=u, v=v, w=w) for i, ((u, v), w) in enumerate(ITEMS.items())]
    assert read_problem(write(above + "\n".join(rows))) == QUBO


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("('a', 'b c'): 2\n('a',): 1\n", qubo({("a", "b c"): 2, ("a", "a"): 1})),
        ("(0, 4)\n(4, 1)\n", cut((0, 4, 1), (4, 1, 1))),
        ("(0, 0) (0, 1) {}\n", cut(("(0, 0)", "(0, 1)", 1))),
        ('"(0, 0)","(0, 1)",2\n', qubo({("(0, 0)", "(0, 1)"): 2})),
        ("x[0, 1],x[0, 2],2\n", qubo({("x[0, 1]", "x[0, 2]"): 2})),
        ("0,1,2\n" + "".join(f"{u},{v},{w}\n" for (u, v), w in ITEMS.items()), QUBO),
        (",0,1,2\n0,0,0,-1.5\n1,0,1,2.5\n2,1,2,-3\n3,2,3,4\n", QUBO),
        ("0,0,0,-1.5\n1,0,1,2.5\n2,1,2,-3\n3,2,3,4\n4,3,3,0\n", QUBO),
        (",0,1\n0,30,31\n1,31,32\n2,7,8\n", cut((30, 31, 1), (31, 32, 1), (7, 8, 1))),
        (",one,other\n0,a,b\n1,b,c\n", cut(("a", "b", 1), ("b", "c", 1))),
        (
            ",a,b,c,d\n" + "".join(f"{i},{','.join(map(str, row))}\n" for i, row in enumerate(Q)),
            NAMED,
        ),
        (",,0\n0,0,-1.5\n0,1,2.5\n1,2,-3\n2,3,4\n", QUBO),
        ("0,1,2\n0,1,2.5\n1,2,1.0\n0,2,1.0\n", qubo({(0, 1): 2.5, (1, 2): 1, (0, 2): 1})),
        (",0,1,2\n0,0,1,2.5\n1,1,2,1.0\n2,0,2,1.0\n", qubo({(0, 1): 2.5, (1, 2): 1, (0, 2): 1})),
        (",0,1,2\n0,0.0,1.0,0.0\n1,0.0,0.0,2.0\n2,0.0,0.0,0.0\n", qubo({(0, 1): 1, (1, 2): 2})),
        ("4\n" + MATRIX, QUBO),
        ("4 4\n" + MATRIX, QUBO),
        ("1\n4\n" + MATRIX, QUBO),
        ("4\n-1.5\n2.5 0\n0 -3 0\n0 0 4 0\n", QUBO),
        ("3\n0 1\n1 2\n", PATH_CUT),
        ("5 b\noffset 5\n", cut(("offset", 5, 1), (5, "b", 1))),
        ("c,offset,5\nc,d,1\n", qubo({("c", "offset"): 5, ("c", "d"): 1})),
        ("c offset 5\np qubo 0 4 1 3\n" + ROWS, QUBO + 5),
        ("offset 5\n5 b\n", cut(("offset", 5, 1), (5, "b", 1))),
        ("offset,1,5\nscale,1,2\n", qubo({("offset", 1): 5, ("scale", 1): 2})),
    ],
)
def test_tables(write, text, expected):
    assert read_problem(write(text)) == expected


@pytest.mark.parametrize("header", ["4 4\n", "4\n", "# a model\n4 4\n"])
def test_rows_under_counts_take_the_format_or_the_vartype(write, header):
    path = write(header + ROWS)
    assert (read_problem(path, "ising"), read_problem(path, "qubo")) == (ISING, QUBO)
    assert read_problem_graph(path).number_of_edges() == 3
    with pytest.raises(ValueError, match="'ising'"):
        read_problem(path)
    assert read_problem(write(f"# vartype=SPIN\n{header}{ROWS}")) == ISING


def test_rows_under_counts_may_begin_at_one(write):
    assert list(read_problem(write("3 1\n1 3 2\n"), "qubo").variables) == [1, 2, 3]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("# offset=5", QUBO + 5),
        ("% Offset: -2,5", QUBO - 2.5),
        ("# Constant term of objective = 1e2", QUBO + 100),
        ("offset 5", QUBO + 5),
        ("# scale=2, offset=5", 2 * (QUBO + 5)),
        ("# vartype=SPIN offset=5", ISING + 5),
        ("vartype: spin", ISING),
        ("vartype SPIN", ISING),
        ("# vartype=Vartype.SPIN", ISING),
        ("# the offset of 5 was dropped at this scale", QUBO),
    ],
)
@pytest.mark.parametrize("body", ["u v bias\n" + ROWS, MATRIX, "p qubo 0 4 1 3\n" + ROWS])
def test_settings(write, line, body, expected):
    assert read_problem(write(f"{line}\n{body}")) == expected
    assert read_problem(write(f"{body}{line}\n")) == expected


H, J = {0: -1.5, 1: 0, 2: 0, 3: 0}, {pair: w for pair, w in ITEMS.items() if pair != (0, 0)}
TRIPLES = [[u, v, w] for (u, v), w in ITEMS.items()]
COORDINATES = dict(zip(("row", "col", "data"), zip(*TRIPLES, strict=True), strict=True))


@pytest.mark.parametrize(
    ("document", "expected"),
    [
        (Q.tolist(), QUBO),
        ([{"source": 0, "target": 1}, {"source": 1, "target": 2}], PATH_CUT),
        ({"edges": [[0, 1], [1, 2]], "weights": [2, 3]}, cut((0, 1, 2), (1, 2, 3))),
        (TRIPLES, QUBO),
        ({"qubo": TRIPLES, "offset": 2, "metadata": {"n": 4}}, QUBO + 2),
        ({"matrix": Q.tolist(), "vartype": "SPIN"}, ISING),
        ({"Q": Q.tolist(), "variables": list("abcd"), "sense": "maximize"}, -NAMED),
        ({"Q": TRIPLES, "labels": list("abcd")}, NAMED),
        ({str(pair): w for pair, w in ITEMS.items()}, QUBO),
        ({"Q": {f"{u},{v}": w for (u, v), w in ITEMS.items()}}, QUBO),
        ({"my model": {f"{u}_{v}": w for (u, v), w in ITEMS.items()}}, QUBO),
        ({u: dict(enumerate(row)) for u, row in enumerate(Q.tolist())}, QUBO),
        ({"qubo": COORDINATES | {"shape": [4, 4], "nnz": 4}}, QUBO),
        ([{"i": u, "j": v, "value": w} for u, v, w in TRIPLES], QUBO),
        ({"h": H, "J": {str(pair): w for pair, w in J.items()}}, ISING),
        ({"h": list(H.values()), "J": TRIPLES[1:]}, ISING),
        ({"linear": H, "quadratic": TRIPLES[1:], "offset": 1}, QUBO + 1),
        ({"bqm": NAMED.to_serializable(), "seed": 1}, NAMED),
        (
            {"nodes": [{"id": 1}], "links": [{"source": 0, "target": 1, "weight": 2}]},
            cut((0, 1, 2)),
        ),
        (
            {"h": {"h": 1, "j": 2}, "j": {"j": 3}},
            qubo({("h", "h"): 1, ("h", "j"): 2, ("j", "j"): 3}),
        ),
    ],
)
def test_json_layouts(write, document, expected):
    assert read_problem(write(json.dumps(document, indent=1))) == expected


def test_bqpjson_is_scaled_after_its_offset(write):
    document = json.loads((FIXTURES / "bqpjson.json").read_text())
    change = {"scale": 2, "offset": 5, "variable_domain": "boolean", "variable_ids": [0, 1, 9]}
    expected = 2 * (qubo({(0, 0): 1, (0, 1): -1, (9, 9): 0}) + 5)
    assert read_problem(write(json.dumps(document | change))) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"# by hand\nQ = {ITEMS}  # done\n", QUBO),
        (f"QUBO: defaultdict(<class 'float'>, {ITEMS})", QUBO),
        (str({pair: np.float64(w) for pair, w in ITEMS.items()}), QUBO),
        (str((ITEMS, 2.0)), QUBO + 2),
        (str((H, J, 2.0)), ISING + 2),
        (f"offset = 2\nh = {H}\nJ = {J}\n", ISING + 2),
        (str(list(ITEMS.items())), QUBO),
        (str(ISING + 2), ISING + 2),
        (repr(Q), QUBO),
        (str(Q), QUBO),
        ("{(('x', 0), '1'): 2}", qubo({(("x", 0), "1"): 2})),
    ],
)
def test_what_python_prints(write, text, expected):
    assert read_problem(write(text)) == expected


@pytest.mark.parametrize(
    "contents", [str(ITEMS), json.dumps(Q.tolist()), saved(np.save, Q), MATRIX], ids=range(4)
)
def test_spins_can_be_asked_for_where_the_file_does_not_say(write, contents):
    assert read_problem_file(write(contents)).vartype_is_assumed
    assert read_problem(write(contents), "ising") == ISING


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia"])
def test_sparse_matrices(write, layout):
    matrix = scipy.sparse.coo_array(Q).asformat(layout)
    assert read_problem(write(saved(scipy.sparse.save_npz, matrix))) == QUBO


def test_arrays(write):
    assert read_problem(write(saved(np.save, np.asfortranarray(Q, ">f4")))) == QUBO
    assert read_problem(write(saved(np.save, np.array([*TRIPLES, [3, 3, 0]])))) == QUBO
    assert repr(list(read_problem(write(saved(np.save, TRIPLES))).variables)) == "[0, 1, 2, 3]"
    assert read_problem(write(saved(np.save, [[-1, 2], [0, 1]]))).quadratic == {(0, 1): 2}
    assert read_problem(write(saved(np.savez, costs=Q))) == QUBO
    named = saved(np.savez, Q=Q, offset=2, labels=list("abcd"))
    assert read_problem(write(named)) == NAMED + 2
    assert read_problem(write(saved(np.savez, h=np.diag(Q), J=np.triu(Q, 1)))) == ISING


@pytest.mark.parametrize("lines", [nx.generate_gml, nx.generate_graphml])
def test_graphs_keep_names_weights_and_lone_nodes(write, lines):
    graph = nx.DiGraph([("é", "b", {"weight": 2.5}), ("b", "é", {"weight": 2.5}), ("b", "c")])
    graph.add_node("alone")
    expected = cut(("é", "b", 2.5), ("b", "c", 1))
    expected.add_variable("alone")
    assert read_problem(write("\n".join(lines(graph)))) == expected
    graph["b"]["é"]["weight"] = -2.5
    with pytest.raises(ValueError, match="different weights"):
        read_problem(write("\n".join(lines(graph))))
    assert read_problem_graph(write("\n".join(lines(graph)))).number_of_edges() == 2


def test_a_graph_with_biases_is_a_model(write):
    graph = nx.Graph([(0, 1, {"bias": 2.0})], vartype="SPIN", offset=1.0)
    graph.nodes[0]["bias"] = -1.0
    expected = dimod.BQM({0: -1}, {(0, 1): 2}, 1, "SPIN")
    assert read_problem(write("\n".join(nx.generate_graphml(graph)))) == expected


@pytest.mark.parametrize("to_bytes", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
def test_one_of_several_graph6_lines(write, to_bytes):
    graphs = nx.path_graph(3), nx.cycle_graph(70)
    path = write(b"".join(to_bytes(graph, header=False) for graph in graphs), "graphs.g6")
    assert nx.utils.graphs_equal(read_problem_graph(path, instance=2), graphs[1])
    with pytest.raises(ValueError, match="instance from 1 to 2"):
        read_problem(path)
