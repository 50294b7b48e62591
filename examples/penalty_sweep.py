"""Sweep the penalty of an independent set problem. Only biases change, so one search serves all."""

import dimod
import networkx as nx
from dwave.graphs import zephyr_graph

from dwave_octembed import OCTEmbeddingComposite, SimulatedChipSampler

graph = nx.gnp_random_graph(20, 0.4, seed=2)
chip = SimulatedChipSampler(zephyr_graph(3))
sampler = OCTEmbeddingComposite(chip, embedding_parameters={"random_seed": 0})

for penalty in 0.1, 0.3, 0.6, 1.2, 2.0:
    rewards, penalties = dict.fromkeys(graph, -1), dict.fromkeys(graph.edges, penalty)
    bqm = dimod.BinaryQuadraticModel(rewards, penalties, 0, "BINARY")
    samples = sampler.sample(bqm, num_reads=100, seed=0, return_embedding=True)

    chosen = graph.subgraph(node for node, taken in samples.first.sample.items() if taken)
    chains = "reused" if samples.info["embedding_context"]["reused"] else "searched"
    print(f"penalty {penalty}: {len(chosen)} nodes, {chosen.size()} violations, chains {chains}")
