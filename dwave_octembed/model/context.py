"""What every subroutine is told besides its input."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral, Real
from typing import Any, Self

import numpy as np

from dwave_octembed._core.deadline import Deadline
from dwave_octembed.model.constraints import ChainConstraints
from dwave_octembed.model.objective import Objective, ObjectiveArgument, read_objective

_FIELD_TYPES: tuple[tuple[str, Any, str], ...] = (
    ("rng", np.random.Generator, "a NumPy Generator, such as numpy.random.default_rng(seed)"),
    ("effort", Real, "a number"),
    ("threads", Integral, "an integer"),
    ("max_chain_length", Real | None, "an integer or None"),
)


@dataclass(frozen=True)
class Tuning:
    """minorminer's tuning keywords, which steer the default search and the built-in passes."""

    max_no_improvement: int = 10
    max_beta: float | None = None
    inner_rounds: int | None = None
    chainlength_patience: int = 10
    max_fill: int | None = None
    tries: int = 10
    skip_initialization: bool = False


class _TimeShare(Deadline):
    """A share of the time that another deadline has left. It ends with that one at the latest."""

    def __init__(self, whole: Deadline, share: float) -> None:
        super().__init__(share * whole.remaining)
        self._whole = whole

    @property
    def remaining(self) -> float:
        return min(super().remaining, self._whole.remaining)

    @property
    def expired(self) -> bool:
        return super().expired or self._whole.expired

    @property
    def interrupted(self) -> bool:
        return super().interrupted or self._whole.interrupted


@dataclass(frozen=True, kw_only=True)
class Context:
    """The settings of one search. Later releases may add fields, so build it with keywords.

    Attributes:
        rng: The only source of chance that a subroutine may use, so that seeds repeat.
        deadline: Has ``expired`` and ``remaining``. Once it expires, return the best so far.
        effort: How hard to search, as a multiple of the default.
        threads: How many threads a subroutine may use. :class:`DefaultEmbed` searches on each.
        objective: What to minimise: ``"balanced"``, ``"qubits"``, ``"longest_chain"``, or a
            function of the chain lengths.
        max_chain_length: No chain of the final result may be longer, if this is set.
        uniform_chains: Whether all chains of the final result must have the same length.
        constraints: Has ``fixed``, ``restricted`` and ``suspended``, each keyed by variable.
        initial_chains: Variable to the qubits from which the default search starts.
        tuning: Has minorminer's tuning keywords, such as ``tries`` and ``max_beta``.

    Raises:
        TypeError: If a field has the wrong type.
        ValueError: If a field is out of range.

    Example:
        >>> context = Context(effort=2)
        >>> context.effort, context.deadline.expired
        (2, False)
    """

    rng: np.random.Generator = field(default_factory=np.random.default_rng)
    deadline: Deadline = field(default_factory=Deadline)
    effort: float = 1.0
    threads: int = 1
    objective: ObjectiveArgument = "balanced"
    max_chain_length: int | None = None
    uniform_chains: bool = False
    constraints: ChainConstraints = field(default_factory=ChainConstraints)
    tuning: Tuning = field(default_factory=Tuning, repr=False)
    initial_chains: Mapping[int, frozenset[int]] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        for name, kind, described in _FIELD_TYPES:
            if not isinstance(value := getattr(self, name), kind):
                raise TypeError(f"{name} must be {described}, not {value!r}")
        if not 0 < self.effort < math.inf:
            raise ValueError(f"effort must be positive and finite, not {self.effort}")
        if self.threads < 1:
            raise ValueError(f"threads must be at least 1, not {self.threads}")
        read_objective(self.objective, self.max_chain_length)

    @cached_property
    def scoring(self) -> Objective:
        """What chains cost under ``objective``, ``max_chain_length`` and ``uniform_chains``."""
        objective = read_objective(self.objective, self.max_chain_length)
        return replace(objective, is_uniform=self.uniform_chains)

    def with_time_share(self, share: float) -> Self:
        """Return the context with only a share of the time that is left."""
        return replace(self, deadline=_TimeShare(self.deadline, share))
