"""Graphs with nodes and edges that may have attributes: in lists and dicts, GML, GraphML, graph6.

A graph is read as its Max-Cut problem, unless dimod's ``to_networkx_graph`` made it. NetworkX
parses the three text formats, once they are known to be within the limits.
"""

import re
import reprlib
from collections.abc import Callable, Hashable, Iterable
from typing import Any

from dwave_octembed.formats import limits
from dwave_octembed.formats.cells import check_labels
from dwave_octembed.formats.limits import check_limit, check_words
from dwave_octembed.formats.literals import (
    check_nesting,
    finite,
    is_list,
    label_from_key,
    variable_from,
)
from dwave_octembed.formats.settings import doubt_about_fields, honour, settings_in_fields
from dwave_octembed.formats.terms import (
    Entry,
    Terms,
    add_up,
    check_ends_are_alike,
    choose_instance,
    cut_terms,
    ends_of,
    in_doubt,
)

NODE_FIELDS = ("qubits", "nodes", "nodelist", "vertices")
EDGE_FIELDS = ("couplers", "edges", "edgelist", "edge_list", "links")
_GRAPH_FIELDS = (*NODE_FIELDS, *EDGE_FIELDS, "weights", "graph", "directed", "multigraph")
GML = re.compile(r"^[ \t]*+graph\s*+\[", re.MULTILINE | re.IGNORECASE)
GRAPHML = re.compile(r"<graphml\b")
_GRAPH6 = re.compile(r"\s*+>>(graph|sparse)6<<")
# The parser copies a namespace into the name of every element.
_LONG_NAMESPACE = re.compile(r"""xmlns[^=]{0,99}=\s*+("[^"]|'[^'])[^"']{1000}""")
_GRAPH6_FIRST, _GRAPH6_BITS = 63, 6  # each character from "?" on holds six bits
_ENDS = (("source", "target"), ("u", "v"), ("from", "to"))
_WEIGHTS = ("weight", "value", "w", "bias")
_NUMERAL = re.compile(r"\s*-?\d+(\.\d*)?([eE][-+]?\d+)?\s*")

Attributes = dict[Any, Any]
Node = tuple[Hashable, Attributes]
Edge = tuple[Hashable, Hashable, Attributes]


def _graph_terms(
    format: str, nodes: list[Node], edges: list[Edge], about: Attributes, asked: str | None
) -> Terms:
    """Return a graph's objective, given its own attributes and the format that was asked for."""
    present = {key for *_, edge in edges for key in edge}
    key = next((key for key in _WEIGHTS if key in present), None)
    entries = [Entry(0, u, v, _number(edge.get(key, 1))) for u, v, edge in edges]
    variables = list(dict.fromkeys([*(node for node, _ in nodes), *ends_of(entries)]))
    if key == "bias":
        entries += [Entry(0, v, v, _number(node.get("bias", 0))) for v, node in nodes]
        about = {"vartype": nodes[0][1].get("vartype") if nodes else None} | about
        terms = Terms(format, variables, add_up(entries), kind_is_assumed=True)
    elif about.get("multigraph"):
        terms = cut_terms(format, variables, _merge_parallel(entries, about.get("directed")))
    else:
        terms = cut_terms(format, variables, entries)

    numeric = {k for *_, edge in edges for k, x in edge.items() if type(x) in (int, float)}
    if key is None and asked != "edgelist" and (unread := numeric - {"id", "key"}):
        terms = in_doubt(
            terms,
            f"the edges' {min(map(repr, unread))} may be their weight: rename it 'weight', or give"
            " the format as 'edgelist' to weigh each edge 1",
        )
    about = {name: _number(x) if name == "offset" else x for name, x in about.items()}
    return honour(terms, settings_in_fields(about)[0], asked)


def _merge_parallel(entries: list[Entry], is_directed: Any) -> list[Entry]:
    totals: dict[Any, Entry] = {}
    for entry in entries:
        ends = (entry.u, entry.v) if is_directed else frozenset((entry.u, entry.v))
        earlier = totals[ends].weight if ends in totals else 0.0
        totals[ends] = entry._replace(weight=earlier + entry.weight)
    return list(totals.values())


def _number(value: Any) -> float:
    """GraphML holds a number as text unless its type is declared."""
    return finite(float(value) if isinstance(value, str) and _NUMERAL.fullmatch(value) else value)


