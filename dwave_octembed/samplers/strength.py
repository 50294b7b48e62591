"""Choose the chain strength: by a classical rehearsal, or by pilot runs on the child.

Either gives a ratio to Ocean's default, which is kept with the chains. So the strength follows the
weights of a training loop, and is chosen again only when the model has changed its character.
"""

import logging
import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from dwave.preprocessing.composites import ScaleComposite
from scipy.sparse import coo_array

from dwave_octembed._core.arrays import Floats, Ints
from dwave_octembed.samplers.cache import Memory
from dwave_octembed.samplers.chain_map import ChainMap
from dwave_octembed.samplers.child import simulated_chip, way_down
from dwave_octembed.simulator.ising import Ising, limited_values
from dwave_octembed.simulator.sampler import rehearse as anneal_like

_logger = logging.getLogger(__name__)

_TORQUE_PREFACTOR = 1.414  # that of Ocean's uniform_torque_compensation

# The rehearsal. Only simulations speak for chains weaker than these, or for more breaks.
_RATIOS = 2 ** np.arange(-1, 2.6, 0.5)
_MOST_BREAKS = 0.1
_READS, _SWEEPS = 8, 50

# The pilots
DEFAULT_TUNING_READS = 160
_NUM_PILOTS = 8
_FEW_BREAKS = 0.01  # with more, a stronger chain may yet be better, whatever the energies say
_REACH = 16.0  # the factor on the first strength beyond which only energies lead the search
_SAME_ENERGY = 1e-9  # as a share of the distance from a random guess

# The memory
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


@dataclass(frozen=True)
class Pilot(Trial):
    """A trial on the child, with the id and the microseconds of its job if the child tells them."""

    problem_id: str | None = None
    qpu_access_time: float | None = None


@dataclass(frozen=True)
class Choice:
    """How a strength was chosen.

    Attributes:
        method: ``"rehearsed"``; ``"ocean"`` if the rehearsal showed no clear gain; or ``"tuned"``.
        ratio: The strength over :func:`ocean_strength`.
        trials: The evidence, weakest first.
        reused: Whether it was gathered on an earlier model.
    """

    method: str
    ratio: float
    trials: tuple[Trial, ...]
    reused: bool = False


class Limits(NamedTuple):
    """The strengths with which an embedded model stays within the child's ranges."""

    low: float = 0.0
    high: float = math.inf

    def clip(self, strength: float) -> float:
        return min(max(strength, self.low), self.high)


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
    model: Ising,
    chain_map: ChainMap,
    strength: float | Floats,
    child: Any,
    num_reads: int = _READS,
    num_sweeps: int = _SWEEPS,
    seed: int = 0,
) -> tuple[Ints, float]:
    """Anneal a model classically through its chains, without a call of the child.

    Our simulated chip lends its dynamics. For any other child, one qubit flips at a time.

    Returns:
        A row of the variables' spins for each read and copy, and the share of chains that broke.
    """
    embedded, chip = chain_map.embed(model, strength), simulated_chip(child)
    reads = anneal_like(
        chip, embedded, chain_map.qubits, chain_map.chain_number, num_reads, num_sweeps, seed
    )
    spins, is_broken = chain_map.vote(reads)
    return spins.reshape(-1, len(model.h)), float(is_broken.mean())


def rehearse(model: Ising, chain_map: ChainMap, child: Any, offset: float = 0.0) -> Choice:
    """Try a few strengths in brief anneals. The same model and chains give the same choice."""
    ocean, trials = ocean_strength(model), []
    for ratio in _RATIOS.tolist():
        spins, breaks = anneal(model, chain_map, ratio * ocean, child)
        energies = spins @ model.h + (spins[:, model.first] * spins[:, model.second]) @ model.j
        trials.append(Trial(ratio * ocean, len(spins), offset + float(energies.mean()), breaks))
    ranks = np.argsort(np.argsort([trial.mean_energy for trial in trials]))
    smooth = np.convolve(np.pad(ranks, 1, "edge"), [1, 2, 1], "valid")
    breaks = np.array([trial.chain_break_fraction for trial in trials])
    ratio = float(
        _RATIOS[np.argmin(np.where(breaks <= max(_MOST_BREAKS, min(breaks)), smooth, 99))]
    )
    return Choice("ocean" if ratio == 1 else "rehearsed", ratio, tuple(trials))


