"""The composites. ``_Composite.sample`` is the way that a sample travels."""

import copy
import functools
import os
from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from time import perf_counter
from typing import Any, Literal

import dimod
from dwave.embedding.chain_breaks import MinimizeEnergy
from dwave.system.composites.embedding import EmbeddingComposite, LazyFixedEmbeddingComposite
from dwave.system.warnings import ChainBreakWarning, WarningAction, as_action

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.checks import check_count, warn_caller
from dwave_octembed.api.find import find_embedding
from dwave_octembed.encoding.rehearsal import Rehearsal
from dwave_octembed.samplers import strength, tuning
from dwave_octembed.samplers.cache import ChainCache, Memory
from dwave_octembed.samplers.chain_map import ChainMap
from dwave_octembed.samplers.child import NUM_TRANSFORMS, call_child, map_controls
from dwave_octembed.samplers.embedded import ModelOnChains
from dwave_octembed.samplers.encoded import EncodedSampling
from dwave_octembed.samplers.finder import FindEmbedding, Finder, Found, Target
from dwave_octembed.samplers.strength import Choice
from dwave_octembed.samplers.tuning import DEFAULT_TUNING_READS

MANY_BREAKS = 0.05  # as a share of all chains in all reads
_MANY_REHEARSED_BREAKS = 0.2  # the rehearsal accepts some breaks where they pay


