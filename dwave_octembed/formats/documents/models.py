"""A problem in nested lists and dicts, whether they came as JSON, as Python or as NumPy arrays."""

import re
import reprlib
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from dwave_octembed.formats import dimod_forms
from dwave_octembed.formats.documents.entries import (
    linear_entries,
    may_be_pairs,
    quadratic_entries,
    split_key,
)
from dwave_octembed.formats.documents.graphs import read_graph_document
from dwave_octembed.formats.files import warn
from dwave_octembed.formats.limits import MAX_VARIABLES, check_limit
from dwave_octembed.formats.literals import field, finite, is_list
from dwave_octembed.formats.terms import Entry, Terms, add_up, ambiguous_square, rescaled

# What people call each field, in lower case.
_FIELDS = {
    "qubo": ("q", "qubo", "q_matrix", "qubo_matrix", "qubo_dict", "matrix"),
    "h": ("h", "h_vector", "fields"),
    "j": ("j", "j_matrix", "couplings"),
    "linear": ("linear", "linear_terms"),
    "quadratic": ("quadratic", "quadratic_terms", "terms"),
    "offset": ("offset", "constant", "const"),
    "scale": ("scale",),
    "vartype": ("vartype", "variable_type", "variable_domain"),
    "sense": ("sense",),
    "variables": ("variables", "variable_ids", "variable_labels", "variable_names", "labels"),
}
_MEANING = {name: meaning for meaning, names in _FIELDS.items() for name in names}
_LINEAR, _QUADRATIC = ("h", "linear"), ("qubo", "j", "quadratic")
_REMARKS = re.compile(r"id|version|meta.*|info|solutions?|n|size|shape|seed|(num|n)_.*")
_OTHER_DOCUMENTS = {
    "chains": "an embedding, not a problem: give it to check, --start or --embedding",
    "embedding": "an embedding, not a problem: give it to check, --start or --embedding",
    "sample_data": "a set of samples: give the problem that they solve",
    "nbformat": "a notebook: run it, and save the model with bqm.to_file()",
}


def read_document(document: Any, format: str, hint: str | None) -> Terms:
    """Read a model or a graph.

    Args:
        document: The file's contents.
        format: What to report as their format.
        hint: The format that the caller gave, which tells a small matrix from a few pairs.
    """
    if isinstance(document, dict) and "linear_biases" in document:
        return dimod_forms.read_serializable(document)
    if fields := _find_fields(document):
        return _read_fields(fields, format)
    if graph := read_graph_document(document, format, hint):
        return graph
    if may_be_pairs(document) and hint in (None, "csv", format):
        raise ValueError(ambiguous_square(len(document)))
    if may_be_pairs(document) and hint != "matrix":
        return _read_fields({"qubo": _as_terms(document)}, format)
    if _holds_terms(document):
        return _read_fields({"qubo": document}, format)

    names = list(document) if isinstance(document, dict) else []
    if others := [name for name in _OTHER_DOCUMENTS if name in names or _is_chains(document)]:
        raise ValueError(f"this looks like {_OTHER_DOCUMENTS[others[0]]}")
    wrapped = [name for name in names if isinstance(document[name], dict | list | tuple)]
    if len(wrapped) == 1:
        terms = read_document(document[wrapped[0]], format, hint)
        _warn_of_unread({name: document[name] for name in names if name not in wrapped})
        return terms
    raise ValueError(
        f"{reprlib.repr(document)} is not a model or a graph in a known format: save a matrix,"
        " a dict of pairs, the fields 'Q' or 'h' and 'J', or bqm.to_serializable()"
    )


def _holds_terms(document: Any) -> bool:
    if not isinstance(document, dict):
        return is_list(document) and any(isinstance(row, dict | list | tuple) for row in document)
    if all(isinstance(row, dict) for row in document.values()):
        return any(key in document for row in document.values() for key in row)
    return any(len(split_key(key)) > 1 for key in document) and not _is_chains(document)


def _as_terms(rows: list[Any]) -> list[Any]:
    return [(row[:2], *row[2:]) for row in rows]


def _is_chains(document: Any) -> bool:
    return (isinstance(document, dict) and len(document) > 1) and all(
        is_list(chain) and all(type(qubit) is int for qubit in chain) for chain in document.values()
    )


