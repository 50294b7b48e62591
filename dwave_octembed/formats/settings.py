"""What a file says about its model: the vartype, the direction, an offset and a scale.

A *setting*, such as ``# vartype=SPIN`` or ``"maximize": true``, is always honoured. *Prose*, in a
comment, a title or a description, decides only what the format, the settings and the caller leave
open, and where it is unclear it puts the weights in doubt.
"""

import re
import reprlib
from dataclasses import dataclass, field, replace
from typing import Any

from dwave_octembed.formats.cells import folded, parse_numbers
from dwave_octembed.formats.literals import finite
from dwave_octembed.formats.terms import Terms, in_doubt, rescaled

_VARTYPES = dict.fromkeys(("binary", "boolean", "bool", "qubo"), "BINARY")
_VARTYPES |= dict.fromkeys(("spin", "spins", "ising"), "SPIN")
_DIRECTION = r"(?:max|min)(?:imi[sz](?:e[ds]?|ation|ing)|imum)?"
_OFFSET = (
    r"(?:(?:objective|energy|constant|qubo|bqm)[ _]?)?offset|const(?:ant)?"
    r"(?: term(?: of objective)?)?"
)


@dataclass
class Settings:
    """The ``vartype``, ``sense``, ``offset`` and ``scale`` that a file states, and its prose."""

    stated: dict[str, Any] = field(default_factory=dict)
    prose: list[str] = field(default_factory=list)

    def state(self, name: str, value: Any) -> None:
        """Record a setting, which may be repeated but not contradicted."""
        if self.stated.setdefault(name, value) != value:
            raise ValueError(f"the {name} is given as {self.stated[name]} and as {value}")


def vartype_named(name: Any) -> str:
    """Return ``BINARY`` or ``SPIN``, by any of their usual names."""
    if not (vartype := _VARTYPES.get(folded(name).strip().removeprefix("vartype."))):
        raise ValueError(f"expected the vartype BINARY or SPIN, not {reprlib.repr(name)}")
    return vartype


def _sense_named(name: Any) -> str:
    if not (direction := re.fullmatch(_DIRECTION, folded(name).strip())):
        raise ValueError(f"expected the sense 'min' or 'max', not {reprlib.repr(name)}")
    return direction[0][:3]


_GAP = r'[ \t,;:="|]'
_SETTING = re.compile(
    rf"\bvartype(?:{_GAP}++(?=spin\b|binary\b)|[ \t\",;]*+[:=]{_GAP}*+)(?P<vartype>[\w.]*+)"
    rf"|\b(?:sense|direction|objective|goal){_GAP}++(?P<sense>{_DIRECTION})\b"
    rf"|\b(?:(?P<is_offset>{_OFFSET})|scale)(?P<gap>{_GAP}++)"
    r"(?P<number>[-+\u2212]?[.,]?\d(?:[.,]?\d)*+\.?(?:e[-+]?\d++)?|[-+]?(?:nan|inf)\b)",
    re.IGNORECASE,
)
# What may stand beside the settings in a comment that is no sentence.
_ASIDE = re.compile(r"\w++ ?[:=] ?[^\s,;]++|\(.*|#.*|\W")


def take_comment(settings: Settings, comment: str, line: int) -> None:
    """Record the settings in a comment, and its prose."""
    is_sentence = bool(_ASIDE.sub("", _SETTING.sub(";", comment)))
    for found in _SETTING.finditer(comment):
        if not is_sentence or (found["vartype"] and re.search("[:=]", found[0])):
            _take_setting(settings, found, line)
    settings.prose.append(comment if is_sentence else _SETTING.sub(";", comment))


def take_line(settings: Settings, text: str, line: int, has_weights: bool) -> bool:
    """Record a line that is a setting and no row of the table, and return whether it is one."""
    if not (found := _SETTING.fullmatch(text.strip(' \t,;"|'))):
        return False
    if found["number"] and not re.search("[:=]", found["gap"]):
        # "offset 5" may be an edge, and "offset,1,5" a term.
        is_term = "," in found["gap"] and "," in found["number"]
        if is_term or not has_weights or not found["is_offset"]:
            return False
    _take_setting(settings, found, line)
    return True


def _take_setting(settings: Settings, found: re.Match[str], line: int) -> None:
    delimiter = ";" if ";" in found[0] else " "
    numbers = parse_numbers([(line, found["number"])], delimiter) if found["number"] else []
    try:
        if numbers:
            settings.state("offset" if found["is_offset"] else "scale", numbers[0])
        elif found["sense"]:
            settings.state("sense", _sense_named(found["sense"]))
        else:
            settings.state("vartype", vartype_named(found["vartype"]))
    except ValueError as error:
        raise ValueError(f"line {line}: {error}") from None


_METADATA = re.compile(r"meta.*|info")
# Fields that describe a model or its solutions, and cannot change it.
_REMARK = re.compile(
    r"meta.*|info|id|version|name|title|description|comments?|notes?|authors?|date|created.*"
    r"|seed|n|m|size|shape|nnz|density|(num|n|number_of)_.*|solutions?|energy"
    r"|(best|optim|ground|known).*"
)


