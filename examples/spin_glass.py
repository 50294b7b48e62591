"""Sample a spin glass on a cubic lattice, with chains that all have the same length."""

import dimod
import networkx as nx
from dwave.samplers import SimulatedAnnealingSampler

from dwave_octembed import OCTEmbeddingComposite, SimulatedChipSampler, embed

lattice = nx.grid_graph((6, 6, 6))
bqm = dimod.generators.ran_r(1, lattice, seed=0)  # every coupling is +1 or -1
chip = SimulatedChipSampler("pegasus:8")

# The embedding depends only on the lattice, so it serves every choice of couplings.
result = embed(lattice, chip.edgelist, uniform_chains=True, random_seed=0)
print(f"{len(lattice)} sites on {result.num_qubits} qubits, in chains of {result.max_chain_length}")
print(next(stage.note for stage in reversed(result.stages) if stage.note))

sampler = OCTEmbeddingComposite(chip, embedding=result)
samples = sampler.sample(bqm, num_reads=50, seed=0)
direct = SimulatedAnnealingSampler().sample(bqm, num_reads=50, seed=0)
print(f"best energy: {samples.first.energy:g}")
print(f"without chains: {direct.first.energy:g}")
