"""A model of any size, sampled in parts that fit the chip."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeAlias

import dimod
import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.checks import NUM_SEEDS, check_count, check_number
from dwave_octembed._core.deadline import Deadline
from dwave_octembed.api.find import embed
from dwave_octembed.api.settings import CHAIN_ARGUMENTS, read_settings
from dwave_octembed.encoding.folding import Folding
from dwave_octembed.encoding.states import read_binary_state
from dwave_octembed.samplers import strength
from dwave_octembed.samplers.chain_map import ChainMap
from dwave_octembed.samplers.child import BY_QUBIT, NUM_TRANSFORMS, call_child, map_controls
from dwave_octembed.samplers.encoded import EncodedSampling
from dwave_octembed.samplers.finder import Target
from dwave_octembed.samplers.parts import Part, State, descended
from dwave_octembed.simulator.ising import Ising

Listener: TypeAlias = Callable[[dict[str, Any]], Any]

# A part's chains may serve only one call, and a smaller part is cheaper than a long search.
_QUICK_SEARCH: dict[str, Any] = {"effort": 0.05, "tries": 1, "max_no_improvement": 2}
_FIRST_SIZE = 0.2  # variables and interactions for each qubit of the chip
_FILL = 0.5  # the share of the qubits that a part aims at
_CHAIN_LENGTH = 3.5  # the mean beyond which a sparse part loses more by its chains than it gains
_MOST_GROWTH, _SHRINKAGE = 1.5, 0.6
_PATIENCE = 3  # calls without a gain, after which a model that fits is done


class DecomposingSampler(EncodedSampling, dimod.ComposedSampler):
    """Seek a low energy of a model of any size, by sampling parts of it on a structured child.

    It keeps one state. Each call frees a part, embeds it, and samples it with the other variables
    clamped. Of each read, every connected cluster of flips is kept that lowers the energy.

    Args:
        child: A structured sampler, or a composite above one.
        embedding_parameters: Keywords of :func:`find_embedding`, such as ``effort``.

    Example:
        >>> from dwave_octembed import SimulatedChipSampler
        >>> ferromagnet = dimod.BQM(-np.triu(np.ones((40, 40)), 1), "SPIN")
        >>> sampler = DecomposingSampler(SimulatedChipSampler("chimera:2"))  # 32 qubits
        >>> float(sampler.sample(ferromagnet, max_calls=3, seed=0).first.energy)
        -780.0
    """

    _weight_margin = 2.0  # this search finds infeasible minima that a brief anneal overlooks

    def __init__(
        self, child: dimod.Sampler, embedding_parameters: Mapping[str, Any] | None = None
    ) -> None:
        if not hasattr(child, "parameters"):
            raise TypeError(f"child must be a dimod sampler, not {type(child).__name__}")
        self.embedding_parameters = dict(embedding_parameters or {})
        read_settings(**self.embedding_parameters)
        for name in self.embedding_parameters.keys() & CHAIN_ARGUMENTS:
            raise ValueError(f"{name} cannot apply, because the variables on the chip change")
        self._children = [child]
        self.target_structure = dimod.child_structure_dfs(child)
        if self.target_structure[1] is None:
            raise ValueError("the child has no structure yet: let it sample a model first")

    @property
    def children(self) -> list[Any]:
        """The child."""
        return self._children

    @property
    def parameters(self) -> dict[str, Any]:
        """The keywords of :meth:`sample`, and the child's."""
        own = "max_calls", "num_reads", "timeout", "initial_state", "descend", "seed", "progress"
        return {**self.child.parameters, **{name: [] for name in own}}

    @property
    def properties(self) -> dict[str, Any]:
        """The child's, as ``child_properties``."""
        return {"child_properties": dict(self.child.properties)}

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        *,
        max_calls: int = 30,
        num_reads: int = 20,
        timeout: float | None = None,
        initial_state: Any = None,
        descend: bool = True,
        seed: int | None = None,
        progress: bool | Listener = False,
        **keywords: Any,
    ) -> dimod.SampleSet:
        """Return the best sample that was found, and those that it replaced.

        Ctrl-C returns them too. An error, such as the child's, carries them as ``samples``.

        Args:
            bqm: The model.
            max_calls: The most calls of the child. Each spin-reversal transform counts as one.
            num_reads: The reads of each call.
            timeout: Seconds after which no further call begins.
            initial_state: A sample to start from, or a sample set for its best. By default random.
            descend: Whether to follow each read, and the start, with steepest descent.
            seed: Repeats the result, if the child takes a ``seed`` too.
            progress: Whether to show a bar; or a function, which gets each call's report.
            **keywords: For the child. A reverse ``anneal_schedule`` starts from the state so far.

        Returns:
            Samples of the whole model. ``info["decomposition"]`` has ``num_removed`` (variables
            solved exactly), ``initial_energy``, why it ``stopped``, and a report on each of the
            ``calls``.
        """
        if not isinstance(bqm, dimod.BinaryQuadraticModel):
            raise TypeError(f"bqm must be a BinaryQuadraticModel, not {type(bqm).__name__}")
        check_count("max_calls", max_calls, 0)
        check_count("num_reads", num_reads, 1)
        if timeout is not None:
            check_number("timeout", timeout, 0)
        if seed is not None:
            check_count("seed", seed, 0)
        num_rounds = max_calls // _calls_per_round(keywords, max_calls)
        if "num_reads" in self.child.parameters:
            keywords["num_reads"] = num_reads

        deadline, rng = Deadline(timeout), np.random.default_rng(seed)
        search = _Search(bqm, _start(bqm, initial_state, rng), descend)
        chip = _Chip(self, search.state, keywords, deadline, rng)
        try:
            with _listener(progress, num_rounds) as hear:
                while not (reason := search.reason_to_stop(num_rounds, deadline)):
                    if report := search.improve(chip):
                        hear(dict(report))
        except KeyboardInterrupt:
            reason = "interrupt"
        except Exception as error:
            error.samples = search.samples("error")  # type: ignore[attr-defined]
            error.add_note("The best samples so far are in this error's attribute 'samples'.")
            raise
        return search.samples(reason)