def tune(
    pilot: Callable[[float, int], Trial],
    start: float,
    limits: Limits,
    num_reads: int,
    random_energy: float,
) -> tuple[float, tuple[Trial, ...]]:
    """Return the strength with the lowest mean energy on the child, and the trials.

    It doubles and halves the strength until the trials reach from chains that break to chains that
    hold, with the best between them. The remaining runs close in on it.

    Args:
        pilot: Samples the model at a chain strength, so many times.
        start: The first strength, which also wins a tie.
        limits: No strength lies beyond them.
        num_reads: The reads of all runs together.
        random_energy: The mean energy of a random guess.
    """
    num_pilots = min(_NUM_PILOTS, num_reads)
    trials: list[Trial] = []
    best, strength = 0, limits.clip(start)
    for run in range(num_pilots):
        _logger.info("Tuning the chain strength: run %d of %d", run + 1, num_pilots)
        trials.append(pilot(strength, (num_reads + run) // num_pilots))
        trials.sort(key=lambda trial: trial.chain_strength)
        best = _best(trials, start, random_energy)
        tried = {trial.chain_strength for trial in trials}
        proposals = map(limits.clip, _proposals(trials, best, start))
        strength = next((proposal for proposal in proposals if proposal not in tried), math.nan)
        if math.isnan(strength):
            break
    return trials[best].chain_strength, tuple(trials)


def _best(trials: list[Trial], start: float, random_energy: float) -> int:
    """Return the place of the lowest energy. Ties go to fewer breaks, then to the start."""
    lowest = min(trial.mean_energy for trial in trials)
    bar = lowest + _SAME_ENERGY * abs(lowest - random_energy)

    def rank(place: int) -> tuple[float, ...]:
        trial = trials[place]
        distance = abs(math.log(trial.chain_strength / start))
        return trial.mean_energy > bar, trial.chain_break_fraction, distance

    return min(range(len(trials)), key=rank)


def _proposals(trials: list[Trial], best: int, start: float) -> Iterator[float]:
    """Yield strengths to try next, the most promising first."""
    weakest, strongest = trials[0], trials[-1]
    # Chains that are far too weak, or frozen, give equally bad energies. Only breaks show the way.
    if strongest.chain_break_fraction > _FEW_BREAKS and strongest.chain_strength < _REACH * start:
        yield 2 * strongest.chain_strength
    if not weakest.chain_break_fraction and weakest.chain_strength > start / _REACH:
        yield weakest.chain_strength / 2
    # Past two strengths without a break, a lower energy is luck.
    if trials[best] is strongest and any(trial.chain_break_fraction for trial in trials[-2:]):
        yield 2 * strongest.chain_strength
    if trials[best] is weakest:
        yield weakest.chain_strength / 2

    center = trials[best].chain_strength

    def prospect(neighbor: Trial) -> tuple[float, float]:
        """The wider gap comes first, and of equal ones that towards the lower energy."""
        width = abs(math.log(neighbor.chain_strength / center))
        return -round(width, 6), neighbor.mean_energy

    neighbors = [trials[place] for place in (best - 1, best + 1) if 0 <= place < len(trials)]
    for neighbor in sorted(neighbors, key=prospect):
        yield math.sqrt(center) * math.sqrt(neighbor.chain_strength)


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
                    return replace(choice, reused=True)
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
        vectors /= np.linalg.norm(vectors, axis=0)
    eigenvalues = (vectors * (couplings @ vectors)).sum(axis=0)
    typical_bias = np.sqrt(np.mean(model.h**2))
    strongest_pull = np.sqrt(model.sum_at_qubits(model.j**2).max())
    return np.r_[eigenvalues, typical_bias, strongest_pull]
