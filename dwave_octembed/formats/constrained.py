"""LP files and dimod's CQM files, whose constraints dimod turns into penalties."""

import io
import math
import re
import struct
import warnings
from dataclasses import replace
from typing import Any

from dwave_octembed.formats.dimod_forms import json_section, model_terms
from dwave_octembed.formats.files import unzip, warn
from dwave_octembed.formats.limits import (
    MAX_INTEGERS,
    MAX_INTERACTIONS,
    MAX_VARIABLES,
    MAX_WORDS,
    check_limit,
    check_words,
)
from dwave_octembed.formats.literals import field, finite, parse_json
from dwave_octembed.formats.plain_text import counted
from dwave_octembed.formats.terms import Terms, rescaled

CQM_MAGIC = b"DIMODCQM"
_SENSE = re.compile(r"^[ \t]*+(min|max)(?:imi[sz]e|imum)?(?:[ \t]*+$|[ \t]++\w++:)", re.I | re.M)
_SECTION = re.compile(r"^[ \t]*+(subject to|s\.?t\.?|bounds|binar(y|ies)|end)[ \t]*+$", re.I | re.M)
# Gurobi names variables like x[0,1], which dimod cannot parse. Private characters stand in.
_SUBSCRIPT = re.compile(r"(?<=[\w\]])\[[^\s\[\]]*+\]")
_SIGNS = "+-*^[]<>=:"
_STAND_INS = "".join(chr(0xE000 + ord(sign)) for sign in _SIGNS)
_NUM_VARTYPES = 4  # binary, spin, integer and real
_MOST_BITS = 50  # dimod gives an integer without an upper bound the bound 2**53 - 1


def is_lp(opening: str, text: str) -> bool:
    """Return whether a text has an LP file's objective, and one more of its sections."""
    return bool((sense := _SENSE.search(opening)) and _SECTION.search(text, sense.end()))


def read_lp(text: str) -> Terms:
    """Read a model in the LP format of CPLEX and Gurobi."""
    text = re.sub(r"\\.*", "", text).replace("\u2212", "-").replace("\xa0", " ")
    check_words(text, _SIGNS, MAX_WORDS)
    hide = str.maketrans(_SIGNS, _STAND_INS)
    text = _SUBSCRIPT.sub(lambda subscript: subscript[0].translate(hide), text)
    if not (sense := _SENSE.search(text)):
        raise ValueError("the LP format needs a line 'Minimize' or 'Maximize'")
    if not re.search(r"(?i)\bend\s*+\Z", text):
        raise ValueError("the LP model does not finish with the line 'End': is the file truncated?")
    if comma := re.search(r"(?<![^\s=<>])[-+]?\d++,\d++", text):
        line = text.count("\n", 0, comma.start()) + 1
        raise ValueError(f"line {line}: write {comma[0]!r} with a decimal point and no comma")
    names = set(re.findall(r"(?<![^\s*+\[-])[^\s\d*+^\[\]<>=:./-][^\s*+^\[\]<>=:-]*+(?! *:)", text))
    check_limit(len(names), MAX_VARIABLES, "or so variables")
    import dimod

    try:
        model = dimod.lp.loads(text[sense.start() :])
    except (ValueError, RuntimeError, IndexError) as error:
        raise ValueError(
            f"dimod cannot parse the LP model ({error}). A quadratic objective must be written"
            " as '+ [ ... ]/2'"
        ) from None
    show = str.maketrans(_STAND_INS, _SIGNS)
    model.relabel_variables({name: str(name).translate(show) for name in model.variables})
    terms = _as_terms(model, list(model.constraints), "lp")
    # dimod has negated an objective that is to be maximised.
    return replace(rescaled(terms, 0, -1), maximize=True) if sense[1].lower() == "max" else terms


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
    # dimod loads the constraints in a different order each time.
    return _as_terms(model, sorted(model.constraints, key=repr), "cqm")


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