@contextmanager
def _listener(progress: bool | Listener, num_rounds: int) -> Iterator[Listener]:
    """Yield what gets each call's report: the caller's function, a bar, or nothing."""
    if callable(progress) or not progress:
        yield progress or (lambda report: None)
        return
    from dwave_octembed._core.progress import ProgressBar

    with ProgressBar(total=num_rounds, unit="call") as bar:

        def advance(report: dict[str, Any]) -> None:
            bar.set_postfix(energy=report["energy"], refresh=False)
            bar.update()

        yield advance


def _calls_per_round(keywords: Mapping[str, Any], max_calls: int) -> int:
    """Return how many calls one part takes, and refuse the keywords that cannot follow parts."""
    for name in *BY_QUBIT, "initial_states", "chain_strength":
        if name in keywords and (hasattr(keywords[name], "keys") or name not in BY_QUBIT):
            raise ValueError(
                f"{name} cannot be given for the model's variables, because the parts and their "
                "chains change from call to call"
            )
    count = keywords.get(NUM_TRANSFORMS) or 1
    check_count(NUM_TRANSFORMS, count, 1)
    if count > max(1, max_calls):
        raise ValueError(f"{NUM_TRANSFORMS}={count} takes more calls than max_calls={max_calls}")
    return count


def _start(bqm: dimod.BinaryQuadraticModel, given: Any, rng: np.random.Generator) -> Ints:
    """Return the first spins."""
    if given is None:
        return rng.choice([-1, 1], bqm.num_variables)
    values = np.fromiter(read_binary_state(given, bqm.variables).values(), int)
    return np.where(values > 0, 1, -1)


def _is_reverse(schedule: Any) -> bool:
    """Return whether a schedule starts at s = 1. The child refuses a malformed one."""
    try:
        return bool(schedule[0][1] == 1)
    except (LookupError, TypeError):
        return False


