"""Call the child: a QPU's controls go from the variables to the qubits, and spins are reversed."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import dimod
import numpy as np
from dwave.preprocessing.composites import SpinReversalTransformComposite
from dwave.system.composites.embedding import EmbeddingComposite

from dwave_octembed._core.arrays import Flags
from dwave_octembed._core.checks import NUM_SEEDS, check_count
from dwave_octembed.encoding.states import read_binary_state
from dwave_octembed.samplers.chain_map import ChainMap
from dwave_octembed.simulator.sampler import SimulatedChipSampler

NUM_TRANSFORMS = "num_spin_reversal_transforms"
BY_QUBIT = "flux_biases", "anneal_offsets"
_SIGNED_CONTROLS = "initial_state", "flux_biases"


def way_down(sampler: Any) -> Iterator[Any]:
    """Yield a sampler and those below it, down to the last that sees the qubits' own labels."""
    yield sampler
    # A composite with a structure of its own, such as a tiling, may move the qubits.
    may_move = isinstance(sampler, dimod.Structured | EmbeddingComposite)
    keeps_labels = isinstance(sampler, dimod.StructureComposite) or not may_move
    if keeps_labels and len(getattr(sampler, "children", ())) == 1:
        yield from way_down(sampler.children[0])


def simulated_chip(child: Any) -> SimulatedChipSampler | None:
    """Return the simulated chip that gets the qubits under their own labels, if there is one."""
    *_, last = way_down(child)
    return last if isinstance(last, SimulatedChipSampler) else None


