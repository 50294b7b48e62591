"""A problem in nested lists and dicts, whether they came as JSON, as Python or as NumPy arrays.

A dict is a model's named parts, a graph, a dict of terms, or a wrapper around one of these. Each
of its other fields must be a setting or a remark. A list is a matrix, edges or terms, or what one
of dimod's methods returns.
"""

import re
import reprlib
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any

from dwave_octembed.formats import dimod_forms
from dwave_octembed.formats.cells import check_labels
from dwave_octembed.formats.graphs import read_edge_list, read_graph_fields
from dwave_octembed.formats.limits import MAX_VARIABLES, check_limit
from dwave_octembed.formats.literals import field, finite, is_list, label_from_key, variable_from
from dwave_octembed.formats.settings import doubt_about_fields, honour, settings_in_fields
from dwave_octembed.formats.terms import (
    EDGE_FORMATS,
    PAULI_REFUSAL,
    Entry,
    Terms,
    add_up,
    ends_of,
    in_doubt,
    is_matrix,
    is_symmetric_or_triangular,
)

# What people call each part of a model, in lower case.
_PARTS = {
    "Q": ("q", "qubo", "q_matrix", "qubo_matrix", "qubo_dict", "matrix"),
    "h": ("h", "h_vector", "fields"),
    "J": ("j", "j_matrix", "couplings"),
    "linear": ("linear", "linear_terms"),
    "quadratic": ("quadratic", "quadratic_terms", "terms"),
    "variables": ("variables", "variable_ids", "variable_labels", "variable_names", "labels"),
}
_PART_NAMED = {name: part for part, names in _PARTS.items() for name in names}
_LINEAR, _QUADRATIC = ("h", "linear"), ("Q", "J", "quadratic")
_COORDINATES = ("row", "col", "data", "shape")
_OTHER_DOCUMENTS = {
    "chains": "an embedding, not a problem: give it to check, --start or --embedding",
    "embedding": "an embedding, not a problem: give it to check, --start or --embedding",
    "sample_data": "a set of samples: give the problem that they solve",
    "nbformat": "a notebook: run it, and save the model with bqm.to_file()",
}
# The keys of one term, where each term is a dict.
_ENDS = [("id_tail", "id_head"), ("label_tail", "label_head"), ("i", "j"), ("u", "v")]
_ENDS += [("row", "col"), ("id", "id"), ("label", "label"), ("i", "i")]
_WEIGHTS = ("coeff", "bias", "value", "weight", "coefficient", "w")
# The two ends of a term that is "IZZ", Qiskit's ("ZZ", [0, 1]) or OpenFermion's (0, "Z"), (1, "Z").
_PAULI_ENDS = re.compile(r"([IXYZ]{2,}) \1|[IXYZ]+ \([\d, ]*\)|\(\d+, 'Z'\) \(\d+, 'Z'\)")


def read_document(document: Any, format: str, asked: str | None) -> Terms:
    """Read a model or a graph.

    Args:
        document: The file's contents.
        format: What to report as their format.
        asked: The format that the caller gave.
    """
    if is_list(document):
        document = _name_dimod_parts(document) or document
    if isinstance(document, dict):
        terms = _read_dict(document, format, asked)
    else:
        terms = _read_list(document, format, asked) if is_list(document) and document else None
    if terms is None:
        raise ValueError(
            f"{reprlib.repr(document)} is not a model or a graph in a known format: save a matrix,"
            " a dict of pairs, the fields 'Q' or 'h' and 'J', or bqm.to_serializable()"
        )
    return terms


def _name_dimod_parts(values: list[Any]) -> dict[str, Any] | None:
    """Name what ``print(bqm)``, ``bqm.to_qubo()`` or ``bqm.to_ising()`` gives."""
    if len(values) not in (2, 3, 4) or not isinstance(values[0], dict):
        return None
    if len(values) == 4 and isinstance(values[3], str):
        return dict(zip(("linear", "quadratic", "offset", "vartype"), values, strict=True))
    if len(values) == 2 and type(values[1]) in (int, float):
        return {"Q": values[0], "offset": values[1]}
    if len(values) < 4 and isinstance(values[1], dict) and all(map(_is_pair, values[1])):
        return dict(zip(("h", "J", "offset"), values, strict=False))
    return None


