"""What a caller is told: errors that name a bad number, and warnings at the caller's own line."""

import inspect
import math
import warnings
from numbers import Integral, Real
from typing import Any

NUM_SEEDS = 2**31  # Ocean's annealers take no larger one

_LIBRARIES = ("dimod.", "dwave.", "dwave_octembed.")


def check_count(name: str, count: Any, least: int) -> None:
    """Refuse anything but an integer of at least some size."""
    if not isinstance(count, Integral):
        raise TypeError(f"{name} must be an integer, not {count!r}")
    if int(count) < least:
        raise ValueError(f"{name} must be at least {least}, not {count}")


def check_number(name: str, number: Any, low: float, high: float = math.inf) -> None:
    """Refuse anything but a finite number in a range."""
    if not isinstance(number, Real):
        raise TypeError(f"{name} must be a number, not {number!r}")
    if not (low <= float(number) <= high and math.isfinite(number)):
        bounds = f"from {low:g} to {high:g}" if high < math.inf else f"finite and at least {low:g}"
        raise ValueError(f"{name} must be {bounds}, not {number}")


def warn_caller(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the innermost caller that is neither Ocean nor this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith(_LIBRARIES):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
