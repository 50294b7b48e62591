"""JSON within limits, and the checked fields and labels in it."""

import json
import math
import re
import reprlib
from collections import Counter
from collections.abc import Hashable
from itertools import accumulate
from typing import Any

from dwave_octembed.formats.limits import (
    MAX_JSON_CONTAINERS,
    MAX_JSON_DEPTH,
    MAX_VALUES,
    check_limit,
)

# The closing quote is optional so that an unclosed string is scanned only once.
_STRING = r'"(?:[^"\\]++|\\.)*+"?'
_START = re.compile(r'\s*(\{\s*(["\'}]|\Z)|\[\s*([\[\]{"]|\Z)|\[[^\]\n]*,)')
_OPENING = 2**16
_KINDS = {dict: "an object", list: "a list", str: "a string", int: "an integer"}


def looks_like_json(text: str) -> bool:
    """Tell JSON from a table that begins with a title such as ``[draft]``."""
    return bool(_START.match(text))


def parse_json(text: str) -> Any:
    """Return the value in a JSON text, refusing what would exhaust the stack or the memory."""
    check_limit(text.count(",") + text.count('"') // 2, MAX_VALUES, "values")
    _check_structure(text[:_OPENING])  # deep nesting mostly shows here, long before the end
    _check_structure(text)

    def refuse_constant(name: str) -> None:
        found = next(m for m in re.finditer(f"{_STRING}|{name}", text) if m[0] == name)
        line = text.count("\n", 0, found.start()) + 1
        raise ValueError(f"line {line}: {name} is not a finite number")

    try:
        return json.loads(text, parse_constant=refuse_constant, object_pairs_hook=_unique_keys)
    except json.JSONDecodeError as error:
        raise ValueError(
            f"line {error.lineno}: the JSON is truncated or invalid at column {error.colno}"
            f" ({error.msg})"
        ) from None


def _check_structure(text: str) -> None:
    structure = re.sub(_STRING, "", text)
    containers = structure.count("[") + structure.count("{")
    check_limit(containers, MAX_JSON_CONTAINERS, "lists and objects, nested or not,")
    brackets = re.sub(r"[^\[\]{}]+", "", structure)[: 2 * containers]
    depth = max(accumulate(1 if bracket in "[{" else -1 for bracket in brackets), default=0)
    check_limit(depth, MAX_JSON_DEPTH, "levels of nested JSON")


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ValueError(f"the key {reprlib.repr(key)} appears twice in one JSON object")
    return fields


def field(document: Any, key: str, kind: type) -> Any:
    """Return a field that must be there and have the given JSON type."""
    if not isinstance(document, dict) or key not in document:
        raise ValueError(f"the field {key!r} is missing")
    if type(document[key]) is not kind:
        raise ValueError(f"{key!r} must be {_KINDS[kind]}, not {reprlib.repr(document[key])}")
    return document[key]


def label_from_json(value: Any) -> Hashable:
    """Return the label that a JSON value stands for: a list is a tuple."""
    if isinstance(value, list):
        return tuple(map(label_from_json, value))
    if isinstance(value, dict) or (isinstance(value, float) and not math.isfinite(value)):
        raise ValueError(f"{reprlib.repr(value)} cannot be a label")
    return value