def _read_list(rows: list[Any], format: str, asked: str | None) -> Terms | None:
    if isinstance(rows[0], dict) and "source" in rows[0]:
        return read_edge_list(rows, format, asked)
    if not any(isinstance(row, dict | list | tuple) for row in rows):
        return None
    if _is_square(rows) and is_matrix(rows, asked):
        return _terms(format, list(_matrix_entries(rows, None)), None)
    are_edges = all(
        is_list(row) and len(row) == 2 and is_list(row[0]) == is_list(row[1]) for row in rows
    )
    if are_edges or asked in EDGE_FORMATS:
        return read_edge_list(rows, format, asked)
    return _terms(format, list(_listed_entries(rows)), None)


def _read_dict(document: dict[Any, Any], format: str, asked: str | None) -> Terms | None:
    if "linear_biases" in document:
        terms = dimod_forms.read_serializable(document)
        return honour(terms, settings_in_fields(document | {"offset": None})[0], asked)
    if _is_dict_of_rows(document):  # before the parts, since variables may be called h and j
        return _terms(format, list(_keyed_entries(document)), None)
    parts, others = _split_parts(document)
    if parts:
        return _with_fields(_read_parts(parts, format, asked), others, asked)
    if graph := read_graph_fields(document, format, asked):
        return graph
    are_chains = _are_chains(document)
    if any(map(_is_pair, document)) and not are_chains:
        # A lone name is a linear term, unless it is a word that no pair has, such as "offset".
        ends = {end for key in filter(_is_pair, document) for end in _split_key(key)}
        words = {k: x for k, x in document.items() if _is_word(k) and k not in ends}
        settings, linear = settings_in_fields(words)
        keyed = {key: x for key, x in document.items() if key not in words or key in linear}
        return honour(_terms(format, list(_keyed_entries(keyed)), None), settings, asked)
    for name, description in _OTHER_DOCUMENTS.items():
        if name in document or are_chains:
            raise ValueError(f"this looks like {description}")

    _, unknown = settings_in_fields(document)
    wrapped = [name for name, value in unknown.items() if isinstance(value, dict | list | tuple)]
    if len(wrapped) != 1:
        return None
    others = {name: value for name, value in document.items() if name != wrapped[0]}
    return _with_fields(read_document(document[wrapped[0]], format, asked), others, asked)


def _with_fields(terms: Terms, fields: dict[Any, Any], asked: str | None) -> Terms:
    """Honour the settings beside a model, and refuse any field that is not understood."""
    settings, unknown = settings_in_fields(fields)
    doubt = doubt_about_fields(list(unknown))
    if any(isinstance(value, dict | list | tuple) for value in unknown.values()):
        raise ValueError(doubt)  # they may hold more terms, so even the graph is unsure
    return honour(in_doubt(terms, doubt), settings, asked)


def _split_parts(document: dict[Any, Any]) -> tuple[dict[str, Any], dict[Any, Any]]:
    """Return a model's parts and the other fields, or no parts if the document names none."""
    parts: dict[str, Any] = {}
    others = {}
    for key, value in document.items():
        part = _PART_NAMED.get(str(key).lower())
        is_table = is_list(value) or (isinstance(value, dict) and part != "variables")
        if part and part not in parts and is_table:
            parts[part] = value
        elif not (part == "variables" and type(value) is int):
            others[key] = value
    if is_list(others.get("row")) and "quadratic" not in parts:
        parts["quadratic"] = {key: others.pop(key) for key in _COORDINATES if key in others}
    if parts.keys() <= {"variables"}:
        return {}, document
    if "variable_ids" in document:  # BQPJSON has no default
        field(document, "variable_domain", str)
    return parts, others


def _are_chains(document: dict[Any, Any]) -> bool:
    return len(document) > 1 and all(
        is_list(chain) and all(type(qubit) is int for qubit in chain) for chain in document.values()
    )


def _is_dict_of_rows(document: dict[Any, Any]) -> bool:
    rows = document.values()
    return all(isinstance(row, dict) for row in rows) and any(
        key in document for row in rows for key in row
    )


