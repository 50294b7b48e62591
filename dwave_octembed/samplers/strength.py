"""Choose the chain strength by a classical rehearsal, and keep the choice with the chains.

What is kept is the ratio to Ocean's default. So the strength follows the weights of a training
loop, and is chosen again only when the model has changed its character.
"""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from dwave.preprocessing.composites import ScaleComposite
from scipy.sparse import coo_array

from dwave_octembed._core.arrays import Floats, Ints
from dwave_octembed.samplers.cache import Memory
from dwave_octembed.samplers.chain_map import ChainMap, energies_of
from dwave_octembed.samplers.child import simulated_chip, way_down
from dwave_octembed.simulator import sampler as simulator
from dwave_octembed.simulator.ising import Ising, limited_values

_TORQUE_PREFACTOR = 1.414  # that of Ocean's uniform_torque_compensation

# The rehearsal climbs a ladder of strengths, on which Ocean's is rung 0.
_RUNGS_PER_DOUBLING = 4
_LOWEST_RUNG, _HIGHEST_RUNG = -4, 24  # only simulations speak for weaker chains
_HEADROOM = 7  # rungs above the last at which chains tear
_COARSE_RUNG = 6  # from here on, chains that hold are tried at doubled strengths
# Shares of the chains that are torn: broken because that lowers the energy.
_MOST_TORN = 0.08
_TORN_PER_RUNG = 0.15  # below a steeper fall, a longer anneal would still tear the chains
_NEAR_THE_BEST = 0.005, 0.5  # between these, no rung is skipped
_UPDATES_PER_TRIAL = 300_000  # qubits times reads times sweeps, unless the least of each is more
_LEAST_READS, _MOST_READS, _LEAST_SWEEPS = 6, 24, 100
_SWEEPS_PER_SQUARED_LENGTH = 3  # a break leaves a chain by a random walk
_SMOOTHING = 0.6  # in doublings: how far apart two trials may be, and still inform each other
_ROUNDING = 1e-12

_REMEMBERED_CHAINS, _MODELS_PER_CHAINS = 256, 64
_MARKED_CHANGE = 0.2  # in any figure of a model's character
_POWER_ITERATIONS = 16


@dataclass(frozen=True)
class Trial:
    """A few reads at one strength. Energies are those of the problem's own model."""

    chain_strength: float
    num_reads: int
    mean_energy: float
    chain_break_fraction: float


class Limits(NamedTuple):
    """The strengths with which an embedded model stays within the child's ranges."""

    low: float = 0.0
    high: float = math.inf

    def clip(self, strength: float) -> float:
        return min(max(strength, self.low), self.high)


@dataclass(frozen=True)
class Choice:
    """A chain strength, and how it was chosen.

    Attributes:
        value: A number, or a mapping by variable. None where there are no chains.
        method: ``"given"``, ``"rehearsed"``, ``"ocean"`` if the rehearsal showed no clear gain, or
            ``"tuned"``.
        ocean: Ocean's default for the model, where the strength was chosen for it.
        trials: Those of the rehearsal, weakest first.
        pilots: The trials on the child, likewise.
        reused: Whether the trials were made in an earlier call.
        limited: Whether the strength is at a limit of the child's ranges.
    """

    value: Any = None
    method: str | None = None
    ocean: float = math.nan
    trials: tuple[Trial, ...] = ()
    pilots: tuple[Trial, ...] = ()
    reused: bool = False
    limited: bool = False

    @property
    def ratio(self) -> float:
        """A chosen strength over Ocean's."""
        return self.value / self.ocean

    def within(self, limits: Limits) -> Self:
        value = limits.clip(self.value)
        return replace(self, value=value, limited=value in limits)

    def report(self) -> dict[str, Any]:
        """Return plain values, so that a sample set can still be serialised."""
        return {
            "method": self.method,
            "ratio": self.ratio if self.trials else None,
            "reused": self.reused,
            "limited": self.limited,
            "trials": list(map(asdict, self.trials)),
        }

    def tuning_report(self) -> dict[str, Any]:
        return {
            "chain_strength": self.value,
            "trials": list(map(asdict, self.pilots)),
            "num_reads": 0 if self.reused else sum(pilot.num_reads for pilot in self.pilots),
            "reused": self.reused,
        }


def ocean_strength(model: Ising) -> float:
    """Return ``uniform_torque_compensation``, or the model's scale where that would be 0."""
    if not model.j.any():
        return float(np.abs(model.h).max(initial=0)) or 1.0
    largest = float(np.abs(model.j).max())
    scale = 2.0 ** math.floor(math.log2(largest))  # so that no square overflows or vanishes
    rms = scale * math.sqrt(((model.j / scale) ** 2).sum() / len(model.j))
    return _TORQUE_PREFACTOR * rms * math.sqrt(2 * len(model.j) / len(model.h))


