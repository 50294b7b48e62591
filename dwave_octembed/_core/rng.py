"""Random numbers for kernels: the top bits of Lehmer's generator, with its state in an array."""

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.jit import step

_MULTIPLIER = np.uint64(0xF1357AEA2E62A9C5)  # from the tables of Steele and Vigna (2022)
# A logarithm would take a fifteenth of an annealing move. The table ends at 7.6 temperatures.
_QUANTILES = 1024
_EXPONENTIAL = -np.log((np.arange(_QUANTILES) + 0.5) / _QUANTILES).astype(np.float32)


def kernel_rng(generator: np.random.Generator) -> Ints:
    """Return a fresh state for the functions below, drawn from a NumPy generator."""
    return generator.integers(1, 2**63, size=1, dtype=np.uint64) | np.uint64(1)


@step
def _next_31_bits(rng: Ints) -> int:
    rng[0] = state = np.multiply(rng[0], _MULTIPLIER)  # the ufunc wraps without a warning
    return np.int64(state >> np.uint64(33))  # type: ignore[return-value]


@step
def below(rng: Ints, bound: int) -> int:
    """Return an integer from 0 to ``bound - 1``."""
    return (_next_31_bits(rng) * bound) >> 31


@step
def uniform(rng: Ints) -> float:
    """Return a number strictly between 0 and 1."""
    return (_next_31_bits(rng) + 0.5) * 2.0**-31


@step
def tolerance(rng: Ints, temperature: float) -> float:
    """Return the largest rise in cost that the Metropolis rule accepts this time."""
    return temperature * float(_EXPONENTIAL[below(rng, _QUANTILES)])
