"""Tune a composite's chain strength on its child, and remember the result."""

import hashlib
from collections.abc import Hashable, Mapping
from dataclasses import asdict
from numbers import Integral
from typing import Any

import dimod
import numpy as np
from dwave.embedding.chain_breaks import discard
from dwave.system.composites.embedding import EmbeddingComposite

from dwave_octembed._core.checks import NUM_SEEDS
from dwave_octembed.samplers.cache import SearchCache, settings_key
from dwave_octembed.samplers.call import EmbeddedCall
from dwave_octembed.samplers.placement import Placement
from dwave_octembed.samplers.tuning import Trial, Tuning, tune

_REMEMBERED_MODELS = 256
# These keywords say which reads to return. They do not move the best strength.
_ABOUT_THE_READS = frozenset(
    {"num_reads", "seed", "label", "answer_mode", "max_answers", "initial_state", "initial_states"}
)


class Tuner:
    """The tuned strengths of a composite's recent models. Threads may share it."""

    def __init__(self) -> None:
        self._cache: SearchCache[Tuning] = SearchCache(_REMEMBERED_MODELS)

    def report(
        self,
        composite: EmbeddingComposite,
        bqm: dimod.BinaryQuadraticModel,
        placement: Placement,
        num_reads: int,
        chain_break_method: Any,
        parameters: Mapping[str, Any],
    ) -> dict[str, Any]:
        """Return the best ``chain_strength`` and how it was found, in plain values."""

        def pilot(strength: float, reads: int) -> Trial:
            call = EmbeddedCall(
                composite,
                bqm,
                placement,
                chain_strength=strength,
                chain_break_method=chain_break_method,
                return_embedding=False,
                **_pilot_parameters(parameters, composite.child, reads),
            )
            return _trial(call, bqm, strength, discards=chain_break_method is discard)

        chains = {v: tuple(chain) for v, chain in placement.chains.items() if v in bqm.variables}
        if len(chains) < bqm.num_variables or all(len(chain) == 1 for chain in chains.values()):
            tuning, reused = Tuning(None, ()), False  # Ocean reports a missing chain later
        else:
            key = _model_key(bqm, chains), num_reads, _settings(parameters, chain_break_method)
            tuning, reused = self._cache.get(key, lambda: tune(bqm, pilot, num_reads))
        return {
            "chain_strength": tuning.chain_strength,
            "trials": [asdict(trial) for trial in tuning.trials],
            "num_reads": 0 if reused else sum(trial.num_reads for trial in tuning.trials),
            "reused": reused,
        }


def _pilot_parameters(given: Mapping[str, Any], child: Any, num_reads: int) -> dict[str, Any]:
    parameters = {name: value for name, value in given.items() if name != "max_answers"}
    if "num_reads" in child.parameters or "num_reads" in given:
        parameters["num_reads"] = num_reads
    if isinstance(seed := given.get("seed"), Integral):
        # The pilots share a seed, which makes them comparable, and the main run repeats none.
        parameters["seed"] = (int(seed) + NUM_SEEDS // 2) % NUM_SEEDS
    return parameters


def _trial(
    call: EmbeddedCall, bqm: dimod.BinaryQuadraticModel, strength: float, discards: bool
) -> Trial:
    record, num_reads = call.samples.record, call.num_reads()
    energies, weights = record.energy, record.num_occurrences
    if discards or not len(record):
        # A lost read counts as a random guess, or the weakest chains would win by one lucky read.
        energies = np.r_[energies, bqm.spin.offset]
        weights = np.r_[weights, max(num_reads, 1) - weights.sum()]
    mean = float(np.average(energies, weights=weights))
    return Trial(strength, num_reads, mean, call.broken_share())


def _model_key(bqm: dimod.BinaryQuadraticModel, chains: Mapping[Hashable, Any]) -> Hashable:
    """Return a small key for the biases and the chains, whatever the model's own order."""
    linear, quadratic, *_ = bqm.to_numpy_vectors(list(chains), sort_indices=True)
    numbers = np.concatenate([linear, *quadratic, [bqm.offset]]).astype(float)
    return bqm.vartype, tuple(chains.items()), hashlib.sha256(numbers.tobytes()).digest()


def _settings(parameters: Mapping[str, Any], chain_break_method: Any) -> Hashable:
    # A MinimizeEnergy is made anew for each call, so its kind stands for it.
    method: Any = getattr(chain_break_method, "__name__", type(chain_break_method))
    names = parameters.keys() - _ABOUT_THE_READS - {"interrupt_function"}
    return method, frozenset((name, settings_key(parameters[name])) for name in names)
