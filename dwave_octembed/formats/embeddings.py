"""Embeddings and copies kept on disk as versioned JSON, and embeddings from other programs."""

import contextlib
import gzip
import json
import math
import os
import re
import reprlib
import textwrap
from collections.abc import Hashable, Iterable, Iterator, Mapping
from numbers import Integral
from typing import Any

from dwave_octembed.formats.files import FilePath, naming_file, write_atomically
from dwave_octembed.formats.graphs import EDGE_FIELDS
from dwave_octembed.formats.limits import MAX_BYTES, MAX_JSON_DEPTH, check_limit
from dwave_octembed.formats.literals import (
    field,
    is_list,
    label_from_json,
    label_from_key,
    parse_json,
    variable_from,
)
from dwave_octembed.formats.source import Source

_FORMAT = "dwave-octembed-embedding"
_COPIES_FORMAT = "dwave-octembed-copies"
_VERSION = 1  # of both
_TELLING_NAME = re.compile("embed|chains", re.IGNORECASE)


class StoredEmbedding(dict[Hashable, list[Hashable]]):
    """A dict of chains that also tells what it was made for.

    Attributes:
        target: The recorded description of the target, or ``None``.
        seed: The recorded random seed, or ``None``.
    """

    target: str | None = None
    seed: int | None = None


def save_embedding(
    embedding: Any,
    path: FilePath,
    *,
    target: Any = None,
    seed: int | None = None,
) -> None:
    """Write an embedding as JSON. If that fails, any earlier file stays as it was.

    Labels may be integers, strings, floats and nested tuples of these, and come back as such.
    NumPy's integers come back as Python's.

    Args:
        embedding: The chain of qubits for each variable, or the result of :func:`embed`.
        path: The file to write, gzipped if its name ends in ``.gz``.
        target: A description of the target, or a NetworkX graph whose name is recorded.
        seed: The random seed that gave the embedding. A result keeps its seed, and an embedding
            from :func:`load_embedding` its target and seed, unless others are given.

    Raises:
        ValueError: If the result is a failure, or a label, the target or the seed cannot be
            stored.
        OSError: If the file cannot be written.

    Example:
        >>> save_embedding({"a": [0, 4], ("b", 1): [5]}, "embedding.json", target="chimera:16")
        >>> load_embedding("embedding.json")
        {'a': [0, 4], ('b', 1): [5]}
    """
    embedding = _chains_of(embedding)
    _write(path, _FORMAT, f'"chains": {_chains_to_json(embedding, "  ")}', embedding, target, seed)


def save_copies(
    copies: Iterable[Mapping[Any, Iterable[Hashable]]],
    path: FilePath,
    *,
    target: Any = None,
    seed: int | None = None,
) -> None:
    """Write the result of :func:`embed_copies` as JSON, as :func:`save_embedding` writes one.

    Args:
        copies: A dict of chains for each copy.
        path: The file to write, gzipped if its name ends in ``.gz``.
        target: A description of the target, or a NetworkX graph whose name is recorded.
        seed: The random seed that gave the copies. Copies from :func:`load_copies` keep their
            target and seed unless others are given.

    Raises:
        ValueError: If a label, the target or the seed cannot be stored.
        OSError: If the file cannot be written.

    Example:
        >>> save_copies([{"a": [0, 4]}, {"a": [1, 5]}], "copies.json", target="chimera:16")
        >>> load_copies("copies.json")
        [{'a': [0, 4]}, {'a': [1, 5]}]
    """
    if isinstance(copies, Mapping) or not isinstance(copies, Iterable):
        raise ValueError(f"the copies must be a list of embeddings, not {reprlib.repr(copies)}")
    chains = list(map(_chains_of, copies))
    listed = ",".join(f'\n    {{"chains": {_chains_to_json(copy, "    ")}}}' for copy in chains)
    first = chains[0] if chains else StoredEmbedding()
    _write(path, _COPIES_FORMAT, f'"copies": [{listed}\n  ]', first, target, seed)