def _read_parts(parts: dict[str, Any], format: str, asked: str | None) -> Terms:
    first, *rest = parts.values()
    is_wrapper = not rest and isinstance(first, dict) and "row" not in first
    if is_wrapper and ("linear_biases" in first or _split_parts(first)[0]):
        return read_document(first, format, asked)  # as in {"qubo": {"linear": ...}}
    if "Q" in parts and parts.keys() & {"h", "J"}:
        unread = ("Q",) if asked == "ising" else ("h", "J")
        terms = _read_parts({k: x for k, x in parts.items() if k not in unread}, format, asked)
        doubt = "the file has both Q, and h or J: give the format as 'qubo' or 'ising' to read one"
        return in_doubt(terms, None if asked in ("qubo", "ising") else doubt)

    declared = parts.get("variables")
    names = dimod_forms.distinct_labels(declared) if declared is not None else None
    entries = [
        entry
        for part in _QUADRATIC
        if part in parts
        for entry in _quadratic_entries(part, parts[part], names, asked)
    ]
    known = {*(names or ()), *ends_of(entries)}
    linear = [e for part in _LINEAR for e in _linear_entries(parts.get(part, []), names, known)]
    terms = _terms(format, linear + entries, names)
    if parts.keys() & {"h", "J"}:
        terms = replace(terms, kind="SPIN", kind_is_assumed=False)
    if "J" in parts and _is_mirrored(entries) and asked not in ("matrix", "ising"):
        return in_doubt(
            terms,
            "J holds each pair in both orders, so a pair may count once or twice: keep one"
            " triangle, or give the format as 'matrix' to count both, as dimod does",
        )
    return terms


def _is_mirrored(entries: list[Entry]) -> bool:
    weights = {(u, v): weight for _, u, v, weight in entries if u != v and weight}
    return bool(weights) and all(weights.get((v, u)) == w for (u, v), w in weights.items())


def _terms(format: str, entries: list[Entry], names: list[Hashable] | None) -> Terms:
    if names and all(isinstance(name, str) for name in names):  # terms may give their places
        name_of: dict[Hashable, Hashable] = dict(enumerate(names))
        entries = [Entry(0, name_of.get(u, u), name_of.get(v, v), w) for _, u, v, w in entries]
    variables = list(dict.fromkeys([*(names or ()), *ends_of(entries)]))
    if names and len(variables) > len(names):
        raise ValueError(f"a term has the variable {variables[-1]!r}, which is not declared")
    check_limit(len(variables), MAX_VARIABLES, "variables")
    check_labels(variables)
    if entries and all(_PAULI_ENDS.fullmatch(f"{u} {v}") for _, u, v, _ in entries):
        raise ValueError(PAULI_REFUSAL)
    return Terms(format, variables, add_up(entries), kind_is_assumed=True)


def _quadratic_entries(
    part: str, table: Any, names: list[Hashable] | None, asked: str | None
) -> Iterator[Entry]:
    if isinstance(table, dict) and is_list(table.get("row")):
        return _coordinate_entries(table)
    if isinstance(table, dict):
        _check_lone_keys(table)
        return _keyed_entries(table)
    if _is_square(table) and (len(table) != 3 or _is_matrix_of_three(part, table, asked)):
        return _matrix_entries(table, names)
    return _listed_entries(table)


def _check_lone_keys(table: dict[Any, Any]) -> None:
    """Refuse keys that are no linear terms, but products such as ``"IZZ"`` or settings."""
    lone = {
        key: value
        for key, value in table.items()
        if not isinstance(value, dict) and re.fullmatch("[^,(]*", str(key)) and not _is_pair(key)
    }
    if lone and len(lone) == len(table):
        if all(re.fullmatch(r"([IXYZ]_?\d*+[ *]?)++", str(key)) for key in lone):
            raise ValueError(PAULI_REFUSAL)
        raise ValueError(
            f"no key is a pair, so {reprlib.repr(next(iter(lone)))} may be a product: write a pair"
            " as 'a,b', and a linear term as 'a,a'"
        )
    for key in lone.keys() - settings_in_fields(lone)[1].keys():
        if not any(key in _split_key(pair) for pair in table.keys() - lone.keys()):
            raise ValueError(f"{key!r} may be a setting: move it out of the terms")


def _is_matrix_of_three(part: str, rows: list[Any], asked: str | None) -> bool:
    """Three rows of three may be terms as well, but a part's name and JSON's types tell more."""
    types = {tuple(map(type, row)) for row in rows}
    if types == {(int, int, float)} and min(min(row[:2]) for row in rows) >= 0:
        return asked == "matrix" or is_symmetric_or_triangular(rows)
    if part == "Q":
        return is_symmetric_or_triangular(rows) or is_matrix(rows, asked)
    # A matrix of couplings has nothing on its diagonal.
    return not any(rows[i][i] for i in range(3)) or is_matrix(rows, asked or "qubo")


def _is_square(table: Any) -> bool:
    """Return whether a list is as many rows as each is long, with no names or tuples in front."""
    if not table or not all(is_list(row) and len(row) == len(table) for row in table):
        return False
    return not isinstance(table[0][0], str | list | tuple)


def _matrix_entries(rows: list[Any], names: list[Hashable] | None) -> Iterator[Entry]:
    side = _named(len(rows), names)
    yield from (Entry(0, v, v, 0.0) for v in side)
    for u, row in zip(side, rows, strict=True):
        yield from (Entry(0, u, v, w) for v, w in zip(side, map(finite, row), strict=True) if w)


