"""A model on its chains: what goes to the child, and what is reported of it."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property
from numbers import Real
from typing import Any

import dimod
import numpy as np
from dwave.embedding.chain_breaks import majority_vote
from dwave.system.warnings import WarningHandler

from dwave_octembed._core.arrays import Floats
from dwave_octembed._core.checks import warn_caller
from dwave_octembed.samplers.chain_map import Coupler
from dwave_octembed.samplers.finder import Found
from dwave_octembed.simulator.ising import Ising
from dwave_octembed.simulator.sampler import SavedWarning


class ModelOnChains:
    """One call's model, with the chains that were found for it.

    Attributes:
        bqm: The whole model. It gives the energies.
        dropped: Its interactions that no coupler carries, where the chains are partial.
        carried: The model without those, which is what the chip samples.
    """

    def __init__(self, bqm: dimod.BQM, found: Found) -> None:
        self.bqm, self.found, self.chain_map = bqm, found, found.chain_map(bqm)
        self.dropped = self._uncarried() if found.is_partial else []
        self.carried = bqm
        if self.dropped:
            # Among spins a term averages to 0, so dropping it favours neither value of a variable.
            self.carried = bqm.change_vartype(dimod.SPIN, inplace=False)
            self.carried.remove_interactions_from(self.dropped)
            self.carried.change_vartype(bqm.vartype, inplace=True)

    @cached_property
    def ising(self) -> Ising:
        """What the chip samples, over spins, in the order of the chain map's variables."""
        return Ising.from_bqm(self.carried, self.chain_map.variables)

    @cached_property
    def random_energy(self) -> float:
        """The mean energy of a random guess."""
        return float(self.bqm.change_vartype(dimod.SPIN, inplace=False).offset)

    def given_strength(self, given: Any) -> Any:
        """Return a caller's number or mapping, or what the caller's function makes of the model."""
        if callable(given) and not self.found.has_own_structure:
            spins = self.carried.change_vartype(dimod.SPIN, inplace=False)
            given = given(spins, self.found.structure())
        return given.item() if isinstance(given, np.generic) else given

    def by_variable(self, strength: Any) -> Floats:
        """Return each chain's strength, from a number or a mapping. Without chains it is None."""
        variables = self.chain_map.variables
        if strength is None or isinstance(strength, Real):
            strengths = np.full(len(variables), float(strength or 0))
        else:
            try:
                strengths = np.array([strength[v] for v in variables], float)
            except KeyError as missing:
                raise ValueError(f"chain_strength has no value for {missing}") from None
        if not np.isfinite(strengths).all():
            raise ValueError("chain_strength is infinite or not a number")
        return strengths

    def embedded(self, strength: Any) -> dimod.BQM:
        """Return the model on the qubits."""
        if self.found.has_own_structure:
            own = self.found.chains
            return own.embed_bqm(self.bqm, chain_strength=strength, smear_vartype=dimod.SPIN)
        return self.chain_map.embed_bqm(self.carried, self.by_variable(strength))

    def used_strength(self, strength: Any) -> Any:
        """Return the strength of the latest embedded model. An embedder's own way may change it."""
        if self.found.has_own_structure:
            return getattr(self.found.chains, "chain_strength", strength)
        return strength

    def context(self, strength: Any, method: Any) -> dict[str, Any]:
        """Return the chains' part of ``embedding_context``, in values that can be serialised."""
        found = self.found
        lengths = [len(chain) for copy in found.copies for chain in copy.values()]
        return {
            "embedding": found.structure(strength),
            "embedding_parameters": dict(found.parameters),
            "chain_strength": strength,
            "chain_break_method": method_name(method) if self.chain_map.has_chains else None,
            "num_qubits": sum(lengths),
            "max_chain_length": max(lengths, default=0),
            "seed": found.seed,
            "stages": [asdict(stage) for stage in found.stages],
            "dropped_interactions": self.dropped,
            "kept_weight": 1 - self._dropped_weight(),
        }

    def warn_of_loss(self) -> None:
        if self.dropped:
            warn_caller(
                f"The model does not fit: {len(self.dropped)} of its {self.bqm.num_interactions} "
                f"interactions, with {100 * self._dropped_weight():.3g}% of the weight, were "
                "dropped. The energies are those of the whole model."
            )

    def saved_warnings(
        self, strength: Any, answer: dimod.SampleSet, samples: dimod.SampleSet
    ) -> list[Any]:
        """Return the child's saved warnings, and then those that Ocean's composite would add."""
        handler = WarningHandler("save")
        handler.chain_strength(self.bqm, strength, self.chain_map.copies[0])
        for chains in self.chain_map.copies:
            handler.chain_length(chains)
            handler.chain_break(answer, chains)
        fractions = samples.data_vectors.get("chain_break_fraction", ())
        if len(fractions) and np.all(fractions):
            handler.issue("All samples have broken chains")
        saved = [*answer.info.get("warnings", ()), *handler.saved]
        return [SavedWarning(warning) if type(warning) is dict else warning for warning in saved]

    def _uncarried(self) -> list[Coupler]:
        labels = self.chain_map.variables
        first, second, _ = self.bqm.to_numpy_vectors(labels).quadratic
        lost = ~self.chain_map.carries(first, second)
        return [(labels[u], labels[v]) for u, v in zip(first[lost], second[lost], strict=True)]

    def _dropped_weight(self) -> float:
        lost = math.fsum(abs(self.bqm.get_quadratic(u, v)) for u, v in self.dropped)
        return lost / math.fsum(map(abs, self.bqm.quadratic.values())) if lost else 0.0


def method_name(method: Any) -> Any:
    """Name a chain break method. Ocean's report fails on a list, and on a ``MinimizeEnergy``."""
    if isinstance(method, Sequence):
        return list(map(method_name, method))
    return getattr(method or majority_vote, "__name__", type(method).__name__)