def _as_terms(given: Any, constraints: list[Any], format: str) -> Terms:
    import dimod

    check_limit(len(given.variables), MAX_VARIABLES, "variables")
    model = _convertible(given, constraints)
    _check_growth(model)
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        try:
            binary, _ = dimod.cqm_to_bqm(model)
        except (ValueError, OverflowError) as error:
            cause = re.sub(r" \(\w+\)", "", str(error))  # a label that dimod made up
            raise ValueError(f"dimod.cqm_to_bqm cannot convert the model: {cause}") from None
    if any("fractional" in str(warning.message) for warning in heard):
        warn("an inequality has fractions, so its penalty is inexact: scale it to whole numbers")

    # dimod names slack variables at random, so a stored embedding would never fit again.
    slack = [
        v for v in binary.variables if str(v).startswith("slack_") and v not in given.variables
    ]
    free = (name for i in range(2 * MAX_VARIABLES) if (name := f"slack_{i}") not in given.variables)
    binary.relabel_variables(dict(zip(slack, free, strict=False)))
    if constraints or set(binary.variables) != set(given.variables):
        warn(
            f"dimod.cqm_to_bqm turned {counted(len(given.variables), 'variable')} and"
            f" {counted(len(constraints), 'constraint')} into a QUBO of"
            f" {counted(len(binary), 'variable')}, with its default penalty. A sample may break a"
            " constraint; to choose the penalty, convert the model yourself"
        )
    is_encoded = constraints or set(binary.variables) != set(given.variables)
    return replace(model_terms(binary, format), cqm=given if is_encoded else None)


def _convertible(given: Any, constraints: list[Any]) -> Any:
    """Return a copy with fixed variables put in, and with spins and 0-1 integers as binary."""
    import dimod

    model: Any = dimod.ConstrainedQuadraticModel()
    fixed = {}
    for v in given.variables:
        vartype, low, high = given.vartype(v), given.lower_bound(v), given.upper_bound(v)
        if low == high:
            fixed[v] = low
        elif vartype is dimod.REAL:
            raise ValueError(f"the model's variable {v!r} is continuous: make it binary or integer")
        elif vartype is dimod.INTEGER and not (low == 0 and 1 <= high < 2**_MOST_BITS):
            raise ValueError(
                f"the model's integer {v!r} needs the lower bound 0 and an upper bound"
            )
        if vartype is dimod.INTEGER and high >= 2 and v not in fixed:
            model.add_variable(vartype, v, upper_bound=high)
        elif v not in fixed:
            model.add_variable(vartype if vartype is dimod.SPIN else dimod.BINARY, v)

    def terms(expression: Any) -> list[tuple[Any, ...]]:
        every = [(expression.offset,), *expression.iter_linear(), *expression.iter_quadratic()]
        return [
            (*(v for v in ends if v not in fixed), finite(float(bias)) * _product(ends, fixed))
            for *ends, bias in every
        ]

    model.set_objective(terms(given.objective))
    for number, label in enumerate(constraints):
        constraint = given.constraints[label]
        rhs = finite(float(constraint.rhs))
        model.add_constraint_from_iterable(terms(constraint.lhs), constraint.sense, rhs, number)
    return model.spin_to_binary(inplace=True)  # cqm_to_bqm fails on spins


def _product(variables: list[Any], values: dict[Any, float]) -> float:
    return math.prod(values.get(v, 1) for v in variables)


def _check_growth(model: Any) -> None:
    """A penalty joins every two bits of its constraint, so a short file can mean a huge model."""
    bits = {v: int(model.upper_bound(v)).bit_length() for v in model.variables}
    check_limit(sum(count > 1 for count in bits.values()), MAX_INTEGERS, "integer variables")
    variables = sum(bits.values())
    pairs = sum(bits[u] * bits[v] for u, v, _ in model.objective.iter_quadratic())
    for constraint in model.constraints.values():
        linear = list(constraint.lhs.iter_linear())
        reach = finite(float(sum(abs(bias) * model.upper_bound(v) for v, bias in linear)))
        slack = 0 if constraint.sense.value == "==" else int(reach).bit_length()
        variables += bool(slack)
        pairs += math.comb(sum(bits[v] for v, _ in linear) + slack, 2)
    check_limit(variables, MAX_VARIABLES, "variables")
    check_limit(pairs, MAX_INTERACTIONS, "or so interactions")
