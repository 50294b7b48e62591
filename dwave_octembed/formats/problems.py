"""A problem file as a dimod model, or as just its graph."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from dwave_octembed.formats.detect import read_terms
from dwave_octembed.formats.files import FilePath, naming_file
from dwave_octembed.formats.terms import Terms

# These take a second to load, which a refusal need not wait for.
if TYPE_CHECKING:
    import dimod
    import networkx as nx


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
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "problem.csv")
        ...     _ = path.write_text("u;v;bias\\na;a;-1\\na;b;2,5\\n")
        ...     model = read_problem(path)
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
        terms = read_terms(path, format, instance)
        if terms.doubt and terms.cqm is None:
            raise ValueError(terms.doubt)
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
        terms = read_terms(path, format, instance)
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