def settings_in_fields(fields: dict[Any, Any]) -> tuple[Settings, dict[Any, Any]]:
    """Return the settings among a document's fields, and the fields that are not understood."""
    settings, unknown = Settings(), {}
    for key, value in fields.items():
        name, word = str(key).lower(), folded(value).strip() if isinstance(value, str) else ""
        flag = name.removeprefix("is_") if value in (True, False) else ""
        if value is None:
            continue
        if name in ("vartype", "variable_type", "variable_domain"):
            settings.state("vartype", vartype_named(value))
        elif name == "sense" or re.fullmatch(_DIRECTION, word):
            settings.state("sense", _sense_named(value))
        elif re.fullmatch("(max|min)imi[sz]e", flag):
            settings.state("sense", "max" if flag.startswith("max") == bool(value) else "min")
        elif flag in _VARTYPES:
            is_spin = (_VARTYPES[flag] == "SPIN") == bool(value)
            settings.state("vartype", "SPIN" if is_spin else "BINARY")
        elif word in _VARTYPES and re.search("type|kind|domain|model|form", name):
            settings.state("vartype", _VARTYPES[word])
        elif re.fullmatch(_OFFSET, name):
            settings.state("offset", finite(value))
        elif name == "scale" and (value == 1 or "variable_domain" in fields):  # as in BQPJSON
            settings.state("scale", finite(value))
        elif isinstance(value, str):
            settings.prose.append(value)
        elif not _REMARK.fullmatch(name):
            unknown[key] = value
    for key, value in fields.items():
        if _METADATA.fullmatch(str(key).lower()) and isinstance(value, dict):
            # Its numbers may tell how the model was made, so only its words count.
            words = {k: x for k, x in value.items() if isinstance(x, str | bool)}
            inner, _ = settings_in_fields(words)
            settings = Settings(inner.stated | settings.stated, settings.prose + inner.prose)
    return settings, unknown


def doubt_about_fields(names: list[Any]) -> str | None:
    """Describe any fields that are not understood."""
    if not names:
        return None
    return (
        f"the fields {reprlib.repr(names)} may change the model, and are not read: work them into"
        " it, or move them under 'metadata'"
    )


_PROSE_VARTYPES = {
    "SPIN": re.compile(r"(?<![a-z])(ising|spins?)(?![a-z])"),
    "BINARY": re.compile(r"(?<![a-z])(qubo|binary(?! quadratic model))(?![a-z])"),
}
_PROSE_CUT = re.compile(r"\bmax(imum)?\W?cut\b")
_PROSE_DIRECTION = re.compile(
    r"^\W*+(max|min)imi[sz](?:e|ation)(?:\W++(?:problem|true|x\W*t?\W*q\W*x))?\W*$", re.MULTILINE
)
_PROSE_NUMBER = re.compile(r"(offset|\bscale)\W{0,3}[:=]\W{0,3}\d")


def honour(terms: Terms, settings: Settings, asked: str | None) -> Terms:
    """Return the terms as the file describes them, given the format that the caller asked for.

    The objective is ``scale * (offset + terms)``, as BQPJSON and QUBOTools define it.
    """
    stated, prose = settings.stated, "\n".join(settings.prose).lower()
    offset, scale = stated.get("offset", 0.0), stated.get("scale", 1.0)
    direction = _PROSE_DIRECTION.search(prose)
    if sense := stated.get("sense", direction and direction[1]):
        terms = replace(terms, maximize=sense == "max", may_be_maximised=False)
    if terms.kind == "CUT":
        if "vartype" in stated or (offset, scale) != (0, 1):
            return in_doubt(
                terms,
                "a cut has no vartype, offset or scale, but the file states one: remove it, or"
                " write the model as 'u v bias' terms",
            )
        return terms

    if "vartype" in stated:
        terms = replace(terms, kind=stated["vartype"], kind_is_assumed=False)
    elif terms.kind_is_assumed and asked not in ("qubo", "ising"):
        terms = _with_vartype_in_prose(terms, prose)
    if not sense and not terms.maximize and re.search("maximi[sz]", prose):
        terms = replace(terms, may_be_maximised=True)
    if (number := _PROSE_NUMBER.search(prose)) and number[1] not in stated:
        terms = in_doubt(
            terms,
            f"a sentence gives the {number[1]} a value that may not apply to this model: state"
            f" the one that does, as in '# {number[1]}=1.5'",
        )
    return rescaled(terms, offset, scale)


def vartypes_in(prose: str) -> list[str]:
    """Return the vartypes that a text speaks of."""
    return [vartype for vartype, words in _PROSE_VARTYPES.items() if words.search(prose.lower())]


def _with_vartype_in_prose(terms: Terms, prose: str) -> Terms:
    vartypes = vartypes_in(prose)
    if len(vartypes) == 1:
        return replace(terms, kind=vartypes[0], kind_is_assumed=False)
    if vartypes:
        return in_doubt(
            terms,
            "the file speaks of both binary variables and spins: give the format as 'qubo' or"
            " 'ising'",
        )
    if _PROSE_CUT.search(prose) and not any(u == v and w for (u, v), w in terms.weights.items()):
        return in_doubt(
            terms,
            "the file speaks of Max-Cut: give the format as 'edgelist' if it lists the graph's"
            " edges, and otherwise as 'qubo' or 'ising'",
        )
    return terms
