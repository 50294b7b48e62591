"""LP files and dimod's CQM files, whose constraints become penalties."""

import io
import itertools
import re
import struct
from dataclasses import replace
from typing import Any

from dwave_octembed.formats.dimod_forms import json_section, model_terms
from dwave_octembed.formats.files import unzip
from dwave_octembed.formats.limits import MAX_VARIABLES, MAX_WORDS, check_limit, check_words
from dwave_octembed.formats.literals import field, parse_json
from dwave_octembed.formats.terms import Terms, rescaled

CQM_MAGIC = b"DIMODCQM"
_NUM_VARTYPES = 4  # binary, spin, integer and real

_SIGNS = "+-*^[]<>=:"
_SENSE = re.compile(r"^[ \t]*+(min|max)(?:imi[sz]e|imum)?(?![^\s+\[-])", re.I | re.M)
_SECTION = re.compile(r"^[ \t]*+(subject to|s\.?t\.?|bounds|binar(y|ies)|end)[ \t]*+$", re.I | re.M)
_LETTER = r"[^\s*+^\[\]<>=:-]"
_WORD = re.compile(
    rf"""(?:(?P<objective>(?:min|max)(?:imi[sz]e|imum)?)
    |(?P<constraints>subject\s++to|such\s++that|s\.t\.|st\.?)
    |(?P<foreign>sos[12]?|pwlobj|(?:general|lazy)\s++constraints|user\s++cuts|semi-continuous|semis?)
    |(?P<bounds>bounds?)|(?P<binary>bin|binary|binaries)|(?P<general>gen|generals?|integers?)
    |(?P<end>end)|(?P<keyword>free|inf|infinity|nan))(?!{_LETTER}|\[[^\s\[\]]*+\](?!\s*+/)|\s*+:)
    |(?P<number>(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?)
    |(?P<name>(?![./]){_LETTER}++(?:\[[^\s\[\]]*+\]{_LETTER}*+)*+)(?P<label>\s*+:)?""",
    re.I | re.X,
)


def is_lp(opening: str, text: str) -> bool:
    """Return whether a text has an LP file's objective, and one more of its sections."""
    return bool((sense := _SENSE.search(opening)) and _SECTION.search(text, sense.end()))


def read_lp(text: str) -> Terms:
    """Read a model in the LP format of CPLEX and Gurobi."""
    text = re.sub(r"\\.*", "", text).replace("\u2212", "-").replace("\xa0", " ")
    check_words(text, _SIGNS, MAX_WORDS)
    if not (sense := _SENSE.search(text)):
        raise ValueError("the LP format needs a line 'Minimize' or 'Maximize'")
    if not re.search(r"(?i)\bend\s*+\Z", text):
        raise ValueError("the LP model does not finish with the line 'End': is the file truncated?")
    if comma := re.search(r"(?<![^\s=<>])[-+]?\d++,\d++", text):
        raise ValueError(f"{_line(comma)}: write {comma[0]!r} with a decimal point and no comma")
    if arrow := re.search(r"->", text):
        raise ValueError(f"{_line(arrow)}: write this indicator constraint as a linear one")
    plain, variables, labels = _in_plain_words(text, sense.start())
    check_limit(len(variables), MAX_VARIABLES, "variables")
    import dimod

    try:
        model = dimod.lp.loads(_in_dimods_dialect(plain))
        model.relabel_variables({v: variables[v] for v in model.variables})
        model.relabel_constraints({c: labels[c] for c in model.constraints if c in labels})
    except (ValueError, RuntimeError, LookupError) as error:
        raise ValueError(
            f"dimod cannot parse the LP model ({error}). A quadratic objective must be written"
            " as '+ [ ... ]/2', and a constraint as terms, a comparison and a number"
        ) from None
    terms = _as_terms(model, "lp")
    # dimod has negated an objective that is to be maximised.
    return replace(rescaled(terms, 0, -1), maximize=True) if sense[1].lower() == "max" else terms


def _in_plain_words(text: str, start: int) -> tuple[str, dict[str, str], dict[str, str]]:
    """Return a model with its names numbered, and the names of its variables and constraints.

    dimod's parser fails on names such as x[0,1] and inflow. It also passes over what it does not
    understand, which is refused here.
    """
    numbered: dict[str, str] = {}
    labels: dict[str, str] = {}
    sections: list[str | None] = []
    pieces: list[str] = []
    words = itertools.chain(_WORD.finditer(text, start), [None])
    for word, following in itertools.pairwise(words):
        assert word is not None
        kind, plain = word.lastgroup, word[0]
        is_next_to = following and not text[word.end() : following.start()].strip()
        next_kind = following.lastgroup if following and is_next_to else None
        if kind == "label":
            labels[f"c{len(labels)}"], plain = word["name"], f"c{len(labels)}:"
        elif kind == "name":
            if next_kind in ("name", "number") and sections[-1] in ("objective", "constraints"):
                raise ValueError(f"{_line(word)}: expected a sign or a comparison after {plain!r}")
            plain = numbered.setdefault(plain, f"v{len(numbered)}")
        elif kind == "foreign":
            if next_kind in (None, "name", "label", "number"):
                raise ValueError(
                    f"{_line(word)}: the section {plain!r} is not read: write it as constraints"
                )
            plain = ""  # some programs write it empty
        elif kind not in ("number", "keyword"):
            if kind in sections:
                raise ValueError(
                    f"{_line(word)}: {plain!r} begins a second {kind} section: join the two, or"
                    " rename the variable of that name"
                )
            sections.append(kind)
            plain = "\nsubject to\n" if kind == "constraints" else plain
        pieces += [text[start : word.start()], plain]
        start = word.end()
    return " ".join(pieces), {plain: name for name, plain in numbered.items()}, labels


