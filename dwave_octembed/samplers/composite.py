"""The composites. ``_Composite.sample`` is the way that a sample travels."""

import copy
import math
import os
from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from numbers import Integral, Real
from pathlib import Path
from time import perf_counter
from typing import Any, Literal

import dimod
import numpy as np
from dwave.embedding.chain_breaks import MinimizeEnergy, discard, majority_vote
from dwave.system.composites.embedding import EmbeddingComposite, LazyFixedEmbeddingComposite
from dwave.system.warnings import ChainBreakWarning, WarningAction, WarningHandler, as_action

from dwave_octembed._core.arrays import Floats, Ints
from dwave_octembed._core.checks import NUM_SEEDS, check_count, warn_caller
from dwave_octembed.api.find import find_embedding
from dwave_octembed.samplers import strength
from dwave_octembed.samplers.cache import ChainCache, Memory, settings_key
from dwave_octembed.samplers.chain_map import ChainMap, Coupler
from dwave_octembed.samplers.child import NUM_TRANSFORMS, call_child, map_controls
from dwave_octembed.samplers.encoded import EncodedSampling
from dwave_octembed.samplers.finder import FindEmbedding, Finder, Found, Target, dropped_weight
from dwave_octembed.samplers.strength import DEFAULT_TUNING_READS, Choice, Pilot, ocean_strength
from dwave_octembed.simulator.ising import Ising

MANY_BREAKS = 0.05  # as a share of all chains in all reads

# These keywords say which reads to return. They do not move the best strength.
_ABOUT_THE_READS = frozenset(
    {"num_reads", "seed", "label", "answer_mode", "max_answers", "interrupt_function", "warnings"}
    | {"initial_state", "initial_states", "chains", "ignored_interactions", NUM_TRANSFORMS}
)


@dataclass(frozen=True)
class _Problem:
    """A model on its chains.

    Attributes:
        bqm: As the caller gave it. It gives the energies.
        dropped: Its interactions that no coupler carries.
        carried: The model without those, which is what the chip samples.
        spins: That over spins, as arrays in the order of the chain map.
    """

    bqm: dimod.BQM
    found: Found
    chain_map: ChainMap
    dropped: list[Coupler]
    carried: dimod.BQM
    spins: Ising

    @classmethod
    def of(cls, bqm: dimod.BQM, found: Found) -> "_Problem":
        chain_map, dropped, carried = found.chain_map(bqm), found.dropped(bqm), bqm
        if dropped:
            # Among spins a term averages to 0, so dropping it favours neither value of a variable.
            carried = bqm.change_vartype(dimod.SPIN, inplace=False)
            carried.remove_interactions_from(dropped)
            carried.change_vartype(bqm.vartype, inplace=True)
        spins = Ising.from_bqm(carried, chain_map.variables)
        return cls(bqm, found, chain_map, dropped, carried, spins)

    @property
    def random_energy(self) -> float:
        return float(self.bqm.change_vartype(dimod.SPIN, inplace=False).offset)

    def embedded(self, chain_strength: Any) -> dimod.BQM:
        """Return the model on the qubits."""
        if self.found.has_own_structure:
            own = self.found.chains
            return own.embed_bqm(self.bqm, chain_strength=chain_strength, smear_vartype=dimod.SPIN)
        return self.chain_map.embed_bqm(self.carried, self.by_variable(chain_strength))

    def by_variable(self, chain_strength: Any) -> float | Floats:
        """Return a number as it is, and a mapping as an array."""
        if chain_strength is None or isinstance(chain_strength, Real):
            strengths = np.float64(chain_strength or 0)
        else:
            strengths = np.array([chain_strength[v] for v in self.chain_map.variables], float)
        if not np.isfinite(strengths).all():
            raise ValueError("chain_strength is infinite or not a number")
        return strengths