class _Composite(EncodedSampling, EmbeddingComposite):
    """Samples on the chains that a subclass chooses, and says what they cost."""

    takes_controls_by_variable = True
    _partial = False
    _copies: int | str | None = None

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
        self.parameters.setdefault(NUM_TRANSFORMS, [])
        self.tuning_reads = int(tuning_reads)
        self._choices = strength.Choices()
        self._target = Target(self.target_structure)
        self._fixed: Found | None = None
        self._turns: Memory[None] = Memory(0)  # only for its locks, which survive pickling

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
            chain_strength: By default, a brief classical rehearsal chooses it, with no call of the
                child. ``"tune"`` goes on from there with ``tuning_reads`` reads of the child, and
                reports in ``info["tuning"]``. Or a number, a mapping by variable or a function, as
                in Ocean.
            chain_break_method: How to read a chain whose qubits disagree, as in Ocean.
            chain_break_fraction: Whether to record each sample's share of broken chains.
            embedding_parameters: Keywords for the embedder. They win over the constructor's.
            return_embedding: Add ``embedding_context`` to the sample set's ``info``. Beside Ocean's
                fields it has ``num_qubits``, ``max_chain_length``, ``seed``, ``stages``,
                ``reused``, ``strength``, ``dropped_interactions`` and ``kept_weight``.
            warnings: What to do with Ocean's warnings about chains. ``"ignore"`` also silences
                the warnings that many chains broke, and that interactions were dropped.
            **parameters: For the child. ``initial_state``, and mappings for ``flux_biases`` and
                ``anneal_offsets``, are by variable. ``num_spin_reversal_transforms=k`` makes k
                calls of any child, each with all ``num_reads``.

        Raises:
            ValueError: If no embedding is found. The message gives the reason.
        """
        if not isinstance(bqm, dimod.BinaryQuadraticModel):
            raise TypeError(f"bqm must be a BinaryQuadraticModel, not {type(bqm).__name__}")
        is_tuned = _is_tuned(chain_strength)
        _check_method(chain_break_method)
        action = as_action(self.warnings_default if warnings is None else warnings)
        is_quiet = warnings is not None and action is WarningAction.IGNORE
        if return_embedding is None:
            return_embedding = self.return_embedding_default
        fields = ["chain_break_fraction"] if chain_break_fraction else []
        if self._copies is not None:
            fields.append("copy")

        began = perf_counter()
        found, is_reused = self._chains_for(bqm, self._finder(embedding_parameters))
        # A remote child answers later, and by then the caller may have changed the model.
        model = ModelOnChains(bqm.copy(), found)
        method = _with_own_model(chain_break_method, model.chain_map)
        searched = perf_counter()

        # The controls come first: pilot runs use them, and a mistake in one must cost none.
        keywords = self._child_keywords(model.chain_map, warnings, parameters)
        choice = self._choose_strength(model, chain_strength, method, keywords)
        timing = {"search": searched - began, "strength": perf_counter() - searched}

        embedded = model.embedded(choice.value)
        used = model.used_strength(choice.value)
        self._note_strength(found, used)
        if not is_quiet:
            model.warn_of_loss()
        timing["embedding"] = perf_counter() - began

        def unembed(answer: dimod.SampleSet) -> dimod.SampleSet:
            answer.resolve()
            answered = perf_counter()
            samples, breaks = model.chain_map.unembed(answer, model.bqm, method, fields)
            timing["unembedding"] = perf_counter() - answered

            samples.info.pop("embedding_context", None)  # that of a composite below
            if return_embedding:
                context = samples.info["embedding_context"] = model.context(used, method)
                context.update(strength=choice.report(), reused=is_reused, timing=timing)
                if self._copies is not None:
                    context["embeddings"] = list(map(dict, found.copies))
            if is_tuned:
                samples.info["tuning"] = choice.tuning_report()
            elif not is_quiet:
                _warn_of_breaks(breaks, choice)
            if action is WarningAction.SAVE:
                samples.info["warnings"] = model.saved_warnings(used, answer, samples)
            return samples

        samples = dimod.SampleSet.from_future(call_child(self.child, embedded, keywords), unembed)
        if samples.done():  # otherwise this would wait for a remote child
            samples.resolve()
        return samples

    @abstractmethod
    def _chains_for(self, bqm: dimod.BQM, finder: Finder) -> tuple[Found, bool]:
        """Return chains for the model, and whether they come from an earlier call."""

    def _note_strength(self, found: Found, chain_strength: Any) -> None:
        """Hear of the strength that a call uses."""

    def _finder(self, embedding_parameters: Mapping[str, Any] | None = None) -> Finder:
        if self.target_structure[1] is None:
            raise ValueError("the child has no structure yet: let it sample a model first")
        # A caller may assign another embedder, or the structure of a QPU that has failed over.
        if self._target.structure is not self.target_structure:
            self._target = Target(self.target_structure)
        parameters = {**self.embedding_parameters, **_as_dict(embedding_parameters)}
        return Finder(self._target, self.find_embedding, parameters, self._partial, self._copies)

    def _fixed_chains(self, finder: Finder) -> Found | None:
        """Return the chains that serve every model, if there are any, as they fit the chip now."""
        with self._turns.turn("fixed"):
            if self._fixed and self._fixed.target is not finder.target:
                self._fixed = finder.keep(self._fixed)
            return self._fixed

    def _child_keywords(
        self, chain_map: ChainMap, warnings: Any, parameters: Mapping[str, Any]
    ) -> dict[str, Any]:
        keywords = map_controls(self.child, chain_map, parameters)
        if warnings is not None and "warnings" in self.child.parameters:
            keywords["warnings"] = warnings
        if self.scale_aware and "ignored_interactions" in self.child.parameters:
            keywords["ignored_interactions"] = chain_map.chain_couplers()
        return keywords

    def _choose_strength(
        self, model: ModelOnChains, given: Any, method: Any, keywords: Mapping[str, Any]
    ) -> Choice:
        if not model.chain_map.has_chains:
            return Choice()
        # An embedder's own structure has its own default.
        if not _is_tuned(given) and (given is not None or model.found.has_own_structure):
            return Choice(model.given_strength(given), "given")

        ising, chain_map, child = model.ising, model.chain_map, self.child
        limits = strength.child_limits(ising, chain_map, child, keywords)
        rehearse = functools.partial(
            strength.rehearse, ising, chain_map, child, model.random_energy
        )
        rehearsed = self._choices.recall(ising, chain_map, None, rehearse)
        if given is None:
            return rehearsed.within(limits)

        def tune() -> Choice:
            pilot = functools.partial(tuning.run_pilot, model, child, method, keywords)
            best, pilots = tuning.tune(
                pilot, rehearsed.value, limits, self.tuning_reads, model.random_energy
            )
            return replace(rehearsed, value=best, method="tuned", pilots=pilots, reused=False)

        settings = self.tuning_reads, tuning.pilot_settings(keywords, method, rehearsed.ocean)
        return self._choices.recall(ising, chain_map, settings, tune).within(limits)

    def _rehearsal(self, bqm: dimod.BQM, keywords: Mapping[str, Any]) -> tuple[Rehearsal, bool]:
        """Return a function that anneals models like this one classically, through its chains."""
        found, is_reused = self._chains_for(bqm, self._finder(keywords.get("embedding_parameters")))
        given = keywords.get("chain_strength")
        given = None if _is_tuned(given) else given

        def anneal(like: dimod.BQM, num_reads: int, num_sweeps: int, seed: int) -> Ints:
            model = ModelOnChains(like, found)
            value = model.by_variable(self._choose_strength(model, given, None, keywords).value)
            chain_map = model.chain_map
            embedded = chain_map.embed(model.ising, value)
            reads = strength.anneal(embedded, chain_map, self.child, num_reads, num_sweeps, seed)
            spins = chain_map.vote(reads)[0].reshape(-1, like.num_variables)
            return spins if like.vartype is dimod.SPIN else (spins + 1) // 2

        return anneal, is_reused


class OCTEmbeddingComposite(_Composite):
    """Map any model onto a structured sampler. A drop-in for Ocean's ``EmbeddingComposite``.

    Unlike Ocean's, it chooses the chain strength by a classical rehearsal. It reuses its chains
    when a model has the variables and interactions of an earlier one, or at least half of them and
    no others, and the ``embedding_parameters`` are equal. So new biases, a fixed variable or the
    new slack names of ``dimod.cqm_to_bqm`` cost no search. Failures are not remembered. If
    ``target_structure`` is replaced, as after a failover, the chains are mended. Threads may share
    one composite.

    Args:
        child_sampler: A structured sampler, or a composite above one.
        find_embedding: Any function with the interface of ``minorminer.find_embedding``.
        embedding_parameters: Its keywords, such as ``random_seed`` or ``effort``.
        scale_aware: Tell a child ``ScaleComposite`` to leave the chains' couplers unscaled.
        child_structure_search: Finds the target's structure below the child.
        embedding: Chains to use for every model in place of a search, or a list of disjoint
            copies. They are verified.
        copies: Sample so many disjoint copies in one call, or ``"all"`` that fit. Each read gives a
            sample for each, numbered by the field ``copy``. ``embedding_parameters`` are then
            those of :func:`embed_copies`.
        cache_size: How many embeddings to keep; the least recently used goes first. With 0, none
            is kept in memory.
        cache_dir: A folder in which chains outlive the process. They are verified when they are
            read, and mended if the chip has changed. Several processes may share it.
        partial: If a model does not fit, drop as little of its interactions' weight as possible,
            and warn. The energies are still those of the whole model.
        tuning_reads: How many reads ``chain_strength="tune"`` spends on a new model, in at most
            eight runs on the child.

    Example:
        >>> from dwave.graphs import chimera_graph
        >>> from dwave_octembed import SimulatedChipSampler
        >>> sampler = OCTEmbeddingComposite(SimulatedChipSampler(chimera_graph(2)))
        >>> for bias in (1, -2):
        ...     triangle = {("a", "b"): bias, ("b", "c"): bias, ("a", "c"): bias}
        ...     samples = sampler.sample_ising({}, triangle, num_reads=50, return_embedding=True)
        ...     print(samples.first.energy, samples.info["embedding_context"]["reused"])
        -1.0 False
        -6.0 True
    """

    def __init__(
        self,
        child_sampler: dimod.Sampler,
        find_embedding: FindEmbedding = find_embedding,
        embedding_parameters: Mapping[str, Any] | None = None,
        scale_aware: bool = False,
        child_structure_search: Callable[[Any], Any] = dimod.child_structure_dfs,
        *,
        embedding: Any = None,
        copies: int | Literal["all"] | None = None,
        cache_size: int = 32,
        cache_dir: str | os.PathLike[str] | None = None,
        partial: bool = False,
        tuning_reads: int = DEFAULT_TUNING_READS,
    ) -> None:
        check_count("cache_size", cache_size, 0)
        if partial not in (False, True):
            raise ValueError(f"partial must be True or False, not {partial!r}")
        super().__init__(
            child_sampler,
            find_embedding,
            embedding_parameters,
            scale_aware,
            child_structure_search,
            tuning_reads=tuning_reads,
        )
        self._partial, self._copies = bool(partial), _read_copies(copies)
        if copies is not None:
            _check_copies_apply(find_embedding, embedding, partial)
        self._cache = ChainCache(cache_size, _read_folder(cache_dir))
        if embedding is not None:
            self._fixed = self._finder().given(embedding)
            self._copies = len(embedding) if isinstance(embedding, list | tuple) else None

    def _chains_for(self, bqm: dimod.BQM, finder: Finder) -> tuple[Found, bool]:
        if fixed := self._fixed_chains(finder):
            return fixed.with_keys_of(bqm), True
        return self._cache.chains_for(bqm, finder)


class LazyOCTEmbeddingComposite(_Composite, LazyFixedEmbeddingComposite):
    """Embed the first model and keep its chains. A drop-in for ``LazyFixedEmbeddingComposite``.

    From then on the composite is structured, and takes any model whose interactions those chains
    can carry; another raises Ocean's ``MissingChainError`` or ``MissingEdgeError``. A failed search
    or an empty model fixes nothing. With the chains fixed, ``embedding_parameters`` are ignored.

    The arguments are Ocean's and ``tuning_reads``, as for :class:`OCTEmbeddingComposite`.

    Attributes:
        embedding: Each variable's qubits; None until they are fixed. Its ``chain_strength`` is
            that of the latest call.

    Example:
        >>> from dwave.graphs import chimera_graph
        >>> from dwave_octembed import SimulatedChipSampler
        >>> sampler = LazyOCTEmbeddingComposite(SimulatedChipSampler(chimera_graph(2)))
        >>> _ = sampler.sample_ising({}, {("a", "b"): 1, ("b", "c"): 1, ("a", "c"): 1})
        >>> sampler.edgelist
        [('a', 'b'), ('a', 'c'), ('b', 'c')]
        >>> float(sampler.sample_ising({}, {("a", "b"): 1}, num_reads=10).first.energy)
        -1.0
    """

    def _chains_for(self, bqm: dimod.BQM, finder: Finder) -> tuple[Found, bool]:
        with self._turns.turn("first search"):
            if fixed := self._fixed_chains(finder):
                return fixed, True
            found = finder.search(bqm)
            if bqm.num_variables:
                self._fixed = found
                self._note_strength(found, None)
            return found, False

    def _note_strength(self, found: Found, chain_strength: Any) -> None:
        if found is self._fixed:
            self.embedding = self.properties["embedding"] = found.structure(chain_strength)


def _as_dict(parameters: Mapping[str, Any] | None) -> dict[str, Any]:
    if parameters is not None and not isinstance(parameters, Mapping):
        raise TypeError(f"embedding_parameters must be a mapping, not {type(parameters).__name__}")
    return dict(parameters or {})


def _is_tuned(chain_strength: Any) -> bool:
    if isinstance(chain_strength, str) and chain_strength != "tune":
        raise ValueError(
            'chain_strength must be "tune", a number, a mapping or a function, '
            f"not {chain_strength!r}"
        )
    return isinstance(chain_strength, str)


def _check_method(method: Any) -> None:
    """Refuse a chain break method that would fail only after the child's job is paid for."""
    methods = method if isinstance(method, list | tuple) else [method]
    is_bad = [isinstance(each, type) or not (each is None or callable(each)) for each in methods]
    if not methods or any(is_bad):
        raise TypeError(
            "chain_break_method must be a function of dwave.embedding.chain_breaks, a "
            f"MinimizeEnergy object or a list of those, not {method!r}"
        )