def read_graph_fields(document: dict[Any, Any], format: str, asked: str | None) -> Terms | None:
    """Read lists of nodes and edges, or each node's neighbours; or return None."""
    if (edges := first_field(document, EDGE_FIELDS)) is None:
        return _read_neighbors(document, format)
    if (weights := first_field(document, ["weights"])) is not None:
        if len(weights) != len(edges):
            raise ValueError(f"there are {len(edges)} edges, but {len(weights)} weights")
        edges = [(*_edge(edge)[:2], weight) for edge, weight in zip(edges, weights, strict=True)]
    nodes = [_node(node) for node in first_field(document, NODE_FIELDS) or ()]
    about = document | document["graph"] if isinstance(document.get("graph"), dict) else document
    unknown = [name for name in settings_in_fields(document)[1] if name not in _GRAPH_FIELDS]
    terms = _graph_terms(format, nodes, _edges(edges), about, asked)
    check_labels(terms.variables)
    return in_doubt(terms, doubt_about_fields(unknown))


def read_edge_list(listed: list[Any], format: str, asked: str | None) -> Terms:
    """Read a list of edges that stands alone."""
    edges = _edges(listed)
    if is_list(listed[0]) and len(listed[0]) == 2:
        check_ends_are_alike([edge for edge in listed if is_list(edge)], "name the list 'edges'")
    terms = _graph_terms(format, [], edges, {}, asked)
    check_labels(terms.variables)
    return terms


def first_field(document: dict[Any, Any], names: Iterable[str]) -> Any:
    """Return the list under the first of these names that has one, or None."""
    return next((document[name] for name in names if is_list(document.get(name))), None)


def _read_neighbors(document: dict[Any, Any], format: str) -> Terms | None:
    """Chains look alike, but only in a graph does each neighbour point back."""
    if not all(
        is_list(row) and all(type(v) in (int, str) for v in row) for row in document.values()
    ):
        return None
    arcs = [(label_from_key(u), label_from_key(v)) for u, row in document.items() for v in row]
    if not arcs or any(u == v for u, v in arcs) or set(arcs) != {(v, u) for u, v in arcs}:
        return None
    nodes: list[Node] = [(label_from_key(node), {}) for node in document]
    return _graph_terms(format, nodes, [(u, v, {}) for u, v in arcs], {}, None)


def _name(node: Any) -> Hashable:
    """Many tools write every node as text, so ``"7"`` is the node 7."""
    return label_from_key(variable_from(node))


def _node(node: Any) -> Node:
    if isinstance(node, dict) and "id" in node:
        return _name(node["id"]), node
    if is_list(node) and len(node) == 2 and isinstance(node[1], dict):
        return _name(node[0]), node[1]
    return _name(node), {}


def _edges(listed: Iterable[Any]) -> list[Edge]:
    edges = []
    ends: set[Hashable] = set()
    for edge in map(_edge, listed):
        edges.append(edge)
        ends.update(edge[:2])
        check_limit(len(ends), limits.MAX_VARIABLES, "variables")
    return edges


def _edge(edge: Any) -> Edge:
    parts = edge
    if isinstance(edge, dict):
        for u, v in _ENDS:
            if u in edge and v in edge:
                parts = edge[u], edge[v], {k: x for k, x in edge.items() if k not in (u, v)}
    if not is_list(parts) or len(parts) not in (2, 3) or None in parts[:2]:
        raise ValueError(f"expected the two ends of an edge, not {reprlib.repr(edge)}")
    u, v = parts[:2]
    about = parts[2] if len(parts) == 3 else {}
    return _name(u), _name(v), about if isinstance(about, dict) else {"weight": about}


def read_gml(text: str, asked: str | None) -> Terms:
    """Read GML. Nodes go by their labels if all have different ones, and otherwise by their ids."""
    check_words(text, '[]"+-.', limits.MAX_WORDS)
    structure = re.sub(r'"[^"]*+"|#.*', "", text)
    check_nesting(structure)
    check_limit(len(re.findall(r"\bnode\s*+\[", text)), limits.MAX_VARIABLES, "variables")
    # Many files repeat an edge without declaring that they may. A title above is no GML.
    if start := GML.search(text):
        above = "\n" * text.count("\n", 0, start.end())
        text = f"{above}graph [ multigraph 1 {text[start.end() :]}"
    graph = _parse("GML", lambda nx: nx.parse_gml(text, label=None))
    graph.graph["multigraph"] = bool(re.search(r"\bmultigraph\s++1\b", structure))
    labels = {node: label for node, label in graph.nodes(data="label") if type(label) in (str, int)}
    are_distinct = len({*labels.values()}) == len(graph)
    return _from_networkx(graph, "gml", labels if are_distinct else {}, asked)