class _Composite(EncodedSampling, EmbeddingComposite):
    """Samples on the chains that a subclass chooses, and says what they cost."""

    takes_controls_by_variable = True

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
        self._turns: Memory[None] = Memory(0)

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
        if isinstance(chain_strength, str) and chain_strength != "tune":
            raise ValueError(
                'chain_strength must be "tune", a number, a mapping or a function, '
                f"not {chain_strength!r}"
            )
        handler = WarningHandler(self.warnings_default if warnings is None else warnings)
        is_quiet = warnings is not None and as_action(warnings) is WarningAction.IGNORE
        if return_embedding is None:
            return_embedding = self.return_embedding_default
        began = perf_counter()

        # A remote child answers later, and by then the caller may have changed the model.
        found, is_reused = self._chains_for(bqm, self._finder(embedding_parameters))
        problem = _Problem.of(bqm.copy(), found)
        method = _with_own_model(chain_break_method, problem.chain_map)
        searched = perf_counter()

        # Controls are checked first, so that a mistake in one costs no pilot run.
        keywords = self._child_keywords(problem.chain_map, warnings, parameters)
        chain_strength, how, tuning = self._strength(problem, chain_strength, method, keywords)
        chosen = perf_counter()

        embedded = problem.embedded(chain_strength)
        timing = {"search": searched - began, "strength": chosen - searched}
        timing["embedding"] = perf_counter() - began
        if found.has_own_structure:
            chain_strength = getattr(found.chains, "chain_strength", chain_strength)
        self._note_strength(found, chain_strength)
        if problem.dropped and not is_quiet:
            _warn_of_loss(problem)
        answer = call_child(self.child, embedded, keywords)

        def unembed(answer: dimod.SampleSet) -> dimod.SampleSet:
            answer.resolve()
            answered = perf_counter()
            fields = ["chain_break_fraction"] if chain_break_fraction else []
            samples, breaks = problem.chain_map.unembed(
                answer, problem.bqm, method, fields + self._copy_field(found)
            )
            timing["unembedding"] = perf_counter() - answered

            samples.info.pop("embedding_context", None)  # that of a composite below
            if return_embedding:
                samples.info["embedding_context"] = found.report(problem.bqm, problem.dropped) | {
                    "embedding": found.structure(chain_strength),
                    "chain_break_method": _name(method) if problem.chain_map.has_chains else None,
                    "chain_strength": chain_strength,
                    "strength": how,
                    "reused": is_reused,
                    "timing": timing,
                }
                if self._copy_field(found):
                    samples.info["embedding_context"]["embeddings"] = list(map(dict, found.copies))
            if tuning is not None:
                samples.info["tuning"] = tuning
            elif not is_quiet:
                _warn_of_breaks(_mean(breaks, answer), how["method"])
            if handler.action is WarningAction.SAVE:
                _add_warnings(handler, problem, chain_strength, answer, samples)
            return samples

        samples = dimod.SampleSet.from_future(answer, unembed)
        if samples.done():  # otherwise this would wait for a remote child
            samples.resolve()
        return samples

    @abstractmethod
    def _chains_for(self, bqm: dimod.BQM, finder: Finder) -> tuple[Found, bool]:
        """Return chains for the model, and whether they come from an earlier call."""

    def _finder(self, embedding_parameters: Mapping[str, Any] | None = None) -> Finder:
        # A caller may assign another embedder, or the structure of a QPU that has failed over.
        if self._target.structure is not self.target_structure:
            self._target = Target(self.target_structure)
        parameters = {**self.embedding_parameters, **_as_dict(embedding_parameters)}
        return Finder(self._target, self.find_embedding, parameters)

    def _fixed_chains(self, finder: Finder) -> Found | None:
        """Return the chains that serve every model, if there are any, as they fit the chip now."""
        with self._turns.turn("fixed"):
            if self._fixed and self._fixed.target is not finder.target:
                self._fixed = finder.keep(self._fixed)
            return self._fixed

    def _copy_field(self, found: Found) -> list[str]:
        """Return the field that numbers the copies, if the samples get one."""
        return []

    def _note_strength(self, found: Found, chain_strength: Any) -> None:
        """Hear of the strength that a call uses."""

    def _child_keywords(
        self, chain_map: ChainMap, warnings: Any, parameters: Mapping[str, Any]
    ) -> dict[str, Any]:
        keywords = map_controls(self.child, chain_map, parameters)
        if warnings is not None and "warnings" in self.child.parameters:
            keywords["warnings"] = warnings
        if self.scale_aware and "ignored_interactions" in self.child.parameters:
            keywords["ignored_interactions"] = chain_map.chain_couplers()
        return keywords

    def _strength(
        self, problem: _Problem, given: Any, method: Any, keywords: Mapping[str, Any]
    ) -> tuple[Any, dict[str, Any], dict[str, Any] | None]:
        """Return the strength, the report on how it was chosen, and that on any pilot runs."""
        is_tuned = isinstance(given, str)
        how = {"method": None, "ratio": None, "reused": False, "limited": False, "trials": []}
        tuning = {"chain_strength": None, "trials": [], "num_reads": 0, "reused": False}
        if not problem.chain_map.has_chains:
            return None, how, tuning if is_tuned else None
        if not is_tuned and (given is not None or problem.found.has_own_structure):
            if callable(given) and not problem.found.has_own_structure:
                spins = problem.carried.change_vartype(dimod.SPIN, inplace=False)
                given = given(spins, problem.found.structure())
            number = given.item() if isinstance(given, np.generic) else given
            return number, how | {"method": "given"}, None

        model, chain_map = problem.spins, problem.chain_map
        ocean = ocean_strength(model)
        limits = strength.child_limits(model, chain_map, self.child, keywords)
        choice = rehearsed = self._choices.recall(
            model,
            chain_map,
            None,
            lambda: strength.rehearse(model, chain_map, self.child, problem.random_energy),
        )

        def tune() -> Choice:
            best, trials = strength.tune(
                lambda value, reads: self._pilot(problem, value, reads, method, keywords),
                rehearsed.ratio * ocean,
                limits,
                self.tuning_reads,
                problem.random_energy,
            )
            return Choice("tuned", best / ocean, trials)

        if is_tuned:
            settings = self.tuning_reads, _tuning_settings(keywords, method, ocean)
            choice = self._choices.recall(model, chain_map, settings, tune)
        wanted = choice.ratio * ocean
        # The product may round away from the strength of the best trial.
        tried = (trial.chain_strength for trial in choice.trials)
        value = limits.clip(
            next((v for v in tried if math.isclose(v, wanted, rel_tol=1e-15)), wanted)
        )
        how = {
            "method": choice.method,
            "ratio": value / ocean,
            "reused": choice.reused,
            "limited": value in limits,
            "trials": list(map(asdict, rehearsed.trials)),
        }
        tuning = {
            "chain_strength": value,
            "trials": list(map(asdict, choice.trials)),
            "num_reads": 0 if choice.reused else sum(trial.num_reads for trial in choice.trials),
            "reused": choice.reused,
        }
        return value, how, tuning if is_tuned else None

    def _pilot(
        self, problem: _Problem, value: float, reads: int, method: Any, given: Mapping[str, Any]
    ) -> Pilot:
        """Sample the model at one strength, in one job."""
        keywords = {k: v for k, v in given.items() if k not in ("max_answers", NUM_TRANSFORMS)}
        if "num_reads" in self.child.parameters or "num_reads" in given:
            keywords["num_reads"] = reads
        if isinstance(seed := given.get("seed"), Integral):
            # The pilots share a seed, which makes them comparable, and the main run repeats none.
            keywords["seed"] = (int(seed) + NUM_SEEDS // 2) % NUM_SEEDS
        answer = call_child(self.child, problem.embedded(value), keywords)
        samples, breaks = problem.chain_map.unembed(answer, problem.bqm, method)
        num_reads = int(answer.record.num_occurrences.sum())
        energies, weights = samples.record.energy, samples.record.num_occurrences
        if method is discard or not len(samples):
            # A lost read counts as a random guess, or weak chains would win by one lucky read.
            num_lost = max(num_reads, 1) * len(problem.found.copies) - weights.sum()
            energies, weights = np.r_[energies, problem.random_energy], np.r_[weights, num_lost]
        return Pilot(
            value,
            num_reads,
            float(np.average(energies, weights=weights)),
            _mean(breaks, answer),
            answer.info.get("problem_id"),
            answer.info.get("timing", {}).get("qpu_access_time"),
        )

    def _rehearsal(
        self, bqm: dimod.BQM, keywords: Mapping[str, Any]
    ) -> Callable[[dimod.BQM, int, int, int], Ints]:
        """Return a function that anneals models like this one classically, through its chains."""
        found, _ = self._chains_for(bqm, self._finder(keywords.get("embedding_parameters")))
        given = keywords.get("chain_strength")
        given = None if isinstance(given, str) else given

        def anneal(model: dimod.BQM, num_reads: int, num_sweeps: int, seed: int) -> Ints:
            problem = _Problem.of(model, found)
            value = problem.by_variable(self._strength(problem, given, None, keywords)[0])
            spins, _ = strength.anneal(
                problem.spins, problem.chain_map, value, self.child, num_reads, num_sweeps, seed
            )
            return spins if model.vartype is dimod.SPIN else (spins + 1) // 2

        return anneal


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
        self._has_copies = copies is not None or isinstance(embedding, list | tuple)
        self._cache = ChainCache(cache_size, _read_folder(cache_dir))
        if embedding is not None:
            self._fixed = self._finder().given(embedding)

    def _finder(self, embedding_parameters: Mapping[str, Any] | None = None) -> Finder:
        finder = super()._finder(embedding_parameters)
        return Finder(
            finder.target, finder.embedder, finder.parameters, self._partial, self._copies
        )

    def _chains_for(self, bqm: dimod.BQM, finder: Finder) -> tuple[Found, bool]:
        if fixed := self._fixed_chains(finder):
            return fixed, True
        return self._cache.chains_for(bqm, finder)

    def _copy_field(self, found: Found) -> list[str]:
        return ["copy"] if self._has_copies else []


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


def _name(method: Any) -> Any:
    if isinstance(method, Sequence):
        return list(map(_name, method))
    return getattr(method or majority_vote, "__name__", type(method).__name__)


def _tuning_settings(keywords: Mapping[str, Any], method: Any, ocean: float) -> Hashable:
    """Return what pilot runs depend on, beside the chains and the model's character."""
    names = keywords.keys() - _ABOUT_THE_READS
    settings = frozenset((name, settings_key(keywords[name])) for name in names)
    has_fixed_units = keywords.get("auto_scale") in (False, 0) or "beta_range" in keywords
    return str(_name(method)), settings, round(math.log2(ocean)) if has_fixed_units else None


def _mean(by_row: Floats, answer: dimod.SampleSet) -> float:
    counts = answer.record.num_occurrences
    return float(np.average(by_row, weights=counts)) if counts.any() else 0.0


def _warn_of_loss(problem: _Problem) -> None:
    share = dropped_weight(problem.bqm, problem.dropped)
    warn_caller(
        f"The model does not fit: {len(problem.dropped)} of its {problem.bqm.num_interactions} "
        f"interactions, with {100 * share:.3g}% of the weight, were dropped. "
        "The energies are those of the whole model."
    )


def _warn_of_breaks(share: float, method: str | None) -> None:
    if share >= MANY_BREAKS:
        warn_caller(
            f"{share:.0%} of the chains broke, so the samples may be poor. "
            'Pass chain_strength="tune" to find a better strength.',
            ChainBreakWarning,
        )


class _SavedWarning(dict[str, Any]):
    """One of Ocean's saved warnings. Its ``type`` is a class, which is serialised by its name."""

    def items(self) -> Iterator[tuple[str, Any]]:  # type: ignore[override]
        return ((k, v.__name__ if isinstance(v, type) else v) for k, v in super().items())

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (list(super().items()),)


def _add_warnings(
    handler: WarningHandler,
    problem: _Problem,
    chain_strength: Any,
    answer: dimod.SampleSet,
    samples: dimod.SampleSet,
) -> None:
    """Save the warnings that Ocean's composite would, after those of the child."""
    handler.chain_strength(problem.bqm, chain_strength, problem.chain_map.copies[0])
    for chains in problem.chain_map.copies:
        handler.chain_length(chains)
        handler.chain_break(answer, chains)
    fractions = samples.data_vectors.get("chain_break_fraction", ())
    if len(fractions) and np.all(fractions):
        handler.issue("All samples have broken chains")
    saved = [*samples.info.get("warnings", ()), *handler.saved]
    samples.info["warnings"] = [_SavedWarning(w) if type(w) is dict else w for w in saved]
