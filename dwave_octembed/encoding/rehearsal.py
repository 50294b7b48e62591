"""Brief classical anneals, which help to choose an encoding and whose reads are thrown away."""

import warnings
from collections.abc import Callable
from typing import TypeAlias

import dimod
from dwave.samplers import SimulatedAnnealingSampler

from dwave_octembed._core.arrays import Ints
from dwave_octembed.encoding.bits import columns

# From a QUBO, the reads, the sweeps and a seed to a row of bits for each read.
Rehearsal: TypeAlias = Callable[[dimod.BinaryQuadraticModel, int, int, int], Ints]

_READS, _SWEEPS = 32, 200
_FEWEST_READS, _FEWEST_SWEEPS = 2, 50
_MOST_VARIABLES = 500  # beyond which the reads, and then the sweeps, are cut


def anneal_without_chains(
    bqm: dimod.BinaryQuadraticModel, num_reads: int, num_sweeps: int, seed: int
) -> Ints:
    """Anneal a model as it is."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "All bqm biases are zero")
        samples = SimulatedAnnealingSampler().sample(
            bqm, num_reads=num_reads, num_sweeps=num_sweeps, seed=seed
        )
    return columns(samples, bqm.variables)


def rehearse(rehearsal: Rehearsal, bqm: dimod.BinaryQuadraticModel, seed: int) -> Ints:
    """Return a few reads, and fewer of a large model."""
    share = min(1, _MOST_VARIABLES / bqm.num_variables)
    num_reads = max(_FEWEST_READS, round(share * _READS))
    num_sweeps = max(_FEWEST_SWEEPS, round(share * _SWEEPS * _READS / num_reads))
    return rehearsal(bqm, num_reads, num_sweeps, seed)