def child_limits(
    model: Ising, chain_map: ChainMap, child: Any, keywords: Mapping[str, Any]
) -> Limits:
    """Return the limits on the strength. There are none if the model is scaled on its way."""
    *_, last = samplers = list(way_down(child))
    is_scaled = any(isinstance(sampler, ScaleComposite) for sampler in samplers)
    if is_scaled or keywords.get("auto_scale") not in (False, 0):
        return Limits()
    loose, bound = (
        limited_values(chain_map.embed(model, strength), chain_map.qubits, last.properties)
        for strength in (0, 1)
    )
    low, high = Limits()
    for name, values in loose.items():
        least, most = last.properties[name]
        fall = np.rint(values - bound[name])  # how many couplers of chains each value counts
        moves = fall > 0
        if ((values[~moves] < least) | (values[~moves] > most)).any():
            return Limits()  # no strength would do, and the child will say why
        low = max(low, ((values - most)[moves] / fall[moves]).max(initial=0))
        high = min(high, ((values - least)[moves] / fall[moves]).min(initial=math.inf))
    return Limits(float(low), float(high)) if low <= high and high > 0 else Limits()


def anneal(
    embedded: Ising, chain_map: ChainMap, child: Any, num_reads: int, num_sweeps: int, seed: int
) -> Ints:
    """Return classical reads of an embedded model, without a call of the child.

    Our simulated chip lends its dynamics. For any other child, one qubit flips at a time.
    """
    chip, chains = simulated_chip(child), chain_map.chain_number
    return simulator.rehearse(chip, embedded, chain_map.qubits, chains, num_reads, num_sweeps, seed)


class _Run(NamedTuple):
    """A trial of the rehearsal, with the standard error of its energy and its share of torn chains.

    A brief anneal also leaves long chains broken where a longer one would mend them, however strong
    they are. So only torn chains show that a strength is too low.
    """

    rung: int
    trial: Trial
    error: float
    torn: float


def rehearse(model: Ising, chain_map: ChainMap, child: Any, offset: float = 0.0) -> Choice:
    """Anneal briefly at ever greater strengths, until more can only do harm, and take the best.

    Ocean's strength stands unless another gains clearly, given the trials' error. The same model
    and chains give the same choice. ``offset`` is added to the energies in the report.
    """
    runs: list[_Run] = []
    rung = _LOWEST_RUNG
    while rung <= 0 or (rung <= _top_rung(runs) and _may_gain(runs)):
        runs.append(_run(model, chain_map, child, rung, offset))
        rung = _next_rung(runs)
    best = _best(runs) if _safe(runs) else runs[-1]
    method = "ocean" if best.rung == 0 else "rehearsed"
    trials = tuple(run.trial for run in runs)
    return Choice(best.trial.chain_strength, method, ocean_strength(model), trials)


def _run(model: Ising, chain_map: ChainMap, child: Any, rung: int, offset: float) -> _Run:
    strength = ocean_strength(model) * 2 ** (rung / _RUNGS_PER_DOUBLING)
    embedded = chain_map.embed(model, strength)
    reads = anneal(embedded, chain_map, child, *_reads_and_sweeps(chain_map), seed=0)
    spins, is_broken = chain_map.vote(reads)
    spins = spins.reshape(-1, len(model.h))
    by_read = energies_of(model, spins)
    trial = Trial(strength, len(spins), offset + float(by_read.mean()), float(is_broken.mean()))
    error = strength * np.std(by_read / strength, ddof=1) / math.sqrt(len(spins))
    error += _ROUNDING * abs(trial.mean_energy)  # where all reads agree
    return _Run(rung, trial, float(error), float(chain_map.torn(embedded, reads).mean()))


