"""Get chains for a model: from a search, from the user, or by mending earlier ones."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self, TypeAlias

import dimod
from dwave.embedding import EmbeddedStructure
from dwave.embedding.exceptions import ChainOverlapError, InvalidNodeError, MissingChainError

from dwave_octembed._core.checks import warn_caller
from dwave_octembed.api.driver import PARTIAL_ADVICE
from dwave_octembed.api.find import embed, find_embedding
from dwave_octembed.api.pipeline import Pipeline
from dwave_octembed.api.result import EmbeddingResult
from dwave_octembed.api.settings import Settings
from dwave_octembed.formats.embeddings import match_keys
from dwave_octembed.jobs.copies import embed_copies
from dwave_octembed.jobs.mending import check_embedding, mend_embedding
from dwave_octembed.jobs.partial.call import embed_partial
from dwave_octembed.samplers.chain_map import ChainMap, Chains, Coupler
from dwave_octembed.search.engine import Stage

FindEmbedding: TypeAlias = Callable[..., Any]

_MOST_DAMAGE = 0.5  # the share of broken chains beyond which a fresh search does better
_MANY_ZERO_BIASES = 0.1  # as a share of all interactions


class Target:
    """A child's qubits and couplers, from a composite's ``target_structure``."""

    def __init__(self, structure: Any) -> None:
        self.structure = structure
        self.couplers = structure[1]

    @cached_property
    def qubits(self) -> set[Hashable]:
        return {qubit for coupler in self.graph for qubit in coupler}

    @cached_property
    def graph(self) -> list[Coupler]:
        """The target as our embedders take it, in which ``(q, q)`` is a qubit without couplers."""
        coupled = {qubit for coupler in self.couplers for qubit in coupler}
        return [*self.couplers, *((q, q) for q in self.structure[0] or () if q not in coupled)]


class _Structure(EmbeddedStructure):
    """Ocean's own cannot be unpickled, since it refuses new items, and its copies lose fields."""

    def __reduce__(self) -> tuple[Any, ...]:
        chain_couplers = [coupler for v in self for coupler in self.chain_edges(v)]
        return type(self), (chain_couplers, dict(self)), vars(self)

    def __copy__(self) -> Self:
        duplicate = dict.__new__(type(self))
        dict.update(duplicate, self)
        duplicate.__dict__.update(vars(self))
        return duplicate

    copy = __copy__


@dataclass(frozen=True)
class Found:
    """Chains that may serve many calls.

    Attributes:
        copies: One embedding, or several disjoint ones.
        target: The target on which they are valid. None if that is yet to be checked.
        parameters: The keywords that the embedder was given.
        seed: The ``random_seed`` that repeats the search; None if the embedder does not tell.
        stages: The subroutines that ran; empty if the embedder does not tell.
        is_partial: Whether the interactions that no coupler carries are dropped.
    """

    copies: Sequence[Chains]
    target: Any
    parameters: dict[str, Any]
    seed: int | None = None
    stages: tuple[Stage, ...] = ()
    is_partial: bool = False

    @property
    def chains(self) -> Any:
        """The first copy."""
        return self.copies[0]

    @property
    def has_own_structure(self) -> bool:
        """Whether the embedder returned its own way to embed a model."""
        is_plain = type(self.chains) in (EmbeddedStructure, _Structure)
        return hasattr(self.chains, "embed_bqm") and not is_plain

    def structure(self, chain_strength: Any = None) -> Any:
        """Return the first copy as Ocean reports it, which holds a call's chain strength."""
        if self.has_own_structure:
            return self.chains
        structure = self._structure.copy()
        structure._chain_strength = chain_strength
        return structure

    def chain_map(self, bqm: dimod.BQM) -> ChainMap:
        """Return the arrays for a model's variables. The latest are kept for the next call."""
        variables = list(bqm.variables)
        chain_map = vars(self).get("_latest_map")
        if chain_map is None or chain_map.variables != variables:
            for v in variables:
                if v not in self.chains:
                    raise MissingChainError(v)
            copies = [{v: copy[v] for v in variables} for copy in self.copies]
            chain_map = vars(self)["_latest_map"] = ChainMap(copies, self.target.couplers)
        return chain_map

    def renamed(self, labels: Mapping[Hashable, Hashable]) -> Self:
        """Return the chains of only these variables, each under its new label."""
        copies = [{new: copy[old] for old, new in labels.items()} for copy in self.copies]
        return replace(self, copies=copies)

    def with_keys_of(self, bqm: dimod.BQM) -> Self:
        """Return the chains under a model's variables, where JSON has turned those into text."""
        if all(v in self.chains for v in bqm.variables):
            return self
        return replace(self, copies=[match_keys(dict(copy), bqm.variables) for copy in self.copies])

    @cached_property
    def _structure(self) -> _Structure:
        return _Structure(self.target.couplers, self.chains)


