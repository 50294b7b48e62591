"""The sampling that both composites share: Ocean's own, with our search and our report."""

import copy
from abc import abstractmethod
from collections.abc import Callable, Mapping
from numbers import Real
from time import perf_counter
from typing import Any

import dimod
from dwave.embedding.chain_breaks import MinimizeEnergy
from dwave.system.composites.embedding import EmbeddingComposite
from dwave.system.warnings import ChainBreakWarning, WarningAction, as_action

from dwave_octembed._core.checks import check_count, warn_caller
from dwave_octembed.api.find import find_embedding
from dwave_octembed.samplers.call import EmbeddedCall
from dwave_octembed.samplers.pilots import Tuner
from dwave_octembed.samplers.placement import FindEmbedding, Placement
from dwave_octembed.samplers.tuning import DEFAULT_TUNING_READS

MANY_BREAKS = 0.05  # as a share of all chains in all reads


class ReportingComposite(EmbeddingComposite):
    """Samples on the chains that a subclass chooses, and says what they cost."""

    def __init__(
        self,
        child_sampler: dimod.Sampler,
        find_embedding: FindEmbedding = find_embedding,
        embedding_parameters: Mapping[str, Any] | None = None,
        scale_aware: bool = False,
        child_structure_search: Callable[[Any], Any] = dimod.child_structure_dfs,
        *,
        tuning_reads: int = DEFAULT_TUNING_READS,
    ) -> None:
        if not hasattr(child_sampler, "parameters"):
            raise TypeError(
                f"child_sampler must be a dimod sampler, not {type(child_sampler).__name__}; "
                "SimulatedChipSampler makes one from a graph"
            )
        if not callable(find_embedding):
            raise TypeError(f"find_embedding must be callable, not {type(find_embedding).__name__}")
        check_count("tuning_reads", tuning_reads, 1)
        parameters = _as_dict(embedding_parameters)
        super().__init__(
            child_sampler, find_embedding, parameters, scale_aware, child_structure_search
        )
        self.tuning_reads = int(tuning_reads)
        self._tuner = Tuner()

    @abstractmethod
    def _place(
        self, bqm: dimod.BinaryQuadraticModel, parameters: dict[str, Any]
    ) -> tuple[Placement, bool]:
        """Return chains for the model, and whether they come from an earlier call."""

    def _note_sampled(self, placement: Placement, structure: Any) -> None:
        """Hear of a call's own copy of the chains, which holds its chain strength."""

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
            chain_strength: A number, a mapping by variable or a function, as in Ocean; or
                ``"tune"``, which spends ``tuning_reads`` reads of the child on finding the best
                number, remembers it for this model, and reports in ``info["tuning"]``.
            chain_break_method: How to read a chain whose qubits disagree, as in Ocean.
            chain_break_fraction: Whether to record each sample's share of broken chains.
            embedding_parameters: Keywords for the embedder. They win over the constructor's.
            return_embedding: Add ``embedding_context`` to the sample set's ``info``. Beside Ocean's
                fields it has ``num_qubits``, ``max_chain_length``, ``seed``, ``stages``,
                ``reused``, ``dropped_interactions``, ``kept_weight`` and ``timing["search"]``,
                which ``timing["embedding"]`` includes.
            warnings: What to do with Ocean's warnings about chains. ``"ignore"`` also silences
                the ``ChainBreakWarning`` that an untuned run gives when many chains break,
                and the warning that interactions were dropped.
            **parameters: For the child sampler.

        Raises:
            ValueError: If no embedding is found. The message gives the reason.
        """
        if not isinstance(bqm, dimod.BinaryQuadraticModel):
            raise TypeError(f"bqm must be a BinaryQuadraticModel, not {type(bqm).__name__}")
        chain_strength = _checked_strength(chain_strength)
        # A remote child answers later, and by then the caller may have changed the model.
        bqm, chain_break_method = bqm.copy(), _with_own_model(chain_break_method)
        if return_embedding is None:
            return_embedding = self.return_embedding_default

        began = perf_counter()
        placement, reused = self._place(
            bqm, {**self.embedding_parameters, **_as_dict(embedding_parameters)}
        )
        search_seconds = perf_counter() - began

        tuning = None
        if isinstance(chain_strength, str):
            tuning = self._tuner.report(
                self, bqm, placement, self.tuning_reads, chain_break_method, parameters
            )
            chain_strength = tuning["chain_strength"]
        call = EmbeddedCall(
            self,
            bqm,
            placement,
            chain_strength=chain_strength,
            chain_break_method=chain_break_method,
            chain_break_fraction=chain_break_fraction,
            return_embedding=return_embedding,
            warnings=warnings,
            **parameters,
        )
        self._note_sampled(placement, call.structure)
        is_quiet = warnings is not None and as_action(warnings) is WarningAction.IGNORE
        loss = placement.loss(bqm)
        if loss["dropped_interactions"] and not is_quiet:
            _warn_of_loss(bqm, **loss)

        def add_reports(samples: dimod.SampleSet) -> dimod.SampleSet:
            samples.resolve()
            if return_embedding:
                _add_search(samples.info["embedding_context"], placement, reused, search_seconds)
                samples.info["embedding_context"].update(loss)
            if tuning is not None:
                samples.info["tuning"] = tuning
            elif not is_quiet:
                _warn_of_breaks(call.broken_share())
            return samples

        samples = dimod.SampleSet.from_future(call.samples, add_reports)
        if samples.done():  # otherwise this would wait for a remote child
            samples.resolve()
        return samples


def _add_search(
    context: dict[str, Any], placement: Placement, reused: bool, seconds: float
) -> None:
    context.update(placement.statistics(), reused=reused)
    timing = context.setdefault("timing", {})
    timing["search"] = seconds
    timing["embedding"] = timing.get("embedding", 0.0) + seconds


def _warn_of_loss(
    bqm: dimod.BinaryQuadraticModel, dropped_interactions: list[Any], kept_weight: float
) -> None:
    warn_caller(
        f"The model does not fit: {len(dropped_interactions)} of its {bqm.num_interactions} "
        f"interactions, with {100 * (1 - kept_weight):.3g}% of the weight, were dropped. "
        "The energies are those of the whole model."
    )


def _warn_of_breaks(share: float) -> None:
    if share >= MANY_BREAKS:
        warn_caller(
            f"{share:.0%} of the chains broke, so the samples may be poor. "
            'Pass chain_strength="tune" to find a better strength.',
            ChainBreakWarning,
        )


def _checked_strength(strength: Any) -> Any:
    if isinstance(strength, str) and strength != "tune":
        raise ValueError(
            f'chain_strength must be "tune", a number, a mapping or a function, not {strength!r}'
        )
    # Ocean would take most of NumPy's numbers for a mapping.
    is_foreign_number = isinstance(strength, Real) and not isinstance(strength, int | float)
    return float(strength) if is_foreign_number else strength


def _with_own_model(method: Any) -> Any:
    """Return a chain break method that later changes to its model do not reach."""
    if isinstance(method, list | tuple):
        return list(map(_with_own_model, method))
    if isinstance(method, MinimizeEnergy):
        method = copy.copy(method)
        method.bqm = method.bqm.copy()
    return method


def _as_dict(parameters: Mapping[str, Any] | None) -> dict[str, Any]:
    if parameters is not None and not isinstance(parameters, Mapping):
        raise TypeError(f"embedding_parameters must be a mapping, not {type(parameters).__name__}")
    return dict(parameters or {})
