"""A time limit that leaves compilation out."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

_paused_seconds = 0.0


def now() -> float:
    """Return the seconds on a monotonic clock that does not count compilation."""
    return time.perf_counter() - _paused_seconds


@contextmanager
def paused() -> Iterator[None]:
    """Take the time spent in this block off every deadline. One thread at a time may enter."""
    global _paused_seconds
    began = time.perf_counter()
    try:
        yield
    finally:
        _paused_seconds += time.perf_counter() - began


class Deadline:
    """The moment at which a search must hand back what it has.

    Args:
        seconds: The time allowed from now; ``None`` means no limit.

    Example:
        >>> Deadline(60).expired, Deadline(0).expired
        (False, True)
    """

    def __init__(self, seconds: float | None = None) -> None:
        self._end = math.inf if seconds is None else now() + seconds

    @property
    def remaining(self) -> float:
        """The seconds left, never below zero; infinite when there is no limit."""
        return max(0.0, self._end - now())

    @property
    def expired(self) -> bool:
        """Whether the time is up."""
        return now() >= self._end

    def expire(self) -> None:
        """End the time now, which stops every search that watches this deadline."""
        self._end = -math.inf