@dataclass(frozen=True)
class Finder:
    """How one call of a composite gets its chains.

    Attributes:
        embedder: Has the interface of ``find_embedding``; ``parameters`` are its keywords.
        partial: Whether interactions that do not fit are dropped.
        copies: How many disjoint copies are wanted, or ``"all"``. None is one plain embedding.
    """

    target: Target
    embedder: FindEmbedding
    parameters: dict[str, Any]
    partial: bool = False
    copies: int | str | None = None

    def search(self, bqm: dimod.BQM) -> Found:
        """Return new chains, or raise a ``ValueError`` with the reason."""
        if self.copies is not None:
            return self._search_copies(bqm)
        result = self._run_embedder(bqm)
        if isinstance(result, EmbeddingResult):
            if result.failure:
                raise self._failure(bqm, str(result.failure))
            is_partial = bool(result.dropped_interactions)
            return self._found([result.chains], result.seed, result.stages, is_partial)
        if bqm.num_variables and not result:
            raise self._failure(bqm)
        if not isinstance(result or {}, Mapping):
            raise TypeError(f"find_embedding must return a mapping, not {type(result).__name__}")
        found = self._found([result or {}])
        _check_foreign(found)
        return found

    def adopt(self, earlier: Found, bqm: dimod.BQM, may_mend: bool = True) -> Found | None:
        """Return chains from another chip or a file as they serve here; None if they cannot."""
        if earlier.target is self.target:
            return earlier
        pairs = [] if earlier.is_partial else list(bqm.quadratic)
        num_broken = len(self._faults(earlier.copies, pairs))
        if earlier.is_partial or earlier.has_own_structure or self.copies is not None:
            # Mending would keep neither the weight, nor the embedder's own way, nor copies alike.
            return None if num_broken else replace(earlier, target=self.target)
        if num_broken > (_MOST_DAMAGE * bqm.num_variables if may_mend else 0):
            return None
        return self._mended(earlier, pairs)

    def given(self, embedding: Any) -> Found:
        """Return the user's chains, or copies, if they are valid on the target."""
        copies = embedding if isinstance(embedding, list | tuple) else [embedding]
        copies = [copy.chains if isinstance(copy, EmbeddingResult) else copy for copy in copies]
        if not copies or not all(isinstance(copy, Mapping) for copy in copies):
            raise TypeError("embedding must map variables to qubits, or be a list of such mappings")
        if not copies[0]:
            raise ValueError("embedding has no chains: did the search for it fail?")
        if any(copy.keys() != copies[0].keys() for copy in copies):
            raise ValueError("the copies in embedding must have the same variables")
        if faults := self._faults(copies, []):
            raise ValueError(
                f"embedding is not valid on this chip: {_describe(faults)}. "
                "mend_embedding repairs it"
            )
        seed, stages = getattr(embedding, "seed", None), getattr(embedding, "stages", ())
        return self._found(copies, seed, stages, self.partial)

    def keep(self, fixed: Found) -> Found:
        """Return fixed chains on a changed chip, mended to carry all that they carried before."""
        pairs = fixed.chain_map(dimod.BQM(dict.fromkeys(fixed.chains, 0), {}, 0, "SPIN")).pairs()
        faults = self._faults(fixed.copies, pairs)
        if not faults:
            return replace(fixed, target=self.target)
        mended = self._mended(fixed, pairs) if len(fixed.copies) == 1 else None
        if mended is None:
            raise ValueError(f"the chip has changed, and the chains are lost: {_describe(faults)}")
        warn_caller(f"The chip has changed, so the fixed chains were mended: {_describe(faults)}")
        return mended

    def _run_embedder(self, bqm: dimod.BQM) -> Any:
        embedder, graph = self.embedder, self.target.graph
        if self.partial and embedder is find_embedding:
            return embed_partial(bqm, graph, **self.parameters)
        source = [*bqm.quadratic, *((v, v) for v in bqm.variables)]  # as Ocean passes it
        if embedder is find_embedding:
            result = embed(source, graph, **self.parameters)
        elif isinstance(embedder, Pipeline):
            result = embedder.embed(source, graph, **self.parameters)
        else:
            result = embedder(source, self.target.couplers, **self.parameters)
        if self.partial and not (result.chains if isinstance(result, EmbeddingResult) else result):
            return embed_partial(bqm, graph, **self._our_keywords())
        return result

    def _search_copies(self, bqm: dimod.BQM) -> Found:
        wanted = None if isinstance(self.copies, str) else self.copies
        if not bqm.num_variables:
            return self._found([{}] * (wanted or 1))
        copies = embed_copies(bqm, self.target.graph, wanted, **self.parameters)
        if not copies:
            raise self._failure(bqm, "not even one copy was found")
        if wanted and len(copies) < wanted:
            raise ValueError(
                f"no embedding found: only {len(copies)} of the {wanted} copies were placed. "
                'copies="all" samples as many as fit'
            )
        return self._found(copies, self.parameters.get("random_seed"))

    def _found(self, copies: Sequence[Chains], *report: Any) -> Found:
        copies = [
            copy if hasattr(copy, "embed_bqm") else {v: tuple(chain) for v, chain in copy.items()}
            for copy in copies
        ]
        return Found(copies, self.target, self.parameters, *report)

    def _faults(self, copies: Sequence[Chains], pairs: list[Coupler]) -> dict[Any, list[str]]:
        """Return the broken chains with their reasons. Among copies, a key is (copy, variable)."""
        pairs = [*pairs, *((v, v) for v in copies[0])]
        if len(copies) == 1:
            return check_embedding(copies[0], pairs, self.target.graph)
        chains = {(k, v): chain for k, copy in enumerate(copies) for v, chain in copy.items()}
        source = [((k, u), (k, v)) for k in range(len(copies)) for u, v in pairs]
        return check_embedding(chains, source, self.target.graph)

    def _mended(self, earlier: Found, pairs: list[Coupler]) -> Found | None:
        source = [*pairs, *((v, v) for v in earlier.chains)]
        keywords = self._our_keywords() | {"initial_chains": (), "skip_initialization": False}
        result = mend_embedding(earlier.chains, source, self.target.graph, **keywords)
        if result.failure:
            return None
        if all(set(chain) == set(earlier.chains[v]) for v, chain in result.chains.items()):
            return self._found([result.chains], earlier.seed, earlier.stages, earlier.is_partial)
        return self._found([result.chains], None, result.stages, earlier.is_partial)

    def _our_keywords(self) -> dict[str, Any]:
        """Return those of any embedder's keywords that :func:`find_embedding` takes."""
        names = {field.name for field in fields(Settings)}
        return {name: value for name, value in self.parameters.items() if name in names}

    def _failure(self, bqm: dimod.BQM, reason: str = "") -> ValueError:
        """Return Ocean's error, followed by the reason and the remedies."""
        reason = reason.removeprefix("not found: ").removesuffix(PARTIAL_ADVICE)
        sentences = [f"no embedding found: {reason}" if reason else "no embedding found"]
        if bqm.num_variables > len(self.target.qubits) or (reason and self.partial):
            sentences.append("DecomposingSampler samples it in parts")
        elif reason:
            sentences.append(
                "DecomposingSampler samples it in parts, and "
                "OCTEmbeddingComposite(partial=True) samples what fits"
            )
        zeros = sum(bias == 0 for bias in bqm.quadratic.values())
        if zeros and zeros >= _MANY_ZERO_BIASES * bqm.num_interactions:
            sentences.append(
                f"{zeros} of the {bqm.num_interactions} interactions have zero bias and still need "
                "a coupler; drop them with bqm.remove_interactions_from"
            )
        return ValueError(". ".join(sentences))


def _check_foreign(found: Found) -> None:
    """Raise Ocean's errors for the chains of an embedder that may not have verified them."""
    owner: dict[Hashable, Hashable] = {}
    for v, chain in found.chains.items():
        for qubit in chain:
            if qubit not in found.target.qubits:
                raise InvalidNodeError(v, qubit)
            if owner.setdefault(qubit, v) != v:
                raise ChainOverlapError(qubit, owner[qubit], v)
    found.structure()  # it refuses a chain that is empty or in pieces


def _describe(faults: Mapping[Hashable, list[str]]) -> str:
    variable, reasons = next(iter(faults.items()))
    others = f", and {len(faults) - 1} more chains are broken" if len(faults) > 1 else ""
    return f"in the chain of {variable!r}, {reasons[0]}{others}"