def _chains_of(embedding: Any) -> StoredEmbedding:
    if isinstance(embedding, StoredEmbedding):
        return embedding
    if isinstance(embedding, Mapping):
        return StoredEmbedding(embedding)
    if not hasattr(embedding, "failure"):  # an EmbeddingResult, which belongs to a higher layer
        raise ValueError(f"the embedding must be a dict of chains, not {reprlib.repr(embedding)}")
    if embedding.failure:
        raise ValueError(f"there is no embedding to store: {embedding.failure.message}")
    chains = StoredEmbedding(embedding.chains)
    chains.seed = embedding.seed
    return chains


def _write(
    path: FilePath, format: str, body: str, origin: StoredEmbedding, target: Any, seed: int | None
) -> None:
    """Write a header and a last field. The ``origin`` supplies a missing target or seed."""
    target = origin.target if target is None else target
    seed = origin.seed if seed is None else seed
    if hasattr(target, "edges"):
        target = getattr(target, "name", "") or f"a graph of {len(target)} qubits"
    if not isinstance(target, str | None):
        raise ValueError(f"the target must be a string or a graph, not {reprlib.repr(target)}")
    if not isinstance(seed, Integral | None):
        raise ValueError(f"the seed must be an integer or None, not {reprlib.repr(seed)}")

    seed = None if seed is None else int(seed)
    header = {"format": format, "version": _VERSION, "target": target, "seed": seed}
    fields = "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in header.items())
    text = f"{{\n{fields}  {body}\n}}\n"
    # Never write what could not be loaded.
    check_limit(len(text), MAX_BYTES, "bytes")
    parse_json(text)
    data = text.encode()
    write_atomically(path, gzip.compress(data, mtime=0) if os.fspath(path)[-3:] == ".gz" else data)


def _chains_to_json(embedding: StoredEmbedding, indent: str) -> str:
    """Return a list with a chain to a line, so that two files can be compared."""
    chains = ",".join(f"\n{indent}  {_chain_to_json(*item)}" for item in embedding.items())
    return f"[{chains}\n{indent}]"


def _chain_to_json(variable: Hashable, chain: Iterable[Hashable]) -> str:
    if isinstance(chain, str | bytes) or not isinstance(chain, Iterable):
        raise ValueError(f"the chain of {variable!r} must be a list of qubits, not {chain!r}")
    qubits = [_label_to_json(qubit) for qubit in chain]
    return json.dumps({"variable": _label_to_json(variable), "qubits": qubits})


def _label_to_json(label: Any, depth: int = 0) -> Any:
    if isinstance(label, str | bool):
        return label
    if isinstance(label, Integral):
        return int(label)
    if isinstance(label, float) and math.isfinite(label):
        return float(label)
    if isinstance(label, tuple):
        check_limit(depth, MAX_JSON_DEPTH, "levels of nested tuples")
        return [_label_to_json(part, depth + 1) for part in label]
    raise ValueError(
        f"cannot store the label {reprlib.repr(label)}: use integers, strings, finite floats"
        " or tuples of them"
    )