def map_controls(child: Any, chain_map: ChainMap, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keywords for the child, with what was given by variable spread over the chains.

    Raises:
        ValueError: If a control names an unknown variable, or is out of range.
    """
    keywords = dict(keywords)
    if keywords.get("initial_state") is not None:
        state = read_binary_state(keywords["initial_state"], chain_map.variables)
        keywords["initial_state"] = _spread(state, chain_map)
    for name in BY_QUBIT:
        if hasattr(keywords.get(name), "keys"):
            keywords[name] = _control_by_qubit(name, dict(keywords[name]), child, chain_map)
    if keywords.get(NUM_TRANSFORMS) is not None:
        check_count(NUM_TRANSFORMS, keywords[NUM_TRANSFORMS], 0)
    if keywords.get(NUM_TRANSFORMS) or _reversers(child):
        _check_reversible(child, keywords)
    chip = simulated_chip(child)
    if chip and "chains" in chip.parameters and "chains" in child.parameters:
        keywords.setdefault("chains", chain_map.chains)
    return keywords


def _spread(by_variable: Mapping[Hashable, Any], chain_map: ChainMap) -> dict[Hashable, Any]:
    return {
        qubit: value
        for copy in chain_map.copies
        for v, value in by_variable.items()
        for qubit in copy[v]
    }


def _control_by_qubit(
    name: str, by_variable: dict[Hashable, Any], child: Any, chain_map: ChainMap
) -> Any:
    """Return a QPU's list for a control, with 0 for every qubit that it does not name."""
    for v, value in by_variable.items():
        if v not in chain_map.copies[0]:
            raise ValueError(f"{name} names {v!r}, which is not a variable of the model")
        if not isinstance(value, Real) or not math.isfinite(value):
            raise ValueError(f"{name} must be a finite number for {v!r}, not {value!r}")
    by_qubit = _spread({v: float(value) for v, value in by_variable.items()}, chain_map)
    *_, last = way_down(child)
    if getattr(last, "takes_controls_by_variable", False):
        return by_qubit
    slots = _slots(name, child)
    if name == "anneal_offsets" and (ranges := last.properties.get("anneal_offset_ranges")):
        for qubit, (low, high) in zip(slots, ranges, strict=False):
            if qubit in by_qubit and not low <= by_qubit[qubit] <= high:
                v = next(v for copy in chain_map.copies for v in copy if qubit in copy[v])
                raise ValueError(
                    f"anneal_offsets is {by_qubit[qubit]:g} for {v!r}, outside the range "
                    f"[{low:g}, {high:g}] of its qubit {qubit!r}"
                )
    return [by_qubit.get(qubit, 0.0) for qubit in slots]


def _slots(name: str, child: Any) -> Sequence[Hashable]:
    """Return the qubit that each entry of a QPU's list addresses. Missing qubits have one too."""
    *_, last = samplers = list(way_down(child))
    if isinstance(last, dimod.Composite):
        raise ValueError(
            f"{name} cannot follow the chains through a {type(last).__name__}, which moves the "
            "qubits: put that composite above this one, or leave it out"
        )
    qubits: list[Any] = next((s.nodelist for s in reversed(samplers) if hasattr(s, "nodelist")), [])
    if all(isinstance(qubit, Integral) and int(qubit) >= 0 for qubit in qubits):
        size = last.properties.get("num_qubits", max(qubits, default=-1) + 1)
        if all(qubit < size for qubit in qubits):
            return range(size)
    return qubits


def _reversers(child: Any) -> list[SpinReversalTransformComposite]:
    return [each for each in way_down(child) if isinstance(each, SpinReversalTransformComposite)]


def _check_reversible(child: Any, keywords: Mapping[str, Any]) -> None:
    """Refuse controls that spin reversals would scramble."""
    if keywords.get("initial_states") is not None:
        raise ValueError("spin reversals need initial_state by variable, not initial_states")
    signed = [name for name in _SIGNED_CONTROLS if keywords.get(name) is not None]
    if signed and (len(_reversers(child)) > 1 or keywords.get("srts") is not None):
        raise ValueError(
            f"the SpinReversalTransformComposite below would scramble {signed[0]}: "
            f"leave it out, and pass {NUM_TRANSFORMS}"
        )
    fluxes = keywords.get("flux_biases")
    if fluxes is not None and not isinstance(fluxes, Mapping):
        size = len(_slots("flux_biases", child))
        if len(fluxes) != size:
            raise ValueError(f"flux_biases has {len(fluxes)} entries for {size} qubits")


def call_child(child: Any, bqm: dimod.BQM, keywords: Mapping[str, Any]) -> dimod.SampleSet:
    """Sample a model on the qubits, with a job for each spin-reversal transform. It never waits.

    The keywords are those that :func:`map_controls` returns.
    """
    keywords, reversers = dict(keywords), _reversers(child)
    if reversers and all(keywords.get(name) is None for name in _SIGNED_CONTROLS):
        return child.sample(bqm, **keywords)
    count, seed = keywords.pop(NUM_TRANSFORMS, None), keywords.get("seed")
    if reversers:
        # Ocean's composite leaves the controls as they are, so it rests while we do its work.
        count, keywords[NUM_TRANSFORMS] = 1 if count is None else count, 0
    if not count or not bqm.num_variables:
        return child.sample(bqm, **keywords)

    rng = reversers[0].rng if reversers else np.random.default_rng(seed)
    flips = rng.random((count, bqm.num_variables)) > 0.5
    qubits, answers = list(bqm.variables), []
    for flipped in flips:
        reversed_qubits = {qubits[i] for i in np.flatnonzero(flipped)}
        controls = _reversed_controls(keywords, reversed_qubits, child, bqm.vartype)
        if seed is not None:  # with one seed, every job might give the same reads
            controls["seed"] = int(rng.integers(NUM_SEEDS))
        answers.append(child.sample(_reversed_model(bqm, flipped), **controls))
    return dimod.SampleSet.from_future(_Jobs(answers, qubits, flips))


def _reversed_model(bqm: dimod.BQM, flipped: Flags) -> dimod.BQM:
    qubits, sign = list(bqm.variables), np.where(flipped, -1, 1)
    spins = bqm.change_vartype(dimod.SPIN, inplace=False)
    h, (first, second, j), offset = spins.to_numpy_vectors(qubits)[:3]
    couplers = first, second, j * sign[first] * sign[second]
    model = dimod.BQM.from_numpy_vectors(
        h * sign, couplers, float(offset), dimod.SPIN, variable_order=qubits
    )
    return model.change_vartype(bqm.vartype, inplace=True)


def _reversed_controls(
    keywords: Mapping[str, Any], qubits: set[Hashable], child: Any, vartype: dimod.Vartype
) -> dict[str, Any]:
    """Return the keywords with the initial state and the flux biases of these qubits reversed."""
    keywords = dict(keywords)
    if (state := keywords.get("initial_state")) is not None:
        down = min(vartype.value)
        keywords["initial_state"] = {
            q: 1 if (value == 1) != (q in qubits) else down for q, value in state.items()
        }
    fluxes = keywords.get("flux_biases")
    if isinstance(fluxes, Mapping):
        keywords["flux_biases"] = {q: -flux if q in qubits else flux for q, flux in fluxes.items()}
    elif fluxes is not None:
        by_qubit = zip(_slots("flux_biases", child), fluxes, strict=True)
        keywords["flux_biases"] = [-flux if q in qubits else flux for q, flux in by_qubit]
    return keywords


class _Jobs:
    """A future for the answers to several transforms, as one sample set on the original spins."""

    def __init__(self, answers: list[dimod.SampleSet], qubits: list[Hashable], flips: Flags):
        self._answers, self._qubits, self._flips = answers, qubits, flips

    def done(self) -> bool:
        return all(answer.done() for answer in self._answers)

    def wait_id(self, timeout: float | None = None) -> str | None:
        return self._answers[0].wait_id(timeout=timeout)

    def result(self) -> dimod.SampleSet:
        restored = []
        for answer, flipped in zip(self._answers, self._flips, strict=True):
            answer = answer.copy()
            columns = [answer.variables.index(self._qubits[i]) for i in np.flatnonzero(flipped)]
            values = answer.record.sample
            values[:, columns] = sum(answer.vartype.value) - values[:, columns]
            restored.append(answer)
        samples = dimod.concatenate(restored)
        samples.info.update(_joint_info([answer.info for answer in self._answers]))
        return samples


def _joint_info(infos: list[dict[str, Any]]) -> dict[str, Any]:
    """Return the first job's fields, with the ids, the warnings and the time of all jobs."""
    info = dict(infos[0])
    if "problem_id" in info:
        info["problem_ids"] = [each.get("problem_id") for each in infos]
    if "warnings" in info:
        info["warnings"] = [warning for each in infos for warning in each.get("warnings", ())]
    if isinstance(info.get("timing"), Mapping):
        info["timing"] = timing = dict(info["timing"])
        for name, value in timing.items():
            if isinstance(value, Real) and not isinstance(value, bool) and "_per_" not in name:
                timing[name] = sum(each["timing"][name] for each in infos)
    return info
