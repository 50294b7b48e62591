"""A problem file as a dimod model, or as just its graph, by the reader that its contents choose."""

import math
import re
from dataclasses import dataclass, replace
from numbers import Integral
from typing import TYPE_CHECKING

from dwave_octembed._core.garbage import without_collection
from dwave_octembed.formats import FORMATS, constrained, dimod_forms, graphs
from dwave_octembed.formats.counted import MATRIX_MARKET
from dwave_octembed.formats.documents import read_document
from dwave_octembed.formats.files import FilePath, naming_file, refuse_foreign_text
from dwave_octembed.formats.limits import MAX_VARIABLES, check_limit
from dwave_octembed.formats.source import Source
from dwave_octembed.formats.tables import read_table
from dwave_octembed.formats.terms import EDGE_FORMATS, Terms

# These take a second to load, which a refusal need not wait for.
if TYPE_CHECKING:
    import dimod
    import networkx as nx

# These formats leave no sign in a file, so a sign of another outranks them.
_UNSIGNED = ("biqmac", "coo", "csv", "ising", "matrix", "maxcut", "orlib", "qubo", *EDGE_FORMATS)
# These formats say what the weights mean, whichever reader finds them.
_KIND_OF_FORMAT = {"qubo": "BINARY", "ising": "SPIN", "edgelist": "CUT", "maxcut": "CUT"}
_MEANINGS = {"BINARY": "a QUBO", "SPIN": "an Ising model", "CUT": "a graph"}

_MAGIC = {dimod_forms.BQM_MAGIC: "bqm", constrained.CQM_MAGIC: "cqm"}
_PYTHON = re.compile(r"""\s*+(\w|[\[{\s\d]*+['(#:])""")
_PROBLEM_LINE = r'(?im)^[ \t"]*+p{gap}(?:{kind}){gap}\d++{gap}\d'.replace("{gap}", r'[ \t,;"]++')
_SIGNS = {
    "graphml": graphs.GRAPHML,
    "gml": graphs.GML,
    "mtx": MATRIX_MARKET,
    "qbsolv": re.compile(_PROBLEM_LINE.format(kind=r'qubo[ \t,;"]++[^\s,;"]++')),
    "dimacs": re.compile(_PROBLEM_LINE.format(kind="edges?|col|clq|sp|max|min")),
}
# A file with such a name that has lost its sign is damaged, and no plain table.
_SUFFIXES = {f".{name}": name for name in ("gml", "graph6", "graphml", "json", "lp", "mtx")}
_SUFFIXES |= {".g6": "graph6", ".s6": "graph6", ".col": "dimacs", ".clq": "dimacs"}
# D-Wave's Qubist and QOBLIB tell their formats by the name alone.
_TABLE_SUFFIXES = {".qh": "ising", ".qs": "biqmac"}


@dataclass(frozen=True)
class ProblemFile:
    """A model, and what its energy means in the terms of the file that it came from."""

    model: "dimod.BinaryQuadraticModel"
    format: str
    maximize: bool
    objective_name: str  # "cut" or "objective"
    vartype_is_assumed: bool  # whether the variables are binary only because nothing said
    # If the file has constraints or integers, `model` encodes this, which is to be minimised.
    cqm: "dimod.ConstrainedQuadraticModel | None" = None
    doubt: str | None = None  # why only the graph of that encoding can be trusted

    def objective(self, energy: float) -> float:
        """Return the file's own objective for a sample with this energy."""
        return 0.0 - energy if self.maximize else float(energy)


def read_problem(
    path: FilePath,
    format: str | None = None,
    *,
    maximize: bool | None = None,
    instance: int | None = None,
) -> "dimod.BinaryQuadraticModel":
    """Read a QUBO, an Ising model or a graph from a file, which may be compressed.

    The model's lowest energy is the file's best solution: the energy equals an objective that
    is minimised, and is minus one that is maximised. A graph is read as its Max-Cut problem.
    Variables keep the file's own numbers or names, and pairs of weight zero are left out.

    Args:
        path: The file.
        format: One of ``biqmac``, ``bqm``, ``coo``, ``cqm``, ``csv``, ``dimacs``, ``edgelist``,
            ``gml``, ``graph6``, ``graphml``, ``ising``, ``json``, ``lp``, ``matrix``, ``maxcut``,
            ``mtx``, ``npy``, ``npz``, ``orlib``, ``python``, ``qbsolv`` and ``qubo``.
            By default it is found from the contents.
        maximize: Whether the file's objective is to be maximised. By default, cuts,
            OR-Library problems and models that say so are, and the rest are minimised.
        instance: Which problem of an OR-Library or graph6 file to read, counting from 1.

    Raises:
        ValueError: If the file is malformed, is over a size limit, or could mean two things.
            The message names the line, or the formats to choose from.
        OSError: If the file cannot be opened.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("problem.csv").write_text("u;v;bias\\na;a;-1\\na;b;2,5\\n")
        >>> model = read_problem("problem.csv")
        >>> float(model.energy({"a": 1, "b": 1}))
        1.5
    """
    file = read_problem_file(path, format, maximize=maximize, instance=instance)
    if file.doubt:
        with naming_file(path):
            raise ValueError(file.doubt)
    return file.model


