"""The keywords of one call of the simulated chip, checked."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
from dwave.system import DWaveSampler

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.checks import check_count, check_number
from dwave_octembed.simulator.properties import ChipDescription

DEFAULT_SWEEPS = 1000
_UNUSED_QUBIT = 3  # in a QPU's initial state
_LEAST_COUNTS = {"num_reads": 1, "num_sweeps": 0, "num_sweeps_per_beta": 1, "max_answers": 1}
_CHOICES = {
    "answer_mode": ("raw", "histogram"),
    "beta_schedule_type": ("geometric", "linear", "custom"),
    "proposal_acceptance_criteria": ("metropolis", "gibbs"),
}


@dataclass(frozen=True, kw_only=True)
class Request:
    """A field for each keyword. They mean what they do for a QPU, or for Ocean's annealer."""

    # A QPU's
    num_reads: int | None = None
    annealing_time: float | None = None
    anneal_schedule: Sequence[Sequence[float]] | None = None
    fast_anneal: bool = False
    initial_state: Any = None
    reinitialize_state: bool = True
    auto_scale: bool = True
    flux_biases: Any = None
    answer_mode: str = "raw"
    max_answers: int | None = None
    label: str | None = None
    warnings: Any = None
    programming_thermalization: float | None = None
    readout_thermalization: float | None = None
    anneal_offsets: Any = None
    h_gain_schedule: Any = None
    flux_drift_compensation: bool = True
    reduce_intersample_correlation: bool = False
    # Those of Ocean's annealer
    num_sweeps: int | None = None
    seed: int | None = None
    initial_states: Any = None
    initial_states_generator: str | None = None
    interrupt_function: Callable[[], bool] | None = None
    randomize_order: bool = False
    beta_range: Sequence[float] | None = None
    beta_schedule: Sequence[float] | None = None
    beta_schedule_type: str = "geometric"
    num_sweeps_per_beta: int = 1
    proposal_acceptance_criteria: str = "Metropolis"
    # Ours
    chains: Collection[Collection[Hashable]] | None = None

    def check(self, properties: Mapping[str, Any]) -> None:
        """Raise a ``TypeError`` or a ``ValueError`` that names a bad keyword."""
        for name, least in (_LEAST_COUNTS | {"seed": 0}).items():
            if (count := getattr(self, name)) is not None:
                check_count(name, count, least)
        for name, choices in _CHOICES.items():
            value = getattr(self, name)
            if (str(value).lower() if name.startswith("proposal") else value) not in choices:
                raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
        if self.interrupt_function is not None and not callable(self.interrupt_function):
            raise TypeError(f"interrupt_function must be callable, not {self.interrupt_function!r}")
        if self.initial_state is not None and self.initial_states is not None:
            raise TypeError("pass initial_state or initial_states, not both")
        self._check_times(properties)

    def _check_times(self, properties: Mapping[str, Any]) -> None:
        anneal_range = "fast_anneal_time_range" if self.fast_anneal else "annealing_time_range"
        for name, range_name in (
            ("annealing_time", anneal_range),
            ("programming_thermalization", "programming_thermalization_range"),
            ("readout_thermalization", "readout_thermalization_range"),
        ):
            if (time := getattr(self, name)) is not None:
                check_number(name, time, *properties[range_name])
        if self.anneal_schedule is None:
            return
        if self.annealing_time is not None:
            raise ValueError("pass annealing_time or anneal_schedule, not both")
        points = list(self.anneal_schedule)
        validate_anneal_schedule(
            points, {**properties, "annealing_time_range": properties[anneal_range]}
        )
        if points[0][0] != 0 or not all(0 <= fraction <= 1 for _, fraction in points):
            raise ValueError("anneal_schedule must start at time 0, and keep s between 0 and 1")
        if self.is_reverse and self.initial_state is None and self.initial_states is None:
            raise ValueError("an anneal_schedule that starts at s = 1 needs an initial_state")

    @property
    def is_reverse(self) -> bool:
        """Whether this is a reverse anneal."""
        return self.anneal_schedule is not None and self.anneal_schedule[0][1] == 1

    @property
    def unsimulated(self) -> list[str]:
        """The keywords that would change a QPU's answer, and do not change ours."""
        offsets = () if self.anneal_offsets is None else self.anneal_offsets
        gains = () if self.h_gain_schedule is None else self.h_gain_schedule
        matters = {
            "anneal_offsets": any(abs(offset) > 0 for offset in offsets if offset is not None),
            "h_gain_schedule": any(gain != 1 for _, gain in gains),
        }
        return [name for name in matters if matters[name]]


def validate_anneal_schedule(schedule: Any, properties: Mapping[str, Any]) -> None:
    """Run Ocean's check, which reads only these two attributes of a sampler."""
    sampler = SimpleNamespace(parameters=["anneal_schedule"], properties=properties)
    DWaveSampler.validate_anneal_schedule(sampler, schedule)


def by_qubit(values: Any, name: str, chip: ChipDescription) -> Mapping[Hashable, Any]:
    """Read a QPU's list with an entry for every qubit, a list of pairs, or a mapping."""
    if hasattr(values, "keys"):
        return values
    if isinstance(values, str) or not isinstance(values, Collection):
        raise TypeError(f"{name} must be a list or a mapping, not {type(values).__name__}")
    if all(isinstance(entry, Collection) and len(entry) == 2 for entry in values):
        return dict(values)
    num_qubits = chip.properties["num_qubits"]
    if chip.is_numbered and len(values) == num_qubits:
        return dict(enumerate(values))
    if len(values) == len(chip.qubits):
        return dict(zip(chip.qubits, values, strict=True))
    raise ValueError(
        f"{name} has {len(values)} entries, and needs one for each of the {num_qubits} qubits"
    )


def initial_spins(state: Any, qubits: Sequence[Hashable], chip: ChipDescription) -> Ints:
    """Return the spin of each of the qubits. As on a QPU, 0 and -1 mean the same."""
    state = by_qubit(state, "initial_state", chip)
    values = [state.get(qubit, _UNUSED_QUBIT) for qubit in qubits]
    for qubit, value in zip(qubits, values, strict=True):
        if value == _UNUSED_QUBIT:
            raise ValueError(f"initial_state has no value for qubit {qubit!r}")
        if value not in (-1, 0, 1):
            raise ValueError(f"initial_state must be -1, 0 or 1 at qubit {qubit!r}, not {value!r}")
    return np.array([1 if value == 1 else -1 for value in values], np.int8)
