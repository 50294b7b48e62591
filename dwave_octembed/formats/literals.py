"""JSON and Python's printed lists and dicts, parsed within limits, and the values in them.

A Python literal is respelled as JSON, so nothing is evaluated. ``ast.literal_eval`` would take
about 5 kB of memory for each entry of a QUBO.
"""

import contextlib
import json
import math
import re
import reprlib
import sys
import warnings
from collections import Counter
from collections.abc import Hashable
from itertools import accumulate
from typing import Any

from dwave_octembed.formats import limits
from dwave_octembed.formats.files import line_at
from dwave_octembed.formats.limits import check_limit, check_words

# The closing quote is optional so that an unclosed string is scanned only once.
_STRING = r'"(?:[^"\\]++|\\.)*+"?'
_OPENING = 2**16
_KINDS = {dict: "an object", list: "a list", str: "a string", int: "an integer"}


class _InvalidJSON(ValueError):
    """The text is within the limits, but is not JSON."""


def parse_json(text: str) -> Any:
    """Return the value in a JSON text, refusing what would exhaust the stack or the memory."""
    check_limit(text.count(",") + text.count('"') // 2, limits.MAX_VALUES, "values")
    check_nesting(re.sub(_STRING, "", text[:_OPENING]))  # deep nesting mostly shows this early
    check_nesting(re.sub(_STRING, "", text))

    def refuse_constant(name: str) -> None:
        found = next(m for m in re.finditer(f"{_STRING}|{name}", text) if m[0] == name)
        raise ValueError(f"line {line_at(text, found.start())}: {name} is not a finite number")

    try:
        return json.loads(text, parse_constant=refuse_constant, object_pairs_hook=_unique_keys)
    except json.JSONDecodeError as error:
        raise _InvalidJSON(
            f"line {error.lineno}: the JSON is truncated or invalid at column {error.colno}"
            f" ({error.msg})"
        ) from None


def check_nesting(structure: str, pairs: str = "[]{}") -> None:
    """Refuse too many or too deeply nested brackets, in a text whose strings are taken out."""
    opening = pairs[::2]
    containers = sum(map(structure.count, opening))
    check_limit(containers, limits.MAX_JSON_CONTAINERS, "lists and objects, nested or not,")
    brackets = re.sub(f"[^{re.escape(pairs)}]+", "", structure)[: 2 * containers]
    depth = max(accumulate(1 if bracket in opening else -1 for bracket in brackets), default=0)
    check_limit(depth, limits.MAX_JSON_DEPTH, "levels of nested JSON or brackets")


def _unique_keys(pairs: list[tuple[Any, Any]]) -> dict[Any, Any]:
    """Return the pairs as a dict, in which no later value may hide an earlier one."""
    fields = dict(pairs)
    if len(fields) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ValueError(f"the key {reprlib.repr(key)} appears twice in one object or dict")
    return fields


_NAME = r"[^\W\d][\w ]{0,40}[:=]\s*+"  # as in "Q = {", or from print("Q:", Q)
_CALL = (
    r"\b(?:(?:np\.|numpy\.)?(?:array|matrix|u?int\d+|float\d+|str_)"
    r"|defaultdict|frozenset|BinaryQuadraticModel)\("
)
_VALUE = (
    r"""\{\s*+(?:["'(}#]|[-\w.()]++\s*:|\Z)|\[\s*+(?:[\[\]{("'#]|\Z)|\[[^\]\n]*,"""
    rf"|\(\s*+[\[{{]|\((?:\([^()\n]*\), ){{2}}|{_CALL}"
)
_START = re.compile(rf"(?:\s*+#.*+)*+\s*+(?:(?:{_NAME}[-+.\w]++\s++){{0,9}}({_NAME}))?({_VALUE})")
_STRING_OR_COMMENT = re.compile(r"""('(?:[^'\\\n]++|\\.)*+'?|"(?:[^"\\\n]++|\\.)*+"?|\#.*+)""")
_ASSIGNMENT = re.compile(r"^([^\W\d][\w ]{0,40}?) ?[:=]", re.MULTILINE)
_MOST_NAMES = 10_000
_PLAIN_LABEL = r"(0|[1-9][0-9]{0,29})|'([^'\\]*)'"
_PLAIN_PAIR = re.compile(rf"\((?:{_PLAIN_LABEL}), ?(?:{_PLAIN_LABEL})\)")
_NOT_JSON = re.compile(
    r"['(#=]|None|True|False|\d\.(?!\d)|[{,]\s*+-?\d++\s*+:|,\s*+[\]}]|\d +-?\d|\]\s++\["
)

# Text holds no control characters, so these can stand in for what is set aside.
_STRING_MARK, _CALL_MARK = "\0", "\1"
_RESPELLINGS = (
    (_CALL, _CALL_MARK),
    (r", dtype=[\w.]+|,(?=\s*+[\])}])|\+(?<![eE]\+)(?=[\d.])", ""),
    (r"\.(?<=\d\.)(?!\d)", ".0"),
    (r"\.(?<!\d\.)(?=\d)", "0."),
    ("\u2212", "-"),
    ("True", "true"),
    ("False", "false"),
    ("None", "null"),
)
# JSON's keys are strings, so a dict becomes the list: key, null, value, key, null, value...
_PUNCTUATION = str.maketrans(
    {"(": '{"tuple":[', "{": '{"dict":[', _CALL_MARK: '{"call":[', ")": "]}", "}": "]}"}
    | {":": ",null,"}
)


def looks_like_literal(text: str) -> bool:
    """Tell JSON or Python's notation from a table, whose title or rows may have brackets too."""
    if not (start := _START.match(text)):
        return False
    first_line, _, rest = text[start.start(2) :].partition("\n")
    is_complete = sum(map(first_line.count, "[(")) == sum(map(first_line.count, "])"))
    return bool(start[1]) or "{" in first_line or not (is_complete and rest.strip())


def parse_literal(text: str) -> Any:
    """Return the value in JSON, or in Python's notation. ``name = value`` lines give a dict."""
    try:
        return parse_json(text)
    except _InvalidJSON:
        if not _NOT_JSON.search(re.sub('"[^"]*"', "", text[: limits.MAX_LITERAL_LENGTH])):
            raise
    check_limit(len(text), limits.MAX_LITERAL_LENGTH, "characters of a Python literal")
    check_words(text, ",:=#'\"", limits.MAX_WORDS)
    pieces = _STRING_OR_COMMENT.split(re.sub(r"<class '[\w.]+'>,", "", text))
    strings = (_respell_string(piece) for piece in pieces[1::2] if piece[0] != "#")
    code = "".join(
        piece if i % 2 == 0 else _STRING_MARK * (piece[0] != "#") for i, piece in enumerate(pieces)
    )
    check_nesting(code, "[]{}()")
    with warnings.catch_warnings(action="ignore"):  # of escapes that Python does not know
        code = re.sub(_STRING_MARK, lambda _: next(strings), _respell(code))
    try:
        return json.loads(code, object_hook=_build)
    except json.JSONDecodeError as error:
        raise ValueError(
            f"line {error.lineno}: the JSON or Python literal is truncated or invalid. It may hold"
            " only finite numbers, strings, tuples, lists and dicts, and is never evaluated"
        ) from None


def _respell(code: str) -> str:
    if "..." in code:
        raise ValueError("NumPy left out entries as '...' in printing: save it with numpy.save")
    if "," not in code and "{" not in code:  # NumPy prints a matrix without commas
        code = re.sub(r"(?<=[\d.\]])(?=\s++[-\d\[])", ",", code)
    for pattern, replacement in _RESPELLINGS:
        code = re.sub(pattern, replacement, code)
    if re.match(rf"\s*+{_NAME}", code):
        code = "{" + _ASSIGNMENT.sub(r',"\1":', code, _MOST_NAMES).replace(",", "", 1) + "}"
    return code.translate(_PUNCTUATION)


def _respell_string(literal: str) -> str:
    """Return a string as JSON, or as something invalid if it is malformed."""
    if len(literal) > 1 and literal[-1] == literal[0]:
        with contextlib.suppress(UnicodeError):
            return json.dumps(
                literal[1:-1].encode("latin-1", "backslashreplace").decode("unicode_escape")
            )
    return "?"


def _build(spelled: dict[str, list[Any]]) -> Any:
    ((kind, items),) = spelled.items()
    if kind == "tuple":
        return tuple(items)
    if kind == "call":
        return items[0] if len(items) == 1 else items
    if items and None not in items:
        return items  # a set
    if len(items) % 3 or any(colon is not None for colon in items[1::3]):
        raise ValueError("a dict in the literal is not of the form {key: value, ...}")
    return _unique_keys(list(zip(map(label_from_json, items[::3]), items[2::3], strict=True)))


def field(document: Any, key: str, kind: type) -> Any:
    """Return a field that must be there and have the given JSON type."""
    if not isinstance(document, dict) or key not in document:
        raise ValueError(f"the field {key!r} is missing")
    if type(document[key]) is not kind:
        raise ValueError(f"{key!r} must be {_KINDS[kind]}, not {reprlib.repr(document[key])}")
    return document[key]


def is_list(value: Any) -> bool:
    """Return whether a value is a list, or a tuple of a Python literal."""
    return isinstance(value, list | tuple)


def finite(value: Any) -> float:
    """Return a value that must be a finite number."""
    if type(value) not in (int, float, bool) or not abs(value) <= sys.float_info.max:
        raise ValueError(f"a bias or offset must be a finite number, not {reprlib.repr(value)}")
    return float(value)


def label_from_json(value: Any) -> Hashable:
    """Return the label that a JSON value stands for: a list is a tuple."""
    if is_list(value):
        return tuple(map(label_from_json, value))
    if isinstance(value, dict) or (isinstance(value, float) and not math.isfinite(value)):
        raise ValueError(f"{reprlib.repr(value)} cannot be a label")
    return value


def label_from_key(key: Any) -> Hashable:
    """Return the integer or the tuple that ``str`` turned into a JSON key, or else the key."""
    if isinstance(key, str) and re.fullmatch("0|-?[1-9][0-9]{0,29}", key):
        return int(key)
    if isinstance(key, str) and (pair := _PLAIN_PAIR.fullmatch(key)):  # a short cut for most keys
        return int(pair[1]) if pair[1] else pair[2], int(pair[3]) if pair[3] else pair[4]
    if isinstance(key, str) and len(key) < 1000 and re.fullmatch(r"[(\[][^,]*,.*[)\]]", key):
        with contextlib.suppress(ValueError):
            return label_from_json(parse_literal(key))
    return label_from_json(key)


def variable_from(value: Any) -> Hashable:
    """Return the label at one end of a pair. An array of floats holds the index 3 as 3.0."""
    if value is None or (isinstance(value, float) and not value.is_integer()):
        raise ValueError(f"expected a variable, not {value!r}: a matrix must be square")
    return int(value) if isinstance(value, float) else label_from_json(value)
