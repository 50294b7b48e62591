"""Annealing in batches, so that progress shows, Ctrl-C is heard and memory stays flat."""

import math
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

import dimod
import numpy as np
from dwave.embedding import EmbeddedStructure, unembed_sampleset
from dwave.embedding.chain_strength import uniform_torque_compensation

from dwave_octembed.cli.methods import Chains
from dwave_octembed.samplers.simulated_chip import SimulatedChipSampler

_QUBITS_PER_BATCH = 25_000  # about a second


class BestRead(NamedTuple):
    """The lowest energy found, with the share of chains that broke over all reads."""

    sample: dict[Hashable, int]
    energy: float
    chain_strength: float
    chain_break_fraction: float


def best_of_reads(
    model: dimod.BinaryQuadraticModel,
    target: Any,
    chains: Chains,
    reads: int,
    chain_strength: float | None,
    seed: int,
    progress: Callable[[str], None],
) -> BestRead:
    """Sample as Ocean's composites do: spin chains, and a majority vote in each."""
    spins = model.change_vartype(dimod.SPIN, inplace=False)
    strength = float(chain_strength or uniform_torque_compensation(spins))
    embedded = EmbeddedStructure(target.edges, chains).embed_bqm(spins, chain_strength=strength)
    if not math.isfinite(embedded.offset):
        raise ValueError("the weights or the chain strength are too large: scale them down")
    chip, rng = SimulatedChipSampler(target), np.random.default_rng(seed)

    batch = max(1, _QUBITS_PER_BATCH // embedded.num_variables)
    best: dict[Hashable, int] = {}
    lowest, breaks = math.inf, 0.0
    for done in range(0, reads, batch):
        progress(f"Sampling: {done:,} of {reads:,} reads")
        count = min(batch, reads - done)
        raw = chip.sample(embedded, num_reads=count, seed=int(rng.integers(2**31)))
        samples = unembed_sampleset(raw, chains, spins, chain_break_fraction=True)
        breaks += samples.record.chain_break_fraction.sum()
        first = samples.change_vartype(model.vartype).first.sample
        if (energy := float(model.energy(first))) < lowest:
            best, lowest = {v: int(first[v]) for v in model.variables}, energy
    return BestRead(best, lowest, strength, float(breaks / reads))