def read_graphml(text: str, asked: str | None) -> Terms:
    """Read GraphML that declares no entities."""
    text = text.lstrip()
    _check_xml(text)
    if "xmlns=" not in text:
        text = GRAPHML.sub('<graphml xmlns="http://graphml.graphdrawing.org/xmlns"', text, count=1)
    graphs = _parse("GraphML", lambda nx: [*nx.GraphMLReader(force_multigraph=True)(string=text)])
    if len(graphs) != 1:
        raise ValueError(f"the file holds {len(graphs)} graphs: save one in its own file")
    (graph,) = graphs
    # GraphML tells parallel edges apart by their ids.
    graph.graph["multigraph"] = bool(re.search(r"<edge\s[^<>]*?\bid=", text))
    return _from_networkx(graph, "graphml", {}, asked)


def read_graph6(text: str, instance: int | None) -> Terms:
    """Read one line of graph6 or sparse6."""
    lines = re.sub(">>(graph|sparse)6<<", "", text).split(None, limits.MAX_VALUES)
    check_limit(len(lines), limits.MAX_VALUES, "graphs")
    line = choose_instance(lines, instance)
    is_sparse = line.startswith(":")
    if not re.fullmatch(":?[?-~]+", line):
        raise ValueError(f"expected a graph in the graph6 format, not {reprlib.repr(line)}")
    check_limit(_graph6_size(line.removeprefix(":")), limits.MAX_VARIABLES, "variables")
    check_limit(len(line) * _GRAPH6_BITS, limits.MAX_VALUES, "bits of graph6")
    reader = "from_sparse6_bytes" if is_sparse else "from_graph6_bytes"
    graph = _parse("graph6", lambda nx: getattr(nx, reader)(line.encode()))
    return _from_networkx(graph, "graph6", {}, None)


def is_graph6(text: str) -> bool:
    """Return whether a text has graph6's header, or begins with a line of just the right length."""
    if not (line := re.match(r"\s*+([?-~]{2,}+)\s*+(\Z|[?-~]++\s*+$)", text, re.MULTILINE)):
        return bool(_GRAPH6.match(text))
    size = _graph6_size(line[1])
    length = -(-size * (size - 1) // 2 // _GRAPH6_BITS)
    return len(line[1]) == length + (4 if line[1][0] == "~" else 1)


def _from_networkx(graph: Any, format: str, labels: Attributes, asked: str | None) -> Terms:
    name = {node: label_from_key(labels.get(node, node)) for node in graph}
    if len(set(name.values())) < len(name):
        name = {node: node for node in graph}
    default = graph.graph.get("edge_default", {}) if format == "graphml" else {}
    nodes = [(name[node], about) for node, about in graph.nodes(data=True)]
    edges = [(name[u], name[v], default | about) for u, v, about in graph.edges(data=True)]
    about = graph.graph | {"directed": graph.is_directed()}
    return _graph_terms(format, nodes, edges, about, asked)


def _parse(format: str, parse: Callable[[Any], Any]) -> Any:
    import networkx as nx

    try:
        return parse(nx)
    except Exception as error:  # NetworkX reports a malformed file by many kinds of exception
        cause = re.sub(r"at \((\d+), \d+\)", r"on line \1", str(error)[:200])
        raise ValueError(f"the {format} format is truncated or invalid: {cause}") from None


def _graph6_size(line: str) -> int:
    digits = line[2:8] if line[:2] == "~~" else line[1:4] if line[:1] == "~" else line[:1]
    return sum((ord(c) - _GRAPH6_FIRST) << _GRAPH6_BITS * i for i, c in enumerate(digits[::-1]))


def _check_xml(text: str) -> None:
    """Refuse entities, and whatever else would cost far more to parse than its length."""
    if re.search("<!(ENTITY|ATTLIST)", text):
        raise ValueError("XML entities are never expanded: remove the file's <!DOCTYPE ...>")
    check_limit(text.count("<") - text.count("</"), limits.MAX_JSON_CONTAINERS, "XML elements")
    check_limit(text.count("="), limits.MAX_JSON_CONTAINERS, "XML attributes")
    check_limit(len(re.findall(r"<node\b", text)), limits.MAX_VARIABLES, "variables")
    if _LONG_NAMESPACE.search(text):
        raise ValueError("an XML namespace is over the limit of 1,000 characters")
