"""Run any embedder on a model, and keep what a composite needs to sample and to report."""

import math
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any, TypeAlias

import dimod
from dwave.embedding import EmbeddedStructure

from dwave_octembed.api.driver import PARTIAL_ADVICE
from dwave_octembed.api.find import embed, find_embedding
from dwave_octembed.api.pipeline import Pipeline
from dwave_octembed.api.result import EmbeddingResult, Stage
from dwave_octembed.api.settings import Settings
from dwave_octembed.jobs.partial.call import embed_partial

FindEmbedding: TypeAlias = Callable[..., Any]
Coupler: TypeAlias = tuple[Hashable, Hashable]

_MANY_ZERO_BIASES = 0.1  # as a share of all interactions


class _PicklableStructure(EmbeddedStructure):
    """Ocean's own cannot be unpickled, since it refuses new items, and its copies lose fields."""

    def __reduce__(self) -> tuple[Any, ...]:
        chain_couplers = [coupler for v in self for coupler in self.chain_edges(v)]
        return type(self), (chain_couplers, dict(self)), vars(self)

    def __copy__(self) -> "_PicklableStructure":
        build, arguments, fields = self.__reduce__()
        duplicate = build(*arguments)
        vars(duplicate).update(fields)
        return duplicate

    copy = __copy__


class _PartialStructure(_PicklableStructure):
    """Embeds a model without the interactions that no coupler carries."""

    def embed_bqm(self, source_bqm: dimod.BinaryQuadraticModel, *args: Any, **kwargs: Any) -> Any:
        # Among spins a term averages to 0, so dropping it favours neither value of its variables.
        kept = source_bqm.change_vartype(dimod.SPIN, inplace=False)
        kept.remove_interactions_from(_uncarried(source_bqm, self))
        return super().embed_bqm(kept.change_vartype(source_bqm.vartype), *args, **kwargs)


def _uncarried(bqm: dimod.BinaryQuadraticModel, chains: EmbeddedStructure) -> list[Coupler]:
    return [(u, v) for u, v in bqm.quadratic if not any(chains.interaction_edges(u, v))]


@dataclass(frozen=True)
class Placement:
    """An embedding that may serve many calls.

    Attributes:
        chains: What the embedder returned.
        couplers: The target's couplers between qubits in use.
        parameters: The keywords that the embedder was given.
        seed: The ``random_seed`` that repeats the search; None if the embedder does not tell.
        stages: The subroutines that ran; empty if the embedder does not tell.
        is_partial: Whether some of the model's interactions have no coupler.
    """

    chains: Mapping[Hashable, Collection[Hashable]]
    couplers: list[Coupler]
    parameters: dict[str, Any]
    seed: int | None
    stages: tuple[Stage, ...]
    is_partial: bool = False

    @property
    def has_own_structure(self) -> bool:
        """Whether the embedder returned its own way to embed a model."""
        return hasattr(self.chains, "embed_bqm") and type(self.chains) is not EmbeddedStructure

    def structure(self) -> Any:
        """Return the chains for one call: Ocean writes that call's chain strength into them."""
        if self.has_own_structure:
            return self.chains
        kind = _PartialStructure if self.is_partial else _PicklableStructure
        return kind(self.couplers, self.chains)

    def renamed(self, labels: Mapping[Hashable, Hashable]) -> "Placement":
        """Return the chains of only these variables, each under its new label."""
        return replace(self, chains={new: self.chains[old] for old, new in labels.items()})

    def loss(self, bqm: dimod.BinaryQuadraticModel) -> dict[str, Any]:
        """Return the model's ``dropped_interactions`` and ``kept_weight``, in plain values."""
        dropped = _uncarried(bqm, self.structure()) if self.is_partial else []
        lost = math.fsum(abs(bqm.get_quadratic(u, v)) for u, v in dropped)
        share = lost and lost / math.fsum(map(abs, bqm.quadratic.values()))
        return {"dropped_interactions": dropped, "kept_weight": 1 - share}

    def statistics(self) -> dict[str, Any]:
        """Return plain values, so that a sample set can still be serialised."""
        lengths = [len(chain) for chain in self.chains.values()]
        return {
            "num_qubits": sum(lengths),
            "max_chain_length": max(lengths, default=0),
            "seed": self.seed,
            "stages": [asdict(stage) for stage in self.stages],
        }


def place(
    bqm: dimod.BinaryQuadraticModel,
    couplers: Collection[Coupler],
    embedder: FindEmbedding,
    parameters: dict[str, Any],
    partial: bool = False,
) -> Placement:
    """Call the embedder with the arguments that Ocean's composite would pass.

    With ``partial``, the interactions that do not fit are dropped.

    Raises:
        ValueError: If it finds no embedding.
    """
    source = [*bqm.quadratic, *((v, v) for v in bqm.variables)]
    if partial and embedder is find_embedding:
        found = embed_partial(bqm, couplers, **parameters)
    else:
        found = _with_report(embedder)(source, couplers, **parameters)
        if partial and not (found.chains if isinstance(found, EmbeddingResult) else found):
            found = embed_partial(bqm, couplers, **our_keywords(parameters))
    if not isinstance(found, EmbeddingResult):
        if source and not found:
            raise ValueError(f"no embedding found{_zero_bias_advice(bqm)}")
        return placement_of(found or {}, couplers, parameters)
    if found.failure:
        reason = f": {found.failure}".replace(": not found:", ":", 1).removesuffix(PARTIAL_ADVICE)
        advice = _size_advice(bqm, couplers, partial) + _zero_bias_advice(bqm)
        raise ValueError(f"no embedding found{reason}{advice}")
    is_partial = bool(found.dropped_interactions)
    return placement_of(found.chains, couplers, parameters, found.seed, found.stages, is_partial)


def placement_of(
    chains: Any,
    couplers: Collection[Coupler],
    parameters: dict[str, Any],
    seed: int | None = None,
    stages: tuple[Stage, ...] = (),
    is_partial: bool = False,
) -> Placement:
    """Return the placement of some chains on a target with these couplers."""
    if not isinstance(chains, Mapping):
        raise TypeError(f"find_embedding must return a mapping, not {type(chains).__name__}")
    if not hasattr(chains, "embed_bqm"):
        chains = {v: tuple(chain) for v, chain in chains.items()}
    used = {qubit for chain in chains.values() for qubit in chain}
    inside = [(p, q) for p, q in couplers if p in used and q in used]
    return Placement(chains, inside, parameters, seed, stages, is_partial)


def our_keywords(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of any embedder's keywords that :func:`find_embedding` takes."""
    return {f.name: parameters[f.name] for f in fields(Settings) if f.name in parameters}


def _size_advice(
    bqm: dimod.BinaryQuadraticModel, couplers: Collection[Coupler], partial: bool
) -> str:
    if bqm.num_variables > len({qubit for coupler in couplers for qubit in coupler}):
        return ". Sample it in parts, as dwave-hybrid does"
    return "" if partial else ". OCTEmbeddingComposite(partial=True) samples what fits"


def _with_report(embedder: FindEmbedding) -> FindEmbedding:
    if embedder is find_embedding:
        return embed
    return embedder.embed if isinstance(embedder, Pipeline) else embedder


def _zero_bias_advice(bqm: dimod.BinaryQuadraticModel) -> str:
    zeros = sum(bias == 0 for bias in bqm.quadratic.values())
    if not zeros or zeros < _MANY_ZERO_BIASES * bqm.num_interactions:
        return ""
    return (
        f". {zeros} of the {bqm.num_interactions} interactions have zero bias and still need a "
        "coupler; drop them with bqm.remove_interactions_from"
    )