def _reads_and_sweeps(chain_map: ChainMap) -> tuple[int, int]:
    """Divide a trial's work. Long chains take longer to settle, and so get fewer reads."""
    work = _UPDATES_PER_TRIAL // len(chain_map.qubits)
    mean_length = len(chain_map.qubits) / len(chain_map.chains)
    wanted = round(_SWEEPS_PER_SQUARED_LENGTH * mean_length**2)
    num_sweeps = max(min(wanted, work // _LEAST_READS), _LEAST_SWEEPS)
    return min(max(work // num_sweeps, _LEAST_READS), _MOST_READS), num_sweeps


def _next_rung(runs: list[_Run]) -> int:
    """Skip rungs far from the best strength, but never Ocean's."""
    rung, (fewest, most) = runs[-1].rung, _NEAR_THE_BEST
    if runs[-1].torn >= most:
        return rung + (1 if rung == -1 else 2)
    if rung == -1 or any(run.torn > fewest for run in runs[-2:]):
        return rung + 1
    return rung + (_RUNGS_PER_DOUBLING if rung >= _COARSE_RUNG else 2)


def _top_rung(runs: list[_Run]) -> int:
    """Return the last rung worth a trial. Far above any tear, a lower energy is only luck."""
    last_torn = max((run.rung for run in runs if run.torn > _NEAR_THE_BEST[0]), default=0)
    return min(last_torn + _HEADROOM, _HIGHEST_RUNG)


def _safe(runs: list[_Run]) -> list[_Run]:
    """Return the runs that lie well above every rung at which many chains tear."""
    edges = (run.rung + run.torn / _TORN_PER_RUNG for run in runs if run.torn > _MOST_TORN)
    lowest = max(edges, default=_LOWEST_RUNG)
    return [run for run in runs if run.rung >= lowest]


def _may_gain(runs: list[_Run]) -> bool:
    """Return whether greater strengths are worth a trial."""
    if not any(run.trial.chain_break_fraction for run in runs[-2:]):
        return not _safe(runs)
    if len(safe := _safe(runs)) < 2:
        return True
    energies = _top_energies(runs, len(safe))
    if runs[-1].trial.chain_break_fraction > _MOST_TORN and runs[-1].rung < _COARSE_RUNG:
        return True  # a few reads are too noisy to stop on while so many chains still break
    if runs[-1].trial.mean_energy - energies.min() > math.sqrt(2) * _typical_error(safe):
        return False
    return energies[-1] == energies.min() or any(run.torn for run in runs[-3:])


def _best(runs: list[_Run]) -> _Run:
    """Return the safe run with the lowest energy, or Ocean's if that is not clearly worse."""
    safe = _safe(runs)
    energies, error = _top_energies(runs, len(safe)), _typical_error(safe)
    # A brief anneal flatters weak chains, so of equally good strengths the fewest breaks win.
    equals = (safe[place] for place in np.flatnonzero(energies <= energies.min() + error / 5))
    best = min(equals, key=lambda run: run.trial.chain_break_fraction)
    for ocean, energy in zip(safe, energies, strict=True):
        if ocean.rung == 0:
            # Stronger chains gain only by breaking less. Otherwise their lower energy is luck.
            breaks_less = best.trial.chain_break_fraction < ocean.trial.chain_break_fraction / 2
            # But far fewer breaks are evidence of their own, so half the gain is then enough.
            gain = energy - energies.min()
            is_clear = gain > error if best.rung < 0 else breaks_less and gain > error / 2
            return best if is_clear else ocean
    return best


def _top_energies(runs: list[_Run], count: int) -> Floats:
    """Return the last runs' smoothed energies. A run near a cliff shares in its poor energy."""
    return smoothed_energies([run.trial for run in runs], _SMOOTHING)[-count:]


def _typical_error(runs: list[_Run]) -> float:
    """Return a trial's standard error. Two smoothed energies differ by about as much by chance."""
    return float(np.median([run.error for run in runs]))


def smoothed_energies(trials: Sequence[Trial], width: float) -> Floats:
    """Average each trial's energy with those within so many doublings, as few reads are noisy."""
    places = np.log2([trial.chain_strength for trial in trials])
    weights = np.maximum(width - np.abs(places[:, None] - places), 0)
    return weights @ [trial.mean_energy for trial in trials] / weights.sum(axis=1)


class Choices:
    """A composite's earlier choices, kept with their chains. Threads may share it."""

    def __init__(self) -> None:
        self._memory: Memory[list[tuple[Floats, Choice]]] = Memory(_REMEMBERED_CHAINS)

    def recall(
        self, model: Ising, chain_map: ChainMap, settings: Hashable, choose: Callable[[], Choice]
    ) -> Choice:
        """Return the first choice for a like model on these chains, or else make one."""
        key = tuple(chain_map.qubits), chain_map.chain_number.tobytes(), settings
        figures = _character(model)
        with self._memory.turn(key):
            known = self._memory.get(key) or []
            for earlier, choice in known:
                if np.allclose(figures, earlier, rtol=_MARKED_CHANGE, atol=_MARKED_CHANGE / 4):
                    ocean = ocean_strength(model)
                    value = choice.value * (ocean / choice.ocean)
                    return replace(choice, value=value, ocean=ocean, reused=True)
            choice = choose()
            self._memory.put(key, [*known, (figures, choice)][-_MODELS_PER_CHAINS:])
            return choice


def _character(model: Ising) -> Floats:
    """Return figures on which the best ratio depends, in units of Ocean's strength.

    Scaling a model, reversing its spins or drawing its biases anew leaves them much as they are.
    The eigenvalues of the couplings show whether a chain's neighbours pull one way.
    """
    model, size = model.scaled(1 / ocean_strength(model)), len(model.h)
    ends = np.r_[model.first, model.second], np.r_[model.second, model.first]
    couplings = coo_array((np.r_[model.j, model.j], ends), shape=(size, size)).tocsr()
    vectors, signs = np.random.default_rng(0).normal(size=(size, 2)), np.array([1, -1])
    for _ in range(_POWER_ITERATIONS):  # the shift makes each column seek its own end
        vectors += signs * (couplings @ vectors)
    eigenvalues = (vectors * (couplings @ vectors)).sum(axis=0) / (vectors**2).sum(axis=0)
    typical_bias = np.sqrt(np.mean(model.h**2))
    strongest_pull = np.sqrt(model.sum_at_qubits(model.j**2).max())
    return np.r_[eigenvalues, typical_bias, strongest_pull]
