"""Graphs in GML, GraphML and graph6, which NetworkX parses once they are within the limits."""

import re
import reprlib
from collections import Counter
from collections.abc import Callable, Hashable
from typing import Any
from xml.parsers import expat

from dwave_octembed.formats.documents.graphs import Attributes, graph_terms
from dwave_octembed.formats.limits import (
    MAX_JSON_CONTAINERS,
    MAX_JSON_DEPTH,
    MAX_VALUES,
    MAX_VARIABLES,
    MAX_WORDS,
    check_limit,
    check_words,
)
from dwave_octembed.formats.literals import check_nesting, label_from_key
from dwave_octembed.formats.terms import Terms, choose_instance

GML = re.compile(r"^[ \t]*+graph\s*+\[", re.MULTILINE | re.IGNORECASE)
GRAPHML = re.compile(r"<graphml\b")
GRAPH6 = re.compile(r"\s*+>>(graph|sparse)6<<")
_LONGEST_NAMESPACE = 1000  # the parser copies it into the name of every element
_GRAPH6_FIRST, _GRAPH6_BITS = 63, 6  # each character from "?" on holds six bits


def read_gml(text: str) -> Terms:
    """Read GML. Nodes go by their labels if all have different ones, and otherwise by their ids."""
    check_words(text, '[]"+-.', MAX_WORDS)
    check_nesting(re.sub(r'"[^"]*+"|#.*', "", text))
    check_limit(len(re.findall(r"\bnode\s*+\[", text)), MAX_VARIABLES, "variables")
    # Many files repeat an edge without declaring that they may. A title above is no GML.
    start = GML.search(text)
    if start:
        text = (
            "\n" * text.count("\n", 0, start.end()) + "graph [ multigraph 1 " + text[start.end() :]
        )
    graph = _parse("GML", lambda nx: nx.parse_gml(text, label=None))
    labels = {node: label for node, label in graph.nodes(data="label") if type(label) in (str, int)}
    return _from_networkx(graph, "gml", labels if len({*labels.values()}) == len(graph) else {})


def read_graphml(text: str) -> Terms:
    """Read GraphML that declares no entities."""
    text = text.lstrip()
    _check_xml(text)
    if "xmlns=" not in text:
        text = GRAPHML.sub('<graphml xmlns="http://graphml.graphdrawing.org/xmlns"', text, count=1)
    graph = _parse("GraphML", lambda nx: nx.parse_graphml(text, force_multigraph=True))
    return _from_networkx(graph, "graphml", {})


def read_graph6(text: str, instance: int | None) -> Terms:
    """Read one line of graph6 or sparse6."""
    lines = re.sub(">>(graph|sparse)6<<", "", text).split(None, MAX_VALUES)
    check_limit(len(lines), MAX_VALUES, "graphs")
    line = choose_instance(lines, instance)
    is_sparse = line.startswith(":")
    if not re.fullmatch(":?[?-~]+", line):
        raise ValueError(f"expected a graph in the graph6 format, not {reprlib.repr(line)}")
    check_limit(_graph6_size(line.removeprefix(":")), MAX_VARIABLES, "variables")
    check_limit(len(line) * _GRAPH6_BITS, MAX_VALUES, "bits of graph6")
    reader = "from_sparse6_bytes" if is_sparse else "from_graph6_bytes"
    graph = _parse("graph6", lambda nx: getattr(nx, reader)(line.encode()))
    return _from_networkx(graph, "graph6", {})


def is_graph6(text: str) -> bool:
    """Return whether a text has graph6's header, or begins with a line of just the right length."""
    if not (line := re.match(r"\s*+([?-~]{2,}+)\s*+(\Z|[?-~]++\s*+$)", text, re.MULTILINE)):
        return bool(GRAPH6.match(text))
    size = _graph6_size(line[1])
    length = -(-size * (size - 1) // 2 // _GRAPH6_BITS)
    return len(line[1]) == length + (4 if line[1][0] == "~" else 1)


def _from_networkx(graph: Any, format: str, labels: dict[Hashable, Any]) -> Terms:
    name = {node: label_from_key(labels.get(node, node)) for node in graph}
    if len(set(name.values())) < len(name):
        name = {node: node for node in graph}
    default = graph.graph.get("edge_default", {}) if format == "graphml" else {}
    nodes = [(name[node], about) for node, about in graph.nodes(data=True)]
    edges = [(name[u], name[v], default | about) for u, v, about in graph.edges(data=True)]
    return graph_terms(format, nodes, edges, graph.graph)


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
    check_limit(text.count("<") - text.count("</"), MAX_JSON_CONTAINERS, "XML elements")
    check_limit(text.count("="), MAX_JSON_CONTAINERS, "XML attributes")
    check_limit(len(re.findall(r"<node\b", text)), MAX_VARIABLES, "variables")
    if re.search(
        rf"""xmlns[^=]{{0,99}}=\s*+("[^"]|'[^']){{1}}[^"']{{{_LONGEST_NAMESPACE}}}""", text
    ):
        raise ValueError(f"an XML namespace is over the limit of {_LONGEST_NAMESPACE:,} characters")
    open_elements: list[str] = []
    children: Counter[str] = Counter()

    def enter(name: str, attributes: Attributes) -> None:
        children[name] += len(open_elements) == 1
        open_elements.append(name)
        check_limit(len(open_elements), MAX_JSON_DEPTH, "levels of nested XML")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = enter, lambda _: open_elements.pop()
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise ValueError(
            f"line {error.lineno}: the XML is truncated or invalid ({cause})"
        ) from None
    if children["graph"] > 1:
        raise ValueError(f"the file holds {children['graph']} graphs: save one in its own file")
