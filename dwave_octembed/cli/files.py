"""Reading the files that a command names, and checking before a search that it can write."""

import os
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from dwave_octembed.cli.console import BadInput, say
from dwave_octembed.formats.plain_text import counted

if TYPE_CHECKING:
    import dimod
    import networkx as nx

    from dwave_octembed.formats.embeddings import StoredEmbedding
    from dwave_octembed.formats.problems import ProblemFile


def read_graphs(
    problem_path: str, format: str | None, instance: int | None, target_spec: str
) -> tuple["nx.Graph", "nx.Graph"]:
    """Return the problem's graph and the target."""
    from dwave_octembed.formats.problems import read_problem_graph

    problem = read_problem_graph(problem_path, format, instance=instance)
    require_variables(problem, problem_path)
    return problem, read_target(target_spec)


def read_model_and_graphs(
    problem_path: str, format: str | None, instance: int | None, target_spec: str
) -> tuple["dimod.BinaryQuadraticModel", "nx.Graph", "nx.Graph"]:
    """Return the problem with its weights, its graph, and the target."""
    from dwave_octembed.formats.problems import read_problem

    model = read_problem(problem_path, format, instance=instance)
    problem = graph_of(model)
    require_variables(problem, problem_path)
    return model, problem, read_target(target_spec)


def graph_of(model: "dimod.BinaryQuadraticModel") -> "nx.Graph":
    """Return a model's variables and interactions."""
    import networkx as nx

    graph = nx.empty_graph(list(model.variables))
    graph.add_edges_from(model.quadratic)
    return graph


def read_target(spec: str) -> "nx.Graph":
    """Return the target. Its reader loads only now, so that a bad problem is refused sooner."""
    from dwave_octembed.formats import targets

    return targets.read_target(spec)


def say_what_was_assumed(file: "ProblemFile", path: str) -> None:
    """Name the format and the vartype if the file leaves them open, and how to ask for spins."""
    if file.vartype_is_assumed:
        # As ising, three rows of three whole numbers would be pairs.
        is_small_matrix = file.format == "matrix" and len(file.model) < 4
        remedy = (
            "begin the file with '# vartype=SPIN'" if is_small_matrix else "give --format ising"
        )
        say(
            f"Note: {path} is read as {file.format}, a QUBO with the vartype BINARY (0 or 1). "
            f"For spins (-1 or +1), {remedy}."
        )


def require_variables(problem: "nx.Graph", path: str) -> None:
    """Refuse an empty problem, whose embedding would look like a failure."""
    if not problem:
        raise ValueError(f"{path}: the problem has no variables")


def read_stored_chains(path: str, problem: "nx.Graph") -> "StoredEmbedding":
    """Return a stored embedding without the chains that the problem has no use for."""
    from dwave_octembed.formats.embeddings import load_embedding

    stored = load_embedding(path, problem)
    if unknown := [v for v in stored if v not in problem]:
        say(
            f"Warning: {path}: ignoring {counted(len(unknown), 'chain')} for variables that are "
            f"not in the problem, such as {unknown[0]!r}"
        )
    for v in unknown:
        del stored[v]
    stored.update({v: list(dict.fromkeys(chain)) for v, chain in stored.items()})
    return stored


def check_output(path: str, others: dict[str, str | None]) -> None:
    """Refuse a path for the embedding unless it is free or holds an earlier embedding."""
    _check_writable("-o", path, others)
    # Another program's embedding is not replaced: that program could not read ours.
    if os.path.isfile(path) and os.path.getsize(path) and not _is_ours(path):
        raise BadInput(
            f"-o {path} exists and is not a stored embedding in octembed's own format: remove it,"
            " or choose another name"
        )


def check_plot(path: str, others: dict[str, str | None]) -> None:
    """Refuse a path for the picture, or any picture if matplotlib is missing."""
    from dwave_octembed.drawing.canvas import require_matplotlib

    if Path(path).suffix.lower() not in (".png", ".svg"):
        raise BadInput(f"--plot {path} must end in .png or .svg")
    _check_writable("--plot", path, others)
    try:
        require_matplotlib()
    except ImportError as error:
        raise BadInput(str(error)) from None


def _is_ours(path: str) -> bool:
    from dwave_octembed.formats.embeddings import is_stored_embedding, load_copies

    try:
        return is_stored_embedding(path) or load_copies(path) is not None
    except ValueError:
        return False


def _check_writable(option: str, path: str, others: dict[str, str | None]) -> None:
    if path in ("", "-"):
        raise BadInput(f"{option} needs a file name; --json prints the chains")
    for role, other in others.items():
        if other is not None and _same_file(path, other):
            raise BadInput(f"{option} {path} would overwrite {role}: choose another name")
    if os.path.isdir(path) or not os.path.basename(path):
        raise BadInput(f"{option} {path} is a folder: give the name of a file")
    try:
        if Path(path).exists() and not os.access(path, os.W_OK):
            raise BadInput(f"{option} {path} is read-only")
        # A file is replaced by a draft beside it; a pipe or a device is written directly.
        if os.path.isfile(path) or not os.path.exists(path):
            tempfile.TemporaryFile(dir=os.path.dirname(os.path.realpath(path))).close()
    except OSError as error:
        raise BadInput(f"{option} {path} cannot be written: {error.strerror}") from None


def _same_file(first: str, second: str) -> bool:
    if os.path.exists(first) and os.path.exists(second):
        return os.path.samefile(first, second)
    return os.path.realpath(first) == os.path.realpath(second)
