import gzip
import json

import dwave.graphs
import networkx as nx
import pytest

from dwave_octembed import find_embedding, read_target
from tests.formats.samples import FIXTURES
from tests.graphs import assert_valid

PROPERTIES = {
    "chip_id": "Tiny",
    "topology": {"type": "chimera", "shape": [1, 1, 2]},
    "qubits": [0, 1, 2],
    "couplers": [[2, 0]],
    "h_range": [-2.0, 2.0],
}


@pytest.mark.parametrize(
    ("spec", "name", "expected"),
    [
        ("chimera:2", "chimera:2,2,4", dwave.graphs.chimera_graph(2)),
        ("Chimera: 2, 3, 1", "chimera:2,3,1", dwave.graphs.chimera_graph(2, 3, 1)),
        ("pegasus:3", "pegasus:3", dwave.graphs.pegasus_graph(3)),
        ("zephyr:2", "zephyr:2,4", dwave.graphs.zephyr_graph(2)),
        ("zephyr:2,2", "zephyr:2,2", dwave.graphs.zephyr_graph(2, 2)),
    ],
)
def test_lattices(spec, name, expected):
    graph = read_target(spec)
    assert graph.adj == expected.adj
    assert graph.graph == expected.graph | {"name": name}


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("pegasus", "as in pegasus:16"),
        ("pegasus:1", "2 or more"),
        ("pegasus:4,4", "as in pegasus:16"),
        ("chimera:-1", "whole sizes"),
        ("zephyr:two", "whole sizes"),
        ("pegasos:16", "no such file or lattice"),
        ("zephyr:1000000000000", "qubits are over the limit"),
        ("chimera:1,1,40000", "couplers are over the limit"),
    ],
)
def test_bad_lattices(spec, message):
    with pytest.raises(ValueError, match=message):
        read_target(spec)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("document", [PROPERTIES, {"id": "Tiny", "properties": PROPERTIES}])
def test_solver_properties(write, document, pack):
    graph = read_target(write(pack(json.dumps(document).encode())))
    assert nx.to_dict_of_lists(graph) == {0: [2], 1: [], 2: [0]}
    assert (graph.name, graph.graph["family"]) == ("Tiny (chimera:1,1,2)", "chimera")


def test_properties_without_a_topology(write):
    graph = read_target(write('{"qubits": [7, 8, 9], "couplers": [[7, 9]]}', "chip.json"))
    assert (graph.name, len(graph), list(graph.edges)) == ("chip.json", 3, [(7, 9)])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"couplers": [[0, 3]]}, "two listed qubits"),
        ({"couplers": [[0, 1]]}, r"coupler \(0, 1\) is not in chimera"),
        ({"qubits": [0, 2, 9]}, "qubit 9 is not in chimera"),
        ({"qubits": [[0]]}, "must be an integer"),
        ({"topology": {"type": "pegasus", "shape": [10**12]}}, "over the limit"),
    ],
)
def test_bad_properties(write, change, message):
    with pytest.raises(ValueError, match=message):
        read_target(write(json.dumps(PROPERTIES | change)))


def test_edge_list(write):
    graph = read_target(str(write("0 1\n1 2\n1 0\n", "chip.edges")))
    assert (graph.name, list(graph.edges)) == ("chip.edges", [(0, 1), (1, 2)])


def test_real_chips(data):
    paths = sorted((data / "hardware").glob("*.json.gz"))
    assert paths
    for path in paths:
        properties = json.loads(gzip.decompress(path.read_bytes()))
        graph = read_target(path)
        assert set(graph) == set(properties["qubits"])
        assert sorted(map(sorted, graph.edges)) == sorted(map(sorted, properties["couplers"]))


SQUARE = nx.Graph([(0, 4), (4, 1), (1, 5), (5, 0)])


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(list(SQUARE.edges)),
        json.dumps(list(SQUARE.edges), indent=1),
        str(list(SQUARE.edges)),
        json.dumps([[str(u), str(v)] for u, v in SQUARE.edges]),
        json.dumps({"nodelist": list(SQUARE), "edgelist": list(SQUARE.edges)}),
        json.dumps({"couplers": list(SQUARE.edges)}),
        json.dumps([{"properties": {"qubits": list(SQUARE), "couplers": list(SQUARE.edges)}}]),
        json.dumps(nx.to_dict_of_lists(SQUARE)),
        str({qubit: set(SQUARE[qubit]) for qubit in SQUARE}),
        "\n".join(map(json.dumps, SQUARE.edges)),
        "\n".join(nx.generate_gml(SQUARE)),
        "\n".join(nx.generate_graphml(SQUARE)),
        ",0,1\n0,0,4\n1,4,1\n2,1,5\n3,5,0\n",
    ],
    ids=lambda text: text[:20],
)
def test_chips_from_elsewhere(write, text):
    assert nx.to_dict_of_dicts(read_target(write(text))) == nx.to_dict_of_dicts(SQUARE)


def test_two_couplers_are_no_matrix(write):
    assert list(read_target(write("[[0, 4], [4, 1]]")).edges) == [(0, 4), (4, 1)]


def test_qubits_outside_the_fabric(write):
    chip = dwave.graphs.pegasus_graph(3, fabric_only=False)
    topology = {"type": "pegasus", "shape": [3]}
    saved = {"properties": {"topology": topology}, "nodes": list(chip), "edges": list(chip.edges)}
    target = read_target(write(json.dumps(saved)))
    assert (target.adj, target.graph["family"]) == (chip.adj, "pegasus")
    problem = nx.complete_graph(12)
    assert_valid(find_embedding(problem, target, random_seed=0), problem, chip)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"0": [0], "1": [4, 5]}', "looks like an embedding"),
        ('{"Q": [[-1, 2], [0, -1]]}', "not a chip"),
        ('{"category": "hybrid"}', "QPU solver's properties"),
        ('{"qubits": [0]}', "no list of 'couplers'"),
        ('{"edges": []}', "no qubits"),
    ],
)
def test_what_is_no_chip(write, text, message):
    with pytest.raises(ValueError, match=message):
        read_target(write(text))


@pytest.mark.parametrize("text", ["3 2\n1 2\n2 3\n", "0,1\n0,4\n4,1\n1,5\n"])
def test_a_first_line_that_may_be_no_coupler_is_refused(write, text):
    with pytest.raises(ValueError, match=r"line 1: this may be.*above it"):
        read_target(write(text))


def test_pandas_header_is_no_coupler():
    chip = read_target(FIXTURES / "pandas_edges.csv")
    assert list(chip.edges) == [(30, 31), (31, 32), (32, 33)]