def load_embedding(path: FilePath, problem: Any = None) -> StoredEmbedding:
    """Read an embedding that :func:`save_embedding` wrote, or plain ``{variable: [qubits]}``.

    Args:
        path: The file, which may be compressed. A plain one is JSON or a printed Python dict.
        problem: A dimod model, a NetworkX graph or a collection of variables. JSON keeps every
            key as text, so the keys of a plain file are matched to these variables. A key that
            matches none becomes an integer or a tuple if it is written as one.

    Returns:
        A dict of chains, ready for ``FixedEmbeddingComposite``, with the recorded ``target``
        and ``seed`` as attributes. It is not checked against any problem or chip.

    Raises:
        ValueError: If the file is malformed, holds several embeddings, or is in a newer version
            of the format.
        OSError: If the file cannot be opened.

    Example:
        >>> save_embedding({"a": [0, 4]}, "embedding.json", target="chimera:16", seed=7)
        >>> embedding = load_embedding("embedding.json")
        >>> embedding["a"], embedding.target, embedding.seed
        ([0, 4], 'chimera:16', 7)
    """
    with naming_file(path):
        document = _read_document(path)
        if _format_of(document) == _COPIES_FORMAT:
            raise ValueError("the file holds copies, not one embedding: load_copies reads them")
        if _format_of(document) == _FORMAT:
            return _read_chains(document, _checked(document))
        variables = () if problem is None else getattr(problem, "variables", problem)
        return StoredEmbedding(match_keys(_find_chains(document), variables))


def load_copies(path: FilePath) -> list[StoredEmbedding]:
    """Read the copies that :func:`save_copies` or ``octembed embed --copies`` wrote.

    Returns:
        A list of dicts of chains, ready for ``ParallelEmbeddingComposite``. Each has the recorded
        ``target`` and ``seed`` as attributes. They are not checked against any problem or chip.

    Raises:
        ValueError: If the file is malformed, or is in a newer version of the format.
        OSError: If the file cannot be opened.

    Example:
        >>> save_copies([{"a": [0, 4]}, {"a": [1, 5]}], "copies.json", seed=7)
        >>> copies = load_copies("copies.json")
        >>> len(copies), copies[0].seed
        (2, 7)
    """
    with naming_file(path):
        if _format_of(document := _read_document(path)) != _COPIES_FORMAT:
            raise ValueError("these are no stored copies; load_embedding reads a single embedding")
        return [_read_chains(copy, document) for copy in field(_checked(document), "copies", list)]


def is_stored_embedding(path: FilePath) -> bool:
    """Return whether :func:`save_embedding` wrote a file, so may replace it."""
    with contextlib.suppress(ValueError):
        return _format_of(_read_document(path)) == _FORMAT and load_embedding(path) is not None
    return False


def is_stored_copies(path: FilePath) -> bool:
    """Return whether a file says that :func:`save_copies` wrote it."""
    with contextlib.suppress(ValueError):
        return _format_of(_read_document(path)) == _COPIES_FORMAT
    return False


def _read_document(path: FilePath) -> Any:
    source = Source(path)
    if not source.is_document and source.suffix != ".json":
        raise ValueError('this is not a stored embedding: save JSON such as {"a": [0, 4]}')
    return source.document


def _format_of(document: Any) -> Any:
    return document.get("format") if isinstance(document, dict) else None


def _read_chains(holder: Any, document: dict[str, Any]) -> StoredEmbedding:
    """Return an object's chains, with the target and the seed of the whole document."""
    embedding = StoredEmbedding()
    if document.get("target") is not None:
        embedding.target = field(document, "target", str)
    if document.get("seed") is not None:
        embedding.seed = field(document, "seed", int)
    for chain in field(holder, "chains", list):
        qubits = field(chain, "qubits", list)
        if "variable" not in chain:
            raise ValueError(f"the chain {reprlib.repr(qubits)} has no field 'variable'")
        if (variable := label_from_json(chain["variable"])) in embedding:
            raise ValueError(f"the variable {reprlib.repr(variable)} has two chains")
        embedding[variable] = list(map(label_from_json, qubits))
    return embedding


def _checked(document: dict[str, Any]) -> dict[str, Any]:
    """Return a stored document, if this release can read its version."""
    version = field(document, "version", int)
    if version > _VERSION:
        raise ValueError(
            f"the file is in version {version} of the format, newer than the version {_VERSION}"
            " that this release reads: upgrade dwave-octembed"
        )
    if version < 1:
        raise ValueError(f"the format has no version {version}")
    return document


