"""Choosing the reader for a problem file, by its contents unless the caller names a format."""

import re
from collections.abc import Callable
from dataclasses import replace
from numbers import Integral
from typing import NamedTuple

from dwave_octembed._core.garbage import without_collection
from dwave_octembed.formats import FORMATS, constrained, dimod_forms, graph_files
from dwave_octembed.formats.documents import arrays
from dwave_octembed.formats.documents.models import read_document
from dwave_octembed.formats.files import FilePath
from dwave_octembed.formats.foreign import refuse_foreign_text
from dwave_octembed.formats.limits import MAX_VARIABLES, check_limit
from dwave_octembed.formats.source import Source
from dwave_octembed.formats.tables import layouts
from dwave_octembed.formats.tables.matrix_market import BANNER
from dwave_octembed.formats.terms import Terms


class _Reader(NamedTuple):
    recognises: Callable[[Source], object]
    read: Callable[[Source, str], Terms]
    # A file with such an ending that has lost its header is damaged, and not a plain table.
    suffixes: tuple[str, ...] = ()


def _read_document(source: Source, format: str) -> Terms:
    if format in ("npy", "npz") and not arrays.format_of(source.data):
        raise ValueError(f"this is not in NumPy's {format} format")
    return read_document(source.document, format, source.format)


def _read_table(source: Source, format: str | None) -> Terms:
    return layouts.read_table(source.text, format, source.suffix, source.instance)


def _problem_line(words: str) -> Callable[[Source], object]:
    gap = r'[ \t,;"]++'
    line = re.compile(rf'^[ \t"]*+p{gap}(?:{words}){gap}\d++{gap}\d', re.IGNORECASE | re.MULTILINE)
    return lambda source: line.search(source.opening)


def _is_json(source: Source) -> bool:
    return source.is_document and not re.match(r"""\s*+(\w|[\[{\s\d]*+['(#:])""", source.opening)


# In the order of trial. The binary formats come first, since they have no text.
_READERS = {
    "bqm": _Reader(
        lambda s: s.data.startswith(dimod_forms.BQM_MAGIC),
        lambda s, _: dimod_forms.read_binary(s.data),
    ),
    "cqm": _Reader(
        lambda s: s.data.startswith(constrained.CQM_MAGIC),
        lambda s, _: constrained.read_cqm(s.data),
    ),
    "npy": _Reader(lambda s: arrays.format_of(s.data) == "npy", _read_document),
    "npz": _Reader(lambda s: arrays.format_of(s.data) == "npz", _read_document),
    "json": _Reader(_is_json, _read_document, (".json",)),
    "python": _Reader(lambda s: s.is_document, _read_document),
    "graphml": _Reader(
        lambda s: graph_files.GRAPHML.search(s.opening),
        lambda s, _: graph_files.read_graphml(s.text),
        (".graphml",),
    ),
    "gml": _Reader(
        lambda s: graph_files.GML.search(s.opening),
        lambda s, _: graph_files.read_gml(s.text),
        (".gml",),
    ),
    "graph6": _Reader(
        lambda s: graph_files.is_graph6(s.text),
        lambda s, _: graph_files.read_graph6(s.text, s.instance),
        (".g6", ".s6", ".graph6"),
    ),
    "lp": _Reader(
        lambda s: constrained.is_lp(s.opening, s.text),
        lambda s, _: constrained.read_lp(s.text),
        (".lp",),
    ),
    "mtx": _Reader(lambda s: BANNER.search(s.opening), _read_table, (".mtx",)),
    "qbsolv": _Reader(_problem_line(r"qubo[ \t,;\"]++[^\s,;\"]++"), _read_table),
    "dimacs": _Reader(_problem_line("edges?|col|clq|sp|max|min"), _read_table, (".col", ".clq")),
}
# These formats say what the weights mean, whichever reader finds them.
_KIND_OF_FORMAT = {"qubo": "BINARY", "ising": "SPIN", "edgelist": "CUT"}
_MEANINGS = {"BINARY": "a QUBO", "SPIN": "an Ising model", "CUT": "a graph"}


def read_terms(path: FilePath, format: str | None, instance: int | None) -> Terms:
    """Return the objective in a problem file."""
    if format is not None and str(format).lower() not in FORMATS:
        raise ValueError(f"unknown format {format!r}: choose from {', '.join(FORMATS)}")
    if isinstance(instance, bool) or not isinstance(instance, Integral | None):
        raise ValueError(f"the instance must be an integer, not {instance!r}")
    source = Source(path, format and format.lower(), instance)
    terms = read_source(source)
    if instance not in (None, 1) and terms.format not in ("orlib", "graph6"):
        raise ValueError(f"the file holds one problem, so there is no instance {instance}")
    kind = _KIND_OF_FORMAT.get(source.format or "", terms.kind)
    if kind != terms.kind and (kind == "CUT" or not terms.kind_is_assumed):
        raise ValueError(
            f"the file holds {_MEANINGS[terms.kind]}, so its format is not {source.format!r}"
        )
    is_assumed = terms.kind_is_assumed and source.format not in _KIND_OF_FORMAT
    return replace(terms, kind=kind, kind_is_assumed=is_assumed)


@without_collection()
def read_source(source: Source) -> Terms:
    """Read a file as the format that it or the caller names, and otherwise as a table."""
    format = source.format if source.format in _READERS else _announced_format(source)
    terms = _READERS[format].read(source, format) if format else _read_table(source, source.format)
    check_limit(len(terms.variables), MAX_VARIABLES, "variables")
    return terms


def _announced_format(source: Source) -> str | None:
    for format, reader in _READERS.items():
        if reader.recognises(source):
            if source.format in ("biqmac", "maxcut", "orlib"):
                raise ValueError(f"the file's format is {format!r}, not {source.format!r}")
            return format
    if source.format in (None, "edgelist"):
        refuse_foreign_text(source.text)
    if source.format is None:
        return next((name for name, r in _READERS.items() if source.suffix in r.suffixes), None)
    return None
