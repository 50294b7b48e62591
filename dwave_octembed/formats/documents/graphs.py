"""Graphs as lists of nodes and edges, with or without attributes, or as each node's neighbours."""

import re
import reprlib
from collections.abc import Hashable, Iterable
from typing import Any

from dwave_octembed.formats.dimod_forms import vartype_named
from dwave_octembed.formats.files import warn
from dwave_octembed.formats.limits import MAX_VARIABLES, check_limit
from dwave_octembed.formats.literals import finite, is_list, label_from_key, variable_from
from dwave_octembed.formats.terms import Entry, Terms, add_up, cut_terms

NODE_FIELDS = ("qubits", "nodes", "nodelist", "vertices")
EDGE_FIELDS = ("couplers", "edges", "edgelist", "edge_list", "links")
_ENDS = (("source", "target"), ("u", "v"), ("from", "to"))
_WEIGHTS = ("weight", "value", "w")

Attributes = dict[Any, Any]


def read_graph_document(document: Any, format: str, hint: str | None) -> Terms | None:
    """Read a list of edges, alone or with its nodes, or each node's neighbours; or return None."""
    if isinstance(document, dict) and (edges := first_field(document, EDGE_FIELDS)) is not None:
        nodes = [_node(node) for node in first_field(document, NODE_FIELDS) or ()]
        about = document["graph"] if isinstance(document.get("graph"), dict) else {}
        if (weights := first_field(document, ["weights"])) is not None:
            if len(weights) != len(edges):
                raise ValueError(f"there are {len(edges)} edges, but {len(weights)} weights")
            edges = [(*_edge(e)[:2], weight) for e, weight in zip(edges, weights, strict=True)]
        return graph_terms(format, nodes, _edges(edges), about)
    if is_list(document) and document and isinstance(document[0], dict) and "source" in document[0]:
        return graph_terms(format, [], _edges(document), {})
    if isinstance(document, dict):
        return _read_neighbors(document, format)
    if not is_list(document) or not document or not all(map(is_list, document)):
        return None
    pairs = all(len(edge) == 2 and is_list(edge[0]) == is_list(edge[1]) for edge in document)
    # Two lists of two numbers may be a matrix.
    is_square = len(document) == 2 and isinstance(document[0], list) and pairs
    if hint == "edgelist" or (pairs and not (is_square and type(document[0][0]) in (int, float))):
        return graph_terms(format, [], _edges(document), {})
    return None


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
    nodes: list[Any] = [(label_from_key(node), {}) for node in document]
    return graph_terms(format, nodes, [(u, v, {}) for u, v in arcs], {})


def _name(node: Any) -> Hashable:
    """Many tools write every node as text, so ``"7"`` is the node 7."""
    return label_from_key(variable_from(node))


def _node(node: Any) -> tuple[Hashable, Attributes]:
    if isinstance(node, dict) and "id" in node:
        return _name(node["id"]), node
    if is_list(node) and len(node) == 2 and isinstance(node[1], dict):
        return _name(node[0]), node[1]
    return _name(node), {}


def _edges(listed: Iterable[Any]) -> list[tuple[Hashable, Hashable, Attributes]]:
    edges = []
    ends: set[Hashable] = set()
    for edge in map(_edge, listed):
        edges.append(edge)
        ends.update(edge[:2])
        check_limit(len(ends), MAX_VARIABLES, "variables")
    return edges


def _edge(edge: Any) -> tuple[Hashable, Hashable, Attributes]:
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


def graph_terms(
    format: str,
    nodes: list[tuple[Hashable, Attributes]],
    edges: list[tuple[Hashable, Hashable, Attributes]],
    about: Attributes,
) -> Terms:
    """Return the Max-Cut problem, or the model if dimod's ``to_networkx_graph`` made the graph."""
    ends = (end for u, v, _ in edges for end in (u, v))
    variables = list(dict.fromkeys([*(node for node, _ in nodes), *ends]))
    numeric = {k for *_, edge in edges for k, x in edge.items() if type(x) in (int, float)}
    present = {key for *_, edge in edges for key in edge}
    key = next((key for key in (*_WEIGHTS, "bias") if key in present), None)
    if key is None and (unread := numeric - {"id", "key"}):
        warn(f"each edge has the weight 1: to use {min(map(repr, unread))}, rename it 'weight'")
    entries = [Entry(0, u, v, _weight(edge.get(key, 1))) for u, v, edge in edges]
    if key != "bias":
        return cut_terms(format, variables, entries)
    entries += [Entry(0, v, v, _weight(node.get("bias", 0))) for v, node in nodes]
    stated = [part["vartype"] for part in (about, *(n for _, n in nodes)) if "vartype" in part]
    kind = vartype_named(str(stated[0])) if stated else "BINARY"
    offset = _weight(about.get("offset", 0))
    return Terms(
        format, variables, add_up(entries), kind, False, offset, kind_is_assumed=not stated
    )


def _weight(value: Any) -> float:
    """GraphML holds a weight as text unless its type is declared."""
    is_numeral = isinstance(value, str) and re.fullmatch(
        r"\s*-?\d+(\.\d*)?([eE][-+]?\d+)?\s*", value
    )
    return finite(float(value) if is_numeral else value)