def read_problem_file(
    path: FilePath,
    format: str | None = None,
    *,
    maximize: bool | None = None,
    instance: int | None = None,
) -> ProblemFile:
    """Do as :func:`read_problem`, and keep the format and the way back to its objective."""
    if maximize not in (None, True, False):
        raise ValueError(f"maximize must be True, False or None, not {maximize!r}")
    with naming_file(path):
        terms = _read_terms(path, format, instance)
        if terms.doubt and terms.cqm is None:
            raise ValueError(terms.doubt)
        if terms.may_be_maximised and maximize is None:
            raise ValueError(
                "the file speaks of maximising, and may mean this objective or another: give"
                " --maximize or maximize=True if it does, and otherwise state '# sense=min'"
            )
        if terms.cqm is not None and maximize not in (None, terms.maximize):
            raise ValueError("a constrained model keeps its direction: change it in the file")
        if not math.isfinite(sum(map(abs, terms.weights.values()), abs(terms.offset))):
            raise ValueError("the weights add up to more than a float can hold: scale them down")
    maximize = terms.maximize if maximize is None else bool(maximize)
    model = _build_model(terms, sign=-1 if maximize else 1)
    name = "cut" if terms.kind == "CUT" else "objective"
    return ProblemFile(
        model, terms.format, maximize, name, terms.kind_is_assumed, terms.cqm, terms.doubt
    )


def read_problem_graph(
    path: FilePath, format: str | None = None, *, instance: int | None = None
) -> "nx.Graph":
    """Return a file's variables and non-zero pairs, even if the weights could mean two things."""
    with naming_file(path):
        terms = _read_terms(path, format, instance)
    import networkx as nx

    graph = nx.Graph()
    graph.add_nodes_from(terms.variables)
    graph.add_edges_from((u, v) for (u, v), weight in terms.weights.items() if u != v and weight)
    return graph


def _build_model(terms: Terms, sign: int) -> "dimod.BinaryQuadraticModel":
    import dimod

    model = dimod.BinaryQuadraticModel("BINARY" if terms.kind == "BINARY" else "SPIN")
    model.add_linear_from((variable, 0.0) for variable in terms.variables)
    pairs = [(u, v, sign * weight) for (u, v), weight in terms.weights.items() if u != v and weight]
    if terms.kind == "CUT":
        # An edge adds w (1 - s t) / 2 to the cut, and a loop is never cut.
        model.add_quadratic_from((u, v, -weight / 2) for u, v, weight in pairs)
        model.offset = sum(weight for _, _, weight in pairs) / 2
    else:
        model.add_linear_from((u, sign * w) for (u, v), w in terms.weights.items() if u == v)
        model.add_quadratic_from(pairs)
        model.offset = 0.0 + sign * terms.offset
    return model


def _read_terms(path: FilePath, format: str | None, instance: int | None) -> Terms:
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
    format = _announced_format(source) if source.format in (None, *_UNSIGNED) else source.format
    if format is None:
        source.format = source.format or _TABLE_SUFFIXES.get(source.suffix)
        terms = read_table(source, source.format)
    elif source.format in ("biqmac", "orlib"):
        raise ValueError(f"the file's format is {format!r}, not {source.format!r}")
    else:
        if source.format == "maxcut":  # the file has its own layout, so only the meaning is left
            source.format = "edgelist"
        terms = _read_as(source, format)
    check_limit(len(terms.variables), MAX_VARIABLES, "variables")
    return terms


def _announced_format(source: Source) -> str | None:
    """Return the format that a file's contents show, or else its name."""
    if magic := _MAGIC.get(source.data[:8]) or source.array_format:
        return magic
    if source.is_document:
        return "python" if _PYTHON.match(source.opening) else "json"
    for format, sign in _SIGNS.items():
        if sign.search(source.opening):
            return format
    if graphs.is_graph6(source.text):
        return "graph6"
    if constrained.is_lp(source.opening, source.text):
        return "lp"
    if source.format in (None, *EDGE_FORMATS):
        refuse_foreign_text(source.text)
    return None if source.format else _SUFFIXES.get(source.suffix)


def _read_as(source: Source, format: str) -> Terms:
    match format:
        case "bqm":
            return dimod_forms.read_binary(source.data)
        case "cqm":
            return constrained.read_cqm(source.data)
        case "lp":
            return constrained.read_lp(source.text)
        case "gml":
            return graphs.read_gml(source.text, source.format)
        case "graphml":
            return graphs.read_graphml(source.text, source.format)
        case "graph6":
            return graphs.read_graph6(source.text, source.instance)
        case "npy" | "npz" if not source.array_format:
            raise ValueError(f"this is not in NumPy's {format} format")
        case "json" | "npy" | "npz" | "python":
            return read_document(source.document, format, source.format)
    return read_table(source, format)
