"""dimod's JSON and binary forms. dimod trusts their sizes and indices, so they are checked here."""

import reprlib
from collections.abc import Hashable
from typing import Any

from dwave_octembed.formats.limits import MAX_VARIABLES, check_limit
from dwave_octembed.formats.literals import field, finite, label_from_json, parse_json
from dwave_octembed.formats.settings import vartype_named
from dwave_octembed.formats.terms import Entry, Terms, add_up

BQM_MAGIC = b"DIMODBQM"
_HEADER_START = len(BQM_MAGIC) + 6  # after two bytes of version and four of length
_INDEX_TYPES = {"int32", "uint32", "int64", "uint64"}


def read_serializable(document: dict[str, Any]) -> Terms:
    """Read what ``bqm.to_serializable()`` returns."""
    schema = field(field(document, "version", dict), "bqm_schema", str)
    if not schema.startswith(("2.", "3.")) or document.get("use_bytes"):
        raise ValueError(f"expected bqm_schema 2 or 3 without use_bytes; the file has {schema!r}")
    variables = distinct_labels(field(document, "variable_labels", list))
    linear, heads, tails, biases = (
        field(document, key, list)
        for key in ("linear_biases", "quadratic_head", "quadratic_tail", "quadratic_biases")
    )
    sizes = {len(variables), len(linear), field(document, "num_variables", int)}
    counts = {len(heads), len(tails), len(biases), field(document, "num_interactions", int)}
    if len(sizes) > 1 or len(counts) > 1:
        raise ValueError("the lengths of the lists disagree with num_variables or num_interactions")
    for ends in zip(heads, tails, strict=True):
        known = all(type(end) is int and 0 <= end < len(variables) for end in ends)
        if not known or ends[0] == ends[1]:
            raise ValueError(f"the interaction {reprlib.repr(ends)} does not join two variables")

    entries = [Entry(0, v, v, finite(bias)) for v, bias in zip(variables, linear, strict=True)]
    for head, tail, bias in zip(heads, tails, biases, strict=True):
        entries.append(Entry(0, variables[head], variables[tail], finite(bias)))
    kind = vartype_named(field(document, "variable_type", str))
    return Terms("json", variables, add_up(entries), kind, offset=finite(document.get("offset")))


def read_binary(data: bytes) -> Terms:
    """Read what ``bqm.to_file()`` writes."""
    import dimod  # only this form needs it

    if not data.startswith(BQM_MAGIC):
        raise ValueError("this is not a binary quadratic model in dimod's binary form")
    version = tuple(data[len(BQM_MAGIC) : len(BQM_MAGIC) + 2])
    if version >= (3, 0):
        raise ValueError(f"version {version[0]} of dimod's binary form is too new to read")
    header, end = json_section(data, _HEADER_START)
    size, end = _check_arrays(data, header, end)
    labels = header.get("variables")
    if labels and version >= (2, 0):
        labels, _ = json_section(data, end + len(b"VARS") + 4)
    if labels and (not isinstance(labels, list) or len(distinct_labels(labels)) != size):
        raise ValueError(f"the header declares {size} variables, but the labels disagree")
    try:
        model = dimod.BinaryQuadraticModel.from_file(data)
    except (KeyError, TypeError, ValueError) as error:
        raise ValueError(f"the binary model is damaged ({error})") from None
    if model.num_interactions != header["shape"][1]:
        raise ValueError("the binary model is damaged: its interactions disagree with its header")
    return model_terms(model, "bqm")


def model_terms(model: Any, format: str) -> Terms:
    """Return the terms of a binary quadratic model."""
    weights = {(v, v): finite(float(bias)) for v, bias in model.linear.items()}
    weights |= {pair: finite(float(bias)) for pair, bias in model.quadratic.items()}
    offset = finite(float(model.offset))
    return Terms(format, list(model.variables), weights, model.vartype.name, offset=offset)


def json_section(data: bytes, start: int) -> tuple[Any, int]:
    """Return the JSON at ``start``, which follows four bytes of its length, and where it ends."""
    end = start + int.from_bytes(data[start - 4 : start], "little")
    if end > len(data):
        raise ValueError("the binary model is truncated")
    return parse_json(data[start:end].decode("latin-1")), end


def _check_arrays(data: bytes, header: Any, start: int) -> tuple[int, int]:
    """Return the number of variables and where the arrays end, if dimod can safely load them."""
    import numpy as np

    shape = field(header, "shape", list)
    if len(shape) != 2 or not all(type(count) is int and count >= 0 for count in shape):
        raise ValueError(f"the shape must be two counts, not {reprlib.repr(shape)}")
    size, arcs = shape[0], 2 * shape[1]
    check_limit(size, MAX_VARIABLES, "variables")
    vartype_named(field(header, "vartype", str))
    bias, index, place = (field(header, key, str) for key in ("dtype", "itype", "ntype"))
    if bias not in ("float32", "float64") or not {index, place} <= _INDEX_TYPES:
        raise ValueError(f"cannot read arrays of {reprlib.repr((bias, index, place))}")

    linear = np.dtype([("first_arc", place), ("bias", bias)])
    quadratic = np.dtype([("neighbor", index), ("bias", bias)])
    start += np.dtype(bias).itemsize  # the offset
    middle = start + size * linear.itemsize
    end = middle + arcs * quadratic.itemsize
    if end > len(data):
        raise ValueError("the binary model is truncated")
    bounds = np.append(np.frombuffer(data[start:middle], linear)["first_arc"].astype(int), arcs)
    neighbors = np.frombuffer(data[middle:end], quadratic)["neighbor"]
    ordered = bounds[0] == 0 and (bounds[:-1] <= bounds[1:]).all()
    if not ordered or (neighbors < 0).any() or (neighbors >= size).any():
        raise ValueError("the binary model is damaged: an index is out of range")
    return size, end


def distinct_labels(values: list[Any]) -> list[Hashable]:
    """Return the labels of a model's variables."""
    check_limit(len(values), MAX_VARIABLES, "variables")
    labels = list(map(label_from_json, values))
    if len(set(labels)) < len(labels) or None in labels:
        raise ValueError("a variable's label is null or used twice")
    return labels
