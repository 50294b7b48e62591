"""How long a read takes, and how cold each of its sweeps is."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from dwave_octembed._core.arrays import Floats
from dwave_octembed.simulator.request import DEFAULT_SWEEPS, Request

# Microseconds, as in Ocean's mock sampler.
_PROGRAMMING_TIME = 7468.2
_READOUT_TIME = 41.54
_DELAY_TIME = 20.54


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

    def fractions(self, num_sweeps: int) -> Floats:
        """Return each sweep's anneal fraction s, which is 1 at the end."""
        count = max(round(num_sweeps * self._stretch), min(num_sweeps, 1))
        times = np.linspace(self._times[-1], 0, count)[::-1]  # a lone sweep is at the end
        return np.interp(times, self._times, self._fractions)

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
        delay = _DELAY_TIME + self._pause("readout_thermalization")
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
