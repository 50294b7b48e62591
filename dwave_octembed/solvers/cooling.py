"""Lead an annealer from hot to cold: in short batches of moves, and within the deadline."""

import math
from typing import Protocol

from dwave_octembed._core.deadline import Deadline, now


class Annealer(Protocol):
    """One run of simulated annealing."""

    def advance(self, progress: float) -> None:
        """Do some milliseconds of work, at a point from 0 (hot) to 1 (cold) of the schedule."""

    @property
    def is_done(self) -> bool:
        """Whether more work would be wasted."""


def cool(annealer: Annealer, num_batches: int, deadline: Deadline) -> None:
    """Take an annealer through its schedule, and hurry if it would be hot when time is up."""
    began, allowed = now(), deadline.remaining
    for batch in range(num_batches):
        if deadline.expired or annealer.is_done:
            return
        # This overtakes the batches only in a run that needs over 90% of the time allowed.
        by_time = ((now() - began) / allowed - 0.2) / 0.7
        if by_time > 1.05:
            return
        annealer.advance(min(1.0, max((batch + 1) / num_batches, by_time)))


def between(first: float, last: float, progress: float) -> float:
    """Return the value at some point of a geometric schedule."""
    return first * (last / first) ** progress


def require_temperature(temperature: float) -> None:
    """Raise a ValueError unless a geometric schedule can begin at this temperature."""
    if not 0 < temperature < math.inf:
        raise ValueError(f"temperature must be positive and finite, not {temperature}")
