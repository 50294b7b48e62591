"""``chain_strength="tune"``: go on from the rehearsal with a few small runs on the child."""

import logging
import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from dwave.embedding.chain_breaks import discard

from dwave_octembed._core.checks import NUM_SEEDS
from dwave_octembed.samplers.cache import settings_key
from dwave_octembed.samplers.child import NUM_TRANSFORMS, call_child
from dwave_octembed.samplers.embedded import ModelOnChains, method_name
from dwave_octembed.samplers.strength import Limits, Trial, smoothed_energies

_logger = logging.getLogger(__name__)

DEFAULT_TUNING_READS = 160
_NUM_PILOTS = 8
_FEW_BREAKS = 0.01  # with more, a stronger chain may yet be better, whatever the energies say
_REACH = 16.0  # the factor on the first strength beyond which only energies lead the search
_SMOOTHING = 0.4  # in doublings: only close neighbours, since the child's cliff is the true one
_SAME_ENERGY = 1e-9  # as a share of the distance from a random guess

# These keywords say which reads to return. They do not move the best strength.
_ABOUT_THE_READS = frozenset(
    {"num_reads", "seed", "label", "answer_mode", "max_answers", "interrupt_function", "warnings"}
    | {"initial_state", "initial_states", "chains", "ignored_interactions", NUM_TRANSFORMS}
)


@dataclass(frozen=True)
class Pilot(Trial):
    """A trial on the child, with the id and the microseconds of its job if the child tells them."""

    problem_id: str | None = None
    qpu_access_time: float | None = None


def pilot_settings(keywords: Mapping[str, Any], method: Any, ocean: float) -> Hashable:
    """Return what pilot runs depend on, beside the chains and the model's character."""
    names = keywords.keys() - _ABOUT_THE_READS
    settings = frozenset((name, settings_key(keywords[name])) for name in names)
    has_fixed_units = keywords.get("auto_scale") in (False, 0) or "beta_range" in keywords
    return str(method_name(method)), settings, round(math.log2(ocean)) if has_fixed_units else None


def run_pilot(
    model: ModelOnChains,
    child: Any,
    method: Any,
    call_keywords: Mapping[str, Any],
    strength: float,
    num_reads: int,
) -> Pilot:
    """Sample the model at one strength, in one job, with a call's keywords and its method."""
    keywords = {k: v for k, v in call_keywords.items() if k not in ("max_answers", NUM_TRANSFORMS)}
    if "num_reads" in child.parameters or "num_reads" in keywords:
        keywords["num_reads"] = num_reads
    if isinstance(seed := keywords.get("seed"), Integral):
        # The pilots share a seed, which makes them comparable, and the main run repeats none.
        keywords["seed"] = (int(seed) + NUM_SEEDS // 2) % NUM_SEEDS
    answer = call_child(child, model.embedded(strength), keywords)
    samples, breaks = model.chain_map.unembed(answer, model.bqm, method)

    num_reads = int(answer.record.num_occurrences.sum())
    energies, weights = samples.record.energy, samples.record.num_occurrences
    if method is discard or not len(samples):
        # A lost read counts as a random guess, or the weakest chains would win by one lucky read.
        num_lost = max(num_reads, 1) * len(model.found.copies) - weights.sum()
        energies, weights = np.r_[energies, model.random_energy], np.r_[weights, num_lost]
    mean = float(np.average(energies, weights=weights))
    time = answer.info.get("timing", {}).get("qpu_access_time")
    return Pilot(strength, num_reads, mean, breaks, answer.info.get("problem_id"), time)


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
    energies = smoothed_energies(trials, _SMOOTHING)
    lowest = energies.min()
    bar = lowest + _SAME_ENERGY * abs(lowest - random_energy)

    def rank(place: int) -> tuple[float, ...]:
        trial = trials[place]
        distance = abs(math.log(trial.chain_strength / start))
        return energies[place] > bar, trial.chain_break_fraction, distance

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
