"""The keywords of one call: which of them a QPU would refuse, and the course of a read.

The rules are those of D-Wave's "QPU Solver Parameters".
"""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
from dwave.system import DWaveSampler
from dwave.system.temperatures import fluxbias_to_h

from dwave_octembed._core.arrays import Floats, Ints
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
_LONGEST_LABEL = 1024
_FLUX_RANGE = -0.01, 0.01  # in flux quanta; QPUs state none, and half of this pins any qubit

# Microseconds. The first three are those of Ocean's mock sampler.
_PROGRAMMING_TIME = 7468.2
_READOUT_TIME = 41.54
_DELAY_TIME = 20.54
_TIME_RESOLUTION = 0.01
_DECORRELATION_RANGE = 500.0, 10_000.0  # an Advantage's, from the shortest anneal to the longest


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
        if self.label is not None:
            _check_label(self.label)
        self._check_times(properties)
        if self.fast_anneal:
            self._check_fast_anneal()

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
        validate_anneal_schedule(
            _read_curve(self.anneal_schedule, "anneal_schedule").tolist(),
            {**properties, "annealing_time_range": properties[anneal_range]},
        )
        if self.is_reverse and self.initial_state is None and self.initial_states is None:
            raise ValueError("an anneal_schedule that starts at s = 1 needs an initial_state")

    def _check_fast_anneal(self) -> None:
        if self.anneal_schedule is not None and (self.is_reverse or len(self.anneal_schedule) > 2):
            raise ValueError("fast_anneal takes only a forward anneal_schedule of two points")
        for name in "initial_state", "h_gain_schedule":
            if getattr(self, name) is not None:
                raise ValueError(f"fast_anneal cannot be used with {name}")

    @property
    def is_reverse(self) -> bool:
        """Whether this is a reverse anneal."""
        return self.anneal_schedule is not None and self.anneal_schedule[0][1] == 1


def _check_label(label: Any) -> None:
    if not isinstance(label, str):
        raise TypeError(f"label must be a string, not {label!r}")
    if not 1 <= len(label) <= _LONGEST_LABEL:
        raise ValueError(f"label must have 1 to {_LONGEST_LABEL} characters, not {len(label)}")
    try:
        label.encode("cp1252")
    except UnicodeEncodeError as error:
        odd = label[error.start]
        raise ValueError(f"label must be Windows-1252 text, which has no {odd!r}") from None


def validate_anneal_schedule(schedule: Any, properties: Mapping[str, Any]) -> None:
    """Run Ocean's check, with the rules that it lacks."""
    times, fractions = _read_curve(schedule, "anneal_schedule").T
    most = properties["max_anneal_schedule_points"]
    if fractions[0] == 1:
        most += 1  # a reverse anneal may have one more
    limits = {**properties, "max_anneal_schedule_points": most}
    sampler = SimpleNamespace(parameters=["anneal_schedule"], properties=limits)
    DWaveSampler.validate_anneal_schedule(sampler, schedule)  # it reads only those two attributes
    if fractions.min() < 0 or fractions.max() > 1:
        raise ValueError("anneal_schedule must keep s between 0 and 1")
    shortest = properties["annealing_time_range"][0]
    if times[-1] < shortest:
        raise ValueError(f"anneal_schedule must last at least {shortest:g} microseconds")


def _read_curve(points: Any, name: str) -> Floats:
    """Return a row of a time and a value for each point of a piecewise linear curve."""
    curve = _read_numbers(points, name)
    if curve.ndim != 2 or curve.shape[1] != 2 or len(curve) < 2 or not np.isfinite(curve).all():
        raise ValueError(f"{name} must be two or more pairs of finite numbers: a time and a value")
    if curve[0, 0] != 0 or (np.diff(curve[:, 0]) <= 0).any():
        raise ValueError(f"{name} must start at time 0, and its times must increase")
    return curve