def _read_copies(copies: Any) -> int | str | None:
    if copies is None or (isinstance(copies, str) and copies == "all"):
        return copies
    if isinstance(copies, str | bool):
        raise ValueError(f'copies must be a number of copies or "all", not {copies!r}')
    check_count("copies", copies, 1)
    return int(copies)


def _check_copies_apply(embedder: FindEmbedding, embedding: Any, partial: bool) -> None:
    if partial:
        raise ValueError("pass copies or partial=True, not both: copies are of a whole model")
    if embedding is not None or embedder is not find_embedding:
        raise ValueError(
            "copies are placed by embed_copies. To use others, leave out copies and pass their "
            "list as embedding"
        )


def _read_folder(path: str | os.PathLike[str] | None) -> Path | None:
    if path is None:
        return None
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"cache_dir must be a path, not {type(path).__name__}")
    folder = Path(path).expanduser().absolute()
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"cache_dir must be a folder, and {path} is a file")
    return folder


def _with_own_model(method: Any, chain_map: ChainMap) -> Any:
    """Return a chain break method that knows these chains, and that no later change reaches."""
    if isinstance(method, list | tuple):
        return [_with_own_model(each, chain_map) for each in method]
    if isinstance(method, MinimizeEnergy):
        method = copy.copy(method)
        method.bqm = method.bqm.copy()
        chains = (item for each in chain_map.copies for item in each.items())
        method.chain_to_var = {frozenset(chain): v for v, chain in chains}
    return method


def _warn_of_breaks(share: float, choice: Choice) -> None:
    is_rehearsed = bool(choice.trials) and not choice.limited
    if share < (_MANY_REHEARSED_BREAKS if is_rehearsed else MANY_BREAKS):
        return
    remedy = 'Pass chain_strength="tune" to find a better strength.'
    if choice.limited:
        remedy = "The child's ranges allow no stronger ones: scale the model down."
    elif not is_rehearsed:
        remedy = 'Leave the strength to the composite, or pass chain_strength="tune".'
    message = f"{share:.0%} of the chains broke, so the samples may be poor. {remedy}"
    warn_caller(message, ChainBreakWarning)
