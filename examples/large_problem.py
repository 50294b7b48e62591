"""Solve a spin glass that is too large for the chip, in parts."""

import dimod
import networkx as nx
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

from dwave_octembed import DecomposingSampler, SimulatedChipSampler

rng = np.random.default_rng(0)
lattice = nx.grid_2d_graph(25, 25)
bqm = dimod.BinaryQuadraticModel({edge: rng.normal() for edge in lattice.edges}, "SPIN")
chip = SimulatedChipSampler("pegasus:5")
print(f"{bqm.num_variables} spins, and {len(chip.nodelist)} qubits")

samples = DecomposingSampler(chip).sample(bqm, max_calls=12, num_reads=10, seed=0)

report = samples.info["decomposition"]
print(f"energy by descent alone: {report['initial_energy']:.1f}")
for call in report["calls"]:
    print(
        f"  {call['num_variables']:3} spins on {call['num_qubits']:3} qubits: "
        f"the chip gains {call['chip_gain']:4.1f}, and descent {call['descent_gain']:4.1f}"
    )
print(f"energy in parts: {samples.first.energy:.1f}")

classical = SimulatedAnnealingSampler().sample(bqm, num_reads=10, seed=0)
print(f"energy by classical annealing: {classical.first.energy:.1f}")