def _in_dimods_dialect(plain: str) -> str:
    """Spell comparisons in one way, and move a minus into the brackets that follow it."""

    def negated(bracket: re.Match[str]) -> str:
        terms = bracket[1] if bracket[1].startswith(("+", "-")) else f"+ {bracket[1]}"
        return "+ [ " + re.sub(r"(?<![eE])[-+]", lambda sign: "+-"[sign[0] == "+"], terms)

    plain = re.sub(r"=?([<>])=?", r"\1=", plain)
    return re.sub(r"-\s*+\[\s*+([^\[\]]*+)", negated, plain)


def _line(match: re.Match[str]) -> str:
    number = match.string.count("\n", 0, match.start()) + 1
    return f"line {number}"


def read_cqm(data: bytes) -> Terms:
    """Read what ``cqm.to_file()`` writes."""
    if not data.startswith(CQM_MAGIC):
        raise ValueError("this is not a constrained model in dimod's binary form")
    size = field(json_section(data, len(CQM_MAGIC) + 6)[0], "num_variables", int)
    check_limit(size, MAX_VARIABLES, "variables")
    members = unzip(data)
    import dimod

    try:
        for name, member in members.items():
            if name == "objective" or name.endswith("/lhs"):
                _check_expression(member, size)
            elif name == "varinfo":
                _check_vartypes(io.BytesIO(member), size)
            elif name.endswith(".json"):
                parse_json(member.decode())
        model = dimod.ConstrainedQuadraticModel.from_file(data)
    except (ValueError, TypeError, LookupError, RuntimeError, struct.error) as error:
        raise ValueError(f"the constrained model is damaged or too new ({error})") from None
    return _as_terms(_with_sorted_constraints(model), "cqm")


def _with_sorted_constraints(loaded: Any) -> Any:
    """dimod loads them in a different order each time, which would renumber the slack."""
    model = type(loaded)()
    for v in loaded.variables:
        low, high = loaded.lower_bound(v), loaded.upper_bound(v)
        model.add_variable(loaded.vartype(v), v, lower_bound=low, upper_bound=high)

    def terms(expression: Any) -> list[tuple[Any, ...]]:
        return [(expression.offset,), *expression.iter_linear(), *expression.iter_quadratic()]

    model.set_objective(terms(loaded.objective))
    for label in sorted(loaded.constraints, key=repr):
        given = loaded.constraints[label]
        soft = (given.lhs.weight(), given.lhs.penalty()) if given.lhs.is_soft() else ()
        model.add_constraint_from_iterable(terms(given.lhs), given.sense, given.rhs, label, *soft)
    return model


def _check_expression(member: bytes, most_variables: int) -> None:
    """Refuse sizes and indices that are out of range, since dimod would crash on them."""
    import numpy as np
    from dimod.serialization import fileview

    # Up to version 1.3 of the form, each expression is a whole model.
    magic = next((m for m in (b"DIMODEXPR", b"DIMODQM") if member.startswith(m)), b"DIMODEXPR")
    file = io.BytesIO(member)
    header = fileview.read_header(file, magic).data
    size, pairs = header["shape"]
    if not (0 <= size <= most_variables and pairs >= 0 and header["dtype"] == "float64"):
        raise ValueError("an expression's header is out of range")
    if magic == b"DIMODQM":
        _check_vartypes(file, size)
    else:
        used = np.frombuffer(fileview.IndicesSection.load(file), "<u4", size)
        if len(set(used)) < size or (used >= most_variables).any():
            raise ValueError("an index is out of range")
    fileview.OffsetSection.load(file, dtype=float)
    if len(fileview.LinearSection.load(file, dtype=float, num_variables=size)) != size:
        raise ValueError("an expression is truncated")
    if magic == b"DIMODQM":
        rows = (fileview.NeighborhoodSection.load(file) for _ in range(size))
        ends = [np.frombuffer(row, "<u4,<f8", count)["f0"] for count, row in rows]
    else:
        terms = np.frombuffer(fileview.QuadraticSection.load(file), "<u4,<u4,<f8", pairs)
        ends = [terms["f0"], terms["f1"]]
    if any((indices >= size).any() for indices in ends):
        raise ValueError("an index is out of range")


def _check_vartypes(file: io.BytesIO, size: int) -> None:
    import numpy as np
    from dimod.serialization.fileview import VartypesSection

    vartypes = np.frombuffer(VartypesSection.load(file), "u1,<f8,<f8", size)["f0"]
    if (vartypes >= _NUM_VARTYPES).any():
        raise ValueError("a variable's type is unknown")


def _as_terms(cqm: Any, format: str) -> Terms:
    from dwave_octembed.encoding.constrained import ConstrainedEncoding
    from dwave_octembed.encoding.weights import exact_qubo

    encoding = ConstrainedEncoding(cqm)
    qubo, flaw = exact_qubo(encoding)
    terms = model_terms(qubo, format)
    if not cqm.constraints and all(
        v in qubo.variables and cqm.lower_bound(v) == 0 for v in cqm.variables
    ):
        return terms
    remedy = (
        "round the coefficients, or use 'octembed sample' or sample_cqm, which need no exact one"
    )
    doubt = flaw and f"no QUBO holds this model exactly, since {flaw}: {remedy}"
    return replace(terms, cqm=cqm, doubt=doubt)