def _coordinate_entries(table: dict[Any, Any]) -> Iterator[Entry]:
    columns = [field(table, key, list) for key in ("row", "col", "data")]
    if len(set(map(len, columns))) > 1:
        raise ValueError("'row', 'col' and 'data' must be of one length")
    shape = table.get("shape", [0, 0])
    if not is_list(shape) or len(shape) != 2 or type(shape[0]) is not int or shape[0] != shape[1]:
        raise ValueError(f"expected the shape of a square matrix, not {reprlib.repr(shape)}")
    check_limit(shape[0], MAX_VARIABLES, "variables")
    yield from (Entry(0, v, v, 0.0) for v in range(shape[0]))
    yield from map(_entry, zip(*columns, strict=True))


def _keyed_entries(table: dict[Any, Any]) -> Iterator[Entry]:
    for key, value in table.items():
        if isinstance(value, dict):  # a row of the matrix
            u = label_from_key(key)
            yield from (_entry((u, label_from_key(v), weight)) for v, weight in value.items())
        elif isinstance(key, str) and re.fullmatch(r"\w+( ?[*^]+ ?\w+)+", key):
            raise ValueError(f"{key!r} may be a product: write a pair as 'a,b'")
        else:
            yield _entry((_split_key(key), value))


def _listed_entries(terms: list[Any]) -> Iterator[Entry]:
    if terms and is_list(terms[0]) and len(terms[0]) > 3:
        raise ValueError(f"a matrix of {len(terms)} rows must have {len(terms)} numbers in each")
    return map(_entry, terms)


def _linear_entries(table: Any, names: list[Hashable] | None, known: set[Any]) -> Iterator[Entry]:
    """Read a vector, or variables with weights. A key that is a known variable stays as it is."""
    if isinstance(table, dict):
        table = [(key if key in known else label_from_key(key), w) for key, w in table.items()]
    elif all(type(bias) in (int, float) for bias in table):
        table = list(zip(_named(len(table), names) if table else (), table, strict=True))
    for term in table:
        yield _entry((term[0], *term) if is_list(term) and len(term) == 2 else term)


def _entry(term: Any) -> Entry:
    """Read ``(u, v, weight)``, ``((u, v), weight)``, or a dict that names the three."""
    parts: Any = _term_of(term) if isinstance(term, dict) else term
    if is_list(parts) and len(parts) == 2 and is_list(parts[0]):
        ends, weight = parts
        if len(ends) > 2:
            raise ValueError(
                f"the term {reprlib.repr(ends)} has over two variables: use dimod.make_quadratic"
            )
        parts = (ends[0], ends[-1], weight) if ends else None
    if not is_list(parts) or len(parts) != 3:
        raise ValueError(f"expected two variables and a weight, not {reprlib.repr(term)}")
    return Entry(0, variable_from(parts[0]), variable_from(parts[1]), finite(parts[2]))


def _term_of(record: dict[Any, Any]) -> tuple[Any, Any, Any] | None:
    """Return the two variables and the weight in a dict, if it is one term."""
    ends = next(((record[u], record[v]) for u, v in _ENDS if u in record and v in record), None)
    weights = [record[key] for key in _WEIGHTS if key in record]
    return (*ends, weights[0]) if ends and weights and "k" not in record else None


def _split_key(key: Any) -> tuple[Any, ...]:
    """Return the variables in a key such as ``(0, 1)``, ``"(0, 1)"``, ``"a,b"`` or ``"0_1"``."""
    if isinstance(label := label_from_key(key), tuple):
        return label
    if isinstance(label, str) and re.fullmatch(r"\d+[-_ ]\d+|[^()\[\]]*,[^()\[\]]*", label[:1000]):
        parts = label.split(",") if "," in label else re.split("[-_ ]", label)
        return tuple(label_from_key(part.strip()) for part in parts)
    if isinstance(label, str) and (bare := re.fullmatch(r"\(([^()]*)\)", label)):
        return _split_key(bare[1])
    return (label,)


def _is_pair(key: Any) -> bool:
    return len(_split_key(key)) > 1


def _is_word(key: Any) -> bool:
    return isinstance(key, str) and len(key) > 1 and key.isidentifier()


def _named(size: int, names: list[Hashable] | None) -> list[Hashable]:
    if names is not None and len(names) != size:
        raise ValueError(f"{len(names)} variables are named, but there are weights for {size}")
    return list(range(size)) if names is None else names
