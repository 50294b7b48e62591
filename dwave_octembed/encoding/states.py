"""Read an ``initial_state``, which every sampler takes in the same forms."""

from collections.abc import Collection, Hashable, Iterable
from numbers import Real
from typing import Any

import dimod
import numpy as np


def read_state(given: Any, variables: Iterable[Hashable]) -> list[Any]:
    """Return the variables' values in an ``initial_state``. As in Ocean, it may hold more.

    It is a mapping, a list of pairs, a list by variable, or samples in one of dimod's forms. Of a
    sample set the best counts, and feasible samples come first.

    >>> read_state([(1, -1), (0, 1)], range(2)), read_state([1, -1], range(2))
    ([1, -1], [1, -1])
    """
    if isinstance(given, dimod.SampleSet):
        is_feasible = given.data_vectors.get("is_feasible", np.ones(len(given), bool))
        order = np.lexsort((given.record.energy, ~is_feasible))
        state = _first_sample((given.record.sample[order[:1]], given.variables))
    elif hasattr(given, "keys"):
        state = dict(given)
    elif isinstance(given, str) or not isinstance(given, Iterable):
        raise TypeError(f"initial_state must be a mapping or a list, not {type(given).__name__}")
    elif all(map(_is_pair, entries := list(given))):
        state = dict(entries)
    elif not any(isinstance(entry, Collection) for entry in entries):
        state = dict(enumerate(entries))
    else:
        state = _first_sample(given if isinstance(given, Collection) else entries)
    try:
        return [state[v] for v in variables]
    except KeyError as error:
        raise ValueError(f"initial_state has no value for the variable {error}") from None


def read_binary_state(given: Any, variables: Collection[Hashable]) -> dict[Hashable, int]:
    """Return an ``initial_state`` of spins or bits, by variable. 0 and -1 mean the same."""
    state = dict(zip(variables, read_state(given, variables), strict=True))
    for v, value in state.items():
        if value not in (-1, 0, 1):
            raise ValueError(f"initial_state must be -1, 0 or 1 for {v!r}, not {value!r}")
    return {v: int(value) for v, value in state.items()}


def _is_pair(entry: Any) -> bool:
    return (
        isinstance(entry, tuple | list | np.ndarray)
        and len(entry) == 2
        and isinstance(entry[1], Real | np.bool_)
    )


def _first_sample(samples_like: Any) -> dict[Hashable, Any]:
    values, labels = dimod.as_samples(samples_like)
    return dict(zip(labels, values[0].tolist(), strict=True)) if len(values) else {}