def match_keys(chains: dict[Hashable, Any], variables: Iterable[Hashable]) -> dict[Any, list[Any]]:
    """Return the chains under the variables that their keys stand for. JSON keeps keys as text."""
    known = dict.fromkeys(variables)
    spellings: dict[str, list[Hashable]] = {}
    for variable in known:
        spellings.setdefault(_spelling(variable), []).append(variable)
    labelled: dict[Any, list[Any]] = {}
    for key, chain in chains.items():
        alike = [key] if key in known else spellings.get(_spelling(key), [])
        alike = [v for v in alike if str(v) == str(key)] or alike
        variable = alike[0] if len(alike) == 1 else label_from_key(key)
        if variable in labelled:
            raise ValueError(f"the variable {reprlib.repr(variable)} has two chains")
        labelled[variable] = [label_from_key(variable_from(qubit)) for qubit in chain]
    return labelled


def _spelling(label: Hashable) -> str:
    """Return the same text for ``("a", 1)``, ``'["a", 1]'`` and ``"a,1"``."""
    text = re.sub(r"\bnp\.\w+\(", "(", str(label))
    return re.sub(r"""[\s'"()\[\]]""", "", text) if "," in text or "(" in text else text


def _find_chains(document: Any) -> dict[Hashable, Any]:
    """Return the one embedding in a document, with its keys as they are written."""
    found = dict(_embeddings_in(document, ""))
    found = {place: found[place] for place in found if _TELLING_NAME.search(place)} or found
    if len(found) > 1:
        places = textwrap.shorten(", ".join(found), 400, placeholder=" ...")
        raise ValueError(
            f"the file holds {len(found):,} embeddings, at {places}: save one in its own file"
        )
    if not found:
        what = reprlib.repr(document) if document else "an empty result, as after a failed search"
        raise ValueError(
            f"this is not a stored embedding: there are no chains in {what}. Save a dict of chains,"
            ' as in {"a": [0, 4], "b": [1]}'
        )
    return found.popitem()[1]


def _embeddings_in(value: Any, place: str) -> Iterator[tuple[str, dict[Hashable, Any]]]:
    if isinstance(value, dict):
        if _are_chains(value.values()) and value.keys().isdisjoint(EDGE_FIELDS):
            yield place, value
            return
        if not place and len(value) > 2 and _are_disjoint([[q] for q in value.values()]):
            yield place, {variable: [qubit] for variable, qubit in value.items()}  # a subgraph
            return
        items: Iterable[tuple[Any, Any]] = value.items()
    elif is_list(value) and value:
        if all(isinstance(item, dict) and {"variable", "qubits"} <= item.keys() for item in value):
            listed = {label_from_json(item["variable"]): item["qubits"] for item in value}
            yield from _embeddings_in(listed, place or "chains")
            return
        # A list of chains is indexed by variable. A list of couplers repeats its qubits.
        if (not place or _TELLING_NAME.search(place)) and _are_disjoint(value):
            yield place, dict(enumerate(value))
            return
        items = enumerate(value)
    else:
        return
    for key, item in items:
        if isinstance(item, dict | list | tuple):
            yield from _embeddings_in(item, f"{place}[{reprlib.repr(key)}]")


def _are_chains(values: Iterable[Any]) -> bool:
    values = list(values)
    if not all(map(is_list, values)):
        return False
    qubits = [qubit for chain in values for qubit in chain]
    kinds = {int if type(q) is float and q.is_integer() else type(q) for q in qubits}
    if kinds and kinds <= {list, tuple}:  # coordinates
        sizes = set(map(len, qubits))
        return len(sizes) == 1 and all(type(part) is int for qubit in qubits for part in qubit)
    return bool(kinds) and kinds <= {int, str}


def _are_disjoint(chains: Any) -> bool:
    if not all(is_list(chain) and all(type(qubit) is int for qubit in chain) for chain in chains):
        return False
    return 0 < sum(map(len, chains)) == len({qubit for chain in chains for qubit in chain})
