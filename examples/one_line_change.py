"""An ordinary Ocean script for a maximum cut, in which only one import has changed."""

import networkx as nx
from dwave.samplers import SimulatedAnnealingSampler
from dwave.system.testing import MockDWaveSampler

# Before: from dwave.system import EmbeddingComposite
from dwave_octembed import OCTEmbeddingComposite as EmbeddingComposite

# With access to a quantum computer, this is DWaveSampler().
qpu = MockDWaveSampler(
    topology_type="pegasus",
    topology_shape=[4],
    substitute_sampler=SimulatedAnnealingSampler(),
    substitute_kwargs={"seed": 0},
)
sampler = EmbeddingComposite(qpu, embedding_parameters={"random_seed": 0})

graph = nx.gnp_random_graph(16, 0.5, seed=0)
samples = sampler.sample_ising({}, dict.fromkeys(graph.edges, 1), num_reads=100)

one_side = [node for node, spin in samples.first.sample.items() if spin > 0]
print(f"cut: {nx.cut_size(graph, one_side)} of {graph.number_of_edges()} edges")
