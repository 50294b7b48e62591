"""The chip to embed in: an ideal lattice, a solver's properties or any graph."""

import os
import re
import reprlib
from typing import TYPE_CHECKING, Any

from dwave_octembed.formats.files import FilePath, naming_file
from dwave_octembed.formats.graphs import EDGE_FIELDS, NODE_FIELDS, first_field
from dwave_octembed.formats.limits import MAX_COUPLERS, MAX_QUBITS, check_limit
from dwave_octembed.formats.literals import field, is_list
from dwave_octembed.formats.problems import read_source
from dwave_octembed.formats.source import Source

# This takes a while to load, which a refusal need not wait for.
if TYPE_CHECKING:
    import networkx as nx

_FORMS = {
    "chimera": "chimera:16 or chimera:8,12,4",
    "pegasus": "pegasus:16",
    "zephyr": "zephyr:12 or zephyr:12,4",
}
# A single letter before a colon is a Windows drive.
_LATTICE = re.compile(r"\s*(chimera|pegasus|zephyr)[\s\d,]*|\s*([a-z]{2,})\s*:([^/\\]*)", re.I)


def read_target(spec: FilePath) -> "nx.Graph":
    """Return the graph of a chip, with a description in ``graph.graph["name"]``.

    Args:
        spec: ``chimera:16``, ``chimera:8,12,4``, ``pegasus:16``, ``zephyr:12`` or
            ``zephyr:12,4``; or the path of a solver's properties as JSON, of a list of
            couplers, or of a graph in any format that :func:`read_problem` reads.

    Raises:
        ValueError: If the lattice or the file is malformed or over a size limit.
        OSError: If the file cannot be opened.

    Example:
        >>> chip = read_target("chimera:2,3")
        >>> chip.graph["name"], len(chip)
        ('chimera:2,3,4', 48)
    """
    with naming_file(spec):
        lattice = _LATTICE.fullmatch(spec) if isinstance(spec, str) else None
        if lattice and not os.path.exists(spec):
            sizes = [size.strip() for size in (lattice[3] or "").split(",")]
            shape = [int(size) if re.fullmatch("[0-9]{1,30}", size) else None for size in sizes]
            return _lattice((lattice[1] or lattice[2]).lower(), shape)
        source = Source(spec, "couplers")
        if source.is_document and (properties := _find_properties(source.document)):
            return _from_properties(properties, source.name)
        terms = read_source(source)
        if source.is_document and terms.kind != "CUT":
            raise ValueError("this looks like a problem, not a chip: give a list of couplers")
    return _graph(source.name, terms.variables, [(u, v) for u, v in terms.weights if u != v])


def _lattice(family: str, shape: list[Any], **options: Any) -> "nx.Graph":
    if family not in _FORMS:
        examples = ", ".join(_FORMS.values())
        raise ValueError(f"there is no such file or lattice: give a file, {examples}")
    most = {"chimera": 3, "pegasus": 1, "zephyr": 2}[family]
    least = 2 if family == "pegasus" else 1  # Pegasus of size 1 has no qubits
    if not 1 <= len(shape) <= most or any(type(size) is not int or size < least for size in shape):
        raise ValueError(f"expected whole sizes of {least} or more, as in {_FORMS[family]}")

    if family == "chimera":
        rows, columns, tile = shape = shape + [shape[0], shape[0], 4][len(shape) :]
        qubits, degree = 2 * rows * columns * tile, tile + 2
    elif family == "zephyr":
        size, tile = shape = [*shape, 4][:2]
        qubits, degree = 4 * tile * size * (2 * size + 1), 4 * tile + 4
    else:
        qubits, degree = 8 * (3 * shape[0] - 1) * (shape[0] - 1), 15
    check_limit(qubits, MAX_QUBITS, "qubits")
    check_limit(qubits * degree // 2, MAX_COUPLERS, "or so couplers")
    import dwave.graphs

    graph = getattr(dwave.graphs, f"{family}_graph")(*shape, **options)
    graph.graph["name"] = f"{family}:{','.join(map(str, shape))}"
    return graph


def _find_properties(document: Any) -> dict[str, Any] | None:
    """Return a solver's properties, with its qubits and couplers under these two names."""
    if is_list(document) and len(document) == 1:  # as the solver API lists them
        document = document[0]
    if not isinstance(document, dict):
        return None
    # A solver's whole description keeps them one level down.
    inner = document.get("properties")
    properties = document | inner if isinstance(inner, dict) else document
    qubits, couplers = first_field(properties, NODE_FIELDS), first_field(properties, EDGE_FIELDS)
    if qubits is not None and ("qubits" in properties or "topology" in properties):
        return properties | {"qubits": qubits, "couplers": couplers}
    if couplers is None and not properties.keys().isdisjoint(("chip_id", "topology", "category")):
        raise ValueError("expected a QPU solver's properties, with 'qubits' and 'couplers'")
    return None


def _from_properties(properties: dict[str, Any], file_name: str) -> "nx.Graph":
    qubits, couplers = _qubits_and_couplers(properties)
    name = field(properties, "chip_id", str) if properties.get("chip_id") else file_name
    topology = properties.get("topology")
    family = str(topology.get("type")).lower() if isinstance(topology, dict) else None
    if family not in _FORMS:
        return _graph(name, qubits, couplers)

    # Cutting the faults out of the ideal lattice keeps the attributes that Ocean's tools read.
    shape = field(topology, "shape", list)
    graph = _lattice(family, shape)
    if family == "pegasus" and not all(qubit in graph for qubit in qubits):
        graph = _lattice(family, shape, fabric_only=False)  # with the qubits around its rim
    strays = [f"qubit {qubit}" for qubit in qubits if qubit not in graph]
    strays += [f"coupler {coupler}" for coupler in couplers if not graph.has_edge(*coupler)]
    if strays:
        raise ValueError(f"the {strays[0]} is not in {graph.name}, the stated topology")
    working = {*couplers, *((v, u) for u, v in couplers)}
    graph.remove_edges_from([edge for edge in graph.edges if edge not in working])
    graph.remove_nodes_from(set(graph) - set(qubits))
    graph.graph["name"] = f"{name} ({graph.name})"
    return graph


def _qubits_and_couplers(properties: dict[str, Any]) -> tuple[list[int], list[tuple[int, int]]]:
    qubits, couplers = properties["qubits"], properties["couplers"]
    if couplers is None:
        raise ValueError("the solver's properties have no list of 'couplers'")
    check_limit(len(qubits), MAX_QUBITS, "qubits")
    if {type(qubit) for qubit in qubits} != {int}:
        raise ValueError(f"each qubit must be an integer, and the file has {reprlib.repr(qubits)}")
    known = set(qubits)
    for ends in couplers:
        listed = is_list(ends) and all(type(end) is int and end in known for end in ends)
        if not listed or len(ends) != 2 or ends[0] == ends[1]:
            raise ValueError(f"the coupler {reprlib.repr(ends)} does not join two listed qubits")
    return qubits, [(u, v) for u, v in couplers]


def _graph(name: str, qubits: Any, couplers: Any) -> "nx.Graph":
    import networkx as nx

    if not qubits:
        raise ValueError("the target has no qubits")
    graph = nx.Graph(name=name)
    graph.add_nodes_from(qubits)
    graph.add_edges_from(couplers)
    return graph