def _read_numbers(values: Any, name: str) -> Floats:
    if isinstance(values, str | Mapping) or not isinstance(values, Collection):
        raise TypeError(f"{name} must be a list, not {type(values).__name__}")
    try:
        return np.array(values, float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must hold only numbers, in rows of one length") from None


def flux_fields(request: Request, qubits: Sequence[Hashable], chip: ChipDescription) -> Floats:
    """Return the bias on the chip that each qubit's flux amounts to."""
    limits = chip.properties.get("flux_bias_range", _FLUX_RANGE)
    return fluxbias_to_h(_by_qubit(request.flux_biases, "flux_biases", limits, qubits, chip))


def anneal_offsets(request: Request, qubits: Sequence[Hashable], chip: ChipDescription) -> Floats:
    """Return how far each qubit's anneal fraction is ahead of the schedule's."""
    limits = chip.properties["anneal_offset_ranges"]
    return _by_qubit(request.anneal_offsets, "anneal_offsets", limits, qubits, chip)


def _by_qubit(
    values: Any, name: str, limits: Any, qubits: Sequence[Hashable], chip: ChipDescription
) -> Floats:
    """Check a QPU's list against one range or a range for each entry, and pick some qubits'."""
    if values is None:
        return np.zeros(len(qubits))
    numbers, places = _read_numbers(values, name), chip.places(qubits)
    _check_length(numbers.shape, name, chip)
    low, high = np.broadcast_to(limits, (len(numbers), 2)).T
    is_bad = (numbers < low) | (numbers > high)
    is_bad[places] |= np.isnan(numbers[places])  # NaN stands for an unused qubit
    if is_bad.any():
        at = is_bad.argmax()
        raise ValueError(f"{name}[{at}] is {numbers[at]:g}, outside [{low[at]:g}, {high[at]:g}]")
    return numbers[places]


def _check_length(shape: tuple[int, ...], name: str, chip: ChipDescription) -> None:
    num_qubits = chip.properties["num_qubits"]
    if shape != (num_qubits,):
        raise ValueError(
            f"{name} has {' x '.join(map(str, shape))} entries, and needs one for each of the"
            f" {num_qubits} qubits, working or not"
        )


def initial_spins(state: Any, qubits: Sequence[Hashable], chip: ChipDescription) -> Ints:
    """Read a mapping, pairs, or a list with an entry for every qubit. 0 and -1 mean the same."""
    if isinstance(state, str) or not isinstance(state, Collection):
        raise TypeError(f"initial_state must be a list or a mapping, not {type(state).__name__}")
    if hasattr(state, "keys") or all(isinstance(e, Collection) and len(e) == 2 for e in state):
        state = dict(state)
        values = [state.get(qubit, _UNUSED_QUBIT) for qubit in qubits]
    else:
        state = list(state)
        _check_length((len(state),), "initial_state", chip)
        values = [state[place] for place in chip.places(qubits)]
    for qubit, value in zip(qubits, values, strict=True):
        if value == _UNUSED_QUBIT:
            raise ValueError(f"initial_state has no value for qubit {qubit!r}")
        if value not in (-1, 0, 1):
            raise ValueError(f"initial_state must be -1, 0 or 1 at qubit {qubit!r}, not {value!r}")
    return np.array([1 if value == 1 else -1 for value in values], np.int8)


class Schedule:
    """The course of a read. ``num_sweeps`` is its length at the default annealing time."""

    def __init__(self, request: Request, properties: Mapping[str, Any]) -> None:
        self._request, self._properties = request, properties
        default_time = properties["default_annealing_time"]
        points = request.anneal_schedule
        if points is None:
            points = [(0, 0), (request.annealing_time or default_time, 1)]
        self._times, self._fractions = np.array(points, float).T
        self._stretch = self._times[-1] / default_time
        self._gain_times, self._gains = self._read_gains().T

    def _read_gains(self) -> Floats:
        end, properties = self._times[-1], self._properties
        if self._request.h_gain_schedule is None:
            return np.array([(0, 1), (end, 1)])
        curve = _read_curve(self._request.h_gain_schedule, "h_gain_schedule")
        if len(curve) > (most := properties["max_h_gain_schedule_points"]):
            raise ValueError(f"h_gain_schedule may have {most} points, not {len(curve)}")
        if abs(curve[-1, 0] - end) > _TIME_RESOLUTION / 2:
            raise ValueError(f"h_gain_schedule must end with the anneal, at {end:g} microseconds")
        for gain in curve[:, 1]:
            check_number("each gain of h_gain_schedule", gain, *properties["h_gain_schedule_range"])
        return curve

    @property
    def peak_gain(self) -> float:
        """The gain on the linear biases that is farthest from zero."""
        return float(max(self._gains, key=abs))

    @property
    def has_steady_gain(self) -> bool:
        """Whether the gain stays at its peak."""
        return bool((self._gains == self.peak_gain).all())

    def fractions(self, num_sweeps: int) -> Floats:
        """Return each sweep's anneal fraction s, which is 1 at the end."""
        count = max(round(num_sweeps * self._stretch), min(num_sweeps, 1))
        return np.interp(self._sweep_times(count), self._times, self._fractions)

    def swings(self, count: int) -> Floats:
        """Return the gain minus its peak, for each of the ``count`` sweeps that a read has."""
        return np.interp(self._sweep_times(count), self._gain_times, self._gains - self.peak_gain)

    def _sweep_times(self, count: int) -> Floats:
        return np.linspace(self._times[-1], 0, count)[::-1]  # a lone sweep is at the end

    def betas(self, default_range: Callable[[], Sequence[float]]) -> tuple[Floats, dict[str, Any]]:
        """Return each sweep's inverse temperature, and the fields of ``info`` about them.

        The keywords of Ocean's annealer give the temperatures from s = 0 to s = 1.
        """
        request = self._request
        beta_range = request.beta_range
        if request.beta_schedule_type == "custom":
            steps = _custom_steps(request)
        else:
            beta_range = default_range() if beta_range is None else beta_range
            steps = _spaced_steps(request, beta_range)
        ladder = np.repeat(steps, request.num_sweeps_per_beta)
        rungs = np.rint(self.fractions(len(ladder)) * (len(ladder) - 1)).astype(int)
        info = {"beta_range": beta_range, "beta_schedule_type": request.beta_schedule_type}
        return ladder[rungs], info

    def timing(self, num_reads: int) -> dict[str, Any]:
        """Return a QPU's timing fields, in microseconds, from nominal figures."""
        anneal = float(self._times[-1])
        delay = _DELAY_TIME + self._pause("readout_thermalization") + self._decorrelation()
        sampling = num_reads * (anneal + _READOUT_TIME + delay)
        programming = _PROGRAMMING_TIME + self._pause("programming_thermalization")
        return {
            "simulated": True,
            "qpu_access_time": programming + sampling,
            "qpu_programming_time": programming,
            "qpu_sampling_time": sampling,
            "qpu_anneal_time_per_sample": anneal,
            "qpu_readout_time_per_sample": _READOUT_TIME,
            "qpu_delay_time_per_sample": delay,
            "qpu_access_overhead_time": 0.0,
            "total_post_processing_time": 0.0,
            "post_processing_overhead_time": 0.0,
        }

    def check_duration(self, num_reads: int) -> None:
        """Refuse more reads, or a longer job, than a QPU takes."""
        check_number("num_reads", num_reads, *self._properties["num_reads_range"])
        duration = self.timing(num_reads)["qpu_access_time"]
        if duration > (longest := self._properties["problem_run_duration_range"][1]):
            raise ValueError(
                f"{num_reads} reads would take a QPU {duration:,.0f} microseconds, and its"
                f" problem_run_duration_range ends at {longest:,.0f}: split them over several calls"
            )

    def _decorrelation(self) -> float:
        is_advantage2 = self._properties["topology"]["type"] == "zephyr"  # it needs no such delay
        if not self._request.reduce_intersample_correlation or is_advantage2:
            return 0.0
        longest = self._properties["annealing_time_range"][1]
        return float(np.interp(self._times[-1], (0, longest), _DECORRELATION_RANGE))

    def _pause(self, name: str) -> float:
        given = getattr(self._request, name)
        return float(self._properties[f"default_{name}"] if given is None else given)


def _custom_steps(request: Request) -> Floats:
    if request.beta_schedule is None:
        raise ValueError("beta_schedule_type='custom' needs a beta_schedule")
    steps = np.array(request.beta_schedule, float)
    if steps.ndim != 1 or not len(steps) or not (steps >= 0).all():
        raise ValueError("beta_schedule must be a list of numbers of at least 0")
    if request.num_sweeps not in (None, len(steps) * request.num_sweeps_per_beta):
        raise ValueError("num_sweeps disagrees with beta_schedule: leave it out")
    if request.beta_range is not None and list(request.beta_range) != [steps[0], steps[-1]]:
        raise ValueError("beta_range disagrees with beta_schedule: leave it out")
    return steps


def _spaced_steps(request: Request, beta_range: Sequence[float]) -> Floats:
    if request.beta_schedule is not None:
        raise ValueError("beta_schedule needs beta_schedule_type='custom'")
    num_sweeps = DEFAULT_SWEEPS if request.num_sweeps is None else request.num_sweeps
    count, remainder = divmod(num_sweeps, request.num_sweeps_per_beta)
    if remainder:
        raise ValueError("num_sweeps must be a multiple of num_sweeps_per_beta")
    ends = np.array(beta_range, float)
    if ends.shape != (2,) or not (np.isfinite(ends) & (ends >= 0)).all():
        raise ValueError(f"beta_range must be two finite numbers of at least 0, not {beta_range!r}")
    if count == 1:
        return ends[1:]
    if request.beta_schedule_type == "linear":
        return np.linspace(ends[0], ends[1], count)
    if not ends.all():
        raise ValueError("a geometric schedule needs a beta_range above 0")
    return np.geomspace(ends[0], ends[1], count)