class _Chip:
    """Samples parts on the child, and learns how large a part it holds."""

    def __init__(
        self,
        sampler: DecomposingSampler,
        state: State,
        keywords: Mapping[str, Any],
        deadline: Deadline,
        rng: np.random.Generator,
    ) -> None:
        self._child, self._target = sampler.child, Target(sampler.target_structure)
        self._parameters = _QUICK_SEARCH | sampler.embedding_parameters
        self._state, self._keywords, self._deadline, self._rng = state, keywords, deadline, rng
        self._size = _FIRST_SIZE * len(self._target.qubits)
        self._may_fit = len(state.spins) <= len(self._target.qubits)
        self._chains: ChainMap | None = None
        self._choices = strength.Choices()

    def place(self) -> tuple[Part, ChainMap, bool] | None:
        """Return a part, its chains and whether they are reused; None if the part did not fit."""
        state = self._state
        part = state.whole() if self._may_fit else state.choose_part(self._size, self._rng)
        h, first, second, _ = part.model
        last = self._chains
        if last and len(last.variables) == len(h) and last.carries(first, second).all():
            return part, last, True

        pairs = zip(first.tolist(), second.tolist(), strict=True)
        as_clique = state.is_dense and not self._may_fit
        self._chains = self._embed(
            len(h), itertools.combinations(range(len(h)), 2) if as_clique else pairs
        )
        if self._may_fit:
            self._may_fit = self._chains is not None
        elif self._chains is None:
            self._size *= _SHRINKAGE
        return (part, self._chains, False) if self._chains else None

    def resize(self, chains: ChainMap, has_gained: bool) -> None:
        """Set the next part's size by the last one's chains."""
        room = _FILL * len(self._target.qubits) / len(chains.qubits)
        if not self._state.is_dense:
            length = len(chains.qubits) / len(chains.variables)
            # Qubits grow with about the square of the size.
            growth = min(math.sqrt(room), math.sqrt(_CHAIN_LENGTH / length), _MOST_GROWTH)
            self._size = min(growth * self._size, self._state.size)
        elif not has_gained and room >= _MOST_GROWTH:  # until then, a clique's chains serve again
            self._size *= _MOST_GROWTH

    def sample(self, part: Part, chains: ChainMap) -> tuple[Ints, dict[str, Any]]:
        """Return a row of spins for each read of the child, and a report."""
        model, keywords = part.model, dict(self._keywords)
        if _is_reverse(keywords.get("anneal_schedule")):
            keywords["initial_state"] = self._state.spins[part.spins].tolist()
        keywords = map_controls(self._child, chains, keywords)
        if "seed" in self._child.parameters:
            keywords["seed"] = int(self._rng.integers(NUM_SEEDS))
        chain_strength = None
        if chains.has_chains:
            choice = self._choices.recall(
                model, chains, None, lambda: strength.rehearse(model, chains, self._child)
            )
            limits = strength.child_limits(model, chains, self._child, keywords)
            chain_strength = choice.within(limits).value
        embedded = chains.embed_bqm(model.to_bqm(), chain_strength or 0.0)
        answer = call_child(self._child, embedded, keywords)
        spins, is_broken = chains.vote(chains.reads(answer))
        return spins[:, 0], {
            "num_variables": len(model.h),
            "num_qubits": len(chains.qubits),
            "chain_strength": chain_strength,
            "chain_break_fraction": float(is_broken.mean()) if len(spins) else 0.0,
            "problem_id": answer.info.get("problem_id"),
            "qpu_access_time": answer.info.get("timing", {}).get("qpu_access_time"),
        }

    def _embed(self, num_variables: int, pairs: Any) -> ChainMap | None:
        variables = range(num_variables)
        seed = int(self._rng.integers(NUM_SEEDS))
        parameters: dict[str, Any] = {"random_seed": seed} | self._parameters
        parameters["timeout"] = min(self._deadline.remaining / 2, parameters.get("timeout") or 1000)
        result = embed([*((v, v) for v in variables), *pairs], self._target.graph, **parameters)
        if not result.failure:
            return ChainMap([{v: result.chains[v] for v in variables}], self._target.couplers)
        if num_variables == 1 and result.failure.kind != "timeout":
            raise ValueError(f"no embedding found, even for one variable: {result.failure}")
        return None


class _Search:
    """The best state so far, and how it came about."""

    def __init__(self, bqm: dimod.BinaryQuadraticModel, start: Ints, descend: bool) -> None:
        self._bqm, self._descend = bqm, descend
        h, first, second, j = Ising.from_bqm(bqm, bqm.variables)
        self._folding = Folding(h, (first, second, j))
        self._folding.bqm.offset += bqm.change_vartype(dimod.SPIN, inplace=False).offset
        self.state = State(self._folding.bqm, start[self._folding.kept])
        if descend:
            self.state.descend()
        self._initial_energy, self._earlier = self.state.energy, [self.state.spins.copy()]
        self._calls: list[dict[str, Any]] = []

    def reason_to_stop(self, num_rounds: int, deadline: Deadline) -> str | None:
        size = len(self.state.spins)
        in_vain = [
            call["num_variables"] == size and not (call["chip_gain"] or call["descent_gain"])
            for call in self._calls[-_PATIENCE:]
        ]
        if not size:
            return "solved"
        if len(self._calls) >= num_rounds:
            return "max_calls"
        if sum(in_vain) == _PATIENCE:
            return "no_gain"
        return "timeout" if deadline.expired else None

    def improve(self, chip: _Chip) -> dict[str, Any] | None:
        """Sample one part, and return the report. Without one, the part did not fit."""
        if not (placed := chip.place()):
            return None
        part, chains, is_reused = placed
        reads, report = chip.sample(part, chains)
        chip_gain, descent_gain = self.state.accept(part, reads), 0.0
        if self._descend and len(reads):
            before = self.state.energy
            self.state.accept(part, descended(part.model, reads))
            self.state.descend()
            descent_gain = max(0.0, before - self.state.energy)
        chip.resize(chains, has_gained=bool(chip_gain or descent_gain))
        gains = {"chip_gain": chip_gain, "descent_gain": descent_gain, "energy": self.state.energy}
        self._calls.append(report | gains | {"reused": is_reused})
        self._earlier.append(self.state.spins.copy())
        return self._calls[-1]

    def samples(self, reason: str) -> dimod.SampleSet:
        states = {state.tobytes(): state for state in [self.state.spins, *self._earlier[::-1]]}
        spins = self._folding.restore(np.array(list(states.values())))
        values = spins if self._bqm.vartype is dimod.SPIN else (spins + 1) // 2
        report = {
            "num_removed": self._bqm.num_variables - len(self.state.spins),
            "initial_energy": self._initial_energy,
            "stopped": reason,
            "calls": self._calls,
        }
        return dimod.SampleSet.from_samples_bqm(
            (values, self._bqm.variables), self._bqm, info={"decomposition": report}
        )