def _find_fields(document: Any) -> dict[str, Any]:
    """Return the parts of a model by their meaning, or nothing if the document names none."""
    if is_list(document) and len(document) in (2, 3, 4) and isinstance(document[0], dict):
        # As print(bqm), bqm.to_qubo() and bqm.to_ising() give them.
        if len(document) == 4 and isinstance(document[3], str):
            return dict(zip(("linear", "quadratic", "offset", "vartype"), document, strict=True))
        if type(document[1]) in (int, float) and len(document) == 2:
            return {"qubo": document[0], "offset": document[1]}
        are_couplings = isinstance(document[1], dict) and all(
            len(split_key(key)) > 1 for key in document[1]
        )
        if len(document) < 4 and are_couplings:
            return dict(zip(("h", "j", "offset"), document, strict=False))
    if not isinstance(document, dict):
        return {}
    fields, others = {}, {}
    for key, value in document.items():
        meaning = _MEANING.get(str(key).lower())
        if meaning and meaning not in fields and value is not None:
            fields[meaning] = value
        else:
            others[key] = value
    if coordinates := {k: others.pop(k) for k in ("row", "col", "data", "shape") if k in others}:
        fields |= {"quadratic": coordinates} if "row" in coordinates else {}
    parts = [fields[name] for name in _LINEAR + _QUADRATIC if name in fields]
    # Variables may be called h, j or q too.
    if not parts or any(_is_variable(key, document) for key in document):
        return {}
    if "variable_ids" in document:  # BQPJSON has no default
        field(document, "variable_domain", str)
    if "scale" in fields and "variable_domain" not in document:  # only BQPJSON defines it
        others["scale"] = fields.pop("scale")
    is_nested = len(parts) == 1 and isinstance(parts[0], dict) and "row" not in parts[0]
    if is_nested and (inner := _find_fields(parts[0])):
        fields = {name: value for name, value in fields.items() if value is not parts[0]} | inner
    _warn_of_unread(others)
    return fields


def _warn_of_unread(fields: dict[Any, Any]) -> None:
    numeric = [name for name, value in fields.items() if not isinstance(value, str | bool | None)]
    if unread := [name for name in numeric if not _REMARKS.fullmatch(str(name).lower())]:
        warn(f"the fields {reprlib.repr(unread)} are not read: add what matters to the model")


def _is_variable(key: Hashable, document: dict[Hashable, Any]) -> bool:
    value = document[key]
    if str(key).lower() not in ("h", "j", "q"):
        return False
    if isinstance(value, dict):
        return any(inner in document and type(value[inner]) is not list for inner in value)
    return not is_list(value) or (_is_chains(document) and str(key).lower() != "h")


def _read_fields(fields: dict[str, Any], format: str) -> Terms:
    if "qubo" in fields and fields.keys() & {"h", "j"}:
        warn("only Q is read, since h and J are taken to be the same model over spins")
        fields = {name: value for name, value in fields.items() if name not in ("h", "j")}
    declared: Any = fields.get("variables")
    names = dimod_forms.distinct_labels(declared) if is_list(declared) else None
    entries: list[Entry] = []
    known = set(names or ())
    for name in _QUADRATIC:
        table = fields.get(name, [])
        # Three rows of three are a matrix of couplings only if its diagonal is empty.
        if name != "qubo" and may_be_pairs(table) and len(table) == 3 and table[2][2]:
            table = _as_terms(table)
        elif may_be_pairs(table) and all(type(row[-1]) is float for row in table):
            warn("Q is read as a matrix: if its rows are terms, write each as [[u, v], weight]")
        for entry in quadratic_entries(table, names):
            entries.append(entry)
            known.update((entry.u, entry.v))
            check_limit(len(known), MAX_VARIABLES, "variables")
    if "j" in fields and _is_mirrored(entries):
        warn("J holds each pair in both orders, and both count: if one should, halve J")
    linear = [e for name in _LINEAR for e in linear_entries(fields.get(name, []), names, known)]
    entries = linear + entries
    if names and all(isinstance(name, str) for name in names):  # terms may give their places
        name_of: dict[Hashable, Hashable] = dict(enumerate(names))
        entries = [Entry(0, name_of.get(u, u), name_of.get(v, v), w) for _, u, v, w in entries]
    variables = dict.fromkeys([*(names or ()), *(end for e in entries for end in (e.u, e.v))])
    if names and len(variables) > len(names):
        raise ValueError(f"a term has the variable {list(variables)[-1]!r}, which is not declared")

    kind = "SPIN" if fields.keys() & {"h", "j"} else None
    if "vartype" in fields:
        kind = dimod_forms.vartype_named(field(fields, "vartype", str))
    terms = Terms(format, list(variables), add_up(entries), kind or "BINARY")
    maximize = str(fields.get("sense")).lower().startswith("max")
    terms = replace(terms, kind_is_assumed=not kind, maximize=maximize)
    return rescaled(terms, finite(fields.get("offset", 0)), finite(fields.get("scale", 1)))


def _is_mirrored(entries: list[Entry]) -> bool:
    weights = {(u, v): weight for _, u, v, weight in entries if u != v and weight}
    return bool(weights) and all(weights.get((v, u)) == w for (u, v), w in weights.items())
