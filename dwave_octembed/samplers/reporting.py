"""The sampling that both composites share: Ocean's own, with our search and our report."""

import copy
from abc import abstractmethod
from collections.abc import Callable, Mapping
from time import perf_counter
from typing import Any

import dimod
from dwave.system.composites.embedding import EmbeddingComposite

from dwave_octembed.api.find import find_embedding
from dwave_octembed.samplers.placement import FindEmbedding, Placement


class ReportingComposite(EmbeddingComposite):
    """Samples on the chains that a subclass chooses, and says what they cost."""

    def __init__(
        self,
        child_sampler: dimod.Sampler,
        find_embedding: FindEmbedding = find_embedding,
        embedding_parameters: Mapping[str, Any] | None = None,
        scale_aware: bool = False,
        child_structure_search: Callable[[Any], Any] = dimod.child_structure_dfs,
    ) -> None:
        if not hasattr(child_sampler, "parameters"):
            raise TypeError(
                f"child_sampler must be a dimod sampler, not {type(child_sampler).__name__}; "
                "SimulatedChipSampler makes one from a graph"
            )
        if not callable(find_embedding):
            raise TypeError(f"find_embedding must be callable, not {type(find_embedding).__name__}")
        parameters = _as_dict(embedding_parameters)
        super().__init__(
            child_sampler, find_embedding, parameters, scale_aware, child_structure_search
        )

    @abstractmethod
    def _place(
        self, bqm: dimod.BinaryQuadraticModel, parameters: dict[str, Any]
    ) -> tuple[Placement, bool]:
        """Return chains for the model, and whether they come from an earlier call."""

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        chain_strength: Any = None,
        chain_break_method: Any = None,
        chain_break_fraction: bool = True,
        embedding_parameters: Mapping[str, Any] | None = None,
        return_embedding: bool | None = None,
        warnings: Any = None,
        **parameters: Any,
    ) -> dimod.SampleSet:
        """Embed a model, sample it on the child, and return samples in the model's variables.

        Args:
            bqm: The model.
            chain_strength: A number, a mapping by variable or a function, as in Ocean.
            chain_break_method: How to read a chain whose qubits disagree, as in Ocean.
            chain_break_fraction: Whether to record each sample's share of broken chains.
            embedding_parameters: Keywords for the embedder. They win over the constructor's.
            return_embedding: Add ``embedding_context`` to the sample set's ``info``. Beside Ocean's
                fields it has ``num_qubits``, ``max_chain_length``, ``seed``, ``stages``, ``reused``
                and ``timing["search"]``, which ``timing["embedding"]`` includes.
            warnings: What to do with Ocean's warnings about chains.
            **parameters: For the child sampler.

        Raises:
            ValueError: If no embedding is found. The message gives the reason.
        """
        if not isinstance(bqm, dimod.BinaryQuadraticModel):
            raise TypeError(f"bqm must be a BinaryQuadraticModel, not {type(bqm).__name__}")
        began = perf_counter()
        placement, reused = self._place(
            bqm, {**self.embedding_parameters, **_as_dict(embedding_parameters)}
        )
        search_seconds = perf_counter() - began
        if return_embedding is None:
            return_embedding = self.return_embedding_default

        # Ocean reads the embedder from the composite. A copy per call keeps threads apart.
        one_call = copy.copy(self)
        one_call.find_embedding = lambda *_, **__: placement.structure()
        one_call.embedding_parameters = dict(placement.parameters)
        sampleset = EmbeddingComposite.sample(
            one_call,
            bqm,
            chain_strength=chain_strength,
            chain_break_method=chain_break_method,
            chain_break_fraction=chain_break_fraction,
            return_embedding=return_embedding,
            warnings=warnings,
            **parameters,
        )
        if not return_embedding:
            return sampleset

        def add_report(sampleset: dimod.SampleSet) -> dimod.SampleSet:
            context = sampleset.info["embedding_context"]
            context.update(placement.statistics(), reused=reused)
            timing = context.setdefault("timing", {})
            timing["search"] = search_seconds
            timing["embedding"] = timing.get("embedding", 0.0) + search_seconds
            return sampleset

        # Reading ``info`` here would wait for a remote child's answer.
        return dimod.SampleSet.from_future(sampleset, add_report)


def _as_dict(parameters: Mapping[str, Any] | None) -> dict[str, Any]:
    if parameters is not None and not isinstance(parameters, Mapping):
        raise TypeError(f"embedding_parameters must be a mapping, not {type(parameters).__name__}")
    return dict(parameters or {})
